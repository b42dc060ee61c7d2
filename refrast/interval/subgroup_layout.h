// Vulkan spec, shaders-scope-subgroup: the ways in which a device may form subgroups.
#pragma once

#include <vector>

#include "refrast/interval/interval.h"
#include "refrast/profile.h"
#include "refrast/shader/ir/ir.h"

namespace refrast {

// The least and the most that SubgroupSize may be in a shader.
Interval subgroupSizes(const DeviceProfile& profile, const Reflection& shader);

// One way to divide a workgroup.
struct SubgroupLayout {
  struct Seat {
    uint32_t subgroup, lane;
  };

  uint32_t size = 0;                             // SubgroupSize. There may be fewer invocations.
  std::vector<std::vector<uint32_t>> subgroups;  // The LocalInvocationIndex of each lane.
  std::vector<Seat> seats;                       // By LocalInvocationIndex.
};

bool usesSubgroups(const ir::Program& program);

// For each size and number of lanes in use, the orders in which invocations may take them. See
// bounds::subgroupLanes.
std::vector<std::vector<SubgroupLayout>> subgroupLayouts(const DeviceProfile& profile,
                                                         const ir::Program& program);

}  // namespace refrast
