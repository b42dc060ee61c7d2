// Clears, draws and dispatches.
#include "compare/script/scene_builder.h"

#include <algorithm>
#include <cmath>

#include "refrast/format/format.h"
#include "refrast/shader/spirv/reflection.h"

namespace refrast::script {
namespace {

constexpr uint64_t maxSteps = 1 << 18;

VkClearColorValue clearColor(const std::array<float, 4>& color, VkFormat format) {
  VkClearColorValue value = {};
  const NumericKind kind = formatInfo(format).kind();
  for (size_t i = 0; i < color.size(); ++i) {
    const double number = std::isnan(color[i]) ? 0 : color[i];
    if (kind == NumericKind::uint) {
      value.uint32[i] = uint32_t(std::clamp<double>(number, 0, UINT32_MAX));
    } else if (kind == NumericKind::sint) {
      value.int32[i] = int32_t(std::clamp<double>(number, INT32_MIN, INT32_MAX));
    } else {
      value.float32[i] = color[i];
    }
  }
  return value;
}

VkIndexType indexType(const Resource& indices) {
  const DataType& type = indices.type;
  if (type.fields.size() == 1 && !isFloat(type.fields[0].scalar)) {
    if (type.stride == 1) return VK_INDEX_TYPE_UINT8_EXT;
    if (type.stride == 2) return VK_INDEX_TYPE_UINT16;
    if (type.stride == 4) return VK_INDEX_TYPE_UINT32;
  }
  failInvalid("the indices in '{}' are not integers of 8, 16 or 32 bits", indices.name);
}

VkFormat zeroFormat(const InterfaceVariable& input) {
  const bool wide = input.bits == 64;
  Scalar scalar = wide ? Scalar::f64 : Scalar::f32;
  if (input.type == ScalarType::signedInt) scalar = wide ? Scalar::i64 : Scalar::i32;
  if (input.type == ScalarType::unsignedInt) scalar = wide ? Scalar::u64 : Scalar::u32;
  return vectorType(scalar, wide ? 2 : 4).format;
}

bool hasStorage(const Bindings& bindings) {
  return std::any_of(bindings.descriptors.begin(), bindings.descriptors.end(),
                     [](const auto& entry) { return entry.second.storage; });
}

}  // namespace

SceneFile buildScene(Script script) {
  SceneBuilder builder(std::move(script.scene));
  builder.run(script.steps);
  return builder.finish();
}

void SceneBuilder::run(const std::vector<Step>& steps) {
  if (++stepCount_ > maxSteps) failInvalid("the script runs more than {} commands", maxSteps);
  for (const Step& step : steps) {
    line_ = step.line;
    ++stepCount_;
    try {
      step.run(*this);
    } catch (const Error& error) {
      throw error.at(file_.scene.path, step.line);
    }
  }
}

Attachment SceneBuilder::attachment(const Target& target) {
  Attachment result;
  if (!target.resource) return result;
  result.view.image = image(*target.resource, Access::write);
  result.view.subresourceRange.baseMipLevel = target.mipLevel;
  return result;
}

Pass SceneBuilder::passFor(const Framebuffer& framebuffer) {
  Pass pass{.renderArea = {{}, {framebuffer.width, framebuffer.height}}, .line = line_};
  auto resolve = framebuffer.resolves.begin();
  for (const Target& target : framebuffer.colors) {
    Attachment& color = pass.colorAttachments.emplace_back(attachment(target));
    if (!color.used() || target.resource->samples == VK_SAMPLE_COUNT_1_BIT) continue;
    if (resolve == framebuffer.resolves.end()) continue;
    color.resolveView = attachment(*resolve++).view;
    color.resolveMode = formatInfo(target.resource->type.format).isInteger()
                            ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT
                            : VK_RESOLVE_MODE_AVERAGE_BIT;
  }
  if (resolve != framebuffer.resolves.end()) {
    failInvalid("no multisampled attachment resolves to '{}'", resolve->resource->name);
  }
  if (const Resource* resource = framebuffer.depthStencil.resource) {
    const Attachment both = attachment(framebuffer.depthStencil);
    const FormatInfo& format = formatInfo(resource->type.format);
    if (format.isColor()) failInvalid("'{}' has no depth or stencil format", resource->name);
    if (format.hasDepth) pass.depthAttachment = both;
    if (format.hasStencil) pass.stencilAttachment = both;
  }
  return pass;
}

void SceneBuilder::clear(const Framebuffer& framebuffer, const ClearValues& values) {
  Pass pass = passFor(framebuffer);
  for (Attachment& color : pass.colorAttachments) {
    if (!color.used()) continue;
    color.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;
    color.clearValue.color = clearColor(values.color, file_.scene.images[color.view.image].format);
  }
  for (Attachment* other : {&pass.depthAttachment, &pass.stencilAttachment}) {
    if (!other->used()) continue;
    other->loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;
    other->clearValue.depthStencil = values.depthStencil;
  }
  file_.scene.passes.push_back(std::move(pass));
  openFramebuffer_ = framebuffer;
}

std::vector<Command> SceneBuilder::bindDescriptors(const Bindings& bindings) {
  std::vector<Command> commands;
  for (const auto& [slot, descriptor] : bindings.descriptors) {
    cmd::BindDescriptor command = descriptor.command;
    command.set = slot.set;
    command.binding = slot.binding;
    command.arrayElement = slot.arrayElement;
    const Access access = descriptor.storage ? Access::write : Access::read;
    if (descriptor.kind == Descriptor::Kind::image) {
      command.view.image = image(*descriptor.resource, access);
    } else if (descriptor.kind != Descriptor::Kind::sampler) {
      command.buffer = buffer(*descriptor.resource, access);
    }
    commands.emplace_back(command, line_);
  }
  Bytes values = pushConstants_;
  if (const Resource* constants = bindings.pushConstants) {
    const Objects& objects = objects_[constants];
    if (objects.buffer.written || objects.image.written) {
      failUnsupported("push constants from '{}', which an earlier command writes", constants->name);
    }
    values = constants->contents;
  }
  values.resize((values.size() + 3) / 4 * 4);
  budget_.spend(values.size() + commands.size() * sizeof(cmd::BindDescriptor));
  if (!values.empty()) commands.emplace_back(cmd::PushConstants{0, std::move(values)}, line_);
  return commands;
}

// Both tools draw even when the shader has an input with no data. Here it reads zeros.
std::map<uint32_t, VertexData> SceneBuilder::vertexData(const PipelineSetup& pipeline,
                                                        const Bindings& bindings,
                                                        const DrawCall& call) {
  std::map<uint32_t, VertexData> data = bindings.vertexData;
  if (call.positions) {
    data = {{0, {call.positions, call.positions->type.format, 0, call.positions->type.stride}}};
  }
  const ShaderStage* stage = pipeline.state.find(VK_SHADER_STAGE_VERTEX_BIT);
  if (!stage) failInvalid("a draw needs a vertex shader");
  const auto reflection = reflect(file_.scene, *stage);
  const auto spillsInto = [&](uint32_t location) {
    const auto before = data.find(location - 1);
    return before != data.end() && formatInfo(before->second.format).texelBytes > 16;
  };
  for (const InterfaceVariable& input : reflection->inputs) {
    if (!spillsInto(input.location)) data.insert({input.location, {&zeros_, zeroFormat(input)}});
  }
  return data;
}

Id SceneBuilder::graphicsPipeline(const PipelineSetup& pipeline, const Framebuffer& framebuffer,
                                  const std::map<uint32_t, VertexData>& vertices,
                                  const DrawCall& call) {
  const auto [entry, isNew] =
      pipelines_.try_emplace({&pipeline, call.topology, call.positions != nullptr});
  if (!isNew) return entry->second;
  PipelineState state = pipeline.state;
  std::erase_if(state.stages,
                [](const ShaderStage& each) { return each.stage == VK_SHADER_STAGE_COMPUTE_BIT; });
  GraphicsState& graphics = state.graphics;
  graphics.topology = call.topology;
  if (call.topology != VK_PRIMITIVE_TOPOLOGY_PATCH_LIST) {
    graphics.patchControlPoints = 0;
  } else if (call.positions) {
    graphics.patchControlPoints = call.count;
  }
  for (const auto& [location, data] : vertices) {
    const auto binding = uint32_t(graphics.vertexBindings.size());
    graphics.vertexBindings.push_back({binding, data.stride, data.rate});
    graphics.vertexAttributes.push_back({location, binding, data.format, 0});
  }
  if (graphics.viewports.empty()) {
    graphics.viewports = {{0, 0, float(framebuffer.width), float(framebuffer.height), 0, 1}};
  }
  graphics.scissors = {{{}, {framebuffer.width, framebuffer.height}}};
  graphics.blendAttachments.assign(framebuffer.colors.size(), pipeline.blend);
  return entry->second =
             addPipeline(file_.scene, uniqueName(pipeline.name), std::move(state), pipeline.line);
}

void SceneBuilder::draw(const PipelineSetup& pipeline, const Bindings& bindings,
                        const DrawCall& call) {
  std::vector<Command> commands = bindDescriptors(bindings);
  const std::map<uint32_t, VertexData> vertices = vertexData(pipeline, bindings, call);
  const Id id = graphicsPipeline(pipeline, bindings.framebuffer, vertices, call);
  commands.insert(commands.begin(), Command(cmd::BindPipeline{id}, line_));
  cmd::BindVertexBuffers buffers;
  for (const auto& [location, data] : vertices) {
    buffers.buffers.push_back(buffer(*data.resource, Access::read));
    buffers.offsets.push_back(data.offset);
  }
  if (!vertices.empty()) commands.emplace_back(std::move(buffers), line_);
  if (call.indexed) {
    if (!bindings.indices) failInvalid("an indexed draw needs indices");
    const Id indices = buffer(*bindings.indices, Access::read);
    commands.emplace_back(cmd::BindIndexBuffer{indices, 0, indexType(*bindings.indices)}, line_);
    commands.emplace_back(cmd::DrawIndexed{call.count, call.instanceCount, 0, int32_t(call.first),
                                           call.firstInstance},
                          line_);
  } else {
    commands.emplace_back(cmd::Draw{call.count, call.instanceCount, call.first, call.firstInstance},
                          line_);
  }

  // A script's draws are ordered, stores included, which only the end of a pass ensures.
  Pass pass = passFor(bindings.framebuffer);
  std::vector<Pass>& passes = file_.scene.passes;
  const bool stores = hasStorage(bindings);
  if (openFramebuffer_ != bindings.framebuffer || (stores && !passes.back().commands.empty())) {
    passes.push_back(std::move(pass));
  }
  passes.back().commands.insert(passes.back().commands.end(), commands.begin(), commands.end());
  openFramebuffer_ = stores ? std::nullopt : std::optional(bindings.framebuffer);
}

void SceneBuilder::dispatch(const PipelineSetup& pipeline, const Bindings& bindings,
                            cmd::Dispatch groups) {
  const ShaderStage* stage = pipeline.state.find(VK_SHADER_STAGE_COMPUTE_BIT);
  if (!stage) failInvalid("a dispatch needs a compute shader");
  const auto [entry, isNew] =
      pipelines_.try_emplace({&pipeline, VK_PRIMITIVE_TOPOLOGY_MAX_ENUM, false});
  if (isNew) {
    const PipelineState state{.bindPoint = VK_PIPELINE_BIND_POINT_COMPUTE, .stages = {*stage}};
    entry->second = addPipeline(file_.scene, uniqueName(pipeline.name), state, pipeline.line);
  }
  const std::vector<Command> descriptors = bindDescriptors(bindings);
  addOutside(cmd::BindPipeline{entry->second});
  for (const Command& command : descriptors) addOutside(command);
  addOutside(groups);
}

}  // namespace refrast::script
