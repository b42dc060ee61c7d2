// Adds copies to the program's command buffers while they are recorded, after each render pass,
// dispatch, blit and resolve. Where it cannot be sure that a copy is harmless, it adds none.
#pragma once

#include "vk/layer/read_backs.h"
#include "vk/layer/step_writes.h"

namespace refrast::capture {

// Every call is made under the tracking lock.
class StepCopier {
 public:
  explicit StepCopier(LayerDevice& device) : device_(device) {}

  void addPool(VkCommandPool pool, const VkCommandPoolCreateInfo& info);
  // Its recordings are gone, and their copies with them.
  void resetPool(VkCommandPool pool);
  void removePool(VkCommandPool pool);
  void addCommandBuffer(VkCommandBuffer commands, VkCommandPool pool) {
    buffers_[commands] = {pool};
  }
  void removeCommandBuffer(VkCommandBuffer commands) { buffers_.erase(commands); }
  void begin(VkCommandBuffer commands, VkCommandBufferUsageFlags usage);

  // Call this once a command has gone to the driver. `layout` is that of a transfer's target.
  void afterCommand(VkCommandBuffer commands, VkImageLayout layout = unknownLayout);

 private:
  // How far a recording has been read, and what it had by then.
  struct Progress {
    VkCommandPool pool = VK_NULL_HANDLE;
    bool isReusable = false;
    size_t steps = 0;
    BoundState state = {};
    std::optional<op::BeginPass> pass = {};
    bool inDoubt = false;  // A command that is not followed may have changed any of that.
  };

  StepWrites follow(Progress& progress, const Recording& recording, VkImageLayout layout) const;
  std::shared_ptr<StepCopies> plan(const StepWrites& writes, uint32_t queueFamily) const;
  bool hasRoomFor(const StepCopies& copies);

  LayerDevice& device_;
  std::map<VkCommandPool, uint32_t>
      families_;  // Of the pools whose command buffers may get copies.
  std::map<VkCommandBuffer, Progress> buffers_;
  std::vector<std::weak_ptr<const StepCopies>> live_;
  size_t earlyCopies_ = 0;  // Those that were added long before the frame.
};

}  // namespace refrast::capture
