#include "refrast/shader/machine/schedule.h"

#include <queue>

#include "refrast/base/fail.h"
#include "refrast/shader/passes/passes.h"

namespace refrast {
namespace {

using ir::Instruction;
using ir::noReg;
using ir::Op;
using ir::Reg;

constexpr uint32_t maxRows = 1 << 16;
// AsmJit's register allocator takes more than linear time in the size of a function.
constexpr uint32_t maxNativeInstructions = 4000;

class Scheduler {
 public:
  Scheduler(ir::Program program, Executable& executable)
      : program_(std::move(program)),
        executable_(executable),
        places_(program_.registerCount),
        spans_(program_.registerCount) {}

  void run(Backend backend) {
    executable_.inputRows.assign(program_.inputs.size() + ir::systemInputCount, noReg);
    executable_.rowCount = Executable::scratchRows;
    for (size_t i = 0; i < program_.inputs.size(); ++i) executable_.inputRows[i] = newRow();
    hoistUniforms();
    findRegions(backend == Backend::fastest && hasNativeBackend());
    measureSpans();
    for (size_t i = 0; i < program_.outputs.size(); ++i) {
      const Reg value = program_.outputs[i].value;
      const bool isSystem = i + ir::systemOutputCount >= program_.outputs.size();
      if (isSystem && isConstant(value, 0)) program_.outputs[i].value = noReg;
      if (program_.outputs[i].value != noReg) touch(value, static_cast<uint32_t>(regions_.size()));
    }
    allocateRows();
    for (const ir::Slot& output : program_.outputs) {
      executable_.outputRows.push_back(rowOf(output.value));
    }
    writeSteps();
  }

 private:
  // The instructions of one step.
  struct Region {
    uint32_t begin = 0, end = 0;
    bool native = false;
  };

  // The first and last region that need a register.
  struct Span {
    uint32_t first = noReg, last = 0;
    bool needsRow = false;
  };

  uint32_t newRow() {
    if (executable_.rowCount == maxRows) failUnsupported("over {} live values", maxRows);
    return executable_.rowCount++;
  }

  bool isConstant(Reg reg, uint32_t bits) const {
    return reg != noReg && places_[reg].constant == bits;
  }

  uint32_t newUniform(Reg reg, uint32_t bits) {
    executable_.uniforms.push_back(bits);
    return places_[reg].uniform = static_cast<uint32_t>(executable_.uniforms.size() - 1);
  }

  // Takes constants, inputs and what follows from uniforms alone out of the code.
  void hoistUniforms() {
    executable_.uniforms = {0};
    std::vector<Instruction> rest;
    for (Instruction& in : program_.code) {
      const auto isUniform = [&](Reg arg) { return arg == noReg || places_[arg].uniform != noReg; };
      if (in.op == Op::constant || in.op == Op::undefined) {
        newUniform(in.result, in.index);
        places_[in.result].constant = in.index;
      } else if (in.op == Op::input && in.index == program_.inputs.size() + ir::budgetInput) {
        places_[in.result].uniform = Executable::budgetUniform;
      } else if (in.op == Op::input) {
        uint32_t& row = executable_.inputRows[in.index];
        if (row == noReg) row = newRow();
        places_[in.result].row = row;
      } else if (isPure(program_, in) && std::all_of(in.args.begin(), in.args.end(), isUniform)) {
        MachineStep step{in};
        for (Reg& arg : step.instruction.args) arg = arg == noReg ? 0 : places_[arg].uniform;
        for (uint32_t i = 0; i < in.resultCount; ++i)
          step.results[i] = newUniform(in.result + i, 0);
        executable_.prologue.push_back(std::move(step));
      } else {
        dropTrivialArguments(in);
        rest.push_back(std::move(in));
      }
    }
    ir::link(rest);
    program_.code = std::move(rest);
  }

  void dropTrivialArguments(Instruction& in) const {
    if (!isImageOp(in.op) && !isMemoryOp(in.op)) return;
    for (size_t i = 0; i < (isImageOp(in.op) ? 2 : 1); ++i) {
      if (isConstant(in.args[i], 0)) in.args[i] = noReg;
    }
    if (!isPure(program_, in) && isConstant(in.args.back(), ir::allOnes)) in.args.back() = noReg;
  }

  // The end of the instruction or whole block at `position`, if native code can do all of it.
  std::optional<uint32_t> nativeEnd(uint32_t position) const {
    const Instruction& first = program_.code[position];
    if (first.op > Op::block && first.op <= Op::exitIf) return std::nullopt;
    const uint32_t last = first.op == Op::block ? first.index : position;
    if (last - position >= maxNativeInstructions) return std::nullopt;
    for (uint32_t i = position; i <= last; ++i) {
      const Instruction& in = program_.code[i];
      if (!hasNativeForm(program_, in) || (in.op == Op::exitIf && in.index > last))
        return std::nullopt;
    }
    return last + 1;
  }

