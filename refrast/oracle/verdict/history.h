// The events of one pixel of a Framebuffer: the same replay as the verdict's, with its steps
// written down.
#pragma once

#include "refrast/oracle/verdict/diagnosis.h"

namespace refrast::oracle {

// `snapshots` are of one Framebuffer, and name the attachments to follow.
std::vector<Explanation::Event> pixelHistory(const Scene& scene,
                                             std::span<const Snapshot> snapshots,
                                             const Pixel& pixel);

// The steps up to coverage. Sets the outcome when the primitive cannot cover the pixel.
void explainGeometry(const Primitive& primitive, const Pixel& pixel, Explanation::Event& event);

}  // namespace refrast::oracle
