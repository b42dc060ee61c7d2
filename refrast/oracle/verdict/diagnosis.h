// Finds the likely cause of a violation.
#pragma once

#include "refrast/oracle/fragment/pixel_replay.h"

namespace refrast::oracle {

// A stage that went wrong, in words.
struct Blame {
  const char* stage;
  const char* cause;
  const char* anchor;
};

struct Diagnosis {
  // The stage that made the nearest allowed value, and its command. It is to blame when no rule is.
  const Blame* blame = nullptr;
  const CommandPlace* place = nullptr;
  // For each rule whose waiver makes the value possible, the draw that needs it; else null.
  std::array<const CommandPlace*, ruleCount> suspects = {};

  auto operator<=>(const Diagnosis&) const = default;
};

const Blame& blameFor(Rule rule);
// For values that no pass has written last. `writer` is the last command that wrote the object.
const Blame& blameOutsidePass(const Scene& scene, const CommandPlace& writer);
// The last stage of the Framebuffer's primitive that wrote a value.
const Blame& blameWriter(const Snapshot& snapshot, uint32_t writer);

// The command of a Framebuffer's primitive. Null for noId.
const CommandPlace* placeOf(const Framebuffer& framebuffer, uint32_t primitive);

struct Pixel {
  int32_t x = 0, y = 0;
  uint32_t layer = 0;  // Of the Framebuffer.
};

// `match` is the violation's, and `replay` is scratch memory.
Diagnosis diagnose(const Snapshot& snapshot, const Pixel& pixel, const uint8_t* bytes,
                   const Match& match, PixelReplay& replay);

}  // namespace refrast::oracle
