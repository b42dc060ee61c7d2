#include "refrast/state/scene_queries.h"
#include "refrast/validation/checks.h"

namespace refrast::validation {
namespace {

bool sameSubresource(const ImageView& a, const ImageView& b) {
  return a.image == b.image && a.subresourceRange.baseMipLevel == b.subresourceRange.baseMipLevel &&
         a.subresourceRange.baseArrayLayer == b.subresourceRange.baseArrayLayer;
}

void checkTarget(const Scene& scene, const Pass& pass, const ImageView& view) {
  const VkImageSubresourceRange range = checkView(scene, view, true).subresourceRange;
  const Image& image = scene.images[view.image];
  const VkExtent3D extent = levelExtent(image, range.baseMipLevel);
  const VkRect2D area = renderArea(scene, pass);
  require(fits(area.offset.x, area.extent.width, extent.width), "VkRenderingInfo-pNext-06079",
          "renderArea is wider than attachment '{}'", image.name);
  require(fits(area.offset.y, area.extent.height, extent.height), "VkRenderingInfo-pNext-06080",
          "renderArea is taller than attachment '{}'", image.name);
  const uint32_t layers = std::max(extent.depth, image.arrayLayers);
  require(fits(range.baseArrayLayer, pass.layerCount, layers), "VkRenderingInfo-viewMask-10859",
          "layerCount {} from layer {} passes the {} layers of attachment '{}'", pass.layerCount,
          range.baseArrayLayer, layers, image.name);
}

void checkResolveMode(const FormatInfo& format, VkImageAspectFlags aspect,
                      VkResolveModeFlagBits mode) {
  requireEnum(mode, "VkRenderingAttachmentInfo", "resolveMode");
  if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT) {
    require(mode != VK_RESOLVE_MODE_AVERAGE_BIT, "VkRenderingInfo-pStencilAttachment-06103",
            "resolveMode of a stencil attachment cannot be AVERAGE");
  } else if (format.isColor() && format.isInteger()) {
    require(mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT, "VkRenderingAttachmentInfo-imageView-06130",
            "resolveMode of an integer attachment must be SAMPLE_ZERO");
  } else if (format.isColor()) {
    require(mode == VK_RESOLVE_MODE_AVERAGE_BIT, "VkRenderingAttachmentInfo-imageView-06129",
            "resolveMode of this colour attachment must be AVERAGE");
  }
}

void checkResolve(const Scene& scene, const Pass& pass, const Attachment& attachment,
                  VkImageAspectFlags aspect) {
  const Image& image = scene.images[attachment.view.image];
  require(image.samples > 1, "VkRenderingAttachmentInfo-imageView-06861",
          "attachment '{}' has a resolveImage, but its samples is 1", image.name);
  require(attachment.resolveView.image != noId, "VkRenderingAttachmentInfo-imageView-06862",
          "attachment '{}' has a resolveMode but no resolveImage", image.name);
  checkTarget(scene, pass, attachment.resolveView);
  const Image& target = scene.images[attachment.resolveView.image];
  require(target.samples == 1, "VkRenderingAttachmentInfo-imageView-06864",
          "resolveImage '{}' must have samples = 1", target.name);
  const VkFormat format = attachmentFormat(scene, attachment);
  require(resolveView(scene, attachment.resolveView).format == format,
          "VkRenderingAttachmentInfo-imageView-06865",
          "resolveImage '{}' must have the format of attachment '{}'", target.name, image.name);
  checkResolveMode(formatInfo(format), aspect, attachment.resolveMode);
}

void checkOps(const Attachment& attachment) {
  if (attachment.loadOp != VK_ATTACHMENT_LOAD_OP_NONE_EXT) {
    requireEnum(attachment.loadOp, "VkRenderingAttachmentInfo", "loadOp");
  }
  if (attachment.storeOp != VK_ATTACHMENT_STORE_OP_NONE) {
    requireEnum(attachment.storeOp, "VkRenderingAttachmentInfo", "storeOp");
  }
}

void checkAttachment(const Scene& scene, const Pass& pass, const Attachment& attachment,
                     VkImageAspectFlags aspect, const char* member, const char* vuid) {
  if (!attachment.used()) return;
  checkTarget(scene, pass, attachment.view);
  checkOps(attachment);
  const Image& image = scene.images[attachment.view.image];
  const FormatInfo& format = formatInfo(attachmentFormat(scene, attachment));
  require((format.aspects() & aspect) != 0 && !format.isCompressed(), vuid,
          "{}: the format of '{}' is {}", member, image.name, shortEnumName(format.format));
  require(image.samples == attachmentSamples(scene, pass),
          "VkRenderingInfo-multisampledRenderToSingleSampled-06857",
          "{}: '{}' differs in samples from the pass's other attachments", member, image.name);
  if (aspect == VK_IMAGE_ASPECT_DEPTH_BIT && attachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR) {
    requireUnitDepth(attachment.clearValue.depthStencil.depth, "clearValue",
                     "VkClearDepthStencilValue-depth-00022");
  }
  if (attachment.resolveMode != VK_RESOLVE_MODE_NONE) checkResolve(scene, pass, attachment, aspect);
}

void checkDistinctTargets(const Scene& scene, const Pass& pass) {
  std::vector<const ImageView*> targets;
  for (const Attachment& attachment : pass.colorAttachments) {
    if (!attachment.used()) continue;
    targets.push_back(&attachment.view);
    if (attachment.resolveMode != VK_RESOLVE_MODE_NONE) targets.push_back(&attachment.resolveView);
  }
  for (size_t i = 0; i < targets.size(); ++i) {
    for (size_t k = 0; k < i; ++k) {
      const VkImageSubresourceRange& a = targets[i]->subresourceRange;
      const VkImageSubresourceRange& b = targets[k]->subresourceRange;
      if (targets[i]->image == targets[k]->image && a.baseMipLevel == b.baseMipLevel &&
          overlaps(a.baseArrayLayer, pass.layerCount, b.baseArrayLayer, pass.layerCount)) {
        failInvalid("colorAttachments names image '{}' twice, so its writes would race",
                    scene.images[targets[i]->image].name);
      }
    }
  }
  const Attachment& depth = pass.depthAttachment;
  const Attachment& stencil = pass.stencilAttachment;
  if (!depth.used() || !stencil.used()) return;
  require(sameSubresource(depth.view, stencil.view), "VkRenderingInfo-pDepthAttachment-06085",
          "depthAttachment and stencilAttachment must be the same image");
  require(depth.resolveMode == VK_RESOLVE_MODE_NONE ||
              stencil.resolveMode == VK_RESOLVE_MODE_NONE ||
              sameSubresource(depth.resolveView, stencil.resolveView),
          "VkRenderingInfo-pDepthAttachment-06086",
          "depthAttachment and stencilAttachment must have the same resolveImage");
}

void checkRenderArea(const Scene& scene, const Pass& pass) {
  for (const Attachment* attachment : outputAttachments(pass)) {
    requireObject(scene.images, attachment->view.image, "an attachment's image");
  }
  require(pass.renderArea.offset.x >= 0, "VkRenderingInfo-pNext-06077",
          "renderArea.offset.x is negative");
  require(pass.renderArea.offset.y >= 0, "VkRenderingInfo-pNext-06078",
          "renderArea.offset.y is negative");
  const VkRect2D area = renderArea(scene, pass);
  require(area.extent.width > 0 && area.extent.height > 0, "VkRenderingInfo-None-08994",
          "renderArea is empty; a pass needs attachments or a renderArea to draw in");
  requireLimit(uint64_t{area.extent.width} + area.offset.x, limits::imageDimension,
               "renderArea's right edge");
  requireLimit(uint64_t{area.extent.height} + area.offset.y, limits::imageDimension,
               "renderArea's bottom edge");
  require(pass.layerCount > 0, "VkRenderingInfo-viewMask-06069", "layerCount is 0");
  requireLimit(pass.layerCount, limits::imageLayers, "layerCount");
}

}  // namespace

