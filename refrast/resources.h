// The objects of a Scene. Members carry Vulkan's names and meanings. `line` is the object's line
// in its scene file, or 0.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <string>
#include <vector>

namespace refrast {

using Bytes = std::vector<uint8_t>;

// An index into the Scene's list of that kind of object.
using Id = uint32_t;
inline constexpr Id noId = ~Id{0};

// Texels packed tightly, as vkCmdCopyImageToBuffer lays them out: mip levels in order, and in
// each level its layers (or slices) in order. A multisampled layer is one plane per sample.
struct ImageData {
  Bytes texels;   // The colour or depth aspect. 24-bit depth takes 4 bytes, the top one zero.
  Bytes stencil;  // The stencil aspect, one byte each.

  bool operator==(const ImageData&) const = default;
};

struct Image {
  std::string name;
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkExtent3D extent = {1, 1, 1};
  VkImageType imageType = VK_IMAGE_TYPE_2D;
  uint32_t mipLevels = 1;
  uint32_t arrayLayers = 1;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  ImageData contents;  // An empty aspect starts as zeros. Multisampled images take no contents.
  int line = 0;
};

// Usage and create flags of images and buffers follow from what the scene does with them.
struct Buffer {
  std::string name;
  Bytes contents;
  int line = 0;
};

struct Sampler {
  std::string name;
  VkSamplerCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                              .maxLod = VK_LOD_CLAMP_NONE};  // pNext stays null.
  VkSamplerReductionMode reductionMode = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
  VkClearColorValue customBorderColor = {};
  int line = 0;
};

struct Shader {
  enum class Language { binary, glsl, spirvAsm };

  std::string name;
  VkShaderStageFlagBits stage = VK_SHADER_STAGE_VERTEX_BIT;
  std::vector<uint32_t> spirv;
  // The text that `spirv` was made from, kept so that the scene can be written back.
  Language language = Language::binary;
  std::string source;
  int line = 0;
};

// Occlusion queries, reset when the scene starts.
struct QueryPool {
  std::string name;
  uint32_t queryCount = 1;
  int line = 0;
};

struct ImageView {
  Id image = noId;
  VkImageViewType viewType = VK_IMAGE_VIEW_TYPE_MAX_ENUM;  // MAX_ENUM: as its use demands.
  VkFormat format = VK_FORMAT_UNDEFINED;                   // UNDEFINED: the image's.
  VkComponentMapping components = {};
  // An aspectMask of 0 reads the colour aspect, else depth, else stencil.
  // An attachment uses baseMipLevel alone, and the pass's layerCount.
  VkImageSubresourceRange subresourceRange = {0, 0, VK_REMAINING_MIP_LEVELS, 0,
                                              VK_REMAINING_ARRAY_LAYERS};
};

}  // namespace refrast
