#include "refrast/pipeline.h"

#include <gmock/gmock.h>

#include "refrast/error.h"
#include "refrast/state/pipeline_library.h"

namespace refrast {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

// Reading through this pointer crashes.
template <class T>
T* poison() {
  return reinterpret_cast<T*>(alignof(std::max_align_t));
}

template <class Handle>
Handle handle(uintptr_t value) {
  return reinterpret_cast<Handle>(value);
}

class PipelineCopy : public testing::Test {
 protected:
  PipelineCopy() {
    scene.shaders.resize(1);
    handles.shaders[stage.module] = 0;
  }

  const PipelineState& add() {
    const Id id = addPipeline(scene, "p", info, handles);
    handles.libraries[handle<VkPipeline>(id + 1)] = id;
    return *scene.pipelines[id].state;
  }

  void addLibrary(VkGraphicsPipelineLibraryFlagsEXT flags) {
    VkGraphicsPipelineLibraryCreateInfoEXT parts = {
        VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT, nullptr, flags};
    info.pNext = &parts;
    info.flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
    add();
    info = {};
  }

  const PipelineState& link(const std::vector<uintptr_t>& ids) {
    std::vector<VkPipeline> libraries;
    for (uintptr_t id : ids) libraries.push_back(handle<VkPipeline>(id + 1));
    const VkPipelineLibraryCreateInfoKHR chain = {
        VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, nullptr,
        static_cast<uint32_t>(libraries.size()), libraries.data()};
    info.pNext = &chain;
    return add();
  }

  void setDynamic(std::vector<VkDynamicState> states) {
    dynamicStates = std::move(states);
    dynamic.dynamicStateCount = dynamicStates.size();
    dynamic.pDynamicStates = dynamicStates.data();
    info.pDynamicState = &dynamic;
  }

  Scene scene;
  Handles handles;
  std::vector<VkDynamicState> dynamicStates;
  VkPipelineDynamicStateCreateInfo dynamic = {};
  VkPipelineShaderStageCreateInfo stage = {
      .stage = VK_SHADER_STAGE_VERTEX_BIT, .module = handle<VkShaderModule>(1), .pName = "main"};
  VkGraphicsPipelineCreateInfo info = {.stageCount = 1, .pStages = &stage};
};

TEST_F(PipelineCopy, OutlivesTheCallersMemory) {
  std::string entryPoint = "begin";
  uint32_t constant = 7;
  VkSampleMask mask = 5;
  const VkSpecializationMapEntry entry = {3, 0, 4};
  const VkSpecializationInfo specialization = {1, &entry, 4, &constant};
  const VkPipelineMultisampleStateCreateInfo multisample = {
      .rasterizationSamples = VK_SAMPLE_COUNT_4_BIT, .pSampleMask = &mask};
  stage.pName = entryPoint.c_str();
  stage.pSpecializationInfo = &specialization;
  info.pMultisampleState = &multisample;
  const PipelineState& copy = add();
  entryPoint = "other";
  constant = mask = 0;
  EXPECT_EQ(copy.stages[0].entryPoint, "begin");
  EXPECT_THAT(copy.stages[0].specializationData, ElementsAre(7, 0, 0, 0));
  EXPECT_EQ(copy.graphics.sampleMask, 5u);
}

TEST_F(PipelineCopy, IgnoresFragmentStateUnderRasterizerDiscard) {
  const VkPipelineRasterizationStateCreateInfo rasterization = {.rasterizerDiscardEnable = VK_TRUE};
  info.pRasterizationState = &rasterization;
  info.pTessellationState = poison<VkPipelineTessellationStateCreateInfo>();
  info.pViewportState = poison<VkPipelineViewportStateCreateInfo>();
  info.pMultisampleState = poison<VkPipelineMultisampleStateCreateInfo>();
  info.pDepthStencilState = poison<VkPipelineDepthStencilStateCreateInfo>();
  info.pColorBlendState = poison<VkPipelineColorBlendStateCreateInfo>();
  EXPECT_TRUE(add().graphics.rasterizerDiscardEnable);
}

TEST_F(PipelineCopy, IgnoresPointersToDynamicState) {
  const VkPipelineViewportStateCreateInfo viewport = {.viewportCount = 2,
                                                      .pViewports = poison<VkViewport>(),
                                                      .scissorCount = 2,
                                                      .pScissors = poison<VkRect2D>()};
  const VkPipelineMultisampleStateCreateInfo multisample = {.pSampleMask = poison<VkSampleMask>()};
  const VkPipelineColorBlendStateCreateInfo blend = {
      .attachmentCount = 1, .pAttachments = poison<VkPipelineColorBlendAttachmentState>()};
  info.pVertexInputState = poison<VkPipelineVertexInputStateCreateInfo>();
  info.pViewportState = &viewport;
  info.pMultisampleState = &multisample;
  info.pColorBlendState = &blend;
  setDynamic({VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR,
              VK_DYNAMIC_STATE_VERTEX_INPUT_EXT, VK_DYNAMIC_STATE_SAMPLE_MASK_EXT,
              VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT, VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT,
              VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT});
  EXPECT_EQ(add().graphics.viewports.size(), 2u);
}

TEST_F(PipelineCopy, IgnoresStateOfAbsentAttachments) {
  const VkPipelineRenderingCreateInfo none = {VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO};
  info.pNext = &none;
  info.pDepthStencilState = poison<VkPipelineDepthStencilStateCreateInfo>();
  info.pColorBlendState = poison<VkPipelineColorBlendStateCreateInfo>();
  EXPECT_TRUE(add().formats.has_value());

  info.renderPass = handle<VkRenderPass>(1);
  handles.subpass = {.hasColor = false, .hasDepthStencil = false};
  EXPECT_FALSE(add().formats.has_value());
}

TEST_F(PipelineCopy, NamesWhatItLacks) {
  const VkBaseInStructure conservative = {
      VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_CONSERVATIVE_STATE_CREATE_INFO_EXT};
  const VkPipelineRasterizationStateCreateInfo rasterization = {.pNext = &conservative};
  info.pRasterizationState = &rasterization;
  EXPECT_THAT([&] { add(); }, ThrowsMessage<Error>(HasSubstr("CONSERVATIVE_STATE")));
  setDynamic({VK_DYNAMIC_STATE_DISCARD_RECTANGLE_EXT});
  EXPECT_THAT([&] { add(); }, ThrowsMessage<Error>(HasSubstr("DISCARD_RECTANGLE")));
}

TEST_F(PipelineCopy, TakesAChainedModule) {
  const uint32_t code[] = {1, 2};
  const VkShaderModuleCreateInfo module = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0,
                                           8, code};
  stage.module = VK_NULL_HANDLE;
  stage.pNext = &module;
  const Id shader = add().stages[0].shader;
  EXPECT_THAT(scene.shaders[shader].spirv, ElementsAre(1, 2));
}

