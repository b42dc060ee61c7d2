// The latitude of the fixed-function stages. interval/bounds.h has that of shaders, sampling and
// formats, and docs/oracle.md lists both tables.
#pragma once

#include <array>

#include "refrast/interval/bounds.h"
#include "refrast/interval/cause.h"

namespace refrast::oracle {

namespace bounds {

using refrast::bounds::anyValue;
using refrast::bounds::byAssumption;
using refrast::bounds::fromSpec;
using refrast::bounds::manyRoundings;

inline constexpr Bound arithmetic =
    fromSpec("Fixed-function arithmetic", 1e-5, "Relative error of each operation",
             "fundamentals-floating-point");
inline constexpr Bound cancellation =
    byAssumption("Cancellation in clipping and plane equations", 0x1p-21,
                 "Error relative to the largest operand", "vertexpostproc-clipping",
                 "Four ULPs of a 32-bit float", manyRoundings);
inline constexpr Bound snapping =
    fromSpec("Vertex snapping", 0,
             "Either neighbour on the subpixel grid; interpolation may use snapped vertices or not",
             "vertexpostproc-viewport");
inline constexpr Bound exactValues =
    byAssumption("Exact positions and depths", 0,
                 "With w = 1, a position on the subpixel grid and a constant depth stay exact, if "
                 "no step gives over 17 bits",
                 "vertexpostproc-viewport", "No step has anything to round",
                 {"They have the error of any other"});
inline constexpr Bound tessCoord =
    byAssumption("Tessellation coordinates", 0x1p-15, "Absolute error; 0 and 1 are exact",
                 "tessellation", "Two steps of a tessellator with 16 fraction bits",
                 {"A patch that is divided may draw anything"});
inline constexpr Bound planarPatch = byAssumption(
    "Triangles of a patch", 0, "Any triangulation gives the same values if the outputs are affine",
    "tessellation", "Checked at the vertices, and with fractional spacing between them too",
    {"The same"});
inline constexpr Bound curvedPatch = fromSpec(
    "Triangles of a curved patch", 0,
    "Either diagonal of a cell; between two rings, any segment with any vertex across from it. "
    "With fractional spacing, vertices anywhere that keeps segments shorter than 1 / (n - 2)",
    "tessellation");
inline constexpr Bound geometryInput = fromSpec("Order of a geometry shader's input", 0,
                                                "A triangle may start at any vertex; what it emits "
                                                "for each start is optional, unless all agree",
                                                "geometry-input");
inline constexpr Bound viewportBounds =
    fromSpec("Viewport bounds", 0, "Either neighbour on the grid of viewportSubPixelBits",
             "limits-viewportSubPixelBits");
inline constexpr Bound clipping =
    fromSpec("Clipping", 0, "At the view volume or any guard band; new vertices are snapped too",
             "vertexpostproc-clipping");
inline constexpr Bound lineClipping =
    byAssumption("Clipping of lines", 0, "Depth planes and clip distances cut; x and y planes may",
                 "vertexpostproc-clipping", "The spec says only that a line may be clipped",
                 {"No plane need cut"});
inline constexpr Bound pointClipping = byAssumption(
    "Clipping of points", 0,
    "A point outside x or y may be drawn; depth planes go by pointClippingBehavior",
    "vertexpostproc-clipping",
    "Laxer than ALL_CLIP_PLANES reads, since conformant drivers that report it draw such points");
inline constexpr Bound clippedOutline = byAssumption(
    "Edges and vertices made by clipping", 0, "Optional in polygon modes LINE and POINT",
    "primsrast-polygonmode", "A guard band makes none");
inline constexpr Bound clippedSlope = byAssumption(
    "Slopes in a clipped polygon", 4, "Times the error that snapping gives the whole one",
    "primsrast-polygons-basic", "Its triangulation is not specified", {"Any slope"});
inline constexpr Bound clippedValues = byAssumption(
    "Values in a clipped polygon", 0, "Those of the whole triangle", "primsrast-polygons-basic",
    "Every triangulation gives them", {"Any mix of the vertices' values"});
inline constexpr Bound facing =
    fromSpec("Facing", 0, "Either, where snapping could change the sign of the area",
             "primsrast-polygons-basic");
inline constexpr Bound sharedEdge =
    fromSpec("Shared edges", 0,
             "A sample on an edge goes to exactly one side; so does one on a clip distance's zero",
             "primsrast-polygons-basic");
inline constexpr Bound invariance =
    byAssumption("Invariance", 0,
                 "The same vertices give the same coverage and depth, from one shader or from two "
                 "that compute an Invariant position alike",
                 "invariance", "The spec requires it of one pipeline and suggests it across state",
                 {"Only within a pipeline and a render pass"});
inline constexpr Bound sampleLocations =
    fromSpec("Sample locations", 0, "Anywhere in the pixel without standardSampleLocations",
             "primsrast-multisampling");
inline constexpr Bound spreadSamples = byAssumption(
    "Samples under a line", 4,
    "With so many samples or more, wherever they lie, a line of width 1 covers one in each column",
    "primsrast-multisampling", "Samples that are spread over the pixel leave no gap so wide",
    {"It may miss them all"});
inline constexpr Bound singleSample = byAssumption(
    "Location of a single sample", 0, "The centre, without standardSampleLocations too",
    "primsrast-multisampling", "Inputs must be interpolated there", {"Anywhere in the pixel"});
inline constexpr Bound sizes =
    fromSpec("Point size and line width", 0,
             "Clamped to the range, then within half the granularity. An unknown range reaches 7 "
             "for lines; for points 63, or only 1",
             "primsrast-points");
inline constexpr Bound corners =
    byAssumption("Corners of points and lines", 1,
                 "Subpixels that they move beyond their vertices. A point, a level line and an "
                 "unclipped parallelogram or Bresenham line lose no whole subpixel of their width",
                 "primsrast-lines-basic", "They may be drawn as triangles, which are snapped");
inline constexpr Bound bresenham =
    fromSpec("Bresenham and non-strict lines", 1, "Pixels from a fragment of the diamond-exit rule",
             "primsrast-lines-bresenham");
inline constexpr Bound wholeLine =
    fromSpec("Fragments of one line", 0,
             "One method, width and stipple phase gives them all. A Bresenham line has its width "
             "in each column, and at most one column fewer than the diamond-exit rule",
             "primsrast-lines-bresenham");
inline constexpr Bound smoothLines =
    byAssumption("Smooth lines", 1.5, "Pixels beyond the rectangle that may be touched",
                 "primsrast-lines-smooth", "Every pixel next to one that the rectangle meets",
                 {"Any pixel", 0x1p16});
inline constexpr Bound stipple =
    fromSpec("Line stipple", 0, "The remainder may carry over in a strip; any phase after clipping",
             "primsrast-lines-stipple");
inline constexpr Bound stippleSlips = byAssumption(
    "Dashes of a Bresenham line", 0.25,
    "The share of its fragments, and two more, that may take the next bit of the pattern",
    "primsrast-lines-stipple",
    "Laxer than the spec, since conformant drivers draw each dash as a line of its own");
inline constexpr Bound interpolation = byAssumption(
    "Interpolation", 4, "Fixed-function operations whose errors add up", "primsrast-polygons-basic",
    "The formula divides, multiplies, sums and divides", manyRoundings);
inline constexpr Bound narrowInterpolation = byAssumption(
    "Interpolation of 16-bit and RelaxedPrecision inputs", 2,
    "Roundings to 16 bits, at the size of the largest vertex's value", "spirvenv-op-prec",
    "One when a vertex is stored, and one in the sum", {"8 times as much", 8});
inline constexpr Bound interpolationPosition = fromSpec(
    "Position of interpolation", 0,
    "The centre with one sample; else anywhere in the pixel, as Centroid and Sample narrow it",
    "shaders-interpolation-decorations");
inline constexpr Bound samePosition =
    byAssumption("Position of interpolation in a quad", 0,
                 "With standardSampleLocations, the same in each pixel, but for Centroid and "
                 "partial sample shading",
                 "shaders-interpolation-decorations", "Derivatives would be of no use otherwise",
                 {"Another in each pixel"});
inline constexpr Bound biasSlope =
    fromSpec("Depth bias slope", 0, "From the larger derivative to the length of the gradient",
             "primsrast-depthbias-computation");
inline constexpr Bound biasUnit = fromSpec(
    "Depth bias unit", 2, "At most so many steps of a fixed-point format; one ULP of a float",
    "primsrast-depthbias-computation");
inline constexpr Bound alphaToCoverage =
    byAssumption("Alpha to coverage", 1, "Samples from alpha times their number; 0 and 1 are exact",
                 "fragops-covg", "The conformance suite accepts 0 to 2 of 4 samples at alpha 0.25",
                 {"Any samples, but for alpha 0 and 1", 64});
inline constexpr Bound earlySampleMask =
    fromSpec("Sample mask with early tests", 0,
             "Before or after the tests and the count, as "
             "earlyFragmentSampleMaskTestBeforeSampleCounting narrows it",
             "fragops");
inline constexpr Bound depthInPass = fromSpec(
    "Fixed-point depth in a render pass", 0,
    "May be finer until it is stored, so the same primitive need not be equal in a later one",
    "renderpass-precision");
inline constexpr Bound blending =
    byAssumption("Blending", 0,
                 "Each operand, factor and product may round either way to the format's precision",
                 "framebuffer-blending", "The spec asks only for the destination's precision",
                 {"4 more codes, and a source alpha as coarse as the destination's"});
inline constexpr Bound finerBlending =
    byAssumption("Blending at a finer precision", 0.5,
                 "Steps of a normalized format before conversion, and none if one operand passes "
                 "through; a source may be cut to a 16-bit float",
                 "framebuffer-blending", "Four roundings of 16-bit floats", {"As for blending"});
inline constexpr Bound colorInPass =
    fromSpec("Narrow colour components in a render pass", 8,
             "Bits in which they may be held first, rounded either way", "renderpass-precision");
inline constexpr Bound logicOpBits = byAssumption(
    "Logic ops on components of other than 8, 16 or 32 bits", 0,
    "They work on the format's own bits", "renderpass-precision",
    "The spec lets a render pass keep more bits, but does not say that they show", anyValue);
// The patch number of Vulkan 1.4.348. All minor versions share it.
inline constexpr Bound undeclaredOutput = fromSpec(
    "Attachment without a fragment output", 348,
    "The patch of apiVersion from which it must stay unchanged", "interfaces-fragmentoutput");

inline constexpr std::array fixedFunctionBounds = {&arithmetic,
                                                   &cancellation,
                                                   &snapping,
                                                   &exactValues,
                                                   &tessCoord,
                                                   &planarPatch,
                                                   &curvedPatch,
                                                   &geometryInput,
                                                   &viewportBounds,
                                                   &clipping,
                                                   &lineClipping,
                                                   &pointClipping,
                                                   &clippedOutline,
                                                   &clippedSlope,
                                                   &clippedValues,
                                                   &facing,
                                                   &sharedEdge,
                                                   &invariance,
                                                   &sampleLocations,
                                                   &spreadSamples,
                                                   &singleSample,
                                                   &sizes,
                                                   &corners,
                                                   &bresenham,
                                                   &wholeLine,
                                                   &smoothLines,
                                                   &stipple,
                                                   &stippleSlips,
                                                   &interpolation,
                                                   &narrowInterpolation,
                                                   &interpolationPosition,
                                                   &samePosition,
                                                   &biasSlope,
                                                   &biasUnit,
                                                   &alphaToCoverage,
                                                   &earlySampleMask,
                                                   &depthInPass,
                                                   &blending,
                                                   &finerBlending,
                                                   &colorInPass,
                                                   &logicOpBits,
                                                   &undeclaredOutput};

}  // namespace bounds

namespace causes {

using namespace refrast::causes;

inline constexpr Cause loadDontCare =
    undefined("the attachment is loaded with DONT_CARE or NONE and not overwritten",
              "renderpass-load-operations");
inline constexpr Cause storeDontCare =
    undefined("the attachment is stored with DONT_CARE, or with NONE after a write",
              "renderpass-store-operations");
inline constexpr Cause noFragmentShader =
    undefined("a draw without a fragment shader writes colour", "fragops-shader");
inline constexpr Cause undeclaredOutput =
    undefined("the fragment shader has no output for the attachment, on a device before 1.4.348",
              "interfaces-fragmentoutput");
inline constexpr Cause brokenDepthPromise =
    undefined("FragDepth breaks the shader's DepthGreater, DepthLess or DepthUnchanged", "fragops");
inline constexpr Cause largeIndex =
    undefined("an index is above maxDrawIndexedIndexValue", "limits-maxDrawIndexedIndexValue");
inline constexpr Cause outputType = undefined(
    "a fragment output's type differs from its attachment's", "interfaces-fragmentoutput");
inline constexpr Cause depthOutOfRange =
    undefined("depth lies outside the viewport's range and is not clamped", "fragops-depth");
inline constexpr Cause badLayer =
    undefined("Layer or ViewportIndex is out of range, or differs within a primitive",
              "interfaces-builtin-variables-layer");
inline constexpr Cause feedbackLoop =
    undefined("a shader reads an attachment that its pass has written", "renderpass-feedbackloop");
inline constexpr Cause attributeOutOfRange =
    undefined("a vertex attribute lies outside its buffer", "fxvertex-input-address-calculation");
inline constexpr Cause missingAttribute =
    undefined("a vertex shader reads what no attribute provides", "fxvertex-attrib-location");
inline constexpr Cause unwrittenPointSize =
    undefined("points are drawn, but no shader writes PointSize", "primsrast-points");
inline constexpr Cause inexactPosition = notBounded(
    "a primitive's position or size is too inexact to say what it covers", "spirvenv-op-prec");
inline constexpr Cause thinPrimitive =
    notBounded("a value is extrapolated from a primitive that snapping may flatten",
               "primsrast-polygons-basic");
inline constexpr Cause linearBehindEye =
    notBounded("a NoPerspective value is clipped at a vertex behind the eye",
               "vertexpostproc-clipping-shader-outputs");
inline constexpr Cause smoothCoverage =
    notBounded("the coverage of a smooth line is left to the device", "primsrast-lines-smooth");
inline constexpr Cause triangulation =
    notBounded("the value depends on how the tessellator divides a patch", "tessellation");
inline constexpr Cause unorderedOverlap = notBounded(
    "many primitives with no order among them overlap here", "tessellation-primitive-order");
inline constexpr Cause exoticFormat =
    notBounded("the attachment has a shared-exponent or 64-bit format", "formats");
inline constexpr Cause hugeDraw =
    notBounded("a draw has more vertices than the oracle keeps in memory", "drawing");

}  // namespace causes

}  // namespace refrast::oracle
