#include "vk/layer/step_copier.h"

#include "refrast/error.h"
#include "vk/layer/session.h"
#include "vk/layer/transfers.h"

namespace refrast::capture {
namespace {

// A program may record once and submit for ever. One that records each frame anew without saying
// so pays for no more than this many before the frame is near.
constexpr size_t mostEarlyCopies = 512;
constexpr VkDeviceSize mostLiveBytes = VkDeviceSize{1} << 30, mostBufferBytes = 64 << 20;

bool raisesDoubt(const Recording::Step& step) {
  if (const auto* execute = std::get_if<op::Execute>(&step.operation))
    return std::ranges::any_of(execute->secondary->steps, raisesDoubt);
  const auto* unhandled = std::get_if<op::Unhandled>(&step.operation);
  return unhandled && unhandled->effect >= Effect::state;
}

// Plain copies lose nothing, so the oracle needs no help with them.
void addTransferTarget(const Transfer& transfer, VkImageLayout layout, StepWrites& writes) {
  if (const auto* blit = std::get_if<op::BlitImage>(&transfer))
    writes.add(blit->target, rangeOf(blit->region.dstSubresource), layout);
  if (const auto* copy = std::get_if<op::CopyImage>(&transfer); copy && copy->resolves)
    writes.add(copy->target, rangeOf(copy->region.dstSubresource), layout);
}

// For commands that have the same type, `number` tells their hooks apart.
template <int number>
struct StepHook {
  template <class Next, class... Args>
  void operator()(LayerDevice& device, Next next, VkCommandBuffer commands, Args... args) const {
    next(commands, args...);
    track(device, [&] { device.copier->afterCommand(commands); });
  }
};

void addPoolHooks(LayerHooks& hooks) {
  hooks.after(REFRAST_CALL(vkCreateCommandPool),
              [](LayerDevice& device, auto* info, auto*, VkCommandPool* pool) {
                device.copier->addPool(*pool, *info);
              });
  hooks.after(REFRAST_CALL(vkResetCommandPool), [](LayerDevice& device, VkCommandPool pool, auto) {
    device.copier->resetPool(pool);
  });
  hooks.before(REFRAST_CALL(vkDestroyCommandPool), [](LayerDevice& device, VkCommandPool pool,
                                                      auto*) { device.copier->removePool(pool); });
  hooks.after(REFRAST_CALL(vkAllocateCommandBuffers),
              [](LayerDevice& device, auto* info, auto* handles) {
                for (VkCommandBuffer handle : std::span(handles, info->commandBufferCount))
                  device.copier->addCommandBuffer(handle, info->commandPool);
              });
  hooks.before(REFRAST_CALL(vkFreeCommandBuffers),
               [](LayerDevice& device, VkCommandPool, uint32_t count, auto* handles) {
                 for (VkCommandBuffer handle : std::span(handles, count))
                   device.copier->removeCommandBuffer(handle);
               });
  hooks.around(REFRAST_CALL(vkBeginCommandBuffer),
               [](LayerDevice& device, auto next, VkCommandBuffer handle, auto* info) {
                 track(device, [&] { device.copier->begin(handle, info->flags); });
                 return next(handle, info);
               });
}

}  // namespace

void StepCopier::addPool(VkCommandPool pool, const VkCommandPoolCreateInfo& info) {
  constexpr VkFlags plain =
      VK_COMMAND_POOL_CREATE_TRANSIENT_BIT | VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT;
  if (unknownIn(info, {}, plain).empty()) families_[pool] = info.queueFamilyIndex;
}

void StepCopier::resetPool(VkCommandPool pool) {
  for (auto& [handle, progress] : buffers_) {
    if (progress.pool != pool) continue;
    progress = {pool};
    device_.recordings.remove(handle);
  }
}

void StepCopier::removePool(VkCommandPool pool) {
  resetPool(pool);
  std::erase_if(buffers_, [&](const auto& entry) { return entry.second.pool == pool; });
  families_.erase(pool);
}

void StepCopier::begin(VkCommandBuffer commands, VkCommandBufferUsageFlags usage) {
  const auto found = buffers_.find(commands);
  if (found == buffers_.end()) return;
  found->second = {found->second.pool, !(usage & VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT)};
}

// Reads on to the recording's end, and returns what the last command has written.
StepWrites StepCopier::follow(Progress& progress, const Recording& recording,
                              VkImageLayout layout) const {
  const auto steps = std::span(recording.steps).subspan(progress.steps);
  progress.steps = recording.steps.size();
  for (const Recording::Step& step : steps) {
    progress.inDoubt |= raisesDoubt(step);
    if (const auto* change = std::get_if<StateChange>(&step.operation))
      progress.state.apply(*change);
    if (const auto* begin = std::get_if<op::BeginPass>(&step.operation)) progress.pass = *begin;
    if (std::holds_alternative<op::Execute>(step.operation)) progress.state = {};
  }
  if (progress.inDoubt || steps.empty()) return {};
  const Operation& last = steps.back().operation;
  if (std::holds_alternative<op::EndPass>(last) && progress.pass)
    return writesOfPass(*std::exchange(progress.pass, {}), device_.queues.hasManyQueues());
  if (std::holds_alternative<op::Dispatch>(last) ||
      std::holds_alternative<op::DispatchIndirect>(last))
    return writesOfDispatch(progress.state);
  // Each region is a step of its own, and this follows only the last.
  StepWrites writes;
  if (const auto* transfer = std::get_if<Transfer>(&last))
    addTransferTarget(*transfer, layout, writes);
  return writes;
}

std::shared_ptr<StepCopies> StepCopier::plan(const StepWrites& writes, uint32_t queueFamily) const {
  auto copies = std::make_shared<StepCopies>(device_, queueFamily);
  for (const auto& [image, layouts] : writes.images) {
    TrackedImage now = *image;
    now.layouts = layouts;
    now.released = false;
    if (!copies->snapshots.canCopy(now)) continue;
    for (uint32_t level = 0; level < now.description.mipLevels; ++level) {
      VkImageSubresourceRange range = wholeImage;
      range.baseMipLevel = level;
      range.levelCount = 1;
      const auto isKnown = [&](size_t i) { return now.layouts[i] != VK_IMAGE_LAYOUT_UNDEFINED; };
      if (!std::ranges::all_of(now.subresources(range), isKnown)) continue;
      copies->parts.push_back(
          {.image = image, .firstLevel = level, .snapshot = copies->snapshots.add(now, level, 1)});
    }
  }
  for (const BoundBuffer& range : writes.buffers) {
    if (range.reach() == 0 || range.reach() > mostBufferBytes) continue;
    copies->parts.push_back(
        {.memory = range.buffer->memory.get(),
         .start = range.buffer->memoryOffset + range.offset,
         .size = range.reach(),
         .snapshot = copies->snapshots.add(*range.buffer, range.offset, range.reach())});
  }
  return copies;
}

// Each takes an allocation, of which the program must not run short.
bool StepCopier::hasRoomFor(const StepCopies& copies) {
  std::erase_if(live_, [](const auto& each) { return each.expired(); });
  VkDeviceSize bytes = copies.snapshots.size();
  for (const auto& each : live_) bytes += each.lock()->snapshots.size();
  const size_t allocations = std::min(device_.profile.limits.maxMemoryAllocationCount, 8192u);
  return bytes <= mostLiveBytes && live_.size() < allocations / 4 &&
         live_.size() + device_.memories.all().size() <
             device_.profile.limits.maxMemoryAllocationCount / 2;
}

void StepCopier::afterCommand(VkCommandBuffer commands, VkImageLayout layout) {
  const Session::Insertion when = session().insertion();
  const auto found = buffers_.find(commands);
  const std::shared_ptr<Recording> recording = device_.recordings[commands];
  if (when == Session::Insertion::never || found == buffers_.end() || !recording ||
      !families_.contains(found->second.pool) || !device_.blindSpots.empty() ||
      device_.queues.mayReorder()) {
    return;
  }
  Progress& progress = found->second;
  const bool early = when == Session::Insertion::later;
  if (early && (!progress.isReusable || earlyCopies_ >= mostEarlyCopies)) return;
  try {
    const std::shared_ptr<StepCopies> copies =
        plan(follow(progress, *recording, layout), families_.at(progress.pool));
    if (copies->parts.empty() || !hasRoomFor(*copies)) return;
    copies->snapshots.recordInto(commands);
    recording->steps.push_back({"the layer's copies", op::Inserted{copies}});
    live_.push_back(copies);
    earlyCopies_ += early;
  } catch (const Error&) {
    progress.inDoubt = true;  // A frame with fewer snapshots is still right.
  }
}

void addStepHooks(LayerHooks& hooks) {
  addPoolHooks(hooks);
  hooks.around(REFRAST_CALL(vkCmdEndRenderPass), StepHook<0>());
  hooks.around(REFRAST_CALL(vkCmdEndRenderPass2), StepHook<1>());
  hooks.around(REFRAST_CALL(vkCmdEndRendering), StepHook<2>());
  hooks.around(REFRAST_CALL(vkCmdDispatch), StepHook<3>());
  hooks.around(REFRAST_CALL(vkCmdDispatchBase), StepHook<4>());
  hooks.around(REFRAST_CALL(vkCmdDispatchIndirect), StepHook<5>());
  const auto transfers = [](LayerDevice& device, auto next, VkCommandBuffer commands,
                            VkImage source, VkImageLayout sourceLayout, VkImage target,
                            VkImageLayout layout, auto... rest) {
    next(commands, source, sourceLayout, target, layout, rest...);
    track(device, [&] { device.copier->afterCommand(commands, layout); });
  };
  hooks.around(REFRAST_CALL(vkCmdBlitImage), transfers);
  hooks.around(REFRAST_CALL(vkCmdResolveImage), transfers);
  const auto transfers2 = [](LayerDevice& device, auto next, VkCommandBuffer commands, auto* info) {
    next(commands, info);
    track(device, [&] { device.copier->afterCommand(commands, info->dstImageLayout); });
  };
  hooks.around(REFRAST_CALL(vkCmdBlitImage2), transfers2);
  hooks.around(REFRAST_CALL(vkCmdResolveImage2), transfers2);
}

}  // namespace refrast::capture
