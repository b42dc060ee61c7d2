#include "vk/common/pipeline_interface.h"

#include <algorithm>
#include <map>

#include "refrast/base/fail.h"
#include "refrast/format/format.h"
#include "refrast/state/scene_queries.h"

namespace refrast {
namespace {

// Variables that alias a binding may use a combined image sampler's two halves apart.
void merge(const DescriptorInfo& alias, DescriptorInfo& merged) {
  const DescriptorInfo earlier = merged;
  if (earlier.type == VK_DESCRIPTOR_TYPE_SAMPLER) merged = alias;
  if (earlier.type != alias.type &&
      std::max(earlier.type, alias.type) <= VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE) {
    merged.type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
  }
  merged.count =
      std::min(earlier.count, alias.count) == 0 ? 0 : std::max(earlier.count, alias.count);
  merged.written = earlier.written || alias.written;
  merged.atomic = earlier.atomic || alias.atomic;
  merged.depthCompare = earlier.depthCompare || alias.depthCompare;
}

std::vector<cmd::BindDescriptor> inputAttachments(const Scene& scene, const DescriptorInfo& info,
                                                  const Pass& pass) {
  std::vector<cmd::BindDescriptor> elements;
  const size_t end =
      info.count ? info.inputAttachmentIndex + info.count : pass.inputAttachments.size();
  for (size_t index = info.inputAttachmentIndex; index < end; ++index) {
    if (index >= pass.inputAttachments.size() || !pass.inputAttachments[index].used()) {
      failInvalid("the subpass has no input attachment {}", index);
    }
    const ImageView& given = pass.inputAttachments[index].view;
    ImageView view = attachmentView(scene, given, pass);
    // A descriptor reads one aspect. Of depth and stencil, an integer shader type means stencil.
    VkImageAspectFlags& aspect = view.subresourceRange.aspectMask;
    if (aspect == (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)) {
      aspect = info.sampledType == ScalarType::floating ? VK_IMAGE_ASPECT_DEPTH_BIT
                                                        : VK_IMAGE_ASPECT_STENCIL_BIT;
    }
    elements.push_back({.view = view});
  }
  return elements;
}

ImageView descriptorView(const Scene& scene, const ImageView& given, const DescriptorInfo& info) {
  ImageView view = resolveView(scene, given);
  if (view.viewType == VK_IMAGE_VIEW_TYPE_MAX_ENUM) view.viewType = info.viewType;
  uint32_t& layers = view.subresourceRange.layerCount;
  if (view.viewType <= VK_IMAGE_VIEW_TYPE_3D) layers = 1;
  if (view.viewType == VK_IMAGE_VIEW_TYPE_CUBE) layers = 6;
  if (view.viewType == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY) layers -= layers % 6;
  if (info.type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE) view.subresourceRange.levelCount = 1;
  return view;
}

std::vector<cmd::BindDescriptor> boundElements(const Scene& scene, const DescriptorInfo& info,
                                               const Descriptors& descriptors) {
  const auto first = descriptors.lower_bound({info.set, info.binding, 0});
  const auto end = descriptors.upper_bound({info.set, info.binding, info.count - 1});
  if (first == end) failInvalid("set {}, binding {} is not bound", info.set, info.binding);
  const uint32_t count = info.count ? info.count : std::prev(end)->first.arrayElement + 1;
  std::vector<cmd::BindDescriptor> elements(count, first->second);
  for (auto each = first; each != end; ++each) elements[each->first.arrayElement] = each->second;
  if (imageUsageOf(info.type) != 0) {
    for (cmd::BindDescriptor& each : elements) each.view = descriptorView(scene, each.view, info);
  }
  return elements;
}

}  // namespace

PipelineInterface pipelineInterface(const Scene& scene, const PipelineState& pipeline) {
  PipelineInterface result;
  std::map<DescriptorSlot, PipelineInterface::Binding> bindings;
  for (const ShaderStage& stage : pipeline.stages) {
    const Reflection& shader = *result.shaders.emplace_back(reflect(scene, stage));
    for (const DescriptorInfo& info : shader.descriptors) {
      if (!info.used) continue;
      auto& binding =
          bindings.try_emplace({info.set, info.binding}, PipelineInterface::Binding{info})
              .first->second;
      merge(info, binding.info);
      binding.stages |= stage.stage;
    }
    if (shader.pushConstantSize == 0) continue;
    result.pushConstantSize =
        std::max(result.pushConstantSize, (shader.pushConstantSize + 3) & ~3u);
    result.pushConstantStages |= stage.stage;
  }
  for (auto& entry : bindings) result.bindings.push_back(std::move(entry.second));
  return result;
}

std::vector<BoundBinding> boundBindings(const Scene& scene, const PipelineInterface& interface,
                                        const Descriptors& descriptors, const Pass& pass) {
  std::vector<BoundBinding> result;
  for (const PipelineInterface::Binding& binding : interface.bindings) {
    const DescriptorInfo& info = binding.info;
    BoundBinding bound = {&binding, info.type,
                          info.type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT
                              ? inputAttachments(scene, info, pass)
                              : boundElements(scene, info, descriptors)};
    if (std::any_of(bound.elements.begin(), bound.elements.end(),
                    [](const cmd::BindDescriptor& each) { return each.dynamic; })) {
      if (info.type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER) {
        bound.type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC;
      } else if (info.type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER) {
        bound.type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
      }
    }
    result.push_back(std::move(bound));
  }
  return result;
}

ImageView attachmentView(const Scene& scene, const ImageView& view, const Pass& pass) {
  const Image& image = scene.images.at(view.image);
  const bool layered = pass.layerCount > 1;
  VkImageViewType type = layered ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D;
  if (image.imageType == VK_IMAGE_TYPE_1D) {
    type = layered ? VK_IMAGE_VIEW_TYPE_1D_ARRAY : VK_IMAGE_VIEW_TYPE_1D;
  }
  const VkImageSubresourceRange& range = view.subresourceRange;
  return {view.image,
          type,
          resolveView(scene, view).format,
          {},
          {formatInfo(image.format).aspects(), range.baseMipLevel, 1, range.baseArrayLayer,
           pass.layerCount}};
}

VkImageUsageFlags imageUsageOf(VkDescriptorType type) {
  switch (type) {
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE: return VK_IMAGE_USAGE_SAMPLED_BIT;
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE: return VK_IMAGE_USAGE_STORAGE_BIT;
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT: return VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
    default: return 0;
  }
}

VkBufferUsageFlags bufferUsageOf(VkDescriptorType type) {
  switch (type) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER: return VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT;
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: return VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC: return VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT;
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC: return VK_BUFFER_USAGE_STORAGE_BUFFER_BIT;
    default: return 0;
  }
}

}  // namespace refrast
