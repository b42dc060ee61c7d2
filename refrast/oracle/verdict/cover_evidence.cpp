#include "refrast/oracle/verdict/cover_evidence.h"

namespace refrast::oracle {

CoverEvidence::CoverEvidence(const FinalPlane& plane, const PlaneBytes& reference,
                             const PlaneBytes& device, PixelReplay& replay, int32_t tile)
    : plane_(plane), snapshot_(*plane.snapshot()), reference_(reference), device_(device) {
  tiles_[tile].replay = &replay;
}

bool CoverEvidence::has(int32_t x, int32_t y) const {
  return plane_.isRendered(x, y) && snapshot_.framebuffer->tiling().area.contains(x, y);
}

bool CoverEvidence::differs(int32_t x, int32_t y) const {
  return !reference_.isPresent() ||
         !isSameTexel(plane_.format(), reference_.at(x, y), device_.at(x, y));
}

bool CoverEvidence::admits(int32_t x, int32_t y, std::span<const CoverChoice> lines) {
  Tile& tile = tileAt(x, y);
  const int32_t size = snapshot_.framebuffer->tiling().size;
  std::array<Truth, 3>& possible = tile.possible[y % size * size + x % size];
  const auto isPossibleIfAll = [&](Truth cover) {
    Truth& known = possible[static_cast<size_t>(cover)];
    if (known == Truth::maybe)
      known = isPossible(tile, x, y, {.othersCover = cover}) ? Truth::yes : Truth::no;
    return known == Truth::yes;
  };
  uint32_t covers = 0, misses = 0;
  for (const CoverChoice& line : lines) {
    covers |= line.covers;
    misses |= line.misses;
  }
  // One replay that has every line on, or every line off, often answers for all of them.
  if ((covers | misses) == 0 || (covers == 0 && isPossibleIfAll(Truth::no)) ||
      (misses == 0 && isPossibleIfAll(Truth::yes))) {
    return true;
  }
  return isPossible(tile, x, y, {.chosen = lines}) || !isPossibleIfAll(Truth::maybe);
}

CoverEvidence::Tile& CoverEvidence::tileAt(int32_t x, int32_t y) {
  const Framebuffer& framebuffer = *snapshot_.framebuffer;
  const Tiling& tiling = framebuffer.tiling();
  Tile& tile = tiles_[tiling.at(x, y)];
  if (!tile.replay) {
    tile.own = std::make_unique<PixelReplay>();
    tile.replay = tile.own.get();
    tile.replay->loadTile(framebuffer, snapshot_.end, tiling.at(x, y), plane_.framebufferLayer());
  }
  tile.possible.resize(static_cast<size_t>(tiling.size) * tiling.size,
                       {Truth::maybe, Truth::maybe, Truth::maybe});
  return tile;
}

bool CoverEvidence::isPossible(Tile& tile, int32_t x, int32_t y, Choices choices) const {
  choices.anyAnisotropy = true;
  tile.replay->seek(x, y, choices);
  return match(tile.replay->possibilities(snapshot_), snapshot_.format(), device_.at(x, y))
             .verdict != Verdict::violation;
}

}  // namespace refrast::oracle
