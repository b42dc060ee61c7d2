// Finds the likely cause of a violation, by waiving one rule at a time.
#pragma once

#include "refrast/oracle/verdict/likely_stage.h"
#include "refrast/oracle/verdict/planes.h"

namespace refrast::oracle {

struct Diagnosis {
  // The stage that made the nearest allowed value, and its command. It is to blame when no rule is.
  const Blame* blame = nullptr;
  const CommandPlace* place = nullptr;
  // For each rule whose waiver makes the value possible, the draw that needs it; else null.
  std::array<const CommandPlace*, ruleCount> suspects = {};
  // How to word each of those. Null for blameFor(rule).
  std::array<const Blame*, ruleCount> ruleBlames = {};
  Blames otherBlames = {};    // Stages that may have made the value wrong, besides `blame`.
  bool onlyConverts = false;  // Little but a conversion to a normalized format made the value.

  auto operator<=>(const Diagnosis&) const = default;
};

// The command of a Framebuffer's primitive. Null for noId.
const CommandPlace* placeOf(const Framebuffer& framebuffer, uint32_t primitive);

struct Pixel {
  int32_t x = 0, y = 0;
  uint32_t layer = 0;  // Of the Framebuffer.
};

// `match` is the violation's, and `replay` is scratch memory.
Diagnosis diagnose(const Snapshot& snapshot, const Pixel& pixel, const PlaneBytes& device,
                   const Match& match, PixelReplay& replay);

}  // namespace refrast::oracle
