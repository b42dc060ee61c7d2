// Dynamic state on a device: what it needs, and its vkCmdSet* calls.
#pragma once

#include <map>

#include "refrast/state/pipeline_state.h"
#include "vk/device/context/context.h"

namespace refrast {

// The features and extensions that a dynamic state needs.
std::vector<const char*> dynamicStateNeeds(VkDynamicState state);

// Makes every state dynamic that the device allows. The static values of those states go back to
// their defaults, so that a driver that reads them shows it.
void addAllDynamicState(const DeviceContext& context, PipelineState& pipeline);

// Sets what the draws need, and only when it changes, so that drivers must keep it meanwhile.
class DynamicStateRecorder {
 public:
  DynamicStateRecorder(const LogicalDevice& device, VkCommandBuffer commands)
      : device_(device), commands_(commands) {}

  // Call this after binding a pipeline with these dynamic states, and when the values change.
  void update(const std::vector<VkDynamicState>& dynamicStates, const GraphicsState& state);

 private:
  void record(const cmd::SetState& command) const;
  void recordVertexInput(const GraphicsState& state) const;

  const LogicalDevice& device_;
  VkCommandBuffer commands_;
  std::map<std::pair<VkDynamicState, uint32_t>, std::vector<uint32_t>> current_;  // By `first` too.
};

}  // namespace refrast
