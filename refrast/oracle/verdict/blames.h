// The causes that a finding can name.
#pragma once

namespace refrast::oracle {

// A stage that went wrong, in words. Blames are constants, told apart by their addresses.
struct Blame {
  const char* stage;
  const char* cause;
  const char* anchor;
};

namespace blames {

// Before rasterization.
inline constexpr Blame vertexInput = {
    "vertex input or shaders",
    "the colour is not one that the attributes give, as their format lays them out",
    "fxvertex-input-extraction"};
inline constexpr Blame attributeConversion = {
    "vertex input or shaders", "the colour is not one that the normalized attributes give",
    "fundamentals-fixedfpconv"};
inline constexpr Blame clipping = {"clipping",
                                   "a part of a primitive is drawn that must be clipped or culled",
                                   "vertexpostproc-clipping"};
inline constexpr Blame overclipped = {"clipping or coverage",
                                      "a part of a clipped primitive is missing or out of place",
                                      "vertexpostproc-clipping"};
inline constexpr Blame overculled = {
    "clipping or coverage",
    "all or part of a primitive is missing that its cull distances must keep",
    "vertexpostproc-clipping"};
inline constexpr Blame misplaced = {"viewport or coverage",
                                    "an edge is more than a pixel from where the viewport puts it",
                                    "vertexpostproc-viewport"};
inline constexpr Blame stray = {"viewport or coverage",
                                "something is drawn where the viewport puts no primitive",
                                "vertexpostproc-viewport"};
inline constexpr Blame culling = {"culling",
                                  "a polygon has the wrong facing, or is wrongly culled or kept",
                                  "primsrast-polygons-basic"};

// Coverage.
inline constexpr Blame sharedEdge = {
    "coverage", "a sample on a shared edge is covered twice or not at all: a crack or a double hit",
    "primsrast-polygons-basic"};
inline constexpr Blame polygonEdge = {"coverage", "an edge is up to a pixel out of place",
                                      "primsrast-polygons-basic"};
inline constexpr Blame lineEdge = {
    "coverage", "the side or end of a line is up to a pixel out of place", "primsrast-lines-basic"};
inline constexpr Blame pointEdge = {"coverage", "a point is up to a pixel out of size or place",
                                    "primsrast-points"};
inline constexpr Blame missingPolygon = {
    "coverage", "a triangle that must cover the sample is missing", "primsrast-polygons-basic"};
inline constexpr Blame missingOutline = {
    "coverage", "an edge or corner of a polygon that must cover the sample is missing",
    "primsrast-polygonmode"};
inline constexpr Blame missingLine = {"coverage", "a line that must cover the sample is missing",
                                      "primsrast-lines-basic"};
inline constexpr Blame missingPoint = {"coverage", "a point that must cover the sample is missing",
                                       "primsrast-points"};
inline constexpr Blame stipple = {"stipple coverage",
                                  "a line's dashes are not where the pattern puts them",
                                  "primsrast-lines-stipple"};
inline constexpr Blame uncovered = {
    "coverage or write",
    "a pixel near a primitive changes, although the primitive does not cover it", "fragops"};

// A fragment's inputs and its shader.
inline constexpr Blame flatShading = {
    "flat shading", "a flat input comes from another vertex than the provoking one",
    "vertexpostproc-flatshading"};
inline constexpr Blame perspective = {
    "interpolation", "perspective correction is left out, or applied to a NoPerspective input",
    "shaders-interpolation-decorations"};
inline constexpr Blame polygonInputs = {
    "interpolation or fragment shader",
    "the colour is not one that the vertices' values give, weighted as in the triangle",
    "primsrast-polygons-basic"};
inline constexpr Blame lineInputs = {
    "interpolation or fragment shader",
    "the colour is not one that the vertices' values give, weighted as on the line",
    "primsrast-lines-basic"};
inline constexpr Blame inputPosition = {
    "interpolation or fragment shader",
    "the colour is not one that inputs at the centroid or sample can give",
    "shaders-interpolation-decorations"};
inline constexpr Blame clippedInputs = {
    "clipping, interpolation or fragment shader",
    "the colour is not one that NoPerspective inputs can give after clipping",
    "vertexpostproc-clipping-shader-outputs"};
inline constexpr Blame builtInInputs = {"built-in input or fragment shader",
                                        "the colour is not one that the built-in inputs can give",
                                        "interfaces-builtin-variables"};
inline constexpr Blame shading = {"interpolation or fragment shader",
                                  "the colour is not one that the fragment's inputs can give",
                                  "spirvenv-op-prec"};

// Reads of images.
inline constexpr Blame sampling = {
    "sampling or shader", "the value is not one that the texture and its coordinates can give",
    "textures"};
inline constexpr Blame anisotropy = {
    "sampling or shader",
    "the value is not one that the texels in reach of anisotropic filtering can give",
    "textures-texel-anisotropic-filtering"};
inline constexpr Blame texelOffset = {"sampling with an offset, or shader",
                                      "the value is not one that the texels at the offset can give",
                                      "textures-normalized-to-unnormalized"};
inline constexpr Blame cubeFace = {"sampling of a cube, or shader",
                                   "the value is not one that the face in this direction can give",
                                   "textures-cubemap-face-selection"};
inline constexpr Blame cubeWrap = {
    "sampling of a cube, or shader",
    "the value is not one that a cube that is not seamless can give with its address modes",
    "textures-wrapping-operation"};
inline constexpr Blame gather = {
    "gather or shader", "the value is not one that the four texels of the footprint can give",
    "textures-gather"};
inline constexpr Blame lodQuery = {"LOD query or shader",
                                   "the value is not one that the level of detail can give",
                                   "textures-lod-query"};
inline constexpr Blame fetch = {"fetch or shader",
                                "the value is not one that the texel at these coordinates can give",
                                "textures-integer-coordinate-operations"};
inline constexpr Blame fetchedSamples = {
    "multisampling, fetch or shader",
    "the value is not one that the samples of an earlier pass can give", "primsrast-multisampling"};

// Fragment operations.
inline constexpr Blame scissor = {"scissor test", "the wrong pixels pass the scissor test",
                                  "fragops-scissor"};
inline constexpr Blame sampleMask = {"sample mask", "the wrong samples pass the sample mask",
                                     "fragops-samplemask"};
inline constexpr Blame alphaToCoverage = {
    "alpha to coverage", "samples are kept or dropped against the fragment's alpha",
    "fragops-covg"};
inline constexpr Blame alphaToOne = {"alpha to one", "alpha is not as alpha to one must leave it",
                                     "fragops-covg"};
inline constexpr Blame depthBounds = {
    "depth bounds test", "a fragment passes or fails the depth bounds test against the rule",
    "fragops-dbt"};
inline constexpr Blame stencilTest = {
    "stencil test", "a fragment passes or fails the stencil test against the rule",
    "fragops-stencil"};
inline constexpr Blame stencilOp = {
    "stencil op", "the stored value is not the one that the stencil op gives", "fragops-stencil"};
inline constexpr Blame unclamped = {
    "depth clamp", "a fragment outside the depth range is not clamped into it", "fragops-depth"};
inline constexpr Blame depthTest = {
    "depth test", "a fragment passes or fails the depth test against the rule", "fragops-depth"};
inline constexpr Blame depthValue = {
    "depth", "the stored depth is not that of the fragment that must write it",
    "fragops-depth-write"};
inline constexpr Blame depthClamp = {
    "depth clamp", "the stored depth is not the clamped depth of the fragment", "fragops-depth"};
inline constexpr Blame depthBias = {"depth bias",
                                    "the stored depth is outside the range that the bias allows",
                                    "primsrast-depthbias-computation"};
inline constexpr Blame foreignBias = {
    "depth bias", "the stored depth of a line or point has neither its own bias nor none",
    "primsrast-depthbias"};

// Attachments.
inline constexpr Blame blending = {
    "blending", "the colour is not one that the blend equation can give", "framebuffer-blending"};
inline constexpr Blame logicOp = {"logic op", "the bits are not those that the logic op gives",
                                  "framebuffer-logicop"};
inline constexpr Blame writeMask = {"write mask",
                                    "a component is written that the write mask protects",
                                    "framebuffer-color-write-mask"};
inline constexpr Blame conversion = {
    "conversion, interpolation or fragment shader",
    "many pixels are just beyond the two codes that conversion may give",
    "fundamentals-fpfixedconv"};
inline constexpr Blame undeclared = {
    "fragment output", "an attachment changes although the shader declares no output for it",
    "interfaces-fragmentoutput"};
inline constexpr Blame resolve = {"resolve",
                                  "the value is not one that resolving the samples can give",
                                  "renderpass-resolve-operations"};
inline constexpr Blame cleared = {"coverage or clear",
                                  "a pixel that must keep its clear value has another", "clears"};
inline constexpr Blame untouched = {
    "coverage or load", "a pixel that nothing may write has changed", "renderpass-load-operations"};

// Other writers.
inline constexpr Blame computeShader = {
    "compute shader", "the value is not one that the shader can store", "spirvenv-op-prec"};
inline constexpr Blame computeSampling = {
    "compute shader or its sampling",
    "the value is not one that the shader can store from the texels that it reads", "textures"};
inline constexpr Blame computeSubgroups = {
    "compute shader or its subgroup operations",
    "the value is not one that the shader can store with any size of subgroup",
    "shaders-scope-subgroup"};
inline constexpr Blame graphicsStore = {
    "shader store", "the value is not one that the draw's shaders can leave", "shaders-execution"};
inline constexpr Blame blit = {"blit", "the value is not one that scaling the source can give",
                               "copies-imagescaling"};
inline constexpr Blame imageCopy = {"image copy", "the image is not as the copy must leave it",
                                    "copies-images"};
inline constexpr Blame bufferCopy = {"buffer copy", "the buffer is not as the copy must leave it",
                                     "copies-buffers"};
inline constexpr Blame mixedCopy = {"copy between a buffer and an image",
                                    "the destination is not as the copy must leave it",
                                    "copies-buffers-images"};
inline constexpr Blame resolveCommand = {
    "resolve", "the value is not one that resolving the samples can give", "copies-resolve"};
inline constexpr Blame clearCommand = {
    "clear", "the destination is not as the command must leave it", "clears"};
inline constexpr Blame query = {
    "occlusion query", "the result is not a count that the draws can give", "queries-occlusion"};

}  // namespace blames
}  // namespace refrast::oracle
