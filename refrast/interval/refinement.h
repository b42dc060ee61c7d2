// What a careful invocation knows beyond the range of each register: see bounds::sharedValues.
//
// A step that depends on a doubt is executed once for each outcome, for as long as that makes a
// difference, so independent doubts do not multiply. With affine forms, ranges are also narrowed by
// what operands share. The invocation's state always holds the hull of all this.
#pragma once

#include <functional>

#include "refrast/interval/case_table.h"
#include "refrast/interval/doubts.h"

namespace refrast {

class Refinement {
 public:
  using State = std::vector<ValueSet>;
  // Executes a step on the state's ranges. False when it cannot yet.
  using Execute = std::function<bool(const IntervalStep&)>;

  // What goes with the state of one way through the branches.
  struct Path {
    std::vector<CaseTables::Id> tables;               // By register.
    std::vector<std::pair<uint32_t, bool>> outcomes;  // Of the doubts that led this way.
  };

  void start(const IntervalShader& shader, bool withForms);
  // How many times it has executed a step, or done as much work.
  uint64_t work() const { return work_; }

  // Any step but those of control flow.
  bool execute(const IntervalStep& step, State& state, const Execute& plainly);
  // Whether `plainly` is being called for one of several cases.
  bool isInOneCase() const { return inOneCase_; }

  Path& path() { return path_; }
  // Keeps the cases in which the boolean register may have this value.
  void assume(ir::Reg condition, bool value, State& state, Path& path);
  // Joins two paths, before their states are joined. With `forget`, where they differ is unknown.
  void merge(const State& intoState, Path& into, const State& otherState, const Path& other,
             bool forget);

 private:
  struct Operand {
    ir::Reg reg;
    CaseTables::Id table;
    ValueSet whole;
    const Case* loaded = nullptr;  // Valid until a table is added.
  };
  // A variable that a loop may carry.
  struct History {
    uint32_t assignments = 0;
    float peak = 0;
  };
  // A step's results, and then its first two operands.
  static constexpr size_t mostResults = 4, firstOperand = mostResults;

  CaseTables::Id tableOf(ir::Reg reg, const State& state);
  void pass(const IntervalStep& step, ir::Reg from, State& state);
  void limitTerms(ir::Reg variable, State& state);
  Doubts gatherOperands(const IntervalStep& step, const State& state);
  void loadCase(const IntervalStep& step, const Doubts& doubts, uint32_t index, State& state);
  const Operand* findOperand(ir::Reg reg) const;
  Case caseOf(ir::Reg reg, const State& state) const;
  Case refine(const IntervalStep& step, const ValueSet& result, const State& state);
  void split(const IntervalStep& step, uint32_t index, uint32_t count, State& state);

  bool withForms_ = false, inOneCase_ = false;
  uint64_t work_ = 0;
  uint32_t doubtCount_ = 0;
  Path path_;
  CaseTables tables_;
  AffineForms forms_;
  std::vector<History> histories_;  // By register.

  // Of the step at hand.
  std::vector<Operand> operands_;
  std::array<AffineForms::Operand, 8> formOperands_;
  std::vector<CaseTables::Cases> made_;
};

}  // namespace refrast
