// A Scene is plain data: resources, pipelines, and passes of commands that run in order.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "refrast/commands.h"
#include "refrast/resources.h"

namespace refrast {

struct PipelineState;

// Made by the functions of pipeline.h.
struct Pipeline {
  std::string name;
  std::shared_ptr<const PipelineState> state;
  int line = 0;
};

// VkRenderingAttachmentInfo. Unused while view.image is noId.
struct Attachment {
  ImageView view;
  VkAttachmentLoadOp loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
  VkAttachmentStoreOp storeOp = VK_ATTACHMENT_STORE_OP_STORE;
  VkClearValue clearValue = {};
  VkResolveModeFlagBits resolveMode = VK_RESOLVE_MODE_NONE;
  ImageView resolveView;

  bool used() const { return view.image != noId; }
};

// A VkRenderPass is a run of passes, one for each subpass, with the same render area. An
// attachment takes its load op at its first use and its store op at its last. In between it is
// stored and loaded, or loaded as DONT_CARE after a subpass that does not preserve it.
enum class PassKind {
  rendering,     // vkCmdBeginRendering.
  firstSubpass,  // vkCmdBeginRenderPass.
  nextSubpass,   // vkCmdNextSubpass.
  outside,       // No render pass: dispatches, copies and clears. Only `commands` counts.
};

struct Pass {
  PassKind kind = PassKind::rendering;
  VkRect2D renderArea = {};  // An empty extent stands for the whole of the attachments.
  uint32_t layerCount = 1;
  std::vector<Attachment> colorAttachments;
  Attachment depthAttachment, stencilAttachment;  // The same view when both are used.
  // Subpasses only. Shaders find these by InputAttachmentIndex, with no BindDescriptor.
  std::vector<Attachment> inputAttachments;
  std::vector<Command> commands;
  int line = 0;
};

struct Scene {
  std::string path;  // The file that it came from, for messages.
  std::string description;
  // Device features (by member name) and extensions to require, beyond those the scene implies.
  std::vector<std::string> requirements;
  std::vector<Image> images;
  std::vector<Buffer> buffers;
  std::vector<Sampler> samplers;
  std::vector<Shader> shaders;
  std::vector<QueryPool> queryPools;
  std::vector<Pipeline> pipelines;
  std::vector<Pass> passes;
};

// The contents of a scene's images and buffers, by Id. In a result an entry is empty when the
// scene does not write that object; a device also leaves multisampled images empty.
struct Frame {
  // What an image or a buffer held before it was written again.
  struct Snapshot {
    // It is taken after this pass, or after this command of a pass of kind `outside`.
    Id pass = noId, command = noId;
    Id image = noId, buffer = noId;
    ImageData data;  // The whole image; a buffer's bytes are `texels`.

    bool operator==(const Snapshot&) const = default;
  };

  std::vector<ImageData> images;
  std::vector<Bytes> buffers;
  // A device adds these, so that the oracle can judge each pass from what it really read.
  std::vector<Snapshot> snapshots = {};

  // Only the results count.
  bool operator==(const Frame& other) const {
    return images == other.images && buffers == other.buffers;
  }
};

}  // namespace refrast
