#include "refrast/shader/machine/machine.h"

#include "refrast/format/numeric.h"
#include "refrast/shader/ir/group_op.h"

namespace refrast {
namespace {

using ir::Op;

constexpr size_t rowAlignment = 64;

uint64_t joinWords(uint32_t low, uint32_t high) { return low | uint64_t{high} << 32; }

void growTo(std::vector<uint32_t>& storage, size_t words) {
  if (storage.size() < words) storage.resize(words);
}

bool anySet(const uint32_t* mask, uint32_t count) {
  return std::any_of(mask, mask + count, [](uint32_t word) { return word != 0; });
}

}  // namespace

void Machine::adopt(std::shared_ptr<const Executable> executable) {
  executable_ = std::move(executable);
  const Executable& e = *executable_;
  const size_t rowBytes = size_t{e.rowCount} * e.rowWords * sizeof(uint32_t);
  size_t space = rowBytes + rowAlignment;
  growTo(rowStorage_, space / sizeof(uint32_t));
  void* start = rowStorage_.data();
  rows_ = static_cast<uint32_t*>(std::align(rowAlignment, rowBytes, start, space));
  growTo(local_, size_t{e.capacity} * e.localBytes / sizeof(uint32_t));
  growTo(shared_, size_t{e.capacity / e.groupLanes} * e.sharedBytes / sizeof(uint32_t));
  uniforms_ = e.uniforms;
  readable_.resize(e.program->memories.size());
  emitted_.resize(e.program->outputs.size());
  for (const std::vector<UniformRow>* list : {&e.constantRows, &e.uniformRows}) {
    for (const UniformRow& each : *list)
      std::fill_n(row(each.row), e.capacity, uniforms_[each.uniform]);
  }
}

bool Machine::bind(const Bindings& bindings, const PushConstantBlock& pushConstants) {
  const bool changed = executable_ != bindings.executable();
  if (changed) adopt(bindings.executable());
  bindings_ = &bindings;
  pushConstants_ = pushConstants;
  for (uint32_t memory : executable_->gatheredMemories) {
    const View whole = view(memory, 0);
    readable_[memory] = {whole.bytes, std::max(whole.size, 3u) - 3};
  }
  uniforms_[Executable::budgetUniform] = bindings.stepBudget();
  runPrologue();
  for (const UniformRow& each : executable_->uniformRows) {
    const uint32_t value = uniforms_[each.uniform];
    if (*row(each.row) != value) std::fill_n(row(each.row), executable_->capacity, value);
  }
  return changed;
}

void Machine::runPrologue() {
  for (const MachineStep& step : executable_->prologue) {
    const ir::Instruction& in = step.instruction;
    std::array<uint32_t, 4> x = {};
    for (size_t i = 0; i < in.args.size(); ++i) x[i] = uniforms_[in.args[i]];
    uint32_t& result = uniforms_[step.results[0]];
    if (in.op == Op::wide) {
      const uint64_t wide = evaluateWide(static_cast<ir::WideOp>(in.index), joinWords(x[0], x[1]),
                                         joinWords(x[2], x[3]));
      result = static_cast<uint32_t>(wide);
      uniforms_[step.results[1]] = static_cast<uint32_t>(wide >> 32);
    } else {
      result = isArithmetic(in.op) ? evaluate(in.op, x[0], x[1], x[2])
                                   : view(in.index, x[0]).read(in, 0, x[1]);
    }
  }
}

void Machine::run(uint32_t count, StageCallbacks* callbacks) {
  const Executable& e = *executable_;
  count_ = count;
  lanes_ = roundUp(count, kernelLanes);
  callbacks_ = callbacks;
  // Memory starts as zeros, so that a shader that reads it first still gives repeatable results.
  std::fill_n(local_.begin(), size_t{count} * e.localBytes / sizeof(uint32_t), 0);
  if (e.sharedBytes != 0) {
    std::fill_n(shared_.begin(), size_t{count / e.groupLanes} * e.sharedBytes / sizeof(uint32_t),
                0);
  }
  for (size_t next = 0; next < e.steps.size();) {
    const MachineStep& step = e.steps[next++];
    const ir::Instruction& in = step.instruction;
    if (step.native != nullptr) {
      step.native(rows_, uniforms_.data(), readable_.data(), lanes_);
    } else if (in.op == Op::endLoop || (in.op == Op::exitIf && !anySet(argument(step, 0), count))) {
      next = in.index + 1;
    } else {
      runStep(step);
    }
  }
}

void Machine::runStep(const MachineStep& step) {
  const Op op = step.instruction.op;
  if (op >= Op::block && op <= Op::exitIf) return;
  if (op <= Op::wide) return runArithmetic(step);
  if (op <= Op::bufferSize) return runMemoryOp(step);
  if (op <= Op::imageSamples) return runImageOp(step);
  if (op >= Op::interpolateAtCentroid && op <= Op::endPrimitive) return runCallback(step);
  runQuadOp(step);
}

void Machine::runArithmetic(const MachineStep& step) {
  const ir::Instruction& in = step.instruction;
  std::array<const uint32_t*, 4> x;
  for (size_t i = 0; i < x.size(); ++i) x[i] = argument(step, i < in.args.size() ? i : 0);
  uint32_t* result = row(step.results[0]);
  if (step.kernel != nullptr) return step.kernel(result, x[0], x[1], x[2], lanes_);
  if (in.op != Op::wide) {
    for (uint32_t i = 0; i < lanes_; ++i) result[i] = evaluate(in.op, x[0][i], x[1][i], x[2][i]);
    return;
  }
  uint32_t* high = row(step.results[1]);
  for (uint32_t i = 0; i < lanes_; ++i) {
    const uint64_t wide = evaluateWide(static_cast<ir::WideOp>(in.index),
                                       joinWords(x[0][i], x[1][i]), joinWords(x[2][i], x[3][i]));
    result[i] = static_cast<uint32_t>(wide);
    high[i] = static_cast<uint32_t>(wide >> 32);
  }
}

// Vulkan spec, shaders-derivative-operations. A coarse derivative is that of the first pixel.
void Machine::runQuadOp(const MachineStep& step) {
  const ir::Instruction& in = step.instruction;
  const uint32_t *a = argument(step, 0), *mask = maskOf(step);
  uint32_t* result = row(step.results[0]);
  const uint32_t size = subgroupSizeOf(in);
  for (uint32_t lane = 0; lane < lanes_; ++lane) {
    const uint32_t quad = lane & ~3u;
    const uint32_t first = lane & ~(size - 1), count = std::min(size, lanes_ - first);
    if (in.op == Op::subgroupShuffle) {
      const uint32_t other = argument(step, 1)[lane];
      result[lane] = other < count ? a[first + other] & mask[first + other] : 0;
    } else if (in.op == Op::subgroupBallot) {
      result[lane] = 0;
      for (uint32_t i = 0; i < count; ++i) {
        result[lane] |= a[first + i] & mask[first + i] & (1u << i);
      }
    } else {
      const uint32_t axis = in.op == Op::derivativeX ? 1 : 2;
      const uint32_t at = in.index == static_cast<uint32_t>(ir::Derivative::coarse) ? quad : lane;
      result[lane] = asWord(asFloat(a[at | axis]) - asFloat(a[at & ~axis]));
    }
  }
}

void Machine::runCallback(const MachineStep& step) {
  const ir::Instruction& in = step.instruction;
  if (callbacks_ == nullptr) std::abort();  // Our bug: the stage has to answer.
  if (in.op == Op::endPrimitive) return callbacks_->endPrimitive(maskOf(step));
  if (in.op == Op::emitVertex) {
    for (size_t i = 0; i < emitted_.size(); ++i) emitted_[i] = argument(step, i);
    return callbacks_->emitVertex(maskOf(step), emitted_);
  }
  const bool atOffset = in.op == Op::interpolateAtOffset;
  callbacks_->interpolate({.op = in.op,
                           .input = in.index,
                           .count = count_,
                           .sample = in.op == Op::interpolateAtSample ? argument(step, 0) : nullptr,
                           .offsetX = atOffset ? argument(step, 0) : nullptr,
                           .offsetY = atOffset ? argument(step, 1) : nullptr},
                          row(step.results[0]));
}

}  // namespace refrast
