#include <gtest/gtest.h>

#include <cstddef>

#include "refrast/registry/structs.h"

namespace refrast {
namespace {

TEST(Registry, NamesValues) {
  EXPECT_EQ(enumName(VK_COMPARE_OP_LESS_OR_EQUAL), "VK_COMPARE_OP_LESS_OR_EQUAL");
  EXPECT_EQ(shortEnumName(VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT), "BRESENHAM");
  EXPECT_EQ(shortEnumName(VK_SAMPLE_COUNT_4_BIT), "4");
  EXPECT_EQ(enumName(static_cast<VkCompareOp>(99)), "99");
  EXPECT_EQ(flagNames<VkColorComponentFlagBits>(0x29), "R|A|0x20");
}

TEST(Registry, ParsesEverySpellingOfAName) {
  for (const char* text :
       {"BACK", "back", "BACK_BIT", "VK_CULL_MODE_BACK_BIT", "vk_cull_mode_back"}) {
    EXPECT_EQ(parseEnum<VkCullModeFlagBits>(text), VK_CULL_MODE_BACK_BIT) << text;
  }
  for (const char* text :
       {"UINT8", "uint8_ext", "VK_INDEX_TYPE_UINT8", "VK_INDEX_TYPE_UINT8_KHR"}) {
    EXPECT_EQ(parseEnum<VkIndexType>(text), VK_INDEX_TYPE_UINT8_EXT) << text;
  }
  for (const char* text : {"", "_EXT", "BAC", "VK_STENCIL_FACE_BACK_BIT"}) {
    EXPECT_EQ(parseEnum<VkCullModeFlagBits>(text), std::nullopt) << text;
  }
}

TEST(Registry, EveryFullNameParsesToItsValue) {
  for (const registry::EnumInfo& info : registry::enums()) {
    for (const registry::Enumerant& each : info.values) {
      ASSERT_NE(info.parse(each.name), nullptr) << each.name;
      EXPECT_EQ(info.parse(each.name)->value, each.value) << each.name;
    }
  }
}

TEST(Registry, TellsValidValuesAndTheirExtension) {
  EXPECT_TRUE(isValidEnum(VK_POLYGON_MODE_POINT));
  EXPECT_FALSE(isValidEnum(static_cast<VkPolygonMode>(3)));
  EXPECT_TRUE(isValidFlags<VkColorComponentFlagBits>(15));
  EXPECT_FALSE(isValidFlags<VkColorComponentFlagBits>(16));
  const registry::EnumInfo& ops = registry::enumInfo<VkBlendOp>();
  EXPECT_EQ(ops.find(VK_BLEND_OP_MAX)->extension, nullptr);
  EXPECT_STREQ(ops.find(VK_BLEND_OP_SCREEN_EXT)->extension, "VK_EXT_blend_operation_advanced");
}

TEST(Registry, DescribesStructsAndCommands) {
  using Info = VkPipelineColorBlendStateCreateInfo;
  const registry::StructInfo& info = registry::structInfo<Info>();
  EXPECT_EQ(registry::findStruct(VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO), &info);
  EXPECT_EQ(info.member("blendConstants")->offset, offsetof(Info, blendConstants));
  EXPECT_EQ(info.member("blendConstants")->count, 4u);
  EXPECT_STREQ(info.member("attachments")->length, "attachmentCount");
  EXPECT_TRUE(registry::structInfo<VkPipelineColorWriteCreateInfoEXT>().canExtend(info.name));
  EXPECT_FALSE(registry::structInfo<VkViewport>().canExtend(info.name));
  // Old names stay, whichever one the headers make the struct's own.
  EXPECT_EQ(registry::findStruct("VkPipelineRenderingCreateInfoKHR"),
            &registry::structInfo<VkPipelineRenderingCreateInfo>());
  EXPECT_EQ(registry::findStruct("VkPipelineRasterizationLineStateCreateInfoEXT"),
            &registry::structInfo<VkPipelineRasterizationLineStateCreateInfoEXT>());
  EXPECT_EQ(registry::findCommand("vkCmdSetLineStippleEXT")->member("lineStipplePattern")->size,
            2u);
}

}  // namespace
}  // namespace refrast
