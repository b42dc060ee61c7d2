// --only: the images and buffers of a frame that are judged.
#pragma once

#include "refrast/oracle.h"

namespace refrast {

// Sets options.onlyImages and onlyBuffers to the named objects, which `reference` must hold.
// Returns a message for each other one that it holds. Throws Error.
std::vector<std::string> selectObjects(const Scene& scene, const Frame& reference,
                                       const std::vector<std::string>& names,
                                       OracleOptions& options);

bool selectsImage(const OracleOptions& options, Id image);
bool selectsBuffer(const OracleOptions& options, Id buffer);

// The frame's selected results, without its snapshots.
Frame selectedPart(const Frame& frame, const OracleOptions& options);

}  // namespace refrast
