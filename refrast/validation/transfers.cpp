#include <cstdlib>

#include "refrast/state/scene_queries.h"
#include "refrast/validation/checks.h"

namespace refrast::validation {
namespace {

// One side of a transfer: its member's name and the VUIDs of the rules that every side has.
struct Side {
  const char *member, *aspect, *level, *layers, *bounds;
};

constexpr Side copySource = {
    "srcImage", "vkCmdCopyImage-aspectMask-00142", "vkCmdCopyImage-srcSubresource-07967",
    "vkCmdCopyImage-srcSubresource-07968", "vkCmdCopyImage-srcOffset-00144"};
constexpr Side copyTarget = {
    "dstImage", "vkCmdCopyImage-aspectMask-00143", "vkCmdCopyImage-dstSubresource-07967",
    "vkCmdCopyImage-dstSubresource-07968", "vkCmdCopyImage-dstOffset-00150"};
constexpr Side blitSource = {
    "srcImage", "vkCmdBlitImage-aspectMask-00241", "vkCmdBlitImage-srcSubresource-01705",
    "vkCmdBlitImage-srcSubresource-01707", "vkCmdBlitImage-srcOffset-00243"};
constexpr Side blitTarget = {
    "dstImage", "vkCmdBlitImage-aspectMask-00242", "vkCmdBlitImage-dstSubresource-01706",
    "vkCmdBlitImage-dstSubresource-01708", "vkCmdBlitImage-dstOffset-00248"};
constexpr Side resolveSource = {
    "srcImage", "VkImageResolve-aspectMask-10981", "vkCmdResolveImage-srcSubresource-01709",
    "vkCmdResolveImage-srcSubresource-01711", "vkCmdResolveImage-srcOffset-00269"};
constexpr Side resolveTarget = {
    "dstImage", "VkImageResolve-aspectMask-10981", "vkCmdResolveImage-dstSubresource-01710",
    "vkCmdResolveImage-dstSubresource-01712", "vkCmdResolveImage-dstOffset-00274"};
constexpr Side uploadTarget = {"dstImage", "vkCmdCopyBufferToImage-imageSubresource-09105",
                               "vkCmdCopyBufferToImage-imageSubresource-07967",
                               "vkCmdCopyBufferToImage-imageSubresource-07968",
                               "vkCmdCopyBufferToImage-imageSubresource-07971"};
constexpr Side downloadSource = {"srcImage", "vkCmdCopyImageToBuffer-imageSubresource-09105",
                                 "vkCmdCopyImageToBuffer-imageSubresource-07967",
                                 "vkCmdCopyImageToBuffer-imageSubresource-07968",
                                 "vkCmdCopyImageToBuffer-imageSubresource-07971"};

struct Box {
  const Image* image;
  VkImageSubresourceLayers layers;
  VkOffset3D offset;
  VkExtent3D extent;
};

uint32_t blocks(uint32_t texels, uint32_t blockSize) {
  return (uint64_t{texels} + blockSize - 1) / blockSize;
}

void checkBox(const Side& side, const Box& box) {
  const Image& image = *box.image;
  const VkImageSubresourceLayers& layers = box.layers;
  require(layers.aspectMask != 0 && (layers.aspectMask & ~formatInfo(image.format).aspects()) == 0,
          side.aspect, "regions: aspectMask must name aspects of {} '{}'", side.member, image.name);
  require(layers.mipLevel < image.mipLevels, side.level, "regions: {} '{}' has no mipLevel {}",
          side.member, image.name, layers.mipLevel);
  require(
      layers.layerCount > 0 && fits(layers.baseArrayLayer, layers.layerCount, image.arrayLayers),
      side.layers, "regions: baseArrayLayer and layerCount must pick layers of {} '{}'",
      side.member, image.name);
  const VkExtent3D size = levelExtent(image, layers.mipLevel);
  require(fits(box.offset.x, box.extent.width, size.width) &&
              fits(box.offset.y, box.extent.height, size.height) &&
              fits(box.offset.z, box.extent.depth, size.depth),
          side.bounds, "regions: offset and extent leave the {}x{}x{} texels of {} '{}'",
          size.width, size.height, size.depth, side.member, image.name);
}

// For copies, which move whole blocks of texels.
void checkCopyBox(const Side& side, const Box& box) {
  checkBox(side, box);
  require(box.extent.width > 0 && box.extent.height > 0 && box.extent.depth > 0,
          "VkImageCopy-extent-06668", "regions: extent is empty");
  const uint32_t block = formatInfo(box.image->format).blockSize();
  const VkExtent3D size = levelExtent(*box.image, box.layers.mipLevel);
  const auto aligned = [&](uint32_t offset, uint32_t extent, uint32_t total) {
    return offset % block == 0 && (extent % block == 0 || offset + extent == total);
  };
  require(aligned(box.offset.x, box.extent.width, size.width) &&
              aligned(box.offset.y, box.extent.height, size.height),
          "vkCmdCopyImage-pRegions-07278",
          "regions: offset and extent must be whole blocks of {} '{}'", side.member,
          box.image->name);
}

void requireApart(const Box& a, const Box& b, const char* vuid) {
  require(a.image != b.image || a.layers.mipLevel != b.layers.mipLevel ||
              !overlaps(a.layers.baseArrayLayer, a.layers.layerCount, b.layers.baseArrayLayer,
                        b.layers.layerCount) ||
              !overlaps(a.offset.x, a.extent.width, b.offset.x, b.extent.width) ||
              !overlaps(a.offset.y, a.extent.height, b.offset.y, b.extent.height) ||
              !overlaps(a.offset.z, a.extent.depth, b.offset.z, b.extent.depth),
          vuid, "regions: the source and the destination overlap");
}

void requireSameLayers(const Box& a, const Box& b, const char* vuid) {
  require(a.layers.aspectMask == b.layers.aspectMask && a.layers.layerCount == b.layers.layerCount,
          vuid, "regions: srcSubresource and dstSubresource differ in aspectMask or layerCount");
}

// The destination of a copy between a 3D image and layers, or between block sizes.
Box copyDestination(const Box& source, const Image& image, const VkImageCopy& region) {
  Box box = {&image, region.dstSubresource, region.dstOffset, region.extent};
  if (image.imageType != VK_IMAGE_TYPE_3D) box.extent.depth = 1;
  const uint32_t from = formatInfo(source.image->format).blockSize();
  const uint32_t to = formatInfo(image.format).blockSize();
  if (from == to) return box;
  const VkExtent3D size = levelExtent(image, box.layers.mipLevel);
  const auto scale = [&](uint32_t extent, uint32_t offset, uint32_t total) {
    const uint32_t scaled = blocks(extent, from) * to;
    return offset + scaled == blocks(total, to) * to ? total - offset : scaled;
  };
  box.extent.width = scale(box.extent.width, box.offset.x, size.width);
  box.extent.height = scale(box.extent.height, box.offset.y, size.height);
  return box;
}

void checkCopyImage(const Scene& scene, const cmd::CopyImage& command) {
  const Image& from = requireObject(scene.images, command.srcImage, "srcImage");
  const Image& to = requireObject(scene.images, command.dstImage, "dstImage");
  const FormatInfo &a = formatInfo(from.format), &b = formatInfo(to.format);
  require(from.format == to.format || (a.isColor() && b.isColor() && a.texelBytes == b.texelBytes),
          "vkCmdCopyImage-srcImage-01548",
          "srcImage and dstImage differ in the size of their format");
  require(from.samples == to.samples, "vkCmdCopyImage-srcImage-00136",
          "srcImage and dstImage differ in samples");
  for (const VkImageCopy& region : command.regions) {
    Box source = {&from, region.srcSubresource, region.srcOffset, region.extent};
    if (from.imageType != VK_IMAGE_TYPE_3D && to.imageType == VK_IMAGE_TYPE_3D)
      source.extent.depth = 1;
    checkCopyBox(copySource, source);
    const Box target = copyDestination(source, to, region);
    checkCopyBox(copyTarget, target);
    require(source.layers.aspectMask == target.layers.aspectMask &&
                source.extent.depth * source.layers.layerCount ==
                    target.extent.depth * target.layers.layerCount,
            "vkCmdCopyImage-srcImage-08793",
            "regions: the source and the destination differ in aspectMask or in layers");
    requireApart(source, target, "vkCmdCopyImage-pRegions-00124");
  }
}

Box blitBox(const Image& image, const VkImageSubresourceLayers& layers, const VkOffset3D* corners) {
  const VkOffset3D &a = corners[0], &b = corners[1];
  const auto span = [](int64_t from, int64_t to) {
    return static_cast<uint32_t>(std::abs(to - from));
  };
  return {&image,
          layers,
          {std::min(a.x, b.x), std::min(a.y, b.y), std::min(a.z, b.z)},
          {span(a.x, b.x), span(a.y, b.y), span(a.z, b.z)}};
}

void checkBlit(const Scene& scene, const cmd::BlitImage& command) {
  const Image& from = requireObject(scene.images, command.srcImage, "srcImage");
  const Image& to = requireObject(scene.images, command.dstImage, "dstImage");
  const FormatInfo &a = formatInfo(from.format), &b = formatInfo(to.format);
  requireEnum(command.filter, "vkCmdBlitImage", "filter");
  require(from.samples == 1, "vkCmdBlitImage-srcImage-00233", "srcImage must have samples = 1");
  require(to.samples == 1, "vkCmdBlitImage-dstImage-00234", "dstImage must have samples = 1");
  require(!b.isCompressed(), "vkCmdBlitImage-dstImage-02000", "dstImage cannot be compressed");
  require((a.isColor() && b.isColor()) || from.format == to.format, "vkCmdBlitImage-srcImage-00231",
          "srcImage and dstImage must have the same depth or stencil format");
  require(scalarType(a) == scalarType(b), "vkCmdBlitImage-srcImage-00229",
          "srcImage holds {} values but dstImage {}", typeName(scalarType(a)),
          typeName(scalarType(b)));
  require(command.filter == VK_FILTER_NEAREST || (a.isColor() && !a.isInteger()),
          a.isColor() ? "vkCmdBlitImage-filter-02001" : "vkCmdBlitImage-srcImage-00232",
          "filter must be NEAREST for format {}", shortEnumName(from.format));
  for (const VkImageBlit& region : command.regions) {
    const Box source = blitBox(from, region.srcSubresource, region.srcOffsets);
    const Box target = blitBox(to, region.dstSubresource, region.dstOffsets);
    checkBox(blitSource, source);
    checkBox(blitTarget, target);
    require(
        (from.imageType == VK_IMAGE_TYPE_3D || source.extent.depth == 1) &&
            (to.imageType == VK_IMAGE_TYPE_3D || target.extent.depth == 1),
        "vkCmdBlitImage-srcImage-00247",
        "regions: the z of srcOffsets and dstOffsets must run from 0 to 1 unless the image is 3D");
    requireSameLayers(source, target, "VkImageBlit-aspectMask-00238");
    requireApart(source, target, "vkCmdBlitImage-pRegions-00217");
  }
}

void checkResolveImage(const Scene& scene, const cmd::ResolveImage& command) {
  const Image& from = requireObject(scene.images, command.srcImage, "srcImage");
  const Image& to = requireObject(scene.images, command.dstImage, "dstImage");
  require(from.samples > 1, "vkCmdResolveImage-srcImage-00257", "srcImage must be multisampled");
  require(to.samples == 1, "vkCmdResolveImage-dstImage-00259", "dstImage must have samples = 1");
  require(from.format == to.format, "vkCmdResolveImage-srcImage-01386",
          "srcImage and dstImage differ in format");
  require(formatInfo(to.format).isColor(), "vkCmdResolveImage-dstImage-02003",
          "dstImage must be a colour image; resolve depth and stencil in a pass");
  for (const VkImageResolve& region : command.regions) {
    const Box source = {&from, region.srcSubresource, region.srcOffset, region.extent};
    const Box target = {&to, region.dstSubresource, region.dstOffset, region.extent};
    checkBox(resolveSource, source);
    checkBox(resolveTarget, target);
    requireSameLayers(source, target, "VkImageResolve-layerCount-08803");
  }
}

// copies-buffers-images-addressing.
void checkBufferImageRegion(const Side& side, const Buffer& buffer, const Image& image,
                            const VkBufferImageCopy& region) {
  const VkExtent3D& extent = region.imageExtent;
  const VkImageAspectFlags aspect = region.imageSubresource.aspectMask;
  checkCopyBox(side, {&image, region.imageSubresource, region.imageOffset, extent});
  require((aspect & (aspect - 1)) == 0, "VkBufferImageCopy-aspectMask-09103",
          "regions: aspectMask must be a single aspect");
  const FormatInfo& format = aspectInfo(image.format, aspect);
  const uint32_t block = format.blockSize();
  const uint32_t row = region.bufferRowLength, rows = region.bufferImageHeight;
  require(row == 0 || (row >= extent.width && row % block == 0),
          "VkBufferImageCopy-bufferRowLength-09101",
          "regions: bufferRowLength must be 0, or whole blocks and at least the width");
  require(rows == 0 || (rows >= extent.height && rows % block == 0),
          "VkBufferImageCopy-bufferImageHeight-09102",
          "regions: bufferImageHeight must be 0, or whole blocks and at least the height");
  const uint32_t alignment = aspect == VK_IMAGE_ASPECT_COLOR_BIT ? format.texelBytes : 4;
  require(region.bufferOffset % alignment == 0, "vkCmdCopyBufferToImage-dstImage-07975",
          "regions: bufferOffset must be a multiple of {}", alignment);
  // In double, which is exact for any size that fits a buffer and cannot overflow.
  const double width = blocks(std::max(row, extent.width), block);
  const double height = blocks(std::max(rows, extent.height), block);
  const double slices = extent.depth * region.imageSubresource.layerCount;
  const double count = ((slices - 1) * height + blocks(extent.height, block) - 1) * width +
                       blocks(extent.width, block);
  require(region.bufferOffset + count * format.texelBytes <= buffer.contents.size(),
          &side == &uploadTarget ? "vkCmdCopyBufferToImage-pRegions-00171"
                                 : "vkCmdCopyImageToBuffer-pRegions-00183",
          "regions: the copy runs past the {} bytes of buffer '{}'", buffer.contents.size(),
          buffer.name);
}

void checkBufferImageCopy(const Scene& scene, const Side& side, Id bufferId, Id imageId,
                          const std::vector<VkBufferImageCopy>& regions) {
  const Buffer& buffer = requireObject(scene.buffers, bufferId, "the buffer");
  const Image& image = requireObject(scene.images, imageId, side.member);
  require(image.samples == 1, "vkCmdCopyBufferToImage-dstImage-07973", "{} must have samples = 1",
          side.member);
  for (const VkBufferImageCopy& region : regions)
    checkBufferImageRegion(side, buffer, image, region);
}

void checkCopyBuffer(const Scene& scene, const cmd::CopyBuffer& command) {
  const Buffer& from = requireObject(scene.buffers, command.srcBuffer, "srcBuffer");
  const Buffer& to = requireObject(scene.buffers, command.dstBuffer, "dstBuffer");
  for (const VkBufferCopy& region : command.regions) {
    require(region.size > 0, "VkBufferCopy-size-01988", "regions: size is 0");
    require(fits(region.srcOffset, region.size, from.contents.size()), "vkCmdCopyBuffer-size-00115",
            "regions: srcOffset and size run past the end of buffer '{}'", from.name);
    require(fits(region.dstOffset, region.size, to.contents.size()), "vkCmdCopyBuffer-size-00116",
            "regions: dstOffset and size run past the end of buffer '{}'", to.name);
    require(&from != &to || !overlaps(region.srcOffset, region.size, region.dstOffset, region.size),
            "vkCmdCopyBuffer-pRegions-00117", "regions: the source and the destination overlap");
  }
}

void checkClearImage(const Scene& scene, const cmd::ClearImage& command) {
  const Image& image = requireObject(scene.images, command.image, "image");
  require(!formatInfo(image.format).isCompressed(), "vkCmdClearColorImage-image-00007",
          "image '{}' is compressed", image.name);
  for (const VkImageSubresourceRange& range : command.ranges) {
    const ImageView view =
        checkView(scene, {.image = command.image, .subresourceRange = range}, false);
    if (view.subresourceRange.aspectMask & VK_IMAGE_ASPECT_DEPTH_BIT) {
      requireUnitDepth(command.value.depthStencil.depth, "depth",
                       "VkClearDepthStencilValue-depth-00022");
    }
  }
}

void checkFill(const Scene& scene, const cmd::FillBuffer& command) {
  const size_t size = requireObject(scene.buffers, command.dstBuffer, "dstBuffer").contents.size();
  require(command.dstOffset < size, "vkCmdFillBuffer-dstOffset-00024",
          "dstOffset is past the end of dstBuffer");
  require(command.dstOffset % 4 == 0, "vkCmdFillBuffer-dstOffset-00025",
          "dstOffset must be a multiple of 4");
  if (command.size == VK_WHOLE_SIZE) return;
  require(command.size > 0, "vkCmdFillBuffer-size-00026", "size is 0");
  require(fits(command.dstOffset, command.size, size), "vkCmdFillBuffer-size-00027",
          "size runs past the end of dstBuffer");
  require(command.size % 4 == 0, "vkCmdFillBuffer-size-00028", "size must be a multiple of 4");
}

}  // namespace

void checkTransfer(const Scene& scene, const Command& command) {
  if (const auto* c = command.as<cmd::ClearImage>()) checkClearImage(scene, *c);
  if (const auto* c = command.as<cmd::CopyBuffer>()) checkCopyBuffer(scene, *c);
  if (const auto* c = command.as<cmd::CopyImage>()) checkCopyImage(scene, *c);
  if (const auto* c = command.as<cmd::BlitImage>()) checkBlit(scene, *c);
  if (const auto* c = command.as<cmd::ResolveImage>()) checkResolveImage(scene, *c);
  if (const auto* c = command.as<cmd::FillBuffer>()) checkFill(scene, *c);
  if (const auto* c = command.as<cmd::CopyBufferToImage>()) {
    checkBufferImageCopy(scene, uploadTarget, c->srcBuffer, c->dstImage, c->regions);
  }
  if (const auto* c = command.as<cmd::CopyImageToBuffer>()) {
    checkBufferImageCopy(scene, downloadSource, c->dstBuffer, c->srcImage, c->regions);
  }
  if (const auto* c = command.as<cmd::UpdateBuffer>()) {
    const size_t size = requireObject(scene.buffers, c->dstBuffer, "dstBuffer").contents.size();
    require(fits(c->dstOffset, c->data.size(), size), "vkCmdUpdateBuffer-dataSize-00033",
            "dstOffset and data run past the end of dstBuffer");
  }
}

}  // namespace refrast::validation
