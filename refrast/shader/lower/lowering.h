// Turns one entry point into IR. The members are spread over this folder by opcode family.
#pragma once

#include <functional>

#include "refrast/base/fail.h"
#include "refrast/shader/ir/group_op.h"
#include "refrast/shader/ir/marks.h"
#include "refrast/shader/ir/number.h"
#include "refrast/shader/spirv/interface.h"

namespace refrast::ir {

using Numbers = std::vector<Number>;

class Lowering {
 public:
  // `program` comes with its reflection.
  Lowering(const spirv::Module& module, const ShaderStage& stage, Program& program, Purpose purpose,
           uint32_t subgroupLanes);
  void run();

 private:
  using Id = spirv::Id;
  using Source = spirv::Instruction;
  using Type = spirv::Type;

  // A composite is its scalars in order, and a matrix its columns.
  struct Value {
    std::vector<Reg> regs;
    spirv::MatrixLayout matrix;  // Of what a pointer points to.
    bool relaxed = false;        // The pointer or image leads to RelaxedPrecision values.
  };

  struct Variable {
    SpvStorageClass storage = SpvStorageClassFunction;
    uint32_t memory = 0;
    uint32_t descriptor = 0;
    std::vector<uint32_t> inputs;     // Of an input: the slot of each word.
    std::vector<uint8_t> inputFlags;  // And its precision, as Flag bits.
    bool isHelperInvocation = false;
  };

  struct Output {
    uint32_t memory = 0, offset = 0, bits = 32;
  };

  // One inlined call.
  struct Call {
    Id function = 0;
    Builder::Label end = 0;
    std::vector<Reg> result;                      // Variables.
    std::unordered_map<Id, Builder::Label> open;  // The SPIR-V blocks that an exit can reach.
    std::unordered_set<Id> reached;
    std::unordered_map<Id, size_t> postorder;  // Made for the first switch.
  };

  // lower.cpp
  void checkSupport() const;
  void lowerInstruction(const Source& in);
  void lowerOpcode(const Source& in);
  const Value& value(Id id);
  Value constantValue(const Source& in);
  Numbers numbers(Id id);
  Number number(Id id) { return numbers(id).at(0); }
  Number word(Reg reg) { return {&builder_, reg}; }
  Number integer(uint32_t bits) { return word(builder_.constant(bits)); }
  Number index(Id id);
  uint32_t wordCount(const Type& type) const;
  void define(const Source& in, const Numbers& scalars);
  Reg emit(Op op, std::vector<Reg> args = {}, uint32_t index = 0, uint32_t resultCount = 1);

  // stage_io.cpp
  void declareInput(const spirv::Interface& interface);
  void declareOutput(const spirv::Interface& interface);
  Reg readInput(uint32_t bits, uint8_t flags);
  std::optional<Number> suppliedBuiltIn(const Slot& slot);
  Number builtInInput(SpvBuiltIn builtIn, uint32_t component, ScalarType type);
  std::vector<Reg> outputValues();
  void interpolateAt(const Source& in, Op op);
  bool lowerStageInstruction(const Source& in);

  // control_flow.cpp
  Value call(Id function, std::span<const Id> arguments);
  void lowerFrom(Id block);
  Id lowerLoop(Id header, const Source& merge);
  Id lowerBlock(Id block);
  Id lowerTerminator(Id block, const Source& in);
  Id branch(Id from, Id to);
  void branchIf(Number condition, Id from, Id to);
  Id lowerSwitch(Id block, const Source& in);
  Id upTo(Id block, const std::function<void()>& lowerBody);
  const std::vector<Reg>& phiVariables(const Source& phi);
  std::vector<Reg> newVariables(Id type);

  // memory.cpp
  bool lowerMemory(const Source& in);
  uint32_t addMemory(Memory::Kind kind, uint32_t words);
  Variable& addVariable(Id id, uint32_t memory, uint32_t offset = 0);
  void declareGlobals();
  void declareVariable(const Source& in);
  Value accessChain(const Source& in, size_t firstIndex);
  void step(Value& pointer, Id& typeId, SpvStorageClass storage, Id indexId);
  Reg access(Instruction instruction, Id pointer, uint32_t offset, std::vector<Reg> operands = {});
  Value load(Id pointer);
  void store(Id pointer, std::vector<Reg> regs);
  void arrayLength(const Source& in);
  bool lowerAtomic(const Source& in);

