// A device in a worker process, so that a driver's crash or hang becomes an Error.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "vk/device.h"
#include "vk/device/run/frame_time.h"

namespace refrast {

// Call this first in main(). In a worker it serves the parent and never returns. Workers are
// copies of a program that has called it; any other program starts the `refrast` beside it.
void serveIfDeviceWorker(int argc, char** argv);

struct ChildOptions {
  DeviceOptions device;
  double timeoutSeconds = 60;            // For each call. A slower worker counts as hung.
  std::vector<std::string> environment;  // NAME=value, on top of this process's variables.
};

// As listDevices.
std::vector<DeviceProfile> listDevicesInChild(const ChildOptions& options = {});

class WorkerProcess;

// As Device. Any call throws Error (device) when the driver crashes, hangs or loses the device;
// the next call then starts a new worker. A worker ends with its parent, and does not take the
// terminal's Ctrl-C. Each ChildDevice is for one thread at a time.
class ChildDevice {
 public:
  explicit ChildDevice(const std::string& name = {}, const ChildOptions& options = {});
  ~ChildDevice();

  const DeviceProfile& profile() const { return profile_; }
  FormatSupport formatSupport(VkFormat format);  // Asks the worker once for each format.
  Frame render(const Scene& scene, PipelineBuild build = PipelineBuild::monolithic);

  // Whether the driver has just failed, other than by a hang, in a worker that had run other
  // scenes.
  bool failedAfterOtherScenes() const;

  // Loads the scene and runs its first frame, whose wall time includes compiling and recording.
  // The scene stays loaded until the next prepare, render or failure.
  FrameTime prepare(const Scene& scene, PipelineBuild build = PipelineBuild::monolithic);
  // Runs the prepared scene again from its initial contents, timed from submission to its end.
  FrameTime timeFrame();
  // The result of the prepared scene's latest frame.
  Frame readFrame();

 private:
  WorkerProcess& worker();
  WorkerProcess& workerForScene();

  std::string name_;
  ChildOptions options_;
  DeviceProfile profile_;
  std::map<VkFormat, FormatSupport> formats_;
  std::unique_ptr<WorkerProcess> worker_;
  uint64_t scenesInWorker_ = 0;
};

}  // namespace refrast
