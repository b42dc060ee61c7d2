// One function for each transfer command.
#pragma once

#include "refrast/scene.h"

namespace refrast::transfer {

void run(const Scene& scene, const cmd::ClearImage& command, Frame& frame);
void run(const Scene& scene, const cmd::FillBuffer& command, Frame& frame);
void run(const Scene& scene, const cmd::UpdateBuffer& command, Frame& frame);
void run(const Scene& scene, const cmd::CopyBuffer& command, Frame& frame);
void run(const Scene& scene, const cmd::CopyImage& command, Frame& frame);
void run(const Scene& scene, const cmd::CopyBufferToImage& command, Frame& frame);
void run(const Scene& scene, const cmd::CopyImageToBuffer& command, Frame& frame);
void run(const Scene& scene, const cmd::BlitImage& command, Frame& frame);
void run(const Scene& scene, const cmd::ResolveImage& command, Frame& frame);

}  // namespace refrast::transfer
