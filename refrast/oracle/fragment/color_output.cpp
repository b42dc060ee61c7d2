#include "refrast/oracle/fragment/color_output.h"

#include <utility>

#include "refrast/format/numeric.h"
#include "refrast/fragment/blend.h"
#include "refrast/fragment/logic_op.h"
#include "refrast/oracle/base/bounds.h"

namespace refrast::oracle {
namespace {

// Every float format of under 32 bits holds this.
constexpr double largestNarrow = 64512;

// Follows which operands a blend factor reads.
struct Taint {
  const Cause* cause = nullptr;

  Taint() = default;
  explicit Taint(float) {}
  explicit Taint(const Cause* of) : cause(of) {}
};
Taint operator-(Taint a, Taint b) { return a.cause ? a : b; }
Taint min(Taint a, Taint b) { return a - b; }

// Rounds outward to multiples of 1 / steps, for values in [-1, 1]. A value that is a multiple but
// for the rounding of doubles stays where it is.
struct FixedPoint {
  double steps, step = 1 / steps;

  Interval operator()(Interval value) const {
    const auto below = [&](double x) {
      return static_cast<double>(static_cast<int64_t>((x + 1) * steps + 1e-9)) - steps;
    };
    const Interval codes = {below(value.lo), -below(-value.hi)};
    // Nothing is 0 but 0 itself.
    return {(codes.lo == 0 && value.lo < 0 ? -1 : codes.lo) / steps,
            (codes.hi == 0 && value.hi > 0 ? 1 : codes.hi) / steps};
  }
  double finerError(double /*size*/) const { return bounds::finerBlending.value * step; }
};

struct SrgbPoint {
  [[gnu::always_inline]] Interval operator()(Interval value) const {
    return {table.value(table.atOrBelow(value.lo)), table.value(table.atOrAbove(value.hi))};
  }
  static double finerError(double size) { return size * bounds::finerBlending.value / 255; }

  const SrgbCodes& table = SrgbCodes::get();
};

struct FloatingPoint {
  explicit FloatingPoint(const Component& component) {
    const int mantissa = component.bits - (component.kind == NumericKind::sfloat ? 6 : 5);
    relative = component.bits == 32 ? bounds::arithmetic.value : 1.0 / (1 << mantissa);
    least = component.bits == 32 ? 0x1p-126 : 0x1p-14 * relative;
    leastNormal = component.bits == 32 ? 0x1p-126 : 0x1p-14;
    isSigned = component.kind == NumericKind::sfloat;
  }

  Interval operator()(Interval value) const {
    if (value == Interval(0) || value == Interval(1)) return value;
    const Interval rounded = widen(widenRelative(value, relative), least);
    const bool mayVanish = abs(value).lo < leastNormal || (!isSigned && value.lo < 0);
    return mayVanish ? hull(rounded, 0) : rounded;
  }
  static double finerError(double /*size*/) { return 0; }  // The rounding above allows for it.

  double relative, least, leastNormal;
  bool isSigned;
};

// A number that rounds after each product, for applyBlendOp.
template <class Round>
struct Rounded {
  Interval value;
  const Round& round;

