#include "vk/front/shader_preamble.h"

#include <spirv/unified1/spirv.h>

#include <algorithm>
#include <cstring>
#include <string_view>

namespace refrast::front {
namespace {

// They bring no new way to write memory.
constexpr std::string_view plainExtensions[] = {"SPV_EXT_demote_to_helper_invocation",
                                                "SPV_EXT_descriptor_indexing",
                                                "SPV_EXT_fragment_shader_interlock",
                                                "SPV_EXT_mesh_shader",
                                                "SPV_EXT_shader_atomic_float_add",
                                                "SPV_EXT_shader_stencil_export",
                                                "SPV_EXT_shader_viewport_index_layer",
                                                "SPV_GOOGLE_decorate_string",
                                                "SPV_GOOGLE_hlsl_functionality1",
                                                "SPV_GOOGLE_user_type",
                                                "SPV_KHR_16bit_storage",
                                                "SPV_KHR_8bit_storage",
                                                "SPV_KHR_float_controls",
                                                "SPV_KHR_fragment_shader_barycentric",
                                                "SPV_KHR_fragment_shading_rate",
                                                "SPV_KHR_multiview",
                                                "SPV_KHR_non_semantic_info",
                                                "SPV_KHR_shader_ballot",
                                                "SPV_KHR_shader_draw_parameters",
                                                "SPV_KHR_storage_buffer_storage_class",
                                                "SPV_KHR_subgroup_vote",
                                                "SPV_KHR_terminate_invocation",
                                                "SPV_KHR_variable_pointers",
                                                "SPV_KHR_vulkan_memory_model"};

// SPIR-V spec, Logical Layout of a Module: the capabilities come first, then the extensions.
bool declaresOnly(std::span<const uint32_t> words, bool (*allowsCapability)(uint32_t),
                  bool (*allowsExtension)(std::string_view)) {
  constexpr size_t headerWords = 5;
  for (size_t at = headerWords; at < words.size();) {
    const uint32_t opcode = words[at] & SpvOpCodeMask, length = words[at] >> SpvWordCountShift;
    if (opcode != SpvOpCapability && opcode != SpvOpExtension) return true;
    if (length < 2 || length > words.size() - at) break;
    const auto* text = reinterpret_cast<const char*>(&words[at + 1]);
    const bool allowed = opcode == SpvOpCapability
                             ? allowsCapability(words[at + 1])
                             : allowsExtension({text, strnlen(text, 4 * (length - 1))});
    if (!allowed) break;
    at += length;
  }
  return false;
}

bool isFreeOfSubgroups(uint32_t capability) {
  const auto within = [&](uint32_t first, uint32_t last) {
    return capability >= first && capability <= last;
  };
  return (capability < SpvCapabilityGroupNonUniform && capability != SpvCapabilityGroups) ||
         within(SpvCapabilityShaderLayer, SpvCapabilityShaderViewportIndex) ||
         within(SpvCapabilityStorageBuffer16BitAccess, SpvCapabilityStorageInputOutput16) ||
         within(SpvCapabilityStorageBuffer8BitAccess, SpvCapabilityStoragePushConstant8) ||
         within(SpvCapabilityDenormPreserve, SpvCapabilityRoundingModeRTZ) ||
         within(SpvCapabilityShaderNonUniform,
                SpvCapabilityStorageTexelBufferArrayNonUniformIndexing) ||
         within(SpvCapabilityVulkanMemoryModel, SpvCapabilityVulkanMemoryModelDeviceScope) ||
         capability == SpvCapabilityDrawParameters ||
         capability == SpvCapabilityDemoteToHelperInvocation;
}

}  // namespace

bool storesOnlyThroughDescriptors(std::span<const uint32_t> words) {
  return declaresOnly(
      words, [](uint32_t each) { return each != SpvCapabilityPhysicalStorageBufferAddresses; },
      [](std::string_view each) { return std::ranges::count(plainExtensions, each) != 0; });
}

bool ignoresSubgroups(std::span<const uint32_t> words) {
  return declaresOnly(words, isFreeOfSubgroups, [](std::string_view) { return true; });
}

}  // namespace refrast::front
