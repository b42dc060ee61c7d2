#pragma once

#include "vk/device/run/scene_objects.h"

namespace refrast {

// Records all of the scene's passes, building the pipelines and descriptor sets that they need.
// Each of `snapshots` is taken after its step.
void recordScene(VkCommandBuffer commands, const DeviceContext& context, const ScenePlan& plan,
                 SceneObjects& objects, PipelineBuild build,
                 std::span<const Frame::Snapshot> snapshots);

}  // namespace refrast
