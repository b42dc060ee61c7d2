#include <algorithm>

#include "refrast/base/fail.h"
#include "vk/common/availability.h"
#include "vk/device/plan/needs.h"

namespace refrast {
namespace {

// Vulkan spec, spirvenv: the newest SPIR-V of each Vulkan version.
void needVersion(Needs& needs, uint32_t spirv) {
  const uint32_t minor = spirv >> 8 & 0xFF, vulkan = needs.context().version();
  const uint32_t newest = vulkan >= VK_API_VERSION_1_3 ? 6 : vulkan >= VK_API_VERSION_1_2 ? 5 : 3;
  if (minor <= newest) return;
  if (minor > 4) failUnsupported("the device lacks SPIR-V 1.{}", minor);
  needs.feature(VK_KHR_SPIRV_1_4_EXTENSION_NAME);
}

// Vulkan spec, spirvenv-capabilities and spirvenv-extensions: any one enabler is enough.
template <class Matches>
void needAnyEnabler(Needs& needs, std::string name, Matches matches) {
  const Capabilities& context = needs.context();
  std::string ways;
  bool found = false;
  for (const SpirvEnabler& way : spirvEnablers()) {
    if (!matches(way)) continue;
    if (way.version <= context.version()) return;
    if (*way.key != 0 && (context.value(way.key) & way.bits) == way.bits) {
      needs.feature(way.key);
      found = true;
    }
    name = way.name;
    if (ways.empty()) ways = way.key;
  }
  if (found || (ways.empty() && context.has(name))) return;
  if (ways.empty()) failUnsupported("the device lacks SPIR-V's {}", name);
  failUnsupported("the device lacks {}, for SPIR-V's {}", ways, name);
}

uint32_t locationsOf(const std::vector<InterfaceVariable>& variables) {
  uint32_t count = 0;
  for (const InterfaceVariable& each : variables) count = std::max(count, each.location + 1);
  return count;
}

uint32_t modeOperand(const Reflection& shader, SpvExecutionMode mode) {
  const ExecutionMode* found = shader.findMode(mode);
  return found && !found->operands.empty() ? found->operands[0] : 0;
}

void needWorkgroup(Needs& needs, const Reflection& shader) {
  double invocations = 1;
  for (size_t axis = 0; axis < 3; ++axis) {
    needs.atMost(shader.workgroupSize[axis], needs.limits().maxComputeWorkGroupSize[axis],
                 "maxComputeWorkGroupSize");
    invocations *= shader.workgroupSize[axis];
  }
  needs.atMost(invocations, needs.limits().maxComputeWorkGroupInvocations,
               "maxComputeWorkGroupInvocations");
  needs.featureIf(shader.findMode(SpvExecutionModeLocalSizeId), "maintenance4");
}

void needStageLimits(Needs& needs, const Reflection& shader) {
  const VkPhysicalDeviceLimits& limits = needs.limits();
  const uint32_t inputs = 4 * locationsOf(shader.inputs), outputs = 4 * locationsOf(shader.outputs);
  const uint32_t vertices = modeOperand(shader, SpvExecutionModeOutputVertices);
  switch (shader.stage) {
    case VK_SHADER_STAGE_VERTEX_BIT:
      return needs.atMost(outputs, limits.maxVertexOutputComponents, "maxVertexOutputComponents");
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT:
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT:
      needs.feature("tessellationShader");
      return needs.atMost(vertices, limits.maxTessellationPatchSize, "maxTessellationPatchSize");
    case VK_SHADER_STAGE_GEOMETRY_BIT:
      needs.feature("geometryShader");
      needs.atMost(inputs, limits.maxGeometryInputComponents, "maxGeometryInputComponents");
      needs.atMost(outputs, limits.maxGeometryOutputComponents, "maxGeometryOutputComponents");
      needs.atMost(vertices, limits.maxGeometryOutputVertices, "maxGeometryOutputVertices");
      return needs.atMost(modeOperand(shader, SpvExecutionModeInvocations),
                          limits.maxGeometryShaderInvocations, "maxGeometryShaderInvocations");
    case VK_SHADER_STAGE_FRAGMENT_BIT:
      needs.atMost(inputs, limits.maxFragmentInputComponents, "maxFragmentInputComponents");
      return needs.atMost(locationsOf(shader.outputs), limits.maxFragmentOutputAttachments,
                          "maxFragmentOutputAttachments");
    default: return needWorkgroup(needs, shader);
  }
}

void needDistances(Needs& needs, const Reflection& shader) {
  const BuiltInUse* clip = shader.findOutput(SpvBuiltInClipDistance);
  const BuiltInUse* cull = shader.findOutput(SpvBuiltInCullDistance);
  const uint32_t clips = clip ? clip->count : 0, culls = cull ? cull->count : 0;
  needs.atMost(clips, needs.limits().maxClipDistances, "maxClipDistances");
  needs.atMost(culls, needs.limits().maxCullDistances, "maxCullDistances");
  needs.atMost(clips + culls, needs.limits().maxCombinedClipAndCullDistances,
               "maxCombinedClipAndCullDistances");
}

}  // namespace

void needShader(Needs& needs, const Reflection& shader) {
  needStageLimits(needs, shader);
  needVersion(needs, shader.version);
  for (SpvCapability capability : shader.capabilities) {
    const auto number = static_cast<uint32_t>(capability);
    needAnyEnabler(needs, fmt::format("capability {}", number),
                   [&](const SpirvEnabler& way) { return way.capability == number; });
  }
  for (const std::string& extension : shader.extensions) {
    needAnyEnabler(needs, extension,
                   [&](const SpirvEnabler& way) { return way.name == extension; });
  }
  needDistances(needs, shader);
  const bool stores =
      std::any_of(shader.descriptors.begin(), shader.descriptors.end(),
                  [](const DescriptorInfo& each) { return each.used && each.written; });
  if (stores && shader.stage != VK_SHADER_STAGE_COMPUTE_BIT) {
    needs.feature(shader.stage == VK_SHADER_STAGE_FRAGMENT_BIT ? "fragmentStoresAndAtomics"
                                                               : "vertexPipelineStoresAndAtomics");
  }
}

}  // namespace refrast
