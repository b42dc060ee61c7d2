#include "vk/device.h"

#include "vk/device/context/context.h"
#include "vk/device/run/scene_run.h"

namespace refrast {

std::vector<DeviceProfile> listDevices() { return Instance({}).profiles(); }

Device::Device(const std::string& name, const DeviceOptions& options)
    : context_(std::make_unique<DeviceContext>(name, options)) {}

Device::~Device() = default;

const DeviceProfile& Device::profile() const { return context_->profile(); }

FormatSupport Device::formatSupport(VkFormat format) const {
  return context_->formatSupport(format);
}

Frame Device::render(const Scene& scene, PipelineBuild build) {
  SceneRun run(*context_, scene, build, SceneRun::Snapshots::wanted);
  run.runFrame();
  return run.readFrame();
}

}  // namespace refrast
