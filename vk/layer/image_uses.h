// The images that the frame uses: which to copy and when, and then their contents and results.
#pragma once

#include <map>
#include <optional>
#include <set>

#include "vk/layer/frame_notes.h"
#include "vk/layer/read_backs.h"

namespace refrast::capture {

class ImageUses {
 public:
  ImageUses(Scene& scene, FrameNotes& notes) : scene_(scene), notes_(notes) {}

  // Adds the image to the scene at its first use. Throws Error when a scene cannot hold it.
  Id use(const ImagePtr& image, const VkImageSubresourceRange& range, Access access);

  // Follows a transition from VK_IMAGE_LAYOUT_UNDEFINED.
  void discard(const ImagePtr& image, const VkImageSubresourceRange& range);
  bool isDiscarded(const ImagePtr& image, const VkImageSubresourceRange& range) const;
  // Follows a store op of DONT_CARE, after which nobody needs the device's result.
  void abandon(const ImagePtr& image) { entries_[indices_.at(image)].abandoned = true; }

  // Asks for what the latest batch needs. `pass` is the empty one at the batch's start.
  void planBefore(Snapshots& snapshots, size_t pass);
  void planAfter(Snapshots& snapshots, size_t pass, ReadBacks& results);

  // Fills in contents and uploads, and returns the device's results by Id.
  std::vector<ImageData> finish();
  ReadBack originOf(Id image) const { return {.image = entries_.at(image).image}; }
  // Where the scene has what a command in `pass` wrote behind its back.
  std::optional<ImageView> viewOf(const Reach::ImagePart& part, size_t pass) const;

 private:
  enum class Fate : uint8_t { untouched, overwritten, undefined, needed };

  struct Seen {
    Snapshot snapshot;
    std::optional<size_t> beforePass;  // Absent for a result.
  };

  struct Entry {
    ImagePtr image;
    Id id = noId;
    std::vector<Fate> fates;  // Of each subresource's contents from before the frame.
    std::vector<Seen> seen;
    size_t firstPass = 0;  // The empty one before the first batch that uses it.
    bool isNew = true, inBatch = false, writtenInBatch = false;
    bool inputPending = false, resultPending = false, abandoned = false;
  };

  void markDiscarded(const ImagePtr& image, const std::set<size_t>& subresources);
  void markUnread(const Entry& entry);
  void setContents(const Entry& entry, ImageData data);
  void addHostWrite(const Entry& entry, const ImageData& data, size_t pass);

  Scene& scene_;
  FrameNotes& notes_;
  std::vector<Entry> entries_;
  std::map<ImagePtr, size_t> indices_;
  std::map<ImagePtr, std::set<size_t>> discarded_;
};

}  // namespace refrast::capture
