#include "vk/device/context/device_choice.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>

#include "refrast/error.h"

namespace refrast {
namespace {

std::string lowerCase(std::string text) {
  for (char& c : text) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return text;
}

}  // namespace

size_t chooseDevice(const std::vector<DeviceProfile>& devices, const std::string& name) {
  if (devices.empty()) {
    throw Error(Error::Kind::device,
                "no Vulkan device was found; install a driver, such as mesa-vulkan-drivers");
  }
  size_t index = 0;
  const char* end = name.data() + name.size();
  const auto number = std::from_chars(name.data(), end, index);
  const bool isNumber = number.ec == std::errc() && number.ptr == end;
  if (isNumber && index < devices.size()) return index;

  // Mesa's lavapipe driver calls its device llvmpipe.
  const std::string wanted = lowerCase(name) == "lavapipe" ? "llvmpipe" : lowerCase(name);
  // A longer number, such as 4090, can only be part of a name.
  const bool isIndex = isNumber && name.size() < 3;
  std::string known;
  for (size_t i = 0; i < devices.size(); ++i) {
    if (!isIndex && lowerCase(devices[i].name).find(wanted) != std::string::npos) return i;
    known += fmt::format("{}{}: {}", i == 0 ? "" : "; ", i, devices[i].name);
  }
  throw Error(Error::Kind::device,
              fmt::format("no device matches '{}'; the devices are {}", name, known));
}

}  // namespace refrast
