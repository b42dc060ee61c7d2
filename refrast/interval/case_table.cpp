#include "refrast/interval/case_table.h"

namespace refrast {
namespace {

// The index of the case that has this outcome of doubt `axis`, and `rest` of the others.
uint32_t caseIndex(uint32_t rest, size_t axis, bool outcome) {
  const uint32_t bit = 1u << axis, below = rest & (bit - 1);
  return (rest - below) << 1 | (outcome ? bit : 0) | below;
}

// Takes one outcome of the doubt, or without one the hull of both.
void removeDoubt(Doubts& doubts, CaseTables::Cases& cases, size_t axis,
                 std::optional<bool> outcome) {
  for (size_t i = axis; i + 1 < doubts.count; ++i) doubts.ids[i] = doubts.ids[i + 1];
  --doubts.count;
  for (uint32_t rest = 0; rest < doubts.cases(); ++rest) {
    const auto side = [&](bool which) { return cases[caseIndex(rest, axis, which)]; };
    cases[rest] = outcome ? side(*outcome) : hull(side(false), side(true));
  }
}

bool areAlike(const ValueSet& a, const ValueSet& b) {
  if (a == b || (a.cause() && b.cause())) return true;
  if (!a.isOrdinary() || !b.isOrdinary() || a.isExact() || b.isExact()) return false;
  const Interval x = a.floats(), y = b.floats();
  return std::abs(x.lo - y.lo) + std::abs(x.hi - y.hi) <= std::min(x.width(), y.width()) / 4;
}

bool matters(const Doubts& doubts, const CaseTables::Cases& cases, size_t axis) {
  for (uint32_t rest = 0; rest < doubts.cases() / 2; ++rest) {
    if (!areAlike(cases[caseIndex(rest, axis, false)].value,
                  cases[caseIndex(rest, axis, true)].value))
      return true;
  }
  return false;
}

// hull() keeps the terms of the first of two equal values.
ValueSet hullWithTerms(const ValueSet& a, const ValueSet& b) {
  return a == b && a.isOrdinary() ? hullFloats(a, b) : hull(a, b);
}

}  // namespace

Case hull(const Case& a, const Case& b) {
  Case both;
  both.value = hullWithTerms(a.value, b.value);
  both.inSum = a.inSum == a.value && b.inSum == b.value ? both.value : hull(a.inSum, b.inSum);
  both.form = a.form == b.form ? a.form : AffineForms::none;
  return both;
}

size_t Doubts::find(uint32_t id) const {
  size_t axis = 0;
  while (axis < count && ids[axis] != id) ++axis;
  return axis;
}

void Doubts::include(const Doubts& others, size_t limit) {
  for (const uint32_t id : std::span(others.ids).first(others.count)) {
    if (find(id) < count) continue;
    if (count < limit) {
      ids[count++] = id;
    } else {
      uint32_t& oldest = *std::ranges::min_element(std::span(ids).first(count));
      oldest = std::max(oldest, id);
    }
  }
}

Doubts Doubts::with(uint32_t id) const {
  Doubts more = *this;
  more.ids.at(more.count++) = id;
  return more;
}

void CaseTables::clear() {
  tables_.assign(1, {});
  cases_.clear();
}

CaseTables::Id CaseTables::append(const Doubts& doubts, std::span<const Case> cases) {
  tables_.push_back({doubts, cases_.size()});
  for (const Case& each : cases.first(doubts.cases())) cases_.push_back(each);
  return static_cast<Id>(tables_.size() - 1);
}

CaseTables::Id CaseTables::add(const Case& only) { return append({}, {&only, 1}); }

CaseTables::Id CaseTables::add(Doubts doubts, Cases& cases) {
  for (size_t axis = doubts.count; axis-- > 0;) {
    if (!matters(doubts, cases, axis)) removeDoubt(doubts, cases, axis, std::nullopt);
  }
  return append(doubts, cases);
}

Case& CaseTables::at(Id table, const Doubts& all, uint32_t index) {
  const Table& own = tables_[table];
  size_t place = own.first;
  for (size_t axis = 0; axis < own.doubts.count; ++axis)
    place += (index >> all.find(own.doubts.ids[axis]) & 1) << axis;
  return cases_[place];
}

ValueSet CaseTables::hullOf(Id table) {
  ValueSet all = cases(table)[0].value;
  for (const Case& each : cases(table).subspan(1)) all = hullWithTerms(all, each.value);
  return all;
}

CaseTables::Id CaseTables::given(Id table, uint32_t doubt, bool outcome) {
  Doubts left = doubts(table);
  const size_t axis = left.find(doubt);
  if (axis == left.count) return table;
  Cases rest;
  std::ranges::copy(cases(table), rest.begin());
  removeDoubt(left, rest, axis, outcome);
  return add(left, rest);
}

CaseTables::Id CaseTables::within(Id table, const Doubts& kept) {
  Doubts left = doubts(table);
  const auto isKept = [&](uint32_t id) { return kept.find(id) < kept.count; };
  if (std::ranges::all_of(std::span(left.ids).first(left.count), isKept)) return table;
  Cases rest;
  std::ranges::copy(cases(table), rest.begin());
  for (size_t axis = left.count; axis-- > 0;) {
    if (!isKept(left.ids[axis])) removeDoubt(left, rest, axis, std::nullopt);
  }
  return append(left, rest);
}

}  // namespace refrast
