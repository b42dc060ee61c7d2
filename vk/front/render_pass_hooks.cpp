// Render passes, framebuffers and dynamic rendering.
#include "refrast/format/format.h"
#include "refrast/state/chain.h"
#include "vk/common/image_copies.h"
#include "vk/front/hooks.h"

namespace refrast::front {
namespace {

constexpr const char* multiview = "multiview";

template <class Reference>
std::vector<uint32_t> indicesOf(const Reference* references, uint32_t count) {
  std::vector<uint32_t> indices;
  for (const Reference& each : copyOf(references, count)) indices.push_back(each.attachment);
  return indices;
}

// What the two versions of the create-info struct have in common.
template <class Info>
TrackedRenderPass& addRenderPass(TrackedDevice& device, const Info& info, VkRenderPass handle) {
  TrackedRenderPass& renderPass = device.renderPasses.add(handle);
  for (const auto& each : std::span(info.pAttachments, info.attachmentCount)) {
    renderPass.slots.push_back({each.loadOp, each.stencilLoadOp, each.storeOp, each.stencilStoreOp,
                                each.initialLayout, each.finalLayout, each.initialLayout,
                                each.finalLayout});
  }
  for (const auto& each : std::span(info.pSubpasses, info.subpassCount)) {
    renderPass.subpasses.push_back({indicesOf(each.pInputAttachments, each.inputAttachmentCount),
                                    indicesOf(each.pColorAttachments, each.colorAttachmentCount),
                                    indicesOf(each.pResolveAttachments, each.colorAttachmentCount),
                                    copyOf(each.pPreserveAttachments, each.preserveAttachmentCount),
                                    each.pDepthStencilAttachment
                                        ? each.pDepthStencilAttachment->attachment
                                        : VK_ATTACHMENT_UNUSED});
  }
  renderPass.problem = unknownInChain(
      info.pNext, {VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO,
                   VK_STRUCTURE_TYPE_RENDER_PASS_INPUT_ATTACHMENT_ASPECT_CREATE_INFO});
  return renderPass;
}

void addExtras(const VkRenderPassCreateInfo& info, TrackedRenderPass& renderPass) {
  const auto* views = findChained<VkRenderPassMultiviewCreateInfo>(
      info.pNext, VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO);
  if (views && views->subpassCount != 0 && views->pViewMasks[0] != 0)
    renderPass.problem = multiview;
}

void addExtras(const VkRenderPassCreateInfo2& info, TrackedRenderPass& renderPass) {
  for (uint32_t i = 0; i < info.attachmentCount; ++i) {
    if (const auto* stencil = findChained<VkAttachmentDescriptionStencilLayout>(
            info.pAttachments[i].pNext, VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_STENCIL_LAYOUT)) {
      renderPass.slots[i].stencilInitialLayout = stencil->stencilInitialLayout;
      renderPass.slots[i].stencilFinalLayout = stencil->stencilFinalLayout;
    }
  }
  constexpr auto resolveType = VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE;
  for (uint32_t i = 0; i < info.subpassCount; ++i) {
    const VkSubpassDescription2& given = info.pSubpasses[i];
    if (renderPass.problem.empty()) {
      renderPass.problem = given.viewMask ? multiview : unknownInChain(given.pNext, {resolveType});
    }
    const auto* resolve =
        findChained<VkSubpassDescriptionDepthStencilResolve>(given.pNext, resolveType);
    if (!resolve || !resolve->pDepthStencilResolveAttachment) continue;
    renderPass.subpasses[i].depthStencilResolve =
        resolve->pDepthStencilResolveAttachment->attachment;
    renderPass.subpasses[i].depthResolveMode = resolve->depthResolveMode;
    renderPass.subpasses[i].stencilResolveMode = resolve->stencilResolveMode;
  }
}

std::vector<ViewPtr> viewsOf(const TrackedDevice& device, const VkImageView* handles,
                             uint32_t count) {
  std::vector<ViewPtr> views;
  for (VkImageView handle : copyOf(handles, count)) views.push_back(device.views[handle]);
  return views;
}

void changeLayouts(const CommandRecorder& recorder, const TrackedRenderPass::Slot& slot,
                   const TrackedView& view) {
  const FormatInfo* format = findFormat(view.view.format);
  if (!format) return;
  for (VkImageAspectFlagBits aspect : aspectsOf(format->format)) {
    const bool stencil = aspect == VK_IMAGE_ASPECT_STENCIL_BIT;
    LayoutChange change = {view.image, view.view.subresourceRange,
                           stencil ? slot.stencilInitialLayout : slot.initialLayout,
                           stencil ? slot.stencilFinalLayout : slot.finalLayout};
    change.range.aspectMask = aspect;
    recorder.changeLayout(change);  // Nothing looks at layouts before the render pass ends.
  }
}

void beginRenderPass(const CommandRecorder& recorder, const VkRenderPassBeginInfo& begin) {
  const auto renderPass = recorder.device.renderPasses[begin.renderPass];
  const auto framebuffer = recorder.device.framebuffers[begin.framebuffer];
  requireUsable(framebuffer.get(), "framebuffer");
  if (!renderPass) return;
  const auto* imageless = findChained<VkRenderPassAttachmentBeginInfo>(
      begin.pNext, VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO);
  const std::vector<ViewPtr> views =
      imageless && framebuffer->views.empty()
          ? viewsOf(recorder.device, imageless->pAttachments, imageless->attachmentCount)
          : framebuffer->views;
  for (size_t i = 0; i < views.size(); ++i) {
    if (views[i]) changeLayouts(recorder, renderPass->slots.at(i), *views[i]);
  }
  recorder.add(op::BeginPass{subpassUses(*renderPass, views, begin, framebuffer->layers)});
}

AttachmentUse attachmentUse(const TrackedDevice& device, const VkRenderingAttachmentInfo* info) {
  if (!info || !info->imageView) return {};
  AttachmentUse use = {device.views[info->imageView]};
  use.ops.loadOp = info->loadOp;
  use.ops.storeOp = info->storeOp;
  if (info->loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR) use.ops.clearValue = info->clearValue;
  if (info->resolveMode != VK_RESOLVE_MODE_NONE)
    use.resolveView = device.views[info->resolveImageView];
  if (use.resolveView) use.ops.resolveMode = info->resolveMode;
  return use;
}

void beginRendering(const CommandRecorder& recorder, const VkRenderingInfo& info) {
  PassUse pass = {PassKind::rendering, info.renderArea, info.layerCount};
  for (const VkRenderingAttachmentInfo& each :
       std::span(info.pColorAttachments, info.colorAttachmentCount)) {
    pass.colors.push_back(attachmentUse(recorder.device, &each));
  }
  pass.depth = attachmentUse(recorder.device, info.pDepthAttachment);
  pass.stencil = attachmentUse(recorder.device, info.pStencilAttachment);
  pass.resumes = info.flags & VK_RENDERING_RESUMING_BIT;
  pass.problem = info.viewMask ? multiview : unknownInChain(info.pNext, {});
  recorder.add(op::BeginPass{{pass}});
}

}  // namespace

void addRenderPassHooks(Hooks& hooks) {
  const auto created = [](TrackedDevice& device, auto* info, auto*, VkRenderPass* handle) {
    addExtras(*info, addRenderPass(device, *info, *handle));
  };
  hooks.after(REFRAST_CALL(vkCreateRenderPass), created);
  hooks.after(REFRAST_CALL(vkCreateRenderPass2), created);
  hooks.after(REFRAST_CALL(vkCreateFramebuffer),
              [](TrackedDevice& device, auto* info, auto*, auto* handle) {
                const bool imageless = info->flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT;
                device.framebuffers.add(*handle) = {
                    {},
                    viewsOf(device, info->pAttachments, imageless ? 0 : info->attachmentCount),
                    info->layers};
              });
  hooks.destroys<&TrackedDevice::renderPasses>(REFRAST_CALL(vkDestroyRenderPass));
  hooks.destroys<&TrackedDevice::framebuffers>(REFRAST_CALL(vkDestroyFramebuffer));

  const auto begun = [](const CommandRecorder& recorder, auto* begin, auto) {
    beginRenderPass(recorder, *begin);
  };
  hooks.record(REFRAST_CALL(vkCmdBeginRenderPass), begun);
  hooks.record(REFRAST_CALL(vkCmdBeginRenderPass2), begun);
  hooks.record(REFRAST_CALL(vkCmdBeginRendering), [](const CommandRecorder& recorder, auto* info) {
    beginRendering(recorder, *info);
  });
  const auto next = [](const CommandRecorder& recorder, auto...) {
    recorder.add(op::NextSubpass{});
  };
  hooks.record(REFRAST_CALL(vkCmdNextSubpass), next);
  hooks.record(REFRAST_CALL(vkCmdNextSubpass2), next);
  const auto end = [](const CommandRecorder& recorder, auto...) { recorder.add(op::EndPass{}); };
  hooks.record(REFRAST_CALL(vkCmdEndRenderPass), end);
  hooks.record(REFRAST_CALL(vkCmdEndRenderPass2), end);
  // It has the type of vkCmdEndRenderPass, so it needs a lambda of its own.
  hooks.record(REFRAST_CALL(vkCmdEndRendering),
               [](const CommandRecorder& recorder) { decltype(end){}(recorder); });
}

}  // namespace refrast::front
