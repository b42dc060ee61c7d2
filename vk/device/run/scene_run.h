#pragma once

#include "vk/device/run/frame_time.h"
#include "vk/device/run/scene_objects.h"

namespace refrast {

// A scene that is loaded on a device, to be run any number of times. The scene must outlive it,
// and a context holds one at a time.
class SceneRun {
 public:
  // Snapshots are copies between the passes, so a run that is timed takes none.
  enum class Snapshots { none, wanted };

  // Validates the scene and checks it against the device before the driver sees any of it.
  SceneRun(DeviceContext& context, const Scene& scene, PipelineBuild build,
           Snapshots snapshots = Snapshots::none);
  ~SceneRun();

  // Restores the initial contents, then runs and times the passes. The first frame's wall time
  // includes building the pipelines and recording the commands.
  FrameTime runFrame();
  Frame readFrame();

 private:
  VkCommandBuffer record(const std::function<void(VkCommandBuffer)>& body);
  void submit(VkCommandBuffer commands);
  std::optional<double> timestampMs() const;

  DeviceContext& context_;
  ScenePlan plan_;
  const LogicalDevice& device_;
  SceneObjects objects_;
  VkCommandPool pool_ = VK_NULL_HANDLE;
  VkQueryPool timestamps_ = VK_NULL_HANDLE;
  VkCommandBuffer upload_ = VK_NULL_HANDLE, frame_ = VK_NULL_HANDLE, download_ = VK_NULL_HANDLE;
  double buildMs_ = 0;
  bool downloaded_ = false;
};

}  // namespace refrast
