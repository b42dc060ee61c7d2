// What a scene needs of a device. Each call throws Error (unsupported) with the name of what the
// device lacks, so that no driver is handed what it does not advertise.
#pragma once

#include <set>
#include <string>

#include "refrast/shader/spirv/reflection.h"
#include "vk/device/context/capabilities.h"

namespace refrast {

class Needs {
 public:
  explicit Needs(const Capabilities& context) : context_(context) {}

  const Capabilities& context() const { return context_; }
  const VkPhysicalDeviceLimits& limits() const { return context_.profile().limits; }
  // The features and extensions that were asked for.
  const std::set<std::string>& names() const { return names_; }

  // A feature, a boolean property or an extension.
  void feature(const char* name);
  void featureIf(bool needed, const char* name) {
    if (needed) feature(name);
  }
  // A Vulkan 1.2 feature, which older devices have as an extension.
  void featureOrExtension(const char* name, const char* extension);

  void atMost(double wanted, double limit, const char* name) const;
  void aligned(VkDeviceSize offset, VkDeviceSize alignment, const char* name) const;
  void depthInRange(float depth);
  void imageFormat(VkFormat format, VkFormatFeatureFlags2 features) const;
  void bufferFormat(VkFormat format, VkFormatFeatureFlags2 features) const;

 private:
  const Capabilities& context_;
  std::set<std::string> names_;
};

// Of the SPIR-V version, capabilities, extensions and the stage's limits.
void needShader(Needs& needs, const Reflection& shader);

// Of a draw's fixed-function state, with its dynamic values in place.
void needDrawState(Needs& needs, const GraphicsState& state, const AttachmentFormats& formats);

void needSampler(Needs& needs, const Sampler& sampler);

}  // namespace refrast
