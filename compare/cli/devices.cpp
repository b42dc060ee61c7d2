#include <fmt/core.h>

#include "compare/cli/subcommand.h"
#include "compare/files/text.h"
#include "compare/results/summary.h"
#include "refrast/model/model.h"
#include "refrast/registry/enums.h"
#include "vk/common/profile_members.h"
#include "vk/device/context/device_choice.h"
#include "vk/device/worker/child_device.h"

namespace refrast::cli {
namespace {

std::vector<std::string> describe(size_t index, const DeviceProfile& device) {
  const auto version = static_cast<uint32_t>(device.value("apiVersion"));
  const auto type = static_cast<VkPhysicalDeviceType>(device.value("deviceType"));
  return {std::to_string(index),
          device.name,
          lowerCase(shortEnumName(type)),
          fmt::format("{}.{}.{}", VK_API_VERSION_MAJOR(version), VK_API_VERSION_MINOR(version),
                      VK_API_VERSION_PATCH(version)),
          flagNames<VkSampleCountFlagBits>(device.limits.framebufferColorSampleCounts),
          std::to_string(device.limits.subPixelPrecisionBits)};
}

class Devices : public Subcommand {
  void declare(Arguments& arguments) override {
    arguments.option("--profile", "NAME", profileOf_,
                     "Print this device's or model's profile instead, for compare --profile");
  }

  int run() override {
    if (model::isModelName(profileOf_)) {
      fmt::print("{}", profileJson(model::Model(profileOf_).profile()));
      return exitFine;
    }
    const std::vector<DeviceProfile> devices = listDevicesInChild();
    // This throws when there is no device at all.
    const size_t chosen = chooseDevice(devices, profileOf_);
    if (!profileOf_.empty()) {
      fmt::print("{}", profileJson(devices[chosen]));
      return exitFine;
    }
    std::vector<std::vector<std::string>> rows = {
        {"index", "name", "type", "Vulkan", "samples", "subpixel bits"}};
    for (size_t i = 0; i < devices.size(); ++i) rows.push_back(describe(i, devices[i]));
    fmt::print("{}", formatTable(rows, rows[0].size()));
    return exitFine;
  }

  std::string profileOf_;
};

const Registration<Devices> devicesCommand("devices", "List the Vulkan devices");

}  // namespace
}  // namespace refrast::cli
