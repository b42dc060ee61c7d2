// A seed's pick depends on the freedom's name and on its seeded options alone. So a new freedom
// leaves a model's other choices as they are, and a new option of an old one must not be seeded.
#include "refrast/model/freedoms.h"

#include <string_view>
#include <type_traits>

namespace refrast::model {
namespace {

template <auto Member>
using ChoiceType = std::remove_reference_t<decltype(std::declval<Choices&>().*Member)>;

template <class T>
struct TypedOption {
  const char* name;
  T value;
  bool seeded = true;
};

template <auto Member>
Freedom freedom(const char* name, std::initializer_list<TypedOption<ChoiceType<Member>>> options) {
  Freedom made{name, {}, [](Choices& choices, int value) {
                 choices.*Member = static_cast<ChoiceType<Member>>(value);
               }};
  for (const auto& each : options) {
    made.options.push_back({each.name, static_cast<int>(each.value), each.seeded});
  }
  return made;
}

// For a boolean or an enum, with a name for each value in order.
template <auto Member>
Freedom inOrder(const char* name, std::initializer_list<const char*> options) {
  Freedom made = freedom<Member>(name, {});
  for (const char* each : options) {
    made.options.push_back({each, static_cast<int>(made.options.size()), true});
  }
  return made;
}

using C = Choices;
// For an option that is legal, but that one of the oracle's assumed bounds rules out.
constexpr bool unseeded = false;
constexpr TypedOption<Rounding> toNearest = {"nearest", Rounding::nearest},
                                downward = {"down", Rounding::down}, upward = {"up", Rounding::up},
                                towardZero = {"toward-zero", Rounding::towardZero},
                                toFarthest = {"farthest", Rounding::farthest},
                                withDither = {"dithered", Rounding::dithered};

std::vector<Freedom> vertexFreedoms() {
  return {
      freedom<&C::fixedFunctionBits>("fixed-function",
                                     {{"float", 23}, {"double", 52}, {"17-bit", 16}}),
      freedom<&C::subpixelBits>("subpixel-bits", {{"8", 8}, {"4", 4}, {"6", 6}, {"12", 12}}),
      inOrder<&C::coarseLines>("line-subpixel-bits", {"same", "4"}),
      freedom<&C::viewportBits>("viewport-bits", {{"8", 8}, {"0", 0}, {"4", 4}}),
      freedom<&C::snapping>("snapping", {toNearest, downward, upward, toFarthest}),
      inOrder<&C::unsnappedPlanes>("planes", {"snapped", "unsnapped"}),
      inOrder<&C::unsnappedFacing>("facing", {"snapped", "unsnapped"}),
      freedom<&C::guardBand>("guard-band", {{"wide", 1 << 14}, {"narrow", 2}, {"none", 1}}),
      inOrder<&C::unclippedLines>("line-clipping", {"view-volume", "guard-band"}),
      inOrder<&C::unclippedPoints>("point-clipping", {"all-planes", "user-planes"}),
      inOrder<&C::distancesBySample>("clip-distances", {"cut", "by-sample"}),
      inOrder<&C::hidesClipEdges>("clip-edges", {"drawn", "hidden"}),
      inOrder<&C::clipFan>("clip-fan", {"first", "last"}),
      freedom<&C::viewportVertex>(
          "viewport-vertex",
          {{"provoking", Which::provoking}, {"first", Which::first}, {"last", Which::last}}),
      inOrder<&C::rawSrgbAttributes>("srgb-attributes", {"decoded", "raw"}),
      inOrder<&C::geometryRotation>("geometry-rotation", {"0", "1", "2"}),
      inOrder<&C::repeatsGeometry>("geometry-runs", {"once", "twice"}),
      freedom<&C::tessellationBits>("tessellation-bits", {{"24", 24}, {"16", 16}}),
      inOrder<&C::tessellationRotation>("tessellation-rotation", {"0", "1", "2"}),
      inOrder<&C::mirrorsTessellation>("triangulation", {"plain", "mirrored"}),
      inOrder<&C::reversesTessellation>("tessellation-order", {"forward", "reversed"}),
      inOrder<&C::shortSegments>("short-segments", {"spread", "ends", "middle"}),
  };
}

std::vector<Freedom> rasterFreedoms() {
  return {
      inOrder<&C::ties>("ties", {"left-top", "left-bottom", "right-top", "right-bottom", "top-left",
                                 "bottom-right"}),
      freedom<&C::samplePattern>("sample-locations", {{"standard", SamplePattern::standard},
                                                      {"transposed", SamplePattern::transposed},
                                                      {"by-pixel", SamplePattern::byPixel},
                                                      {"centre", SamplePattern::centre, unseeded}}),
      freedom<&C::sizeBits>("size-steps", {{"128", 7}, {"16", 4}, {"8", 3}, {"2", 1}, {"1", 0}}),
      freedom<&C::largestPoint>("largest-point", {{"4096", 4096}, {"64", 64}}),
      inOrder<&C::smallPoints>("smallest-point", {"1", "one-step"}),
      freedom<&C::widestLine>("widest-line", {{"4096", 4096}, {"8", 8}}),
      inOrder<&C::snapsCorners>("corners", {"exact", "snapped"}),
      inOrder<&C::polygonPointsOfOne>("polygon-points", {"point-size", "1"}),
      inOrder<&C::reversesPolygonMode>("polygon-order", {"forward", "reversed"}),
      inOrder<&C::defaultLines>("lines",
                                {"rectangles", "parallelograms", "bresenham", "thin-bresenham"}),
      inOrder<&C::interpolatesAlongMajorAxis>("line-data", {"projected", "major-axis"}),
      inOrder<&C::lineWalk>("bresenham", {"diamond-exit", "centres", "ends", "beside"}),
      inOrder<&C::bresenhamAtCentres>("bresenham-samples", {"in-place", "centre"}),
      inOrder<&C::dropsStippleRemainder>("stipple-remainder", {"carried", "dropped"}),
      freedom<&C::clippedStipplePhase>("clipped-stipple", {{"runs-on", 0}, {"shifted", 5}}),
      inOrder<&C::biasByLength>("bias-slope", {"largest", "length"}),
      freedom<&C::biasUnit>("bias-unit", {{"1", 1}, {"2", 2}}),
      inOrder<&C::biasesLinesAndPoints>("biased", {"triangles", "all"}),
  };
}

std::vector<Freedom> fragmentFreedoms() {
  return {
      freedom<&C::inputPosition>("inputs", {{"centre", InputPosition::centre},
                                            {"sample-0", InputPosition::sampleZero},
                                            {"corner", InputPosition::corner},
                                            {"centroid", InputPosition::centroid, unseeded}}),
      inOrder<&C::centroid>("centroid", {"centre-or-first", "first", "last", "mean"}),
      freedom<&C::offsetBits>("offset-bits", {{"8", 8}, {"4", 4}}),
      inOrder<&C::sampleShading>("sample-shading",
                                 {"every-sample", "always", "groups", "interleaved"}),
      freedom<&C::oddQuads>("quads", {{"even", false}, {"odd", true, unseeded}}),
      inOrder<&C::helpersAtSample>("helper-centroid", {"centre", "last-sample"}),
      inOrder<&C::inactiveHelpers>("helpers", {"active", "inactive"}),
      inOrder<&C::countsAfterShading>("early-count", {"before-shading", "after-shading"}),
      inOrder<&C::lateSampleMask>("early-sample-mask", {"before-tests", "after-tests"}),
      freedom<&C::alphaRounding>("alpha-coverage", {toNearest, downward, upward, withDither}),
      inOrder<&C::alphaSamples>("alpha-samples", {"first", "last", "by-pixel"}),
      freedom<&C::normalizedRounding>("normalized-rounding",
                                      {toNearest, towardZero, upward, toFarthest, withDither}),
      freedom<&C::floatRounding>("float-rounding",
                                 {toNearest, towardZero, upward, toFarthest, withDither}),
      inOrder<&C::saturatesFloats>("float-overflow", {"infinity", "largest"}),
      freedom<&C::depthRounding>("depth-rounding", {toNearest, downward, upward}),
      inOrder<&C::colorStorage>("color-storage", {"format", "8-bit", "float"}),
      inOrder<&C::depthStorage>("depth-storage", {"format", "d24-as-float", "d16-as-d24", "float"}),
      inOrder<&C::blendSource>("blend-source", {"exact", "half", "destination"}),
      inOrder<&C::narrowBlending>("blend-arithmetic", {"float", "destination"}),
      inOrder<&C::average>("resolve", {"exact", "halves", "uneven"}),
      inOrder<&C::averagesSrgbCodes>("srgb-resolve", {"linear", "codes"}),
      inOrder<&C::resolveCommand>("resolve-command", {"average", "weighted", "one-sample"}),
      inOrder<&C::scrambles>("undefined", {"kept", "scrambled"}),
  };
}

std::vector<Freedom> samplingFreedoms() {
  return {
      inOrder<&C::scaleFactor>("scale-factor", {"length", "largest", "sum", "widest"}),
      inOrder<&C::lodCurve>("trilinear", {"exact", "linear-log", "plateaus"}),
      inOrder<&C::cubeLodByQuad>("cube-lod", {"by-pixel", "by-quad"}),
      freedom<&C::mipmapBits>("mipmap-bits", {{"8", 8}, {"4", 4}, {"6", 6}}),
      freedom<&C::lodRounding>("lod-rounding", {toNearest, downward, upward}),
      freedom<&C::largestLodBias>("largest-lod-bias", {{"16", 16}, {"2", 2}}),
      inOrder<&C::levelTiesUp>("level-ties", {"down", "up"}),
      inOrder<&C::layerTiesUp>("layer-ties", {"even", "up"}),
      freedom<&C::subtexelBits>("subtexel-bits", {{"8", 8}, {"4", 4}, {"6", 6}}),
      freedom<&C::texelRounding>("texel-rounding", {downward, toNearest, upward}),
      inOrder<&C::narrowFiltering>("filter-arithmetic", {"float", "format"}),
      inOrder<&C::anisotropy>("anisotropy",
                              {"limited", "full", "powers-of-two", "wide", "none", "elliptical"}),
      inOrder<&C::cubeTiesToX>("cube-ties", {"z", "x"}),
      inOrder<&C::cubeCorner>("cube-corner", {"mean", "own", "neighbour"}),
      inOrder<&C::shadowFilter>("shadow-filter", {"bilinear", "unweighted", "nearest"}),
      inOrder<&C::roundsDref>("shadow-reference", {"float", "format"}),
      inOrder<&C::widensNarrowTexels>("narrow-texels", {"exact", "8-bit"}),
      inOrder<&C::coarseSrgb>("srgb-texels", {"exact", "12-bit"}),
      inOrder<&C::blockDecoding>("bc", {"exact", "widened", "64ths", "16ths"}),
      inOrder<&C::transparentOutside>("alpha-outside", {"1", "0"}),
  };
}

std::vector<Freedom> shaderFreedoms() {
  return {
      inOrder<&C::coarseDerivatives>("derivatives", {"fine", "coarse"}),
      inOrder<&C::coarsePair>("coarse-derivatives", {"first", "last", "fine"}),
      freedom<&C::shaderRounding>("shader-rounding", {toNearest, towardZero, upward, toFarthest}),
      inOrder<&C::fuses>("multiply-add", {"separate", "fused"}),
      inOrder<&C::reorders>("sums", {"in-order", "reordered"}),
      inOrder<&C::flushesDenormals>("denormals", {"kept", "flushed"}),
      inOrder<&C::roundsHalvesAway>("round", {"even", "away"}),
      inOrder<&C::division>("division", {"exact", "reciprocal", "high", "low"}),
      freedom<&C::functionError>("functions", {{"accurate", 0}, {"high", 1}, {"low", -1}}),
      inOrder<&C::relaxedOperations>("relaxed-operations", {"full", "half", "half-truncated"}),
      inOrder<&C::relaxedVariables>("relaxed-variables", {"full", "half", "half-truncated"}),
      freedom<&C::subgroupSize>("subgroup-size", {{"4", 4}, {"8", 8}, {"16", 16}, {"32", 32}}),
  };
}

}  // namespace

// FNV-1a over the name, then MurmurHash3's finalizer with the seed.
uint32_t hashOf(const Freedom& freedom, uint32_t seed) {
  uint64_t bits = 0xCBF29CE484222325;
  for (const char c : std::string_view(freedom.name)) bits = (bits ^ c) * 0x100000001B3;
  bits += seed * 0x9E3779B97F4A7C15;
  for (const uint64_t factor : {0xFF51AFD7ED558CCD, 0xC4CEB9FE1A85EC53}) {
    bits = (bits ^ bits >> 33) * factor;
  }
  return static_cast<uint32_t>(bits >> 32);
}

std::span<const Freedom> freedoms() {
  static const std::vector<Freedom> all = [] {
    std::vector<Freedom> joined;
    for (const auto part :
         {vertexFreedoms, rasterFreedoms, fragmentFreedoms, samplingFreedoms, shaderFreedoms}) {
      for (Freedom& each : part()) joined.push_back(std::move(each));
    }
    return joined;
  }();
  return all;
}

}  // namespace refrast::model
