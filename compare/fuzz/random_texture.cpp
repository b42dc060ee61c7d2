#include <fmt/core.h>

#include <bit>

#include "compare/fuzz/parts.h"
#include "refrast/format/codec.h"
#include "refrast/format/image_layout.h"

namespace refrast::fuzz {
namespace {

struct Shape {
  VkImageViewType viewType;
  const char* sampler;     // The end of its GLSL type.
  const char* coordinate;  // They reach past the edges.
};

constexpr Shape flat = {VK_IMAGE_VIEW_TYPE_2D, "2D", "tint.xy * 3 - 1"};
constexpr std::array otherShapes = {
    Shape{VK_IMAGE_VIEW_TYPE_1D, "1D", "tint.x * 3 - 1"},
    Shape{VK_IMAGE_VIEW_TYPE_3D, "3D", "tint.xyz * 2 - 0.5"},
    Shape{VK_IMAGE_VIEW_TYPE_CUBE, "Cube", "tint.xyz - 0.45"},
    Shape{VK_IMAGE_VIEW_TYPE_2D_ARRAY, "2DArray", "tint.xyz * 3 - 1"},
};

Image randomImage(Dice& dice, const Shape& shape) {
  const bool plain = shape.viewType == VK_IMAGE_VIEW_TYPE_2D;
  const auto fits = [&](const FormatInfo& each) {
    return each.componentCount > 0 && (plain || (each.isColor() && !each.isCompressed())) &&
           (!each.isCompressed() || dice.has("textureCompressionBC"));
  };
  Image image = {.format = VK_FORMAT_R8G8B8A8_UNORM};
  if (dice.percent(dice.varies(Topic::formats) ? 90 : 30)) {
    image.format =
        dice.format(VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_TRANSFER_DST_BIT, fits,
                    image.format);
  }
  const auto size = [&] { return dice.pick({1u, 2u, 3u, 4u, 4u, 5u, 8u, 8u, 16u}); };
  image.extent = {size(), size(), 1};
  if (shape.viewType == VK_IMAGE_VIEW_TYPE_1D) {
    image.imageType = VK_IMAGE_TYPE_1D;
    image.extent.height = 1;
  } else if (shape.viewType == VK_IMAGE_VIEW_TYPE_3D) {
    image.imageType = VK_IMAGE_TYPE_3D;
    image.extent.depth = dice.between(1, 4);
  } else if (shape.viewType == VK_IMAGE_VIEW_TYPE_CUBE) {
    image.extent.height = image.extent.width;
    image.arrayLayers = 6;
  } else if (!plain) {
    image.arrayLayers = dice.between(1, 3);
  }
  const uint32_t allLevels =
      std::bit_width(std::max({image.extent.width, image.extent.height, image.extent.depth}));
  if (dice.percent(60)) image.mipLevels = dice.percent(70) ? allLevels : 1 + dice.below(allLevels);
  const FormatInfo& format = formatInfo(image.format);
  image.contents.texels = randomTexels(dice, format, aspectSize(image) / format.texelBytes);
  return image;
}

Sampler randomSampler(Dice& dice, const FormatInfo& format) {
  Sampler sampler;
  VkSamplerCreateInfo& info = sampler.info;
  const bool linear =
      dice.supports(format.format, VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT);
  if (linear && !format.isInteger()) {
    info.magFilter = dice.upTo(VK_FILTER_LINEAR);
    info.minFilter = dice.percent(60) ? info.magFilter : dice.upTo(VK_FILTER_LINEAR);
    info.mipmapMode = dice.upTo(VK_SAMPLER_MIPMAP_MODE_LINEAR);
    info.anisotropyEnable = info.magFilter == VK_FILTER_LINEAR &&
                            info.minFilter == VK_FILTER_LINEAR &&
                            dice.sometimesWith("samplerAnisotropy", 15);
  }
  if (info.anisotropyEnable)
    info.maxAnisotropy =
        std::min(dice.pick({2.0f, 4.0f, 16.0f}), dice.limits().maxSamplerAnisotropy);
  for (VkSamplerAddressMode* mode : {&info.addressModeU, &info.addressModeV, &info.addressModeW}) {
    *mode = dice.upTo(dice.has("samplerMirrorClampToEdge")
                          ? VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE
                          : VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
  }
  info.borderColor = static_cast<VkBorderColor>(2 * dice.below(3) + format.isInteger());
  if (dice.percent(30)) info.mipLodBias = dice.number(-2, 2);
  if (dice.percent(20)) info.minLod = dice.number(0, 2);
  if (dice.percent(20)) info.maxLod = info.minLod + dice.number(0, 2);
  const bool reduces =
      dice.supports(format.format, VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_MINMAX_BIT);
  if (format.hasDepth && dice.percent(60)) {
    info.compareEnable = true;
    info.compareOp = dice.upTo(VK_COMPARE_OP_ALWAYS);
  } else if (reduces && dice.sometimesWith("samplerFilterMinmax", 10)) {
    sampler.reductionMode =
        dice.pick({VK_SAMPLER_REDUCTION_MODE_MIN, VK_SAMPLER_REDUCTION_MODE_MAX});
  }
  return sampler;
}

std::string randomLookup(Dice& dice, const Shape& shape, bool compares) {
  if (compares) {
    return dice.pick({"texture(map, tint.xyz)", "textureLod(map, tint.xyz, 0)",
                      "textureGather(map, tint.xy, tint.z)"});
  }
  if (shape.viewType == VK_IMAGE_VIEW_TYPE_2D && dice.percent(35)) {
    return dice.pick({"textureOffset(map, tint.xy, ivec2(-3, 2))",
                      "textureGather(map, tint.xy * 3 - 1, 1)",
                      "textureProj(map, vec3(tint.xy, 2 + tint.z))",
                      "textureGrad(map, tint.xy, vec2(tint.z, 0), vec2(0, tint.w))",
                      "texelFetch(map, ivec2(gl_FragCoord.xy) % textureSize(map, 0), 0)"});
  }
  const char* form = dice.pick({"texture(map, {})", "texture(map, {})", "texture(map, {}, 1.5)",
                                "textureLod(map, {}, 4 * tint.w - 1)"});
  return fmt::format(fmt::runtime(form), shape.coordinate);
}

VkImageBlit randomBlit(Dice& dice, const Image& source, const Image& target) {
  const auto corners = [&](const Image& image, VkOffset3D* offsets) {
    const VkRect2D rect = randomRect(dice, {{0, 0}, {image.extent.width, image.extent.height}});
    offsets[0] = {rect.offset.x, rect.offset.y, 0};
    offsets[1] = {rect.offset.x + static_cast<int32_t>(rect.extent.width),
                  rect.offset.y + static_cast<int32_t>(rect.extent.height), 1};
    if (dice.percent(20)) std::swap(offsets[0].x, offsets[1].x);
    if (dice.percent(20)) std::swap(offsets[0].y, offsets[1].y);
  };
  constexpr VkImageSubresourceLayers color = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
  VkImageBlit blit = {.srcSubresource = color, .dstSubresource = color};
  corners(source, blit.srcOffsets);
  corners(target, blit.dstOffsets);
  return blit;
}

}  // namespace

Bytes randomTexels(Dice& dice, const FormatInfo& format, size_t count) {
  Bytes bytes(count * format.texelBytes);
  if (format.isCompressed() || !(format.isFloat() || format.hasDepth)) {
    for (uint8_t& byte : bytes)
      byte = dice.percent(15) ? dice.pick<uint8_t>({0, 0x80, 0xFF}) : dice.below(256);
    return bytes;
  }
  const auto value = [&] {
    return !format.hasDepth && dice.percent(6) ? dice.number(-1, 2) : dice.unit();
  };
  for (size_t i = 0; i < count; ++i) {
    encodeTexel(format, asTexel(Color{value(), value(), value(), value()}),
                &bytes[i * format.texelBytes]);
  }
  return bytes;
}

TextureUse addRandomTexture(Dice& dice, Scene& scene, Id rendered) {
  const Shape shape =
      rendered == noId && dice.percent(35) ? otherShapes[dice.below(otherShapes.size())] : flat;
  TextureUse use;
  ImageView& view = use.descriptor.view;
  view.image =
      rendered == noId ? addNamed(scene.images, "map", randomImage(dice, shape)) : rendered;
  const Image& image = scene.images[view.image];
  const FormatInfo& format = formatInfo(image.format);
  if (dice.percent(15)) view.subresourceRange.baseMipLevel = dice.below(image.mipLevels);
  const Sampler sampler = randomSampler(dice, format);
  const bool swizzles =
      !format.hasDepth && sampler.info.borderColor < VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK;
  if (swizzles && dice.percent(40)) {
    const auto swizzle = [&] { return dice.upTo(VK_COMPONENT_SWIZZLE_A); };
    view.components = {swizzle(), swizzle(), swizzle(), swizzle()};
  }
  use.descriptor.sampler = addNamed(scene.samplers, "sampler", sampler);

  const bool compares = sampler.info.compareEnable;
  const char* prefix = !format.isInteger() ? "" : format.kind() == NumericKind::uint ? "u" : "i";
  use.declaration = fmt::format("layout(binding = 0) uniform {}sampler{}{} map;\n", prefix,
                                shape.sampler, compares ? "Shadow" : "");
  use.expression = randomLookup(dice, shape, compares);
  if (compares) use.expression = fmt::format("vec4({})", use.expression);
  if (format.isInteger()) use.expression = fmt::format("vec4({} & 255) / 256", use.expression);
  return use;
}

void addRandomTransfer(Dice& dice, Scene& scene, Id source) {
  const Image from = scene.images[source];
  const FormatInfo& format = formatInfo(from.format);
  const bool blits = dice.supports(from.format, VK_FORMAT_FEATURE_BLIT_SRC_BIT) && dice.percent(75);
  const auto fits = [&](const FormatInfo& each) {
    if (!each.isColor() || each.isCompressed()) return false;
    if (!blits)
      return each.texelBytes == format.texelBytes &&
             each.components[0].bits == format.components[0].bits && !each.isFloat();
    return format.isInteger() || each.isInteger() ? each.kind() == format.kind() : true;
  };
  const VkFormatFeatureFlags2 features =
      VK_FORMAT_FEATURE_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_TRANSFER_DST_BIT |
      VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT | (blits ? VK_FORMAT_FEATURE_BLIT_DST_BIT : 0);
  const Id target =
      addNamed(scene.images, "copy",
               {.format = dice.format(features, fits, from.format), .extent = from.extent});
  const VkImageBlit blit = randomBlit(dice, from, scene.images[target]);
  Pass pass = {.kind = PassKind::outside};
  if (blits) {
    const bool linear =
        !format.isInteger() &&
        dice.supports(from.format, VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT);
    pass.commands.emplace_back(cmd::BlitImage{
        source, target, {blit}, linear ? dice.upTo(VK_FILTER_LINEAR) : VK_FILTER_NEAREST});
  } else {
    const VkRect2D rect = randomRect(dice, {{0, 0}, {from.extent.width, from.extent.height}});
    const VkImageCopy region = {blit.srcSubresource,
                                {rect.offset.x, rect.offset.y, 0},
                                blit.dstSubresource,
                                {},
                                {rect.extent.width, rect.extent.height, 1}};
    pass.commands.emplace_back(cmd::CopyImage{source, target, {region}});
  }
  scene.passes.push_back(pass);
}

}  // namespace refrast::fuzz
