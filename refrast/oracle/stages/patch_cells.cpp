#include "refrast/oracle/stages/patch_cells.h"

#include <Eigen/LU>

#include "refrast/oracle/base/bounds.h"
#include "refrast/oracle/base/linear.h"
#include "refrast/oracle/stages/patch_triangles.h"

namespace refrast::oracle {
namespace {

constexpr double maxCellsAcross = 16;

Interval share(Interval whole, uint32_t index, uint32_t count) {
  return Interval(index, index + 1) * (whole.width() / count) + whole.lo;
}

DomainCell rectangleCell(Interval u, Interval v, const DomainBox& reach) {
  return {{{u.lo, v.lo}, {u.hi, v.lo}, {u.hi, v.hi}, {u.lo, v.hi}}, reach};
}

// The least-squares planes through some samples.
class PlaneFit {
 public:
  PlaneFit(const DomainSamples& samples, const DomainBox& reach) : samples_(samples) {
    Eigen::Matrix3d products = Eigen::Matrix3d::Identity() * 1e-12;
    for (uint32_t i = 0; i < samples.boxes.size(); ++i) {
      const DomainBox& box = samples.boxes[i];
      if (!widen(reach.u, 2 * bounds::tessCoord.value).overlaps(box.u) ||
          !widen(reach.v, 2 * bounds::tessCoord.value).overlaps(box.v))
        continue;
      members.push_back(i);
      products += placeOf(i) * placeOf(i).transpose();
    }
    inverse_ = products.inverse();
  }

  // Of an output whose values are finite. Gives the plane, and the range of the values about it.
  std::pair<Linear, Interval> of(size_t output) const {
    Triple sum = Triple::Zero();
    for (const uint32_t i : members)
      sum += placeOf(i) * samples_.values[i][output].floats().middle();
    const Triple factors = inverse_ * sum;
    const Linear plane{factors[0], factors[1], factors[2]};
    Interval rest = Interval::none();
    for (const uint32_t i : members) {
      const DomainBox& box = samples_.boxes[i];
      const double slack = plane.reach(box.u.width() / 2 + bounds::tessCoord.value,
                                       box.v.width() / 2 + bounds::tessCoord.value);
      rest = hull(rest, samples_.values[i][output].floats() -
                            widen(plane.at(box.u.middle(), box.v.middle()), slack));
    }
    return {plane, rest};
  }

  std::vector<uint32_t> members;

 private:
  Triple placeOf(uint32_t i) const {
    return {samples_.boxes[i].u.middle(), samples_.boxes[i].v.middle(), 1};
  }

  const DomainSamples& samples_;
  Eigen::Matrix3d inverse_;
};

}  // namespace

DomainBox DomainSide::part(uint32_t index, uint32_t count) const {
  const Interval t = share({0, 1}, index, count);
  return {t * (to[0] - from[0]) + from[0], t * (to[1] - from[1]) + from[1]};
}

std::vector<DomainSide> sidesOf(const TessellationMode& mode) {
  std::vector<DomainSide> sides = {{{0, 1}, {0, 0}, 0}, {{0, 0}, {1, 0}, 1}};
  if (mode.domain == TessellationDomain::triangles) {
    sides.push_back({{1, 0}, {0, 1}, 2});
  } else {
    sides.insert(sides.end(), {{{1, 0}, {1, 1}, 2}, {{1, 1}, {0, 1}, 3}});
  }
  if (turnsToV(mode)) return sides;
  std::ranges::reverse(sides);
  for (DomainSide& side : sides) std::swap(side.from, side.to);
  return sides;
}

std::vector<DomainBox> divideDomain(TessellationDomain domain, uint32_t count) {
  std::vector<DomainBox> boxes;
  for (uint32_t y = 0; y < count; ++y) {
    for (uint32_t x = 0; x + (domain == TessellationDomain::triangles ? y : 0) < count; ++x)
      boxes.push_back({share({0, 1}, x, count), share({0, 1}, y, count)});
  }
  return boxes;
}

// A triangle between two rings may run the whole length of its side. A triangular domain has no
// others, but a quad has a grid within its outer ring.
std::vector<DomainCell> findCells(TessellationDomain domain, const LongestSegments& longest) {
  constexpr Interval all(0, 1);
  if (domain == TessellationDomain::triangles) return {{{{0, 0}, {1, 0}, {0, 1}}, {all, all}}};
  const double du = longest.inner[0], dv = longest.inner[1];
  if (std::max(du, dv) >= 0.5) return {rectangleCell(all, all, {all, all})};
  // The ring's triangles lie within a segment of the border. Where segments are shorter than that,
  // the grid's do too, and those reach a segment further.
  const Interval u(du, 1 - du), v(dv, 1 - dv);
  std::vector<DomainCell> cells;
  const auto add = [&](Interval x, Interval y) {
    cells.push_back(rectangleCell(x, y, {widen(x, du), widen(y, dv)}));
  };
  for (const Interval x : {Interval(0, du), Interval(u.hi, 1)}) add(x, all);
  for (const Interval y : {Interval(0, dv), Interval(v.hi, 1)}) add(all, y);
  const auto countOf = [](Interval range, double step) {
    return static_cast<uint32_t>(std::clamp(std::rint(range.width() / step), 1.0, maxCellsAcross));
  };
  const uint32_t columns = countOf(u, du), rows = countOf(v, dv);
  for (uint32_t y = 0; y < rows; ++y) {
    for (uint32_t x = 0; x < columns; ++x) add(share(u, x, columns), share(v, y, rows));
  }
  return cells;
}

void fitCell(const DomainCell& cell, const DomainSamples& samples,
             std::span<const ir::Slot> outputs, const std::vector<bool>& unmixed, Vertices& out) {
  const PlaneFit fit(samples, cell.reach);
  std::vector<std::vector<ValueSet>> corners(cell.corners.size());
  for (size_t output = 0; output < outputs.size(); ++output) {
    const ValueSet first = samples.values[fit.members[0]][output];
    ValueSet all = first;
    for (const uint32_t i : fit.members) {
      const ValueSet value = samples.values[i][output];
      all = outputs[output].type == ScalarType::floating ? hullFloats(all, value)
                                                         : hullIntegers(all, value);
    }
    // Over a box, a value may leave a domain that it keeps to at every point.
    if (all.cause()) all = ValueSet::anything(causes::triangulation);
    if (unmixed[output] || all == first || all.floatCause() || !all.floats().isFinite()) {
      for (std::vector<ValueSet>& corner : corners) corner.push_back(all);
      continue;
    }
    const auto [plane, rest] = fit.of(output);
    for (size_t k = 0; k < corners.size(); ++k)
      corners[k].push_back(
          ValueSet::between(rest + plane.at(cell.corners[k][0], cell.corners[k][1])));
  }
  for (const std::vector<ValueSet>& corner : corners) out.append(corner);
}

}  // namespace refrast::oracle
