// The buffers and images that a dispatch, or the draws of a pass, may write.
//
// Each actor runs against the contents from before, so any thread may run it, and its Effects are
// entered here in a fixed order. Where one actor reads what another writes, they all run again, and
// that read then gives every value that the cell may hold.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "refrast/command/command_state.h"
#include "refrast/interval/effects.h"
#include "refrast/interval/memory.h"

namespace refrast {

// A scalar or a texel in a buffer, an image or shared memory.
struct Location {
  enum class Space : uint8_t { buffer, image, shared };

  Space space = Space::buffer;
  uint32_t object = 0;                 // An Id, or an index into Program::memories.
  const FormatInfo* format = nullptr;  // As it is stored: a scalar is an unsigned integer.
  size_t offset = 0;
  TexelPlace place;
};

class Ledger {
 public:
  struct User {
    const ir::Program* program;
    const Descriptors* descriptors;
  };
  // What actors leave that store different values to one cell.
  enum class Races { anything, oneOfTheValues };
  // Runs one part of the actors, and appends their effects.
  using Worker = std::function<void(uint64_t part, Effects& effects)>;

  // It holds what the users may write. `memory` has those contents from before.
  Ledger(const Scene& scene, const Memory& memory, std::span<const User> users, Races races);
  ~Ledger();

  // Any thread may call these while nothing is entered.
  bool holds(const Location& location) const {
    return (location.space == Location::Space::image ? images_ : buffers_)[location.object] != noId;
  }
  CellId cellOf(const Location& location) const;
  // From the first cell of one location to the last of another in the same object.
  Loss between(const Location& first, const Location& last, const Cause& cause) const;
  static Loss wholeObject(CellId cell, const Cause& cause);
  static Loss everything(const Cause& cause) { return {0, ~CellId{0} - 1, &cause}; }
  std::vector<Loss> writtenBy(const User& user, const Cause& cause) const;
  TexelSet initial(CellId cell, const FormatInfo& format) const;
  // What a read must give because of other actors, if any matter.
  std::optional<TexelSet> contended(CellId cell, const FormatInfo& format) const;

  // Calls `run` until every read in it has had a sound answer. It runs the actors and enters them.
  void settle(const std::function<void()>& run);
  void enter(const Effects& effects);
  // Runs and enters so many parts, with a Worker for each thread.
  void enterInParallel(uint64_t parts, const std::function<Worker()>& makeWorker);
  // Whether actors that have taken `work` for this share of their parts had better stop.
  static bool isTooMuch(uint64_t work, double share);
  void lose(const Loss& loss);
  bool hasLostAll() const;

  // These replace the entries of `memory` that it holds: with what one of the actors may see,
  // and with what they leave.
  void commitAsSeenMeanwhile(Memory& memory) const { publish(memory, true); }
  void commit(Memory& memory) const { publish(memory, false); }

 private:
  class Object;
  class StoredImage;
  // Ranges of cells that do not overlap, by their last.
  using Losses = std::map<CellId, Loss>;

  void hold(const Scene& scene, const Memory& memory, const cmd::BindDescriptor& descriptor);
  void noteAccesses(const User& user);
  Object& objectOf(CellId cell) const;
  bool answersHold();
  void publish(Memory& memory, bool meanwhile) const;

  const Scene& scene_;
  Races races_;
  std::vector<uint32_t> buffers_, images_;  // By Id: into objects_, or noId.
  std::vector<std::shared_ptr<Object>> objects_;
  Losses losses_;
  // Those of earlier runs. Reads go by them, so that it does not matter which actor came first.
  Losses known_;
  bool lostMore_ = false;
  uint32_t actors_ = 0;
};

// Calls `visit` with each bound descriptor that the shader may write.
void forEachWritten(const Ledger::User& user,
                    const std::function<void(const cmd::BindDescriptor&)>& visit);

// The answer for a racing read that must hold `needed`, if `given` does not. It is bounded only the
// first time, so that runs come to an end.
std::optional<ValueSet> widerAnswer(const std::optional<ValueSet>& given, const ValueSet& needed);

}  // namespace refrast
