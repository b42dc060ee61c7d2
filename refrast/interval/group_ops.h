// Vulkan spec, shaders-group-operations, over value sets.
#pragma once

#include <span>

#include "refrast/interval/value_set.h"
#include "refrast/shader/ir/group_op.h"

namespace refrast {

// Where an invocation may be. Each is a range of whole numbers.
struct SubgroupPlace {
  Interval size, lane, subgroup, subgroups;
};

// Op::subgroupLane.
ValueSet subgroupBuiltInSet(uint32_t index, const SubgroupPlace& place);
// The operations from GroupOp::Kind::bit on, which need no other invocation.
ValueSet readBallot(ir::GroupOp op, const TexelSet& ballot, const ValueSet& bit,
                    const SubgroupPlace& place);

struct Lane {
  Truth active = Truth::no;
  ValueSet a, b;
  TexelSet results;
};

// The other operations, for all the lanes of one subgroup. Those past `lanes` are inactive.
void evaluateInSubgroup(ir::GroupOp op, uint8_t flags, uint32_t size, std::span<Lane> lanes);
// The same for one invocation, whatever others share its subgroup.
TexelSet evaluateAmongStrangers(ir::GroupOp op, uint8_t flags, const ValueSet& a, const ValueSet& b,
                                const SubgroupPlace& place);

}  // namespace refrast
