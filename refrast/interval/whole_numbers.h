// Keeps hashes of whole numbers exact: see bounds::remainders.
//
// x - n * floor(x / n) is small, but its terms are as large as x. If the next product were
// distributed over them, it would round at that size.
#pragma once

#include <optional>

#include "refrast/interval/interval_shader.h"

namespace refrast {

// Sets IntervalStep::remainder, and remainderFlag, on the steps that take in such a remainder.
void markRemainders(IntervalShader& shader);

// The result of a marked step. Nothing where the mark makes no difference.
std::optional<ValueSet> evaluateOnRemainder(const IntervalStep& step, const ValueSet& a,
                                            const ValueSet& b);

}  // namespace refrast
