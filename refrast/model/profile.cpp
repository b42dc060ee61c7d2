// A model can do whatever the reference can, so only what bears on values differs between models.
#include "refrast/base/limits.h"
#include "refrast/model/model.h"
#include "refrast/sampling/lookups.h"

namespace refrast::model {
namespace {

constexpr const char* commonFeatures[] = {"alphaToOne",
                                          "bresenhamLines",
                                          "colorWriteEnable",
                                          "depthBiasClamp",
                                          "depthBounds",
                                          "depthClamp",
                                          "depthClipControl",
                                          "depthClipEnable",
                                          "drawIndirectFirstInstance",
                                          "dualSrcBlend",
                                          "fillModeNonSolid",
                                          "fragmentStoresAndAtomics",
                                          "fullDrawIndexUint32",
                                          "geometryShader",
                                          "imageCubeArray",
                                          "independentBlend",
                                          "largePoints",
                                          "logicOp",
                                          "multiDrawIndirect",
                                          "multiViewport",
                                          "occlusionQueryPrecise",
                                          "provokingVertexLast",
                                          "rectangularLines",
                                          "sampleRateShading",
                                          "samplerAnisotropy",
                                          "samplerFilterMinmax",
                                          "samplerMirrorClampToEdge",
                                          "shaderClipDistance",
                                          "shaderCullDistance",
                                          "shaderFloat16",
                                          "shaderFloat64",
                                          "shaderImageGatherExtended",
                                          "shaderInt16",
                                          "shaderInt64",
                                          "shaderInt8",
                                          "shaderTessellationAndGeometryPointSize",
                                          "stippledBresenhamLines",
                                          "stippledRectangularLines",
                                          "tessellationShader",
                                          "textureCompressionBC",
                                          "vertexPipelineStoresAndAtomics",
                                          "wideLines"};

// Where the reference has no limit of its own, a number that scenes do not reach.
VkPhysicalDeviceLimits commonLimits() {
  using L = VkPhysicalDeviceLimits;
  L all = {};
  const auto set = [&](uint32_t value, std::initializer_list<uint32_t L::*> members) {
    for (const auto member : members) all.*member = value;
  };
  set(limits::imageDimension,
      {&L::maxImageDimension1D, &L::maxImageDimension2D, &L::maxImageDimensionCube,
       &L::maxFramebufferWidth, &L::maxFramebufferHeight});
  set(limits::imageLayers,
      {&L::maxImageDimension3D, &L::maxImageArrayLayers, &L::maxFramebufferLayers});
  set(INT32_MAX, {&L::maxTexelBufferElements, &L::maxUniformBufferRange, &L::maxStorageBufferRange,
                  &L::maxVertexInputAttributeOffset, &L::maxVertexInputBindingStride});
  set(1 << 20, {&L::maxMemoryAllocationCount,
                &L::maxSamplerAllocationCount,
                &L::maxPerStageDescriptorSamplers,
                &L::maxPerStageDescriptorUniformBuffers,
                &L::maxPerStageDescriptorStorageBuffers,
                &L::maxPerStageDescriptorSampledImages,
                &L::maxPerStageDescriptorStorageImages,
                &L::maxPerStageDescriptorInputAttachments,
                &L::maxPerStageResources,
                &L::maxDescriptorSetSamplers,
                &L::maxDescriptorSetUniformBuffers,
                &L::maxDescriptorSetUniformBuffersDynamic,
                &L::maxDescriptorSetStorageBuffers,
                &L::maxDescriptorSetStorageBuffersDynamic,
                &L::maxDescriptorSetSampledImages,
                &L::maxDescriptorSetStorageImages,
                &L::maxDescriptorSetInputAttachments,
                &L::maxFragmentCombinedOutputResources,
                &L::maxTessellationControlTotalOutputComponents,
                &L::maxGeometryTotalOutputComponents});
  set(128,
      {&L::maxVertexOutputComponents, &L::maxTessellationControlPerVertexInputComponents,
       &L::maxTessellationControlPerVertexOutputComponents,
       &L::maxTessellationControlPerPatchOutputComponents,
       &L::maxTessellationEvaluationInputComponents, &L::maxTessellationEvaluationOutputComponents,
       &L::maxGeometryShaderInvocations, &L::maxGeometryInputComponents,
       &L::maxGeometryOutputComponents, &L::maxFragmentInputComponents});
  set(2 * limits::samples - 1,
      {&L::framebufferColorSampleCounts, &L::framebufferDepthSampleCounts,
       &L::framebufferStencilSampleCounts, &L::framebufferNoAttachmentsSampleCounts,
       &L::sampledImageColorSampleCounts, &L::sampledImageIntegerSampleCounts,
       &L::sampledImageDepthSampleCounts, &L::sampledImageStencilSampleCounts,
       &L::storageImageSampleCounts});
  set(limits::colorAttachments, {&L::maxFragmentOutputAttachments, &L::maxColorAttachments});
  set(8, {&L::maxClipDistances, &L::maxCullDistances, &L::maxCombinedClipAndCullDistances});
  set(1, {&L::maxFragmentDualSrcAttachments, &L::maxSampleMaskWords});
  set(31, {&L::maxTexelOffset, &L::maxTexelGatherOffset});
  all.minTexelOffset = all.minTexelGatherOffset = -32;
  all.maxPushConstantsSize = limits::pushConstantBytes;
  all.maxBoundDescriptorSets = limits::descriptorSets;
  all.maxVertexInputAttributes = limits::vertexAttributes;
  all.maxVertexInputBindings = limits::vertexBindings;
  all.maxTessellationGenerationLevel = limits::tessellationLevel;
  all.maxTessellationPatchSize = limits::patchSize;
  all.maxGeometryOutputVertices = 4096;
  all.maxComputeSharedMemorySize = 256 << 10;
  all.maxComputeWorkGroupInvocations = 1024;
  std::ranges::fill(all.maxComputeWorkGroupSize, 1024);
  std::ranges::fill(all.maxComputeWorkGroupCount, limits::dispatchInvocations);
  all.maxDrawIndexedIndexValue = UINT32_MAX;
  all.maxDrawIndirectCount = limits::indirectDraws;
  all.maxSamplerAnisotropy = maxAnisotropy;
  all.maxViewports = limits::viewports;
  std::ranges::fill(all.maxViewportDimensions, limits::imageDimension);
  all.viewportBoundsRange[0] = -(all.viewportBoundsRange[1] = limits::viewportBound);
  all.minInterpolationOffset = -(all.maxInterpolationOffset = 2);
  all.minMemoryMapAlignment = 64;
  all.bufferImageGranularity = all.nonCoherentAtomSize = all.minTexelBufferOffsetAlignment =
      all.minUniformBufferOffsetAlignment = all.minStorageBufferOffsetAlignment =
          all.optimalBufferCopyOffsetAlignment = all.optimalBufferCopyRowPitchAlignment = 1;
  all.discreteQueuePriorities = 2;
  return all;
}

VkPhysicalDeviceLimits limitsOf(const Choices& choices) {
  VkPhysicalDeviceLimits all = commonLimits();
  all.subPixelPrecisionBits = choices.subpixelBits;
  all.viewportSubPixelBits = choices.viewportBits;
  all.subTexelPrecisionBits = choices.subtexelBits;
  all.mipmapPrecisionBits = choices.mipmapBits;
  all.subPixelInterpolationOffsetBits = choices.offsetBits;
  all.maxSamplerLodBias = static_cast<float>(choices.largestLodBias);
  all.pointSizeGranularity = all.lineWidthGranularity = std::ldexp(1.0f, -choices.sizeBits);
  all.pointSizeRange[0] = choices.smallPoints ? all.pointSizeGranularity : 1;
  all.pointSizeRange[1] = static_cast<float>(choices.largestPoint);
  all.lineWidthRange[0] = 1;
  all.lineWidthRange[1] = static_cast<float>(choices.widestLine);
  all.strictLines = choices.defaultLines == DefaultLines::rectangles;
  all.standardSampleLocations = choices.samplePattern == SamplePattern::standard;
  return all;
}

}  // namespace

// Vulkan 1.4 demands more precision than some models have.
DeviceProfile Model::profile() const {
  const Choices& c = choices_;
  constexpr int64_t picksOne =
      VK_RESOLVE_MODE_SAMPLE_ZERO_BIT | VK_RESOLVE_MODE_MIN_BIT | VK_RESOLVE_MODE_MAX_BIT;
  DeviceProfile profile = {
      name_,
      limitsOf(c),
      {{"apiVersion", VK_API_VERSION_1_3},
       {"deviceType", VK_PHYSICAL_DEVICE_TYPE_CPU},
       {"subgroupSize", c.subgroupSize},
       {"minSubgroupSize", c.subgroupSize},
       {"maxSubgroupSize", c.subgroupSize},
       {"supportedDepthResolveModes", picksOne | VK_RESOLVE_MODE_AVERAGE_BIT},
       {"supportedStencilResolveModes", picksOne},
       {"lineSubPixelPrecisionBits", c.coarseLines ? 4 : c.subpixelBits},
       {"pointClippingBehavior", c.unclippedPoints
                                     ? VK_POINT_CLIPPING_BEHAVIOR_USER_CLIP_PLANES_ONLY
                                     : VK_POINT_CLIPPING_BEHAVIOR_ALL_CLIP_PLANES},
       {"polygonModePointSize", !c.polygonPointsOfOne},
       {"nonStrictSinglePixelWideLinesUseParallelogram",
        c.defaultLines == DefaultLines::parallelograms},
       {"nonStrictWideLinesUseParallelogram", c.defaultLines == DefaultLines::parallelograms ||
                                                  c.defaultLines == DefaultLines::thinBresenham},
       {"earlyFragmentMultisampleCoverageAfterSampleCounting", !c.countsAfterShading},
       {"earlyFragmentSampleMaskTestBeforeSampleCounting", !c.lateSampleMask},
       {"robustImageAccess2", !c.transparentOutside}},
      spelledOut()};
  for (const char* feature : commonFeatures) profile.values[feature] = 1;
  return profile;
}

}  // namespace refrast::model
