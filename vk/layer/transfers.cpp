#include "vk/layer/transfers.h"

#include "refrast/format/format.h"
#include "refrast/state/scene_queries.h"

namespace refrast::capture {
namespace {

VkExtent3D extentBetween(const VkOffset3D (&corners)[2]) {
  return {static_cast<uint32_t>(std::abs(corners[1].x - corners[0].x)),
          static_cast<uint32_t>(std::abs(corners[1].y - corners[0].y)),
          static_cast<uint32_t>(std::abs(corners[1].z - corners[0].z))};
}

// A scene's regions have no VK_REMAINING_ARRAY_LAYERS.
VkImageSubresourceLayers withLayerCount(const TrackedImage& image,
                                        VkImageSubresourceLayers layers) {
  if (layers.layerCount == VK_REMAINING_ARRAY_LAYERS)
    layers.layerCount = image.description.arrayLayers - layers.baseArrayLayer;
  return layers;
}

template <class Region>
Region withLayerCounts(const ImagePtr& source, const ImagePtr& target, Region region) {
  requireUsable(source.get(), "image");
  requireUsable(target.get(), "image");
  region.srcSubresource = withLayerCount(*source, region.srcSubresource);
  region.dstSubresource = withLayerCount(*target, region.dstSubresource);
  return region;
}

struct TransferWriter {
  ImageUses& images;
  BufferUses& buffers;

  Id read(const ImagePtr& image, const VkImageSubresourceLayers& layers) const {
    return images.use(image, rangeOf(layers), Access::read);
  }

  Id write(const ImagePtr& image, const VkImageSubresourceLayers& layers, VkExtent3D extent) const {
    const VkExtent3D level = levelExtent(image->description, layers.mipLevel);
    const bool whole =
        extent.width == level.width && extent.height == level.height && extent.depth == level.depth;
    return images.use(image, rangeOf(layers), whole ? Access::overwrite : Access::write);
  }

  Id read(const BoundBuffer& range) const { return buffers.use(range, Access::read, "source"); }
  Id write(const BoundBuffer& range) const {
    return buffers.use(range, Access::overwrite, "target");
  }

  Command operator()(const op::CopyBuffer& c) const {
    return cmd::CopyBuffer{read(c.source), write(c.target), {{0, 0, c.source.size}}};
  }

  Command operator()(const op::CopyImage& c) const {
    const VkImageCopy r = withLayerCounts(c.source, c.target, c.region);
    const Id source = read(c.source, r.srcSubresource);
    // Between compressed and plain formats, the extent counts the source's texels.
    const bool alike = formatInfo(c.source->description.format).isCompressed() ==
                       formatInfo(c.target->description.format).isCompressed();
    const Id target = write(c.target, r.dstSubresource, alike ? r.extent : VkExtent3D{});
    if (!c.resolves) return cmd::CopyImage{source, target, {r}};
    return cmd::ResolveImage{
        source, target, {{r.srcSubresource, r.srcOffset, r.dstSubresource, r.dstOffset, r.extent}}};
  }

  Command operator()(const op::BlitImage& c) const {
    const VkImageBlit r = withLayerCounts(c.source, c.target, c.region);
    return cmd::BlitImage{read(c.source, r.srcSubresource),
                          write(c.target, r.dstSubresource, extentBetween(r.dstOffsets)),
                          {r},
                          c.filter};
  }

  Command operator()(const op::CopyBufferAndImage& c) const {
    requireUsable(c.image.get(), "image");
    VkBufferImageCopy region = c.region;
    region.imageSubresource = withLayerCount(*c.image, region.imageSubresource);
    const BoundBuffer bytes = {c.buffer, region.bufferOffset, bufferBytes(*c.image, region)};
    region.bufferOffset = 0;
    if (c.toImage) {
      return cmd::CopyBufferToImage{
          read(bytes), write(c.image, region.imageSubresource, region.imageExtent), {region}};
    }
    return cmd::CopyImageToBuffer{read(c.image, region.imageSubresource), write(bytes), {region}};
  }

  Command operator()(const op::ClearImage& c) const {
    return cmd::ClearImage{images.use(c.image, c.range, Access::overwrite), c.value, {c.range}};
  }

  Command operator()(const op::FillBuffer& c) const {
    return cmd::FillBuffer{write(c.target), 0, c.target.reach() / 4 * 4, c.data};
  }

  Command operator()(const op::UpdateBuffer& c) const {
    return cmd::UpdateBuffer{write(c.target), 0, c.data};
  }
};

}  // namespace

VkImageSubresourceRange rangeOf(const VkImageSubresourceLayers& layers) {
  return {layers.aspectMask, layers.mipLevel, 1, layers.baseArrayLayer, layers.layerCount};
}

// Vulkan spec, copies-buffers-images-addressing: one past the last byte of the region.
VkDeviceSize bufferBytes(const TrackedImage& image, const VkBufferImageCopy& region) {
  const FormatInfo& format =
      aspectInfo(image.description.format, region.imageSubresource.aspectMask);
  const auto blocks = [&](VkDeviceSize texels) {
    return (texels + format.blockSize() - 1) / format.blockSize();
  };
  const VkExtent3D& extent = region.imageExtent;
  const VkDeviceSize row = blocks(std::max(region.bufferRowLength, extent.width));
  const VkDeviceSize rows = blocks(std::max(region.bufferImageHeight, extent.height));
  const VkDeviceSize slices =
      VkDeviceSize{extent.depth} * withLayerCount(image, region.imageSubresource).layerCount;
  return (((slices - 1) * rows + blocks(extent.height) - 1) * row + blocks(extent.width)) *
         format.texelBytes;
}

Command sceneCommand(const Transfer& transfer, ImageUses& images, BufferUses& buffers) {
  return std::visit(TransferWriter{images, buffers}, transfer);
}

}  // namespace refrast::capture