TEST_F(PipelineCopy, LinksEachPartFromItsOwnLibrary) {
  const VkPipelineRasterizationStateCreateInfo rasterization = {.depthClampEnable = VK_TRUE,
                                                                .cullMode = VK_CULL_MODE_BACK_BIT};
  info.pRasterizationState = &rasterization;
  info.pColorBlendState = poison<VkPipelineColorBlendStateCreateInfo>();
  // Blend constants belong to another part, so they stay static.
  setDynamic({VK_DYNAMIC_STATE_LINE_WIDTH, VK_DYNAMIC_STATE_BLEND_CONSTANTS});
  addLibrary(preRasterizationPart);

  const VkPipelineInputAssemblyStateCreateInfo assembly = {.topology =
                                                               VK_PRIMITIVE_TOPOLOGY_LINE_STRIP};
  info.pInputAssemblyState = &assembly;
  info.pRasterizationState = poison<VkPipelineRasterizationStateCreateInfo>();
  addLibrary(vertexInputPart);

  const VkPipelineDepthStencilStateCreateInfo depth = {.back = {.reference = 9}};
  info.pDepthStencilState = &depth;
  addLibrary(fragmentShaderPart);

  const VkPipelineColorBlendAttachmentState attachment = {.colorBlendOp = VK_BLEND_OP_MAX};
  const VkPipelineColorBlendStateCreateInfo blend = {.attachmentCount = 1,
                                                     .pAttachments = &attachment};
  info.pColorBlendState = &blend;
  addLibrary(fragmentOutputPart);

  const PipelineState& linked = link({0, 1, 2, 3});
  EXPECT_EQ(linked.parts, allPipelineParts);
  EXPECT_EQ(linked.stages.size(), 1u);
  EXPECT_THAT(linked.dynamicStates, ElementsAre(VK_DYNAMIC_STATE_LINE_WIDTH));
  EXPECT_EQ(linked.graphics.topology, VK_PRIMITIVE_TOPOLOGY_LINE_STRIP);
  EXPECT_EQ(linked.graphics.cullMode, VK_CULL_MODE_BACK_BIT);
  EXPECT_EQ(linked.graphics.depthClipEnable, std::nullopt);
  EXPECT_EQ(linked.graphics.back.reference, 9u);
  EXPECT_EQ(linked.graphics.blendAttachments.at(0).colorBlendOp, VK_BLEND_OP_MAX);
  EXPECT_THAT([&] { link({0, 0}); }, ThrowsMessage<Error>(HasSubstr("given twice")));
}

}  // namespace
}  // namespace refrast
