// Which dynamic state a draw needs to have been set.
#pragma once

#include "refrast/state/pipeline_state.h"

namespace refrast {

// A bit for each element of `which` that a draw with the current values in `pipeline` reads.
uint32_t requiredElements(const Scene& scene, const PipelineState& pipeline, VkDynamicState which);

[[noreturn]] void failStateNotSet(const std::string& pipeline, VkDynamicState which,
                                  uint32_t element);

}  // namespace refrast