  void findRegions(bool native) {
    for (uint32_t position = 0; position < program_.code.size(); position = regions_.back().end) {
      const std::optional<uint32_t> end = native ? nativeEnd(position) : std::nullopt;
      if (end && !regions_.empty() && regions_.back().native &&
          *end - regions_.back().begin <= maxNativeInstructions) {
        regions_.back().end = *end;
      } else {
        regions_.push_back({position, end.value_or(position + 1), end.has_value()});
      }
      regionAt_.resize(regions_.back().end, static_cast<uint32_t>(regions_.size() - 1));
    }
  }

  void touch(Reg reg, uint32_t region) {
    if (reg == noReg) return;
    Span& span = spans_[reg];
    span.first = std::min(span.first, region);
    span.last = std::max(span.last, region);
    span.needsRow |= region == regions_.size() || !regions_[region].native ||
                     (span.first != span.last && places_[reg].uniform == noReg);
  }

  // A register that comes into an interpreted loop lives to its end. A variable lives through
  // every such loop that it is in, because a masked assignment reads it.
  void measureSpans() {
    std::vector<Span> loops;
    for (uint32_t position = 0; position < program_.code.size(); ++position) {
      const Instruction& in = program_.code[position];
      const uint32_t region = regionAt_[position];
      if (in.op == Op::loop && !regions_[region].native)
        loops.push_back({region, regionAt_[in.index]});
      for (uint32_t i = 0; i < in.resultCount; ++i) touch(in.result + i, region);
      for (Reg arg : in.args) touch(arg, region);
      for (Reg arg : in.args) {
        for (const Span& loop : loops) {
          if (arg != noReg && spans_[arg].first < loop.first) {
            spans_[arg].last = std::max(spans_[arg].last, loop.last);
          }
        }
      }
      if (in.op == Op::assign && !loops.empty()) {
        touch(in.result, loops.front().first);
        touch(in.result, loops.front().last);
      }
      if (!loops.empty() && loops.back().last == region) loops.pop_back();
    }
  }

  void allocateRows() {
    std::vector<Reg> order;
    for (Reg reg = 0; reg < spans_.size(); ++reg) {
      RegisterPlace& place = places_[reg];
      if (!spans_[reg].needsRow || place.row != noReg) continue;
      if (place.uniform == noReg) {
        order.push_back(reg);
        continue;
      }
      place.row = newRow();
      (place.constant ? executable_.constantRows : executable_.uniformRows)
          .push_back({place.uniform, place.row});
    }
    std::stable_sort(order.begin(), order.end(),
                     [&](Reg a, Reg b) { return spans_[a].first < spans_[b].first; });
    using Lease = std::pair<uint32_t, uint32_t>;  // The last region, and the row.
    std::priority_queue<Lease, std::vector<Lease>, std::greater<>> leases;
    for (Reg reg : order) {
      const bool reuse = !leases.empty() && leases.top().first < spans_[reg].first;
      places_[reg].row = reuse ? leases.top().second : newRow();
      if (reuse) leases.pop();
      leases.emplace(spans_[reg].last, places_[reg].row);
    }
  }

  uint32_t rowOf(Reg reg) const { return reg == noReg ? noReg : places_[reg].row; }

  void writeSteps() {
    for (const Region& region : regions_) {
      MachineStep step;
      if (region.native) {
        step.native = executable_.nativeCode.add(
            {program_, region.begin, region.end, places_, executable_.rowWords});
        for (uint32_t i = region.begin; i < region.end; ++i) {
          if (program_.code[i].op == Op::load)
            executable_.gatheredMemories.insert(program_.code[i].index);
        }
      } else {
        Instruction& in = step.instruction = program_.code[region.begin];
        for (Reg& arg : in.args) arg = rowOf(arg);
        for (uint32_t i = 0; i < in.resultCount; ++i) step.results[i] = rowOf(in.result + i);
        if (in.op == Op::exitIf || in.op == Op::endLoop) in.index = regionAt_[in.index];
        step.kernel = findKernel(in.op);
      }
      executable_.steps.push_back(std::move(step));
    }
  }

  ir::Program program_;
  Executable& executable_;
  std::vector<RegisterPlace> places_;
  std::vector<Span> spans_;
  std::vector<Region> regions_;
  std::vector<uint32_t> regionAt_;
};

}  // namespace

void schedule(ir::Program predicated, Backend backend, Executable& executable) {
  Scheduler(std::move(predicated), executable).run(backend);
}

}  // namespace refrast
