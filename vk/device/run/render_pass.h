// Begins render pass instances, by dynamic rendering or with a VkRenderPass.
#pragma once

#include <span>

#include "vk/device/run/scene_objects.h"

namespace refrast {

void beginRendering(VkCommandBuffer commands, SceneObjects& objects, const Pass& pass);

// Whether the subpass reads an attachment that it also writes.
bool hasFeedback(const Pass& pass);
// Makes the earlier draws of such a subpass visible to the next one.
void recordFeedbackBarrier(VkCommandBuffer commands);

// The layout of an attachment while the subpass reads it as input.
VkImageLayout inputLayout(const SceneObjects& objects, const Pass& pass, const ImageView& view);

// Makes one VkRenderPass for all instances that are alike, so that they share their pipelines.
class RenderPasses {
 public:
  explicit RenderPasses(SceneObjects& objects) : objects_(objects) {}

  VkRenderPass begin(VkCommandBuffer commands, std::span<const Pass> subpasses);

 private:
  SceneObjects& objects_;
  std::map<Bytes, VkRenderPass> made_;
};

}  // namespace refrast
