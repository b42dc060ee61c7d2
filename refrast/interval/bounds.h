// The bounds of shading, sampling and conversion. docs/oracle.md lists them for users.
#pragma once

#include <array>

#include "refrast/interval/bound.h"

namespace refrast::bounds {

constexpr Bound fromSpec(const char* subject, double value, const char* rule, const char* anchor) {
  return {subject, value, rule, Bound::Kind::spec, anchor, "", {}};
}
constexpr Bound byAssumption(const char* subject, double value, const char* rule,
                             const char* anchor, const char* source, Bound::Lifted lifted = {}) {
  return {subject, value, rule, Bound::Kind::assumed, anchor, source, lifted};
}

// The spec bounds each rounding, but not how many there are.
inline constexpr Bound::Lifted manyRoundings = {"64 times as much", 64};
inline constexpr Bound::Lifted anyValue = {"Any value"};

// Shaders.
inline constexpr Bound floatRounding =
    fromSpec("Add, multiply, convert", 0x1p-23, "relative error: either neighbour, or fused",
             "spirvenv-correctly-rounded");
inline constexpr Bound reordering = byAssumption(
    "Reordering", 1, "roundings for each operation, at the size of the terms before they cancel",
    "spirvenv-evaluation-expressions", "the classical error bound of a sum in any order",
    manyRoundings);
inline constexpr Bound remainders =
    byAssumption("Remainders of whole numbers", 0,
                 "a product is not distributed over the terms of an exact x - n * floor(x / n)",
                 "spirvenv-evaluation-expressions", "hashes and noise would work on no such device",
                 {"As for any other sum"});
inline constexpr Bound sharedValues = byAssumption(
    "A value with several uses", 4,
    "roundings by which a sum or product may see it differ; all other uses see the same value",
    "spirvenv-evaluation-expressions",
    "a compiler fuses a value into its uses, or computes it once",
    {"Each use may see any value in its range"});
inline constexpr Bound carriedValues = byAssumption(
    "A value that a loop carries", 4, "times its largest size so far, at most, are its terms",
    "spirvenv-evaluation-expressions", "no product is distributed over many iterations",
    {"The terms of all iterations add up"});
inline constexpr Bound denormals =
    fromSpec("Denormals", 0x1p-126, "smaller values may become 0", "spirvenv-precision-operation");
inline constexpr Bound halfRounding = fromSpec(
    "16-bit floats, RelaxedPrecision", 0x1p-10,
    "relative error of operands, results and variables; RelaxedPrecision holds 2^-14 to 2^14",
    "spirvenv-op-prec");
inline constexpr Bound relaxedFunctions = byAssumption(
    "Division and functions with RelaxedPrecision", 0, "as precise as on 16-bit floats",
    "spirvenv-op-prec", "the spec's tables leave them out", anyValue);
inline constexpr Bound signNearZero =
    byAssumption("ULPs near zero", 0,
                 "a ULP is at least the least denormal; a quotient, root or power keeps its sign",
                 "spirvenv-ulp", "the sign is not computed from the magnitude", {"Either sign"});
inline constexpr Bound zeroSign =
    fromSpec("Sign of zero", 0, "either, in a stored float of any width too",
             "spirvenv-precision-operation");
inline constexpr Bound division =
    fromSpec("Division", 3.5, "ULP: 2.5, and 1 for multiplying by the reciprocal",
             "spirvenv-precision-core-table");
inline constexpr Bound inverseSqrt =
    fromSpec("inversesqrt", 2, "ULP", "precision-of-glsl-std-450-instructions");
inline constexpr Bound exponential =
    fromSpec("exp, exp2", 3, "ULP, and 2 more for each unit of the argument",
             "precision-of-glsl-std-450-instructions");
inline constexpr Bound logarithm =
    fromSpec("log, log2", 3, "ULP; on [0.5, 2] an absolute error of 2^-21",
             "precision-of-glsl-std-450-instructions");
inline constexpr Bound sine = fromSpec("sin, cos", 0x1p-11, "absolute error on [-pi, pi]",
                                       "precision-of-glsl-std-450-instructions");
inline constexpr Bound rangeReduction =
    byAssumption("sin, cos outside [-pi, pi]", 4, "ULP of the argument, on top of the above",
                 "precision-of-glsl-std-450-instructions",
                 "reduction of the argument in 32-bit floats", anyValue);
inline constexpr Bound arcTangent =
    fromSpec("atan, atan2", 4096, "ULP", "precision-of-glsl-std-450-instructions");
inline constexpr Bound unstatedPrecision = byAssumption(
    "determinant, inverse", 4, "times the error of the expansion by cofactors", "spirvenv-op-prec",
    "the conformance suite's precision tests, which use that expansion", anyValue);
inline constexpr Bound derivativeNoise = byAssumption(
    "Derivative of an input", 0x1p-20, "relative error of each pixel's value, beyond the shared",
    "shaders-derivative-operations", "vktShaderRenderDerivateTests: 3 bits lost", manyRoundings);
inline constexpr Bound quadAlignment = byAssumption(
    "Quads", 0, "start at even coordinates; coarse derivatives use either row or column",
    "shaders-derivative-operations", "vktShaderRenderDerivateTests",
    {"Any derivative of a value that is not smooth"});
inline constexpr Bound subgroupSize = fromSpec(
    "Subgroup size", 0,
    "subgroupSize; from SPIR-V 1.6, minSubgroupSize to maxSubgroupSize; any power of two to 128 "
    "where the profile does not say",
    "shaders-varying-subgroup-size");
inline constexpr Bound subgroupLanes = byAssumption(
    "Lanes of a workgroup's subgroups", 0,
    "a power of two of them, from minSubgroupSize on, taken in the order of LocalInvocationIndex; "
    "in 2D and 3D, only what rows, columns and a scrambled order agree on",
    "shaders-full-subgroups", "a device has no use for another order in one dimension",
    {"Any invocations may share a subgroup, as in the other stages"});
inline constexpr Bound reconvergence = byAssumption(
    "Reconvergence", 0, "a subgroup's invocations meet again at the end of each construct",
    "shaders-group-operations", "what maximal reconvergence would promise",
    {"Any of them may be inactive"});
inline constexpr Bound vertexRuns = byAssumption(
    "Runs of a shader before rasterization", 256,
    "at most, for each use of a vertex, patch or primitive; at least one",
    "shaders-vertex-execution", "a tiler may run it again for each tile", {"Any number"});
inline constexpr Bound fragmentRuns = byAssumption(
    "Runs of a fragment shader", 0,
    "one for a fragment; up to one for each sample with sample shading, or where a primitive may "
    "be divided",
    "fragops-shader", "counting fragments with atomics would be of no use otherwise",
    {"Any number, but at least one"});
inline constexpr Bound racingStores =
    byAssumption("Stores of one pass's draws to one place", 0,
                 "in any order, and one of them stays: from the least to the greatest",
                 "shaders-execution", "a word or a texel's component is written whole",
                 {"Any value, unless they all store the same"});

// Formats.
inline constexpr Bound encoding =
    fromSpec("Conversion to a format", 1, "code: either neighbour", "fundamentals-fpfixedconv");
inline constexpr Bound decoding =
    fromSpec("Conversion from UNORM and SNORM", 1e-5, "relative error; 0 and 1 are exact",
             "fundamentals-floating-point");
inline constexpr Bound narrowDecoding = byAssumption(
    "Conversion from under 8 bits", 1.0 / 255, "absolute error, for widening to 8 bits first",
    "fundamentals-fixedfpconv", "vktTextureFilteringTests: 7 bits with nearest filtering");
inline constexpr Bound srgbDecoding =
    byAssumption("Conversion from sRGB", 0.5, "codes, on the sRGB side", "images-texel-encode",
                 "Direct3D's data conversion rules");
inline constexpr Bound sharedExponent =
    byAssumption("Conversion to E5B9G9R9", 0x1p-8, "of the largest component: either neighbour",
                 "images-texel-encode", "the rule for other floats");
inline constexpr Bound blockDecoding = byAssumption(
    "BC1 to BC5", 0.03,
    "of the distance between the endpoints, plus 1/255, and 1/255 more for widening 5 or 6 bits to "
    "8",
    "appendix-compressedtex-bc", "Direct3D's tolerance for block compression", anyValue);

// Sampling.
inline constexpr Bound scaleFactor = fromSpec(
    "Scale factor", 1.4142135623730951,
    "times the sum of the derivatives at most; their largest at least", "textures-scale-factor");
inline constexpr Bound cubeDerivatives = byAssumption(
    "Derivatives on a cube", 0, "those of any direction in the quad, on any face that it meets",
    "textures-cube-map-coordinate-transform", "a device may find one LOD for each quad");
inline constexpr Bound lodPrecision =
    fromSpec("LOD", 1, "step of mipmapPrecisionBits, then snapped either way",
             "textures-lod-and-scale-factor");
inline constexpr Bound texelCoordinate = byAssumption(
    "Texel coordinate", 0x1p-20, "relative error, then snapped either way to subTexelPrecisionBits",
    "textures-unnormalized-to-integer", "vktTextureFilteringTests: 20 bits", manyRoundings);
inline constexpr Bound filtering = byAssumption(
    "Linear filtering", 1, "step of the format (at most 1/255) for each axis and between levels",
    "textures-texel-filtering", "vktTextureFilteringTests: 6 of 8 bits",
    {"Any mix of the texels that are read, and 4 steps for each of those", 4});
inline constexpr Bound finestFiltering = byAssumption(
    "Filtering of wide normalized formats", 0x1p-13, "the least that such a step is",
    "textures-texel-filtering", "16-bit fixed-point weights and sums", {"As for linear filtering"});
inline constexpr Bound anisotropy = byAssumption(
    "Anisotropic filtering", 1,
    "pixels each way, with an explicit LOD too: any mix of the texels there. For a long footprint "
    "other values are not bounded",
    "textures-texel-anisotropic-filtering", "the spec's example, with twice its reach", anyValue);
inline constexpr Bound anisotropicKernel = byAssumption(
    "Kernel of anisotropic filtering", 1, "texels beyond those that linear filtering would read",
    "textures-texel-anisotropic-filtering", "an elliptical filter is wider than a linear one",
    anyValue);
inline constexpr Bound magnifiedAnisotropy = byAssumption(
    "Anisotropic filtering that magnifies", 1,
    "texel for each pixel at most: no texels beyond those that linear filtering would read",
    "textures-texel-anisotropic-filtering",
    "vktTextureFilteringAnisotropyTests: close to isotropic", anyValue);
inline constexpr Bound roundAnisotropy =
    byAssumption("Anisotropic filtering of a round footprint", 1.4,
                 "ratio of its axes at most: the sampling rate is 1 or 2", "textures-scale-factor",
                 "both scale factors are approximated alike, and 2 is a supported rate", anyValue);
inline constexpr Bound anyAnisotropy = byAssumption(
    "Anisotropic filtering of a long footprint", 16,
    "further steps around any mix of all the texels from the finest level that the LOD allows",
    "textures-texel-anisotropic-filtering", "one rounding for each tap, and no negative weights",
    anyValue);
inline constexpr Bound depthCompare =
    byAssumption("Depth compare", 1,
                 "step of a UNORM format on the reference; with a linear filter, any mix of the "
                 "results that it reads",
                 "textures-depth-compare-operation", "tcuTexCompareVerifier",
                 {"With a linear filter, any value from 0 to 1"});
inline constexpr Bound averageResolve =
    byAssumption("Average resolve", 0.5, "steps before conversion; sRGB decoded or not",
                 "renderpass-resolve-operations", "vktRenderPassMultisampleResolveTests: 1.5 steps",
                 {"32 steps", 64});
inline constexpr Bound resolveCommand = fromSpec(
    "vkCmdResolveImage", 0, "any mix of the samples; of integers, any one", "copies-resolve");

inline constexpr std::array executionBounds = {&subgroupSize, &subgroupLanes, &reconvergence,
                                               &vertexRuns,   &fragmentRuns,  &racingStores};

inline constexpr std::array shaderBounds = {
    &floatRounding,
    &reordering,
    &remainders,
    &sharedValues,
    &carriedValues,
    &denormals,
    &halfRounding,
    &relaxedFunctions,
    &signNearZero,
    &zeroSign,
    &division,
    &inverseSqrt,
    &exponential,
    &logarithm,
    &sine,
    &rangeReduction,
    &arcTangent,
    &unstatedPrecision,
    &derivativeNoise,
    &quadAlignment,
    &encoding,
    &decoding,
    &narrowDecoding,
    &srgbDecoding,
    &sharedExponent,
    &blockDecoding,
    &scaleFactor,
    &cubeDerivatives,
    &lodPrecision,
    &texelCoordinate,
    &filtering,
    &finestFiltering,
    &anisotropy,
    &anisotropicKernel,
    &magnifiedAnisotropy,
    &roundAnisotropy,
    &anyAnisotropy,
    &depthCompare,
    &averageResolve,
    &resolveCommand,
};

}  // namespace refrast::bounds
