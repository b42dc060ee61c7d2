#include "vk/layer/read_backs.h"

#include <algorithm>
#include <utility>

#include "refrast/format/image_layout.h"
#include "vk/common/image_copies.h"

namespace refrast::capture {
namespace {

constexpr VkDeviceSize mostKeptBytes = VkDeviceSize{512} << 20;

bool holds(const ReadBack& copy, const ReadBack& origin, uint32_t level) {
  if (origin.image)
    return copy.image == origin.image && level >= copy.firstLevel &&
           level - copy.firstLevel < copy.levelCount;
  return origin.memory && copy.memory == origin.memory && copy.start <= origin.start &&
         origin.start + origin.size <= copy.start + copy.size;
}

void pasteLevel(const Image& image, const ReadBack& copy, uint32_t level, ImageData& whole) {
  const Image part = levelsOf(image, copy.firstLevel, copy.levelCount);
  const ImageData data = readImageData(part, imageCopies(part), copy.snapshot.bytes());
  for (const VkImageAspectFlags aspect : aspectsOf(image.format)) {
    const LevelLayout from = levelLayout(part, level - copy.firstLevel, aspect);
    Bytes& bytes = aspectBytes(whole, aspect);
    bytes.resize(aspectSize(image, aspect));
    std::copy_n(aspectBytes(data, aspect).data() + from.offset, from.size,
                bytes.data() + levelLayout(image, level, aspect).offset);
  }
}

}  // namespace

void ReadBacks::noteInserted(const op::Inserted& inserted, Step moment) {
  const auto copies = std::static_pointer_cast<const StepCopies>(inserted.commands);
  // Of a command buffer that runs twice in a batch, only the second copies are left.
  std::erase_if(inserted_, [&](const auto& each) { return each.first == copies; });
  inserted_.emplace_back(copies, moment);
}

void ReadBacks::planAfter(Snapshots& keeper) {
  for (const auto& [copies, moment] : std::exchange(inserted_, {})) {
    if (keptBytes_ + copies->snapshots.size() > mostKeptBytes) continue;
    keptBytes_ += copies->snapshots.size();
    held_.push_back(copies);
    const Snapshot kept = keeper.add(copies->snapshots);
    for (ReadBack part : copies->parts) {
      part.snapshot = {kept.taker, kept.offset + part.snapshot.offset};
      part.moment = moment;
      planned_.push_back(std::move(part));
    }
  }
}

void ReadBacks::keepInserted(bool recorded) {
  if (recorded) all_.insert(all_.end(), planned_.begin(), planned_.end());
  planned_.clear();
}

void ReadBacks::endBatch(Step moment) {
  for (const ReadBack& each : std::exchange(results_, {})) all_.emplace_back(each).moment = moment;
}

// A copy that was taken between the same two writes of the level as `point`, or null.
const ReadBack* ReadBacks::find(const ReadBack& origin, const std::vector<Checkpoint>& points,
                                const Checkpoint& point, uint32_t level) const {
  std::optional<Step> before, after;
  for (const Checkpoint& each : points) {
    if (each.image != point.image || each.buffer != point.buffer || !(each.levels >> level & 1))
      continue;
    if (each.step <= point.step) before = each.step;
    if (each.step > point.step && !after) after = each.step;
  }
  const auto found = std::ranges::find_if(all_, [&](const ReadBack& copy) {
    return holds(copy, origin, level) && (!before || *before < copy.moment) &&
           (!after || copy.moment <= *after);
  });
  return found == all_.end() ? nullptr : &*found;
}

// A level that the step does not write is zeros unless a copy shows it. The oracle relies on such
// a level only if it has seen it before, which took a copy.
bool ReadBacks::fill(const Scene& scene, const ReadBack& origin,
                     const std::vector<Checkpoint>& points, Frame::Snapshot& snapshot) const {
  const auto point = std::ranges::find_if(points, [&](const Checkpoint& each) {
    return each.step == Step{snapshot.pass, snapshot.command} && each.image == snapshot.image &&
           each.buffer == snapshot.buffer && !each.isPlain;
  });
  if (point == points.end()) return false;
  if (snapshot.buffer != noId) {
    const ReadBack* copy = find(origin, points, *point, 0);
    if (!copy) return false;
    Bytes& bytes = snapshot.data.texels = scene.buffers[snapshot.buffer].contents;
    std::copy_n(copy->snapshot.bytes() + (origin.start - copy->start), origin.size,
                bytes.data() + bytes.size() - origin.size);
    return true;
  }
  const Image& image = scene.images[snapshot.image];
  for (uint32_t level = 0; level < image.mipLevels; ++level) {
    const ReadBack* copy = find(origin, points, *point, level);
    if (copy) pasteLevel(image, *copy, level, snapshot.data);
    if (!copy && point->levels >> level & 1) return false;
  }
  return snapshot.data != ImageData();
}

std::vector<Frame::Snapshot> ReadBacks::snapshots(const Scene& scene,
                                                  const Origin& originOf) const {
  std::vector<Frame::Snapshot> taken;
  const std::vector<Checkpoint> points = checkpoints(scene);
  for (Frame::Snapshot& each : wantedSnapshots(scene)) {
    if (fill(scene, originOf(each), points, each)) taken.push_back(std::move(each));
  }
  return taken;
}

}  // namespace refrast::capture
