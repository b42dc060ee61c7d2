#include "vk/front/render_pass.h"

#include <algorithm>

#include "refrast/format/format.h"

namespace refrast::front {
namespace {

bool contains(const std::vector<uint32_t>& indices, uint32_t index) {
  return std::find(indices.begin(), indices.end(), index) != indices.end();
}

// One subpass of one instance of a render pass.
struct SubpassInstance {
  const TrackedRenderPass& renderPass;
  const std::vector<ViewPtr>& views;
  const VkRenderPassBeginInfo& begin;
  size_t subpass;

  const FormatInfo* formatOf(uint32_t index) const {
    return index < views.size() && views[index] ? findFormat(views[index]->view.format) : nullptr;
  }

  VkAttachmentLoadOp loadOp(uint32_t index, VkAttachmentLoadOp atFirstUse) const {
    bool kept = true;
    for (size_t earlier = subpass; earlier-- > 0;) {
      const TrackedRenderPass::Subpass& each = renderPass.subpasses[earlier];
      if (each.uses(index))
        return kept ? VK_ATTACHMENT_LOAD_OP_LOAD : VK_ATTACHMENT_LOAD_OP_DONT_CARE;
      kept = kept && contains(each.preserved, index);
    }
    return atFirstUse;
  }

  VkAttachmentStoreOp storeOp(uint32_t index, VkAttachmentStoreOp atLastUse) const {
    for (size_t later = subpass + 1; later < renderPass.subpasses.size(); ++later) {
      if (renderPass.subpasses[later].uses(index)) return VK_ATTACHMENT_STORE_OP_STORE;
    }
    return atLastUse;
  }

  VkImageLayout finalLayout(uint32_t index, bool stencil) const {
    const TrackedRenderPass::Slot& slot = renderPass.slots.at(index);
    return stencil ? slot.stencilFinalLayout : slot.finalLayout;
  }

  AttachmentUse use(uint32_t index, bool stencil = false) const {
    if (index >= views.size()) return {};
    const TrackedRenderPass::Slot& slot = renderPass.slots.at(index);
    AttachmentUse result = {views[index]};
    result.finalLayout = finalLayout(index, stencil);
    result.ops.loadOp = loadOp(index, stencil ? slot.stencilLoadOp : slot.loadOp);
    result.ops.storeOp = storeOp(index, stencil ? slot.stencilStoreOp : slot.storeOp);
    if (result.ops.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR && index < begin.clearValueCount) {
      result.ops.clearValue = begin.pClearValues[index];
    }
    return result;
  }

  AttachmentUse resolved(AttachmentUse source, uint32_t target, VkResolveModeFlagBits mode,
                         bool stencil = false) const {
    if (!source.view || target >= views.size() || mode == VK_RESOLVE_MODE_NONE) return source;
    source.resolveView = views[target];
    source.resolveFinalLayout = finalLayout(target, stencil);
    source.ops.resolveMode = mode;
    return source;
  }

  PassUse pass(uint32_t layers) const {
    const TrackedRenderPass::Subpass& own = renderPass.subpasses[subpass];
    PassUse result = {subpass == 0 ? PassKind::firstSubpass : PassKind::nextSubpass,
                      begin.renderArea, layers};
    result.problem = renderPass.problem;
    for (uint32_t index : own.inputs) {
      const FormatInfo* format = formatOf(index);
      AttachmentUse& input =
          result.inputs.emplace_back(use(index, format && format->hasStencil && !format->hasDepth));
      // What the subpass also writes takes its ops as an output.
      if (contains(own.colors, index) || index == own.depthStencil) input.ops = {};
    }
    for (size_t i = 0; i < own.colors.size(); ++i) {
      const FormatInfo* format = formatOf(own.colors[i]);
      result.colors.push_back(resolved(
          use(own.colors[i]), own.resolves.empty() ? VK_ATTACHMENT_UNUSED : own.resolves[i],
          format && format->isInteger() ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT
                                        : VK_RESOLVE_MODE_AVERAGE_BIT));
    }
    const FormatInfo* format = formatOf(own.depthStencil);
    const FormatInfo* target = formatOf(own.depthStencilResolve);
    if (format && format->hasDepth) {
      result.depth =
          resolved(use(own.depthStencil), own.depthStencilResolve,
                   target && target->hasDepth ? own.depthResolveMode : VK_RESOLVE_MODE_NONE);
    }
    if (format && format->hasStencil) {
      result.stencil = resolved(
          use(own.depthStencil, true), own.depthStencilResolve,
          target && target->hasStencil ? own.stencilResolveMode : VK_RESOLVE_MODE_NONE, true);
    }
    return result;
  }
};

}  // namespace

bool TrackedRenderPass::Subpass::uses(uint32_t attachment) const {
  return contains(inputs, attachment) || contains(colors, attachment) ||
         contains(resolves, attachment) || attachment == depthStencil ||
         attachment == depthStencilResolve;
}

std::vector<PassUse> subpassUses(const TrackedRenderPass& renderPass,
                                 const std::vector<ViewPtr>& views,
                                 const VkRenderPassBeginInfo& begin, uint32_t layers) {
  std::vector<PassUse> passes;
  for (size_t index = 0; index < renderPass.subpasses.size(); ++index) {
    passes.push_back(SubpassInstance{renderPass, views, begin, index}.pass(layers));
  }
  return passes;
}

}  // namespace refrast::front
