// Loads, stores and atomics, in lane order. Each is checked against the size of its memory.
#include <cstring>

#include "refrast/shader/machine/machine.h"

namespace refrast {
namespace {

using ir::Op;

bool fits(uint32_t offset, uint32_t bytes, uint32_t size) {
  return uint64_t{offset} + bytes <= size;
}

// The fixed size lets the usual case compile to one move.
void copyBytes(void* to, const void* from, uint32_t bytes) {
  if (bytes == sizeof(uint32_t)) {
    std::memcpy(to, from, sizeof(uint32_t));
  } else {
    std::memcpy(to, from, bytes);
  }
}

}  // namespace

Machine::View Machine::view(uint32_t index, uint32_t element, uint32_t lane) {
  const Executable& e = *executable_;
  const ir::Memory& memory = e.program->memories[index];
  const auto within = [&](std::vector<uint32_t>& storage, size_t start) {
    uint8_t* bytes = reinterpret_cast<uint8_t*>(storage.data()) + start + e.memoryOffsets[index];
    return View{bytes, bytes, memory.size};
  };
  switch (memory.kind) {
    case ir::Memory::Kind::local: return within(local_, size_t{lane} * e.localBytes);
    case ir::Memory::Kind::shared:
      return within(shared_, size_t{lane / e.groupLanes} * e.sharedBytes);
    case ir::Memory::Kind::pushConstants:
      return {pushConstants_.data(), nullptr, limits::pushConstantBytes};
    case ir::Memory::Kind::buffer: break;
  }
  const Bindings::Element& buffer = bindings_->element(memory.descriptor, element);
  return {buffer.bytes, buffer.writableBytes, buffer.size};
}

// For load and bufferSize.
uint32_t Machine::read(const ir::Instruction& in, uint32_t element, uint32_t offset,
                       uint32_t lane) {
  const View memory = view(in.index, element, lane);
  if (in.op == Op::bufferSize) return memory.size;
  uint32_t value = 0;
  if (fits(offset, in.bytes, memory.size)) copyBytes(&value, memory.bytes + offset, in.bytes);
  return value;
}

void Machine::runMemoryOp(const MachineStep& step) {
  const ir::Instruction& in = step.instruction;
  const uint32_t *elements = argument(step, 0), *offsets = argument(step, 1);
  uint32_t* results = in.resultCount != 0 ? row(step.results[0]) : nullptr;
  const auto at = [](const uint32_t* words, uint32_t lane) {
    return words != nullptr ? words[lane] : 0;
  };
  if (in.op == Op::load || in.op == Op::bufferSize) {
    for (uint32_t lane = 0; lane < count_; ++lane) {
      results[lane] = read(in, at(elements, lane), at(offsets, lane), lane);
    }
    return;
  }
  const uint32_t *values = argument(step, 2), *mask = maskOf(step);
  for (uint32_t lane = 0; lane < count_; ++lane) {
    if (results != nullptr) results[lane] = 0;
    if (mask != nullptr && mask[lane] == 0) continue;
    const View memory = view(in.index, at(elements, lane), lane);
    if (memory.writableBytes == nullptr || !fits(offsets[lane], in.bytes, memory.size)) continue;
    uint8_t* target = memory.writableBytes + offsets[lane];
    uint32_t value = values[lane];
    if (results != nullptr) {
      copyBytes(&results[lane], target, in.bytes);
      value = evaluateAtomic(in.atomicOp, results[lane], value, argument(step, 3)[lane]);
    }
    copyBytes(target, &value, in.bytes);
  }
}

}  // namespace refrast
