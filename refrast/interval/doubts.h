// A doubt is a step that jumps somewhere within its operands' ranges: a comparison, a floor, a
// conversion to an integer.
#pragma once

#include <optional>

#include "refrast/interval/interval_shader.h"

namespace refrast {

// What a step gives on one side of its jump, and what its first two operands are there.
struct DoubtOutcome {
  ValueSet result, a, b;
};

// Whether the step has exactly two outcomes, given its operands and its result.
bool isDoubtful(const IntervalStep& step, const ValueSet& a, const ValueSet& result);
// Of a doubtful step.
std::array<DoubtOutcome, 2> outcomesOf(const IntervalStep& step, const DoubtOutcome& whole);

// The members of the ordinary `value` that lie in `range`; all of them if there are none.
ValueSet narrowTo(const ValueSet& value, Interval range);

}  // namespace refrast
