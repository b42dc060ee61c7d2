// GLSL.std.450. Formulas are those of the Vulkan spec, precision-of-glsl-std-450-instructions.
#include <spirv/unified1/GLSL.std.450.h>

#include <numbers>

#include "refrast/shader/lower/lowering.h"

namespace refrast::ir {
namespace {

using enum ScalarType;

constexpr std::pair<GLSLstd450, Op> directFunctions[] = {
    {GLSLstd450Round, Op::round},
    {GLSLstd450RoundEven, Op::roundEven},
    {GLSLstd450Trunc, Op::trunc},
    {GLSLstd450FAbs, Op::fAbs},
    {GLSLstd450Floor, Op::floor},
    {GLSLstd450Ceil, Op::ceil},
    {GLSLstd450Fract, Op::fract},
    {GLSLstd450Sin, Op::sin},
    {GLSLstd450Cos, Op::cos},
    {GLSLstd450Tan, Op::tan},
    {GLSLstd450Asin, Op::asin},
    {GLSLstd450Acos, Op::acos},
    {GLSLstd450Atan, Op::atan},
    {GLSLstd450Sinh, Op::sinh},
    {GLSLstd450Cosh, Op::cosh},
    {GLSLstd450Tanh, Op::tanh},
    {GLSLstd450Asinh, Op::asinh},
    {GLSLstd450Acosh, Op::acosh},
    {GLSLstd450Atanh, Op::atanh},
    {GLSLstd450Atan2, Op::atan2},
    {GLSLstd450Pow, Op::pow},
    {GLSLstd450Exp, Op::exp},
    {GLSLstd450Log, Op::log},
    {GLSLstd450Exp2, Op::exp2},
    {GLSLstd450Log2, Op::log2},
    {GLSLstd450Sqrt, Op::sqrt},
    {GLSLstd450InverseSqrt, Op::inverseSqrt},
    {GLSLstd450FMin, Op::fMin},
    {GLSLstd450UMin, Op::uMin},
    {GLSLstd450SMin, Op::sMin},
    {GLSLstd450FMax, Op::fMax},
    {GLSLstd450UMax, Op::uMax},
    {GLSLstd450SMax, Op::sMax},
    {GLSLstd450FindUMsb, Op::findMsb},
};

void addFlag(Number x, Flag flag) { x.builder->setFlags(x.builder->flags() | flag); }

Number clamp(Number x, double low, double high) {
  const Number raised = apply(Op::fMax, x, x.real(low));
  return apply(Op::fMin, raised, x.real(high));
}

// An exponent of any width as one of 32 bits, with the same effect.
Number exponentWord(Number exponent) {
  if (exponent.bits == 64) {
    const Number raised = apply(Op::sMax, exponent, exponent.integer(uint64_t{0} - INT32_MAX));
    exponent = apply(Op::sMin, raised, exponent.integer(INT32_MAX));
  }
  return convert(exponent, signedInt, signedInt, 32);
}

Number exactScalar(GLSLstd450 which, const Numbers& x) {
  const Number& a = x[0];
  switch (which) {
    case GLSLstd450SAbs: return apply(Op::sMax, a, apply(Op::iSub, a.integer(0), a));
    case GLSLstd450FSign: return select(a > 0, a.real(1), select(a < 0, a.real(-1), a.real(0)));
    case GLSLstd450SSign:
      return apply(Op::sMin, apply(Op::sMax, a, a.integer(~uint64_t{0})), a.integer(1));
    case GLSLstd450FClamp: return apply(Op::fMin, apply(Op::fMax, a, x[1]), x[2]);
    case GLSLstd450UClamp: return apply(Op::uMin, apply(Op::uMax, a, x[1]), x[2]);
    case GLSLstd450SClamp: return apply(Op::sMin, apply(Op::sMax, a, x[1]), x[2]);
    case GLSLstd450NMin: return preferNumber(Op::fMin, a, x[1]);
    case GLSLstd450NMax: return preferNumber(Op::fMax, a, x[1]);
    case GLSLstd450NClamp: return preferNumber(Op::fMin, preferNumber(Op::fMax, a, x[1]), x[2]);
    case GLSLstd450Step: return select(x[1] < a, a.real(0), a.real(1));
    case GLSLstd450Ldexp: return apply(Op::ldexp, a, exponentWord(x[1]));
    case GLSLstd450FindILsb: return findLsb(a);
    case GLSLstd450FindSMsb: return apply(Op::findMsb, select(isNegative(a), ~a, a));
    default: failUnsupported("GLSL.std.450 instruction {}", static_cast<int>(which));
  }
}

Number scalarFunction(GLSLstd450 which, const Numbers& x) {
  for (const auto& [source, op] : directFunctions) {
    if (source == which) return x.size() == 1 ? apply(op, x[0]) : apply(op, x[0], x[1]);
  }
  const uint8_t flags = x[0].builder->flags();
  addFlag(x[0], inherited);
  switch (which) {
    case GLSLstd450Radians: return x[0] * (std::numbers::pi / 180);
    case GLSLstd450Degrees: return x[0] * (180 / std::numbers::pi);
    case GLSLstd450Fma: return x[0] * x[1] + x[2];
    case GLSLstd450FMix: return x[0] * (1 - x[2]) + x[1] * x[2];
    case GLSLstd450SmoothStep: {
      const Number t = clamp((x[2] - x[0]) / (x[1] - x[0]), 0, 1);
      return t * t * (3 - t * 2);
    }
    default: x[0].builder->setFlags(flags); return exactScalar(which, x);
  }
}

template <class Formula>
Numbers eachIndex(size_t count, const Formula& formula) {
  Numbers result;
  for (size_t i = 0; i < count; ++i) result.push_back(formula(i));
  return result;
}

Number length(const Numbers& x) {
  return x.size() == 1 ? apply(Op::fAbs, x[0]) : apply(Op::sqrt, dot(x, x));
}

Numbers geometricFunction(GLSLstd450 which, const std::vector<Numbers>& operands) {
  const Numbers &a = operands[0], &b = operands[std::min<size_t>(1, operands.size() - 1)];
  addFlag(a[0], inherited);
  const auto each = [&](const auto& formula) { return eachIndex(a.size(), formula); };
  switch (which) {
    case GLSLstd450Length: return {length(a)};
    case GLSLstd450Distance: return {length(each([&](size_t i) { return a[i] - b[i]; }))};
    case GLSLstd450Cross:
      return each([&](size_t i) {
        const size_t j = (i + 1) % 3, k = (i + 2) % 3;
        return a[j] * b[k] - b[j] * a[k];
      });
    case GLSLstd450Normalize: {
      const Number scale = apply(Op::inverseSqrt, dot(a, a));
      return each([&](size_t i) { return a[i] * scale; });
    }
    case GLSLstd450FaceForward: {
      const Number facing = dot(operands[2], b) < 0;
      return each([&](size_t i) { return select(facing, a[i], -a[i]); });
    }
    case GLSLstd450Reflect: {
      const Number scale = dot(b, a) * 2;
      return each([&](size_t i) { return a[i] - scale * b[i]; });
    }
    default: {
      const Number eta = convert(operands[2][0], floating, floating, a[0].bits);
      const Number cosine = dot(b, a);
      const Number k = 1 - eta * eta * (1 - cosine * cosine);
      const Number scale = eta * cosine + apply(Op::sqrt, k);
      return each([&](size_t i) { return select(k < 0, k.real(0), eta * a[i] - scale * b[i]); });
    }
  }
}

Number determinant(const Numbers& matrix, size_t size);

Number cofactor(const Numbers& matrix, size_t size, size_t column, size_t row) {
  Numbers rest;
  for (size_t i = 0; i < matrix.size(); ++i) {
    if (i / size != column && i % size != row) rest.push_back(matrix[i]);
  }
  const Number minor = determinant(rest, size - 1);
  return (column + row) % 2 == 0 ? minor : -minor;
}

Number determinant(const Numbers& matrix, size_t size) {
  if (size == 1) return matrix[0];
  return dot(std::span(matrix).first(size),
             eachIndex(size, [&](size_t row) { return cofactor(matrix, size, 0, row); }));
}

Numbers matrixFunction(GLSLstd450 which, const Numbers& matrix, size_t size) {
  addFlag(matrix[0], noStatedPrecision);
  const Number whole = determinant(matrix, size);
  if (which == GLSLstd450Determinant) return {whole};
  return eachIndex(matrix.size(),
                   [&](size_t i) { return cofactor(matrix, size, i % size, i / size) / whole; });
}

enum class Packing { snorm, unorm, half };

Number pack(const Numbers& x, Packing packing) {
  const uint32_t bits = 32 / x.size(), mask = (1 << bits) - 1;
  Number packed = x[0].integer(0);
  for (uint32_t i = 0; i < x.size(); ++i) {
    Number code = apply(Op::floatToHalf, x[i]);
    if (packing != Packing::half) {
      const Number scaled =
          packing == Packing::snorm ? clamp(x[i], -1, 1) * (mask >> 1) : clamp(x[i], 0, 1) * mask;
      code = apply(Op::floatToSigned, apply(Op::round, scaled)) & mask;
    }
    packed = packed | code << (i * bits);
  }
  return packed;
}

Numbers unpack(Number packed, uint32_t count, Packing packing) {
  const uint32_t bits = 32 / count, mask = (1 << bits) - 1;
  return eachIndex(count, [&](uint32_t i) {
    Number code = (packed >> (i * bits)) & mask;
    if (packing == Packing::half) return apply(Op::halfToFloat, code);
    if (packing == Packing::unorm) return apply(Op::signedToFloat, code) / code.real(mask);
    code.bits = bits;
    return clamp(convert(code, signedInt, floating, 32) / packed.real(mask >> 1), -1, 1);
  });
}

// The significand in [0.5, 1) and the exponent.
std::pair<Number, Number> splitExponent(Number value) {
  const Number x = convert(value, floating, floating, std::max(value.bits, 32u));
  const uint32_t fractionBits = x.bits == 64 ? 52 : 23, bias = x.bits == 64 ? 1023 : 127;
  const uint64_t exponentMask = uint64_t{2 * bias + 1} << fractionBits;
  const Number tiny = isEqual(toBits(x) & exponentMask, 0), zero = apply(Op::fEqual, x, x.real(0));
  const Number bits = toBits(select(tiny, x * 0x1p64, x));
  const Number significand =
      (bits & ~exponentMask) | bits.integer(uint64_t{bias - 1} << fractionBits);
  const Number offset = select(tiny, bits.integer(bias - 1 + 64), bits.integer(bias - 1));
  const Number exponent = apply(Op::iSub, (bits & exponentMask) >> fractionBits, offset);
  return {convert(select(zero, x, fromBits(significand)), floating, floating, value.bits),
          select(zero, exponent.integer(0), exponent)};
}

// The fraction and the whole number, both with the sign of x.
std::pair<Number, Number> splitFraction(Number x) {
  const Number whole = apply(Op::trunc, x);
  const Number zero = fromBits(toBits(x) & (uint64_t{1} << (x.bits - 1)));
  return {select(apply(Op::fEqual, x, whole), zero, x - whole), whole};
}

}  // namespace

// Modf and Frexp, which give their second result through a pointer or in a struct.
void Lowering::splitFloats(const Source& in) {
  const bool isModf = in[1] == GLSLstd450Modf || in[1] == GLSLstd450ModfStruct;
  const bool byPointer = in.size() > 3;
  const Id secondType = byPointer ? module_.typeOf(in[3]).element : module_.type(in.type).child(1);
  Numbers result;
  std::vector<Reg> seconds;
  for (const Number& x : numbers(in[2])) {
    auto [first, second] = isModf ? splitFraction(x) : splitExponent(x);
    if (!isModf) second = convert(second, signedInt, signedInt, module_.type(secondType).bits);
    const double infinity = std::numeric_limits<double>::infinity();
    const Number infinite = ~((x < infinity) & (x > -infinity));
    if (!isModf) second = undefinedIf(infinite, second);
    result.push_back(undefinedIf(infinite, first));
    seconds.push_back(second.low);
    if (second.bits == 64) seconds.push_back(second.high);
  }
  if (byPointer) {
    store(in[3], seconds);
  } else {
    for (Reg reg : seconds) result.push_back(word(reg));
  }
  define(in, result);
}

void Lowering::lowerExtendedInstruction(const Source& in) {
  const std::string set = module_.definition(in[0]).text(0);
  if (set.starts_with("NonSemantic.") || set.find("DebugInfo") != std::string::npos) return;
  if (set != "GLSL.std.450") failUnsupported("the instruction set {}", set);
  const auto which = static_cast<GLSLstd450>(in[1]);
  switch (which) {
    case GLSLstd450Determinant:
    case GLSLstd450MatrixInverse:
      return define(in, matrixFunction(which, numbers(in[2]), module_.typeOf(in[2]).count));
    case GLSLstd450Modf:
    case GLSLstd450ModfStruct:
    case GLSLstd450Frexp:
    case GLSLstd450FrexpStruct: return splitFloats(in);
    case GLSLstd450PackSnorm4x8:
    case GLSLstd450PackSnorm2x16: return define(in, {pack(numbers(in[2]), Packing::snorm)});
    case GLSLstd450PackUnorm4x8:
    case GLSLstd450PackUnorm2x16: return define(in, {pack(numbers(in[2]), Packing::unorm)});
    case GLSLstd450PackHalf2x16: return define(in, {pack(numbers(in[2]), Packing::half)});
    case GLSLstd450UnpackSnorm2x16: return define(in, unpack(number(in[2]), 2, Packing::snorm));
    case GLSLstd450UnpackUnorm2x16: return define(in, unpack(number(in[2]), 2, Packing::unorm));
    case GLSLstd450UnpackHalf2x16: return define(in, unpack(number(in[2]), 2, Packing::half));
    case GLSLstd450UnpackSnorm4x8: return define(in, unpack(number(in[2]), 4, Packing::snorm));
    case GLSLstd450UnpackUnorm4x8: return define(in, unpack(number(in[2]), 4, Packing::unorm));
    case GLSLstd450PackDouble2x32: {
      // The bits of an infinity or a NaN give an unspecified value.
      constexpr uint32_t exponentBits = 0x7FF00000;
      const Numbers words = numbers(in[2]);
      const Number high = words.at(1), outside = isEqual(high & exponentBits, exponentBits);
      return define(in, {undefinedIf(outside, words[0]), undefinedIf(outside, high)});
    }
    case GLSLstd450UnpackDouble2x32: return define(in, numbers(in[2]));
    case GLSLstd450InterpolateAtCentroid: return interpolateAt(in, Op::interpolateAtCentroid);
    case GLSLstd450InterpolateAtSample: return interpolateAt(in, Op::interpolateAtSample);
    case GLSLstd450InterpolateAtOffset: return interpolateAt(in, Op::interpolateAtOffset);
    default: break;
  }
  if (which < GLSLstd450Length || which > GLSLstd450Refract) {
    return componentwise(in, 2, [which](const Numbers& x) { return scalarFunction(which, x); });
  }
  std::vector<Numbers> operands;
  for (Id id : in.operands.subspan(2)) operands.push_back(numbers(id));
  define(in, geometricFunction(which, operands));
}

}  // namespace refrast::ir
