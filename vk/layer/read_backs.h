// All that the device has copied during the frame, and from that the frame's snapshots.
#pragma once

#include <functional>

#include "refrast/command/checkpoints.h"
#include "vk/layer/snapshots.h"

namespace refrast::capture {

// Some mip levels of an image, each with all its layers and aspects, or else a range of memory.
struct ReadBack {
  ImagePtr image;
  uint32_t firstLevel = 0, levelCount = 1;
  const TrackedMemory* memory = nullptr;
  VkDeviceSize start = 0, size = 0;
  Snapshot snapshot = {};
  Step moment = {};  // It comes after the steps that are less than this, and before the others.
};

// What the layer has added to a command buffer of the program's, after one pass or command. Each
// time that the command buffer runs, they are taken again.
struct StepCopies : op::Inserted::Commands {
  StepCopies(LayerDevice& device, uint32_t queueFamily) : snapshots(device, queueFamily, false) {}

  Snapshots snapshots;
  std::vector<ReadBack> parts;
};

class ReadBacks {
 public:
  // The program's image for one of the scene's, or the memory that a buffer's last bytes stand for.
  using Origin = std::function<ReadBack(const Frame::Snapshot&)>;

  void noteInserted(const op::Inserted& inserted, Step moment);
  // Asks to keep the latest batch's inserted copies, since they may run again. Call `keepInserted`
  // once `keeper` is recorded.
  void planAfter(Snapshots& keeper);
  void keepInserted(bool recorded);

  // For a copy that follows the latest batch. `endBatch` gives all of those their moment.
  void addResult(const ReadBack& result) { results_.push_back(result); }
  void endBatch(Step moment);

  // Those of wantedSnapshots that the copies are sure to show.
  std::vector<Frame::Snapshot> snapshots(const Scene& scene, const Origin& originOf) const;

 private:
  const ReadBack* find(const ReadBack& origin, const std::vector<Checkpoint>& points,
                       const Checkpoint& point, uint32_t level) const;
  bool fill(const Scene& scene, const ReadBack& origin, const std::vector<Checkpoint>& points,
            Frame::Snapshot& snapshot) const;

  std::vector<std::pair<std::shared_ptr<const StepCopies>, Step>>
      inserted_;                                         // In the latest batch.
  std::vector<std::shared_ptr<const StepCopies>> held_;  // The keepers may have yet to read them.
  std::vector<ReadBack> planned_, results_, all_;
  VkDeviceSize keptBytes_ = 0;
};

}  // namespace refrast::capture
