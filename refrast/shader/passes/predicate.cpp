// A lane that takes an exit waits, masked off, until the batch reaches the end of that block.
#include "refrast/shader/ir/number.h"
#include "refrast/shader/passes/passes.h"
#include "refrast/shader/passes/rewriter.h"

namespace refrast::ir {
namespace {

// Work cheaper than this is done under an empty mask rather than jumped over.
constexpr uint64_t worthSkipping = 16;

// For each block's end, the variables that may be read after it before they are assigned.
class VariableLiveness {
 public:
  explicit VariableLiveness(const Program& program) : program_(program) {
    for (const Instruction& in : program.code) {
      if (in.op == Op::copy) bits_.try_emplace(in.args[0], bits_.size());
    }
    while (sweep()) continue;
  }

  bool isLive(Reg variable, uint32_t blockEnd) const {
    const auto bit = bits_.find(variable);
    return bit != bits_.end() && (at_.at(blockEnd)[bit->second / 64] >> (bit->second % 64) & 1);
  }

 private:
  using Set = std::vector<uint64_t>;

  bool sweep() {
    bool changed = false;
    const Set empty((bits_.size() + 63) / 64);
    Set live = empty;
    for (auto position = static_cast<uint32_t>(program_.code.size()); position-- > 0;) {
      const Instruction& in = program_.code[position];
      if (in.op == Op::copy || in.op == Op::assign) {
        const auto bit = bits_.find(in.op == Op::copy ? in.args[0] : in.result);
        if (bit == bits_.end()) continue;
        uint64_t& word = live[bit->second / 64];
        const uint64_t mask = uint64_t{1} << (bit->second % 64);
        word = in.op == Op::copy ? word | mask : word & ~mask;
      } else if (in.op == Op::endBlock || in.op == Op::loop) {
        changed |= in.op == Op::loop && at_[position] != live;
        at_[position] = live;
      } else if (in.op == Op::endLoop) {
        live = at_.try_emplace(in.index, empty).first->second;
      } else if (in.op == Op::exitIf) {
        const Set& target = at_[in.index];
        for (size_t i = 0; i < live.size(); ++i) live[i] |= target[i];
      }
    }
    return changed;
  }

  const Program& program_;
  std::unordered_map<Reg, size_t> bits_;
  std::unordered_map<uint32_t, Set> at_;
};

// Whether it would matter if lanes that hold no invocation ran the instruction.
bool needsExactMask(const Program& program, const Instruction& in) {
  if (in.op == Op::store) return program.memories[in.index].kind != Memory::Kind::local;
  return in.op == Op::loop || in.op == Op::atomic || in.op == Op::imageWrite ||
         in.op == Op::imageAtomic || in.op >= Op::emitVertex;
}

class Predicator : public Rewriter {
 public:
  explicit Predicator(Program& program)
      : Rewriter(program, Builder::Folding::reference),
        liveness_(program),
        inEveryLane_(program.registerCount),
        helper_(newVariable(systemInput(helperInput))),
        discarded_(newVariable(constant(0))),
        steps_(newVariable(constant(0))) {
    bool exact = false;
    for (const Instruction& in : program.code) {
      exact |= needsExactMask(program, in);
      costBefore_.push_back(costBefore_.back() +
                            (in.op == Op::loop ? worthSkipping : costOf(program, in)));
    }
    entryMask_ = mask_ = exact ? systemInput(activeInput) : constant(allOnes);
  }

 private:
  struct Construct {
    uint32_t end = 0;
    Builder::Label label = 0;
    Reg waiting = noReg;  // A variable: the lanes that go on after it, unless that is all of them.
    bool hasWaiting = false;
  };

  Number word(Reg reg) { return {&builder, reg}; }
  Number constant(uint32_t bits) { return word(builder.constant(bits)); }
  Number read(Reg variable) { return word(builder.read(variable)); }
  void addLanes(Reg variable, Number lanes) {
    builder.assign(variable, (read(variable) | lanes).low);
  }

  Number systemInput(SystemInput which) {
    const auto index = static_cast<uint32_t>(program.inputs.size() + which);
    return word(builder.emit({.op = Op::input, .index = index, .resultCount = 1}));
  }

  Reg newVariable(Number initial) {
    const Reg variable = builder.variable();
    builder.assign(variable, initial.low);
    return variable;
  }

  Construct& constructEndingAt(uint32_t end) {
    return *std::find_if(open_.rbegin(), open_.rend(), [&](auto& each) { return each.end == end; });
  }

  // Whether every lane that enters the block comes out at its end.
  bool keepsLanes(uint32_t position) const {
    const uint32_t end = program.code[position].index;
    return std::none_of(&program.code[position], &program.code[end], [&](const Instruction& in) {
      return in.op == Op::kill || (in.op == Op::exitIf && in.index > end);
    });
  }

  void exitIfNoLanes() { builder.exitIf(isEqual(mask_, 0).low, open_.back().label); }

  void skipIfWorthIt(uint32_t position) {
    if (!open_.empty() && costBefore_[open_.back().end] - costBefore_[position] >= worthSkipping) {
      exitIfNoLanes();
    }
  }

  void rewriteBlock(uint32_t position) override {
    const uint32_t end = program.code[position].index;
    const Number before = mask_;
    const Reg waiting = keepsLanes(position) ? noReg : newVariable(constant(0));
    open_.push_back({end, builder.beginBlock(), waiting});
    rewriteBody(position);
    if (waiting != noReg) addLanes(waiting, mask_);
    builder.endBlock();
    open_.pop_back();
    mask_ = waiting == noReg ? before : read(waiting);
    if (waiting != noReg) skipIfWorthIt(end);
  }

