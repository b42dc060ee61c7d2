// Writes IR. As it goes it folds constants, reuses equal values, forwards what was assigned to a
// variable, and drops code that cannot be reached.
#pragma once

#include <optional>
#include <unordered_map>

#include "refrast/shader/ir/ir.h"

namespace refrast::ir {

inline constexpr uint32_t allOnes = ~0u;
inline constexpr size_t maxInstructions = 1 << 20;

constexpr bool isImageOp(Op op) { return op >= Op::imageSample && op <= Op::imageSamples; }
constexpr bool isMemoryOp(Op op) { return op >= Op::load && op <= Op::bufferSize; }

// Whether the result follows from the arguments and from what stays the same during a draw.
bool isPure(const Program& program, const Instruction& instruction);

// Whether it takes differences between the invocations of a quad.
bool readsQuad(const Instruction& instruction);

// Turns the `index` of blocks and exits from labels into positions. Positions serve as labels.
void link(std::vector<Instruction>& code);

class Builder {
 public:
  using Label = uint32_t;

  enum class Folding {
    exact,      // Only where every implementation gives the same result.
    reference,  // Wherever the reference's result is known.
  };

  // `program` describes the memories that the code uses.
  Builder(const Program& program, Folding folding);

  Reg constant(uint32_t bits);
  Reg undefined();
  std::optional<uint32_t> constantOf(Reg value) const;

  // An arithmetic operation.
  Reg op(Op op, Reg a, Reg b = noReg, Reg c = noReg);
  // Any instruction but those with a function below. Returns its first result.
  Reg emit(Instruction instruction);
  // The flags that op gives to float operations from now on.
  void setFlags(uint8_t flags) { flags_ = flags; }
  uint8_t flags() const { return flags_; }
  // The Instruction::source of those that come without one from now on.
  void setSource(uint32_t source) { source_ = source; }

  Reg variable();
  void assign(Reg variable, Reg value);
  Reg read(Reg variable);

  Label beginBlock();
  void exitIf(Reg condition, Label block);
  void exit(Label block) { exitIf(constant(allOnes), block); }
  void endBlock();
  // `assigned` lists the variables that the loop assigns; without it, any may be.
  void beginLoop(const std::vector<Reg>* assigned = nullptr);
  void endLoop();

  bool reachable() const { return reachable_; }
  size_t size() const { return code_.size(); }

  // Moves the code into `program`.
  void finish(Program& program);

 private:
  // What is known of a register. For a variable, `bits` is its place in `known_`.
  struct Definition {
    Op op = Op::assign;
    uint32_t bits = 0;
    Reg argument = noReg;  // The first one.
    uint8_t flags = 0;
    bool available = true;
  };

  struct Construct {
    size_t position = 0;
    Reg firstExit = noReg;   // How many registers there were when it was first left.
    std::vector<Reg> known;  // What all its exits agree on.
  };

  std::optional<Reg> fold(const Instruction& instruction);
  bool isNeedless(const Instruction& mark) const;
  std::optional<Reg> simplify(Op op, Reg a, Reg b, Reg c);
  std::optional<Reg> simplifyWithConstant(Op op, Reg a, Reg b);
  std::optional<Reg> argumentOf(Reg value, Op op) const;
  Reg append(Instruction instruction);
  void appendControl(Instruction instruction);
  void join(Construct& block);

  const Program* program_;
  Folding folding_;
  uint8_t flags_ = 0;
  uint32_t source_ = 0;
  bool reachable_ = true;
  std::vector<Instruction> preamble_, code_;
  std::vector<Definition> definitions_;
  std::unordered_map<std::u32string, Reg> values_;
  std::vector<Construct> open_;
  std::vector<Reg> known_;  // Each variable's value, or noReg.
  // The position of each variable's last assignment since the last control instruction.
  std::unordered_map<Reg, size_t> recentAssignments_;
};

}  // namespace refrast::ir
