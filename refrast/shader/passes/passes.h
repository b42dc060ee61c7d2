// Transformations of a Program.
#pragma once

#include "refrast/shader/ir/builder.h"

namespace refrast::ir {

// Folds and forwards values, turns local memory that is only indexed by constants into variables,
// and removes dead code. With Folding::reference it also unrolls short loops of a fixed count.
void simplify(Program& program, Builder::Folding folding);

void removeDeadCode(Program& program);

// Passes each value that is made in a loop and used after it through a variable.
void closeLoops(Program& program);

// Spells out the operations that are not machine instructions in those that are. That includes
// every operation after Op::sqrt, so the reference's transcendental functions come from here.
void expand(Program& program);

// Roughly how long an expanded instruction takes, in additions. It is the same on every CPU.
uint32_t costOf(const Program& program, const Instruction& instruction);

// The inputs and outputs that predicate adds after the program's own.
enum SystemInput : uint32_t { activeInput, helperInput, laneInput, budgetInput, systemInputCount };
enum SystemOutput : uint32_t { discardedOutput, overBudgetOutput, systemOutputCount };

// Turns the program of one invocation into that of a batch. Every instruction then runs in every
// lane; one that is not pure takes the mask of its lanes as a last argument; and exitIf jumps when
// its argument is zero in all the lanes at hand, which may be any set of whole quads.
void predicate(Program& program);

}  // namespace refrast::ir
