#include "refrast/interval/commands.h"

#include "refrast/interval/invocation.h"
#include "refrast/interval/transfers.h"

namespace refrast {
namespace {

using Triple = std::array<uint32_t, 3>;

// Invocations and loop iterations together; some seconds of work.
constexpr uint64_t mostDispatchWork = uint64_t{1} << 24;

// Calls `visit` with each bound descriptor that the shader may write.
template <class Visit>
void forEachWritten(const ir::Program& program, const Descriptors& descriptors, Visit visit) {
  for (const DescriptorInfo& info : program.reflection->descriptors) {
    if (!info.used || !info.written) continue;
    for (const auto& [slot, descriptor] : descriptors) {
      if (slot.set == info.set && slot.binding == info.binding) visit(descriptor);
    }
  }
}

Triple split(uint32_t index, const Triple& size) {
  return {index % size[0], index / size[0] % size[1], index / size[0] / size[1]};
}

uint32_t builtInValue(const ir::Slot& slot, const Triple& groups, const Triple& size,
                      const Accessor& who) {
  const uint32_t axis = std::min(slot.component, 2u);
  const uint32_t group = split(who.group, groups)[axis], local = split(who.invocation, size)[axis];
  switch (slot.builtIn) {
    case SpvBuiltInNumWorkgroups: return groups[axis];
    case SpvBuiltInWorkgroupSize: return size[axis];
    case SpvBuiltInWorkgroupId: return group;
    case SpvBuiltInLocalInvocationId: return local;
    case SpvBuiltInGlobalInvocationId: return group * size[axis] + local;
    case SpvBuiltInLocalInvocationIndex: return who.invocation;
    default: return 0;
  }
}

// Returns the cause when some invocation cannot be followed.
const Cause* runGroups(const IntervalShader& shader, const Environment& environment,
                       const Triple& groups) {
  const ir::Program& program = *shader.program;
  const Triple& size = program.reflection->workgroupSize;
  std::vector<Invocation> invocations(size_t{size[0]} * size[1] * size[2]);
  const double groupCount = 1.0 * groups[0] * groups[1] * groups[2];
  if (groupCount * static_cast<double>(invocations.size()) > mostDispatchWork)
    return &causes::tooMuchWork;
  for (Invocation& invocation : invocations) invocation.prepare(shader, environment);
  std::vector<ValueSet> inputs(invocations.size() * program.inputs.size() + 1);
  uint64_t work = 0;
  for (uint32_t group = 0; group < groupCount; ++group) {
    environment.storage->beginGroup();
    ValueSet* input = inputs.data();
    for (uint32_t i = 0; i < invocations.size(); ++i) {
      invocations[i].start(input, {group, i});
      for (const ir::Slot& slot : program.inputs)
        *input++ = ValueSet::exact(builtInValue(slot, groups, size, {group, i}));
    }
    if (const Cause* failure = runGroup(invocations)) return failure;
    for (const Invocation& invocation : invocations) work += 1 + invocation.iterations();
    if (work > mostDispatchWork) return &causes::tooMuchWork;
  }
  return nullptr;
}

// Nothing when an indirect command's are not exact.
std::optional<Triple> groupCounts(const Command& command, const Memory& memory) {
  if (const auto* direct = command.as<cmd::Dispatch>()) {
    return Triple{direct->groupCountX, direct->groupCountY, direct->groupCountZ};
  }
  const cmd::DispatchIndirect& indirect = *command.as<cmd::DispatchIndirect>();
  const BufferContents& buffer = *memory.buffers[indirect.buffer];
  if (!buffer.isExact(indirect.offset, sizeof(Triple))) return std::nullopt;
  const auto count = [&](size_t axis) { return buffer.word(indirect.offset + 4 * axis).bits(); };
  return Triple{count(0), count(1), count(2)};
}

void dispatch(ShaderCache& shaders, const Command& command, CommandState& state, Memory& memory) {
  const IntervalShader& shader =
      shaders.shader(shaders.scene().pipelines[state.computePipeline()].state->stages[0]);
  const IntervalBindings bindings(shader, *state.descriptors(), memory);
  Storage storage(*shader.program, &memory);
  forEachWritten(*shader.program, *state.descriptors(), [&](const cmd::BindDescriptor& descriptor) {
    if (descriptor.buffer != noId) storage.addBuffer(descriptor.buffer);
    if (descriptor.view.image != noId) storage.addImage(descriptor.view.image);
  });
  const Environment environment = {&bindings, &state.pushConstants(), &storage};
  const std::optional<Triple> groups = groupCounts(command, memory);
  storage.settle([&] {
    const Cause* failure =
        groups ? runGroups(shader, environment, *groups) : &causes::uncertainCommand;
    if (failure) storage.loseAll(*failure);
  });
  storage.commit(memory);
}

}  // namespace

void runOutside(ShaderCache& shaders, const Command& command, CommandState& state, Memory& memory) {
  if (command.type() == CommandType::dispatch || command.type() == CommandType::dispatchIndirect) {
    dispatch(shaders, command, state, memory);
  } else {
    runTransferSet(shaders.scene(), shaders.sampling(), command, memory);
  }
}

void forgetGraphicsStores(ShaderCache& shaders, CommandState& state, Memory& memory) {
  const Scene& scene = shaders.scene();
  for (const ShaderStage& stage : scene.pipelines[state.graphicsPipeline()].state->stages) {
    const ir::Program& program = programOf(shaders.shader(stage));
    if (!program.sideEffects) continue;
    forEachWritten(program, *state.descriptors(), [&](const cmd::BindDescriptor& descriptor) {
      if (descriptor.view.image != noId)
        memory.images[descriptor.view.image] = unknownImage(causes::graphicsStore);
      if (descriptor.buffer == noId) return;
      const BufferRange range = descriptorRange(scene, descriptor);
      const auto contents = std::make_shared<BufferContents>(*memory.buffers[range.buffer]);
      contents->forget(range.offset, range.size, causes::graphicsStore);
      memory.buffers[range.buffer] = contents;
    });
  }
}

}  // namespace refrast
