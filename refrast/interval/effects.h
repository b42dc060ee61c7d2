// What actors do to buffers and images. An actor is a workgroup, a patch or one invocation of
// another stage. The spec does not order one actor's accesses with another's.
#pragma once

#include <vector>

#include "refrast/format/format.h"
#include "refrast/interval/atomic_tally.h"

namespace refrast {

// A scalar or a texel of a buffer or an image, as a Ledger numbers them.
using CellId = uint64_t;

// All that one actor does to one cell.
struct Effect {
  enum class Kind : uint8_t {
    none,
    stores,   // It leaves `value`.
    atomics,  // It applies `tally`.
    alone,    // It leaves `value`, if no other actor writes the cell.
  };
  // An actor that may run twice is not ordered with itself.
  static constexpr uint32_t severalActors = ~0u;

  CellId cell = 0;
  const FormatInfo* format = nullptr;  // As it is stored: a scalar is an unsigned integer.
  uint32_t actor = 0;
  Kind kind = Kind::none;
  bool certain = false;  // Else the old value may stay in place of `value`.
  bool reads = false;
  TexelSet value;
  AtomicTally tally;
};

// Cells that may come to hold anything. Both ends are among them.
struct Loss {
  CellId first, last;
  const Cause* cause;
};

struct Effects {
  void clear();

  // These three are for the effects of one actor.
  void makeOptional();
  // It runs once, or up to `most` times, which may be AtomicTally::anyNumber.
  void repeat(uint32_t most);
  // It does either this or `other`, which is used up. With a cause, what the two disagree on may
  // be anything.
  void either(Effects& other, const Cause* ifDifferent = nullptr);

  // Adds those of one more actor.
  void append(const Effects& actor);

  std::vector<Effect> cells;
  std::vector<Loss> losses;
  uint32_t actors = 0;
  uint64_t work = 0;  // Invocations and loop iterations.
};

// The smallest set that holds two values of a cell.
TexelSet hullStored(const FormatInfo& format, const TexelSet& a, const TexelSet& b);

}  // namespace refrast
