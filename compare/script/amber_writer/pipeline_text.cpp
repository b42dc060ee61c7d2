#include "compare/script/amber_writer/pipeline_text.h"

#include <algorithm>
#include <cstring>

#include "compare/script/amber/names.h"
#include "refrast/state/scene_queries.h"

namespace refrast::script {
namespace {

template <class T>
bool same(const T& a, const T& b) {
  return std::memcmp(&a, &b, sizeof(T)) == 0;
}

const char* onOff(bool value) { return value ? "on" : "off"; }

void refuseOtherState(const GraphicsState& state, VkExtent2D framebuffer) {
  refuseIf(state.primitiveRestartEnable, "primitiveRestartEnable");
  refuseIf(state.domainOrigin != VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT, "domainOrigin");
  refuseIf(state.rasterizerDiscardEnable, "rasterizerDiscardEnable");
  refuseIf(state.viewports.size() != 1, "more than one viewport");
  const VkRect2D& scissor = state.scissors.at(0);
  refuseIf(scissor.offset.x != 0 || scissor.offset.y != 0 ||
               scissor.extent.width < framebuffer.width ||
               scissor.extent.height < framebuffer.height,
           "scissors");
  refuseIf(state.negativeOneToOne, "negativeOneToOne");
  refuseIf(state.clipsDepth() == bool(state.depthClampEnable), "depthClipEnable");
  refuseIf(state.cullMode != VK_CULL_MODE_NONE, "cullMode");
  refuseIf(state.lineWidth != 1, "lineWidth");
  refuseIf(state.lineRasterizationMode != VK_LINE_RASTERIZATION_MODE_DEFAULT_EXT,
           "lineRasterizationMode");
  refuseIf(state.stippledLineEnable, "stippledLineEnable");
  refuseIf(state.provokingVertexMode != VK_PROVOKING_VERTEX_MODE_FIRST_VERTEX_EXT,
           "provokingVertexMode");
  refuseIf(state.sampleShadingEnable, "sampleShadingEnable");
  refuseIf(~state.sampleMask & ((1u << state.rasterizationSamples) - 1), "sampleMask");
  refuseIf(state.alphaToCoverageEnable, "alphaToCoverageEnable");
  refuseIf(state.alphaToOneEnable, "alphaToOneEnable");
  refuseIf(state.depthBoundsTestEnable, "depthBoundsTestEnable");
  refuseIf(state.logicOpEnable, "logicOpEnable");
  refuseIf(std::count(state.colorWriteEnables.begin(), state.colorWriteEnables.end(), VK_FALSE),
           "colorWriteEnables");
}

std::string viewportLine(const VkViewport& viewport, VkExtent2D framebuffer) {
  if (same(viewport, {0, 0, float(framebuffer.width), float(framebuffer.height), 0, 1})) return "";
  refuseIf(viewport.height < 0, "a viewport of negative height");
  return fmt::format("  VIEWPORT {} {} SIZE {} {} MIN_DEPTH {} MAX_DEPTH {}\n", decimal(viewport.x),
                     decimal(viewport.y), decimal(viewport.width), decimal(viewport.height),
                     decimal(viewport.minDepth), decimal(viewport.maxDepth));
}

std::string depthBlock(Declarations& declarations, const GraphicsState& state) {
  if (!state.depthTestEnable && !state.depthClampEnable && !state.depthBiasEnable) return "";
  std::string text = fmt::format("  DEPTH\n    TEST {}\n    WRITE {}\n    COMPARE_OP {}\n",
                                 onOff(state.depthTestEnable), onOff(state.depthWriteEnable),
                                 amberName(state.depthCompareOp));
  if (state.depthClampEnable) {
    declarations.require("depthClamp");
    text += "    CLAMP on\n";
  }
  if (state.depthBiasEnable) {
    if (state.depthBiasClamp != 0) declarations.require("depthBiasClamp");
    text += fmt::format("    BIAS constant {} clamp {} slope {}\n",
                        decimal(state.depthBiasConstantFactor), decimal(state.depthBiasClamp),
                        decimal(state.depthBiasSlopeFactor));
  }
  return text + "  END\n";
}

std::string stencilBlock(const char* faces, const VkStencilOpState& ops) {
  return fmt::format(
      "  STENCIL {}\n    TEST on\n    FAIL_OP {}\n    PASS_OP {}\n    DEPTH_FAIL_OP {}\n"
      "    COMPARE_OP {}\n    COMPARE_MASK {}\n    WRITE_MASK {}\n    REFERENCE {}\n  END\n",
      faces, amberName(ops.failOp), amberName(ops.passOp), amberName(ops.depthFailOp),
      amberName(ops.compareOp), ops.compareMask & 0xFF, ops.writeMask & 0xFF, ops.reference & 0xFF);
}

std::string stencilBlocks(const GraphicsState& state) {
  if (!state.stencilTestEnable) return "";
  if (same(state.front, state.back)) return stencilBlock("front_and_back", state.front);
  return stencilBlock("front", state.front) + stencilBlock("back", state.back);
}

std::string blendBlock(Declarations& declarations, const GraphicsState& state) {
  if (state.blendAttachments.empty()) return "";
  const VkPipelineColorBlendAttachmentState& blend = state.blendAttachments[0];
  for (const VkPipelineColorBlendAttachmentState& each : state.blendAttachments) {
    refuseIf(each.colorWriteMask != defaultBlendAttachment.colorWriteMask, "colorWriteMask");
    refuseIf((each.blendEnable || blend.blendEnable) && !same(each, blend), "independentBlend");
  }
  if (!blend.blendEnable) return "";
  for (VkBlendFactor factor : {blend.srcColorBlendFactor, blend.dstColorBlendFactor,
                               blend.srcAlphaBlendFactor, blend.dstAlphaBlendFactor}) {
    const bool constant = factor >= VK_BLEND_FACTOR_CONSTANT_COLOR &&
                          factor <= VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA;
    refuseIf(constant && state.blendConstants != std::array<float, 4>{}, "blendConstants");
    if (factor >= VK_BLEND_FACTOR_SRC1_COLOR) declarations.require("dualSrcBlend");
  }
  return fmt::format(
      "  BLEND\n    SRC_COLOR_FACTOR {}\n    DST_COLOR_FACTOR {}\n    COLOR_OP {}\n"
      "    SRC_ALPHA_FACTOR {}\n    DST_ALPHA_FACTOR {}\n    ALPHA_OP {}\n  END\n",
      amberName(blend.srcColorBlendFactor), amberName(blend.dstColorBlendFactor),
      spelled(blend.colorBlendOp, blendOpSpellings), amberName(blend.srcAlphaBlendFactor),
      amberName(blend.dstAlphaBlendFactor), spelled(blend.alphaBlendOp, blendOpSpellings));
}

std::string attachLine(Declarations& declarations, const ShaderStage& stage) {
  std::string text = "  ATTACH " + declarations.shader(stage.shader);
  if (stage.entryPoint != "main") text += " ENTRY_POINT " + stage.entryPoint;
  for (const VkSpecializationMapEntry& entry : stage.mapEntries) {
    refuseIf(entry.size != 4, "specialization constants that are not 32 bits");
    text += fmt::format(" SPECIALIZE {} AS uint32 {}", entry.constantID,
                        numberText(Scalar::u32, &stage.specializationData[entry.offset]));
  }
  return text + "\n";
}

// The level at which the view starts.
uint32_t checkView(const Scene& scene, const DescriptorInfo& info,
                   const cmd::BindDescriptor& bound) {
  const ImageView view = resolveView(scene, bound.view);
  const Image& image = scene.images[view.image];
  const VkImageSubresourceRange& range = view.subresourceRange;
  refuseIf(info.viewType > VK_IMAGE_VIEW_TYPE_3D, "viewType " + shortEnumName(info.viewType));
  refuseIf(view.format != image.format, "an image view with its own format");
  refuseIf(!same(view.components, {}), "a view's components (swizzles)");
  refuseIf(range.aspectMask == VK_IMAGE_ASPECT_STENCIL_BIT, "reading the stencil aspect");
  refuseIf(info.type != VK_DESCRIPTOR_TYPE_STORAGE_IMAGE &&
               range.baseMipLevel + range.levelCount != image.mipLevels,
           "a view's levelCount");
  return range.baseMipLevel;
}

struct BindParts {
  std::string names, offsets, ranges;  // Each lists all the elements of the array.
  bool partial = false;                // Some element is not a whole buffer.
};

void addBuffer(Declarations& declarations, const Scene& scene, const DescriptorInfo& info,
               const cmd::BindDescriptor& bound, BindParts& parts) {
  const BufferRange range = descriptorRange(scene, bound);
  parts.names += " " + declarations.buffer(bound.buffer, bound.format);
  parts.offsets += fmt::format(" {}", range.offset);
  parts.ranges += fmt::format(" {}", range.size);
  if (range.size == scene.buffers[bound.buffer].contents.size()) return;
  refuseIf(info.type < VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, "part of a buffer as a texel buffer");
  parts.partial = true;
}

std::string bindLine(Declarations& declarations, const Scene& scene, const DescriptorInfo& info,
                     const Descriptors& descriptors) {
  refuseIf(info.type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, "inputAttachments");
  refuseIf(info.count == 0, "a runtime array of descriptors");
  BindParts parts;
  std::set<std::pair<std::string, uint32_t>> samplersAndLevels;
  for (uint32_t i = 0; i < info.count; ++i) {
    const auto found = descriptors.find({info.set, info.binding, i});
    refuseIf(found == descriptors.end(), "a partly bound array of descriptors");
    const cmd::BindDescriptor& bound = found->second;
    if (info.type == VK_DESCRIPTOR_TYPE_SAMPLER) {
      parts.names += " " + declarations.sampler(bound.sampler);
    } else if (info.type > VK_DESCRIPTOR_TYPE_STORAGE_IMAGE) {
      addBuffer(declarations, scene, info, bound, parts);
    } else {
      const bool combined = info.type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
      samplersAndLevels.emplace(combined ? " SAMPLER " + declarations.sampler(bound.sampler) : "",
                                checkView(scene, info, bound));
      parts.names += " " + declarations.image(bound.view.image);
    }
  }
  refuseIf(samplersAndLevels.size() > 1, "an array of images with different samplers or levels");
  const auto [sampler, level] =
      samplersAndLevels.empty() ? std::pair<std::string, uint32_t>() : *samplersAndLevels.begin();

  const bool isSampler = info.type == VK_DESCRIPTOR_TYPE_SAMPLER;
  std::string text = fmt::format("  BIND {}{}{}", isSampler ? "SAMPLER" : "BUFFER",
                                 info.count > 1 ? "_ARRAY" : "", parts.names);
  static constexpr Keyword<VkDescriptorType> spellings[] = {
      {"uniform", VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER},
      {"storage", VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}};
  if (!isSampler) text += " AS " + spelled(info.type, spellings) + sampler;
  text += fmt::format(" DESCRIPTOR_SET {} BINDING {}", info.set, info.binding);
  if (level != 0) text += fmt::format(" BASE_MIP_LEVEL {}", level);
  if (parts.partial)
    text += " DESCRIPTOR_OFFSET" + parts.offsets + " DESCRIPTOR_RANGE" + parts.ranges;
  return text + "\n";
}

// Amber's samplers all pick the nearest level, which is the same while images have one.
void refuseLinearMipmaps(const Scene& scene, const Descriptors& descriptors) {
  bool linear = false, levels = false;
  for (const auto& [slot, bound] : descriptors) {
    const bool blends = bound.sampler != noId && scene.samplers[bound.sampler].info.mipmapMode ==
                                                     VK_SAMPLER_MIPMAP_MODE_LINEAR;
    linear |= blends;
    levels |= bound.view.image != noId && (blends || bound.sampler == noId) &&
              scene.images[bound.view.image].mipLevels > 1;
  }
  refuseIf(linear && levels, "mipmapMode LINEAR");
}

}  // namespace

std::string stateLines(Declarations& declarations, const GraphicsState& state,
                       VkExtent2D framebuffer, const Reflection* fragmentShader) {
  refuseOtherState(state, framebuffer);
  const bool facingMatters = (state.stencilTestEnable && !same(state.front, state.back)) ||
                             (fragmentShader && fragmentShader->findInput(SpvBuiltInFrontFacing));
  refuseIf(facingMatters && state.frontFace != VK_FRONT_FACE_COUNTER_CLOCKWISE, "frontFace");
  std::string text = viewportLine(state.viewports[0], framebuffer);
  if (state.topology == VK_PRIMITIVE_TOPOLOGY_PATCH_LIST) {
    text += fmt::format("  PATCH_CONTROL_POINTS {}\n", state.patchControlPoints);
  }
  if (state.polygonMode != VK_POLYGON_MODE_FILL) {
    declarations.require("fillModeNonSolid");
    text += "  POLYGON_MODE " + amberName(state.polygonMode) + "\n";
  }
  return text + depthBlock(declarations, state) + stencilBlocks(state) +
         blendBlock(declarations, state);
}

std::string shaderLines(Declarations& declarations, const Scene& scene,
                        const PipelineState& pipeline, CommandState& bound) {
  std::string text;
  std::map<DescriptorSlot, std::string> binds;
  uint32_t pushConstantSize = 0;
  refuseLinearMipmaps(scene, *bound.descriptors());
  for (const ShaderStage& stage : pipeline.stages) {
    const auto shader = reflect(scene, stage);
    declarations.requireFor(*shader);
    text += attachLine(declarations, stage);
    pushConstantSize = std::max(pushConstantSize, shader->pushConstantSize);
    for (const DescriptorInfo& info : shader->descriptors) {
      if (!info.used) continue;
      binds[{info.set, info.binding}] = bindLine(declarations, scene, info, *bound.descriptors());
    }
  }
  for (const auto& [slot, line] : binds) text += line;
  if (pushConstantSize == 0) return text;
  const uint8_t* first = bound.pushConstants().data();
  const std::string name =
      declarations.data("push_constants", Bytes(first, first + (pushConstantSize + 3) / 4 * 4));
  return text + "  BIND BUFFER " + name + " AS push_constant\n";
}

std::string vertexLines(Declarations& declarations, CommandState& bound) {
  const GraphicsState& state = *bound.graphics();
  std::string text;
  for (const VkVertexInputAttributeDescription& attribute : state.vertexAttributes) {
    const VertexBinding& binding =
        *std::find_if(state.vertexBindings.begin(), state.vertexBindings.end(),
                      [&](const VertexBinding& each) { return each.binding == attribute.binding; });
    const BufferRange& range = (*bound.vertexBuffers())[attribute.binding];
    if (range.buffer == noId) continue;  // The shader does not read it.
    refuseIf(binding.divisor != 1, "a vertex attribute divisor");
    refuseIf(binding.stride == 0, "a vertex stride of 0");
    text += fmt::format("  VERTEX_DATA {} LOCATION {} RATE {} FORMAT {} OFFSET {} STRIDE {}\n",
                        declarations.buffer(range.buffer), attribute.location,
                        amberName(binding.inputRate), shortEnumName(attribute.format),
                        range.offset + attribute.offset, binding.stride);
  }
  return text;
}

}  // namespace refrast::script
