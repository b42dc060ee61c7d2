#include "refrast/renderer/framebuffer.h"

#include "refrast/format/codec.h"
#include "refrast/state/scene_queries.h"

namespace refrast {
namespace {

Surface surfaceOf(const Scene& scene, const ImageView& view, VkImageAspectFlagBits aspect,
                  Frame& frame) {
  const VkImageSubresourceRange& range = view.subresourceRange;
  Surface surface{aspectBytes(frame.images[view.image], aspect).data(),
                  levelLayout(scene.images[view.image], range.baseMipLevel, aspect)};
  surface.layout.offset += range.baseArrayLayer * surface.layout.layerBytes;
  return surface;
}

Texel clearValue(const VkClearValue& value, VkImageAspectFlagBits aspect) {
  switch (aspect) {
    case VK_IMAGE_ASPECT_DEPTH_BIT: return {asWord(value.depthStencil.depth)};
    case VK_IMAGE_ASPECT_STENCIL_BIT: return {value.depthStencil.stencil & 0xFF};
    default: return asTexel(value.color);
  }
}

// DONT_CARE and NONE load and store like LOAD and STORE.
RenderTarget targetOf(const Scene& scene, const Attachment& attachment,
                      VkImageAspectFlagBits aspect, Frame& frame) {
  if (!attachment.used()) return {};
  const VkFormat format = attachmentFormat(scene, attachment);
  if ((formatInfo(format).aspects() & aspect) == 0) return {};
  RenderTarget target{.format = &aspectInfo(format, aspect),
                      .surface = surfaceOf(scene, attachment.view, aspect, frame),
                      .clears = attachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR};
  if (target.clears) {
    encodeTexel(*target.format, clearValue(attachment.clearValue, aspect),
                target.clearTexel.data());
  }
  if (attachment.resolveMode != VK_RESOLVE_MODE_NONE && attachment.resolveView.image != noId) {
    target.resolveMode = attachment.resolveMode;
    target.resolveSurface = surfaceOf(scene, attachment.resolveView, aspect, frame);
  }
  return target;
}

}  // namespace

Rect toRect(const VkRect2D& rect) {
  const auto bounded = [](int64_t value) {
    return static_cast<int32_t>(std::clamp<int64_t>(value, 0, limits::imageDimension));
  };
  return {bounded(rect.offset.x), bounded(rect.offset.y),
          bounded(int64_t{rect.offset.x} + rect.extent.width),
          bounded(int64_t{rect.offset.y} + rect.extent.height)};
}

Framebuffer::Framebuffer(const Scene& scene, const Pass& pass, Frame& frame)
    : area(toRect(renderArea(scene, pass))),
      layers(pass.layerCount),
      samples(attachmentSamples(scene, pass)) {
  for (size_t i = 0; i < pass.colorAttachments.size(); ++i) {
    targets[i] = targetOf(scene, pass.colorAttachments[i], VK_IMAGE_ASPECT_COLOR_BIT, frame);
  }
  targets[depth] = targetOf(scene, pass.depthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT, frame);
  targets[stencil] = targetOf(scene, pass.stencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT, frame);
  grid.across = (area.x1 + tileWidth - 1) / tileWidth;
  grid.down = (area.y1 + tileHeight - 1) / tileHeight;
  grid.layers = outputAttachments(pass).empty() ? 1 : layers;
}

}  // namespace refrast
