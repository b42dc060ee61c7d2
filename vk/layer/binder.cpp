#include "vk/layer/binder.h"

#include <utility>

#include "refrast/base/fail.h"
#include "refrast/format/format.h"
#include "refrast/registry/enums.h"
#include "vk/common/wire.h"

namespace refrast::capture {
namespace {

template <class... T>
Bytes bytesOf(const T&... values) {
  return Wire().put(values...).bytes();
}

const char* nameFor(VkShaderStageFlagBits stage) {
  switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: return "vertex";
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT: return "control";
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT: return "evaluation";
    case VK_SHADER_STAGE_GEOMETRY_BIT: return "geometry";
    case VK_SHADER_STAGE_FRAGMENT_BIT: return "fragment";
    case VK_SHADER_STAGE_COMPUTE_BIT: return "compute";
    default: failUnsupported("its pipeline has a mesh or task shader");
  }
}

bool maySampleCube(const PipelineInterface& interface, const PipelineInterface::Binding& sampler) {
  const auto isCube = [](const PipelineInterface::Binding& each) {
    return each.info.viewType == VK_IMAGE_VIEW_TYPE_CUBE ||
           each.info.viewType == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;
  };
  if (sampler.info.type != VK_DESCRIPTOR_TYPE_SAMPLER) return isCube(sampler);
  return std::any_of(interface.bindings.begin(), interface.bindings.end(), isCube);
}

Bytes inlineBlock(const std::map<uint32_t, TrackedDescriptor>& elements, uint32_t size) {
  Bytes bytes(size);
  for (const auto& [element, descriptor] : elements) bytes[element] = descriptor.inlineByte;
  return bytes;
}

}  // namespace

bool Binder::changes(const Slot& slot, const Bytes& value) {
  return std::exchange(emitted_[slot], value) != value;
}

Id Binder::shaderOf(const ModulePtr& module, VkShaderStageFlagBits stage) {
  const char* name = nameFor(stage);
  const auto [entry, added] = shaders_.try_emplace({module->spirv, stage}, countOf(scene_.shaders));
  if (added) scene_.shaders.push_back({notes_.uniqueName(name), stage, module->spirv});
  return entry->second;
}

Id Binder::samplerOf(const SamplerPtr& sampler, bool onCube) {
  if (!sampler) failUnsupported("its sampler is missing");
  if (!sampler->problem.empty()) failUnsupported("its sampler has {}", sampler->problem);
  const auto [entry, added] = samplers_.try_emplace({sampler, onCube}, countOf(scene_.samplers));
  if (!added) return entry->second;
  Sampler& description = scene_.samplers.emplace_back(sampler->description);
  description.name = notes_.uniqueName("sampler");
  // OpenGL layers set this on every sampler, and it would need an extension for nothing.
  if (!onCube) description.info.flags &= ~VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT;
  return entry->second;
}

const Binder::ScenePipeline& Binder::scenePipeline(const PipelinePtr& pipeline) {
  if (const auto found = pipelines_.find(pipeline); found != pipelines_.end()) return found->second;
  if (!pipeline) failUnsupported("no pipeline is bound");
  if (!pipeline->problem.empty()) failUnsupported("its pipeline has {}", pipeline->problem);
  PipelineState state = pipeline->state;
  state.flags = 0;
  state.formats.reset();
  // Programs leave these uninitialised when they are dynamic.
  if (state.isDynamic(VK_DYNAMIC_STATE_LINE_STIPPLE_EXT))
    state.graphics.lineStippleFactor = state.graphics.lineStipplePattern = 0;
  for (ShaderStage& stage : state.stages) {
    const ModulePtr& module = pipeline->modules.at(stage.shader);
    // A shader that cannot be used must not get into the scene.
    if (reflect(module->spirv, stage)->hasCapability(SpvCapabilityPhysicalStorageBufferAddresses)) {
      failUnsupported("its shaders reach memory through buffer device addresses");
    }
    stage.shader = shaderOf(module, stage.stage);
  }
  PipelineInterface interface = pipelineInterface(scene_, state);
  scene_.requirements.insert(scene_.requirements.end(), pipeline->features.begin(),
                             pipeline->features.end());
  const Id id = addPipeline(scene_, notes_.uniqueName("pipeline"), std::move(state));
  return pipelines_[pipeline] = {id, std::move(interface)};
}

