#include "refrast/oracle/verdict/line_columns.h"

#include "refrast/oracle/base/bounds.h"
#include "refrast/oracle/base/keys.h"
#include "refrast/oracle/raster/line_course.h"
#include "refrast/oracle/verdict/cover_evidence.h"

namespace refrast::oracle {
namespace {

constexpr Blame tooFew = {"coverage", "a line is missing, too short or too narrow, or has gaps",
                          "primsrast-lines-basic"};
constexpr Blame tooMany = {"coverage", "a line is doubled, too wide or out of place",
                           "primsrast-lines-basic"};
constexpr Blame tooFewSteps = {"coverage",
                               "a Bresenham line is missing, too short or too narrow, or has gaps",
                               "primsrast-lines-bresenham"};
constexpr Blame tooManySteps = {"coverage",
                                "a Bresenham line has more fragments in a column than its width",
                                "primsrast-lines-bresenham"};
constexpr Blame wrongStipple = {"coverage",
                                "a line's fragments fit no phase of its stipple pattern",
                                "primsrast-lines-stipple"};
constexpr Blame noPoint = {"coverage", "a point covers no pixel", "primsrast-points-basic"};

// How many columns a line is followed beyond a tile.
constexpr int32_t columnsBeyond = 32;
// Each line costs replays of pixels that hold all the others, so a crowded tile has only about so
// many looked at.
constexpr size_t linesInATile = 128;

Stretch common(Stretch a, Stretch b) {
  return {std::max(a.first, b.first), std::min(a.end, b.end)};
}
Stretch widened(Stretch a, int32_t by) { return {a.first - by, a.end + by}; }

// One line, or the two that polygons draw on the edge that they share. A set of them is a mask.
class LineCheck {
 public:
  LineCheck(CoverEvidence& evidence, const Shape& line, LineCourse course, const Rect& tile)
      : evidence_(evidence),
        draw_(line.draw()),
        tile_(tile),
        course_(std::move(course)),
        lines_{{line.index, line.edge}} {}

  // False when the two may not be drawn in the same ways.
  bool addTwin(const Shape& line) {
    std::optional<LineCourse> course = findCourse(line);
    const auto isAlike = [](const BresenhamLine& a, const BresenhamLine& b) {
      return a.axis.xMajor == b.axis.xMajor && a.width == b.width;
    };
    if (!course || !std::ranges::equal(course->walks, course_.walks, isAlike)) return false;
    twinWalks_ = std::move(course->walks);
    lines_.push_back({line.index, line.edge});
    return true;
  }

  void run(uint32_t layer, std::vector<ColumnFault>& faults) {
    if (!isStippled() && fitsSomeWay(Scope::tile)) return;
    if (fitsSomeWay(Scope::beyond)) return;
    const Suspects suspects = findSuspects();
    for (const int32_t column : suspects.columns) {
      forEachDiffering(*suspects.axis, column, [&](int32_t x, int32_t y) {
        faults.push_back({{x, y, layer}, {suspects.blame, &draw_.place}});
      });
    }
  }

 private:
  // `tile` asks only whether the columns that differ there give a reason to look further.
  enum class Scope { tile, beyond };
  struct Suspects {
    const LineAxis* axis = nullptr;
    const Blame* blame = nullptr;
    std::vector<int32_t> columns;
  };
  static constexpr int32_t skipCounts = BresenhamLine::maxSkips + 1;
  // For each count of skipped columns, whose higher digit is the twin's: the fewest fragments that
  // must have taken the next bit of the stipple. See bounds::stippleSlips.
  using Slips = std::array<int32_t, size_t{skipCounts} * skipCounts>;
  static constexpr int32_t never = INT32_MAX;

  bool isStippled() const { return draw_.state->stippledLineEnable; }
  uint32_t allLines() const { return (1u << lines_.size()) - 1; }
  uint32_t allSamples() const { return (1u << draw_.samples()) - 1; }
  const BresenhamLine& walkOf(size_t line, size_t way) const {
    return line == 0 ? course_.walks[way] : twinWalks_[way];
  }

