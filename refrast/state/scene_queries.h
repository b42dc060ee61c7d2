// Facts that follow from a Scene, for the renderer, the oracle and the device alike.
#pragma once

#include <vector>

#include "refrast/format/image_layout.h"
#include "refrast/scene.h"

namespace refrast {

constexpr bool isDraw(CommandType type) {
  return type == CommandType::draw || type == CommandType::drawIndexed ||
         type == CommandType::drawIndirect;
}

constexpr bool isDispatch(CommandType type) {
  return type == CommandType::dispatch || type == CommandType::dispatchIndirect;
}

// The view with its format, aspect, level count and layer count made explicit. A viewType of
// MAX_ENUM stays.
ImageView resolveView(const Image& image, const ImageView& view);
inline ImageView resolveView(const Scene& scene, const ImageView& view) {
  return resolveView(scene.images.at(view.image), view);
}

// UNDEFINED for an unused attachment.
VkFormat attachmentFormat(const Scene& scene, const Attachment& attachment);

// The pass's used colour, depth and stencil attachments.
std::vector<const Attachment*> outputAttachments(const Pass& pass);

// The smallest extent among the attachments; with none, as far as the render area reaches.
VkExtent2D framebufferExtent(const Scene& scene, const Pass& pass);

// The pass's render area, with the default filled in.
VkRect2D renderArea(const Scene& scene, const Pass& pass);

// The attachments' sample count; 1 with none.
VkSampleCountFlagBits attachmentSamples(const Scene& scene, const Pass& pass);

}  // namespace refrast
