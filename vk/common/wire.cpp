#include "vk/common/wire.h"

#include <cstring>

#include "refrast/error.h"
#include "refrast/state/pipeline_state.h"
#include "vk/common/command_types.h"

namespace refrast {
namespace {

[[noreturn]] void failDamaged() {
  throw Error(Error::Kind::device, "the data from the device's process is damaged");
}

}  // namespace

void Wire::raw(void* data, size_t size) {
  if (size == 0) return;
  if (!reading_) {
    bytes_.insert(bytes_.end(), static_cast<uint8_t*>(data), static_cast<uint8_t*>(data) + size);
    return;
  }
  if (size > bytes_.size() - position_) failDamaged();
  std::memcpy(data, bytes_.data() + position_, size);
  position_ += size;
}

size_t Wire::count(size_t size) {
  uint64_t value = size;
  field(value);
  if (reading_ && value > bytes_.size() - position_)
    failDamaged();  // An item takes a byte or more.
  return value;
}

void Wire::field(std::string& text) {
  const size_t size = count(text.size());
  if (reading_) text.resize(size);
  raw(text.data(), size);
}

void Wire::field(ImageData& data) { pass(data.texels, data.stencil); }

void Wire::field(Image& image) {
  pass(image.name, image.format, image.extent, image.imageType, image.mipLevels, image.arrayLayers,
       image.samples, image.contents, image.line);
}

void Wire::field(Buffer& buffer) { pass(buffer.name, buffer.contents, buffer.line); }

void Wire::field(Sampler& sampler) {
  pass(sampler.name, sampler.info, sampler.reductionMode, sampler.customBorderColor, sampler.line);
}

void Wire::field(Shader& shader) {
  pass(shader.name, shader.stage, shader.spirv, shader.language, shader.source, shader.line);
}

void Wire::field(QueryPool& pool) { pass(pool.name, pool.queryCount, pool.line); }

void Wire::field(ShaderStage& stage) {
  pass(stage.stage, stage.shader, stage.entryPoint, stage.mapEntries, stage.specializationData);
}

void Wire::field(AttachmentFormats& formats) {
  pass(formats.color, formats.depth, formats.stencil);
}

void Wire::field(GraphicsState& s) {
  pass(s.vertexBindings, s.vertexAttributes, s.topology, s.primitiveRestartEnable);
  pass(s.patchControlPoints, s.domainOrigin, s.viewports, s.scissors, s.negativeOneToOne);
  pass(s.depthClampEnable, s.depthClipEnable, s.rasterizerDiscardEnable, s.polygonMode, s.cullMode,
       s.frontFace, s.depthBiasEnable, s.depthBiasConstantFactor, s.depthBiasClamp,
       s.depthBiasSlopeFactor, s.lineWidth, s.lineRasterizationMode, s.stippledLineEnable,
       s.lineStippleFactor, s.lineStipplePattern, s.provokingVertexMode);
  pass(s.rasterizationSamples, s.sampleShadingEnable, s.minSampleShading, s.sampleMask,
       s.alphaToCoverageEnable, s.alphaToOneEnable);
  pass(s.depthTestEnable, s.depthWriteEnable, s.depthCompareOp, s.depthBoundsTestEnable,
       s.stencilTestEnable, s.front, s.back, s.minDepthBounds, s.maxDepthBounds);
  pass(s.logicOpEnable, s.logicOp, s.blendAttachments, s.colorWriteEnables, s.blendConstants);
}

void Wire::field(PipelineState& state) {
  pass(state.bindPoint, state.flags, state.parts, state.stages, state.graphics, state.dynamicStates,
       state.formats);
}

void Wire::field(Pipeline& pipeline) {
  pass(pipeline.name, pipeline.line);
  if (count(pipeline.state != nullptr) == 0) return;
  if (reading_) {
    pipeline.state = std::make_shared<const PipelineState>(get<PipelineState>());
  } else {
    put(*pipeline.state);
  }
}

void Wire::field(cmd::BindVertexBuffers& c) {
  pass(c.firstBinding, c.buffers, c.offsets, c.sizes, c.strides);
}
void Wire::field(cmd::PushConstants& c) { pass(c.offset, c.values); }
void Wire::field(cmd::SetState& c) { pass(c.state, c.first, c.words); }
void Wire::field(cmd::SetVertexInput& c) {
  pass(c.vertexBindingDescriptions, c.vertexAttributeDescriptions);
}
void Wire::field(cmd::ClearAttachments& c) { pass(c.attachments, c.rects); }
void Wire::field(cmd::ClearImage& c) { pass(c.image, c.value, c.ranges); }
void Wire::field(cmd::CopyBuffer& c) { pass(c.srcBuffer, c.dstBuffer, c.regions); }
void Wire::field(cmd::CopyImage& c) { pass(c.srcImage, c.dstImage, c.regions); }
void Wire::field(cmd::CopyBufferToImage& c) { pass(c.srcBuffer, c.dstImage, c.regions); }
void Wire::field(cmd::CopyImageToBuffer& c) { pass(c.srcImage, c.dstBuffer, c.regions); }
void Wire::field(cmd::BlitImage& c) { pass(c.srcImage, c.dstImage, c.regions, c.filter); }
void Wire::field(cmd::ResolveImage& c) { pass(c.srcImage, c.dstImage, c.regions); }
void Wire::field(cmd::UpdateBuffer& c) { pass(c.dstBuffer, c.dstOffset, c.data); }

void Wire::field(cmd::Omitted& c) {
  pass(c.what, c.attachments, c.everything, c.images, c.buffers);
}

void Wire::field(std::vector<Command>& commands) {
  const size_t size = count(commands.size());
  if (!reading_) {
    for (const Command& command : commands) {
      const auto write = [&](const auto& value) { put(command.type(), command.line(), value); };
      if (!StateCommands::visit(command, write)) ActionCommands::visit(command, write);
    }
    return;
  }
  commands.reserve(size);
  while (commands.size() < size) {
    const auto type = get<CommandType>();
    const int line = get<int>();
    const auto read = [&]<class T>(std::type_identity<T>) {
      commands.emplace_back(get<T>(), line);
    };
    if (!StateCommands::select(type, read) && !ActionCommands::select(type, read)) failDamaged();
  }
}

void Wire::field(Pass& p) {
  pass(p.kind, p.renderArea, p.layerCount, p.colorAttachments, p.depthAttachment,
       p.stencilAttachment, p.inputAttachments, p.commands, p.line);
}

void Wire::field(Scene& scene) {
  pass(scene.path, scene.description, scene.requirements, scene.images, scene.buffers,
       scene.samplers, scene.shaders, scene.queryPools, scene.pipelines, scene.passes);
}

void Wire::field(Frame::Snapshot& s) { pass(s.pass, s.command, s.image, s.buffer, s.data); }

void Wire::field(Frame& frame) { pass(frame.images, frame.buffers, frame.snapshots); }

void Wire::field(DeviceProfile& profile) {
  pass(profile.name, profile.limits, profile.driverInfo);
  const size_t size = count(profile.values.size());
  if (!reading_) {
    for (const auto& [name, value] : profile.values) put(name, value);
    return;
  }
  for (size_t i = 0; i < size; ++i) field(profile.values[get<std::string>()]);
}

}  // namespace refrast
