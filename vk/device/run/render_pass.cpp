#include "vk/device/run/render_pass.h"

#include <algorithm>
#include <deque>

#include "refrast/format/format.h"
#include "vk/common/wire.h"

namespace refrast {
namespace {

constexpr VkImageUsageFlags attachmentUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                                              VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT |
                                              VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
constexpr VkPipelineStageFlags attachmentStages = VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT |
                                                  VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT |
                                                  VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT;
constexpr VkAccessFlags attachmentWrites =
    VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;

bool sameAttachment(const ImageView& a, const ImageView& b) {
  return a.image == b.image && a.subresourceRange.baseMipLevel == b.subresourceRange.baseMipLevel &&
         a.subresourceRange.baseArrayLayer == b.subresourceRange.baseArrayLayer;
}

bool writes(const Pass& pass, const ImageView& view) {
  const std::vector<const Attachment*> outputs = outputAttachments(pass);
  return std::any_of(outputs.begin(), outputs.end(),
                     [&](const Attachment* each) { return sameAttachment(each->view, view); });
}

bool reads(const Pass& pass, const ImageView& view) {
  return std::any_of(pass.inputAttachments.begin(), pass.inputAttachments.end(),
                     [&](const Attachment& each) { return sameAttachment(each.view, view); });
}

VkRenderingAttachmentInfo renderingAttachment(SceneObjects& objects, const Pass& pass,
                                              const Attachment& attachment) {
  VkRenderingAttachmentInfo info = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO};
  if (!attachment.used()) return info;
  const auto viewOf = [&](const ImageView& view) {
    return objects.view(attachmentView(objects.scene(), view, pass), attachmentUsage);
  };
  info.imageView = viewOf(attachment.view);
  info.imageLayout = objects.layout(attachment.view.image);
  info.loadOp = attachment.loadOp;
  info.storeOp = attachment.storeOp;
  info.clearValue = attachment.clearValue;
  if (attachment.resolveMode == VK_RESOLVE_MODE_NONE) return info;
  info.resolveMode = attachment.resolveMode;
  info.resolveImageView = viewOf(attachment.resolveView);
  info.resolveImageLayout = objects.layout(attachment.resolveView.image);
  return info;
}

// Turns a run of passes into the structs of vkCreateRenderPass2.
class RenderPassDescription {
 public:
  RenderPassDescription(const SceneObjects& objects, std::span<const Pass> passes)
      : objects_(objects) {
    for (const Pass& pass : passes) addSubpass(pass);
    for (uint32_t index = 0; index < subpasses_.size(); ++index) addPreserved(index);
    addDependencies(passes);
    for (const Slot& slot : slots_) {
      const VkAttachmentDescription2& d = attachments_.emplace_back(slot.description);
      key_.put(d.format, d.samples, d.loadOp, d.storeOp, d.stencilLoadOp, d.stencilStoreOp,
               d.initialLayout);
    }
  }

  VkRenderPassCreateInfo2 info() const {
    return {.sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO_2,
            .attachmentCount = countOf(attachments_),
            .pAttachments = attachments_.data(),
            .subpassCount = countOf(subpasses_),
            .pSubpasses = subpasses_.data(),
            .dependencyCount = countOf(dependencies_),
            .pDependencies = dependencies_.data()};
  }

  // Equal for descriptions that are.
  const Bytes& key() const { return key_.bytes(); }

  struct Slot {
    ImageView view;
    VkAttachmentDescription2 description;
    VkClearValue clearValue = {};
    VkImageAspectFlags loaded = 0;  // The aspects whose load op is known.
    std::map<uint32_t, bool> uses;  // By subpass: whether it wants the earlier contents.
  };
  const std::vector<Slot>& slots() const { return slots_; }

 private:
  using References = std::vector<VkAttachmentReference2>;

