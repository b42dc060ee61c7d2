#include "refrast/command/written_objects.h"

#include "refrast/command/command_state.h"
#include "refrast/shader/spirv/reflection.h"
#include "refrast/state/scene_queries.h"

namespace refrast {
namespace {

void mark(std::vector<bool>& written, Id id) {
  if (id < written.size()) written[id] = true;
}

void markAttachments(const Pass& pass, WrittenObjects& written) {
  for (const Attachment* attachment : outputAttachments(pass)) {
    mark(written.images, attachment->view.image);
    if (attachment->resolveMode != VK_RESOLVE_MODE_NONE) {
      mark(written.images, attachment->resolveView.image);
    }
  }
  for (const Attachment& input : pass.inputAttachments) {
    if (input.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR) mark(written.images, input.view.image);
  }
}

void markDestination(const Command& command, WrittenObjects& written) {
  std::vector<bool>& images = written.images;
  std::vector<bool>& buffers = written.buffers;
  if (const auto* c = command.as<cmd::ClearImage>()) mark(images, c->image);
  if (const auto* c = command.as<cmd::CopyImage>()) mark(images, c->dstImage);
  if (const auto* c = command.as<cmd::CopyBufferToImage>()) mark(images, c->dstImage);
  if (const auto* c = command.as<cmd::BlitImage>()) mark(images, c->dstImage);
  if (const auto* c = command.as<cmd::ResolveImage>()) mark(images, c->dstImage);
  if (const auto* c = command.as<cmd::CopyBuffer>()) mark(buffers, c->dstBuffer);
  if (const auto* c = command.as<cmd::CopyImageToBuffer>()) mark(buffers, c->dstBuffer);
  if (const auto* c = command.as<cmd::FillBuffer>()) mark(buffers, c->dstBuffer);
  if (const auto* c = command.as<cmd::UpdateBuffer>()) mark(buffers, c->dstBuffer);
  if (const auto* c = command.as<cmd::CopyQueryPoolResults>()) mark(buffers, c->dstBuffer);
}

// For each pipeline, the bindings that its shaders may store to.
std::vector<std::vector<DescriptorBinding>> storedBindings(const Scene& scene) {
  std::vector<std::vector<DescriptorBinding>> byShader, byPipeline;
  for (const Shader& shader : scene.shaders) byShader.push_back(writtenBindings(shader.spirv));
  for (const Pipeline& pipeline : scene.pipelines) {
    std::vector<DescriptorBinding>& bindings = byPipeline.emplace_back();
    for (const ShaderStage& stage : pipeline.state->stages) {
      const std::vector<DescriptorBinding>& more = byShader.at(stage.shader);
      bindings.insert(bindings.end(), more.begin(), more.end());
    }
  }
  return byPipeline;
}

void markStores(const std::vector<DescriptorBinding>& bindings, const Descriptors& descriptors,
                WrittenObjects& written) {
  for (const DescriptorBinding& binding : bindings) {
    const auto end = descriptors.upper_bound({binding.set, binding.binding, UINT32_MAX});
    for (auto each = descriptors.lower_bound({binding.set, binding.binding}); each != end; ++each) {
      mark(written.buffers, each->second.buffer);
      mark(written.images, each->second.view.image);
    }
  }
}

}  // namespace

WrittenObjects writtenObjects(const Scene& scene) {
  WrittenObjects written{std::vector<bool>(scene.images.size()),
                         std::vector<bool>(scene.buffers.size())};
  const auto stored = storedBindings(scene);
  CommandState state(scene);
  for (const Pass& pass : scene.passes) {
    if (pass.kind != PassKind::outside) markAttachments(pass, written);
    for (const Command& command : pass.commands) {
      const CommandType type = command.type();
      const auto* bind = command.as<cmd::BindPipeline>();
      if (type == CommandType::bindDescriptor || (bind && bind->pipeline < stored.size())) {
        state.apply(command);
      }
      markDestination(command, written);
      const Id pipeline = isDraw(type)       ? state.graphicsPipeline()
                          : isDispatch(type) ? state.computePipeline()
                                             : noId;
      if (pipeline != noId && !stored[pipeline].empty()) {
        markStores(stored[pipeline], *state.descriptors(), written);
      }
    }
  }
  return written;
}

}  // namespace refrast
