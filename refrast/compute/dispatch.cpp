#include "refrast/compute/dispatch.h"

#include <cstring>

#include "refrast/base/fail.h"

namespace refrast {
namespace {

using Triple = std::array<uint32_t, 3>;

Triple groupCounts(const Command& command, const MemoryTable& memory) {
  if (const auto* direct = command.as<cmd::Dispatch>()) {
    return {direct->groupCountX, direct->groupCountY, direct->groupCountZ};
  }
  const cmd::DispatchIndirect& indirect = *command.as<cmd::DispatchIndirect>();
  const ByteSpan bytes = memory.bufferRange(indirect.buffer, indirect.offset).bytes();
  Triple counts;
  if (bytes.size() < sizeof counts) {
    failInvalid(
        "the dispatch lies past the end of its buffer (VUID-vkCmdDispatchIndirect-offset-00407)");
  }
  std::memcpy(counts.data(), bytes.data(), sizeof counts);
  return counts;
}

uint32_t totalGroups(const Triple& counts, uint32_t groupLanes) {
  uint64_t total = 1;
  for (uint32_t count : counts) total = std::min<uint64_t>(total * count, ~0u);
  if (total * groupLanes > limits::dispatchInvocations) {
    failInvalid("groupCountX, Y and Z of {}, {} and {} make more than {} invocations", counts[0],
                counts[1], counts[2], limits::dispatchInvocations);
  }
  return static_cast<uint32_t>(total);
}

// x varies fastest.
uint32_t coordinate(uint32_t index, const Triple& extent, uint32_t axis) {
  for (uint32_t i = 0; i < axis; ++i) index /= extent[i];
  return index % extent[axis];
}

// Vulkan spec, interfaces-builtin-variables. Fills one workgroup's lanes.
void fillBuiltIn(const ir::Slot& slot, const Triple& counts, const Triple& size, uint32_t group,
                 std::span<uint32_t> lanes) {
  const uint32_t axis = slot.component % 3, groupId = coordinate(group, counts, axis);
  const auto valueAt = [&](uint32_t index) {
    switch (slot.builtIn) {
      case SpvBuiltInNumWorkgroups: return counts[axis];
      case SpvBuiltInWorkgroupSize: return size[axis];
      case SpvBuiltInWorkgroupId: return groupId;
      case SpvBuiltInLocalInvocationId: return coordinate(index, size, axis);
      case SpvBuiltInGlobalInvocationId:
        return groupId * size[axis] + coordinate(index, size, axis);
      case SpvBuiltInLocalInvocationIndex: return index;
      default: failInvalid("'{}' is not an input of compute shaders", slot.name);
    }
  };
  for (uint32_t index = 0; index < lanes.size(); ++index) lanes[index] = valueAt(index);
}

}  // namespace

void runDispatch(const Command& command, const Bindings& bindings,
                 const PushConstantBlock& pushConstants, const MemoryTable& memory) {
  const ir::Program& program = bindings.program();
  Executor executor;
  executor.bind(bindings, pushConstants);
  const Triple counts = groupCounts(command, memory);
  const uint32_t groupLanes = executor.groupLanes(), total = totalGroups(counts, groupLanes);
  const uint32_t groupsPerBatch = executor.capacity() / groupLanes;
  for (uint32_t first = 0; first < total; first += groupsPerBatch) {
    const uint32_t groups = std::min(groupsPerBatch, total - first);
    for (uint32_t i = 0; i < program.inputs.size(); ++i) {
      for (uint32_t group = 0; group < groups; ++group) {
        fillBuiltIn(program.inputs[i], counts, program.reflection->workgroupSize, first + group,
                    {executor.input(i) + size_t{group} * groupLanes, groupLanes});
      }
    }
    if (!executor.run(groups * groupLanes)) throw stepBudgetError(bindings);
  }
}

}  // namespace refrast
