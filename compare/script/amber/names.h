// AmberScript's own names, which the reader and the writer share.
#pragma once

#include "compare/script/data_type.h"

namespace refrast::script {

inline constexpr Keyword<VkShaderStageFlagBits> shaderTypes[] = {
    {"vertex", VK_SHADER_STAGE_VERTEX_BIT},
    {"tessellation_control", VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT},
    {"tessellation_evaluation", VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT},
    {"geometry", VK_SHADER_STAGE_GEOMETRY_BIT},
    {"fragment", VK_SHADER_STAGE_FRAGMENT_BIT},
    {"compute", VK_SHADER_STAGE_COMPUTE_BIT},
    {"multi", VK_SHADER_STAGE_ALL}};

inline constexpr Keyword<Scalar> scalarTypes[] = {
    {"int8", Scalar::i8},    {"int16", Scalar::i16},  {"int32", Scalar::i32},
    {"int64", Scalar::i64},  {"uint8", Scalar::u8},   {"uint16", Scalar::u16},
    {"uint32", Scalar::u32}, {"uint64", Scalar::u64}, {"float16", Scalar::f16},
    {"float", Scalar::f32},  {"double", Scalar::f64}};

// Other values of Vulkan's enums go by their short names in lower case.
inline constexpr Keyword<VkBlendOp> blendOpSpellings[] = {
    {"substract", VK_BLEND_OP_SUBTRACT}, {"reverse_substract", VK_BLEND_OP_REVERSE_SUBTRACT}};
inline constexpr Keyword<VkSamplerAddressMode> addressModeSpellings[] = {
    {"mirrored_clamp_to_edge", VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE}};

}  // namespace refrast::script
