// What `refrast capture` and its layer pass to each other, through variables and a folder.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "vk/common/wire.h"

namespace refrast::capture {

inline constexpr const char* layerName = "VK_LAYER_REFRAST_capture";

inline constexpr const char* folderVariable = "REFRAST_CAPTURE_FOLDER";
// One of these two holds the number to capture, counted from 1.
inline constexpr const char* frameVariable = "REFRAST_CAPTURE_FRAME";
inline constexpr const char* submitVariable = "REFRAST_CAPTURE_SUBMIT";
// Unless this is 1, the layer adds nothing to the program's own command buffers.
inline constexpr const char* snapshotsVariable = "REFRAST_CAPTURE_SNAPSHOTS";

// Holds a Progress, from the time that the program has a device.
inline constexpr const char* progressFile = "/progress";
// The first process to reach the frame creates this, and keeps it locked until it ends.
inline constexpr const char* claimFile = "/claim";
// Appears whole, with a CapturedFrame.
inline constexpr const char* resultFile = "/result";

struct Progress {
  uint64_t presents = 0, submits = 0;
};

// What a frame leaves out, in order of first mention and with repeats counted.
struct Omissions {
  std::vector<std::string> causes;
  std::vector<uint64_t> counts;

  void add(const std::string& cause) {
    const auto index =
        static_cast<size_t>(std::find(causes.begin(), causes.end(), cause) - causes.begin());
    if (index == causes.size()) causes.push_back(cause);
    counts.resize(causes.size());
    ++counts[index];
  }

  std::vector<std::string> texts() const {
    std::vector<std::string> result = causes;
    for (size_t i = 0; i < result.size(); ++i) {
      if (counts[i] > 1) result[i] += " (" + std::to_string(counts[i]) + " times)";
    }
    return result;
  }
};

struct CapturedFrame {
  std::string failure;  // Why there is no frame; empty when there is one.
  Scene scene;
  Frame results;  // What the device really produced. An entry that could not be read is empty.
  DeviceProfile profile;
  Omissions omissions;

  Wire toWire() const {
    Wire wire;
    wire.put(failure, scene, results, profile, omissions.causes, omissions.counts);
    return wire;
  }

  static CapturedFrame fromWire(Wire wire) {
    return {wire.get<std::string>(),
            wire.get<Scene>(),
            wire.get<Frame>(),
            wire.get<DeviceProfile>(),
            {wire.get<std::vector<std::string>>(), wire.get<std::vector<uint64_t>>()}};
  }
};

}  // namespace refrast::capture
