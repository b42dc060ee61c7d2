#include "refrast/oracle/stages/patch_triangles.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace refrast::oracle {
namespace {

// Vertices in the order that turns from u to v.
using Row = std::vector<uint32_t>;

// Far below the least distance between two rings, and far above a coordinate's error.
constexpr float sameCoordinate = 1e-4f;

class Triangulations {
 public:
  Triangulations(const TessellatedPatch& patch, const TessellationMode& mode, size_t most)
      : coordinates_(patch.coordinates), keepsOrder_(turnsToV(mode)), most_(most) {}

  // Each ring has three sides, on which one coordinate is the least.
  void ofTriangle() {
    for (size_t side = 0; side < 3; ++side) {
      std::vector<Row> rows =
          rowsOf([&](const Place& at) { return at[side]; },
                 [&](const Place& at) { return at[(side + 2) % 3]; },
                 [&](const Place& at) { return at[side] < std::ranges::min(at) + sameCoordinate; });
      addBorder(rows[0]);
      for (size_t i = 1; i < rows.size(); ++i) addBand(rows[i - 1], rows[i]);
      innermost_.push_back(rows.back());
    }
    if (innermost_[0].size() == 2) add(innermost_[0][0], innermost_[1][0], innermost_[2][0]);
  }

  void ofQuad() {
    const auto isInner = [](const Place& at) {
      return std::min({at[0], at[1], 1 - at[0], 1 - at[1]}) > sameCoordinate;
    };
    for (size_t side = 0; side < 4; ++side) {
      const auto depth = [&](const Place& at) {
        return std::array{at[1], 1 - at[0], 1 - at[1], at[0]}[side];
      };
      const auto along = [&](const Place& at) {
        return std::array{at[0], at[1], -at[0], -at[1]}[side];
      };
      const std::vector<Row> rows = rowsOf(
          depth, along, [&](const Place& at) { return isInner(at) || depth(at) < sameCoordinate; });
      addBorder(rows[0]);
      if (rows.size() > 1) addBand(rows[0], rows[1]);
      for (size_t y = 2; side == 0 && y < rows.size(); ++y) {
        for (size_t x = 1; x < rows[y].size(); ++x)
          addCell({rows[y - 1][x - 1], rows[y - 1][x], rows[y][x], rows[y][x - 1]});
      }
    }
    if (coordinates_.size() == 4)
      addCell({all_.border[0], all_.border[1], all_.border[2], all_.border[3]});
  }

  std::optional<PatchTriangles> finish() {
    if (all_.triangles.size() > most_) return {};
    if (!keepsOrder_) std::ranges::reverse(all_.border);
    return std::move(all_);
  }

 private:
  using Place = std::array<float, 3>;

  // The vertices that `belongs` picks, in rows of one depth.
  template <class Depth, class Along, class Belongs>
  std::vector<Row> rowsOf(const Depth& depth, const Along& along, const Belongs& belongs) const {
    Row all;
    for (uint32_t i = 0; i < coordinates_.size(); ++i) {
      if (belongs(coordinates_[i])) all.push_back(i);
    }
    std::ranges::sort(all, {}, [&](uint32_t i) { return depth(coordinates_[i]); });
    std::vector<Row> rows;
    for (const uint32_t i : all) {
      if (rows.empty() ||
          depth(coordinates_[i]) > depth(coordinates_[rows.back()[0]]) + sameCoordinate)
        rows.emplace_back();
      rows.back().push_back(i);
    }
    for (Row& row : rows)
      std::ranges::sort(row, {}, [&](uint32_t i) { return along(coordinates_[i]); });
    return rows;
  }

  void addBorder(const Row& side) {
    all_.border.insert(all_.border.end(), side.begin(), side.end() - 1);
  }

  // Every triangulation has the edge from a to b.
  void add(uint32_t a, uint32_t b, uint32_t c) {
    if (all_.triangles.size() > most_) return;
    if (!keepsOrder_) std::swap(a, b);
    all_.triangles.push_back({{a, b, c}, sureEdges_.insert(std::minmax(a, b)).second});
  }

  void addBand(const Row& outer, const Row& inner) {
    for (size_t i = 1; i < outer.size(); ++i) {
      for (const uint32_t apex : inner) add(outer[i - 1], outer[i], apex);
    }
    for (size_t i = 1; i < inner.size(); ++i) {
      for (const uint32_t apex : outer) add(inner[i], inner[i - 1], apex);
    }
  }

  void addCell(const std::array<uint32_t, 4>& corners) {
    for (size_t i = 0; i < 4; ++i) add(corners[i], corners[(i + 1) % 4], corners[(i + 2) % 4]);
  }

  const std::vector<Place>& coordinates_;
  bool keepsOrder_;
  size_t most_;
  PatchTriangles all_;
  std::vector<Row> innermost_;
  std::set<std::pair<uint32_t, uint32_t>> sureEdges_;
};

}  // namespace

std::optional<PatchTriangles> findPatchTriangles(const TessellatedPatch& patch,
                                                 const TessellationMode& mode, size_t most) {
  if (patch.indices.size() / 3 > most) return {};
  Triangulations all(patch, mode, most);
  if (mode.domain == TessellationDomain::triangles) {
    all.ofTriangle();
  } else {
    all.ofQuad();
  }
  return all.finish();
}

}  // namespace refrast::oracle
