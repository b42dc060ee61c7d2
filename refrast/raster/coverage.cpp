#include "refrast/raster/coverage.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refrast/raster/coverage.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "refrast/raster/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace refrast::HWY_NAMESPACE {
namespace {

using namespace simd;

// A primitive whose box is more blocks than this across or down is first tested a whole block at
// a time.
constexpr uint32_t smallBox = 4;

// By a small box's width less one: its blocks row by row, counted from the first.
alignas(64) constexpr auto boxBlocks = [] {
  std::array<std::array<uint32_t, smallBox * smallBox>, smallBox> boxes = {};
  for (uint32_t size = 1; size <= smallBox; ++size) {
    for (uint32_t i = 0; i < size * smallBox; ++i)
      boxes[size - 1][i] = i / size * blocksAcross + i % size;
  }
  return boxes;
}();

// Blocks that need a test of each sample are listed first and tested later, so that neither loop
// has a branch that depends on what a small primitive covers.
template <int Edges, bool Multisampled>
class Rasterizer {
 public:
  Rasterizer(CoverageJob& job, Stamps& out)
      : job_(job),
        edges_(job.edges),
        out_(out),
        samples_(Multisampled ? job.rules.coverageSamples() : 1) {}

  HWY_INLINE void run() {
    uint32_t column = job_.column;
    // A primitive adds at most a tile's blocks, and may write a row more.
    for (; column < job_.end && count_ + listed_ < Stamps::capacity - tileBlocks - blocksAcross;
         ++column) {
      const int32_t across = edges_.lastX[column] - edges_.firstX[column];
      const int32_t down = edges_.lastY[column] - edges_.firstY[column];
      if (static_cast<uint32_t>(across | down) < smallBox) {
        listBox(column, across, down);
      } else if (across >= 0 && down >= 0) {
        testListed();
        coverLarge(column);
      }
    }
    testListed();
    job_.column = column;
    job_.fragments += fragments_;
    out_.count = count_;
  }

 private:
  // A Stamp as a word, whose primitive is still a column.
  static HWY_INLINE uint32_t entry(uint32_t column, uint32_t x, uint32_t y, bool sparse) {
    return column << 16 | uint32_t{sparse} << 8 | (y * blocksAcross + x);
  }

  HWY_INLINE void listBox(uint32_t column, uint32_t across, uint32_t down) {
    const uint32_t first = entry(column, edges_.firstX[column], edges_.firstY[column], true);
    const uint32_t count = (across + 1) * (down + 1);
    for (uint32_t i = 0; i < (width == 1 ? count : smallBox * smallBox); i += width) {
      store(load(&boxBlocks[across][i]) + words(first), list_ + listed_ + i);
    }
    listed_ += count;
  }

  HWY_INLINE void setStamp(uint32_t index, uint32_t listEntry) {
    const uint32_t word = listEntry + (job_.firstPrimitive << 16);
    std::memcpy(&out_.stamps[index], &word, sizeof word);
  }

  HWY_INLINE void testListed() {
    uint32_t count = count_, fragments = 0;
    for (uint32_t i = 0; i < listed_; ++i) {
      const uint32_t listEntry = list_[i], block = listEntry % tileBlocks;
      const uint32_t lanes = testBlock(listEntry >> 16, block, job_.scissor.at(block), count);
      setStamp(count, listEntry);
      count += lanes != 0;
      fragments += std::popcount(lanes);
    }
    count_ = count;
    fragments_ += fragments;
    listed_ = 0;
  }

  // Fills in the masks of stamp `index`, and returns their union.
  HWY_INLINE uint32_t testBlock(uint32_t column, uint32_t block, uint32_t allowed, uint32_t index) {
    constexpr uint32_t parts = blockLanes / width;
    Ints steps[parts][Edges];
    REFRAST_UNROLL
    for (uint32_t part = 0; part < parts; ++part) {
      const Words lane = hn::Iota(du, part * width);
      const Ints x = pixelXs(lane) + ints(blockX(block)), y = pixelYs(lane) + ints(blockY(block));
      REFRAST_UNROLL
      for (int e = 0; e < Edges; ++e) {
        steps[part][e] = x * ints(edges_.a[e][column]) + y * ints(edges_.b[e][column]);
      }
    }
    uint32_t any = 0;
    for (uint32_t s = 0; s < samples(); ++s) {
      uint32_t outside = 0;
      REFRAST_UNROLL
      for (uint32_t part = 0; part < parts; ++part) {
        Ints signs = hn::Zero(di);
        REFRAST_UNROLL
        for (int e = 0; e < Edges; ++e) signs |= steps[part][e] + ints(edges_.c[s][e][column]);
        outside |= toBits(di, signs < hn::Zero(di)) << (part * width);
      }
      out_.covered[s][index] = static_cast<uint16_t>(allowed & ~outside);
      any |= allowed & ~outside;
    }
    return any;
  }

  // For one row of blocks, with a bit for each.
  struct RowTest {
    uint32_t touched = 0, whole = 0;
  };

  // `least` and `most` are each edge's extremes over the tile's first block.
  HWY_INLINE RowTest testRow(uint32_t column, int32_t y, const int32_t* least,
                             const int32_t* most) {
    RowTest row;
    for (uint32_t first = 0; first < blocksAcross; first += width) {
      const Ints x = hn::ShiftLeft<2>(hn::Iota(di, first));
      Ints worst = hn::Zero(di), best = hn::Zero(di);
      REFRAST_UNROLL
      for (int e = 0; e < Edges; ++e) {
        const Ints step = x * ints(edges_.a[e][column]) + ints(edges_.b[e][column] * y * 4);
        worst |= step + ints(least[e]);
        best |= step + ints(most[e]);
      }
      row.touched |= toBits(di, hn::Not(best < hn::Zero(di))) << first;
      row.whole |= toBits(di, hn::Not(worst < hn::Zero(di))) << first;
    }
    return row;
  }

