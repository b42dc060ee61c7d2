// Integer operations that keep the fields of a packed word apart. See ValueSet::fields.
#pragma once

#include <optional>

#include "refrast/interval/value_set.h"
#include "refrast/shader/ir/ir.h"

namespace refrast {

// Shifts, masks and joins. Nothing where a plain range says as much. Neither operand has a cause.
std::optional<ValueSet> evaluateOnFields(ir::Op op, const ValueSet& a, const ValueSet& b);
// Field by field.
ValueSet hullFields(const ValueSet& a, const ValueSet& b);

}  // namespace refrast
