// The program's render passes, and their instances as a scene's passes.
#pragma once

#include "vk/front/objects.h"

namespace refrast::front {

struct TrackedRenderPass : Tracked {
  struct Slot {
    VkAttachmentLoadOp loadOp, stencilLoadOp;
    VkAttachmentStoreOp storeOp, stencilStoreOp;
    VkImageLayout initialLayout, finalLayout, stencilInitialLayout, stencilFinalLayout;
  };

  // Attachments by index, or VK_ATTACHMENT_UNUSED.
  struct Subpass {
    std::vector<uint32_t> inputs, colors, resolves, preserved;
    uint32_t depthStencil = VK_ATTACHMENT_UNUSED, depthStencilResolve = VK_ATTACHMENT_UNUSED;
    VkResolveModeFlagBits depthResolveMode = {}, stencilResolveMode = {};

    bool uses(uint32_t attachment) const;
  };

  std::string foreign;  // A chained struct that may reach beyond the attachments.
  std::vector<Slot> slots;
  std::vector<Subpass> subpasses;
};

struct TrackedFramebuffer : Tracked {
  std::vector<ViewPtr> views;  // Empty when it is imageless.
  uint32_t layers = 1;
};

// An Attachment whose views are still the program's.
struct AttachmentUse {
  ViewPtr view, resolveView;
  Attachment ops;
  // Those that the two views are in when the render pass instance has ended.
  VkImageLayout finalLayout = unknownLayout, resolveFinalLayout = unknownLayout;
};

// A Pass, likewise.
struct PassUse {
  PassKind kind = PassKind::rendering;
  VkRect2D renderArea = {};
  uint32_t layerCount = 1;
  std::vector<AttachmentUse> colors, inputs;
  AttachmentUse depth, stencil;
  bool resumes = false, suspends = false;
  std::string problem;
};

// One for each subpass.
std::vector<PassUse> subpassUses(const TrackedRenderPass& renderPass,
                                 const std::vector<ViewPtr>& views,
                                 const VkRenderPassBeginInfo& begin, uint32_t layers);

}  // namespace refrast::front
