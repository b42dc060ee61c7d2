// Render passes, framebuffers and dynamic rendering.
#include "refrast/format/format.h"
#include "vk/common/image_copies.h"
#include "vk/front/hooks.h"

namespace refrast::front {
namespace {

constexpr const char* multiview = "multiview";

// A struct that a scene lacks makes the pass a problem. One that is not even known to leave all
// but the attachments alone is foreign.
template <class Info>
void checkPassStruct(const Info& info, KnownStructs handled, VkFlags handledFlags,
                     std::string& problem, std::string& foreign) {
  if (problem.empty()) problem = unknownIn(info, handled, handledFlags);
  if constexpr (requires { info.pNext; }) {
    if (!foreign.empty() || unknownInChain(info.pNext, handled).empty()) return;
    const ChainCopy rest(info.pNext, handled);
    foreign = unknownInChain(
        rest.head(), {VK_STRUCTURE_TYPE_DEVICE_GROUP_RENDER_PASS_BEGIN_INFO,
                      VK_STRUCTURE_TYPE_FRAGMENT_SHADING_RATE_ATTACHMENT_INFO_KHR,
                      VK_STRUCTURE_TYPE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_INFO_EXT,
                      VK_STRUCTURE_TYPE_RENDER_PASS_FRAGMENT_DENSITY_MAP_CREATE_INFO_EXT,
                      VK_STRUCTURE_TYPE_RENDERING_FRAGMENT_DENSITY_MAP_ATTACHMENT_INFO_EXT,
                      VK_STRUCTURE_TYPE_RENDERING_FRAGMENT_SHADING_RATE_ATTACHMENT_INFO_KHR});
  }
}

template <class Info>
void checkParts(const Info& info, TrackedRenderPass& renderPass) {
  const auto check = [&](const auto* structs, uint32_t count, KnownStructs handled,
                         VkFlags flags = 0) {
    for (const auto& each : copyOf(structs, count))
      checkPassStruct(each, handled, flags, renderPass.problem, renderPass.foreign);
  };
  constexpr auto controlType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATION_CONTROL_EXT,
                 stencilType = VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_STENCIL_LAYOUT;
  check(&info, 1,
        {VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO,
         VK_STRUCTURE_TYPE_RENDER_PASS_INPUT_ATTACHMENT_ASPECT_CREATE_INFO,
         VK_STRUCTURE_TYPE_RENDER_PASS_CREATION_FEEDBACK_CREATE_INFO_EXT, controlType});
  check(info.pAttachments, info.attachmentCount,
        {VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_STENCIL_LAYOUT},
        VK_ATTACHMENT_DESCRIPTION_MAY_ALIAS_BIT);
  check(info.pDependencies, info.dependencyCount,
        {VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, accessFlags3Type});
  check(info.pSubpasses, info.subpassCount,
        {VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE,
         VK_STRUCTURE_TYPE_RENDER_PASS_SUBPASS_FEEDBACK_CREATE_INFO_EXT, controlType});
  for (const auto& each : std::span(info.pSubpasses, info.subpassCount)) {
    check(each.pInputAttachments, each.inputAttachmentCount, {stencilType});
    check(each.pColorAttachments, each.colorAttachmentCount, {stencilType});
    check(each.pResolveAttachments, each.colorAttachmentCount, {stencilType});
    check(each.pDepthStencilAttachment, 1, {stencilType});
  }
}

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
  checkParts(info, renderPass);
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
    if (given.viewMask) renderPass.problem = multiview;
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
  for (VkImageView handle : copyOf(handles, count)) views.push_back(device.views.use(handle));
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
  if (!renderPass) requireUsable(nullptr, "render pass");
  const auto* imageless = findChained<VkRenderPassAttachmentBeginInfo>(
      begin.pNext, VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO);
  const std::vector<ViewPtr> views =
      imageless && framebuffer->views.empty()
          ? viewsOf(recorder.device, imageless->pAttachments, imageless->attachmentCount)
          : framebuffer->views;
  for (size_t i = 0; i < views.size(); ++i) {
    if (views[i]) changeLayouts(recorder, renderPass->slots.at(i), *views[i]);
  }
  std::vector<PassUse> subpasses = subpassUses(*renderPass, views, begin, framebuffer->layers);
  std::string foreign = renderPass->foreign;
  for (PassUse& each : subpasses) {
    checkPassStruct(begin, {VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO}, 0, each.problem,
                    foreign);
  }
  requireNone(foreign);
  recorder.add(op::BeginPass{std::move(subpasses)});
}

AttachmentUse attachmentUse(const TrackedDevice& device, const VkRenderingAttachmentInfo* info) {
  if (!info || !info->imageView) return {};
  requireNone(unknownIn(*info));
  AttachmentUse use = {device.views.use(info->imageView)};
  use.finalLayout = info->imageLayout;
  use.resolveFinalLayout = info->resolveImageLayout;
  use.ops.loadOp = info->loadOp;
  use.ops.storeOp = info->storeOp;
  if (info->loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR) use.ops.clearValue = info->clearValue;
  if (info->resolveMode != VK_RESOLVE_MODE_NONE)
    use.resolveView = device.views.use(info->resolveImageView);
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
  pass.suspends = info.flags & VK_RENDERING_SUSPENDING_BIT;
  if (info.viewMask) pass.problem = multiview;
  constexpr VkFlags contentsInline = 0x10;
  std::string foreign;
  checkPassStruct(info, {},
                  VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT |
                      VK_RENDERING_SUSPENDING_BIT | VK_RENDERING_RESUMING_BIT | contentsInline,
                  pass.problem, foreign);
  requireNone(foreign);
  recorder.add(op::BeginPass{{pass}});
}

// For the VkSubpassContents or the structs that the versions of a command take.
template <class... Parameters>
void checkSubpassInfos(Parameters... parameters) {
  [[maybe_unused]] const auto check = [](auto parameter) {
    if constexpr (std::is_pointer_v<decltype(parameter)>) requireNone(unknownIn(*parameter));
  };
  (check(parameters), ...);
}

}  // namespace

