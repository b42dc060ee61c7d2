#include "refrast/interval/effects.h"

#include "refrast/interval/texture_set.h"

namespace refrast {
namespace {

void spoilEffect(Effect& effect, const Cause& cause) {
  effect.kind = Effect::Kind::alone;
  effect.value = anyTexel(cause);
}

bool differOnlyByRounding(const TexelSet& a, const TexelSet& b) {
  return std::ranges::equal(a, b, [](const ValueSet& x, const ValueSet& y) {
    const bool inexact = x.isFloatRange() || y.isFloatRange();
    return x == y || x.cause() || y.cause() ||
           (inexact && !x.floatCause() && !y.floatCause() && x.floats().overlaps(y.floats()));
  });
}

// Both are on the same cell.
void joinEffects(Effect& into, Effect other, const Cause* ifDifferent) {
  using Kind = Effect::Kind;
  if (into.kind == Kind::none) std::swap(into, other);
  into.reads |= other.reads;
  into.actor = std::max(into.actor, other.actor);
  if (into.kind == Kind::none) return;
  const bool atomics = into.kind == Kind::atomics, both = other.kind != Kind::none;
  if (both && (atomics != (other.kind == Kind::atomics) || !into.tally.goesWith(other.tally)))
    return spoilEffect(into, ifDifferent ? *ifDifferent : causes::race);
  if (ifDifferent && !(both && (atomics ? into.tally.hasTheResultOf(other.tally)
                                        : differOnlyByRounding(into.value, other.value)))) {
    return spoilEffect(into, *ifDifferent);
  }
  into.kind = std::max(into.kind, other.kind);
  into.certain &= other.certain;
  if (atomics) into.tally.join(other.tally);
  if (!atomics && both) into.value = hullStored(*into.format, into.value, other.value);
}

}  // namespace

TexelSet hullStored(const FormatInfo& format, const TexelSet& a, const TexelSet& b) {
  // A word of a buffer has no type.
  if (format.format == VK_FORMAT_R32_UINT) return {hull(a[0], b[0]), a[1], a[2], a[3]};
  return hullTexels(format, a, b);
}

void Effects::clear() {
  cells.clear();
  losses.clear();
  actors = 0;
  work = 0;
}

void Effects::makeOptional() {
  for (Effect& effect : cells) {
    effect.certain = false;
    effect.tally.join({});
  }
}

void Effects::repeat(uint32_t most) {
  for (size_t i = 0; most > 1 && i < cells.size(); ++i) {
    cells[i].actor = Effect::severalActors;
    cells[i].tally.repeat(most);
    if (cells[i].kind == Effect::Kind::alone) spoilEffect(cells[i], causes::race);
  }
}

void Effects::either(Effects& other, const Cause* ifDifferent) {
  for (Effects* each : {this, &other}) {
    if (!std::ranges::is_sorted(each->cells, {}, &Effect::cell))
      std::ranges::sort(each->cells, {}, &Effect::cell);
  }
  const size_t count = cells.size();
  for (size_t i = 0, k = 0; i < count || k < other.cells.size();) {
    constexpr CellId end = ~CellId{0};
    const CellId own = i < count ? cells[i].cell : end;
    const CellId theirs = k < other.cells.size() ? other.cells[k].cell : end;
    Effect& effect = own <= theirs ? cells[i++] : cells.emplace_back(other.cells[k++]);
    const Effect second =
        own == theirs ? other.cells[k++] : Effect{.cell = effect.cell, .format = effect.format};
    if (second.format != effect.format) losses.push_back({own, own, &causes::mixedAccess});
    joinEffects(effect, second, ifDifferent);
  }
  losses.insert(losses.end(), other.losses.begin(), other.losses.end());
  work += other.work;
}

void Effects::append(const Effects& actor) {
  ++actors;
  for (const Effect& effect : actor.cells) {
    if (cells.emplace_back(effect).actor != Effect::severalActors) cells.back().actor = actors;
  }
  losses.insert(losses.end(), actor.losses.begin(), actor.losses.end());
  work += actor.work;
}

}  // namespace refrast