  static Pixel pixelOf(const LineAxis& axis, int32_t column, int32_t minor) {
    return axis.xMajor ? Pixel{column, minor} : Pixel{minor, column};
  }
  bool isShown(const Pixel& pixel) const {
    return course_.shown.contains(pixel.x, pixel.y) && evidence_.has(pixel.x, pixel.y);
  }

  // The samples that a shape may cover, and those that it must.
  std::pair<uint32_t, uint32_t> coverage(const Shapes& shapes, const Shape& shape,
                                         const Pixel& pixel) const {
    uint32_t possible = 0, certain = 0;
    for (uint32_t s = 0; s < draw_.samples(); ++s) {
      Box at =
          shape.wholePixels ? Box{0.5, 0.5} : sampleLocation(*draw_.latitude, draw_.samples(), s);
      at.x += pixel.x;
      at.y += pixel.y;
      const Truth truth = coverSample(shape, shapes.boundariesOf(shape), at).truth();
      if (truth != Truth::no) possible |= 1u << s;
      if (truth == Truth::yes) certain |= 1u << s;
    }
    return {possible, certain};
  }

  // Whether the pixel fits `lines_` as they stand.
  bool fitsChoices(const Pixel& pixel) {
    if (!isShown(pixel)) return true;
    const auto [possible, certain] = coverage(course_.whole, course_.whole.list[0], pixel);
    uint64_t key = 0;
    for (CoverChoice& line : lines_) {
      line.covers &= possible & ~certain;
      line.misses &= possible & ~certain;
      key = key << 32 | line.covers << limits::samples | line.misses;
    }
    if (key == 0) return true;
    const auto [known, added] = known_.try_emplace({pixel.x, pixel.y, key});
    if (added) known->second = evidence_.admits(pixel.x, pixel.y, lines_);
    return known->second;
  }

  // With the lines in `on` covering all of the pixel, and those in `off` none of it.
  bool fits(const Pixel& pixel, uint32_t on, uint32_t off) {
    for (size_t i = 0; i < lines_.size(); ++i) {
      lines_[i].covers = (on >> i & 1) * allSamples();
      lines_[i].misses = (off >> i & 1) * allSamples();
    }
    return fitsChoices(pixel);
  }

  template <class Visit>
  void forEachDiffering(const LineAxis& axis, int32_t column, const Visit& visit) const {
    const Stretch pixels = common(axis.pixels(column), acrossTile(!axis.xMajor));
    for (int32_t minor = pixels.first; minor < pixels.end; ++minor) {
      const Pixel pixel = pixelOf(axis, column, minor);
      if (isShown(pixel) && evidence_.differs(pixel.x, pixel.y)) visit(pixel.x, pixel.y);
    }
  }

  Stretch acrossTile(bool x) const {
    return x ? Stretch{tile_.x0, tile_.x1} : Stretch{tile_.y0, tile_.y1};
  }

  std::vector<int32_t> columnsIn(const LineAxis& axis, Scope scope) const {
    const Stretch range = common(
        axis.columns, widened(acrossTile(axis.xMajor), scope == Scope::tile ? 0 : columnsBeyond));
    std::vector<int32_t> columns;
    for (int32_t column = range.first; column < range.end; ++column) {
      bool counts = scope == Scope::beyond;
      if (!counts) forEachDiffering(axis, column, [&](int32_t, int32_t) { counts = true; });
      if (counts) columns.push_back(column);
    }
    return columns;
  }

  bool fitsSomeWay(Scope scope) {
    if (std::ranges::all_of(course_.areas,
                            [&](const AreaLine& each) { return !isNear(each.axis); }) &&
        std::ranges::all_of(course_.walks,
                            [&](const BresenhamLine& each) { return !isNear(each.axis); }))
      return true;
    for (const AreaLine& area : course_.areas) {
      const std::vector<int32_t> columns = columnsIn(area.axis, scope);
      for (const Shape& phase : area.phases.list) {
        if (std::ranges::all_of(columns, [&](int32_t at) { return fitsArea(area, phase, at); }))
          return true;
      }
    }
    for (size_t way = 0; way < course_.walks.size(); ++way) {
      const std::vector<int32_t> columns = columnsIn(course_.walks[way].axis, scope);
      if (scope == Scope::beyond
              ? fitsWalk(way, columns)
              : std::ranges::all_of(columns, [&](int32_t at) { return isUsualStep(way, at); }))
        return true;
    }
    return false;
  }