  friend Rounded operator*(Rounded a, Rounded b) { return {a.round(a.value * b.value), a.round}; }
  friend Rounded operator+(Rounded a, Rounded b) { return {a.value + b.value, a.round}; }
  friend Rounded operator-(Rounded a, Rounded b) { return {a.value - b.value, a.round}; }
  friend Rounded min(Rounded a, Rounded b) { return {refrast::min(a.value, b.value), a.round}; }
  friend Rounded max(Rounded a, Rounded b) { return {refrast::max(a.value, b.value), a.round}; }
};

inline Interval clampFor(const FormatInfo& format, Interval value) {
  if (!format.isNormalized()) return value;
  return clamp(value, format.kind() == NumericKind::snorm ? -1 : 0, 1);
}

// A source or a constant as it reaches the blend. On its way to a normalized format of up to 10
// bits it may pass through a 16-bit float.
inline Interval asOperand(const FormatInfo& format, Interval value) {
  if (!format.isNormalized()) return value;
  const double error = format.components[0].bits <= 10 ? refrast::bounds::halfRounding.value
                                                       : bounds::arithmetic.value;
  const Interval clamped = clampFor(format, value), wider = widenRelative(clamped, error);
  return clampFor(format, {clamped.lo == 1 ? 1 : wider.lo, clamped.hi == -1 ? -1 : wider.hi});
}

// Whether the blend has nothing to round: each term is 0, but for one that is multiplied by 1.
// `isOnly(x, n)` says whether x can be nothing but n.
template <class T, class IsOnly>
bool passesThrough(VkBlendOp op, const T& source, const T& sourceFactor, const T& destination,
                   const T& destinationFactor, IsOnly isOnly) {
  if (op == VK_BLEND_OP_MIN || op == VK_BLEND_OP_MAX) return true;
  const bool noSource = isOnly(source, 0) || isOnly(sourceFactor, 0);
  const bool noDestination = isOnly(destination, 0) || isOnly(destinationFactor, 0);
  return (noSource && (noDestination || isOnly(destinationFactor, 1))) ||
         (noDestination && isOnly(sourceFactor, 1));
}

// An operand once it may have been converted to a component's precision.
Interval converted(const Component& component, Interval value) {
  return hull(value, codeValues(component, allowedCodes(component, value)));
}

// The same, for what a factor is formed from. 1 - x is as coarse as x, which for a float or sRGB
// value near 1 is far coarser than rounding the factor would make it.
Interval factorOperand(const ColorOutput& output, uint32_t c, Interval value) {
  const FormatInfo& format = *output.format;
  const Component& component = format.components[std::min<uint32_t>(c, format.componentCount - 1)];
  if (format.isSrgb()) {
    // The blend itself may be done in 16-bit floats.
    const Interval half = converted({16, 0, NumericKind::sfloat}, value);
    return hull(half, converted(c == 3 ? Component{8, 0, NumericKind::unorm} : component, value));
  }
  const bool matters = format.isFloat() || output.assumptions == Assumptions::lifted;
  const Interval rounded = matters ? converted(component, value) : value;
  return rounded.isFinite() ? rounded : value;
}

class Blend {
 public:
  Blend(const ColorOutput& output, const SourceColor& source, const TexelCodes& destination)
      : output_(output), format_(*output.format) {
    for (uint32_t c = 0; c < 4; ++c) {
      read(source.first[c], values_.source[c], taints_.source[c]);
      if (output.readsSecondSource) read(source.second[c], values_.source1[c], taints_.source1[c]);
      values_.constant[c] = output.constant[c];
      if (c >= format_.componentCount) {
        values_.destination[c] = c == 3 ? 1 : 0;
      } else if (destination[c].cause) {
        taint(taints_.destination[c], destination[c].cause);
      } else {
        const Component& component = format_.components[c];
        const CodeRange codes = destination[c].range;
        if (component.kind == NumericKind::srgb) {
          values_.destination[c] = {SrgbCodes::get().value(codes.lo),
                                    SrgbCodes::get().value(codes.hi)};
        } else {
          keep(heldInPass(component, codeValues(component, codes)), values_.destination[c],
               taints_.destination[c]);
        }
      }
    }
    factorOperands_ = values_;
    if (!output.invertsOperand && output.assumptions == Assumptions::made) return;
    const std::array operands = {&factorOperands_.source, &factorOperands_.source1,
                                 &factorOperands_.destination, &factorOperands_.constant};
    for (uint32_t rest = output.factorsRead; rest != 0; rest &= rest - 1) {
      const uint32_t bit = std::countr_zero(rest), c = bit % 4;
      Interval& value = (*operands[bit / 4])[c];
      if (value != Interval(0) && value != Interval(1)) value = factorOperand(output, c, value);
    }
  }

