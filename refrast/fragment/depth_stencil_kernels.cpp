// UNORM depths are compared as their codes, which floats hold exactly.
#include "refrast/fragment/depth_stencil.h"
#include "refrast/raster/sample_locations.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refrast/fragment/depth_stencil_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "refrast/raster/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace refrast::HWY_NAMESPACE {
namespace {

using namespace simd;

constexpr hn::Rebind<uint16_t, decltype(du)> d16;

// applyCompareOp, for vectors.
template <class D>
HWY_INLINE hn::Mask<D> compare(D d, VkCompareOp op, hn::Vec<D> reference, hn::Vec<D> test) {
  switch (op) {
    case VK_COMPARE_OP_NEVER: return hn::FirstN(d, 0);
    case VK_COMPARE_OP_LESS: return reference < test;
    case VK_COMPARE_OP_EQUAL: return reference == test;
    case VK_COMPARE_OP_LESS_OR_EQUAL: return hn::Or(reference < test, reference == test);
    case VK_COMPARE_OP_GREATER: return reference > test;
    case VK_COMPARE_OP_NOT_EQUAL: return hn::Not(reference == test);
    case VK_COMPARE_OP_GREATER_OR_EQUAL: return hn::Or(reference > test, reference == test);
    default: return hn::FirstN(d, hn::MaxLanes(d));
  }
}

// floatToUnorm, for values from 0 to 1.
HWY_INLINE Floats toCode(Floats z, uint32_t bits) {
  if (bits == 16) return hn::Round(z * floats(65535));
  // z * (2^24 - 1) is `scaled` - z. Rounding that in one step would round twice.
  const Floats scaled = z * floats(0x1p24f), rounded = hn::Round(scaled);
  return rounded - hn::IfThenElseZero(scaled - rounded + floats(0.5f) < z, floats(1));
}

HWY_INLINE Floats loadDepth(const uint8_t* plane, uint32_t pixel, uint32_t bits) {
  if (bits == 16) {
    return toFloats(
        hn::PromoteTo(di, hn::Load(d16, reinterpret_cast<const uint16_t*>(plane) + pixel)));
  }
  const Words stored = load(reinterpret_cast<const uint32_t*>(plane) + pixel);
  return bits == 0 ? asFloats(stored) : toFloats(stored & words(0xFFFFFF));
}

HWY_INLINE void storeDepth(Floats depth, uint8_t* plane, uint32_t pixel, uint32_t bits) {
  if (bits == 0) return store(depth, reinterpret_cast<uint32_t*>(plane) + pixel);
  const Ints code = hn::ConvertTo(di, depth);
  if (bits == 24) return store(code, reinterpret_cast<uint32_t*>(plane) + pixel);
  hn::Store(hn::DemoteTo(d16, code), d16, reinterpret_cast<uint16_t*>(plane) + pixel);
}

// The stencil functions take `Lanes` of consecutive blocks, with a bit for each.
template <uint32_t Lanes>
HWY_INLINE uint64_t testStencil(const StencilFace& face, const uint8_t* stored) {
  constexpr hn::CappedTag<uint8_t, Lanes> d8;
  if (face.compareOp == VK_COMPARE_OP_ALWAYS) return ~uint64_t{0};
  uint64_t bits = 0;
  for (uint32_t i = 0; i < Lanes; i += hn::MaxLanes(d8)) {
    const auto masked = hn::LoadU(d8, stored + i) & hn::Set(d8, face.compareMask);
    const auto passed = compare(d8, face.compareOp, hn::Set(d8, face.maskedReference), masked);
    bits |= uint64_t{toBits(d8, passed)} << i;
  }
  return bits;
}

template <uint32_t Lanes>
HWY_INLINE void updateStencil(const StencilFace& face, StencilFace::Outcome outcome, uint64_t bits,
                              uint8_t* samples) {
  constexpr hn::CappedTag<uint8_t, Lanes> d8;
  if (!face.changes[outcome]) return;
  const StencilUpdate& update = face.updates[outcome];
  const auto row = [](const StencilUpdate::Row& bytes)
                       HWY_ATTR { return hn::LoadDup128(decltype(d8)(), bytes.data()); };
  REFRAST_UNROLL
  for (uint32_t i = 0; i < Lanes; i += hn::MaxLanes(d8)) {
    const auto stored = hn::LoadU(d8, samples + i);
    auto value = ((stored & row(update.keep)) ^ row(update.flip)) + row(update.add);
    value = hn::SaturatedSub(hn::SaturatedAdd(value, row(update.raise)), row(update.lower));
    const auto written = hn::IfThenElseZero(toMask(d8, bits >> i), hn::Set(d8, face.writeMask));
    hn::StoreU(stored ^ ((stored ^ value) & written), d8, samples + i);
  }
}

// The stencil test where there is no depth test.
template <uint32_t Lanes>
HWY_INLINE uint64_t runStencil(const StencilFace& face, uint64_t covered, uint8_t* samples) {
  const uint64_t passed = covered & testStencil<Lanes>(face, samples);
  updateStencil<Lanes>(face, StencilFace::stencilFails, covered & ~passed, samples);
  updateStencil<Lanes>(face, StencilFace::passes, passed, samples);
  return passed;
}

// Whether four stamps are of one primitive and of consecutive blocks.
HWY_INLINE bool areFourInARow(const Stamp* stamps) {
  uint64_t pairs[2];
  std::memcpy(pairs, stamps, sizeof pairs);
  constexpr uint64_t both = uint64_t{1} << 32 | 1;
  const uint64_t firstPair = (pairs[0] & UINT32_MAX) * both + (both - 1);
  return pairs[0] == firstPair && pairs[1] == firstPair + 2 * both &&
         stamps[0].block < tileBlocks - 3;
}

// Which tests there are to run. Only `any` looks at the state to find out.
enum class Kernel { none, depth, stencil, any };

// Tests one sample of every stamp. With Kernel::depth, `Op` may fix the depth comparison.
template <Kernel Kind, VkCompareOp Op = VK_COMPARE_OP_MAX_ENUM>
class SampleTests {
 public:
  SampleTests(const TestJob& job, uint32_t sample, SampleLocation location)
      : job_(job),
        tests_(job.tests),
        plane_(sample * tilePixels),
        sampleX_(location.x / 16.0f),
        sampleY_(location.y / 16.0f),
        bits_(fixedOp ? 0 : job.tests.unormBits),
        op_(fixedOp ? Op : job.tests.depthCompareOp),
        writesDepth_(job.tests.writesDepth) {}

