#include <algorithm>
#include <bit>

#include "compare/scene/scene_reader.h"
#include "refrast/error.h"
#include "refrast/pipeline.h"

namespace refrast {
namespace {

using registry::structInfo;

// Any value but null serves as a handle.
template <class Handle>
Handle handleOf(Id id) {
  return std::bit_cast<Handle>(uint64_t{id} + 1);
}

// A pipeline's create-info struct, with all that it points to.
class PipelineReader {
 public:
  PipelineReader(SceneReader& reader, const TomlValue& value) : reader_(reader), table_(value) {
    structs_.findHandle = [this](const registry::Member&, const TomlValue& name) {
      const Id id = reader_.find(ObjectKind::pipeline, name);
      handles_.libraries[handleOf<VkPipeline>(id)] = id;
      return handleOf<uint64_t>(id);
    };
  }

  Id read() {
    const TomlValue* stages = table_.take("stages", "stage");
    if (stages) {
      for (const TomlValue& each : stages->asList()) stages_.push_back(readStage(reader_, each));
    }
    for (const char* key : {"layout", "renderPass"}) {
      if (const TomlValue* value = table_.take(key)) {
        value->fail("leave this out: layouts come from the shaders, and formats from the pass");
      }
    }
    const bool compute = stages_.size() == 1 && stages_[0].stage == VK_SHADER_STAGE_COMPUTE_BIT;
    return compute ? readCompute() : readGraphics();
  }

 private:
  VkPipelineShaderStageCreateInfo stageInfo(const ShaderStage& stage) {
    const auto module = handleOf<VkShaderModule>(stage.shader);
    handles_.shaders[module] = stage.shader;
    auto* specialization = new (structs_.allocate(sizeof(VkSpecializationInfo)))
        VkSpecializationInfo{static_cast<uint32_t>(stage.mapEntries.size()),
                             stage.mapEntries.data(), stage.specializationData.size(),
                             stage.specializationData.data()};
    return {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
            .stage = stage.stage,
            .module = module,
            .pName = stage.entryPoint.c_str(),
            .pSpecializationInfo = specialization};
  }

  template <class CreateInfo>
  CreateInfo readInfo() {
    auto info = withDefaults<CreateInfo>();
    structs_.readMembers(structInfo<CreateInfo>(), table_, &info);
    table_.finish();
    return info;
  }

  template <class CreateInfo>
  Id add(const CreateInfo& info) {
    const TomlValue& value = table_.value();
    try {
      return addPipeline(reader_.scene, value.key, info, handles_);
    } catch (const Error& error) {
      throw Error(error.kind(), error.cause(), {}, value.line);
    }
  }

  Id readCompute() {
    auto info = readInfo<VkComputePipelineCreateInfo>();
    info.stage = stageInfo(stages_[0]);
    return add(info);
  }

  Id readGraphics() {
    auto info = readInfo<VkGraphicsPipelineCreateInfo>();
    std::vector<VkPipelineShaderStageCreateInfo> stages;
    for (const ShaderStage& stage : stages_) stages.push_back(stageInfo(stage));
    info.stageCount = static_cast<uint32_t>(stages.size());
    info.pStages = stages.data();
    return add(info);
  }

  SceneReader& reader_;
  TomlTable table_;
  StructReader structs_;
  Handles handles_;
  std::vector<ShaderStage> stages_;
};

// Whether it names other pipelines, which may come later in the file.
bool refersToPipelines(const TomlValue& value) {
  return value.key == "libraries" || value.key == "basePipelineHandle" ||
         std::any_of(value.items.begin(), value.items.end(), refersToPipelines);
}

}  // namespace

void readPipelines(SceneReader& reader, std::span<const TomlValue> pipelines) {
  for (const bool dependent : {false, true}) {
    for (const TomlValue& value : pipelines) {
      if (std::any_of(value.items.begin(), value.items.end(), refersToPipelines) != dependent) {
        continue;
      }
      const Id id = PipelineReader(reader, value).read();
      reader.scene.pipelines[id].line = value.line;
      reader.define(ObjectKind::pipeline, value.key, id);
    }
  }
}

}  // namespace refrast
