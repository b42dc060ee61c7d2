// Structured control flow becomes nested blocks: each merge block, continue target, case and loop
// header is the end of one, and a branch to it is an exit.
#include <utility>

#include "refrast/shader/lower/lowering.h"

namespace refrast::ir {
namespace {

using spirv::Id;

constexpr uint32_t maxNesting = 1100;  // SPIR-V allows 1023 levels in one function.
constexpr Id nowhere = 0;

bool isTerminator(SpvOp op) {
  return (op >= SpvOpBranch && op <= SpvOpUnreachable) || op == SpvOpTerminateInvocation;
}

// The instructions after the label, up to and with the terminator.
std::span<const spirv::Instruction> blockOf(const spirv::Module& module, Id label) {
  const spirv::Instruction* first = &module.definition(label) + 1;
  const spirv::Instruction* last = first;
  for (; !isTerminator(last->op); ++last) {
    if (last->op == SpvOpLabel || last->op == SpvOpFunctionEnd) {
      failUnsupported("the instruction {}", spirv::opcodeName(last[-1].op));
    }
  }
  return {first, last + 1};
}

const spirv::Instruction* findMerge(std::span<const spirv::Instruction> block, SpvOp op) {
  return block.size() > 1 && block[block.size() - 2].op == op ? &block[block.size() - 2] : nullptr;
}

Id firstBlock(const spirv::Module& module, Id function) {
  for (const spirv::Instruction& in : module.function(function)) {
    if (in.op == SpvOpLabel) return in.id;
  }
  failInvalid("invalid SPIR-V: a function that is called has no body");
}

std::unordered_map<Id, size_t> postorderOf(const spirv::Module& module, Id function) {
  std::unordered_map<Id, size_t> order;
  std::vector<std::pair<Id, size_t>> path = {{firstBlock(module, function), 0}};
  std::unordered_set<Id> seen = {path[0].first};
  while (!path.empty()) {
    const std::vector<Id>& ids = blockOf(module, path.back().first).back().ids;
    if (path.back().second == ids.size()) {
      order.emplace(path.back().first, order.size());
      path.pop_back();
      continue;
    }
    const Id next = ids[path.back().second++];
    if (module.definition(next).op == SpvOpLabel && seen.insert(next).second) {
      path.emplace_back(next, 0);
    }
  }
  return order;
}

}  // namespace

std::vector<Reg> Lowering::newVariables(Id type) {
  std::vector<Reg> variables(wordCount(module_.type(type)));
  for (Reg& variable : variables) variable = builder_.variable();
  return variables;
}

const std::vector<Reg>& Lowering::phiVariables(const Source& phi) {
  const auto [entry, isNew] = phis_.try_emplace(phi.id);
  if (isNew) entry->second = newVariables(phi.type);
  return entry->second;
}

Lowering::Value Lowering::call(Id function, std::span<const Id> arguments) {
  size_t next = 0;
  for (const Source& in : module_.function(function)) {
    if (in.op == SpvOpLabel) break;
    if (in.op != SpvOpFunctionParameter) continue;
    values_[in.id] = Value(value(arguments[next++]));
    if (isRelaxed(in.id)) markRelaxed(values_[in.id], in.type, true);
  }
  Call current{function, builder_.beginBlock(), newVariables(module_.definition(function).type)};
  for (Reg variable : current.result) builder_.assign(variable, builder_.undefined());
  Call* const caller = std::exchange(call_, &current);
  lowerFrom(firstBlock(module_, function));
  call_ = caller;
  builder_.endBlock();
  Value result;
  for (Reg variable : current.result) result.regs.push_back(builder_.read(variable));
  if (isRelaxed(function)) markRelaxed(result, module_.definition(function).type, true);
  return result;
}

void Lowering::lowerFrom(Id block) {
  if (++depth_ > maxNesting) failUnsupported("control flow nested over {} deep", maxNesting);
  while (block != nowhere) {
    const Source* merge = findMerge(blockOf(module_, block), SpvOpLoopMerge);
    block = merge != nullptr ? lowerLoop(block, *merge) : lowerBlock(block);
  }
  --depth_;
}

// Returns `block` if it comes next, and nowhere if nothing branches to it.
Id Lowering::upTo(Id block, const std::function<void()>& lowerBody) {
  if (call_->open.contains(block)) {
    lowerBody();
    return nowhere;
  }
  call_->open[block] = builder_.beginBlock();
  lowerBody();
  builder_.endBlock();
  call_->open.erase(block);
  return call_->reached.erase(block) != 0 ? block : nowhere;
}

Id Lowering::lowerLoop(Id header, const Source& merge) {
  return upTo(merge[0], [&] {
    builder_.beginLoop();
    upTo(header, [&] { lowerFrom(upTo(merge[1], [&] { lowerFrom(lowerBlock(header)); })); });
    builder_.endLoop();
  });
}

// This and the next two return the block to go on with.
Id Lowering::lowerBlock(Id block) {
  const std::span<const Source> instructions = blockOf(module_, block);
  lowerInstruction({});  // Even an empty block counts toward the limit.
  for (const Source& in : instructions.first(instructions.size() - 1)) {
    if (in.op == SpvOpPhi) {
      Value result;
      for (Reg variable : phiVariables(in)) result.regs.push_back(builder_.read(variable));
      if (isRelaxed(in.id)) markRelaxed(result, in.type, true);
      values_[in.id] = std::move(result);
    } else if (in.op != SpvOpLoopMerge && in.op != SpvOpSelectionMerge) {
      lowerInstruction(in);
    }
  }
  const Source* merge = findMerge(instructions, SpvOpSelectionMerge);
  if (merge == nullptr) return lowerTerminator(block, instructions.back());
  return upTo((*merge)[0], [&] { lowerFrom(lowerTerminator(block, instructions.back())); });
}

Id Lowering::lowerTerminator(Id block, const Source& in) {
  switch (in.op) {
    case SpvOpBranch: return branch(block, in[0]);
    case SpvOpBranchConditional:
      if (in[1] == in[2]) return branch(block, in[1]);
      if (call_->open.contains(in[2])) {
        branchIf(~number(in[0]), block, in[2]);
        return branch(block, in[1]);
      }
      branchIf(number(in[0]), block, in[1]);
      return branch(block, in[2]);
    case SpvOpSwitch: return lowerSwitch(block, in);
    case SpvOpKill:
    case SpvOpTerminateInvocation: emit(Op::kill, {}, 0, 0); return nowhere;
    case SpvOpUnreachable:
      if (judging_) emit(Op::barrier, {}, unreachableBarrier, 0);
      builder_.exit(call_->end);
      return nowhere;
    case SpvOpReturnValue:
      for (size_t i = 0; i < call_->result.size(); ++i) {
        builder_.assign(call_->result[i], value(in[0]).regs.at(i));
      }
      [[fallthrough]];
    default: builder_.exit(call_->end); return nowhere;
  }
}

Id Lowering::branch(Id from, Id to) {
  for (const Source& phi : blockOf(module_, to)) {
    for (size_t i = 0; phi.op == SpvOpPhi && i < phi.size(); i += 2) {
      if (phi[i + 1] != from) continue;
      const std::vector<Reg>& variables = phiVariables(phi);
      for (size_t k = 0; k < variables.size(); ++k) {
        builder_.assign(variables[k], value(phi[i]).regs.at(k));
      }
    }
  }
  const auto open = call_->open.find(to);
  if (open == call_->open.end()) return to;
  call_->reached.insert(to);
  builder_.exit(open->second);
  return nowhere;
}

void Lowering::branchIf(Number condition, Id from, Id to) {
  const std::span<const Source> target = blockOf(module_, to);
  const bool hasPhi =
      std::any_of(target.begin(), target.end(), [](const Source& in) { return in.op == SpvOpPhi; });
  if (!hasPhi && call_->open.contains(to)) {
    call_->reached.insert(to);
    return builder_.exitIf(condition.low, call_->open[to]);
  }
  builder_.exitIf((~condition).low, builder_.beginBlock());
  lowerFrom(branch(from, to));
  builder_.endBlock();
}

// The cases nest so that one that falls through ends before the one that it falls into.
Id Lowering::lowerSwitch(Id block, const Source& in) {
  if (call_->postorder.empty()) call_->postorder = postorderOf(module_, call_->function);
  std::map<size_t, Id> cases;
  for (Id target : std::span(in.ids).subspan(1)) {
    if (!call_->open.contains(target)) cases[call_->postorder[target]] = target;
  }
  for (const auto& entry : cases) call_->open[entry.second] = builder_.beginBlock();
  const Number selector = number(in[0]);
  const size_t literalWords = selector.bits == 64 ? 2 : 1;
  for (size_t i = 2; i < in.size(); i += literalWords + 1) {
    const uint64_t literal = in[i] | (literalWords == 2 ? uint64_t{in[i + 1]} << 32 : 0);
    branchIf(isEqual(selector, literal), block, in[i + literalWords]);
  }
  branch(block, in[1]);
  for (auto entry = cases.rbegin(); entry != cases.rend(); ++entry) {
    builder_.endBlock();
    call_->open.erase(entry->second);
    call_->reached.erase(entry->second);
    lowerFrom(entry->second);
  }
  return nowhere;
}

}  // namespace refrast::ir
