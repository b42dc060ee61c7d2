#include "vk/layer/image_uses.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "refrast/format/image_layout.h"
#include "vk/common/image_copies.h"

namespace refrast::capture {
namespace {

const char* nameFor(const TrackedImage& image) {
  if (image.inSwapchain) return "swapchain";
  if (!formatInfo(image.description.format).isColor()) return "depth";
  if (image.usage & VK_IMAGE_USAGE_STORAGE_BIT && !(image.usage & VK_IMAGE_USAGE_SAMPLED_BIT))
    return "storage";
  return "image";
}

// Between batches, that is.
bool othersMayWrite(const TrackedImage& image) {
  return image.usage & VK_IMAGE_USAGE_HOST_TRANSFER_BIT ||
         (image.memory && (image.memory->external || (image.linear && image.memory->hostVisible)));
}

Reach allOf(const ImagePtr& image) { return {.images = {{image, wholeImage}}}; }

}  // namespace

Id ImageUses::use(const ImagePtr& image, const VkImageSubresourceRange& range, Access access) {
  requireUsable(image.get(), "image");
  if (!image->inSwapchain) requireUsable(image->memory.get(), "image's memory");
  std::set<size_t>& discarded = discarded_[image];
  if (indices_.emplace(image, entries_.size()).second) {
    entries_.push_back(
        {image, countOf(scene_.images), std::vector<Fate>(image->subresourceCount())});
    scene_.images.push_back(image->description);
    scene_.images.back().name = notes_.uniqueName(nameFor(*image));
    for (size_t index = 0; index < image->layouts.size(); ++index) {
      if (image->layouts[index] == VK_IMAGE_LAYOUT_UNDEFINED) discarded.insert(index);
    }
  }
  Entry& entry = entries_[indices_[image]];
  std::set<size_t> exposed;
  for (size_t index : image->subresources(range)) {
    if (entry.fates[index] == Fate::untouched) {
      entry.fates[index] = access == Access::overwrite ? Fate::overwritten
                           : discarded.contains(index) ? Fate::undefined
                                                       : Fate::needed;
    }
    if (discarded.erase(index) != 0 && access != Access::overwrite) exposed.insert(index);
  }
  markDiscarded(image, exposed);
  notes_.noteAccess(image, access);
  entry.inBatch = true;
  if (access != Access::read) {
    entry.writtenInBatch = entry.resultPending = true;
    entry.abandoned = false;
  }
  return entry.id;
}

// A device may keep what is discarded, or leave anything there.
void ImageUses::markDiscarded(const ImagePtr& image, const std::set<size_t>& subresources) {
  if (subresources.empty()) return;
  Reach reach;
  for (const VkImageSubresourceRange& range : image->rangesOf(subresources))
    reach.images.push_back({image, range});
  notes_.mark("undefined contents, from VK_IMAGE_LAYOUT_UNDEFINED", std::move(reach),
              notes_.outsidePass());
}

void ImageUses::discard(const ImagePtr& image, const VkImageSubresourceRange& range) {
  for (size_t index : image->subresources(range)) discarded_[image].insert(index);
  notes_.noteDiscard(image);
}

bool ImageUses::isDiscarded(const ImagePtr& image, const VkImageSubresourceRange& range) const {
  const auto found = discarded_.find(image);
  const std::vector<size_t> indices = image->subresources(range);
  return found != discarded_.end() && std::all_of(indices.begin(), indices.end(), [&](size_t each) {
           return found->second.contains(each);
         });
}

void ImageUses::planBefore(Snapshots& snapshots, size_t pass) {
  for (Entry& entry : entries_) {
    if (!entry.inBatch) continue;
    if (entry.isNew) entry.firstPass = pass;
    const bool keepsSome = std::any_of(entry.fates.begin(), entry.fates.end(),
                                       [](Fate fate) { return fate != Fate::overwritten; });
    if (entry.isNew ? !keepsSome : !othersMayWrite(*entry.image)) continue;
    if (snapshots.canCopy(*entry.image)) {
      entry.seen.push_back({snapshots.add(*entry.image), pass});
    } else if (entry.isNew) {
      entry.inputPending = true;
    } else {
      notes_.omit(
          fmt::format(
              "what may have been written to image '{}' between batches, which could not be read",
              scene_.images[entry.id].name),
          allOf(entry.image), pass);
    }
  }
}

void ImageUses::planAfter(Snapshots& snapshots, size_t pass, ReadBacks& results) {
  for (Entry& entry : entries_) {
    if (!std::exchange(entry.inBatch, false)) continue;
    const bool copyable = snapshots.canCopy(*entry.image) && !notes_.isSpoiled(entry.image);
    // What the batch has only read is still the same, and may have become possible to copy.
    if (copyable && entry.inputPending && entry.isNew && !entry.writtenInBatch) {
      entry.seen.push_back({snapshots.add(*entry.image), pass});
      entry.inputPending = false;
    } else if (copyable && entry.resultPending) {
      entry.seen.push_back({snapshots.add(*entry.image)});
      results.addResult({.image = entry.image,
                         .levelCount = entry.image->description.mipLevels,
                         .snapshot = entry.seen.back().snapshot});
      entry.resultPending = false;
    }
    markDiscarded(entry.image, discarded_[entry.image]);
    if (othersMayWrite(*entry.image)) discarded_[entry.image].clear();
    entry.isNew = entry.writtenInBatch = false;
  }
}

// Contents that the frame overwrites are left out, to keep the scene small.
void ImageUses::setContents(const Entry& entry, ImageData data) {
  for (VkImageAspectFlags aspect : aspectsOf(entry.image->description.format)) {
    const auto indices = entry.image->subresources(
        {aspect, 0, VK_REMAINING_MIP_LEVELS, 0, VK_REMAINING_ARRAY_LAYERS});
    if (std::all_of(indices.begin(), indices.end(),
                    [&](size_t i) { return entry.fates[i] == Fate::overwritten; })) {
      aspectBytes(data, aspect) = {};
    }
  }
  scene_.images[entry.id].contents = std::move(data);
}

void ImageUses::addHostWrite(const Entry& entry, const ImageData& data, size_t pass) {
  const ImageCopies copies = imageCopies(entry.image->description);
  Buffer staging = {notes_.uniqueName("host_write"), Bytes(copies.bufferSize)};
  writeImageData(copies, data, staging.contents.data());
  cmd::CopyBufferToImage copy = {countOf(scene_.buffers), entry.id};
  for (const LevelCopy& level : copies.levels) copy.regions.push_back(level.region);
  scene_.buffers.push_back(std::move(staging));
  scene_.passes[pass].commands.emplace_back(std::move(copy));
}

void ImageUses::markUnread(const Entry& entry) {
  const Image& image = scene_.images[entry.id];
  const std::string what =
      fmt::format("what {}image '{}' held before the frame, which could not be read",
                  image.samples == 1 ? "" : "multisampled ", image.name);
  if (std::ranges::count(entry.fates, Fate::needed) != 0) {
    notes_.omit(what, allOf(entry.image), entry.firstPass);
  } else {
    notes_.mark(what, allOf(entry.image), entry.firstPass);
  }
}

std::vector<ImageData> ImageUses::finish() {
  std::vector<ImageData> results(scene_.images.size());
  for (const Entry& entry : entries_) {
    const Image& image = scene_.images[entry.id];
    ImageData& latest = results[entry.id];
    for (const Seen& seen : entry.seen) {
      ImageData data = readImageData(image, imageCopies(image), seen.snapshot.bytes());
      if (seen.beforePass == entry.firstPass) {
        setContents(entry, data);
      } else if (seen.beforePass && data != latest) {
        addHostWrite(entry, data, *seen.beforePass);
      }
      latest = std::move(data);
    }
    if (entry.inputPending) markUnread(entry);
    if (!entry.resultPending || image.samples != 1) continue;
    latest = {};  // What is saved in its place is not judged.
    const std::string what =
        fmt::format("the device's result in image '{}', which could not be read", image.name);
    if (entry.abandoned) {
      notes_.mark(what, allOf(entry.image), notes_.outsidePass());
    } else {
      notes_.omit(what, allOf(entry.image), notes_.outsidePass());
    }
  }
  return results;
}

std::optional<ImageView> ImageUses::viewOf(const Reach::ImagePart& part, size_t pass) const {
  const auto found = indices_.find(part.image);
  // What was first read for a later batch holds the write already.
  if (found == indices_.end() || entries_[found->second].firstPass > pass) return std::nullopt;
  ImageView view = {.image = entries_[found->second].id, .subresourceRange = part.range};
  VkImageAspectFlags& aspects = view.subresourceRange.aspectMask;
  const VkImageAspectFlags all = formatInfo(part.image->description.format).aspects();
  aspects = (aspects & all) == all ? 0 : aspects & all;
  return view;
}

}  // namespace refrast::capture