void checkPass(const Scene& scene, const Pass& pass, const Pass* previous) {
  if (pass.kind == PassKind::outside) return;
  require(pass.kind != PassKind::nextSubpass ||
              (previous != nullptr && (previous->kind == PassKind::firstSubpass ||
                                       previous->kind == PassKind::nextSubpass)),
          "vkCmdNextSubpass-renderpass", "a next subpass must follow a subpass");
  require(pass.colorAttachments.size() <= limits::colorAttachments,
          "VkRenderingInfo-colorAttachmentCount-06106",
          "colorAttachments has {} entries; the limit is {}", pass.colorAttachments.size(),
          limits::colorAttachments);
  checkRenderArea(scene, pass);
  for (const Attachment& color : pass.colorAttachments) {
    checkAttachment(scene, pass, color, VK_IMAGE_ASPECT_COLOR_BIT, "colorAttachments",
                    "VkImageViewCreateInfo-usage-02276");
  }
  checkAttachment(scene, pass, pass.depthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT, "depthAttachment",
                  "VkRenderingInfo-pDepthAttachment-06547");
  checkAttachment(scene, pass, pass.stencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT,
                  "stencilAttachment", "VkRenderingInfo-pStencilAttachment-06548");
  checkDistinctTargets(scene, pass);
  if (pass.kind == PassKind::rendering && !pass.inputAttachments.empty()) {
    failUnsupported("inputAttachments outside a VkRenderPass");
  }
  for (const Attachment& input : pass.inputAttachments) {
    if (!input.used()) continue;
    checkTarget(scene, pass, input.view);
    checkOps(input);
  }
}