  HWY_INLINE void run(const Stamp* stamps, uint32_t count, const uint16_t* covered,
                      uint16_t* live) const {
    const Visibility visibility = job_.visibility;
    if (Kind == Kernel::none && !visibility.ids) {
      std::copy_n(covered, count, live);
      return;
    }
    for (uint32_t i = 0; i < count; ++i) {
      const Stamp stamp = stamps[i];
      const uint32_t pixel = plane_ + stamp.block * blockLanes;
      if (Kind == Kernel::stencil && !visibility.ids && i + 4 <= count &&
          areFourInARow(stamps + i)) {
        uint64_t bits;
        std::memcpy(&bits, covered + i, sizeof bits);
        bits = runStencil<4 * blockLanes>(faceOf(stamp), bits, job_.stencil + pixel);
        std::memcpy(live + i, &bits, sizeof bits);
        i += 3;
        continue;
      }
      const uint32_t passed = test(stamp, i, pixel, covered[i]);
      live[i] = static_cast<uint16_t>(passed);
      if (!visibility.ids) continue;
      visibility.touchedBlocks[stamp.block] = 1;
      REFRAST_UNROLL
      for (uint32_t lane = 0; lane < blockLanes; lane += width) {
        storeLanes(words(visibility.firstId + stamp.primitive), passed >> lane,
                   visibility.ids + pixel + lane);
      }
    }
  }

 private:
  static constexpr bool fixedOp = Op != VK_COMPARE_OP_MAX_ENUM;

  HWY_INLINE uint32_t test(Stamp stamp, uint32_t index, uint32_t pixel, uint32_t covered) const {
    if constexpr (Kind == Kernel::none) return covered;
    if constexpr (Kind == Kernel::depth) return testDepth(stamp, index, pixel, covered);
    constexpr bool any = Kind == Kernel::any;
    if (any && tests_.testsBounds) covered &= testBounds(pixel);
    const bool testsDepth = any && tests_.testsDepth;
    if (any && !tests_.testsStencil) {
      return testsDepth ? testDepth(stamp, index, pixel, covered) : covered;
    }
    const StencilFace& face = faceOf(stamp);
    uint8_t* block = job_.stencil + pixel;
    if (!testsDepth) return runStencil<blockLanes>(face, covered, block);
    const uint32_t stencilPassed = covered & testStencil<blockLanes>(face, block);
    const uint32_t passed = testDepth(stamp, index, pixel, stencilPassed);
    updateStencil<blockLanes>(face, StencilFace::stencilFails, covered & ~stencilPassed, block);
    updateStencil<blockLanes>(face, StencilFace::depthFails, stencilPassed & ~passed, block);
    updateStencil<blockLanes>(face, StencilFace::passes, passed, block);
    return passed;
  }

