#include <algorithm>

#include "refrast/base/fail.h"
#include "refrast/format/format.h"
#include "refrast/registry/enums.h"
#include "vk/device/plan/scene_plan.h"

namespace refrast {
namespace {

VkImageCreateFlags flagsForView(const Image& image, const ImageView& view) {
  VkImageCreateFlags flags = 0;
  if (view.viewType == VK_IMAGE_VIEW_TYPE_CUBE || view.viewType == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY) {
    flags |= VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
  }
  if (image.imageType == VK_IMAGE_TYPE_3D && view.viewType != VK_IMAGE_VIEW_TYPE_3D) {
    flags |= VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT;
  }
  if (view.format != image.format) {
    flags |= VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT;
    if (formatInfo(image.format).isCompressed() && !formatInfo(view.format).isCompressed()) {
      flags |= VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT;
    }
  }
  return flags;
}

VkFormatFeatureFlags2 featuresForSampler(const Sampler& sampler) {
  const VkSamplerCreateInfo& info = sampler.info;
  VkFormatFeatureFlags2 features = 0;
  const bool linear = info.magFilter == VK_FILTER_LINEAR || info.minFilter == VK_FILTER_LINEAR ||
                      info.mipmapMode == VK_SAMPLER_MIPMAP_MODE_LINEAR;
  if (linear && !info.compareEnable) features |= VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT;
  if (sampler.reductionMode != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE) {
    features |= VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_MINMAX_BIT;
  }
  return features;
}

void needDepthStencilResolve(Needs& needs, const Scene& scene, const Pass& pass) {
  const Attachment &depth = pass.depthAttachment, &stencil = pass.stencilAttachment;
  if (!depth.resolveMode && !stencil.resolveMode) return;
  const auto needMode = [&](VkResolveModeFlagBits mode, const char* property) {
    if (!(mode & ~needs.context().value(property))) return;
    failUnsupported("the device's {} lacks {}", property, shortEnumName(mode));
  };
  needs.feature(VK_KHR_DEPTH_STENCIL_RESOLVE_EXTENSION_NAME);
  needMode(depth.resolveMode, "supportedDepthResolveModes");
  needMode(stencil.resolveMode, "supportedStencilResolveModes");
  const FormatInfo& format = formatInfo(attachmentFormat(scene, depth.used() ? depth : stencil));
  if (format.hasDepth && format.hasStencil && depth.resolveMode != stencil.resolveMode) {
    needs.feature(depth.resolveMode && stencil.resolveMode ? "independentResolve"
                                                           : "independentResolveNone");
  }
}

}  // namespace

void UsePlanner::useImage(Id image, VkImageUsageFlags usage, VkFormatFeatureFlags2 features) {
  plan_.images.at(image).usage |= usage;
  plan_.steps.back().images[image] |= usage;
  needs_.imageFormat(scene_.images[image].format, features);
}

void UsePlanner::useView(const ImageView& view, VkImageUsageFlags usage,
                         VkFormatFeatureFlags2 features) {
  const Image& image = scene_.images.at(view.image);
  useImage(view.image, usage);
  needs_.imageFormat(view.format, features);
  VkImageCreateFlags& flags = plan_.images[view.image].flags;
  flags |= flagsForView(image, view);
  if (features & ~needs_.context().formatSupport(image.format).imageFeatures) {
    flags |= VK_IMAGE_CREATE_EXTENDED_USAGE_BIT;
  }
}

void UsePlanner::useAttachment(const Attachment& attachment, const Pass& pass, bool isInput) {
  if (!attachment.used()) return;
  const bool isColor = formatInfo(attachmentFormat(scene_, attachment)).isColor();
  const VkImageUsageFlags usage =
      isColor ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
  const VkFormatFeatureFlags2 features = isColor ? VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT
                                                 : VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT;
  useView(attachmentView(scene_, attachment.view, pass),
          isInput ? VkImageUsageFlags{VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT} : usage, features);
  if (attachment.resolveMode != VK_RESOLVE_MODE_NONE) {
    useView(attachmentView(scene_, attachment.resolveView, pass), usage, features);
  }
  const bool lacksStoreNone = attachment.storeOp == VK_ATTACHMENT_STORE_OP_NONE &&
                              !needs_.context().has("dynamicRendering");
  needs_.featureIf(attachment.loadOp == VK_ATTACHMENT_LOAD_OP_NONE_EXT || lacksStoreNone,
                   VK_EXT_LOAD_STORE_OP_NONE_EXTENSION_NAME);
}

void UsePlanner::useAttachments(const Pass& pass) {
  const VkPhysicalDeviceLimits& limits = needs_.limits();
  const VkExtent2D extent = framebufferExtent(scene_, pass);
  needs_.atMost(extent.width, limits.maxFramebufferWidth, "maxFramebufferWidth");
  needs_.atMost(extent.height, limits.maxFramebufferHeight, "maxFramebufferHeight");
  needs_.atMost(pass.layerCount, limits.maxFramebufferLayers, "maxFramebufferLayers");
  needs_.atMost(countOf(pass.colorAttachments), limits.maxColorAttachments, "maxColorAttachments");
  needs_.featureIf(usesRenderPass(needs_.context(), pass),
                   VK_KHR_CREATE_RENDERPASS_2_EXTENSION_NAME);
  for (const Attachment* attachment : outputAttachments(pass))
    useAttachment(*attachment, pass, false);
  for (const Attachment& attachment : pass.inputAttachments) useAttachment(attachment, pass, true);
  needDepthStencilResolve(needs_, scene_, pass);
  if (pass.depthAttachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR) {
    needs_.depthInRange(pass.depthAttachment.clearValue.depthStencil.depth);
  }
}

void UsePlanner::useImageDescriptor(const BoundBinding& bound,
                                    const cmd::BindDescriptor& descriptor) {
  const DescriptorInfo& info = bound.binding->info;
  const ImageView& view = descriptor.view;
  const Image& image = scene_.images.at(view.image);
  const bool hasFlags2 = needs_.context().has(VK_KHR_FORMAT_FEATURE_FLAGS_2_EXTENSION_NAME);
  const bool isStorage = bound.type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE;
  VkFormatFeatureFlags2 features =
      isStorage ? VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT : VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT;
  if (info.atomic) features |= VK_FORMAT_FEATURE_STORAGE_IMAGE_ATOMIC_BIT;
  if (isStorage && info.format == SpvImageFormatUnknown && hasFlags2) {
    features |= info.written ? VK_FORMAT_FEATURE_2_STORAGE_WRITE_WITHOUT_FORMAT_BIT
                             : VK_FORMAT_FEATURE_2_STORAGE_READ_WITHOUT_FORMAT_BIT;
  }
  if (info.depthCompare && hasFlags2) {
    features |= VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT;
  }
  if (hasSampler(bound.type))
    features |= featuresForSampler(scene_.samplers.at(descriptor.sampler));
  useView(view, imageUsageOf(bound.type), features);
  needs_.featureIf(view.viewType == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY, "imageCubeArray");
  needs_.featureIf(isStorage && image.samples > 1, "shaderStorageImageMultisample");
  if (image.imageType == VK_IMAGE_TYPE_3D && view.viewType != VK_IMAGE_VIEW_TYPE_3D) {
    needs_.feature(isStorage ? "image2DViewOf3D" : "sampler2DViewOf3D");
    plan_.images[view.image].flags |= VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT;
  }
}

void UsePlanner::useBufferDescriptor(const BoundBinding& bound,
                                     const cmd::BindDescriptor& descriptor) {
  const VkPhysicalDeviceLimits& limits = needs_.limits();
  const VkBufferUsageFlags usage = bufferUsageOf(bound.type);
  useBuffer(descriptor.buffer, usage);
  const auto needRange = [&](VkDeviceSize alignment, const char* alignmentName, uint32_t unit,
                             uint32_t limit, const char* limitName) {
    needs_.aligned(descriptor.offset, alignment, alignmentName);
    needs_.aligned(descriptor.dynamicOffset, alignment, alignmentName);
    const VkDeviceSize units = descriptorRange(scene_, descriptor).size / unit;
    needs_.atMost(static_cast<double>(units), limit, limitName);
  };
  if (usage == VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT) {
    return needRange(limits.minUniformBufferOffsetAlignment, "minUniformBufferOffsetAlignment", 1,
                     limits.maxUniformBufferRange, "maxUniformBufferRange");
  }
  if (usage == VK_BUFFER_USAGE_STORAGE_BUFFER_BIT) {
    return needRange(limits.minStorageBufferOffsetAlignment, "minStorageBufferOffsetAlignment", 1,
                     limits.maxStorageBufferRange, "maxStorageBufferRange");
  }
  VkFormatFeatureFlags2 features = usage == VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT
                                       ? VK_FORMAT_FEATURE_UNIFORM_TEXEL_BUFFER_BIT
                                       : VK_FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_BIT;
  if (bound.binding->info.atomic) features |= VK_FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_ATOMIC_BIT;
  needs_.bufferFormat(descriptor.format, features);
  needRange(limits.minTexelBufferOffsetAlignment, "minTexelBufferOffsetAlignment",
            formatInfo(descriptor.format).texelBytes, limits.maxTexelBufferElements,
            "maxTexelBufferElements");
}

void UsePlanner::useDescriptors(const std::vector<BoundBinding>& bindings) {
  for (const BoundBinding& bound : bindings) {
    if (bound.type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT) continue;  // The pass has used them.
    for (const cmd::BindDescriptor& descriptor : bound.elements) {
      if (hasSampler(bound.type)) needSampler(needs_, scene_.samplers.at(descriptor.sampler));
      if (imageUsageOf(bound.type) != 0) useImageDescriptor(bound, descriptor);
      if (bufferUsageOf(bound.type) != 0) useBufferDescriptor(bound, descriptor);
    }
  }
}

void UsePlanner::needImage(const Image& image, const ScenePlan::ImageUse& use) const {
  needs_.imageFormat(image.format, VK_FORMAT_FEATURE_TRANSFER_DST_BIT);
  if (use.usage & VK_IMAGE_USAGE_TRANSFER_SRC_BIT) {
    needs_.imageFormat(image.format, VK_FORMAT_FEATURE_TRANSFER_SRC_BIT);
  }
  const std::optional<VkImageFormatProperties> offered =
      needs_.context().imageSupport(image, use.usage, use.flags);
  if (!offered) {
    failUnsupported("the device lacks {} images of {} with usage {}",
                    shortEnumName(image.imageType), formatName(image.format),
                    flagNames<VkImageUsageFlagBits>(use.usage));
  }
  const VkImageFormatProperties& most = *offered;
  if (!(most.sampleCounts & image.samples)) {
    failUnsupported("the device lacks {} for {}", enumName(image.samples),
                    formatName(image.format));
  }
  needs_.atMost(image.extent.width, most.maxExtent.width, "maxImageDimension");
  needs_.atMost(image.extent.height, most.maxExtent.height, "maxImageDimension");
  needs_.atMost(image.extent.depth, most.maxExtent.depth, "maxImageDimension");
  needs_.atMost(image.mipLevels, most.maxMipLevels, "maxMipLevels");
  needs_.atMost(image.arrayLayers, most.maxArrayLayers, "maxImageArrayLayers");
}

void UsePlanner::finish() {
  for (Id id = 0; id < scene_.images.size(); ++id) {
    const Image& image = scene_.images[id];
    ScenePlan::ImageUse& use = plan_.images[id];
    if (plan_.written.images[id] && image.samples == 1)
      use.usage |= VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    if (use.usage == 0) continue;
    use.usage |= VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    try {
      needImage(image, use);
    } catch (const Error& error) {
      throw error.at(scene_.path, image.line);
    }
  }
  for (Id id = 0; id < scene_.buffers.size(); ++id) {
    if (plan_.written.buffers[id]) useBuffer(id, VK_BUFFER_USAGE_TRANSFER_SRC_BIT);
    if (plan_.buffers[id] != 0) useBuffer(id, VK_BUFFER_USAGE_TRANSFER_DST_BIT);
  }
}

}  // namespace refrast
