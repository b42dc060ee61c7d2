// Loads, stores and atomics on buffers, push constants, and local and shared variables.
#include <cstring>

#include "refrast/interval/arithmetic.h"
#include "refrast/interval/invocation.h"

namespace refrast {
namespace {

using Kind = ir::Memory::Kind;

constexpr double mostOffsets = 256;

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
  if (storage && storage->holds(*location)) return storage->read(*location, accessor_)[0];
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
  if (!storage || (start && !storage->holds(*start)))
    return ValueSet::anything(causes::graphicsStore);
  const ValueSet& offset = state_[step.b];
  const std::optional<Location> location =
      offset.isExact() ? locate(step, offset.bits()) : std::nullopt;
  if (!location) {
    const bool exact = state_[step.a].isExact() && offset.isExact();
    const Cause& cause = exact ? causes::outOfRange : whyInexact(offset);
    start ? storage->lose(*start, cause) : storage->loseAll(cause);
    return ValueSet::anything(cause);
  }
  const ValueSet value = extractBytes(state_[step.c], 0, step.instruction->bytes);
  if (step.op == ir::Op::atomic)
    return atomic(*location, step.instruction->atomicOp, value, arg(step, 3));
  write(*location, ir::AtomicOp::exchange, [&](const TexelSet&) { return TexelSet{value}; });
  return {};
}

ValueSet Invocation::atomic(const Location& location, ir::AtomicOp op, const ValueSet& value,
                            const ValueSet& comparator) {
  const ValueSet before = environment_->storage->read(location, accessor_)[0];
  write(location, op, [&](TexelSet texel) {
    texel[0] = evaluateAtomicSet(op, texel[0], value, comparator);
    return texel;
  });
  return before;
}

// On a path that may not be taken, the old value may stay.
void Invocation::write(const Location& location, ir::AtomicOp op, const Storage::Update& update) {
  environment_->storage->write(location, accessor_, op, [&](const TexelSet& before) {
    TexelSet after = update(before);
    for (size_t i = 0; isUncertain() && i < after.size(); ++i) {
      after[i] = taint_ ? ValueSet::anything(*taint_) : hull(before[i], after[i]);
    }
    return after;
  });
}

}  // namespace refrast