  HWY_INLINE const StencilFace& faceOf(Stamp stamp) const {
    return tests_.faces[job_.interpolants[stamp.primitive].backFacing()];
  }

  HWY_INLINE uint32_t testBounds(uint32_t pixel) const {
    return blockBits(df, [&](uint32_t i) HWY_ATTR {
      const Floats stored = loadDepth(job_.depth, pixel + i, bits_);
      return hn::And(stored >= floats(tests_.minBound), stored <= floats(tests_.maxBound));
    });
  }

  HWY_INLINE Floats fragmentDepth(Stamp stamp, uint32_t index, uint32_t lane) const {
    if (!fixedOp && job_.replacedDepths) {
      return withoutNan(loadFloats(job_.replacedDepths + index * blockLanes + lane));
    }
    const Interpolant& planes = job_.interpolants[stamp.primitive];
    const auto& corner = blockCorners[stamp.block];
    const Floats x = laneXs(lane) + floats(sampleX_) + floats(corner[0]) - floats(planes.x0);
    const Floats y = laneYs(lane) + floats(sampleY_) + floats(corner[1]) - floats(planes.y0);
    return floats(planes.z0) + (x * floats(planes.zx) + y * floats(planes.zy));
  }

  HWY_INLINE uint32_t testDepth(Stamp stamp, uint32_t index, uint32_t pixel,
                                uint32_t covered) const {
    uint32_t bits = 0;
    REFRAST_UNROLL
    for (uint32_t i = 0; i < blockLanes; i += width) {
      Floats z =
          clamp(fragmentDepth(stamp, index, i), floats(job_.minDepth), floats(job_.maxDepth));
      if (bits_ != 0) z = toCode(z, bits_);
      const Floats stored = loadDepth(job_.depth, pixel + i, bits_);
      const auto passed = hn::And(toMask(df, covered >> i), compare(df, op_, z, stored));
      if (writesDepth_) storeDepth(hn::IfThenElse(passed, z, stored), job_.depth, pixel + i, bits_);
      bits |= toBits(df, passed) << i;
    }
    return bits;
  }

  const TestJob job_;  // A copy, which the stores to the planes cannot alias.
  const DepthStencilTests& tests_;
  const uint32_t plane_;
  const float sampleX_, sampleY_;
  const uint32_t bits_;
  const VkCompareOp op_;
  const bool writesDepth_;
};

template <Kernel Kind, VkCompareOp Op = VK_COMPARE_OP_MAX_ENUM>
HWY_NOINLINE void testSamples(const TestJob& job, Stamps& stamps) {
  const std::span<const SampleLocation> locations = standardSampleLocations(job.samples);
  for (uint32_t s = 0; s < job.samples; ++s) {
    SampleTests<Kind, Op>(job, s, locations[s])
        .run(stamps.stamps, stamps.count, stamps.covered[s], stamps.live[s]);
  }
}

void testInLanes(const TestJob& job, Stamps& stamps) {
  const DepthStencilTests& tests = job.tests;
  if (!tests.readsDepth()) {
    return tests.testsStencil ? testSamples<Kernel::stencil>(job, stamps)
                              : testSamples<Kernel::none>(job, stamps);
  }
  if (tests.testsStencil || tests.testsBounds) return testSamples<Kernel::any>(job, stamps);
  const bool plainFloat = tests.unormBits == 0 && !job.replacedDepths;
  switch (plainFloat ? tests.depthCompareOp : VK_COMPARE_OP_MAX_ENUM) {
    case VK_COMPARE_OP_LESS: return testSamples<Kernel::depth, VK_COMPARE_OP_LESS>(job, stamps);
    case VK_COMPARE_OP_LESS_OR_EQUAL:
      return testSamples<Kernel::depth, VK_COMPARE_OP_LESS_OR_EQUAL>(job, stamps);
    case VK_COMPARE_OP_GREATER:
      return testSamples<Kernel::depth, VK_COMPARE_OP_GREATER>(job, stamps);
    default: return testSamples<Kernel::depth>(job, stamps);
  }
}

}  // namespace
}  // namespace refrast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refrast {

HWY_EXPORT(testInLanes);

void testStamps(const TestJob& job, Stamps& stamps) {
  HWY_DYNAMIC_DISPATCH(testInLanes)(job, stamps);
}

}  // namespace refrast
#endif