  // composite.cpp
  bool lowerComposite(const Source& in);
  void bitcast(const Source& in);
  void selectValue(const Source& in);

  // arithmetic.cpp
  bool lowerArithmetic(const Source& in);
  bool lowerLinearAlgebra(const Source& in);
  // Applies `formula` to each component of the operands from `first` on. Scalars are repeated.
  void componentwise(const Source& in, size_t first,
                     const std::function<Number(const Numbers&)>& formula);

  // domains.cpp and precision.cpp. These change nothing unless the program is for judging.
  Number undefinedIf(Number outside, Number value, Undefined why = Undefined::outsideDomain);
  // `result` is one component of the instruction's, and `operands` are those that it came from.
  Number withinDomain(const Source& in, const Numbers& operands, Number result);
  Number withinCount(Id index, uint32_t count, Number value);
  Number withAnyZeroSign(Number value);
  bool isRelaxed(Id id) const;
  // For each word of a value. `whole` says that all of it is RelaxedPrecision.
  std::vector<bool> relaxedWords(Id type, bool whole) const;
  void markRelaxed(Value& value, Id type, bool whole);
  Numbers relaxedOperand(Id id);
  void markStoredZeros(std::vector<Reg>& regs, Id type);

  // glsl.cpp
  void lowerExtendedInstruction(const Source& in);
  void splitFloats(const Source& in);

  // image.cpp
  bool lowerImage(const Source& in);
  Instruction imageInstruction(Op op, const Value& image);
  void addCoordinate(Instruction& instruction, Id coordinate, bool projective);
  void addImageOperands(Instruction& instruction, const Source& in, size_t first);
  void setArguments(Instruction& instruction, uint32_t first, Id id, size_t count);
  void finishImage(const Source& in, Instruction instruction, uint32_t resultCount);
  void sample(const Source& in, Op op, bool dref, bool projective);
  Instruction texelPointerInstruction(const Source& pointer);

  // subgroup.cpp
  bool lowerSubgroup(const Source& in);
  bool lowerBallot(const Source& in);
  bool lowerShuffle(const Source& in);
  bool lowerGroupArithmetic(const Source& in);
  Number subgroupLane() { return word(emit(Op::subgroupLane, {}, subgroupLanes_)); }
  uint32_t allLanes() const { return allOnes >> (32 - subgroupLanes_); }
  Number ballot(Number condition) {
    return word(emit(Op::subgroupBallot, {condition.low}, subgroupLanes_));
  }
  Number shuffle(Number value, Number lane);
  Number firstActiveLane();

  // subgroup_marks.cpp, for judging.
  bool markBallot(const Source& in);
  Number markArithmetic(const Source& in, Op op, Number x, Number identity);
  Number subgroupBuiltIn(SpvBuiltIn builtIn, uint32_t component = 0);
  Reg groupOp(GroupOp op, std::vector<Reg> args, uint8_t flags = 0);
  Number fromLane(GroupOp::Kind kind, Number value, Number lane);
  Number vote(bool all, Number condition, uint8_t extent = SpvGroupOperationReduce);

  const spirv::Module& module_;
  const Source& entryPoint_;
  const spirv::Usage usage_;
  Program& program_;
  Builder builder_;
  const uint32_t subgroupLanes_;
  const bool judging_;
  const bool marksPrecision_;  // It is for judging, and the module has RelaxedPrecision.
  std::unordered_map<Id, Value> values_;
  std::map<Id, Variable> variables_;
  std::unordered_map<Id, std::vector<Reg>> phis_;
  std::vector<Output> outputs_;
  Call* call_ = nullptr;
  uint32_t depth_ = 0;
  size_t effort_ = 0;
};

bool hasRelaxedPrecision(const spirv::Module& module);

// The position of the lowest set bit; ~0 for 0.
inline Number findLsb(Number x) { return apply(Op::findMsb, x & apply(Op::iSub, x.integer(0), x)); }

// GLSL.std.450's NMin and NMax, which prefer a number to NaN.
inline Number preferNumber(Op minOrMax, Number a, Number b) {
  return select(apply(Op::isNan, b), a, apply(minOrMax, a, b));
}

}  // namespace refrast::ir
