#include "refrast/fragment/blend_kernel.h"

#include "refrast/fragment/blend.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refrast/fragment/blend_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "refrast/raster/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace refrast::HWY_NAMESPACE {
namespace {

using namespace simd;

// A vector as a number for blend.h. Those templates are not compiled for this target, so it is
// held as plain words, which every target passes alike.
struct Number {
  uint32_t row[width];

  Number() = default;
  explicit Number(float value) { store(floats(value), row); }

  static HWY_INLINE Number of(Floats value) {
    Number number;
    store(value, number.row);
    return number;
  }
  HWY_INLINE Floats get() const { return loadFloats(row); }
};

inline Number operator+(const Number& a, const Number& b) { return Number::of(a.get() + b.get()); }
inline Number operator-(const Number& a, const Number& b) { return Number::of(a.get() - b.get()); }
inline Number operator*(const Number& a, const Number& b) { return Number::of(a.get() * b.get()); }
// With a NaN, these give `b` on every target.
inline Number min(const Number& a, const Number& b) {
  return Number::of(hn::IfThenElse(a.get() < b.get(), a.get(), b.get()));
}
inline Number max(const Number& a, const Number& b) {
  return Number::of(hn::IfThenElse(a.get() > b.get(), a.get(), b.get()));
}

void blendInLanes(const ColorOutput& output, const ColorSources& sources, uint32_t first,
                  uint32_t count, const Channels& destination) {
  // Vulkan spec, framebuffer-blendoperations: only normalized attachments clamp.
  const bool clamps = output.format->isNormalized();
  const float lowest = output.format->kind() == NumericKind::snorm ? -1 : 0;
  const auto bounded = [=](Floats value) HWY_ATTR {
    return Number::of(clamps ? clamped(value, lowest, 1) : value);
  };
  BlendOperands<Number> in;
  for (int c = 0; c < 4; ++c) in.constant[c] = bounded(floats(output.blendConstants[c]));
  for (uint32_t i = 0; i < count; i += width) {
    for (int c = 0; c < 4; ++c) {
      in.source[c] = bounded(loadFloats(sources.source[c] + first + i));
      in.source1[c] = bounded(loadFloats(sources.source1[c] + first + i));
      in.destination[c] = Number::of(loadFloats(destination[c] + i));
    }
    REFRAST_UNROLL
    for (int c = 0; c < 4; ++c) {
      const BlendEquation equation = blendEquation(output.blend, c);
      const Number sourceFactor = bounded(blendFactor(equation.sourceFactor, in, c).get());
      const Number destinationFactor =
          bounded(blendFactor(equation.destinationFactor, in, c).get());
      const Floats result = applyBlendOp(equation.op, in.source[c], sourceFactor, in.destination[c],
                                         destinationFactor)
                                .get();
      store(hn::IfThenElse(hn::IsNaN(result), asFloats(words(ir::quietNan)), result),
            destination[c] + i);
    }
  }
}

}  // namespace
}  // namespace refrast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refrast {

HWY_EXPORT(blendInLanes);

void blendRows(const ColorOutput& output, const ColorSources& sources, uint32_t first,
               uint32_t count, const Channels& destination) {
  HWY_DYNAMIC_DISPATCH(blendInLanes)(output, sources, first, count, destination);
}

}  // namespace refrast
#endif
