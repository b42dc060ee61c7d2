#include "refrast/interval/storage.h"

#include <utility>

namespace refrast {
namespace {

constexpr int mostActorRuns = 5;
constexpr size_t fewestSlots = 16;

}  // namespace

void Storage::bind(const ir::Program& program, const Ledger* ledger) {
  program_ = &program;
  ledger_ = ledger;
  used_.assign(program.registerCount, false);
  const auto use = [&](ir::Reg reg) {
    if (reg != ir::noReg) used_[reg] = true;
  };
  for (const ir::Instruction& in : program.code) std::ranges::for_each(in.args, use);
  for (const ir::Slot& output : program.outputs) use(output.value);
  sharedStarts_.clear();
  uint32_t words = 0;
  for (const ir::Memory& memory : program.memories) {
    sharedStarts_.push_back(words);
    if (memory.kind == ir::Memory::Kind::shared) words += (memory.size + 3) / 4;
  }
  shared_.resize(words);
  lostShared_.assign(program.memories.size(), nullptr);
  const bool compute = program.reflection->stage == VK_SHADER_STAGE_COMPUTE_BIT;
  unwritten_ = ValueSet::anything(compute ? causes::uninitialized : causes::unwrittenOutput);
}

void Storage::forgetAnswers() {
  work_ = 0;
  if (std::exchange(isQuiet_, true)) return;
  given_.clear();
  std::ranges::fill(lostShared_, nullptr);
}

void Storage::restart() {
  std::ranges::fill(shared_, SharedWord{unwritten_});
  // Room for an actor like the last one.
  slots_.assign(std::max(fewestSlots, std::bit_ceil(2 * cells_.size() + 2)), noCell);
  cells_.clear();
  losses_.clear();
  if (!needed_.empty()) needed_.clear();
  now_ = {};
  barriers_ = 0;
  lostMore_ = false;
  lostAll_ = nullptr;
}

bool Storage::answersHold(int runs) {
  bool hold = !lostMore_;
  for (const auto& [key, needed] : needed_) {
    const auto given = given_.find(key);
    const std::optional<ValueSet> wider =
        widerAnswer(given == given_.end() ? std::nullopt : std::optional(given->second), needed);
    if (!wider) continue;
    given_[key] = *wider;
    hold = isQuiet_ = false;
  }
  if (!hold && runs == mostActorRuns) loseAll(causes::race);
  return hold || runs == mostActorRuns;
}

uint32_t& Storage::slotOf(CellId cell) {
  size_t at = cell * 0x9E3779B97F4A7C15 >> 32;
  for (;; ++at) {
    uint32_t& slot = slots_[at & (slots_.size() - 1)];
    if (slot == noCell || cells_[slot].effect.cell == cell) return slot;
  }
}

Storage::SharedWord* Storage::wordOf(const Cell& cell) {
  return cell.effect.cell & sharedCells ? &shared_[cell.effect.cell - sharedCells] : nullptr;
}

Storage::Cell& Storage::cellAt(const Location& location) {
  const bool isShared = location.space == Location::Space::shared;
  const CellId id = isShared ? sharedCells + sharedStarts_[location.object] + location.offset / 4
                             : ledger_->cellOf(location);
  if (!isShared && 2 * cells_.size() >= slots_.size()) {
    slots_.assign(std::bit_ceil(4 * cells_.size()), noCell);
    for (uint32_t i = 0; i < cells_.size(); ++i) {
      if (!wordOf(cells_[i])) slotOf(cells_[i].effect.cell) = i;
    }
  }
  uint32_t& slot = isShared ? shared_[id - sharedCells].cell : slotOf(id);
  if (slot == noCell) {
    slot = static_cast<uint32_t>(cells_.size());
    Effect& effect = cells_.emplace_back().effect;
    effect.cell = id;
    effect.format = location.format;
  }
  Cell& cell = cells_[slot];
  if (isShared) {
    cell.reads = wordOf(cell)->reads;
  } else if (cell.effect.format != location.format) {
    losses_.push_back(Ledger::wholeObject(id, causes::mixedAccess));
  }
  return cell;
}

// What the cell holds before its tally.
TexelSet Storage::base(const Cell& cell) const {
  const Effect& effect = cell.effect;
  if (effect.certain) return effect.value;
  const TexelSet initial = effect.cell & sharedCells
                               ? TexelSet{unwritten_}
                               : ledger_->initial(effect.cell, *effect.format);
  return effect.kind == Effect::Kind::none ? initial
                                           : hullStored(*effect.format, initial, effect.value);
}

TexelSet Storage::current(const Cell& cell) const {
  TexelSet texel = base(cell);
  if (!cell.effect.tally.isEmpty()) texel[0] = cell.effect.tally.after(texel[0]);
  return texel;
}

// Since the last barrier, some read of the cell races with some write.
void Storage::noteRace(const Cell& cell) {
  needed_[{cell.effect.cell, barriers_}] = cell.stores.isRecent(now_)
                                               ? ValueSet::anything(causes::race)
                                               : cell.effect.tally.during(base(cell)[0]);
}

TexelSet Storage::read(const Location& location, const Accessor& reader) {
  const AccessMoment now = momentOf(reader);
  Cell& cell = cellAt(location);
  if (SharedWord* word = wordOf(cell)) {
    if (const Cause* cause = lostShared_[location.object]) return anyTexel(*cause);
    word->reads.add(now);
  } else {
    cell.effect.reads = true;
    if (const std::optional<TexelSet> any = ledger_->contended(cell.effect.cell, *location.format))
      return *any;
    cell.reads.add(now);
  }
  const auto given = isQuiet_ ? given_.end() : given_.find({cell.effect.cell, barriers_});
  if (given != given_.end() || cell.stores.racesWith(now) || cell.atomics.racesWith(now))
    noteRace(cell);
  TexelSet texel = current(cell);
  if (given == given_.end()) return texel;
  if (const Cause* cause = given->second.cause()) return anyTexel(*cause);
  texel[0] = given->second;
  return texel;
}

void Storage::finishWrite(Cell& cell, const AccessMoment& now) {
  if (cell.reads.racesWith(now)) noteRace(cell);
  if (SharedWord* word = wordOf(cell)) {
    const bool plain = cell.effect.certain && cell.effect.tally.isEmpty();
    word->value = plain ? cell.effect.value[0] : current(cell)[0];
    word->written = now.time;
  }
}

void Storage::store(const Location& location, const Accessor& writer, const TexelSet& value,
                    bool certain) {
  const AccessMoment now = momentOf(writer);
  Cell& cell = cellAt(location);
  Effect& effect = cell.effect;
  if (cell.atomics.racesWith(now) || (cell.stores.racesWith(now) && !effect.tally.isEmpty())) {
    effect.value = anyTexel(causes::race);
  } else if (cell.stores.racesWith(now)) {
    // Invocations may all store one value, but then each of them must store exactly that.
    for (size_t i = 0; i < value.size(); ++i) {
      if (effect.value[i] != value[i]) effect.value[i] = ValueSet::anything(causes::race);
    }
  } else if (!certain && !effect.tally.isEmpty()) {
    return update(location, writer, hullStored(*effect.format, current(cell), value));
  } else if (!certain && effect.kind != Effect::Kind::none) {
    effect.value = hullStored(*effect.format, effect.value, value);
  } else {
    effect.value = value;
    effect.kind = Effect::Kind::stores;
  }
  effect.kind = std::max(effect.kind, Effect::Kind::stores);
  effect.certain |= certain;
  effect.tally = {};
  cell.stores.add(now);
  finishWrite(cell, now);
}

void Storage::update(const Location& location, const Accessor& writer, const TexelSet& value) {
  const AccessMoment now = momentOf(writer);
  Cell& cell = cellAt(location);
  const bool races = cell.stores.racesWith(now) || cell.atomics.racesWith(now);
  cell.effect.value = races ? anyTexel(causes::race) : value;
  cell.effect.kind = Effect::Kind::alone;
  cell.effect.certain = true;
  cell.effect.tally = {};
  cell.stores.add(now);
  finishWrite(cell, now);
}

void Storage::accumulate(const Location& location, const Accessor& writer,
                         const AtomicTally& tally) {
  const AccessMoment now = momentOf(writer);
  Cell& cell = cellAt(location);
  Effect& effect = cell.effect;
  if (cell.stores.racesWith(now) || (!effect.tally.goesWith(tally) && cell.atomics.isRecent(now))) {
    update(location, writer, current(cell));
  } else if (!effect.tally.goesWith(tally)) {  // The others came before a barrier.
    effect.value = current(cell);
    effect.kind = Effect::Kind::alone;
    effect.certain = true;
    effect.tally = {};
  }
  effect.tally.add(tally);
  cell.atomics.add(now);
  finishWrite(cell, now);
}

void Storage::lose(const Location& first, const Location& last, const Cause& cause) {
  if (first.space == Location::Space::shared) return lose(first, cause);
  losses_.push_back(ledger_->between(first, last, cause));
}

void Storage::lose(const Location& location, const Cause& cause) {
  if (location.space != Location::Space::shared) {
    losses_.push_back(Ledger::wholeObject(ledger_->cellOf(location), cause));
  } else if (!lostShared_[location.object]) {
    lostShared_[location.object] = &cause;
    lostMore_ = true;
    isQuiet_ = false;
  }
}

void Storage::loseAll(const Cause& cause) {
  losses_.push_back(Ledger::everything(cause));
  lostAll_ = &cause;
}

ValueSet Storage::sharedWord(uint32_t memory, size_t offset) const {
  const Cause* cause = lostAll_ ? lostAll_ : lostShared_[memory];
  return cause ? ValueSet::anything(*cause) : shared_[sharedStarts_[memory] + offset / 4].value;
}

void Storage::takeEffects(Effects& effects) {
  effects.clear();
  for (const Cell& cell : cells_) {
    if (wordOf(cell)) continue;
    Effect& effect = effects.cells.emplace_back(cell.effect);
    if (effect.tally.isEmpty()) continue;
    if (effect.kind == Effect::Kind::none) {
      effect.kind = Effect::Kind::atomics;
    } else {
      effect.value = current(cell);
      effect.kind = Effect::Kind::alone;
      effect.certain = true;
      effect.tally = {};
    }
  }
  effects.losses.swap(losses_);
  effects.work = work_;
}

}  // namespace refrast