  bool isNear(const LineAxis& axis) const { return !columnsIn(axis, Scope::tile).empty(); }

  bool fitsArea(const AreaLine& area, const Shape& phase, int32_t column) {
    const Stretch pixels = area.axis.pixels(column);
    int32_t missing = area.inner.contains(column) ? area.least : 0;
    ties_.clear();
    for (int32_t minor = pixels.first; minor < pixels.end; ++minor) {
      const Pixel pixel = pixelOf(area.axis, column, minor);
      const auto [possible, certain] = coverage(area.phases, phase, pixel);
      for (CoverChoice& line : lines_) {
        line.covers = certain;
        line.misses = allSamples() & ~possible;
      }
      if (!fitsChoices(pixel)) return false;
      if (certain != 0) --missing;
      if (certain == 0 && possible != 0) ties_.push_back(pixel);
    }
    for (size_t i = 0; missing > 0 && i < lines_.size(); ++i) {
      const auto mayCover = [&](const Pixel& pixel) {
        for (uint32_t s = 0; s < draw_.samples(); ++s) {
          for (CoverChoice& line : lines_) line.covers = line.misses = 0;
          lines_[i].covers = 1u << s;
          if (fitsChoices(pixel)) return true;
        }
        return false;
      };
      if (std::ranges::count_if(ties_, mayCover) < missing) return false;
    }
    return true;
  }

  // Whether the column fits with the fragments of the lines in `drawn`, and none of the others'.
  bool fitsStep(size_t way, int32_t column, uint32_t drawn) {
    const auto anyPlace = [&](size_t line, const auto& fitsThere) {
      if ((drawn >> line & 1) == 0) return fitsThere(Stretch{});
      const BresenhamLine& walk = walkOf(line, way);
      return widened(walk.possible, 1).contains(column) &&
             walk.anyPlace(column, std::cref(fitsThere));
    };
    const LineAxis& axis = course_.walks[way].axis;
    const Stretch pixels = axis.pixels(column);
    return anyPlace(0, [&](Stretch own) {
      return anyPlace(1, [&](Stretch twin) {
        for (int32_t minor = pixels.first; minor < pixels.end; ++minor) {
          const uint32_t on = (own.contains(minor) ? 1 : 0) | (twin.contains(minor) ? 2 : 0);
          if (!fits(pixelOf(axis, column, minor), on, allLines() & ~on)) return false;
        }
        return true;
      });
    });
  }

  // Whether the column fits with the fragments that the diamond-exit rule is sure to put there.
  bool isUsualStep(size_t way, int32_t column) {
    uint32_t sure = 0;
    for (size_t i = 0; i < lines_.size(); ++i)
      sure |= walkOf(i, way).sure.contains(column) ? 1u << i : 0;
    for (uint32_t drawn = 0; drawn <= allLines(); ++drawn) {
      if ((drawn & sure) == sure && fitsStep(way, column, drawn)) return true;
    }
    return false;
  }

  // Follows the line with every count of the columns that it may have skipped so far.
  bool fitsWalk(size_t way, std::vector<int32_t> columns) {
    const BresenhamLine& walk = course_.walks[way];
    if (!walk.ascends) std::ranges::reverse(columns);
    std::vector<std::array<Truth, 4>> known(
        columns.size(), {Truth::maybe, Truth::maybe, Truth::maybe, Truth::maybe});
    const auto maxSlips =
        static_cast<int32_t>(2 + bounds::stippleSlips.value * static_cast<double>(columns.size()));
    for (int32_t counter = walk.counters.first; counter < walk.counters.end; ++counter) {
      Slips slips;
      slips.fill(never);
      // What it skipped before these columns has delayed the stipple.
      std::fill_n(slips.begin(), !columns.empty() && stepOf(walk, columns[0]) > 0 ? skipCounts : 1,
                  0);
      for (size_t i = 0; i < columns.size() && std::ranges::min(slips) <= maxSlips; ++i)
        slips = advance(way, columns[i], counter, slips, known[i]);
      if (std::ranges::min(slips) <= maxSlips) return true;
    }
    return false;
  }

