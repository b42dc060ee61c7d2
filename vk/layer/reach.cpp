#include "vk/layer/reach.h"

#include <cstring>

#include "refrast/base/fail.h"
#include "refrast/shader/spirv/reflection.h"
#include "vk/front/shader_preamble.h"
#include "vk/layer/transfers.h"

namespace refrast::capture {
namespace {

// Adds the memory, and the images that lie in it.
void addMemory(const Resource& resource, VkDeviceSize offset, VkDeviceSize size, Reach& reach) {
  const VkDeviceSize start = resource.memoryOffset + offset;
  reach.memory.push_back({resource.memory, start, start + size});
  for (const std::shared_ptr<Resource>& alias : resource.aliases()) {
    if (alias->isImage && alias->overlaps(start, start + size)) {
      reach.images.push_back({std::static_pointer_cast<TrackedImage>(alias), wholeImage});
    }
  }
}

struct TransferReach {
  Reach& reach;

  void operator()(const op::CopyBuffer& c) const { reach.add(c.target); }
  void operator()(const op::FillBuffer& c) const { reach.add(c.target); }
  void operator()(const op::UpdateBuffer& c) const { reach.add(c.target); }
  void operator()(const op::ClearImage& c) const { reach.add(c.image, c.range); }
  void operator()(const op::CopyImage& c) const {
    reach.add(c.target, rangeOf(c.region.dstSubresource));
  }
  void operator()(const op::BlitImage& c) const {
    reach.add(c.target, rangeOf(c.region.dstSubresource));
  }
  void operator()(const op::CopyBufferAndImage& c) const {
    if (c.toImage) return reach.add(c.image, rangeOf(c.region.imageSubresource));
    const bool isSized = c.image && c.image->problem.empty();
    reach.add(BoundBuffer{c.buffer, c.region.bufferOffset,
                          isSized ? bufferBytes(*c.image, c.region) : VK_WHOLE_SIZE});
  }
};

void addStores(const TrackedDevice& device, const BoundSet& bound, uint32_t binding,
               std::vector<DescriptorBytes>& read, Reach& reach) {
  requireUsable(bound.set.get(), "descriptor set");
  const auto layout = bound.set->layout->bindings.find(binding);
  if (layout == bound.set->layout->bindings.end()) return;  // Another entry point uses it.
  for (const auto& [element, descriptor] : descriptorsAt(device, bound, binding, ~0u, read)) {
    if (descriptor.isStale()) continue;
    if (descriptor.view) reach.add(descriptor.view);
    if (!descriptor.buffer) continue;
    reach.add(BoundBuffer{descriptor.buffer,
                          descriptor.offset + bound.dynamicOffset(layout->second, element),
                          descriptor.range});
  }
}

}  // namespace

bool Reach::ImagePart::operator==(const ImagePart& other) const {
  return image == other.image && std::memcmp(&range, &other.range, sizeof range) == 0;
}

void Reach::add(const ImagePtr& image, const VkImageSubresourceRange& range) {
  // A sparse resource may share memory with any other.
  everything |= !image || !(image->memory || image->inSwapchain);
  if (everything) return;
  images.push_back({image, range});
  if (image->memory) addMemory(*image, 0, image->size, *this);
}

void Reach::add(const BoundBuffer& range) {
  everything |= !range.buffer || !range.buffer->memory;
  if (!everything) addMemory(*range.buffer, range.offset, range.reach(), *this);
}

void Reach::add(const ViewPtr& view) { add(view->image, view->view.subresourceRange); }

Reach reachOf(const Transfer& transfer) {
  Reach reach;
  std::visit(TransferReach{reach}, transfer);
  return reach;
}

Reach reachOf(const PassUse& pass) {
  Reach reach;
  const auto add = [&](const AttachmentUse& use) {
    for (const ViewPtr& view : {use.view, use.resolveView}) {
      if (!view) continue;
      // An attachment ignores the view's aspects.
      VkImageSubresourceRange range = view->view.subresourceRange;
      range.aspectMask = wholeImage.aspectMask;
      reach.add(view->image, range);
    }
  };
  for (const AttachmentUse& each : pass.colors) add(each);
  for (const AttachmentUse& each : pass.inputs) {
    if (each.ops.loadOp != VK_ATTACHMENT_LOAD_OP_LOAD ||
        each.ops.storeOp == VK_ATTACHMENT_STORE_OP_DONT_CARE)
      add(each);
  }
  add(pass.depth);
  add(pass.stencil);
  return reach;
}

Reach reachOfShaders(const TrackedDevice& device, const BoundState& state,
                     VkPipelineBindPoint point, std::vector<DescriptorBytes>& read) {
  const std::vector<ModulePtr> modules = state.modulesAt(point);
  Reach reach = {.everything = modules.empty()};
  try {
    for (const ModulePtr& module : modules) {
      if (!module || !storesOnlyThroughDescriptors(module->spirv)) return {.everything = true};
      entryPoints(module->spirv);  // It throws for a module in which no stores could be found.
      for (const DescriptorBinding& each : writtenBindings(module->spirv)) {
        const auto bound = state.sets.find({point, each.set});
        if (bound != state.sets.end()) addStores(device, bound->second, each.binding, read, reach);
      }
    }
  } catch (const Error&) {
    return {.everything = true};
  }
  return reach;
}

}  // namespace refrast::capture
