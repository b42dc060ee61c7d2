// Loads, stores and atomics on buffers, push constants, and local and shared variables.
#include <cstring>

#include "refrast/interval/arithmetic.h"
#include "refrast/interval/invocation.h"

namespace refrast {
namespace {

using Kind = ir::Memory::Kind;

constexpr double mostOffsets = 256, mostStoreOffsets = 64;
// A histogram is still worth judging when a few of its samples may fall in any bin.
constexpr double mostAtomicOffsets = 1024;

const FormatInfo& scalarFormat(uint8_t bytes) {
  static const std::array formats = {&formatInfo(VK_FORMAT_R8_UINT),
                                     &formatInfo(VK_FORMAT_R16_UINT),
                                     &formatInfo(VK_FORMAT_R32_UINT)};
  return *formats[bytes / 2];
}

ValueSet integerOp(ir::Op op, const ValueSet& a, uint32_t b) {
  return evaluateIntegerSet(op, a, ValueSet::exact(b));
}

uint32_t maskOf(uint8_t bytes) { return scalarFormat(bytes).components[0].mask(); }

ValueSet extractBytes(const ValueSet& word, size_t offset, uint8_t bytes) {
  if (bytes == 4) return word;
  return integerOp(ir::Op::bitAnd, integerOp(ir::Op::shiftRight, word, offset % 4 * 8),
                   maskOf(bytes));
}

// Bytes that were never written become 0, or the rest of their word could not be known.
ValueSet insertBytes(const ValueSet& word, size_t offset, uint8_t bytes, const ValueSet& value) {
  if (bytes == 4) return value;
  const uint32_t shift = offset % 4 * 8;
  const ValueSet others = word.cause() == &causes::uninitialized
                              ? ValueSet()
                              : integerOp(ir::Op::bitAndNot, word, maskOf(bytes) << shift);
  return evaluateIntegerSet(ir::Op::bitOr, others,
                            integerOp(ir::Op::shiftLeft, extractBytes(value, 0, bytes), shift));
}

const Cause& whyInexact(const ValueSet& address) {
  return address.cause() ? *address.cause() : causes::uncertainAddress;
}

}  // namespace

const IntervalBindings::Element* Invocation::element(uint32_t descriptor,
                                                     const ValueSet& index) const {
  return index.isExact() ? environment_->bindings->element(descriptor, index.bits()) : nullptr;
}

// In shared memory or a buffer. Nothing when it is out of range.
std::optional<Location> Invocation::locate(const IntervalStep& step, size_t offset) const {
  const ir::Memory& memory = shader_->program->memories[step.index];
  const uint8_t bytes = step.instruction->bytes;
  if (memory.kind == Kind::shared) {
    if (offset + bytes > memory.size) return std::nullopt;
    return Location{Location::Space::shared, step.index, &scalarFormat(bytes), offset};
  }
  const IntervalBindings::Element* buffer = element(memory.descriptor, state_[step.a]);
  if (!buffer || offset + bytes > buffer->range.size) return std::nullopt;
  return Location{Location::Space::buffer, buffer->range.buffer, &scalarFormat(bytes),
                  buffer->range.offset + offset};
}

ValueSet Invocation::loadAt(const IntervalStep& step, size_t offset) {
  const ir::Memory& memory = shader_->program->memories[step.index];
  const uint8_t bytes = step.instruction->bytes;
  if (memory.kind == Kind::shared && offset + bytes <= memory.size) {
    const auto at = static_cast<uint32_t>(offset);
    if (const ValueSet* word = environment_->storage->readShared(step.index, at, accessor_))
      return *word;
  }
  if (memory.kind == Kind::pushConstants && offset + bytes <= limits::pushConstantBytes) {
    uint32_t word = 0;
    std::memcpy(&word, environment_->pushConstants->data() + offset, bytes);
    return ValueSet::exact(word);
  }
  if (memory.kind == Kind::local && offset + bytes <= memory.size) {
    return extractBytes(state_[shader_->localStarts[step.index] + offset / 4], offset, bytes);
  }
  const bool outside = memory.kind == Kind::pushConstants || memory.kind == Kind::local;
  const std::optional<Location> location = outside ? std::nullopt : locate(step, offset);
  if (!location) return ValueSet::anything(causes::outOfRange);
  Storage* storage = environment_->storage;
  if (storage && storage->holds(*location)) return readStorage(*location)[0];
  const BufferContents& contents = *element(memory.descriptor, state_[step.a])->buffer;
  return bytes == 4 ? contents.word(location->offset)
                    : contents.texel(*location->format, location->offset)[0];
}

ValueSet Invocation::load(const IntervalStep& step) {
  const ValueSet &index = state_[step.a], &offset = state_[step.b];
  if (!index.isExact()) return ValueSet::anything(whyInexact(index));
  if (step.op == ir::Op::bufferSize) {
    const auto* buffer = element(shader_->program->memories[step.index].descriptor, index);
    return buffer ? ValueSet::exact(static_cast<uint32_t>(buffer->range.size))
                  : ValueSet::anything(causes::outOfRange);
  }
  if (offset.isExact()) return loadAt(step, offset.bits());
  const Interval range = offset.unsignedIntegers();
  const uint8_t bytes = step.instruction->bytes;
  if (range.width() > mostOffsets * bytes) return ValueSet::anything(whyInexact(offset));
  const auto first = static_cast<size_t>(range.lo), last = static_cast<size_t>(range.hi);
  ValueSet all = loadAt(step, first);
  for (size_t at = first + bytes; at <= last; at += bytes) all = hull(all, loadAt(step, at));
  return all;
}

void Invocation::storeLocal(const IntervalStep& step) {
  const uint32_t size = shader_->program->memories[step.index].size;
  const uint8_t bytes = step.instruction->bytes;
  const ValueSet offset = state_[step.b], value = state_[step.c];
  const Interval range = offset.unsignedIntegers();
  ValueSet* words = &state_[shader_->localStarts[step.index]];
  if (range.hi + bytes > size) {
    std::fill_n(words, (size + 3) / 4,
                ValueSet::anything(offset.cause() ? *offset.cause() : causes::outOfRange));
    return;
  }
  for (auto at = static_cast<size_t>(range.lo); at <= static_cast<size_t>(range.hi); at += bytes) {
    const ValueSet stored = insertBytes(words[at / 4], at, bytes, value);
    words[at / 4] = offset.isExact() ? stored : hull(words[at / 4], stored);
  }
}

// Gives the result of an atomic operation.
ValueSet Invocation::store(const IntervalStep& step) {
  const ir::Memory& memory = shader_->program->memories[step.index];
  if (memory.kind == Kind::local) {
    storeLocal(step);
    return {};
  }
  Storage* storage = environment_->storage;
  const std::optional<Location> start = locate(step, 0);
  if (!storage || (start && !storage->holds(*start))) {
    const bool reads = step.op == ir::Op::atomic && writesMemory() != Truth::no;
    return reads ? load(step) : ValueSet::anything(causes::graphicsStore);
  }
  if (writesMemory() == Truth::no) return ValueSet::anything(causes::helperAtomic);
  const ValueSet& offset = state_[step.b];
  const Interval range = offset.unsignedIntegers();
  const uint8_t bytes = step.instruction->bytes;
  std::optional<Location> location = locate(step, static_cast<size_t>(range.hi) / bytes * bytes);
  if (!location) {
    const bool exact = state_[step.a].isExact() && offset.isExact();
    const Cause& cause = exact ? causes::outOfRange : whyInexact(offset);
    start ? storage->lose(*start, cause) : storage->loseAll(cause);
    return ValueSet::anything(cause);
  }
  const TexelSet operands = {extractBytes(state_[step.c], 0, bytes), arg(step, 3)};
  if (offset.isExact()) return write(step, *location, operands, true);
  const Location first = *locate(step, static_cast<size_t>(range.lo) / bytes * bytes);
  if (range.width() > (step.op == ir::Op::atomic ? mostAtomicOffsets : mostStoreOffsets) * bytes) {
    storage->lose(first, *location, causes::uncertainAddress);
    return ValueSet::anything(causes::uncertainAddress);
  }
  storage->addWork(static_cast<uint64_t>(range.width()) / bytes);
  ValueSet result = write(step, first, operands, false);
  for (; location->offset > first.offset; location->offset -= bytes)
    result = hull(result, write(step, *location, operands, false));
  return result;
}

// Vulkan spec, shaders-helper-invocations: theirs have no effect.
Truth Invocation::writesMemory() const {
  const Truth demoted = truthOf(state_[shader_->demoted]);
  return truthOf(inputs_ && demoted != Truth::yes,
                 isUncertain() || mayBeKilled_ || demoted != Truth::no);
}

// A neighbour in the quad belongs to another actor, which may have stored anything.
TexelSet Invocation::readStorage(const Location& location) {
  return inputs_ ? environment_->storage->read(location, accessor_) : anyTexel(causes::race);
}

// The operands are what is stored, or the value and the comparator of an atomic operation, whose
// result it gives.
ValueSet Invocation::write(const IntervalStep& step, const Location& location, TexelSet operands,
                           bool onlyPlace) {
  Storage& storage = *environment_->storage;
  const bool certain = onlyPlace && writesMemory() == Truth::yes;
  if (taint_) operands = anyTexel(*taint_);
  noteStore(operands);
  if (step.op == ir::Op::store || step.op == ir::Op::imageWrite) {
    storage.store(location, accessor_, operands, certain);
    return {};
  }
  const ir::AtomicOp op = step.instruction->atomicOp;
  const bool reads =
      storage.isUsed(step.result) || (op != ir::AtomicOp::exchange && !AtomicTally::commutes(op));
  const ValueSet before = reads ? storage.read(location, accessor_)[0] : ValueSet();
  if (op == ir::AtomicOp::exchange) {
    storage.store(location, accessor_, {operands[0], {}, {}, ValueSet::exact(1)}, certain);
  } else if (!AtomicTally::commutes(op)) {
    const ValueSet after = evaluateAtomicSet(op, before, operands[0], operands[1]);
    storage.update(location, accessor_, {certain ? after : hull(before, after)});
  } else if (op != ir::AtomicOp::bitOr || operands[0] != ValueSet()) {  // That is OpAtomicLoad.
    AtomicTally tally(op, operands[0]);
    if (!certain) tally.join({});
    storage.accumulate(location, accessor_, tally);
  }
  const bool mayBeHelper = truthOf(state_[shader_->demoted]) != Truth::no;
  return mayBeHelper ? ValueSet::anything(causes::helperAtomic) : before;
}

}  // namespace refrast
