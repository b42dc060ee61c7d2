// A model's choice for each freedom. freedoms.cpp names them, and docs/models.md explains them.
#pragma once

#include "refrast/model/rounding.h"
#include "refrast/stages/tessellator.h"

namespace refrast::model {

enum class Which { first, last, provoking };

// A sample on an edge belongs to the side that it would be on after a small step in one direction
// and a far smaller one across it.
enum class Ties { rightDown, rightUp, leftDown, leftUp, downRight, upLeft };
enum class SamplePattern { standard, transposed, byPixel, centre };
enum class DefaultLines { rectangles, parallelograms, bresenham, thinBresenham };
enum class LineWalk { diamondExit, centres, ends, beside };
enum class InputPosition { centre, sampleZero, corner, centroid };
enum class Centroid { firstUnlessFull, first, last, mean };
enum class SampleShading { everySample, always, groups, interleavedGroups };
enum class AlphaSamples { first, last, byPixel };
enum class ColorStorage { format, eightBits, floats };
enum class DepthStorage { format, d24AsFloat, d16AsD24, floats };
enum class BlendSource { exact, half, destination };
enum class Average { exact, halves, uneven };
enum class ResolveCommand { average, weighted, oneSample };
enum class ScaleFactor { length, largest, sum, widest };
enum class LodCurve { exact, linearLog, plateaus };
enum class Anisotropy { limited, full, powersOfTwo, wide, none, elliptical };
enum class CubeCorner { mean, own, neighbour };
enum class ShadowFilter { bilinear, unweighted, nearest };
enum class BlockDecoding { exact, widened, sixtyFourths, sixteenths };
enum class CoarsePair { first, last, fine };
enum class Division { exact, reciprocal, high, low };
enum class Relaxed { full, half, halfTruncated };

struct Choices {
  // Vertices and primitives.
  int fixedFunctionBits;  // The fraction bits of a float outside shaders.
  int subpixelBits, viewportBits;
  bool coarseLines;  // Lines have 4 subpixel bits.
  Rounding snapping;
  bool unsnappedPlanes, unsnappedFacing;
  int guardBand;  // In viewports from side to side; 1 is none.
  bool unclippedLines, unclippedPoints, distancesBySample, hidesClipEdges;
  Which clipFan, viewportVertex;
  bool rawSrgbAttributes;
  int geometryRotation;
  bool repeatsGeometry;
  int tessellationBits, tessellationRotation;
  bool mirrorsTessellation, reversesTessellation;
  ShortSegments shortSegments;

  // Rasterization.
  Ties ties;
  SamplePattern samplePattern;
  int sizeBits;  // Point sizes and line widths are multiples of 2^-sizeBits.
  int largestPoint, widestLine;
  bool smallPoints, snapsCorners, polygonPointsOfOne, reversesPolygonMode;
  DefaultLines defaultLines;
  bool interpolatesAlongMajorAxis;
  LineWalk lineWalk;
  bool bresenhamAtCentres, dropsStippleRemainder;
  int clippedStipplePhase;
  bool biasByLength, biasesLinesAndPoints;
  int biasUnit;

  // Fragments.
  InputPosition inputPosition;
  Centroid centroid;
  int offsetBits;
  SampleShading sampleShading;
  bool oddQuads, helpersAtSample, inactiveHelpers;
  bool countsAfterShading, lateSampleMask;
  Rounding alphaRounding;
  AlphaSamples alphaSamples;

  // Attachments and formats.
  Rounding normalizedRounding, floatRounding, depthRounding;
  bool saturatesFloats;
  ColorStorage colorStorage;
  DepthStorage depthStorage;
  BlendSource blendSource;
  bool narrowBlending;
  Average average;
  bool averagesSrgbCodes;
  ResolveCommand resolveCommand;
  bool scrambles;  // What is undefined gets a value that stands out.

  // Sampling.
  ScaleFactor scaleFactor;
  LodCurve lodCurve;
  bool cubeLodByQuad;
  int mipmapBits, subtexelBits, largestLodBias;
  Rounding lodRounding, texelRounding;
  bool levelTiesUp, layerTiesUp, narrowFiltering;
  Anisotropy anisotropy;
  bool cubeTiesToX;
  CubeCorner cubeCorner;
  ShadowFilter shadowFilter;
  bool roundsDref, widensNarrowTexels, coarseSrgb;
  BlockDecoding blockDecoding;
  bool transparentOutside;

  // Shaders.
  bool coarseDerivatives;
  CoarsePair coarsePair;
  Rounding shaderRounding;
  bool fuses, reorders, flushesDenormals, roundsHalvesAway;
  Division division;
  int functionError;  // 1 is too high in magnitude, -1 too low.
  Relaxed relaxedOperations, relaxedVariables;
  int subgroupSize;
};

}  // namespace refrast::model
