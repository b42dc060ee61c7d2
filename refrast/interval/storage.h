// Memory as one actor sees it: its shared memory, and its own accesses to what a Ledger holds.
#pragma once

#include "refrast/interval/ledger.h"
#include "refrast/interval/race_detector.h"

namespace refrast {

class Storage {
 public:
  // `ledger` may be null. Both must outlive the runs.
  void bind(const ir::Program& program, const Ledger* ledger);

  // Calls `run`, which runs the actor, until every read in it has had a sound answer.
  template <class Run>
  void settle(Run run) {
    forgetAnswers();
    for (int runs = 1;; ++runs) {
      restart();
      run();
      if (answersHold(runs)) return;
    }
  }
  // In place of settle, for an actor of one invocation, which cannot race with itself.
  void begin() {
    forgetAnswers();
    restart();
  }
  // When the actor has run.
  ValueSet sharedWord(uint32_t memory, size_t offset) const;
  void takeEffects(Effects& effects);

  // The whole group has reached a barrier, or the current subgroup has.
  void passBarrier() {
    now_.epoch = ++now_.time;
    ++barriers_;
  }
  void passSubgroupBarrier() { ++now_.time; }
  void enterSubgroup(uint32_t subgroup) { now_.subgroup = static_cast<uint16_t>(subgroup); }
  void addWork(uint64_t work) { work_ += work; }

  // Other objects need not be read through this.
  bool holds(const Location& location) const {
    return location.space == Location::Space::shared || (ledger_ && ledger_->holds(location));
  }
  // Whether the program uses the result of an atomic operation, which makes that a read.
  bool isUsed(ir::Reg result) const { return result < used_.size() && used_[result]; }

  // The commonest read. Null where it needs read().
  const ValueSet* readShared(uint32_t memory, uint32_t offset, const Accessor& reader) {
    SharedWord& word = shared_[sharedStarts_[memory] + offset / 4];
    if (word.written >= now_.epoch || !isQuiet_) return nullptr;
    word.reads.add(momentOf(reader));
    return &word.value;
  }
  TexelSet read(const Location& location, const Accessor& reader);
  // Unless it is `certain`, a write may not happen.
  void store(const Location& location, const Accessor& writer, const TexelSet& value, bool certain);
  void accumulate(const Location& location, const Accessor& writer, const AtomicTally& tally);
  // For a store whose value comes from what the cell held.
  void update(const Location& location, const Accessor& writer, const TexelSet& value);
  // For a store that may land anywhere between two locations, in one's object, or in any.
  void lose(const Location& first, const Location& last, const Cause& cause);
  void lose(const Location& location, const Cause& cause);
  void loseAll(const Cause& cause);

 private:
  static constexpr uint32_t noCell = ~0u;
  static constexpr CellId sharedCells = CellId{1} << 63;

  // The effect's tally comes after its value.
  struct Cell {
    Effect effect;
    AccessHistory reads, stores, atomics;
  };
  // What a read needs, kept apart from the word's Cell.
  struct SharedWord {
    ValueSet value;
    AccessHistory reads;
    uint32_t written = 0;  // A time.
    uint32_t cell = noCell;
  };
  // By cell, and by the barriers that have been passed.
  using Answers = std::map<std::pair<CellId, uint32_t>, ValueSet>;

  AccessMoment momentOf(const Accessor& accessor) const {
    return {now_.time, now_.epoch, now_.subgroup, static_cast<uint16_t>(accessor.invocation)};
  }
  void forgetAnswers();
  void restart();
  bool answersHold(int runs);
  Cell& cellAt(const Location& location);
  uint32_t& slotOf(CellId cell);
  SharedWord* wordOf(const Cell& cell);
  TexelSet base(const Cell& cell) const;
  TexelSet current(const Cell& cell) const;
  void noteRace(const Cell& cell);
  void finishWrite(Cell& cell, const AccessMoment& now);

  const ir::Program* program_ = nullptr;
  const Ledger* ledger_ = nullptr;
  std::vector<bool> used_;              // By register.
  std::vector<uint32_t> sharedStarts_;  // By memory.
  ValueSet unwritten_;

  std::vector<SharedWord> shared_;
  std::vector<Cell> cells_;
  std::vector<uint32_t> slots_;  // A hash table into cells_, for those of the ledger.
  std::vector<Loss> losses_;
  const Cause* lostAll_ = nullptr;
  AccessMoment now_;
  uint32_t barriers_ = 0;
  uint64_t work_ = 0;

  // For reads that race within the actor: what this run gives them, and what they need.
  Answers given_, needed_;
  std::vector<const Cause*> lostShared_;  // By memory.
  bool lostMore_ = false;
  bool isQuiet_ = true;  // Nothing is given or lost.
};

}  // namespace refrast