  Codes result(int c, BlendFactors* factors) const {
    const BlendEquation equation = blendEquation(output_.blend, c);
    const Interval source =
        clampFor(format_, blendFactor(equation.sourceFactor, factorOperands_, c));
    const Interval destination =
        clampFor(format_, blendFactor(equation.destinationFactor, factorOperands_, c));
    if (factors) {
      factors->source[c] = source;
      factors->destination[c] = destination;
    }
    if (const Cause* cause = tainted_ ? causeOf(equation, c, source, destination) : nullptr) {
      return anyCode(*cause);
    }
    const Component& component = format_.components[c];
    const auto apply = [&]<class Round>(const Round& round) __attribute__((flatten)) {
      using Number = Rounded<Round>;
      const Interval s = round(values_.source[c]), sFactor = round(source),
                     d = values_.destination[c], dFactor = round(destination);
      const Interval coarse = applyBlendOp(equation.op, Number{s, round}, Number{sFactor, round},
                                           Number{d, round}, Number{dFactor, round})
                                  .value;
      const auto isOnly = [](Interval x, double number) { return x == Interval(number); };
      if (passesThrough(equation.op, s, sFactor, d, dFactor, isOnly)) return coarse;
      // A finer precision rounds elsewhere than to the format's own values.
      const double size = (s * sFactor).magnitude() + (d * dFactor).magnitude();
      return hull(coarse,
                  widen(applyBlendOp(equation.op, s, sFactor, d, dFactor), round.finerError(size)));
    };
    Interval value;
    switch (component.kind) {
      case NumericKind::unorm: value = apply(FixedPoint{1.0 * component.mask()}); break;
      case NumericKind::snorm: value = apply(FixedPoint{1.0 * (component.mask() >> 1)}); break;
      case NumericKind::srgb: value = apply(SrgbPoint{}); break;
      default: value = widenRelative(apply(FloatingPoint(component)), bounds::arithmetic.value);
    }
    const CodeRange codes = component.kind == NumericKind::srgb
                                ? SrgbCodes::get().around(value)
                                : allowedCodes(component, heldInPass(component, value));
    if (output_.assumptions == Assumptions::made) return {codes};
    constexpr int64_t furtherCodes = 4;
    const CodeRange all = allowedCodes(component, Interval::whole());
    return {{std::max(codes.lo - furtherCodes, all.lo), std::min(codes.hi + furtherCodes, all.hi)}};
  }

 private:
  void taint(Taint& operand, const Cause* cause) {
    operand.cause = cause;
    tainted_ = true;
  }

  void keep(Interval range, Interval& value, Taint& operand) {
    if (range.isFinite()) {
      value = range;
    } else {
      taint(operand, &causes::notFinite);
    }
  }

  void read(const ValueSet& output, Interval& value, Taint& operand) {
    if (const Cause* cause = output.isOrdinary() ? nullptr : output.floatCause()) {
      taint(operand, cause);
    } else if (format_.isFloat() && format_.components[0].bits < 32 &&
               output.floats().magnitude() > largestNarrow) {
      taint(operand, &causes::notFinite);  // At the destination's precision it may be infinite.
    } else {
      keep(asOperand(format_, output.floats()), value, operand);
    }
  }

  // An unknown operand does no harm where its factor is 0, unless it may be NaN.
  const Cause* causeOf(const BlendEquation& equation, int c, Interval source,
                       Interval destination) const {
    if (equation.op == VK_BLEND_OP_MIN || equation.op == VK_BLEND_OP_MAX) {
      return (taints_.source[c] - taints_.destination[c]).cause;
    }
    const auto term = [&](Taint operand, VkBlendFactor factor, Interval value) {
      const Taint ofFactor = blendFactor(factor, taints_, c);
      const bool vanishes = factor == VK_BLEND_FACTOR_ZERO ||
                            (format_.isNormalized() && !ofFactor.cause && value == Interval(0));
      return vanishes ? Taint() : operand - ofFactor;
    };
    return (term(taints_.source[c], equation.sourceFactor, source) -
            term(taints_.destination[c], equation.destinationFactor, destination))
        .cause;
  }

  const ColorOutput& output_;
  const FormatInfo& format_;
  BlendOperands<Interval> values_, factorOperands_;
  BlendOperands<Taint> taints_;
  bool tainted_ = false;
};

// The same blend in whole codes, for the most common formats. Products round outward.
struct Unorm8 {
  int32_t lo = 0, hi = 0;