  // Counts from the column before the first sure one.
  static int32_t stepOf(const BresenhamLine& walk, int32_t column) {
    return walk.ascends ? column - walk.sure.first + 1 : walk.sure.end - column;
  }

  Slips advance(size_t way, int32_t column, int32_t counter, const Slips& before,
                std::array<Truth, 4>& known) {
    const auto fitsDrawn = [&](uint32_t drawn) {
      if (known[drawn] == Truth::maybe)
        known[drawn] = fitsStep(way, column, drawn) ? Truth::yes : Truth::no;
      return known[drawn] == Truth::yes;
    };
    uint32_t counted = 0;
    for (size_t i = 0; i < lines_.size(); ++i)
      counted |= widened(walkOf(i, way).sure, 1).contains(column) ? 1u << i : 0;
    Slips after;
    after.fill(never);
    for (int32_t count = 0; count < skipCounts * skipCounts; ++count) {
      if (before[count] == never) continue;
      const int32_t step = counter + stepOf(course_.walks[way], column) - count;
      for (uint32_t made = allLines() + 1; made-- > 0;) {
        const uint32_t skipped = counted & ~made;
        const int32_t own = count % skipCounts + (skipped & 1 ? 1 : 0);
        const int32_t twin = count / skipCounts + (skipped & 2 ? 1 : 0);
        const auto fitsAt = [&](int32_t at) {
          return fitsDrawn(counted != 0 && isStippledOut(at) ? 0 : made);
        };
        if (own >= skipCounts || twin >= skipCounts || !(fitsAt(step) || fitsAt(step + 1)))
          continue;
        int32_t& slips = after[twin * skipCounts + own];
        slips = std::min(slips, before[count] + (fitsAt(step) ? 0 : 1));
        if (skipped == 0 && !isStippled()) break;  // Nothing is gained by skipping.
      }
    }
    return after;
  }

  // Vulkan spec, primsrast-lines-stipple.
  bool isStippledOut(int32_t counter) const {
    if (!isStippled()) return false;
    const uint32_t factor = std::max(draw_.state->lineStippleFactor, 1u);
    return (draw_.state->lineStipplePattern >> (std::max(counter, 0) / factor % 16) & 1) == 0;
  }

  // The columns of the tile that the way nearest to the device's pixels leaves unexplained.
  Suspects findSuspects() {
    Suspects best;
    const auto consider = [&](const LineAxis& axis, const auto& isRight) {
      std::vector<int32_t> columns = columnsIn(axis, Scope::tile);
      if (!isStippled()) std::erase_if(columns, isRight);
      if (!best.axis || columns.size() < best.columns.size()) best = {&axis, nullptr, columns};
    };
    for (const AreaLine& area : course_.areas)
      consider(area.axis, [&](int32_t at) { return fitsArea(area, area.phases.list[0], at); });
    for (size_t way = 0; way < course_.walks.size(); ++way)
      consider(course_.walks[way].axis, [&](int32_t at) { return isUsualStep(way, at); });
    const auto isEmpty = [&](int32_t column) {
      const Stretch pixels = best.axis->pixels(column);
      int32_t needed = 0;
      for (int32_t minor = pixels.first; minor < pixels.end; ++minor)
        needed += fits(pixelOf(*best.axis, column, minor), 0, allLines()) ? 0 : 1;
      return static_cast<float>(needed) < draw_.state->lineWidth;
    };
    const bool few = 2 * static_cast<size_t>(std::ranges::count_if(best.columns, isEmpty)) >=
                     best.columns.size();
    if (isStippled()) {
      best.blame = &wrongStipple;
    } else if (course_.areas.empty()) {
      best.blame = few ? &tooFewSteps : &tooManySteps;
    } else {
      best.blame = few ? &tooFew : &tooMany;
    }
    return best;
  }

