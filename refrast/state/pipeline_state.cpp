#include "refrast/state/pipeline_state.h"

#include "refrast/state/scene_queries.h"

namespace refrast {

Id addPipeline(Scene& scene, const std::string& name, PipelineState state, int line) {
  scene.pipelines.push_back({name, std::make_shared<const PipelineState>(std::move(state)), line});
  return scene.pipelines.size() - 1;
}

PipelineState resolveForPass(const Scene& scene, const PipelineState& pipeline, const Pass& pass) {
  PipelineState resolved = pipeline;
  GraphicsState& state = resolved.graphics;
  const VkExtent2D extent = framebufferExtent(scene, pass);
  const size_t count = std::max({state.viewports.size(), state.scissors.size(), size_t{1}});
  if (state.viewports.empty()) {
    state.viewports.assign(
        count, {0, 0, static_cast<float>(extent.width), static_cast<float>(extent.height), 0, 1});
  }
  if (state.scissors.empty()) state.scissors.assign(count, {{0, 0}, extent});
  if (state.rasterizationSamples == 0) state.rasterizationSamples = attachmentSamples(scene, pass);
  if (state.blendAttachments.empty()) {
    state.blendAttachments.assign(pass.colorAttachments.size(), defaultBlendAttachment);
  }
  state.colorWriteEnables.resize(state.blendAttachments.size(), VK_TRUE);
  if (!resolved.formats) resolved.formats = attachmentFormats(scene, pass);
  return resolved;
}

AttachmentFormats attachmentFormats(const Scene& scene, const Pass& pass) {
  AttachmentFormats formats{.depth = attachmentFormat(scene, pass.depthAttachment),
                            .stencil = attachmentFormat(scene, pass.stencilAttachment)};
  for (const Attachment& attachment : pass.colorAttachments) {
    formats.color.push_back(attachmentFormat(scene, attachment));
  }
  return formats;
}

}  // namespace refrast
