// Clears, copies, blits and resolves. An image that one of them writes is worked out texel by texel
// when it is asked, so that copying a rendered image does not replay all of its pixels.
#include "refrast/interval/transfers.h"

#include <functional>
#include <mutex>

#include "refrast/format/image_layout.h"
#include "refrast/interval/blit.h"
#include "refrast/interval/commands.h"
#include "refrast/interval/conversion.h"
#include "refrast/state/scene_queries.h"
#include "refrast/transfer/transfer.h"

namespace refrast {
namespace {

// A box in one level of an image. z counts layers, or the slices of a 3D image.
struct Region {
  VkImageAspectFlags aspects;
  uint32_t level;
  VkOffset3D start;
  VkExtent3D size;

  Region(const Image& image, const VkImageSubresourceLayers& layers, VkOffset3D offset,
         VkExtent3D extent)
      : aspects(layers.aspectMask), level(layers.mipLevel), start(offset), size(extent) {
    if (image.imageType == VK_IMAGE_TYPE_3D) return;
    start.z = static_cast<int32_t>(layers.baseArrayLayer);
    size.depth = std::min(layers.layerCount, image.arrayLayers - layers.baseArrayLayer);
  }

  // The place as an offset from the start, in x, y and layer; nothing when it is outside.
  std::optional<TexelPlace> relative(TexelPlace place) const {
    place.x -= start.x;
    place.y -= start.y;
    place.layer -= start.z;
    const bool inside = (place.aspect & aspects) && place.level == level && place.x < size.width &&
                        place.y < size.height && place.layer < size.depth;
    return inside ? std::optional(place) : std::nullopt;
  }

  TexelPlace absolute(const TexelPlace& offset) const {
    const bool sameAspect = offset.aspect & aspects;
    return {sameAspect ? offset.aspect : static_cast<VkImageAspectFlagBits>(aspects),
            level,
            offset.layer + start.z,
            offset.x + start.x,
            offset.y + start.y,
            offset.sample};
  }
};

// An image with one region replaced.
class PatchedImage final : public ImageContents {
 public:
  using Patch = std::function<TexelSet(const TexelPlace& offset)>;

  PatchedImage(std::shared_ptr<const ImageContents> before, const Region& region, Patch patch)
      : before_(std::move(before)), region_(region), patch_(std::move(patch)) {}

  TexelSet texel(const TexelPlace& place) const override {
    const std::optional<TexelPlace> offset = region_.relative(place);
    return offset ? patch_(*offset) : before_->texel(place);
  }

 private:
  std::shared_ptr<const ImageContents> before_;
  Region region_;
  Patch patch_;
};

// In a chain of mip levels each texel is asked for many times.
PatchedImage::Patch remembering(PatchedImage::Patch patch) {
  struct Known {
    std::mutex mutex;
    std::unordered_map<uint64_t, TexelSet> texels;
  };
  return [patch = std::move(patch), known = std::make_shared<Known>()](const TexelPlace& offset) {
    const uint64_t key = uint64_t{offset.aspect} << 60 | uint64_t{offset.layer} << 40 |
                         uint64_t{offset.y} << 20 | offset.x;
    std::unique_lock lock(known->mutex);
    if (const auto found = known->texels.find(key); found != known->texels.end())
      return found->second;
    lock.unlock();
    const TexelSet texel = patch(offset);
    lock.lock();
    known->texels.emplace(key, texel);
    return texel;
  };
}

// Vulkan spec, copies-buffers-images-addressing.
size_t bufferOffset(const VkBufferImageCopy& copy, const FormatInfo& format,
                    const TexelPlace& offset) {
  const size_t width = std::max(copy.bufferRowLength, copy.imageExtent.width);
  const size_t height = std::max(copy.bufferImageHeight, copy.imageExtent.height);
  return copy.bufferOffset +
         ((offset.layer * height + offset.y) * width + offset.x) * format.texelBytes;
}

class Transfers {
 public:
  Transfers(const Scene& scene, const SamplingLatitude& latitude, const Command& command,
            Memory& memory)
      : scene_(scene), latitude_(latitude), command_(command), memory_(memory) {}

  void run(const cmd::ClearImage& clear) {
    const Image& image = scene_.images[clear.image];
    for (const VkImageSubresourceRange& range : clear.ranges) {
      const uint32_t levels = std::min(range.levelCount, image.mipLevels - range.baseMipLevel);
      for (uint32_t level = range.baseMipLevel; level < range.baseMipLevel + levels; ++level) {
        const Region region(image,
                            {range.aspectMask, level, range.baseArrayLayer, range.layerCount}, {},
                            levelExtent(image, level));
        patch(clear.image, region,
              [format = image.format, value = clear.value](const TexelPlace& offset) {
                const bool stencil = offset.aspect == VK_IMAGE_ASPECT_STENCIL_BIT;
                const Texel words =
                    stencil ? Texel{value.depthStencil.stencil & 0xFF} : asTexel(value.color);
                return storeTexel(aspectInfo(format, offset.aspect), exactTexel(words));
              });
      }
    }
  }

