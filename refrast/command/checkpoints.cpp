#include "refrast/command/checkpoints.h"

#include <algorithm>

#include "refrast/command/step_uses.h"
#include "refrast/format/image_layout.h"

namespace refrast {
namespace {

constexpr size_t mostSnapshots = 256;

// The checkpoints so far, and which of them are the latest of some level.
class CheckpointList {
 public:
  // Says whether any of them follows an omission.
  bool use(const StepUses::Objects& objects, bool isRead) {
    bool followsOmission = false;
    for (const auto& [object, levels] : objects) {
      for (const Latest& each : latest_[object]) {
        if ((each.levels & levels) == 0) continue;
        (isRead ? all[each.index].isRead : all[each.index].isLoaded) = true;
        followsOmission |= all[each.index].followsOmission;
      }
    }
    return followsOmission;
  }

  void write(const ObjectId& object, uint32_t levels, const Step& step, bool isPlain,
             bool followsOmission) {
    std::vector<Latest>& latest = latest_[object];
    for (Latest& each : latest) {
      if (each.levels & levels) all[each.index].isLast = false;
      each.levels &= ~levels;
    }
    std::erase_if(latest, [](const Latest& each) { return each.levels == 0; });
    latest.push_back({all.size(), levels});
    all.push_back(
        {step, object.image, object.buffer, levels, false, false, true, isPlain, followsOmission});
  }

  std::vector<Checkpoint> all;

 private:
  struct Latest {
    size_t index;
    uint32_t levels;
  };

  std::map<ObjectId, std::vector<Latest>> latest_;
};

// 0 for what cannot be read back.
size_t snapshotSize(const Scene& scene, const Checkpoint& point) {
  if (point.buffer != noId) return scene.buffers[point.buffer].contents.size();
  const Image& image = scene.images[point.image];
  if (!isReadable(image)) return 0;
  return aspectSize(image) + aspectSize(image, VK_IMAGE_ASPECT_STENCIL_BIT);
}

}  // namespace

std::vector<Checkpoint> checkpoints(const Scene& scene) {
  CheckpointList list;
  forEachStep(scene, [&](const StepUses& uses) {
    bool followsOmission = uses.hasOmission;
    followsOmission |= list.use(uses.read, true);
    followsOmission |= list.use(uses.loaded, false);
    for (const auto& [object, levels] : uses.written)
      list.write(object, levels, uses.step, uses.isPlain, followsOmission);
    for (const auto& [object, levels] : uses.omitted) {
      const auto written = uses.written.find(object);
      const bool isWritten = written != uses.written.end();
      const uint32_t rest = isWritten ? levels & ~written->second : levels;
      if (!isWritten || rest != 0) list.write(object, rest, uses.step, true, true);
    }
  });
  return std::move(list.all);
}

std::vector<Frame::Snapshot> wantedSnapshots(const Scene& scene, size_t mostBytes) {
  const std::vector<Checkpoint> points = checkpoints(scene);
  std::vector<Frame::Snapshot> wanted;
  // Doubt grows fastest through what is sampled, so that comes first.
  for (const bool isRead : {true, false}) {
    for (const Checkpoint& point : points) {
      if (point.isLast || point.isPlain || point.followsOmission || !point.isUsed() ||
          point.isRead != isRead)
        continue;
      const size_t size = snapshotSize(scene, point);
      if (size == 0 || size > mostBytes || wanted.size() == mostSnapshots) continue;
      mostBytes -= size;
      wanted.push_back({point.step.pass, point.step.command, point.image, point.buffer});
    }
  }
  std::ranges::stable_sort(wanted, {}, [](const Frame::Snapshot& snapshot) {
    return Step{snapshot.pass, snapshot.command};
  });
  return wanted;
}

}  // namespace refrast