  CoverEvidence& evidence_;
  const Draw& draw_;
  Rect tile_;
  LineCourse course_;
  std::vector<BresenhamLine> twinWalks_;
  std::vector<CoverChoice> lines_;
  std::map<std::tuple<int32_t, int32_t, uint64_t>, bool> known_;
  std::vector<Pixel> ties_;
};

bool hasDifference(const CoverEvidence& evidence, const Rect& rect) {
  for (int32_t y = rect.y0; y < rect.y1; ++y) {
    for (int32_t x = rect.x0; x < rect.x1; ++x) {
      if (evidence.has(x, y) && evidence.differs(x, y)) return true;
    }
  }
  return false;
}

// Vulkan spec, primsrast-points-basic: a square of size 1 or more holds the centre of some pixel.
void checkPoint(CoverEvidence& evidence, const Shape& point, uint32_t layer,
                std::vector<ColumnFault>& faults) {
  const Box& center = point.pointCenter;
  const auto pixels = [&](double at, double error) {
    return Stretch{static_cast<int32_t>(std::ceil(at - error - 1)),
                   static_cast<int32_t>(std::floor(at + error)) + 1};
  };
  const Stretch xs = pixels(center.x, center.rx), ys = pixels(center.y, center.ry);
  const Rect shown = shownPixels(point);
  const std::array<CoverChoice, 1> covers = {{{point.index, point.edge, 1}}};
  std::vector<ColumnFault> found;
  for (int32_t y = ys.first; y < ys.end; ++y) {
    for (int32_t x = xs.first; x < xs.end; ++x) {
      if (!shown.contains(x, y) || !evidence.has(x, y) || evidence.admits(x, y, covers)) return;
      if (point.bounds.contains(x, y) && evidence.differs(x, y))
        found.push_back({{x, y, layer}, {&noPoint, &point.draw().place}});
    }
  }
  faults.insert(faults.end(), found.begin(), found.end());
}

bool areTwins(const Shape& a, const Shape& b) {
  return a.coverKey == b.coverKey && &a.draw() == &b.draw() && a.viewport == b.viewport &&
         !a.draw().state->stippledLineEnable;
}

}  // namespace

std::vector<ColumnFault> findColumnFaults(const FinalPlane& plane, const PlaneBytes& reference,
                                          const PlaneBytes& device, PixelReplay& replay) {
  std::vector<const Shape*> lines;
  for (const Shape& shape : replay.fragments().shapes().list) {
    if (shape.coverKey != 0) lines.push_back(&shape);
  }
  if (lines.empty()) return {};
  std::ranges::stable_sort(lines, {}, &Shape::coverKey);
  const Tiling& tiling = plane.snapshot()->framebuffer->tiling();
  const int32_t tile = tiling.at(lines[0]->bounds.x0, lines[0]->bounds.y0);
  CoverEvidence evidence(plane, reference, device, replay, tile);
  std::vector<ColumnFault> faults;
  for (size_t i = 0; i < lines.size(); ++i) {
    const Shape& line = *lines[i];
    if (mixKey(0, uint64_t{line.index}) % lines.size() >= linesInATile ||
        !hasDifference(evidence, line.bounds))
      continue;
    if (line.pointSize.hi > 0) {
      checkPoint(evidence, line, plane.framebufferLayer(), faults);
      continue;
    }
    std::optional<LineCourse> course = findCourse(line);
    if (!course) continue;
    LineCheck check(evidence, line, std::move(*course), tiling.tile(tile));
    if (i + 1 < lines.size() && areTwins(line, *lines[i + 1]) && check.addTwin(*lines[i + 1])) ++i;
    check.run(plane.framebufferLayer(), faults);
  }
  // The keys depend on addresses, and the order must not.
  std::ranges::stable_sort(faults, {}, [](const ColumnFault& each) {
    return std::tuple(each.diagnosis.place->draw, std::string_view(each.diagnosis.blame->cause));
  });
  return faults;
}

}  // namespace refrast::oracle
