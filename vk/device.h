// Runs scenes on a real Vulkan device, in this process.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "refrast/profile.h"
#include "refrast/scene.h"

namespace refrast {

// How a scene's pipelines are built on the device.
enum class PipelineBuild {
  monolithic,  // As the scene gives them.
  library,     // Linked from the four parts of a graphics pipeline library.
  dynamic,     // With all the state dynamic that the device allows.
};

struct DeviceOptions {
  // Turns on the validation layer, with synchronization validation. A message is then an Error.
  bool validation = false;
};

// What a device can do with a format; all zero when it lacks the format.
struct FormatSupport {
  VkFormatFeatureFlags2 imageFeatures = 0;  // With optimal tiling.
  VkFormatFeatureFlags2 bufferFeatures = 0;
  VkSampleCountFlags attachmentSamples = 0;
};

// The loader's devices, in its order.
std::vector<DeviceProfile> listDevices();

class DeviceContext;

// For one thread at a time.
class Device {
 public:
  // `name` is an index or part of a device's name, in any case; empty picks the first device.
  // Throws Error (device) when there is no such device.
  explicit Device(const std::string& name = {}, const DeviceOptions& options = {});
  ~Device();

  const DeviceProfile& profile() const;
  FormatSupport formatSupport(VkFormat format) const;

  // Validates and runs the scene, and takes the snapshots that the oracle can use. Throws Error:
  // unsupported names the feature, limit or format that the device lacks.
  Frame render(const Scene& scene, PipelineBuild build = PipelineBuild::monolithic);

 private:
  std::unique_ptr<DeviceContext> context_;
};

}  // namespace refrast
