// What the parts of a FrameBuilder share: names, and all that the scene does not know.
#pragma once

#include <map>

#include "vk/layer/handover.h"
#include "vk/layer/reach.h"

namespace refrast::capture {

enum class Access {
  read,
  write,      // Some of the contents may stay, or be read.
  overwrite,  // None of the earlier contents matter.
};

class FrameNotes {
 public:
  // A cmd::Omitted that has yet to learn which of the scene's objects it names.
  struct Mark {
    size_t pass, command;
    Reach reach;
  };

  explicit FrameNotes(Scene& scene) : scene_(scene) {}

  // "texture", then "texture_2" and so on.
  std::string uniqueName(const std::string& stem);

  // Appends a cmd::Omitted to the pass. By itself that is for what Vulkan leaves undefined too.
  void mark(const std::string& what, Reach reach, size_t pass);
  // Likewise, and lists it among the frame's omissions.
  void omit(const std::string& what, Reach reach, size_t pass);
  // The latest that does not render. What goes there comes before the command at hand.
  size_t outsidePass() const;

  const Omissions& omissions() const { return omissions_; }
  const std::vector<Mark>& marks() const { return marks_; }

  // A scene's images share no memory, so what an alias wrote is unknown. The range counts bytes of
  // the resource.
  void noteAccess(const std::shared_ptr<Resource>& resource, Access access, VkDeviceSize offset = 0,
                  VkDeviceSize size = VK_WHOLE_SIZE);
  // The image takes its memory over, with no contents.
  void noteDiscard(const ImagePtr& image);
  bool isSpoiled(const std::shared_ptr<Resource>& resource) const {
    return spoiled_.contains(resource);
  }
  // For a resource whose result is about to be read.
  void markIfSpoiled(const std::shared_ptr<Resource>& resource);

 private:
  Reach spoiledPart(const std::shared_ptr<Resource>& resource) const;

  Scene& scene_;
  Omissions omissions_;
  std::vector<Mark> marks_;
  std::map<std::string, size_t> names_;
  std::map<std::shared_ptr<Resource>, Reach::MemoryPart> spoiled_;
};

}  // namespace refrast::capture
