#include "refrast/shader/ir/builder.h"

#include <cmath>

#include "refrast/base/fail.h"
#include "refrast/format/numeric.h"
#include "refrast/shader/ir/marks.h"

namespace refrast::ir {
namespace {

bool isPreamble(Op op) { return op == Op::constant || op == Op::undefined || op == Op::input; }

// An instruction that was taken back.
bool isRemoved(const Instruction& in) { return in.op == Op::undefined && in.resultCount == 0; }

bool isCommutative(Op op) {
  return op == Op::iAdd || op == Op::iMul || op == Op::bitAnd || op == Op::bitOr ||
         op == Op::bitXor || op == Op::fMul;
}

// Whether SPIR-V gives the operation one result when its second argument is `b`.
bool hasOneResult(Op op, uint32_t a, uint32_t b) {
  switch (op) {
    case Op::uDiv:
    case Op::uMod: return b != 0;
    case Op::sDiv:
    case Op::sRem:
    case Op::sMod: return static_cast<int32_t>(a) >= 0 && static_cast<int32_t>(b) > 0;
    case Op::shiftLeft:
    case Op::shiftRight:
    case Op::shiftRightSigned: return b < 32;
    default: return op <= Op::floatToBits;
  }
}

std::u32string keyOf(const Instruction& in) {
  std::u32string key(2 + in.args.size(), 0);
  key[0] = static_cast<uint32_t>(in.op) | in.flags << 8 | in.bytes << 16;
  key[1] = in.index;
  std::copy(in.args.begin(), in.args.end(), key.begin() + 2);
  return key;
}

}  // namespace

bool isPure(const Program& program, const Instruction& in) {
  if (isArithmetic(in.op) || isPreamble(in.op)) return true;
  if (in.op != Op::load) {
    return in.op == Op::wide || in.op == Op::bufferSize || in.op == Op::subgroupLane;
  }
  const Memory& memory = program.memories[in.index];
  if (memory.kind != Memory::Kind::buffer) return memory.kind == Memory::Kind::pushConstants;
  return !program.sideEffects || program.reflection->descriptors[memory.descriptor].type ==
                                     VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
}

bool readsQuad(const Instruction& in) {
  if (in.op == Op::imageSample) return in.args[lodArg] == noReg && in.args[gradientXArg] == noReg;
  return in.op == Op::imageQueryLod || in.op == Op::derivativeX || in.op == Op::derivativeY;
}

void link(std::vector<Instruction>& code) {
  std::vector<uint32_t> open;
  std::unordered_map<uint32_t, std::vector<uint32_t>> exits;
  for (uint32_t position = 0; position < code.size(); ++position) {
    Instruction& in = code[position];
    if (in.op == Op::block || in.op == Op::loop) open.push_back(position);
    if (in.op == Op::exitIf) exits[in.index].push_back(position);
    if (in.op != Op::endBlock && in.op != Op::endLoop) continue;
    Instruction& beginning = code[open.back()];
    if (in.op == Op::endBlock) {
      for (uint32_t exit : exits[beginning.index]) code[exit].index = position;
      exits.erase(beginning.index);
    }
    beginning.index = position;
    in.index = open.back();
    open.pop_back();
  }
}

Builder::Builder(const Program& program, Folding folding) : program_(&program), folding_(folding) {}

Reg Builder::constant(uint32_t bits) {
  return emit({.op = Op::constant, .index = bits, .resultCount = 1});
}

Reg Builder::undefined() { return emit({.op = Op::undefined, .resultCount = 1}); }

std::optional<uint32_t> Builder::constantOf(Reg value) const {
  if (value == noReg || definitions_[value].op != Op::constant) return std::nullopt;
  return definitions_[value].bits;
}

std::optional<Reg> Builder::argumentOf(Reg value, Op op) const {
  if (value == noReg || definitions_[value].op != op) return std::nullopt;
  if (isMark(op, definitions_[value].flags)) return std::nullopt;
  return definitions_[value].argument;
}

Reg Builder::op(Op op, Reg a, Reg b, Reg c) {
  Instruction in{.op = op, .resultCount = 1, .args = {a, b, c}};
  if (op > Op::floatToBits) in.flags = flags_;
  std::erase(in.args, noReg);
  return emit(std::move(in));
}

Reg Builder::emit(Instruction in) {
  if (isCommutative(in.op) && constantOf(in.args[0])) std::swap(in.args[0], in.args[1]);
  if (isArithmetic(in.op)) {
    if (const std::optional<Reg> folded = fold(in)) return *folded;
  }
  if (!isPure(*program_, in) || (!reachable_ && !isPreamble(in.op))) {
    const bool ends = in.op == Op::kill;
    const Reg result = append(std::move(in));
    reachable_ &= !ends;
    return result;
  }
  Reg& value = values_.try_emplace(keyOf(in), noReg).first->second;
  if (value == noReg || !definitions_[value].available) value = append(std::move(in));
  return value;
}

Reg Builder::append(Instruction in) {
  if (definitions_.size() + code_.size() > 2 * maxInstructions) {
    failUnsupported("more than {} instructions after inlining", maxInstructions);
  }
  const Reg result = in.resultCount == 0 ? noReg : static_cast<Reg>(definitions_.size());
  const Definition definition = {in.op, in.index, in.args.empty() ? noReg : in.args[0], in.flags};
  definitions_.insert(definitions_.end(), in.resultCount, definition);
  in.result = result;
  if (in.source == 0) in.source = source_;
  if (isPreamble(in.op)) {
    preamble_.push_back(std::move(in));
  } else if (reachable_) {
    code_.push_back(std::move(in));
  }
  return result;
}

// Whether the marked value is one that the mark cannot change.
bool Builder::isNeedless(const Instruction& mark) const {
  const Definition& value = definitions_[mark.args[0]];
  const bool isConstant = value.op == Op::constant;
  const float size = std::abs(asFloat(value.bits));
  if (mark.flags & anyZeroSign) return isConstant && size != 0;
  if (!isConstant) {
    const bool givesFloat = value.op == Op::input || value.op >= Op::fNegate;
    return (value.flags & relaxedPrecision) != 0 &&
           (value.op == mark.op || (mark.op == Op::bitsToFloat && givesFloat));
  }
  if (mark.op != Op::bitsToFloat) return value.bits + (mark.op == Op::sMax ? 0x8000 : 0) <= 0xFFFF;
  return size == 0 || (size >= leastRelaxed && size < relaxedLimit &&
                       evaluate(Op::roundToHalf, value.bits) == value.bits);
}

std::optional<Reg> Builder::fold(const Instruction& in) {
  if (isMark(in.op, in.flags)) return isNeedless(in) ? std::optional(in.args[0]) : std::nullopt;
  if (in.op > Op::sqrt) return std::nullopt;
  std::array<Reg, 3> args = {noReg, noReg, noReg};
  std::array<uint32_t, 3> bits = {};
  bool allConstant = true;
  for (size_t i = 0; i < in.args.size(); ++i) {
    args[i] = in.args[i];
    bits[i] = constantOf(args[i]).value_or(0);
    allConstant &= constantOf(args[i]).has_value();
  }
  if (allConstant && (folding_ == Folding::reference || hasOneResult(in.op, bits[0], bits[1]))) {
    return constant(evaluate(in.op, bits[0], bits[1], bits[2]));
  }
  if (constantOf(args[1]) && in.op != Op::select) {
    return simplifyWithConstant(in.op, args[0], args[1]);
  }
  return simplify(in.op, args[0], args[1], args[2]);
}

std::optional<Reg> Builder::simplifyWithConstant(Op which, Reg a, Reg b) {
  const uint32_t bits = *constantOf(b);
  const auto when = [](bool condition, Reg value) {
    return condition ? std::optional(value) : std::nullopt;
  };
  switch (which) {
    case Op::iAdd:
    case Op::iSub:
    case Op::bitXor:
    case Op::shiftLeft:
    case Op::shiftRight:
    case Op::shiftRightSigned: return when(bits == 0, a);
    case Op::iMul: return bits == 0 ? b : when(bits == 1, a);
    case Op::bitAnd: return bits == 0 ? b : when(bits == allOnes, a);
    case Op::bitOr: return bits == 0 ? a : when(bits == allOnes, b);
    case Op::bitAndNot: return op(Op::bitAnd, a, constant(~bits));
    case Op::fSub: return when(folding_ == Folding::reference && bits == 0, a);
    case Op::fMul:
    case Op::fDiv: return when(folding_ == Folding::reference && bits == asWord(1), a);
    default: return std::nullopt;
  }
}

std::optional<Reg> Builder::simplify(Op which, Reg a, Reg b, Reg c) {
  switch (which) {
    case Op::bitNot: return argumentOf(a, Op::bitNot);
    case Op::bitsToFloat: return argumentOf(a, Op::floatToBits);
    case Op::floatToBits: return argumentOf(a, Op::bitsToFloat);
    case Op::bitAnd:
      if (const auto inverse = argumentOf(b, Op::bitNot)) return op(Op::bitAndNot, a, *inverse);
      break;
    case Op::bitAndNot:
      if (constantOf(a) == 0) return a;
      if (constantOf(a) == allOnes) return op(Op::bitNot, b);
      if (const auto inverse = argumentOf(b, Op::bitNot)) return op(Op::bitAnd, a, *inverse);
      break;
    case Op::select:
      if (const auto condition = constantOf(a)) return *condition != 0 ? b : c;
      if (b == c) return b;
      if (const auto inverse = argumentOf(a, Op::bitNot)) return op(Op::select, *inverse, c, b);
      break;
    default: break;
  }
  return std::nullopt;
}

Reg Builder::variable() {
  definitions_.push_back({Op::assign, static_cast<uint32_t>(known_.size())});
  known_.push_back(noReg);
  return static_cast<Reg>(definitions_.size() - 1);
}

void Builder::assign(Reg variable, Reg value) {
  Reg& known = known_[definitions_[variable].bits];
  if (!reachable_ || known == value) return;
  known = value;
  const auto [recent, isFirst] = recentAssignments_.try_emplace(variable);
  if (!isFirst) code_[recent->second] = {};
  recent->second = code_.size();
  code_.push_back({.op = Op::assign, .result = variable, .resultCount = 1, .args = {value}});
}

Reg Builder::read(Reg variable) {
  if (!reachable_) return undefined();
  Reg& known = known_[definitions_[variable].bits];
  if (known == noReg) known = append({.op = Op::copy, .resultCount = 1, .args = {variable}});
  return known;
}

void Builder::appendControl(Instruction in) {
  recentAssignments_ = {};
  in.source = source_;
  code_.push_back(std::move(in));
}

Builder::Label Builder::beginBlock() {
  const Label label = static_cast<Label>(open_.size());
  open_.push_back({code_.size()});
  code_.push_back({.op = Op::block, .index = label});
  return label;
}

void Builder::join(Construct& block) {
  if (block.firstExit == noReg) {
    block.firstExit = static_cast<Reg>(definitions_.size());
    block.known = known_;
  }
  for (size_t i = 0; i < block.known.size(); ++i) {
    if (block.known[i] != known_[i]) block.known[i] = noReg;
  }
}

void Builder::exitIf(Reg condition, Label block) {
  if (!reachable_ || constantOf(condition) == 0) return;
  join(open_[block]);
  appendControl({.op = Op::exitIf, .index = block, .args = {condition}});
  reachable_ = !constantOf(condition);
}

void Builder::endBlock() {
  Construct block = std::move(open_.back());
  open_.pop_back();
  if (block.firstExit == noReg) {
    code_[block.position] = {};
    return;
  }
  if (reachable_) join(block);
  reachable_ = true;
  block.known.resize(known_.size(), noReg);
  known_ = std::move(block.known);
  // What was computed after the first exit is not there on every path to here.
  for (size_t reg = block.firstExit; reg < definitions_.size(); ++reg) {
    definitions_[reg].available = isPreamble(definitions_[reg].op);
  }
  appendControl({.op = Op::endBlock});
}

void Builder::beginLoop(const std::vector<Reg>* assigned) {
  if (assigned == nullptr) {
    std::fill(known_.begin(), known_.end(), noReg);
  } else {
    for (Reg variable : *assigned) known_[definitions_[variable].bits] = noReg;
  }
  open_.push_back({code_.size()});
  appendControl({.op = Op::loop});
}

void Builder::endLoop() {
  if (reachable_) {
    appendControl({.op = Op::endLoop});
  } else {
    code_[open_.back().position] = {};
  }
  open_.pop_back();
  reachable_ = false;
}

void Builder::finish(Program& program) {
  program.code = std::move(preamble_);
  for (Instruction& in : code_) {
    if (!isRemoved(in)) program.code.push_back(std::move(in));
  }
  link(program.code);
  program.registerCount = static_cast<uint32_t>(definitions_.size());
}

}  // namespace refrast::ir