  void rewriteLoop(uint32_t position) override {
    const uint32_t end = program.code[position].index;
    for (uint32_t i = position; i < end; ++i) {
      const Instruction& in = program.code[i];
      if (in.op == Op::exitIf && in.index > end) constructEndingAt(in.index).hasWaiting = true;
    }
    const Reg looping = newVariable(mask_);
    open_.push_back({end, builder.beginBlock()});
    builder.beginLoop();
    mask_ = read(looping);
    rewriteBody(position);
    builder.assign(steps_, apply(Op::iSub, read(steps_), mask_).low);  // A set lane is -1.
    mask_ = mask_ & ~overBudget();
    exitIfNoLanes();
    builder.assign(looping, mask_.low);
    builder.endLoop();
    builder.endBlock();
    open_.pop_back();
    mask_ = constant(0);
  }

  Number overBudget() {
    const Number steps = read(steps_);
    if (builder.constantOf(steps.low) == 0) return steps;
    return apply(Op::sLess, systemInput(budgetInput), steps);
  }

  void rewriteExit(uint32_t position) override {
    const Instruction& in = program.code[position];
    const Number condition = word(translate(in.args[0]));
    Construct& target = constructEndingAt(in.index);
    target.hasWaiting = true;
    if (target.waiting != noReg) addLanes(target.waiting, mask_ & condition);
    mask_ = mask_ & ~condition;
    skipIfWorthIt(position);
  }

  // Lanes that wait keep the old value only if they will read it.
  void rewriteAssign(uint32_t position) override {
    const Instruction& in = program.code[position];
    const bool masked = std::any_of(open_.begin(), open_.end(), [&](const Construct& each) {
      return each.hasWaiting && liveness_.isLive(in.result, each.end);
    });
    const Reg variable = translate(in.result);
    const Number value = word(translate(in.args[0]));
    builder.assign(variable, (masked ? select(mask_, value, read(variable)) : value).low);
  }

  Reg rewrite(const Instruction& old) override {
    switch (old.op) {
      case Op::kill:
      case Op::demote:
        addLanes(discarded_, mask_);
        if (old.op == Op::demote) addLanes(helper_, mask_);
        if (old.op == Op::kill) mask_ = constant(0);
        return noReg;
      case Op::isHelper: return builder.read(helper_);
      case Op::subgroupLane: return systemInput(laneInput).low;
      default: break;
    }
    const bool pure = isPure(program, old);
    const bool everywhere = mask_.low == entryMask_.low ||
                            (pure && std::all_of(old.args.begin(), old.args.end(),
                                                 [&](Reg arg) { return isInEveryLane(arg); }));
    for (uint32_t i = 0; i < old.resultCount; ++i) inEveryLane_[old.result + i] = everywhere;
    return pure || old.op == Op::copy ? Rewriter::rewrite(old) : builder.emit(withMask(old));
  }

  bool isInEveryLane(Reg old) const { return old == noReg || inEveryLane_[old]; }

  Instruction withMask(const Instruction& old) {
    Instruction in = translate(old);
    // What a masked lane holds depends on the batch, so its neighbours must not see it.
    for (size_t i = 0; readsQuad(old) && mask_.low != entryMask_.low && i < in.args.size(); ++i) {
      if (!isInEveryLane(old.args[i])) in.args[i] = (word(in.args[i]) & mask_).low;
    }
    const bool sideEffect = in.op == Op::imageWrite || in.op == Op::imageAtomic ||
                            ((in.op == Op::store || in.op == Op::atomic) &&
                             program.memories[in.index].kind == Memory::Kind::buffer);
    in.args.push_back((sideEffect ? mask_ & ~read(helper_) : mask_).low);
    return in;
  }

  void rewriteOutputs() override {
    Rewriter::rewriteOutputs();
    program.outputs.push_back({.value = builder.read(discarded_)});
    program.outputs.push_back({.value = overBudget().low});
  }

  const VariableLiveness liveness_;
  // Values made before lanes part ways, or from such values alone: masked lanes have them too.
  std::vector<bool> inEveryLane_;
  std::vector<uint64_t> costBefore_ = {0};
  std::vector<Construct> open_;
  const Reg helper_, discarded_, steps_;
  Number entryMask_, mask_;
};

// An exit was written as "mask == 0", so that the builder could fold it. Now it takes the mask.
void exitOnMasks(Program& program) {
  const Reg none = program.registerCount++;
  std::vector<Reg> masks(program.registerCount, none);
  for (Instruction& in : program.code) {
    if (in.op == Op::iEqual) masks[in.result] = in.args[0];
    if (in.op == Op::exitIf) in.args[0] = masks[in.args[0]];
  }
  program.code.insert(program.code.begin(), {.op = Op::constant, .result = none, .resultCount = 1});
  link(program.code);
}

}  // namespace

uint32_t costOf(const Program& program, const Instruction& in) {
  switch (in.op) {
    case Op::fDiv:
    case Op::sqrt: return 6;
    case Op::uDiv:
    case Op::sDiv:
    case Op::uMod:
    case Op::sRem:
    case Op::sMod: return 100;
    case Op::load: return isPure(program, in) ? 12 : 100;
    case Op::derivativeX:
    case Op::derivativeY: return 3;
    default:
      if (in.op >= Op::imageSample && in.op <= Op::imageAtomic) return 500;
      return in.op >= Op::wide ? 100 : isArithmetic(in.op) ? 1 : 0;
  }
}

void predicate(Program& program) {
  closeLoops(program);
  Predicator(program).run();
  removeDeadCode(program);
  exitOnMasks(program);
  removeDeadCode(program);
}

}  // namespace refrast::ir
