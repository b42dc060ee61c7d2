// Random valid scenes, small enough to judge in milliseconds.
#pragma once

#include <functional>
#include <span>

#include "vk/device.h"

namespace refrast::fuzz {

// The parts of the pipeline that a scene may vary. All else keeps its default.
enum class Topic {
  vertexInput,
  draw,
  topology,
  stages,
  clip,
  viewport,
  cull,
  polygonMode,
  lines,
  points,
  interpolation,
  multisample,
  shader,
  texture,
  depth,
  depthBias,
  stencil,
  blend,
  logicOp,
  formats,
  dynamic,
  passes,
  transfer,
};

// In the order of Topic, as --only takes them.
std::span<const char* const> topicNames();
// Throws Error for an unknown name.
std::vector<Topic> parseTopics(const std::string& commaSeparated);

// What scenes may use.
struct Target {
  DeviceProfile profile;
  std::function<FormatSupport(VkFormat)> formatSupport;
  bool allFeatures = false;  // Whatever the profile says.
};

// Everything that the reference renderer can do.
Target referenceTarget();
// The same, within the limits of a model device.
Target modelTarget(const DeviceProfile& profile);

// The same seed, topics and target give the same scene on every machine. With no topics given,
// the seed picks a few.
Scene generateScene(uint64_t seed, const Target& target, std::span<const Topic> only = {});

}  // namespace refrast::fuzz