  HWY_INLINE void coverLarge(uint32_t column) {
    int32_t least[Edges], most[Edges];
    for (int e = 0; e < Edges; ++e) {
      least[e] = most[e] = edges_.c[0][e][column];
      for (uint32_t s = 1; s < samples(); ++s) {
        least[e] = std::min(least[e], edges_.c[s][e][column]);
        most[e] = std::max(most[e], edges_.c[s][e][column]);
      }
      const int32_t a = edges_.a[e][column], b = edges_.b[e][column];
      least[e] += 3 * (std::min(a, 0) + std::min(b, 0));
      most[e] += 3 * (std::max(a, 0) + std::max(b, 0));
    }
    const uint32_t inBox = (~0u << edges_.firstX[column]) & (~0u >> (31 - edges_.lastX[column]));
    // Thin lines fill no block, and are worth packing.
    const bool sparse = Edges == 4 && job_.rules.shape != Shape::point && job_.rules.lineWidth < 4;
    for (int32_t y = edges_.firstY[column]; y <= edges_.lastY[column]; ++y) {
      const RowTest row = testRow(column, y, least, most);
      addWholeBlocks(column, y, row.whole & inBox);
      for (uint32_t rest = row.touched & ~row.whole & inBox; rest != 0; rest &= rest - 1) {
        list_[listed_++] = entry(column, std::countr_zero(rest), y, sparse);
      }
    }
  }

  // The whole blocks of a convex shape's row are next to each other. A row's worth is written, and
  // only they are kept.
  HWY_INLINE void addWholeBlocks(uint32_t column, uint32_t y, uint32_t blocks) {
    constexpr hn::CappedTag<uint16_t, blocksAcross> masks;
    const ScissorLanes& scissor = job_.scissor;
    const uint32_t first = std::countr_zero(blocks) % blocksAcross, count = std::popcount(blocks);
    const Words stamp = words(entry(column + job_.firstPrimitive, first, y, false));
    const uint32_t end = width == 1 ? count : blocksAcross;
    REFRAST_UNROLL
    for (uint32_t i = 0; i < end; i += width) {
      store(stamp + hn::Iota(du, i), reinterpret_cast<uint32_t*>(out_.stamps + count_ + i));
    }
    for (uint32_t i = 0; i < end; i += hn::MaxLanes(masks)) {
      const auto passed =
          hn::LoadU(masks, scissor.columns + first + i) & hn::Set(masks, scissor.rows[y]);
      for (uint32_t s = 0; s < samples(); ++s)
        hn::StoreU(passed, masks, out_.covered[s] + count_ + i);
    }
    count_ += count;
    const uint32_t columns = scissor.columnsBefore[first + count] - scissor.columnsBefore[first];
    fragments_ += columns * std::popcount(scissor.rows[y]) / blockSize;
  }

  HWY_INLINE uint32_t samples() const { return Multisampled ? samples_ : 1; }

  static_assert(blocksAcross == 32, "A row of blocks is one 32-bit mask");

  CoverageJob& job_;
  const EdgeFunctions& edges_;
  Stamps& out_;
  const uint32_t samples_;
  uint32_t count_ = 0, listed_ = 0, fragments_ = 0;
  uint32_t list_[Stamps::capacity];
};

template <int Edges>
HWY_INLINE void coverWithEdges(CoverageJob& job, Stamps& out) {
  if (job.rules.coverageSamples() > 1) return Rasterizer<Edges, true>(job, out).run();
  Rasterizer<Edges, false>(job, out).run();
}

void coverInLanes(CoverageJob& job, Stamps& out) {
  if (job.rules.edges() == 3) return coverWithEdges<3>(job, out);
  coverWithEdges<4>(job, out);
}

}  // namespace
}  // namespace refrast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refrast {

HWY_EXPORT(coverInLanes);

void ScissorLanes::set(const Rect& scissor) {
  // The lanes of a block's first n columns, and of its first n rows.
  constexpr uint16_t firstColumns[] = {0, 0x0505, 0x0F0F, 0x5F5F, 0xFFFF};
  constexpr uint16_t firstRows[] = {0, 0x0033, 0x00FF, 0x33FF, 0xFFFF};
  const auto between = [](const uint16_t* firstLanes, int32_t start, int32_t end, int32_t block) {
    const auto upTo = [&](int32_t at) { return firstLanes[std::clamp(at - 4 * block, 0, 4)]; };
    return static_cast<uint16_t>(upTo(end) & ~upTo(start));
  };
  for (int32_t i = 0; i < int32_t{blocksAcross}; ++i) {
    columns[i] = between(firstColumns, scissor.x0, scissor.x1, i);
    columnsBefore[i + 1] =
        static_cast<uint8_t>(std::max(std::min(4 * (i + 1), scissor.x1) - scissor.x0, 0));
  }
  for (int32_t i = 0; i < int32_t{blocksDown}; ++i) {
    rows[i] = between(firstRows, scissor.y0, scissor.y1, i);
  }
}

void coverPrimitives(CoverageJob& job, Stamps& out) {
  HWY_DYNAMIC_DISPATCH(coverInLanes)(job, out);
  const RasterRules& rules = job.rules;
  for (uint32_t s = rules.coverageSamples(); s < rules.samples; ++s) {
    std::copy_n(out.covered[0], out.count, out.covered[s]);
  }
  // Vulkan spec, fragops-samplemask.
  for (uint32_t s = 0; s < rules.samples; ++s) {
    if ((rules.sampleMask >> s & 1) == 0) std::fill_n(out.covered[s], out.count, 0);
  }
}

}  // namespace refrast
#endif
