#include "vk/device/run/scene_run.h"

#include <chrono>
#include <utility>

#include "refrast/command/checkpoints.h"
#include "refrast/error.h"
#include "refrast/render.h"
#include "vk/device/run/recorder.h"

namespace refrast {
namespace {

template <class Work>
double millisecondsOf(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
      .count();
}

ScenePlan checkedPlan(DeviceContext& context, const Scene& scene, PipelineBuild build) {
  validate(scene);
  context.instance().forgetMessages();  // Those of a scene that failed.
  return planScene(context, scene, build);
}

}  // namespace

SceneRun::SceneRun(DeviceContext& context, const Scene& scene, PipelineBuild build,
                   Snapshots snapshots)
    : context_(context),
      plan_(checkedPlan(context, scene, build)),
      device_(context.open(plan_.needs)),
      objects_(device_, scene, plan_) {
  const VkCommandPoolCreateInfo pool = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, 0,
                                        device_.queueFamily()};
  pool_ = objects_.owner().make(device_.handle(), vkCreateCommandPool, vkDestroyCommandPool, pool,
                                "creating a command pool");
  if (device_.timestampBits() != 0) {
    const VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0,
                                        VK_QUERY_TYPE_TIMESTAMP, 2};
    timestamps_ = objects_.owner().make(device_.handle(), vkCreateQueryPool, vkDestroyQueryPool,
                                        info, "creating a query pool");
  }
  upload_ = record([&](VkCommandBuffer commands) {
    objects_.recordUpload(commands);
    if (timestamps_) vkCmdResetQueryPool(commands, timestamps_, 0, 2);
  });
  std::vector<Frame::Snapshot> wanted;
  if (snapshots == Snapshots::wanted) wanted = wantedSnapshots(scene);
  buildMs_ = millisecondsOf([&] {
    frame_ = record([&](VkCommandBuffer commands) {
      if (timestamps_)
        vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, timestamps_, 0);
      recordScene(commands, context, plan_, objects_, build, wanted);
      if (timestamps_)
        vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, timestamps_, 1);
    });
  });
  download_ = record([&](VkCommandBuffer commands) { objects_.recordDownload(commands); });
  objects_.allocator().flush();
}

SceneRun::~SceneRun() { vkQueueWaitIdle(device_.queue()); }

VkCommandBuffer SceneRun::record(const std::function<void(VkCommandBuffer)>& body) {
  const VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr,
                                            pool_, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  VkCommandBuffer commands = VK_NULL_HANDLE;
  check(vkAllocateCommandBuffers(device_.handle(), &info, &commands),
        "allocating a command buffer");
  const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  check(vkBeginCommandBuffer(commands, &begin), "beginning a command buffer");
  body(commands);
  check(vkEndCommandBuffer(commands), "recording the commands");
  context_.instance().checkMessages();
  return commands;
}

void SceneRun::submit(VkCommandBuffer commands) {
  const VkSubmitInfo info = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                             .commandBufferCount = 1,
                             .pCommandBuffers = &commands};
  check(vkQueueSubmit(device_.queue(), 1, &info, VK_NULL_HANDLE), "submitting the commands");
  check(vkQueueWaitIdle(device_.queue()), "running the commands");
  context_.instance().checkMessages();
}

std::optional<double> SceneRun::timestampMs() const {
  uint64_t ticks[2] = {};
  if (!timestamps_ ||
      vkGetQueryPoolResults(device_.handle(), timestamps_, 0, 2, sizeof ticks, ticks,
                            sizeof ticks[0], VK_QUERY_RESULT_64_BIT) != VK_SUCCESS) {
    return std::nullopt;
  }
  const uint64_t elapsed = (ticks[1] - ticks[0]) & ~uint64_t{0} >> (64 - device_.timestampBits());
  return static_cast<double>(elapsed) * context_.profile().limits.timestampPeriod / 1e6;
}

FrameTime SceneRun::runFrame() {
  submit(upload_);
  downloaded_ = false;
  const double wallMs = millisecondsOf([&] { submit(frame_); });
  return {wallMs + std::exchange(buildMs_, 0), timestampMs()};
}

Frame SceneRun::readFrame() {
  if (!std::exchange(downloaded_, true)) submit(download_);
  return objects_.download();
}

}  // namespace refrast
