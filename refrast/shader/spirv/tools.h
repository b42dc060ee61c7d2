// What SPIRV-Tools does for us. None of it changes the result of a float operation.
#pragma once

#include <span>
#include <vector>

#include "refrast/state/pipeline_state.h"

namespace refrast::spirv {

// Throws Error::invalid unless the module is valid for Vulkan.
void validate(std::span<const uint32_t> words);

// These take a valid module, and keep the ids of its global variables.

// With the stage's specialization constants turned into plain ones. Throws Error.
std::vector<uint32_t> specialize(std::span<const uint32_t> words, const ShaderStage& stage);

// With calls inlined and variables promoted to SSA, as far as that can be done.
std::vector<uint32_t> inlineAndPromote(const std::vector<uint32_t>& words);

}  // namespace refrast::spirv
