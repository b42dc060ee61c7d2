// Names the likeliest cause of a wrong value from what its command and its primitive use. What is
// rare goes before what every draw has, since a fault in the common path would show everywhere.
#pragma once

#include "refrast/oracle/fragment/pixel_replay.h"
#include "refrast/oracle/verdict/blames.h"

namespace refrast::oracle {

// The likeliest first. Only the first is never null.
using Blames = std::array<const Blame*, 3>;

// For the value that a Framebuffer's primitive wrote, or noId. `wrongComponents` has a bit for
// each.
Blames blameWriter(const Snapshot& snapshot, uint32_t writer, uint32_t wrongComponents = 0xF);

// For values that no pass has written last. `writer` is the last command that wrote the object.
const Blame& blameOutsidePass(const Scene& scene, const CommandPlace& writer);

// For a rule whose waiver explains a value. `primitive` needs the waiver, and may be null.
const Blame& blameFor(Rule rule, const Primitive* primitive = nullptr);

}  // namespace refrast::oracle
