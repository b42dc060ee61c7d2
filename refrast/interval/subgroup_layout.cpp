#include "refrast/interval/subgroup_layout.h"

#include <numeric>

#include "refrast/shader/ir/group_op.h"

namespace refrast {
namespace {

constexpr uint32_t largestSubgroup = 128;

// Nothing unless the profile gives a legal one.
std::optional<uint32_t> reportedSize(const DeviceProfile& profile, const char* name) {
  const int64_t size = profile.value(name);
  if (size < 1 || size > largestSubgroup || (size & (size - 1)) != 0) return std::nullopt;
  return static_cast<uint32_t>(size);
}

// Vulkan spec, shaders-varying-subgroup-size and shaders-full-subgroups.
bool mayVarySize(const Reflection& shader) { return shader.version >= 0x00010600; }

// Whether it can tell lanes that are absent from those that are inactive.
bool seesSubgroupSize(const ir::Program& program) {
  return std::ranges::any_of(program.code, [](const ir::Instruction& in) {
    if (in.op == ir::Op::subgroupLane) {
      return in.index / 4 == SpvBuiltInSubgroupSize || in.index / 4 == SpvBuiltInSubgroupGeMask ||
             in.index / 4 == SpvBuiltInSubgroupGtMask;
    }
    const ir::GroupOp op = ir::GroupOp::of(in.index);
    return in.op == ir::Op::subgroupShuffle && (op.kind >= ir::GroupOp::Kind::bit ||
                                                op.operation() == SpvGroupOperationClusteredReduce);
  });
}

// A new subgroup starts after `lanes` invocations, and at each multiple of `run`.
SubgroupLayout layOut(uint32_t size, uint32_t lanes, std::span<const uint32_t> order, size_t run) {
  SubgroupLayout layout{.size = size};
  layout.seats.resize(order.size());
  for (size_t i = 0; i < order.size(); ++i) {
    if (i % run % lanes == 0) layout.subgroups.emplace_back();
    layout.seats[order[i]] = {static_cast<uint32_t>(layout.subgroups.size() - 1),
                              static_cast<uint32_t>(i % run % lanes)};
    layout.subgroups.back().push_back(order[i]);
  }
  return layout;
}

std::vector<SubgroupLayout> ordersOfLanes(uint32_t size, uint32_t lanes, bool full,
                                          const std::array<uint32_t, 3>& shape) {
  std::vector<uint32_t> order(size_t{shape[0]} * shape[1] * shape[2]);
  std::iota(order.begin(), order.end(), 0);
  std::vector<SubgroupLayout> layouts = {layOut(size, lanes, order, order.size())};
  if (order.size() == shape[0]) return layouts;
  if (shape[0] % lanes != 0 && !full) layouts.push_back(layOut(size, lanes, order, shape[0]));
  const auto addSortedBy = [&](auto key) {
    std::ranges::sort(order, {}, key);
    layouts.push_back(layOut(size, lanes, order, order.size()));
  };
  addSortedBy([&](uint32_t i) { return std::pair(i % shape[0], i); });
  // An order without a pattern stands for all the ways to make tiles.
  addSortedBy([](uint32_t i) { return (i + 1) * 0x9E3779B9; });
  return layouts;
}

}  // namespace

Interval subgroupSizes(const DeviceProfile& profile, const Reflection& shader) {
  const std::optional<uint32_t> usual = reportedSize(profile, "subgroupSize");
  if (usual && !mayVarySize(shader)) return *usual;
  const Interval sizes = hull(reportedSize(profile, "minSubgroupSize").value_or(1),
                              reportedSize(profile, "maxSubgroupSize").value_or(largestSubgroup));
  return usual ? hull(sizes, *usual) : sizes;
}

bool usesSubgroups(const ir::Program& program) {
  return std::ranges::any_of(program.code, [](const ir::Instruction& in) {
    return in.op == ir::Op::subgroupLane || in.op == ir::Op::subgroupShuffle ||
           (in.op == ir::Op::barrier && in.index == ir::subgroupBarrier);
  });
}

std::vector<std::vector<SubgroupLayout>> subgroupLayouts(const DeviceProfile& profile,
                                                         const ir::Program& program) {
  const Reflection& shader = *program.reflection;
  const Interval sizes = subgroupSizes(profile, shader);
  const uint32_t fewest = reportedSize(profile, "minSubgroupSize").value_or(1);
  const bool seesSize = seesSubgroupSize(program);
  std::vector<std::vector<SubgroupLayout>> all;
  uint32_t tried = 0;  // A bit for each number of lanes.
  for (auto size = static_cast<uint32_t>(sizes.lo); size <= sizes.hi; size *= 2) {
    const bool full = mayVarySize(shader) && shader.workgroupSize[0] % size == 0;
    for (uint32_t lanes = full ? size : std::min(fewest, size); lanes <= size; lanes *= 2) {
      if (seesSize || (tried & lanes) == 0)
        all.push_back(ordersOfLanes(size, lanes, full, shader.workgroupSize));
      tried |= lanes;
    }
  }
  return all;
}

}  // namespace refrast