void Binder::bindPipeline(const BoundState& state, VkPipelineBindPoint point) {
  const PipelinePtr bound = shaderObjects_.pipelineAt(state, point);
  for (VkDynamicState which : state.switchedOn) {
    if (bound && bound->switches.contains(which)) failUnsupported("it uses {}", enumName(which));
  }
  const ScenePipeline& pipeline = scenePipeline(bound);
  for (const PipelineInterface::Binding& binding : pipeline.interface.bindings) {
    if (binding.info.type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT) continue;
    const auto set = state.sets.find({point, binding.info.set});
    if (set == state.sets.end())
      failUnsupported("descriptor set {} is not bound", binding.info.set);
    bindDescriptors(set->second, binding.info, maySampleCube(pipeline.interface, binding));
  }
  if (const uint32_t size = pipeline.interface.pushConstantSize) {
    Bytes values = state.constants.contains(point) ? state.constants.at(point) : Bytes();
    values.resize(size);
    emit(cmd::PushConstants{0, values}, values);
  }
  emit(cmd::BindPipeline{pipeline.id}, bytesOf(pipeline.id), point);
  if (point == VK_PIPELINE_BIND_POINT_GRAPHICS) graphics_ = scene_.pipelines[pipeline.id].state;
}

void Binder::describeBuffer(const TrackedDescriptor& descriptor, const DescriptorInfo& info,
                            uint32_t dynamicOffset, cmd::BindDescriptor& command) {
  command.format = descriptor.format;
  if (!descriptor.buffer) {
    if (info.type != VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER)
      failUnsupported("it uses a null descriptor");
    command.buffer = buffers_.constant(Bytes(std::max(info.blockSize, 16u)), "zeros");
    return;
  }
  BoundBuffer range = {descriptor.buffer, descriptor.offset + dynamicOffset, descriptor.range};
  if (info.type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER)
    range.size = std::min<VkDeviceSize>(range.size, info.blockSize);
  command.range = range.reach();
  command.buffer =
      buffers_.use(range, info.written ? Access::write : Access::read,
                   info.type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER ? "uniforms" : "data");
}

ImageView Binder::describeView(const ViewPtr& view, const DescriptorInfo& info) {
  if (!view) failUnsupported("it uses a null descriptor");
  requireUsable(view.get(), "image view");
  ImageView result = view->view;
  result.image = images_.use(view->image, result.subresourceRange,
                             info.written ? Access::write : Access::read);
  if (result.format == view->image->description.format) result.format = VK_FORMAT_UNDEFINED;
  return result;
}

void Binder::emitDescriptor(cmd::BindDescriptor c, const DescriptorInfo& info, uint32_t element) {
  c.set = info.set;
  c.binding = info.binding;
  c.arrayElement = element;
  emit(c, bytesOf(c.buffer, c.range, c.dynamic, c.format, c.view, c.sampler), info.set,
       info.binding, element);
}

void Binder::bindDescriptors(const BoundSet& bound, const DescriptorInfo& info, bool onCube) {
  const TrackedSet& set = *bound.set;
  if (!set.problem.empty()) failUnsupported("descriptor set {} has {}", info.set, set.problem);
  const auto found = set.layout->bindings.find(info.binding);
  if (found == set.layout->bindings.end())
    failUnsupported("set {} has no binding {}", info.set, info.binding);
  const TrackedSetLayout::Binding& layout = found->second;
  const bool isInline = layout.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
  const uint32_t count = info.count && !isInline ? info.count : layout.count;
  const auto given = descriptorsAt(device_, bound, info.binding, count, buffers_.descriptorsRead());
  if (isInline) {
    return emitDescriptor({.buffer = buffers_.constant(inlineBlock(given, count), "inline")}, info,
                          0);
  }
  std::map<uint32_t, cmd::BindDescriptor> elements;
  for (uint32_t element = 0; element < count; ++element) {
    const auto written = given.find(element);
    const bool isImmutable = element < layout.immutableSamplers.size();
    const bool isWritten = written != given.end() && !written->second.isStale();
    if (!isWritten && !(isImmutable && info.type == VK_DESCRIPTOR_TYPE_SAMPLER)) continue;
    const TrackedDescriptor descriptor = isWritten ? written->second : TrackedDescriptor{};
    cmd::BindDescriptor& command = elements[element];
    command.dynamic = isDynamicBuffer(layout.type);
    if (bufferUsageOf(info.type) != 0) {
      describeBuffer(descriptor, info, bound.dynamicOffset(layout, element), command);
    }
    if (imageUsageOf(info.type) != 0) command.view = describeView(descriptor.view, info);
    if (hasSampler(info.type)) {
      command.sampler =
          samplerOf(isImmutable ? layout.immutableSamplers[element] : descriptor.sampler, onCube);
    }
  }
  if (elements.empty())
    failUnsupported("set {}, binding {} was never written", info.set, info.binding);
  // A scene binds whole arrays. The program reads no element that it left empty.
  for (uint32_t element = 0; element < (info.count ? info.count : elements.rbegin()->first + 1);
       ++element) {
    emitDescriptor(elements.contains(element) ? elements[element] : elements.begin()->second, info,
                   element);
  }
}

