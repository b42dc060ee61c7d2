#include "refrast/renderer/frame_memory.h"

#include <algorithm>

#include "refrast/state/scene_queries.h"

namespace refrast {
namespace {

bool hasAllContents(const Image& image) {
  return image.contents.texels.size() == aspectSize(image) &&
         image.contents.stencil.size() == aspectSize(image, VK_IMAGE_ASPECT_STENCIL_BIT);
}

bool coversImage(const Scene& scene, const Pass& pass, const Image& image) {
  const VkRect2D area = renderArea(scene, pass);
  return image.mipLevels == 1 && image.arrayLayers * image.extent.depth == pass.layerCount &&
         area.extent.width == image.extent.width && area.extent.height == image.extent.height;
}

// Looks at the first pass only, before which nothing can have been read.
std::vector<bool> overwrittenImages(const Scene& scene) {
  std::vector<bool> overwritten(scene.images.size());
  if (scene.passes.empty() || scene.passes[0].kind == PassKind::outside) return overwritten;
  const Pass& pass = scene.passes[0];
  std::vector<VkImageAspectFlags> aspects(scene.images.size());
  const auto note = [&](const Attachment& attachment, VkImageAspectFlags aspect) {
    if (!attachment.used()) return;
    if (attachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR) aspects[attachment.view.image] |= aspect;
    if (attachment.resolveMode != VK_RESOLVE_MODE_NONE && attachment.resolveView.image != noId) {
      aspects[attachment.resolveView.image] |= aspect;
    }
  };
  for (const Attachment& color : pass.colorAttachments) note(color, VK_IMAGE_ASPECT_COLOR_BIT);
  note(pass.depthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT);
  note(pass.stencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT);
  // A resolve comes last, so the pass could read its target first.
  for (const Attachment& input : pass.inputAttachments) {
    if (input.used()) aspects[input.view.image] = 0;
  }
  for (const Command& command : pass.commands) {
    const auto* descriptor = command.as<cmd::BindDescriptor>();
    if (descriptor && descriptor->view.image != noId) aspects[descriptor->view.image] = 0;
  }
  for (size_t i = 0; i < scene.images.size(); ++i) {
    const Image& image = scene.images[i];
    overwritten[i] =
        aspects[i] == formatInfo(image.format).aspects() && coversImage(scene, pass, image);
  }
  return overwritten;
}

}  // namespace

FrameMemory::FrameMemory(const Scene& scene)
    : scene_(scene), written_(writtenObjects(scene)), overwritten_(overwrittenImages(scene)) {
  frame_.images.resize(scene.images.size());
  for (size_t i = 0; i < scene.images.size(); ++i) {
    const Image& image = scene.images[i];
    if (written_.images[i] || !hasAllContents(image)) {
      frame_.images[i] = initialImageData(image);
      table_.images.push_back(ImageMemory::writable(image, frame_.images[i]));
    } else {
      table_.images.push_back(ImageMemory::readOnly(image, image.contents));
    }
  }
  frame_.buffers.resize(scene.buffers.size());
  for (size_t i = 0; i < scene.buffers.size(); ++i) {
    const Buffer& buffer = scene.buffers[i];
    if (written_.buffers[i]) frame_.buffers[i] = buffer.contents;
    table_.buffers.push_back({&buffer, written_.buffers[i]
                                           ? MemoryRange::writable(frame_.buffers[i])
                                           : MemoryRange::readOnly(buffer.contents)});
  }
}

void FrameMemory::restore() {
  for (size_t i = 0; i < scene_.images.size(); ++i) {
    if (!written_.images[i] || overwritten_[i]) continue;
    const auto putBack = [](const Bytes& contents, Bytes& bytes) {
      std::fill(std::copy(contents.begin(), contents.end(), bytes.begin()), bytes.end(), 0);
    };
    putBack(scene_.images[i].contents.texels, frame_.images[i].texels);
    putBack(scene_.images[i].contents.stencil, frame_.images[i].stencil);
  }
  for (size_t i = 0; i < scene_.buffers.size(); ++i) {
    if (written_.buffers[i])
      std::ranges::copy(scene_.buffers[i].contents, frame_.buffers[i].begin());
  }
}

Frame FrameMemory::withoutUnwritten(Frame frame) const {
  for (size_t i = 0; i < frame.images.size(); ++i) {
    if (!written_.images[i]) frame.images[i] = {};
  }
  return frame;
}

}  // namespace refrast
