#include "refrast/state/scene_queries.h"

#include <algorithm>

#include "refrast/format/format.h"

namespace refrast {
namespace {

uint32_t remaining(uint32_t total, uint32_t base) { return total - std::min(total, base); }

}  // namespace

ImageView resolveView(const Image& image, const ImageView& view) {
  ImageView resolved = view;
  VkImageSubresourceRange& range = resolved.subresourceRange;
  if (resolved.format == VK_FORMAT_UNDEFINED) resolved.format = image.format;
  if (range.aspectMask == 0) {
    const VkImageAspectFlags aspects = formatInfo(image.format).aspects();
    range.aspectMask = aspects & -aspects;
  }
  if (range.levelCount == VK_REMAINING_MIP_LEVELS) {
    range.levelCount = remaining(image.mipLevels, range.baseMipLevel);
  }
  if (range.layerCount == VK_REMAINING_ARRAY_LAYERS) {
    range.layerCount = remaining(image.arrayLayers, range.baseArrayLayer);
  }
  return resolved;
}

VkFormat attachmentFormat(const Scene& scene, const Attachment& attachment) {
  if (!attachment.used()) return VK_FORMAT_UNDEFINED;
  const ImageView& view = attachment.view;
  return view.format != VK_FORMAT_UNDEFINED ? view.format : scene.images.at(view.image).format;
}

std::vector<const Attachment*> outputAttachments(const Pass& pass) {
  std::vector<const Attachment*> attachments;
  for (const Attachment& attachment : pass.colorAttachments) attachments.push_back(&attachment);
  attachments.push_back(&pass.depthAttachment);
  attachments.push_back(&pass.stencilAttachment);
  std::erase_if(attachments, [](const Attachment* attachment) { return !attachment->used(); });
  return attachments;
}

VkExtent2D framebufferExtent(const Scene& scene, const Pass& pass) {
  const std::vector<const Attachment*> attachments = outputAttachments(pass);
  const VkRect2D& area = pass.renderArea;
  if (attachments.empty()) {
    return {area.offset.x + area.extent.width, area.offset.y + area.extent.height};
  }
  VkExtent2D extent = {UINT32_MAX, UINT32_MAX};
  for (const Attachment* attachment : attachments) {
    const ImageView& view = attachment->view;
    const VkExtent3D level =
        levelExtent(scene.images.at(view.image), view.subresourceRange.baseMipLevel);
    extent = {std::min(extent.width, level.width), std::min(extent.height, level.height)};
  }
  return extent;
}

VkRect2D renderArea(const Scene& scene, const Pass& pass) {
  const VkRect2D& area = pass.renderArea;
  if (area.extent.width != 0 || area.extent.height != 0) return area;
  const VkExtent2D extent = framebufferExtent(scene, pass);
  return {area.offset,
          {remaining(extent.width, area.offset.x), remaining(extent.height, area.offset.y)}};
}

VkSampleCountFlagBits attachmentSamples(const Scene& scene, const Pass& pass) {
  const std::vector<const Attachment*> attachments = outputAttachments(pass);
  if (attachments.empty()) return VK_SAMPLE_COUNT_1_BIT;
  return scene.images.at(attachments.front()->view.image).samples;
}

}  // namespace refrast
