#include "vk/layer/frame_notes.h"

#include <fmt/core.h>

namespace refrast::capture {

std::string FrameNotes::uniqueName(const std::string& stem) {
  const size_t number = ++names_[stem];
  return number == 1 ? stem : fmt::format("{}_{}", stem, number);
}

void FrameNotes::noteAccess(const std::shared_ptr<Resource>& resource, Access access) {
  if (spoiled_.erase(resource) != 0 && access == Access::read) {
    omit("data that passed between an image and another resource in the same memory");
  }
  if (access == Access::read) return;
  for (const std::shared_ptr<Resource>& alias : resource->aliases()) spoiled_.insert(alias);
}

}  // namespace refrast::capture
