#include "refrast/state/scene_queries.h"
#include "refrast/validation/checks.h"

namespace refrast::validation {
namespace {

constexpr const char* validDescriptor = "vkCmdDraw-None-08114";

bool isArrayed(VkImageViewType type) { return type >= VK_IMAGE_VIEW_TYPE_1D_ARRAY; }

void checkViewShape(const Image& image, const ImageView& view, VkImageViewType type) {
  require(view.viewType == VK_IMAGE_VIEW_TYPE_MAX_ENUM || view.viewType == type,
          "vkCmdDraw-viewType-07752", "viewType is {}, but the shader declares {}",
          shortEnumName(view.viewType), shortEnumName(type));
  const VkImageType needed = type == VK_IMAGE_VIEW_TYPE_1D || type == VK_IMAGE_VIEW_TYPE_1D_ARRAY
                                 ? VK_IMAGE_TYPE_1D
                             : type == VK_IMAGE_VIEW_TYPE_3D ? VK_IMAGE_TYPE_3D
                                                             : VK_IMAGE_TYPE_2D;
  require(image.imageType == needed, "VkImageViewCreateInfo-subResourceRange-01021",
          "the shader declares a {} view, but the imageType of '{}' is {}", shortEnumName(type),
          image.name, shortEnumName(image.imageType));
  const uint32_t layers = view.subresourceRange.layerCount;
  if (type == VK_IMAGE_VIEW_TYPE_CUBE || type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY) {
    require(image.extent.width == image.extent.height, "VkImageCreateInfo-flags-08865",
            "the extent of cube image '{}' must be square", image.name);
    require(isArrayed(type) ? layers % 6 == 0 : layers == 6,
            isArrayed(type) ? "VkImageViewCreateInfo-viewType-02961"
                            : "VkImageViewCreateInfo-viewType-02960",
            "a cube has 6 layers, but the layerCount of the view of '{}' is {}", image.name,
            layers);
  } else {
    require(isArrayed(type) || layers == 1, "VkImageViewCreateInfo-imageViewType-04973",
            "the shader declares a {} view, so its layerCount must be 1, not {}",
            shortEnumName(type), layers);
  }
}

void checkTexelType(const DescriptorInfo& wanted, const FormatInfo& format) {
  require(scalarType(format) == wanted.sampledType, "vkCmdDraw-format-07753",
          "the shader takes {} texels, but the format is {}", typeName(wanted.sampledType),
          shortEnumName(format.format));
}

void checkImageType(const Scene& scene, const DescriptorInfo& wanted, const ImageView& view) {
  const Image& image = scene.images[view.image];
  require(wanted.multisampled == (image.samples > 1),
          wanted.multisampled ? "RuntimeSpirv-samples-08726" : "RuntimeSpirv-samples-08725",
          "the shader takes a {} image, but '{}' has samples = {}",
          wanted.multisampled ? "multisampled" : "single-sample", image.name,
          static_cast<uint32_t>(image.samples));
  checkTexelType(wanted, aspectInfo(view.format, view.subresourceRange.aspectMask));
}

void checkSamplerUse(const Sampler& sampler, const DescriptorInfo& wanted, const ImageView& view) {
  const VkSamplerCreateInfo& info = sampler.info;
  const bool integer = wanted.sampledType != ScalarType::floating;
  require(!integer || (info.magFilter == VK_FILTER_NEAREST && info.minFilter == VK_FILTER_NEAREST),
          "vkCmdDraw-magFilter-04553",
          "sampler '{}': magFilter and minFilter must be NEAREST for integers", sampler.name);
  require(!integer || info.mipmapMode == VK_SAMPLER_MIPMAP_MODE_NEAREST,
          "vkCmdDraw-mipmapMode-04770", "sampler '{}': mipmapMode must be NEAREST for integers",
          sampler.name);
  require(!info.unnormalizedCoordinates ||
              (wanted.viewType <= VK_IMAGE_VIEW_TYPE_2D && view.subresourceRange.levelCount == 1),
          "vkCmdDraw-None-08609",
          "sampler '{}': unnormalizedCoordinates needs a 1D or 2D view of one level", sampler.name);
}

bool sharesTexels(const ImageView& view, const Attachment& attachment, uint32_t layerCount) {
  const VkImageSubresourceRange& read = view.subresourceRange;
  const VkImageSubresourceRange& target = attachment.view.subresourceRange;
  return attachment.view.image == view.image &&
         overlaps(read.baseMipLevel, read.levelCount, target.baseMipLevel, 1) &&
         overlaps(read.baseArrayLayer, read.layerCount, target.baseArrayLayer, layerCount);
}

bool writesStencil(const GraphicsState& state) {
  const auto writes = [](const VkStencilOpState& face) {
    return face.writeMask != 0 &&
           (face.failOp | face.passOp | face.depthFailOp) != VK_STENCIL_OP_KEEP;
  };
  return state.stencilTestEnable && (writes(state.front) || writes(state.back));
}

// renderpass-feedbackloop. A depth or stencil attachment that is only read may be sampled.
void checkFeedback(const Scene& scene, const Pass& pass, const GraphicsState& state,
                   const ImageView& view) {
  const VkImageAspectFlags aspect = view.subresourceRange.aspectMask;
  for (const Attachment* attachment : outputAttachments(pass)) {
    const bool loaded = attachment->loadOp != VK_ATTACHMENT_LOAD_OP_CLEAR;
    const char* vuid = "vkCmdDraw-None-12338";
    bool harmless = !sharesTexels(view, *attachment, pass.layerCount);
    if (attachment == &pass.depthAttachment) {
      vuid = "vkCmdDraw-None-12339";
      harmless |= aspect != VK_IMAGE_ASPECT_DEPTH_BIT ||
                  (loaded && !(state.depthTestEnable && state.depthWriteEnable));
    } else if (attachment == &pass.stencilAttachment) {
      vuid = "vkCmdDraw-None-12340";
      harmless |= aspect != VK_IMAGE_ASPECT_STENCIL_BIT || (loaded && !writesStencil(state));
    }
    require(harmless, vuid,
            "image '{}' is also an attachment that this pass writes; read it in a later pass",
            scene.images[view.image].name);
  }
}

void checkImageDescriptor(const Scene& scene, const Pass& pass, const GraphicsState* state,
                          const DescriptorInfo& wanted, const cmd::BindDescriptor& bound) {
  require(bound.view.image != noId, validDescriptor, "bindDescriptor must give an image");
  const ImageView view = resolveView(scene, bound.view);
  checkViewShape(scene.images[view.image], view, wanted.viewType);
  checkImageType(scene, wanted, view);
  require(!wanted.depthCompare || view.subresourceRange.aspectMask == VK_IMAGE_ASPECT_DEPTH_BIT,
          "vkCmdDraw-None-06479", "a depth comparison needs the depth aspect of a depth image");
  if (wanted.type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER) {
    require(bound.sampler != noId, validDescriptor, "bindDescriptor must give a sampler");
    checkSamplerUse(scene.samplers[bound.sampler], wanted, view);
  }
  if (wanted.type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE && formatInfo(view.format).isCompressed()) {
    failUnsupported("a compressed storage image");
  }
  if (state != nullptr) checkFeedback(scene, pass, *state, view);
}

void checkDescriptor(const Scene& scene, const Pass& pass, const GraphicsState* state,
                     const DescriptorInfo& wanted, const cmd::BindDescriptor& bound) {
  switch (wanted.type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
      return require(bound.sampler != noId, validDescriptor, "bindDescriptor must give a sampler");
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
      return checkImageDescriptor(scene, pass, state, wanted, bound);
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
      require(bound.buffer != noId && bound.format != VK_FORMAT_UNDEFINED, validDescriptor,
              "bindDescriptor must give a buffer and its format");
      return checkTexelType(wanted, formatInfo(bound.format));
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
      return require(bound.buffer != noId, validDescriptor, "bindDescriptor must give a buffer");
    default: failUnsupported("{}", enumName(wanted.type));
  }
}

void checkInputAttachment(const Scene& scene, const Pass& pass, const DescriptorInfo& wanted,
                          uint32_t element) {
  const uint64_t index = uint64_t{wanted.inputAttachmentIndex} + element;
  require(index < pass.inputAttachments.size() && pass.inputAttachments[index].used(),
          "vkCmdDraw-OpTypeImage-07468", "the subpass has no entry {} in inputAttachments", index);
  ImageView view = pass.inputAttachments[index].view;
  // The shader's type chooses between the aspects of a depth and stencil image.
  if (wanted.sampledType == ScalarType::unsignedInt && view.subresourceRange.aspectMask == 0 &&
      formatInfo(scene.images[view.image].format).hasStencil) {
    view.subresourceRange.aspectMask = VK_IMAGE_ASPECT_STENCIL_BIT;
  }
  checkImageType(scene, wanted, resolveView(scene, view));
}

void checkBinding(const Scene& scene, const Pass& pass, const GraphicsState* state,
                  const DescriptorInfo& wanted, const Descriptors& descriptors) {
  requireLimit(wanted.set, limits::descriptorSets - 1, "set");
  for (uint32_t element = 0; element < wanted.count || wanted.count == 0; ++element) {
    if (wanted.type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT) {
      checkInputAttachment(scene, pass, wanted, element);
      continue;
    }
    const auto found = descriptors.find({wanted.set, wanted.binding, element});
    if (found == descriptors.end() && wanted.count == 0 && element > 0) return;
    require(found != descriptors.end(), validDescriptor, "no bindDescriptor has bound {}",
            wanted.count == 1 ? "it" : fmt::format("its arrayElement {}", element));
    checkDescriptor(scene, pass, state, wanted, found->second);
  }
}

void checkBufferRange(const Buffer& buffer, const cmd::BindDescriptor& command) {
  const uint64_t size = buffer.contents.size();
  require(command.offset < size && command.dynamicOffset < size - command.offset,
          "VkDescriptorBufferInfo-offset-00340", "offset is past the {} bytes of buffer '{}'", size,
          buffer.name);
  require(command.range > 0, "VkDescriptorBufferInfo-range-00341", "range is 0");
  require(command.range == VK_WHOLE_SIZE ||
              fits(command.offset + command.dynamicOffset, command.range, size),
          "VkDescriptorBufferInfo-range-00342", "offset and range pass the {} bytes of buffer '{}'",
          size, buffer.name);
  if (command.format == VK_FORMAT_UNDEFINED) return;
  const FormatInfo& format = formatInfo(command.format);
  require(format.isColor() && !format.isCompressed(), "VkBufferViewCreateInfo-format-08778",
          "format {} is no texel buffer format", shortEnumName(command.format));
  require(command.range == VK_WHOLE_SIZE || command.range % format.texelBytes == 0,
          "VkBufferViewCreateInfo-range-00929", "range must be a multiple of the texel size");
}

}  // namespace

void checkBindDescriptor(const Scene& scene, const cmd::BindDescriptor& command) {
  requireLimit(command.set, limits::descriptorSets - 1, "set");
  if (command.buffer != noId) {
    checkBufferRange(requireObject(scene.buffers, command.buffer, "buffer"), command);
  }
  if (command.sampler != noId) requireObject(scene.samplers, command.sampler, "sampler");
  if (command.view.image == noId) return;
  const VkImageAspectFlags aspects =
      checkView(scene, command.view, false).subresourceRange.aspectMask;
  require((aspects & (aspects - 1)) == 0, "VkDescriptorImageInfo-imageView-01976",
          "aspectMask must be either DEPTH or STENCIL");
}

void checkDescriptors(const Scene& scene, const Pass& pass, const Reflections& shaders,
                      const GraphicsState* state, const Descriptors& descriptors) {
  for (const auto& shader : shaders) {
    for (const DescriptorInfo& wanted : shader->descriptors) {
      if (!wanted.used) continue;
      try {
        checkBinding(scene, pass, state, wanted, descriptors);
      } catch (const Error& error) {
        throw Error(error.kind(),
                    fmt::format("the {} shader's descriptor '{}' (set {}, binding {}): {}",
                                shortEnumName(shader->stage), wanted.name, wanted.set,
                                wanted.binding, error.cause()));
      }
    }
  }
}

}  // namespace refrast::validation
