#include "vk/layer/frame_notes.h"

#include <fmt/core.h>

namespace refrast::capture {
namespace {

constexpr const char* aliasedData =
    "data that passed between an image and another resource in the same memory";

}  // namespace

std::string FrameNotes::uniqueName(const std::string& stem) {
  const size_t number = ++names_[stem];
  return number == 1 ? stem : fmt::format("{}_{}", stem, number);
}

void FrameNotes::mark(const std::string& what, Reach reach, size_t pass) {
  if (reach.everything) reach = {.everything = true};
  std::vector<Command>& commands = scene_.passes[pass].commands;
  const Mark* last = marks_.empty() ? nullptr : &marks_.back();
  if (last && last->pass == pass && last->command + 1 == commands.size() && last->reach == reach &&
      commands.back().as<cmd::Omitted>()->what == what) {
    return;
  }
  commands.emplace_back(cmd::Omitted{what, reach.attachments, reach.everything});
  marks_.push_back({pass, commands.size() - 1, std::move(reach)});
}

void FrameNotes::omit(const std::string& what, Reach reach, size_t pass) {
  omissions_.add(what);
  mark(what, std::move(reach), pass);
}

size_t FrameNotes::outsidePass() const {
  size_t pass = scene_.passes.size() - 1;
  while (scene_.passes.at(pass).kind != PassKind::outside) --pass;
  return pass;
}

Reach FrameNotes::spoiledPart(const std::shared_ptr<Resource>& resource) const {
  if (!resource->isImage) return {.memory = {spoiled_.at(resource)}};
  return {.images = {{std::static_pointer_cast<TrackedImage>(resource), wholeImage}}};
}

void FrameNotes::markIfSpoiled(const std::shared_ptr<Resource>& resource) {
  if (isSpoiled(resource)) mark(aliasedData, spoiledPart(resource), outsidePass());
}

void FrameNotes::noteAccess(const std::shared_ptr<Resource>& resource, Access access,
                            VkDeviceSize offset, VkDeviceSize size) {
  const VkDeviceSize start = resource->memoryOffset + offset,
                     end = start + std::min(size, resource->size);
  const auto found = spoiled_.find(resource);
  if (found != spoiled_.end() && found->second.start < end && start < found->second.end) {
    if (access != Access::overwrite) omissions_.add(aliasedData);
    markIfSpoiled(resource);
    spoiled_.erase(found);
  }
  if (access == Access::read) return;
  for (const std::shared_ptr<Resource>& alias : resource->aliases()) {
    if (!alias->overlaps(start, end)) continue;
    Reach::MemoryPart& part =
        spoiled_.try_emplace(alias, Reach::MemoryPart{alias->memory, start, end}).first->second;
    part.start = std::min(part.start, start);
    part.end = std::max(part.end, end);
  }
}

void FrameNotes::noteDiscard(const ImagePtr& image) {
  // A discard of the one subresource is followed as that. Of several, some may stay spoiled.
  if (image->subresourceCount() == 1) spoiled_.erase(image);
  noteAccess(image, Access::overwrite);
}

}  // namespace refrast::capture