void checkClearAttachments(const Scene& scene, const Pass& pass,
                           const cmd::ClearAttachments& command) {
  require(!command.attachments.empty(), "vkCmdClearAttachments-attachmentCount-arraylength",
          "attachments is empty");
  require(!command.rects.empty(), "vkCmdClearAttachments-rectCount-arraylength", "rects is empty");
  for (const VkClearAttachment& clear : command.attachments) {
    const bool color = clear.aspectMask == VK_IMAGE_ASPECT_COLOR_BIT;
    constexpr VkImageAspectFlags depthStencil =
        VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    require(color || (clear.aspectMask != 0 && (clear.aspectMask & ~depthStencil) == 0),
            "VkClearAttachment-aspectMask-00019",
            "aspectMask must be COLOR, or DEPTH and/or STENCIL");
    require(!color || clear.colorAttachment < pass.colorAttachments.size(),
            "vkCmdClearAttachments-aspectMask-07271", "the pass has no colorAttachment {}",
            clear.colorAttachment);
    if (clear.aspectMask & VK_IMAGE_ASPECT_DEPTH_BIT) {
      requireUnitDepth(clear.clearValue.depthStencil.depth, "clearValue",
                       "VkClearDepthStencilValue-depth-00022");
    }
  }
  const VkRect2D area = renderArea(scene, pass);
  for (const VkClearRect& each : command.rects) {
    const VkRect2D& rect = each.rect;
    require(rect.extent.width > 0, "vkCmdClearAttachments-rect-02682", "rects: the width is 0");
    require(rect.extent.height > 0, "vkCmdClearAttachments-rect-02683", "rects: the height is 0");
    require(
        fits(int64_t{rect.offset.x} - area.offset.x, rect.extent.width, area.extent.width) &&
            fits(int64_t{rect.offset.y} - area.offset.y, rect.extent.height, area.extent.height),
        "vkCmdClearAttachments-pRects-00016", "rects: a rect leaves the renderArea");
    require(each.layerCount > 0, "vkCmdClearAttachments-layerCount-01934",
            "rects: layerCount is 0");
    require(fits(each.baseArrayLayer, each.layerCount, pass.layerCount),
            "vkCmdClearAttachments-pRects-06937", "rects: the layers pass the pass's layerCount");
  }
}

}  // namespace refrast::validation