  Unorm8() = default;
  Unorm8(int64_t low, int64_t high)
      : lo(static_cast<int32_t>(low)), hi(static_cast<int32_t>(high)) {}
  explicit Unorm8(float zeroOrOne) : lo(zeroOrOne > 0 ? 255 : 0), hi(lo) {}
  explicit Unorm8(Interval value)
      : lo(static_cast<int32_t>(std::clamp(value.lo, 0.0, 1.0) * 255)),
        hi(std::max(255 - static_cast<int32_t>(255 - std::clamp(value.hi, 0.0, 1.0) * 255),
                    value.hi > 0 ? 1 : 0)) {}
};
Unorm8 operator+(Unorm8 a, Unorm8 b) { return {a.lo + b.lo, a.hi + b.hi}; }
Unorm8 operator-(Unorm8 a, Unorm8 b) { return {a.lo - b.hi, a.hi - b.lo}; }
Unorm8 operator*(Unorm8 a, Unorm8 b) { return {a.lo * b.lo / 255, (a.hi * b.hi + 254) / 255}; }
Unorm8 min(Unorm8 a, Unorm8 b) { return {std::min(a.lo, b.lo), std::min(a.hi, b.hi)}; }
Unorm8 max(Unorm8 a, Unorm8 b) { return {std::max(a.lo, b.lo), std::max(a.hi, b.hi)}; }

// What a blend may give where both of its factors come from one alpha, which the ranges of the
// factors forget. That alpha lies within two codes above some k, and the result is linear in k.
// Each product may round by a code.
Unorm8 mixByAlpha(Unorm8 over, Unorm8 under, Unorm8 alpha) {
  const auto at = [&](int32_t k) {
    return Unorm8((over.lo * k + under.lo * (253 - k)) / 255 - 2,
                  (over.hi * (k + 2) + under.hi * (255 - k)) / 255 + 2);
  };
  const Unorm8 first = at(alpha.lo), last = at(alpha.hi - 1);
  return {std::min(first.lo, last.lo), std::max(first.hi, last.hi)};
}

// False, with `color` unchanged, when an operand is not an ordinary range.
bool blendUnorm8(const ColorOutput& output, const SourceColor& source, TexelCodes& color) {
  BlendOperands<Unorm8> in;
  for (int c = 0; c < 4; ++c) {
    if (!source.first[c].isOrdinary() || color[c].cause) return false;
    // As asOperand, but faster.
    constexpr double half = refrast::bounds::halfRounding.value;
    const Interval value = source.first[c].floats();
    in.source[c] =
        Unorm8(Interval(value.lo >= 1 ? 1 : value.lo * (1 - half), value.hi * (1 + half)));
    in.destination[c] = {color[c].range.lo, color[c].range.hi};
    if (output.readsConstant) in.constant[c] = Unorm8(output.constant[c]);
  }
#pragma GCC unroll 4
  for (int c = 0; c < 4; ++c) {
    if ((output.writeMask >> c & 1) == 0) continue;
    const BlendEquation equation = blendEquation(output.blend, c);
    const Unorm8 &s = in.source[c], sFactor = blendFactor(equation.sourceFactor, in, c),
                 &d = in.destination[c], dFactor = blendFactor(equation.destinationFactor, in, c);
    Unorm8 result = applyBlendOp(equation.op, s, sFactor, d, dFactor);
    const auto isOnly = [](Unorm8 x, int32_t number) {
      return x.lo == 255 * number && x.hi == x.lo;
    };
    if (!passesThrough(equation.op, s, sFactor, d, dFactor, isOnly)) {
      constexpr auto error = static_cast<int32_t>(255 * bounds::finerBlending.value) + 1;
      const Unorm8 a(s.lo * sFactor.lo, s.hi * sFactor.hi), b(d.lo * dFactor.lo, d.hi * dFactor.hi);
      const Unorm8 fine = equation.op == VK_BLEND_OP_ADD        ? a + b
                          : equation.op == VK_BLEND_OP_SUBTRACT ? a - b
                                                                : b - a;
      result = {std::min(result.lo, (fine.lo - error) / 255),
                std::max(result.hi, (fine.hi + error + 254) / 255)};
    }
    const bool isAlpha = c == 3 && equation.sourceFactor == VK_BLEND_FACTOR_ONE;
    if (in.source[3].hi - in.source[3].lo > 2 && equation.op == VK_BLEND_OP_ADD &&
        equation.destinationFactor == VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA &&
        (isAlpha || equation.sourceFactor == VK_BLEND_FACTOR_SRC_ALPHA)) {
      const Unorm8 mixed = mixByAlpha(isAlpha ? Unorm8(1.0f) : s, d, in.source[3]);
      result = {std::max(result.lo, mixed.lo), std::min(result.hi, mixed.hi)};
    }
    color[c].range = {std::clamp(result.lo, 0, 255), std::clamp(result.hi, 0, 255)};
  }
  return true;
}

// Vulkan spec, framebuffer-logicop.
Codes combineBits(VkLogicOp op, const Component& component, Codes source, Codes destination) {
  constexpr int64_t maxPairs = 1 << 12;
  const auto reads = [op](uint32_t s, uint32_t d) {
    return applyLogicOp(op, s, d) != applyLogicOp(op, 0, 0) ||
           applyLogicOp(op, ~0u, ~0u) != applyLogicOp(op, ~s, ~d);
  };
  if (op == VK_LOGIC_OP_COPY) return source;
  if (op == VK_LOGIC_OP_NO_OP) return destination;
  if (!reads(~0u, 0)) source = {};
  if (!reads(0, ~0u)) destination = {};
  if (source.cause || destination.cause) return source.cause ? source : destination;

  const auto [sourceLo, sourceHi] = source.range;
  const auto [destinationLo, destinationHi] = destination.range;
  if (sourceHi - sourceLo >= maxPairs ||
      (sourceHi - sourceLo + 1) * (destinationHi - destinationLo + 1) > maxPairs) {
    return anyCode(causes::uncertainBits);
  }
  CodeRange result{INT64_MAX, INT64_MIN};
  for (int64_t s = sourceLo; s <= sourceHi; ++s) {
    for (int64_t d = destinationLo; d <= destinationHi; ++d) {
      const uint32_t code = applyLogicOp(op, codeAtOrder(component, s), codeAtOrder(component, d));
      const int64_t order = orderOfCode(component, code & component.mask());
      result = {std::min(result.lo, order), std::max(result.hi, order)};
    }
  }
  return {result};
}

bool hasFactor(const VkPipelineColorBlendAttachmentState& blend, VkBlendFactor first,
               VkBlendFactor last) {
  const auto factors = {blend.srcColorBlendFactor, blend.dstColorBlendFactor,
                        blend.srcAlphaBlendFactor, blend.dstAlphaBlendFactor};
  return std::any_of(factors.begin(), factors.end(),
                     [&](VkBlendFactor each) { return each >= first && each <= last; });
}

bool invertsOperand(const VkPipelineColorBlendAttachmentState& blend) {
  const auto factors = {
      VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR,      VK_BLEND_FACTOR_ONE_MINUS_DST_COLOR,
      VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,      VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA,
      VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_COLOR, VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA,
      VK_BLEND_FACTOR_SRC_ALPHA_SATURATE,       VK_BLEND_FACTOR_ONE_MINUS_SRC1_COLOR,
      VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA};
  return std::ranges::any_of(factors,
                             [&](VkBlendFactor each) { return hasFactor(blend, each, each); });
}

// A bit for each operand that a blend factor is formed from.
struct Operands {
  uint32_t bits = 0;

