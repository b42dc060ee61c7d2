// Every core member and enum value of the pipeline and sampler state, as vk.xml lists them, must be
// spelled out in a scene of tests/scenes. So must those of each extension struct that a scene uses.
#include <gmock/gmock.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "compare/files/input.h"
#include "compare/scene/vulkan_values.h"
#include "refrast/format/format.h"
#include "refrast/state/dynamic_state.h"
#include "tests/support/paths.h"

namespace refrast {
namespace {

using registry::Member;
using registry::StructInfo;
using Names = std::set<std::string>;

// What no scene can show, by the name of a member, a type or an enumerant.
const Names exempt = {
    // Scene files take these from the shaders and the pass.
    "layout", "module", "renderPass", "subpass", "VkShaderModuleCreateInfo",
    // A union, which scene files write as an array.
    "VkClearColorValue",
    // They do not change what one device draws.
    "VkPipelineCreationFeedbackCreateInfo", "VK_PIPELINE_CREATE_DISPATCH_BASE_BIT",
    "VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT",
    "VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT",
    "VK_PIPELINE_CREATE_VIEW_INDEX_FROM_DEVICE_INDEX_BIT",
    // These are unsupported.
    "VkSamplerYcbcrConversionInfo", "VkPipelineShaderStageRequiredSubgroupSizeCreateInfo",
    "VkPipelineShaderStageCreateFlagBits", "VK_SAMPLE_COUNT_32_BIT", "VK_SAMPLE_COUNT_64_BIT",
    // So are these, which are core in the headers of Vulkan 1.4.
    "VkPipelineRobustnessCreateInfo", "VkPipelineCreateFlags2CreateInfo",
    "VkRenderingAttachmentLocationInfo", "VkRenderingInputAttachmentIndexInfo",
    "VK_PIPELINE_CREATE_NO_PROTECTED_ACCESS_BIT", "VK_PIPELINE_CREATE_PROTECTED_ACCESS_ONLY_BIT",
    // A shader has one stage.
    "VK_SHADER_STAGE_ALL_GRAPHICS", "VK_SHADER_STAGE_ALL"};

const StructInfo& pipelineInfo = registry::structInfo<VkGraphicsPipelineCreateInfo>();
const StructInfo& stageInfo = registry::structInfo<VkPipelineShaderStageCreateInfo>();
const StructInfo& samplerInfo = registry::structInfo<VkSamplerCreateInfo>();

std::string qualified(const StructInfo& info, const char* name) {
  return std::string(info.name) + ": " + name;
}

bool isCore(const StructInfo& info) {
  return !registry::enumInfo<VkStructureType>().find(info.sType)->extension;
}

bool isFormat(const Member& member) {
  return member.enumeration == &registry::enumInfo<VkFormat>();
}

// Flags with no core bit are reserved.
bool carriesState(const StructInfo& info, const Member& member) {
  const std::string_view key = member.key;
  if (key == "sType" || key == "next" || isCount(info, member) || exempt.contains(member.key))
    return false;
  if (key != "flags") return true;
  return member.enumeration && !exempt.contains(member.enumeration->name) &&
         std::any_of(member.enumeration->values.begin(), member.enumeration->values.end(),
                     [](const auto& value) { return !value.extension; });
}

class Coverage {
 public:
  void addScene(const TomlValue& scene) {
    for (const auto& [key, info] :
         {std::pair("pipelines", &pipelineInfo), std::pair("shaders", &stageInfo),
          std::pair("samplers", &samplerInfo)}) {
      if (!scene.find(key)) continue;
      for (const TomlValue& each : scene.find(key)->items) addStruct(*info, each);
    }
    for (const TomlValue& each : TomlTable(scene).entries("images"))
      addFormat(*each.find("format"));
  }

  Names missing() const {
    Names needed;
    for (const StructInfo* info : structs_) require(*info, needed);
    for (const DynamicStateInfo& each : dynamicStateTable()) {
      needed.insert("VkPipelineDynamicStateCreateInfo: " + enumName(each.state));
    }
    for (const FormatInfo& format : allFormats()) needed.insert(formatName(format.format));
    std::erase_if(needed, [&](const std::string& name) { return seen_.contains(name); });
    return needed;
  }

 private:
  void addFormat(const TomlValue& value) { seen_.insert(formatName(decode<VkFormat>(value))); }

  void addStruct(const StructInfo& info, const TomlValue& table) {
    structs_.insert(&info);
    for (const Member& member : info.members) {
      const TomlValue* given = table.find(member.key);
      if (!given) continue;
      seen_.insert(qualified(info, member.key));
      for (const TomlValue& value : given->asList()) addValue(info, member, value);
    }
  }

  void addValue(const StructInfo& info, const Member& member, const TomlValue& value) {
    if (std::string_view(member.key) == "next") {
      TomlTable table(value);
      addStruct(chainedStruct(info, table), value);
    } else if (member.structure) {
      addStruct(*member.structure, value);
    } else if (isFormat(member)) {
      addFormat(value);
    } else if (member.enumeration) {
      const int64_t number =
          value.isString() ? member.enumeration->parse(value.text)->value : value.integer;
      seen_.insert(qualified(info, member.enumeration->fullText(number).c_str()));
    }
  }

  static void require(const StructInfo& info, Names& needed) {
    if (exempt.contains(info.name)) return;
    for (const StructInfo& other : registry::structs()) {
      if (other.canExtend(info.name) && isCore(other)) require(other, needed);
    }
    for (const Member& member : info.members) {
      if (!carriesState(info, member)) continue;
      needed.insert(qualified(info, member.key));
      if (member.structure) require(*member.structure, needed);
      if (!member.enumeration || isFormat(member)) continue;
      for (const registry::Enumerant& value : member.enumeration->values) {
        if (value.extension || value.alias || exempt.contains(value.name)) continue;
        needed.insert(qualified(info, value.name));
      }
    }
  }

  Names seen_;
  std::set<const StructInfo*> structs_ = {&pipelineInfo, &samplerInfo};
};

TEST(SpecSuite, HasASceneForEveryMemberAndValue) {
  Coverage coverage;
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(test::sourcePath("tests/scenes"))) {
    if (entry.path().extension() != ".toml") continue;
    const auto scene = parseToml(readText(entry.path()));
    EXPECT_NE(scene->find("expect"), nullptr) << entry.path() << " expects nothing";
    coverage.addScene(*scene);
  }
  EXPECT_THAT(coverage.missing(), testing::IsEmpty());
}

TEST(SpecSuite, NamesWhatAnIncompleteSuiteLacks) {
  Coverage coverage;
  coverage.addScene(*parseToml("pipelines.p.rasterizationState.cullMode = 'BACK'"));
  const Names missing = coverage.missing();
  EXPECT_TRUE(missing.contains("VkPipelineRasterizationStateCreateInfo: VK_CULL_MODE_FRONT_BIT"));
  EXPECT_TRUE(missing.contains("VkStencilOpState: depthFailOp"));
  EXPECT_FALSE(missing.contains("VkPipelineRasterizationStateCreateInfo: VK_CULL_MODE_BACK_BIT"));
}

}  // namespace
}  // namespace refrast