  Slot& slotOf(const ImageView& given, const Pass& pass) {
    const ImageView view = attachmentView(objects_.scene(), given, pass);
    for (Slot& slot : slots_) {
      if (sameAttachment(slot.view, view) && slot.view.format == view.format) return slot;
    }
    const VkImageLayout layout = objects_.layout(view.image);
    // Both ops are 0 to begin with, which loads and stores.
    return slots_.emplace_back(Slot{view,
                                    {.sType = VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_2,
                                     .format = view.format,
                                     .samples = objects_.scene().images[view.image].samples,
                                     .initialLayout = layout,
                                     .finalLayout = layout}});
  }

  // An aspect takes its load op from its first use, and its store op from its last.
  static void takeOps(const Attachment& attachment, VkImageAspectFlags aspects, Slot& slot) {
    VkAttachmentDescription2& description = slot.description;
    const VkImageAspectFlags first = aspects & ~slot.loaded;
    slot.loaded |= aspects;
    if (aspects & VK_IMAGE_ASPECT_STENCIL_BIT) description.stencilStoreOp = attachment.storeOp;
    if (aspects != VK_IMAGE_ASPECT_STENCIL_BIT) description.storeOp = attachment.storeOp;
    if (first & VK_IMAGE_ASPECT_COLOR_BIT) slot.clearValue = attachment.clearValue;
    if (first & ~VK_IMAGE_ASPECT_STENCIL_BIT) description.loadOp = attachment.loadOp;
    if (first & VK_IMAGE_ASPECT_DEPTH_BIT) {
      slot.clearValue.depthStencil.depth = attachment.clearValue.depthStencil.depth;
    }
    if (first & VK_IMAGE_ASPECT_STENCIL_BIT) {
      description.stencilLoadOp = attachment.loadOp;
      slot.clearValue.depthStencil.stencil = attachment.clearValue.depthStencil.stencil;
    }
  }

  // `aspects` is 0 for an input attachment.
  VkAttachmentReference2 refer(const Attachment& attachment, const Pass& pass,
                               VkImageAspectFlags aspects) {
    VkAttachmentReference2 reference = {VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_2, nullptr,
                                        VK_ATTACHMENT_UNUSED};
    if (attachment.used()) {
      Slot& slot = slotOf(attachment.view, pass);
      const VkImageAspectFlags all = slot.view.subresourceRange.aspectMask;
      // What a subpass both reads and writes takes its ops from the output.
      if (aspects || !writes(pass, slot.view)) takeOps(attachment, aspects ? aspects : all, slot);
      const bool keepsOtherAspect =
          aspects && aspects != all && pass.depthAttachment.used() != pass.stencilAttachment.used();
      slot.uses[countOf(subpasses_)] |=
          attachment.loadOp != VK_ATTACHMENT_LOAD_OP_DONT_CARE || keepsOtherAspect;
      reference.attachment = static_cast<uint32_t>(&slot - slots_.data());
      reference.layout = reads(pass, slot.view) ? inputLayout(objects_, pass, slot.view)
                                                : slot.description.initialLayout;
      reference.aspectMask = aspects ? 0 : all;
    }
    key_.put(reference.attachment, reference.layout, aspects);
    return reference;
  }

  VkAttachmentReference2 referToResolve(const Attachment& attachment, const Pass& pass,
                                        VkImageAspectFlags aspects) {
    return refer(attachment.resolveMode ? Attachment{attachment.resolveView} : Attachment{}, pass,
                 aspects);
  }

  void addDepthStencil(const Pass& pass, VkSubpassDescription2& subpass) {
    const Attachment &depth = pass.depthAttachment, &stencil = pass.stencilAttachment;
    const References& both = references_.emplace_back(
        References{refer(depth, pass, VK_IMAGE_ASPECT_DEPTH_BIT),
                   refer(stencil, pass, VK_IMAGE_ASPECT_STENCIL_BIT),
                   referToResolve(depth, pass, VK_IMAGE_ASPECT_DEPTH_BIT),
                   referToResolve(stencil, pass, VK_IMAGE_ASPECT_STENCIL_BIT)});
    key_.put(depth.resolveMode, stencil.resolveMode);
    if (depth.used() || stencil.used())
      subpass.pDepthStencilAttachment = &both[depth.used() ? 0 : 1];
    if (!depth.resolveMode && !stencil.resolveMode) return;
    resolves_.push_back({VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE, nullptr,
                         depth.resolveMode, stencil.resolveMode, &both[depth.resolveMode ? 2 : 3]});
    subpass.pNext = &resolves_.back();
  }