  Operands() = default;
  explicit Operands(float) {}
};
Operands operator-(Operands a, Operands b) {
  a.bits |= b.bits;
  return a;
}
Operands min(Operands a, Operands b) { return a - b; }

uint32_t factorsRead(const VkPipelineColorBlendAttachmentState& blend) {
  BlendOperands<Operands> each;
  uint32_t bit = 1, read = 0;
  for (auto* operand : {&each.source, &each.source1, &each.destination, &each.constant}) {
    for (Operands& component : *operand) component.bits = std::exchange(bit, bit << 1);
  }
  for (int c = 0; c < 4; ++c) {
    const BlendEquation equation = blendEquation(blend, c);
    read |= blendFactor(equation.sourceFactor, each, c).bits |
            blendFactor(equation.destinationFactor, each, c).bits;
  }
  return read;
}

// Vulkan spec, renderpass-precision.
bool mayKeepMoreBits(const FormatInfo& format) {
  const uint32_t bits = format.components[0].bits;
  return bits != 8 && bits != 16 && bits != 32;
}

// Vulkan spec, interfaces-fragmentoutput.
bool hasType(const ir::Slot& output, const FormatInfo& format) {
  if (!format.isInteger()) return output.type == ScalarType::floating;
  return output.type ==
         (format.kind() == NumericKind::sint ? ScalarType::signedInt : ScalarType::unsignedInt);
}

}  // namespace

ColorOutput colorOutput(const Draw& draw, uint32_t location, const FormatInfo& format) {
  const GraphicsState& state = *draw.state;
  const Linkage& linkage = *draw.linkage;
  const Latitude& latitude = *draw.latitude;
  ColorOutput output{.location = location, .format = &format};
  if (location >= state.blendAttachments.size()) return output;
  output.blend = state.blendAttachments[location];
  output.readsSecondSource =
      hasFactor(output.blend, VK_BLEND_FACTOR_SRC1_COLOR, VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA);
  output.readsConstant = hasFactor(output.blend, VK_BLEND_FACTOR_CONSTANT_COLOR,
                                   VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA);
  output.isUnorm8 = format.kind() == NumericKind::unorm && format.componentCount == 4 &&
                    format.components[0].bits == 8 && !latitude.isLifted();
  output.invertsOperand = invertsOperand(output.blend);
  output.assumptions = latitude.assumptions;
  output.logicOp = state.logicOp;
  for (int c = 0; c < 4; ++c) output.constant[c] = asOperand(format, state.blendConstants[c]);
  if (state.logicOpEnable) {
    if (!format.isFloat() && !format.isSrgb()) output.mode = ColorOutput::Mode::logicOp;
  } else if (output.blend.blendEnable && !format.isInteger()) {
    output.mode = ColorOutput::Mode::blend;
    output.factorsRead = factorsRead(output.blend);
  }

  const Linkage::ColorOutputs& components = linkage.colors[location];
  const Output declared = *std::max_element(components.begin(), components.end());
  const bool enabled =
      location >= state.colorWriteEnables.size() || state.colorWriteEnables[location];
  output.declared = !linkage.fragment || declared != unwritten;
  if (!enabled || (!output.declared && latitude.keepsUndeclaredOutputs)) return output;
  output.writeMask = output.blend.colorWriteMask & ((1u << format.componentCount) - 1);
  if (!linkage.fragment) {
    output.cause = &causes::noFragmentShader;
  } else if (!output.declared) {
    output.cause = &causes::undeclaredOutput;
  } else if (!hasType(linkage.fragmentProgram->outputs[declared], format)) {
    output.cause = &causes::outputType;
  } else if (!hasCodes(format)) {
    output.cause = &causes::exoticFormat;
  } else if (output.mode == ColorOutput::Mode::logicOp && latitude.isLifted() &&
             mayKeepMoreBits(format)) {
    output.cause = &causes::onlyAssumed;
  }
  return output;
}

void writeColor(const ColorOutput& output, const SourceColor& source, TexelCodes& color,
                BlendFactors* factors) {
  const auto forWritten = [&](auto value) {
    for (int c = 0; c < 4; ++c) {
      if (output.writeMask >> c & 1) color[c] = value(c);
    }
  };
  const auto sourceCodes = [&](int c) {
    return convertToCodes(output.format->components[c], source.first[c]);
  };
  if (output.cause) {
    forWritten([&](int) { return anyCode(*output.cause); });
  } else if (output.mode == ColorOutput::Mode::replace) {
    forWritten(sourceCodes);
  } else if (output.mode == ColorOutput::Mode::logicOp) {
    forWritten([&](int c) {
      return combineBits(output.logicOp, output.format->components[c], sourceCodes(c), color[c]);
    });
  } else {
    for (int c = 0; factors && c < 4; ++c) {
      if (output.writeMask >> c & 1) Blend(output, source, color).result(c, factors);
    }
    if (output.isUnorm8 && !output.readsSecondSource && blendUnorm8(output, source, color)) return;
    const Blend blend(output, source, color);
    forWritten([&](int c) { return blend.result(c, nullptr); });
  }
}

}  // namespace refrast::oracle
