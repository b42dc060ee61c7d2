#include "refrast/attachment/framebuffer.h"

#include "refrast/state/scene_queries.h"

namespace refrast {
namespace {

Surface surfaceOf(const ImageView& view, VkImageAspectFlagBits aspect, const MemoryTable& memory) {
  const VkImageSubresourceRange& range = view.subresourceRange;
  const ImageMemory& image = memory.images[view.image];
  Surface surface{image.bytes(aspect, Access::write),
                  levelLayout(*image.image, range.baseMipLevel, aspect)};
  surface.layout.offset += range.baseArrayLayer * surface.layout.layerBytes;
  return surface;
}

// DONT_CARE and NONE load and store like LOAD and STORE.
RenderTarget targetOf(const Scene& scene, const Attachment& attachment,
                      VkImageAspectFlagBits aspect, const MemoryTable& memory) {
  if (!attachment.used()) return {};
  const VkFormat format = attachmentFormat(scene, attachment);
  if ((formatInfo(format).aspects() & aspect) == 0) return {};
  RenderTarget target{.format = &aspectInfo(format, aspect),
                      .surface = surfaceOf(attachment.view, aspect, memory),
                      .clears = attachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR};
  if (target.clears) {
    encodeTexel(*target.format, clearTexel(attachment.clearValue, aspect),
                target.clearTexel.data());
  }
  if (attachment.resolveMode != VK_RESOLVE_MODE_NONE && attachment.resolveView.image != noId) {
    target.resolveMode = attachment.resolveMode;
    target.resolveSurface = surfaceOf(attachment.resolveView, aspect, memory);
  }
  return target;
}

}  // namespace

Framebuffer::Framebuffer(const Scene& scene, const Pass& pass, const MemoryTable& memory)
    : area(toRect(renderArea(scene, pass))),
      layers(pass.layerCount),
      samples(attachmentSamples(scene, pass)) {
  for (size_t i = 0; i < pass.colorAttachments.size(); ++i) {
    targets[i] = targetOf(scene, pass.colorAttachments[i], VK_IMAGE_ASPECT_COLOR_BIT, memory);
  }
  targets[depth] = targetOf(scene, pass.depthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT, memory);
  targets[stencil] = targetOf(scene, pass.stencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT, memory);
  grid.across = (area.x1 + tileWidth - 1) / tileWidth;
  grid.down = (area.y1 + tileHeight - 1) / tileHeight;
  grid.layers = outputAttachments(pass).empty() ? 1 : layers;
}

}  // namespace refrast