  void addSubpass(const Pass& pass) {
    References &inputs = references_.emplace_back(), &colors = references_.emplace_back(),
               &resolves = references_.emplace_back();
    key_.put(pass.inputAttachments.size(), pass.colorAttachments.size());
    bool anyResolve = false;
    for (const Attachment& each : pass.inputAttachments) inputs.push_back(refer(each, pass, 0));
    for (const Attachment& each : pass.colorAttachments) {
      colors.push_back(refer(each, pass, VK_IMAGE_ASPECT_COLOR_BIT));
      resolves.push_back(referToResolve(each, pass, VK_IMAGE_ASPECT_COLOR_BIT));
      anyResolve |= each.resolveMode != VK_RESOLVE_MODE_NONE;
    }
    VkSubpassDescription2 subpass = {.sType = VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_2,
                                     .inputAttachmentCount = countOf(inputs),
                                     .pInputAttachments = inputs.data(),
                                     .colorAttachmentCount = countOf(colors),
                                     .pColorAttachments = colors.data(),
                                     .pResolveAttachments = anyResolve ? resolves.data() : nullptr};
    addDepthStencil(pass, subpass);
    subpasses_.push_back(subpass);
  }

  // A subpass preserves what an earlier one used, unless its next use discards it anyway.
  void addPreserved(uint32_t subpass) {
    std::vector<uint32_t>& preserved = preserved_.emplace_back();
    for (uint32_t index = 0; index < slots_.size(); ++index) {
      const std::map<uint32_t, bool>& uses = slots_[index].uses;
      const auto next = uses.lower_bound(subpass);
      if (next == uses.begin() || uses.contains(subpass)) continue;
      if (next == uses.end() || next->second) preserved.push_back(index);
    }
    subpasses_[subpass].preserveAttachmentCount = countOf(preserved);
    subpasses_[subpass].pPreserveAttachments = preserved.data();
    key_.put(preserved);
  }

  // Each subpass waits for all of the one before it. Those at the ends also order the layout
  // transitions with the barriers around the render pass.
  void addDependencies(std::span<const Pass> passes) {
    constexpr VkAccessFlags anyAccess = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;
    const auto order = [&](uint32_t first, uint32_t second) {
      dependencies_.push_back({VK_STRUCTURE_TYPE_SUBPASS_DEPENDENCY_2, nullptr, first, second,
                               VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                               VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT, VK_ACCESS_MEMORY_WRITE_BIT,
                               anyAccess});
    };
    for (uint32_t index = 0; index < passes.size(); ++index) {
      order(VK_SUBPASS_EXTERNAL, index);
      order(index, VK_SUBPASS_EXTERNAL);
      if (index > 0) order(index - 1, index);
      if (!hasFeedback(passes[index])) continue;
      dependencies_.push_back({VK_STRUCTURE_TYPE_SUBPASS_DEPENDENCY_2, nullptr, index, index,
                               attachmentStages, VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                               attachmentWrites, VK_ACCESS_INPUT_ATTACHMENT_READ_BIT,
                               VK_DEPENDENCY_BY_REGION_BIT});
    }
  }

  const SceneObjects& objects_;
  std::vector<Slot> slots_;
  std::vector<VkAttachmentDescription2> attachments_;
  std::vector<VkSubpassDescription2> subpasses_;
  std::vector<VkSubpassDependency2> dependencies_;
  // What the subpasses point to.
  std::deque<References> references_;
  std::deque<VkSubpassDescriptionDepthStencilResolve> resolves_;
  std::deque<std::vector<uint32_t>> preserved_;
  Wire key_;
};

}  // namespace

