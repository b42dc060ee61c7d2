// Loads, stores and atomics, in lane order. Each is checked against the size of its memory.
#include <cstring>

#include "refrast/shader/machine/machine.h"

namespace refrast {
namespace {

using ir::Op;

// The fixed size lets the usual case compile to one move.
void copyBytes(void* to, const void* from, uint32_t bytes) {
  if (bytes == sizeof(uint32_t)) {
    std::memcpy(to, from, sizeof(uint32_t));
  } else {
    std::memcpy(to, from, bytes);
  }
}

}  // namespace

Machine::View Machine::view(uint32_t index, uint32_t element) {
  const Executable& e = *executable_;
  const ir::Memory& memory = e.program->memories[index];
  const auto within = [&](std::vector<uint32_t>& storage, uint32_t stride, uint32_t lanesPerCopy) {
    uint8_t* bytes = reinterpret_cast<uint8_t*>(storage.data()) + e.memoryOffsets[index];
    return View{bytes, bytes, memory.size, stride, lanesPerCopy};
  };
  switch (memory.kind) {
    case ir::Memory::Kind::local: return within(local_, e.localBytes, 1);
    case ir::Memory::Kind::shared: return within(shared_, e.sharedBytes, e.groupLanes);
    case ir::Memory::Kind::pushConstants:
      return {pushConstants_.data(), nullptr, limits::pushConstantBytes};
    case ir::Memory::Kind::buffer: break;
  }
  const Bindings::Element& buffer = bindings_->element(memory.descriptor, element);
  return {buffer.bytes, buffer.writableBytes, buffer.size};
}

std::optional<size_t> Machine::View::locate(uint32_t lane, uint32_t offset, uint32_t count) const {
  if (uint64_t{offset} + count > size) return std::nullopt;
  return size_t{lane / lanesPerCopy} * stride + offset;
}

uint32_t Machine::View::read(const ir::Instruction& in, uint32_t lane, uint32_t offset) const {
  if (in.op == Op::bufferSize) return size;
  uint32_t value = 0;
  if (const auto at = locate(lane, offset, in.bytes)) copyBytes(&value, bytes + *at, in.bytes);
  return value;
}

void Machine::runMemoryOp(const MachineStep& step) {
  const ir::Instruction& in = step.instruction;
  const uint32_t *elements = argument(step, 0), *offsets = argument(step, 1);
  uint32_t* results = in.resultCount != 0 ? row(step.results[0]) : nullptr;
  const View first = view(in.index, 0);
  const auto viewFor = [&](uint32_t lane) {
    return elements != nullptr ? view(in.index, elements[lane]) : first;
  };
  if (in.op == Op::load || in.op == Op::bufferSize) {
    for (uint32_t lane = 0; lane < count_; ++lane) {
      results[lane] = viewFor(lane).read(in, lane, offsets != nullptr ? offsets[lane] : 0);
    }
    return;
  }
  const uint32_t *values = argument(step, 2), *mask = maskOf(step);
  for (uint32_t lane = 0; lane < count_; ++lane) {
    if (results != nullptr) results[lane] = 0;
    if (mask != nullptr && mask[lane] == 0) continue;
    const View memory = viewFor(lane);
    const std::optional<size_t> at = memory.locate(lane, offsets[lane], in.bytes);
    if (memory.writableBytes == nullptr || !at) continue;
    uint32_t value = values[lane];
    if (results != nullptr) {
      copyBytes(&results[lane], memory.bytes + *at, in.bytes);
      value = evaluateAtomic(in.atomicOp, results[lane], value, argument(step, 3)[lane]);
    }
    copyBytes(memory.writableBytes + *at, &value, in.bytes);
  }
}

}  // namespace refrast
