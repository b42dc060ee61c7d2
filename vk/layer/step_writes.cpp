#include "vk/layer/step_writes.h"

#include "refrast/shader/spirv/reflection.h"

namespace refrast::capture {
namespace {

bool isUsable(const Tracked* object) { return object && object->alive && object->problem.empty(); }

class AttachmentWrites {
 public:
  explicit AttachmentWrites(bool hasManyQueues) : hasManyQueues_(hasManyQueues) {}

  void addSubpass(const PassUse& pass) {
    for (const AttachmentUse& each : pass.colors) add(each, pass, VK_IMAGE_ASPECT_COLOR_BIT);
    add(pass.depth, pass, VK_IMAGE_ASPECT_DEPTH_BIT);
    add(pass.stencil, pass, VK_IMAGE_ASPECT_STENCIL_BIT);
    for (const AttachmentUse& each : pass.inputs) note(each);
  }

  StepWrites finish() && {
    // Of attachments in the same memory, it is not known which has it in the end.
    const auto isAttached = [&](const auto& alias) { return attached_.contains(alias.get()); };
    std::erase_if(writes_.images, [&](const auto& each) {
      const Resource* image = each.first.get();
      return !stored_.contains(image) || shared_.contains(image) ||
             (hasManyQueues_ && !changed_.contains(image)) ||
             std::ranges::any_of(image->aliases(), isAttached);
    });
    return std::move(writes_);
  }

 private:
  // Vulkan spec, renderpass-store-operations: with NONE, others may be reading it meanwhile.
  void note(const AttachmentUse& use) {
    if (!use.view) return;
    attached_.insert(use.view->image.get());
    if (use.ops.storeOp == VK_ATTACHMENT_STORE_OP_NONE) shared_.insert(use.view->image.get());
  }

  void add(const AttachmentUse& use, const PassUse& pass, VkImageAspectFlags aspect) {
    note(use);
    // Programs store depth that they only test against, while another queue samples it.
    const bool changes =
        aspect == VK_IMAGE_ASPECT_COLOR_BIT || use.ops.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR;
    add(use.view, pass, aspect, use.finalLayout, use.ops.storeOp == VK_ATTACHMENT_STORE_OP_STORE,
        changes);
    add(use.resolveView, pass, aspect, use.resolveFinalLayout, true, true);
  }

  void add(const ViewPtr& view, const PassUse& pass, VkImageAspectFlags aspect,
           VkImageLayout layout, bool stores, bool changes) {
    if (!view || !view->image) return;
    const TrackedImage* image = view->image.get();
    attached_.insert(image);
    // A pass draws to some slices of a 3D image, but a copy takes them all.
    if (!isUsable(view.get()) || image->description.imageType == VK_IMAGE_TYPE_3D) return;
    const VkImageSubresourceRange& range = view->view.subresourceRange;
    writes_.add(view->image, {aspect, range.baseMipLevel, 1, range.baseArrayLayer, pass.layerCount},
                layout);
    if (stores) stored_.insert(image);
    if (changes) changed_.insert(image);
  }

  bool hasManyQueues_;
  StepWrites writes_;
  std::set<const Resource*> attached_, stored_, changed_, shared_;
};

// A shader need not touch every element of an array, nor any of a loose binding. Those may then be
// in other layouts, or be gone by the time of the submission.
void addStorage(const BoundSet& bound, uint32_t number, StepWrites& writes) {
  if (bound.inBuffer || !isUsable(bound.set.get()) || !isUsable(bound.set->layout.get())) return;
  const auto binding = bound.set->layout->bindings.find(number);
  const auto found = bound.set->descriptors.find({number, 0});
  if (binding == bound.set->layout->bindings.end() || binding->second.count != 1 ||
      binding->second.isLoose || found == bound.set->descriptors.end() || found->second.isStale()) {
    return;
  }
  const TrackedDescriptor& descriptor = found->second;
  if (isUsable(descriptor.buffer.get()) && isUsable(descriptor.buffer->memory.get())) {
    writes.buffers.push_back({descriptor.buffer,
                              descriptor.offset + bound.dynamicOffset(binding->second, 0),
                              descriptor.range});
  }
  // A swapchain's image may be in SHARED_PRESENT instead.
  const TrackedView* view = descriptor.view.get();
  if (isUsable(view) && view->image && !view->image->inSwapchain) {
    VkImageSubresourceRange range = view->view.subresourceRange;
    range.levelCount = 1;
    writes.add(view->image, range, VK_IMAGE_LAYOUT_GENERAL);
  }
}

}  // namespace

void StepWrites::add(const ImagePtr& image, const VkImageSubresourceRange& range,
                     VkImageLayout layout) {
  if (!isUsable(image.get()) || !(image->inSwapchain || isUsable(image->memory.get()))) return;
  auto found = std::ranges::find_if(images, [&](const auto& each) { return each.first == image; });
  if (found == images.end()) {
    found = images.emplace(found, image,
                           std::vector(image->subresourceCount(), VK_IMAGE_LAYOUT_UNDEFINED));
  }
  for (const size_t index : image->subresources(range)) found->second[index] = layout;
}

StepWrites writesOfPass(const op::BeginPass& pass, bool hasManyQueues) {
  AttachmentWrites writes(hasManyQueues);
  for (const PassUse& each : pass.subpasses) {
    if (each.suspends || !each.problem.empty()) return {};
    writes.addSubpass(each);
  }
  return std::move(writes).finish();
}

StepWrites writesOfDispatch(const BoundState& state) {
  constexpr VkPipelineBindPoint point = VK_PIPELINE_BIND_POINT_COMPUTE;
  StepWrites writes;
  for (const ModulePtr& module : state.modulesAt(point)) {
    // Another entry point's bindings need not be valid.
    if (!isUsable(module.get()) || entryPoints(module->spirv).size() != 1) return {};
    for (const DescriptorBinding& each : writtenBindings(module->spirv)) {
      const auto bound = state.sets.find({point, each.set});
      if (bound != state.sets.end()) addStorage(bound->second, each.binding, writes);
    }
  }
  return writes;
}

}  // namespace refrast::capture
