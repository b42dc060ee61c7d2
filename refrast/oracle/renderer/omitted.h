// What a command that was left out of a capture may have written.
#pragma once

#include "refrast/interval/memory.h"

namespace refrast::oracle {

inline constexpr Cause leftOut =
    causes::notBounded("something that the capture left out may have changed it", "");

// Makes the images and buffers that the command names unknown. Attachments are its pass's job.
void forgetOmitted(const Scene& scene, const cmd::Omitted& omitted, Memory& memory);

// Whether the command names some part of this image, or everything.
bool names(const cmd::Omitted& omitted, Id image);

}  // namespace refrast::oracle