void beginRendering(VkCommandBuffer commands, SceneObjects& objects, const Pass& pass) {
  std::vector<VkRenderingAttachmentInfo> colors;
  for (const Attachment& each : pass.colorAttachments) {
    colors.push_back(renderingAttachment(objects, pass, each));
  }
  const VkRenderingAttachmentInfo depth = renderingAttachment(objects, pass, pass.depthAttachment);
  const VkRenderingAttachmentInfo stencil =
      renderingAttachment(objects, pass, pass.stencilAttachment);
  const VkRenderingInfo info = {.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                                .renderArea = renderArea(objects.scene(), pass),
                                .layerCount = pass.layerCount,
                                .colorAttachmentCount = countOf(colors),
                                .pColorAttachments = colors.data(),
                                .pDepthAttachment = depth.imageView ? &depth : nullptr,
                                .pStencilAttachment = stencil.imageView ? &stencil : nullptr};
  objects.device().find<PFN_vkCmdBeginRendering>("vkCmdBeginRendering")(commands, &info);
}

bool hasFeedback(const Pass& pass) {
  return std::any_of(pass.inputAttachments.begin(), pass.inputAttachments.end(),
                     [&](const Attachment& input) { return writes(pass, input.view); });
}

void recordFeedbackBarrier(VkCommandBuffer commands) {
  const VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, attachmentWrites,
                                   VK_ACCESS_INPUT_ATTACHMENT_READ_BIT};
  vkCmdPipelineBarrier(commands, attachmentStages, VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                       VK_DEPENDENCY_BY_REGION_BIT, 1, &barrier, 0, nullptr, 0, nullptr);
}

VkImageLayout inputLayout(const SceneObjects& objects, const Pass& pass, const ImageView& view) {
  return writes(pass, view) || objects.layout(view.image) == VK_IMAGE_LAYOUT_GENERAL
             ? VK_IMAGE_LAYOUT_GENERAL
             : VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
}

VkRenderPass RenderPasses::begin(VkCommandBuffer commands, std::span<const Pass> subpasses) {
  const LogicalDevice& device = objects_.device();
  const RenderPassDescription description(objects_, subpasses);
  VkRenderPass& renderPass = made_[description.key()];
  if (!renderPass) {
    renderPass = objects_.owner().make(
        device.handle(), device.find<PFN_vkCreateRenderPass2>("vkCreateRenderPass2"),
        vkDestroyRenderPass, description.info(), "creating a render pass");
  }

  const VkRect2D area = renderArea(objects_.scene(), subpasses[0]);
  std::vector<VkImageView> views;
  std::vector<VkClearValue> clearValues;
  VkExtent2D extent = {area.offset.x + area.extent.width, area.offset.y + area.extent.height};
  for (const RenderPassDescription::Slot& slot : description.slots()) {
    const VkExtent3D level = levelExtent(objects_.scene().images[slot.view.image],
                                         slot.view.subresourceRange.baseMipLevel);
    extent = {views.empty() ? level.width : std::min(extent.width, level.width),
              views.empty() ? level.height : std::min(extent.height, level.height)};
    views.push_back(objects_.view(slot.view, attachmentUsage));
    clearValues.push_back(slot.clearValue);
  }
  const VkFramebufferCreateInfo framebuffer = {.sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                               .renderPass = renderPass,
                                               .attachmentCount = countOf(views),
                                               .pAttachments = views.data(),
                                               .width = extent.width,
                                               .height = extent.height,
                                               .layers = subpasses[0].layerCount};
  const VkRenderPassBeginInfo info = {
      .sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
      .renderPass = renderPass,
      .framebuffer =
          objects_.owner().make(device.handle(), vkCreateFramebuffer, vkDestroyFramebuffer,
                                framebuffer, "creating a framebuffer"),
      .renderArea = area,
      .clearValueCount = countOf(clearValues),
      .pClearValues = clearValues.data()};
  vkCmdBeginRenderPass(commands, &info, VK_SUBPASS_CONTENTS_INLINE);
  return renderPass;
}

}  // namespace refrast
