// Vulkan spec, renderpass-resolve-operations.
#include "refrast/format/numeric.h"
#include "refrast/interval/arithmetic.h"
#include "refrast/interval/commands.h"
#include "refrast/interval/conversion.h"

namespace refrast {
namespace {

Interval widenBySrgbCodes(Interval linear, double codes) {
  const auto moved = [](double value, double by) {
    return srgbToLinear(std::clamp(linearToSrgb(std::clamp(value, 0.0, 1.0)) + by / 255, 0.0, 1.0));
  };
  return hull(linear, Interval(moved(linear.lo, -codes), moved(linear.hi, codes)));
}

// The mean of one component's stored values, with the error of the arithmetic.
Interval mean(const Component& component, std::span<const TexelSet> samples, size_t i,
              double steps) {
  Interval sum;
  double size = 0;
  for (const TexelSet& sample : samples) {
    const Interval value = readComponent(component, sample[i]).floats();
    sum = sum + value;
    size = std::max(size, value.magnitude());
  }
  const auto count = static_cast<double>(samples.size());
  switch (component.kind) {
    case NumericKind::unorm: return widen(sum / count, steps / component.mask());
    case NumericKind::snorm: return widen(sum / count, steps / (component.mask() >> 1));
    case NumericKind::srgb: return widenBySrgbCodes(sum / count, steps);
    default:
      return widen(sum / count,
                   2 * steps * size *
                       (component.bits < 32 ? bounds::halfRounding.value : bounds::decoding.value));
  }
}

// An sRGB image may be averaged without being decoded.
Interval meanOfCodes(const Component& component, std::span<const TexelSet> samples, size_t i,
                     double steps) {
  Interval sum;
  for (const TexelSet& sample : samples) {
    const CodeRange codes = allowedCodes(component, sample[i].floats());
    sum = sum + Interval(static_cast<double>(codes.lo), static_cast<double>(codes.hi));
  }
  const Interval codes = widen(sum / static_cast<double>(samples.size()), steps);
  return codeValues(component, allowedCodes({component.bits, 0, NumericKind::uint}, codes));
}

ValueSet average(const Component& component, std::span<const TexelSet> samples, size_t i,
                 double steps) {
  for (const TexelSet& sample : samples) {
    if (const Cause* cause = sample[i].floatCause()) return ValueSet::anything(*cause);
    if (!sample[i].floats().isFinite()) return ValueSet::anything(causes::notFinite);
  }
  Interval result = mean(component, samples, i, steps);
  if (component.kind == NumericKind::srgb)
    result = hull(result, meanOfCodes(component, samples, i, steps));
  return storeComponent(component, ValueSet::between(result));
}

ValueSet extreme(const FormatInfo& format, bool greatest, std::span<const TexelSet> samples,
                 size_t i) {
  const ir::Op op = format.isInteger() ? (greatest ? ir::Op::uMax : ir::Op::uMin)
                                       : (greatest ? ir::Op::fMax : ir::Op::fMin);
  ValueSet result = samples[0][i];
  for (const TexelSet& sample : samples) result = evaluateSet(op, 0, result, sample[i]);
  return result;
}

}  // namespace

TexelSet resolveSamples(const FormatInfo& format, VkResolveModeFlagBits mode,
                        std::span<const TexelSet> samples, Assumptions assumptions) {
  TexelSet result = samples[0];
  for (size_t i = 0; i < format.componentCount && mode != VK_RESOLVE_MODE_SAMPLE_ZERO_BIT; ++i) {
    result[i] =
        mode == VK_RESOLVE_MODE_AVERAGE_BIT
            ? average(format.components[i], samples, i, bounds::averageResolve.under(assumptions))
            : extreme(format, mode == VK_RESOLVE_MODE_MAX_BIT, samples, i);
  }
  return result;
}

}  // namespace refrast