  void run(const cmd::CopyBuffer& copy) {
    const std::shared_ptr<const BufferContents> source = memory_.buffers[copy.srcBuffer];
    BufferContents& target = change(copy.dstBuffer);
    for (const VkBufferCopy& region : copy.regions)
      target.copy(region.dstOffset, *source, region.srcOffset, region.size);
  }

  void run(const cmd::CopyImage& copy) {
    if (copiedExactly({copy.dstImage, copy.srcImage}, noId)) return;
    const VkFormat from = scene_.images[copy.srcImage].format,
                   to = scene_.images[copy.dstImage].format;
    if (formatInfo(from).isCompressed() || formatInfo(to).isCompressed())
      return loseImage(copy.dstImage);
    patchFromImage(copy, [from, to](const ImageContents& source, const TexelPlace& place) {
      return reinterpretTexel(aspectInfo(from, place.aspect), aspectInfo(to, place.aspect),
                              source.texel(place));
    });
  }

  void run(const cmd::ResolveImage& resolve) {
    const Image& image = scene_.images[resolve.srcImage];
    patchFromImage(resolve, [&image, under = latitude_.assumptions](const ImageContents& source,
                                                                    TexelPlace place) {
      std::vector<TexelSet> samples;
      for (place.sample = 0; place.sample < image.samples; ++place.sample)
        samples.push_back(source.texel(place));
      const FormatInfo& format = formatInfo(image.format);
      // bounds::resolveCommand. The average is there for the error of working out a mix.
      TexelSet any = format.isInteger()
                         ? samples[0]
                         : resolveSamples(format, VK_RESOLVE_MODE_AVERAGE_BIT, samples, under);
      for (const TexelSet& sample : samples) any = hullTexels(format, any, sample);
      return any;
    });
  }

  void run(const cmd::CopyBufferToImage& copy) {
    if (copiedExactly({copy.dstImage}, copy.srcBuffer)) return;
    const Image& image = scene_.images[copy.dstImage];
    if (formatInfo(image.format).isCompressed()) return loseImage(copy.dstImage);
    for (const VkBufferImageCopy& region : copy.regions) {
      patch(copy.dstImage, {image, region.imageSubresource, region.imageOffset, region.imageExtent},
            [&image, region, source = memory_.buffers[copy.srcBuffer]](const TexelPlace& offset) {
              const FormatInfo& format = aspectInfo(image.format, offset.aspect);
              return source->texel(format, bufferOffset(region, format, offset));
            });
    }
  }

  void run(const cmd::CopyImageToBuffer& copy) {
    const Image& image = scene_.images[copy.srcImage];
    if (formatInfo(image.format).isCompressed()) return copyBlocks(copy);
    BufferContents& target = change(copy.dstBuffer);
    for (const VkBufferImageCopy& each : copy.regions) {
      const Region region(image, each.imageSubresource, each.imageOffset, each.imageExtent);
      const FormatInfo& format = aspectInfo(image.format, region.aspects);
      TexelPlace offset;
      for (offset.layer = 0; offset.layer < region.size.depth; ++offset.layer) {
        for (offset.y = 0; offset.y < region.size.height; ++offset.y) {
          for (offset.x = 0; offset.x < region.size.width; ++offset.x) {
            copyTexel(copy.srcImage, region.absolute(offset), target,
                      bufferOffset(each, format, offset));
          }
        }
      }
    }
  }

  void run(const cmd::BlitImage& command) {
    const Image& image = scene_.images[command.dstImage];
    const std::shared_ptr<const ImageContents> source = memory_.images[command.srcImage];
    for (const VkImageBlit& each : command.regions) {
      const VkOffset3D &a = each.dstOffsets[0], &b = each.dstOffsets[1];
      const auto distance = [](int32_t from, int32_t to) {
        return static_cast<uint32_t>(std::abs(to - from));
      };
      const Region region(image, each.dstSubresource,
                          {std::min(a.x, b.x), std::min(a.y, b.y), std::min(a.z, b.z)},
                          {distance(a.x, b.x), distance(a.y, b.y), distance(a.z, b.z)});
      const auto blit = std::make_shared<const Blit>(scene_, latitude_, command, each, source);
      patch(command.dstImage, region, remembering([blit, region](const TexelPlace& offset) {
              return blit->texel(region.absolute(offset));
            }));
    }
  }

  void run(const cmd::FillBuffer& fill) {
    BufferContents& target = change(fill.dstBuffer);
    const size_t words = std::min<VkDeviceSize>(fill.size, target.size() - fill.dstOffset) / 4;
    for (size_t i = 0; i < words; ++i)
      target.setWord(fill.dstOffset + 4 * i, ValueSet::exact(fill.data));
  }

