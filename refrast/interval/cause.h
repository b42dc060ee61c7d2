// Why a value has no bound.
#pragma once

namespace refrast {

// Causes are constants, told apart by their addresses. Any module may define more.
struct Cause {
  enum class Kind {
    undefined,   // The spec promises nothing.
    notBounded,  // The spec may promise something, but intervals cannot express it.
  };

  Kind kind;
  const char* text;
  const char* anchor;
};

namespace causes {

constexpr Cause undefined(const char* text, const char* anchor) {
  return {Cause::Kind::undefined, text, anchor};
}
constexpr Cause notBounded(const char* text, const char* anchor) {
  return {Cause::Kind::notBounded, text, anchor};
}

inline constexpr Cause notFinite =
    undefined("a shader computes with NaN or infinity", "spirvenv-precision-operation");
inline constexpr Cause outsideDomain = undefined(
    "a shader applies an operation outside its domain, as in sqrt(-1) or 1/0", "spirvenv-ulp");
inline constexpr Cause unwrittenOutput =
    undefined("a shader does not write this output", "interfaces-iointerfaces");
inline constexpr Cause uninitialized =
    undefined("a shader reads a variable before it writes it", "interfaces-iointerfaces");
inline constexpr Cause outOfRange =
    undefined("a shader accesses a buffer, image or array out of range",
              "shaders-execution-memory-access-bounds");
inline constexpr Cause divergentDerivative =
    undefined("a derivative or implicit LOD is taken where its quad may have diverged",
              "shaders-derivative-operations");
inline constexpr Cause integerOverflow =
    undefined("an integer does not fit its format", "interfaces-fragmentoutput");
inline constexpr Cause padding =
    undefined("the byte above 24 bits of depth is copied to a buffer", "copies-buffers-images");
inline constexpr Cause swizzledBorder =
    undefined("an opaque black border is read through a swizzle", "textures-component-swizzle");
inline constexpr Cause swizzledDepth =
    undefined("depth or stencil is read through the swizzle ONE", "textures-component-swizzle");
inline constexpr Cause farOffset =
    undefined("a texel offset is beyond the device's limits, or as large as a mirrored image",
              "limits-minTexelOffset");
inline constexpr Cause unreachable =
    undefined("a shader may execute OpUnreachable", "spirvenv-module-validation");
inline constexpr Cause helperAtomic = undefined(
    "a helper invocation uses the result of an atomic operation", "shaders-helper-invocations");
inline constexpr Cause inactiveLane =
    undefined("a shader may read from an invocation that is not active in its subgroup",
              "shaders-group-operations");

inline constexpr Cause mayOverflow =
    notBounded("the range of an inexact value outgrows its type", "spirvenv-op-prec");
inline constexpr Cause mayLeaveDomain = notBounded(
    "the range of an inexact operand reaches outside the operation's domain", "spirvenv-op-prec");
inline constexpr Cause mayLeaveRange = notBounded(
    "the range of an inexact index reaches outside its buffer, image or array", "spirvenv-op-prec");
inline constexpr Cause uncertainBits =
    notBounded("the bits of an inexact value are reinterpreted", "spirvenv-op-prec");
inline constexpr Cause relaxedRange =
    notBounded("a RelaxedPrecision value may exceed 16 bits", "spirvenv-op-prec");
inline constexpr Cause uncertainLoop =
    notBounded("the end of a shader's loop depends on inexact values", "spirvenv-op-prec");
inline constexpr Cause uncertainAddress =
    notBounded("a store's address depends on inexact values", "shaders-execution");
inline constexpr Cause uncertainEmission =
    notBounded("what a geometry shader emits depends on inexact values", "geometry-output");
inline constexpr Cause uncertainCommand =
    notBounded("an indirect command's parameters are inexact", "dispatch");
inline constexpr Cause race =
    notBounded("the value depends on the order of shader invocations", "shaders-execution");
inline constexpr Cause mixedAccess =
    notBounded("a shader writes bytes that it also accesses as another type", "shaders-execution");
inline constexpr Cause graphicsStore = notBounded(
    "a graphics shader may store here, in any order and any number of times", "shaders-execution");
inline constexpr Cause subgroup =
    notBounded("the value depends on how invocations form subgroups", "shaders-scope-subgroup");
inline constexpr Cause wideFootprint =
    notBounded("a texture coordinate is too inexact to say which texels are read", "textures");
inline constexpr Cause anisotropy =
    notBounded("anisotropic filtering of a long footprint may give this, but no usual scheme does",
               "textures-texel-anisotropic-filtering");
inline constexpr Cause queryResult =
    notBounded("a query's result depends on uncertain coverage", "queries-occlusion");
inline constexpr Cause tooMuchWork =
    notBounded("a shader runs too long to be followed over intervals", "shaders-execution");
inline constexpr Cause onlyAssumed = notBounded("only an assumption bounds the value", "");

}  // namespace causes
}  // namespace refrast
