#include <algorithm>

#include "compare/reduce/edits.h"
#include "refrast/format/format.h"
#include "refrast/registry/enums.h"
#include "refrast/shader/spirv/reflection.h"
#include "refrast/state/scene_queries.h"

namespace refrast::reduce {
namespace {

constexpr std::pair<SpvBuiltIn, const char*> builtInNames[] = {
    {SpvBuiltInPointSize, "PointSize"},
    {SpvBuiltInClipDistance, "ClipDistance"},
    {SpvBuiltInCullDistance, "CullDistance"},
    {SpvBuiltInPrimitiveId, "PrimitiveId"},
    {SpvBuiltInLayer, "Layer"},
    {SpvBuiltInViewportIndex, "ViewportIndex"},
    {SpvBuiltInFragCoord, "FragCoord"},
    {SpvBuiltInPointCoord, "PointCoord"},
    {SpvBuiltInFrontFacing, "FrontFacing"},
    {SpvBuiltInSampleId, "SampleId"},
    {SpvBuiltInSampleMask, "SampleMask"},
    {SpvBuiltInFragDepth, "FragDepth"},
    {SpvBuiltInVertexIndex, "VertexIndex"},
    {SpvBuiltInInstanceIndex, "InstanceIndex"}};

constexpr std::pair<CommandType, const char*> commandNames[] = {
    {CommandType::drawIndexed, "drawIndexed"},
    {CommandType::drawIndirect, "drawIndirect"},
    {CommandType::clearAttachments, "clearAttachments"},
    {CommandType::beginQuery, "beginQuery"},
    {CommandType::dispatch, "dispatch"},
    {CommandType::clearImage, "clearImage"},
    {CommandType::copyImage, "copyImage"},
    {CommandType::blitImage, "blitImage"},
    {CommandType::resolveImage, "resolveImage"}};

void addShaderNeeds(const Reflection& shader, std::vector<Need>& needs) {
  for (const auto& [builtIn, name] : builtInNames) {
    if (shader.findInput(builtIn) || shader.findOutput(builtIn)) needs.push_back({name});
  }
  if (shader.stage != VK_SHADER_STAGE_FRAGMENT_BIT) {
    if (shader.stage != VK_SHADER_STAGE_VERTEX_BIT)
      needs.push_back({"stage", shortEnumName(shader.stage), true});
    return;
  }
  if (shader.findMode(SpvExecutionModeEarlyFragmentTests)) needs.push_back({"EarlyFragmentTests"});
  for (const InterfaceVariable& input : shader.inputs) {
    if (!input.used) continue;
    if (input.interpolation == Interpolation::flat) needs.push_back({"Flat"});
    if (input.interpolation == Interpolation::noPerspective) needs.push_back({"NoPerspective"});
    if (input.at == InterpolationLocation::centroid) needs.push_back({"Centroid"});
    if (input.at == InterpolationLocation::sample) needs.push_back({"Sample"});
  }
  for (const DescriptorInfo& descriptor : shader.descriptors) {
    if (descriptor.used && descriptor.type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER) {
      needs.push_back({"texture", shortEnumName(descriptor.viewType),
                       descriptor.viewType != VK_IMAGE_VIEW_TYPE_2D});
    }
  }
}

void addPipelineNeeds(const Scene& scene, const PipelineState& pipeline, std::vector<Need>& needs) {
  for (VkDynamicState state : pipeline.dynamicStates)
    needs.push_back({"dynamic", shortEnumName(state), true});
  for (const ShaderStage& stage : pipeline.stages) addShaderNeeds(*reflect(scene, stage), needs);
  for (const VertexBinding& binding : pipeline.graphics.vertexBindings) {
    if (binding.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE)
      needs.push_back({"divisor", std::to_string(binding.divisor)});
  }
  for (const VkVertexInputAttributeDescription& attribute : pipeline.graphics.vertexAttributes) {
    if (formatInfo(attribute.format).components[0].bits != 32)
      needs.push_back({"vertexFormat", shortEnumName(attribute.format)});
  }
}

void addResourceNeeds(const Scene& scene, std::vector<Need>& needs) {
  for (const Image& image : scene.images) {
    if (image.samples > 1) needs.push_back({"samples", std::to_string(image.samples)});
    if (image.mipLevels > 1) needs.push_back({"mipLevels", std::to_string(image.mipLevels)});
    if (image.format == VK_FORMAT_R8G8B8A8_UNORM) continue;
    needs.push_back({formatInfo(image.format).isColor() ? "format" : "depthStencilFormat",
                     shortEnumName(image.format)});
  }
  for (const Pass& pass : scene.passes) {
    if (pass.kind == PassKind::firstSubpass) needs.push_back({"VkRenderPass"});
    if (pass.renderArea.extent.width > 0) needs.push_back({"renderArea"});
    const auto colors = std::count_if(pass.colorAttachments.begin(), pass.colorAttachments.end(),
                                      [](const Attachment& each) { return each.used(); });
    if (colors > 1) needs.push_back({"colorAttachments", std::to_string(colors)});
  }
}

bool startsWithAny(const Need& need, std::initializer_list<std::string_view> starts) {
  return std::any_of(starts.begin(), starts.end(),
                     [&](std::string_view start) { return need.name.starts_with(start); });
}

// State that often only puts a primitive in its place, or lets its fault be seen.
bool isDetail(const Need& need) {
  return startsWithAny(
      need, {"viewport.", "InstanceIndex", "PointSize", "frontFace", "front.", "back.",
             "depthStencilFormat", "depthCompareOp", "depthWriteEnable", "minDepthBounds",
             "maxDepthBounds", "src", "dst", "colorBlendOp", "alphaBlendOp", "blendConstants"});
}

}  // namespace

std::vector<Need> tellingNeeds(std::vector<Need> needs) {
  const auto isMain = [](const Need& need) {
    return !isDetail(need) &&
           !startsWithAny(need, {"depthTestEnable", "stencilTestEnable", "blendEnable"});
  };
  if (std::any_of(needs.begin(), needs.end(), isMain)) std::erase_if(needs, isDetail);
  return needs;
}

std::vector<Need> needsOf(const Scene& scene) {
  std::vector<Need> needs;
  addStateNeeds(scene, needs);
  addResourceNeeds(scene, needs);
  for (const Pipeline& pipeline : scene.pipelines) addPipelineNeeds(scene, *pipeline.state, needs);
  size_t draws = 0;
  forEachCommand(scene, [&](CommandPosition, const Command& command, CommandState&) {
    draws += isDraw(command);
    for (const auto& [type, name] : commandNames) {
      if (command.type() == type) needs.push_back({name});
    }
    const auto* bind = command.as<cmd::BindDescriptor>();
    if (bind && isSwizzled(bind->view)) needs.push_back({"swizzle"});
  });
  if (draws > 1) needs.push_back({"draws", std::to_string(draws)});
  std::sort(needs.begin(), needs.end());
  needs.erase(std::unique(needs.begin(), needs.end()), needs.end());
  return needs;
}

}  // namespace refrast::reduce