  void run(const cmd::UpdateBuffer& update) {
    change(update.dstBuffer).setBytes(update.dstOffset, update.data);
  }

  void run(const cmd::CopyQueryPoolResults& copy) {
    BufferContents& target = change(copy.dstBuffer);
    const size_t size = copy.flags & VK_QUERY_RESULT_64_BIT ? 8 : 4;
    const size_t values = copy.flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT ? 2 : 1;
    for (uint32_t i = 0; i < copy.queryCount; ++i) {
      target.forget(copy.dstOffset + i * copy.stride, size * values, causes::queryResult);
    }
  }

  // Runs the command if it is one of these.
  template <class... Commands>
  void runAnyOf() {
    ((command_.as<Commands>() ? run(*command_.as<Commands>()) : void()), ...);
  }

 private:
  void patch(Id image, const Region& region, PatchedImage::Patch texel) {
    memory_.images[image] =
        std::make_shared<PatchedImage>(memory_.images[image], region, std::move(texel));
  }

  template <class Copy, class Read>
  void patchFromImage(const Copy& copy, Read read) {
    const std::shared_ptr<const ImageContents> source = memory_.images[copy.srcImage];
    for (const auto& each : copy.regions) {
      const Region from(scene_.images[copy.srcImage], each.srcSubresource, each.srcOffset,
                        each.extent);
      patch(copy.dstImage,
            {scene_.images[copy.dstImage], each.dstSubresource, each.dstOffset, from.size},
            [source, from, read](const TexelPlace& offset) {
              return read(*source, from.absolute(offset));
            });
    }
  }

  void loseImage(Id image) { memory_.images[image] = unknownImage(causes::uncertainBits); }

  BufferContents& change(Id buffer) {
    const auto contents = std::make_shared<BufferContents>(*memory_.buffers[buffer]);
    memory_.buffers[buffer] = contents;
    return *contents;
  }

  // Runs the command as the renderer does, if these images and this buffer are exact.
  std::optional<Frame> runExactly(const std::vector<Id>& images, Id buffer) const {
    const BufferContents* contents = buffer == noId ? nullptr : memory_.buffers[buffer].get();
    if (contents && !contents->isExact(0, contents->size())) return std::nullopt;
    Frame frame = {std::vector<ImageData>(scene_.images.size()),
                   std::vector<Bytes>(scene_.buffers.size())};
    for (Id image : images) {
      if (!memory_.images[image]->exact()) return std::nullopt;
      frame.images[image] = *memory_.images[image]->exact();
    }
    if (contents) frame.buffers[buffer] = contents->bytes();
    runTransfer(command_, MemoryTable(scene_, frame));
    return frame;
  }

  // Into the first of the images.
  bool copiedExactly(const std::vector<Id>& images, Id buffer) {
    std::optional<Frame> frame = runExactly(images, buffer);
    const Id target = images[0];
    if (frame)
      memory_.images[target] = exactImage(scene_.images[target], std::move(frame->images[target]));
    return frame.has_value();
  }

  void copyBlocks(const cmd::CopyImageToBuffer& copy) {
    const std::optional<Frame> frame = runExactly({copy.srcImage}, copy.dstBuffer);
    BufferContents& target = change(copy.dstBuffer);
    if (frame) {
      target.setBytes(0, frame->buffers[copy.dstBuffer]);
    } else {
      target.forget(0, target.size(), causes::uncertainBits);
    }
  }

  // Exact bytes are copied as they are, since some formats have two codes for one value.
  void copyTexel(Id id, const TexelPlace& place, BufferContents& target, size_t offset) const {
    const Image& image = scene_.images[id];
    const FormatInfo& format = aspectInfo(image.format, place.aspect);
    const ImageData* exact = memory_.images[id]->exact();
    if (!exact || format.hasDepth)
      return target.setTexel(format, offset, memory_.images[id]->texel(place));
    const size_t start =
        levelLayout(image, place.level, place.aspect).at(place.x, place.y, place.layer);
    target.setBytes(offset,
                    std::span(aspectBytes(*exact, place.aspect)).subspan(start, format.texelBytes));
  }

  const Scene& scene_;
  const SamplingLatitude& latitude_;
  const Command& command_;
  Memory& memory_;
};

}  // namespace

void runTransferSet(const Scene& scene, const SamplingLatitude& latitude, const Command& command,
                    Memory& memory) {
  Transfers(scene, latitude, command, memory)
      .runAnyOf<cmd::ClearImage, cmd::CopyBuffer, cmd::CopyImage, cmd::CopyBufferToImage,
                cmd::CopyImageToBuffer, cmd::BlitImage, cmd::ResolveImage, cmd::FillBuffer,
                cmd::UpdateBuffer, cmd::CopyQueryPoolResults>();
}

}  // namespace refrast