void addRenderPassHooks(Hooks& hooks) {
  const auto created = [](TrackedDevice& device, auto* info, auto*, VkRenderPass* handle) {
    addExtras(*info, addRenderPass(device, *info, *handle));
  };
  hooks.after(REFRAST_CALL(vkCreateRenderPass), created);
  hooks.after(REFRAST_CALL(vkCreateRenderPass2), created);
  hooks.after(REFRAST_CALL(vkCreateFramebuffer), [](TrackedDevice& device, auto* info, auto*,
                                                    auto* handle) {
    const bool imageless = info->flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT;
    device.framebuffers.add(*handle) = {
        {.problem = unknownIn(*info, {VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO},
                              VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT)},
        viewsOf(device, info->pAttachments, imageless ? 0 : info->attachmentCount),
        info->layers};
  });
  hooks.destroys<&TrackedDevice::renderPasses>(REFRAST_CALL(vkDestroyRenderPass));
  hooks.destroys<&TrackedDevice::framebuffers>(REFRAST_CALL(vkDestroyFramebuffer));

  const auto begun = [](const CommandRecorder& recorder, auto* begin, auto subpass) {
    checkSubpassInfos(subpass);
    beginRenderPass(recorder, *begin);
  };
  hooks.record(REFRAST_CALL(vkCmdBeginRenderPass), begun);
  hooks.record(REFRAST_CALL(vkCmdBeginRenderPass2), begun);
  hooks.record(REFRAST_CALL(vkCmdBeginRendering), [](const CommandRecorder& recorder, auto* info) {
    beginRendering(recorder, *info);
  });
  const auto next = [](const CommandRecorder& recorder, auto... infos) {
    recorder.add(op::NextSubpass{});
    checkSubpassInfos(infos...);
  };
  hooks.record(REFRAST_CALL(vkCmdNextSubpass), next);
  hooks.record(REFRAST_CALL(vkCmdNextSubpass2), next);
  const auto end = [](const CommandRecorder& recorder, auto... infos) {
    recorder.add(op::EndPass{});
    checkSubpassInfos(infos...);
  };
  hooks.record(REFRAST_CALL(vkCmdEndRenderPass), end);
  hooks.record(REFRAST_CALL(vkCmdEndRenderPass2), end);
  // It has the type of vkCmdEndRenderPass, so it needs a lambda of its own.
  hooks.record(REFRAST_CALL(vkCmdEndRendering),
               [](const CommandRecorder& recorder) { decltype(end){}(recorder); });
}

}  // namespace refrast::front