void Binder::bindDynamicState(const BoundState& state) {
  // pipelines-dynamic-state: a pipeline's static state has invalidated the dynamic value.
  std::erase_if(emitted_, [&](const auto& entry) {
    return std::get<0>(entry.first) == CommandType::setState &&
           !graphics_->isDynamic(static_cast<VkDynamicState>(std::get<1>(entry.first)));
  });
  for (VkDynamicState which : graphics_->dynamicStates) {
    const auto found = state.dynamic.find(which);
    if (found == state.dynamic.end() ||
        !changes({CommandType::setState, which, 0, 0}, bytesOf(found->second)))
      continue;
    for (const cmd::SetState& command : found->second)
      scene_.passes.back().commands.emplace_back(command);
  }
}

cmd::BindVertexBuffers Binder::useVertices(const BoundBuffer& bound, const VertexBinding& binding,
                                           VkDeviceSize elementBytes, const VertexDemand& demand) {
  std::optional<uint64_t> last;
  const bool perInstance = binding.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE;
  if (binding.stride == 0) {
    last = 0;
  } else if (demand.direct && perInstance) {
    last = uint64_t{demand.direct->firstInstance} +
           (binding.divisor ? (demand.direct->instanceCount - 1) / binding.divisor : 0);
  } else if (demand.indexed) {
    last =
        (uint64_t{1} << 8 * demand.indexed->indexBytes) + std::max(demand.indexed->vertexOffset, 0);
  } else if (demand.direct) {
    last = uint64_t{demand.direct->firstVertex} + demand.direct->vertexCount - 1;
  }
  BoundBuffer range = bound;
  if (last) range.size = std::min(range.size, *last * binding.stride + elementBytes);
  cmd::BindVertexBuffers command = {binding.binding, {noId}, {0}};
  if (!demand.indexed || perInstance) {
    command.buffers[0] = buffers_.use(range, Access::read, "vertices");
  } else {
    IndexedReach reach = *demand.indexed;
    reach.stride = binding.stride;
    reach.elementBytes = elementBytes;
    command.buffers[0] = buffers_.useVertices(range, reach);
  }
  // Under robust access a draw may run past the end, where the scene's buffer may go on.
  if (!last || *last * binding.stride + elementBytes > bound.reach())
    command.sizes = {bound.reach()};
  return command;
}

void Binder::bindVertexBuffers(const BoundState& state, VertexDemand demand) {
  const bool dynamicInput = graphics_->isDynamic(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT);
  const bool dynamicStride = graphics_->isDynamic(VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE);
  const GraphicsState& fixed = graphics_->graphics;
  cmd::SetVertexInput input =
      dynamicInput ? state.vertexInput
                   : cmd::SetVertexInput{fixed.vertexBindings, fixed.vertexAttributes};
  for (VertexBinding& binding : input.vertexBindingDescriptions) {
    if ((dynamicInput || dynamicStride) && state.strides.contains(binding.binding))
      binding.stride = state.strides.at(binding.binding);
  }
  if (dynamicInput &&
      changes({CommandType::setState, VK_DYNAMIC_STATE_VERTEX_INPUT_EXT, 0, 0}, bytesOf(input))) {
    scene_.passes.back().commands.emplace_back(input);
  }
  if (demand.indexed) {
    demand.indexed->mayRestart = fixed.primitiveRestartEnable ||
                                 graphics_->isDynamic(VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE);
  }
  for (const VertexBinding& binding : input.vertexBindingDescriptions) {
    VkDeviceSize elementBytes = 0;
    for (const VkVertexInputAttributeDescription& each : input.vertexAttributeDescriptions) {
      if (each.binding != binding.binding) continue;
      elementBytes =
          std::max<VkDeviceSize>(elementBytes, each.offset + formatInfo(each.format).texelBytes);
    }
    const auto bound = state.vertexBuffers.find(binding.binding);
    const bool isNull =
        bound == state.vertexBuffers.end() || !bound->second.buffer || elementBytes == 0;
    if (isNull && binding.stride != 0 && elementBytes != 0)
      failUnsupported("its vertex buffer {} is null", binding.binding);
    const Bytes zeros(std::max<size_t>(elementBytes, 16));
    cmd::BindVertexBuffers command =
        isNull ? cmd::BindVertexBuffers{binding.binding, {buffers_.constant(zeros, "zeros")}, {0}}
               : useVertices(bound->second, binding, elementBytes, demand);
    if (dynamicStride) command.strides = {binding.stride};
    emit(command, bytesOf(command, dynamicStride ? graphics_.get() : nullptr), binding.binding);
  }
}

void Binder::bindIndexBuffer(Id use, VkIndexType type) {
  emit(cmd::BindIndexBuffer{use, 0, type}, bytesOf(use, type));
}

}  // namespace refrast::capture
