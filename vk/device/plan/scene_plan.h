// How a scene uses its objects, worked out and checked against the device before any is created.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "refrast/command/written_objects.h"
#include "refrast/state/scene_queries.h"
#include "vk/common/pipeline_interface.h"
#include "vk/device/plan/needs.h"

namespace refrast {

// What runs between two barriers: a render pass instance, or one command outside any.
struct PlanStep {
  std::span<const Pass> passes;
  std::span<const Command> commands;  // Outside a render pass: state commands, then one other.
  std::map<Id, VkImageUsageFlags> images;
};

struct ScenePlan {
  struct ImageUse {
    VkImageUsageFlags usage = 0;  // 0: the scene never uses it.
    VkImageCreateFlags flags = 0;
  };

  std::vector<PlanStep> steps;
  std::vector<ImageUse> images;
  std::vector<VkBufferUsageFlags> buffers;
  std::vector<std::optional<PipelineInterface>> interfaces;  // Of the pipelines that run.
  WrittenObjects written;
  std::set<std::string> needs;  // Features and extensions.
};

// The scene must be valid. Throws Error (unsupported) for what the device lacks.
ScenePlan planScene(const Capabilities& context, const Scene& scene, PipelineBuild build);

// Throws the same for what a profile says that its device lacks.
void requireSupport(const DeviceProfile& profile, const Scene& scene);

// Whether the pass runs in a VkRenderPass: a subpass, or on a device without dynamic rendering.
bool usesRenderPass(const Capabilities& context, const Pass& pass);

// Notes each use of an object in the plan, and checks it against the device.
class UsePlanner {
 public:
  UsePlanner(const Scene& scene, ScenePlan& plan, Needs& needs)
      : scene_(scene), plan_(plan), needs_(needs) {}

  // Uses belong to the plan's last step.
  void useImage(Id image, VkImageUsageFlags usage, VkFormatFeatureFlags2 features = 0);
  void useBuffer(Id buffer, VkBufferUsageFlags usage) { plan_.buffers.at(buffer) |= usage; }
  void useAttachments(const Pass& pass);
  void useDescriptors(const std::vector<BoundBinding>& bindings);
  // Adds uploads and read-back, and checks each image as a whole.
  void finish();

 private:
  void useView(const ImageView& view, VkImageUsageFlags usage, VkFormatFeatureFlags2 features);
  void useAttachment(const Attachment& attachment, const Pass& pass, bool isInput);
  void useImageDescriptor(const BoundBinding& bound, const cmd::BindDescriptor& descriptor);
  void useBufferDescriptor(const BoundBinding& bound, const cmd::BindDescriptor& descriptor);
  void needImage(const Image& image, const ScenePlan::ImageUse& use) const;

  const Scene& scene_;
  ScenePlan& plan_;
  Needs& needs_;
};

}  // namespace refrast
