// A register's value for each way that a few doubts may go. See doubts.h.
#pragma once

#include <optional>

#include "refrast/interval/affine_forms.h"

namespace refrast {

struct Case {
  ValueSet value;
  // As a sum may see it. One that is fused or reordered with the value's own last step does not
  // round it as a doubtful step did, so it may see a little beyond the jump.
  ValueSet inSum;
  AffineForms::Id form = AffineForms::none;

  Case() = default;
  explicit Case(const ValueSet& only) : value(only), inSum(only) {}
};

// Doubts are numbered as they arise. Bit i of a case's index is the outcome of ids[i].
struct Doubts {
  static constexpr size_t most = 3;

  size_t count = 0;
  std::array<uint32_t, most> ids = {};

  uint32_t cases() const { return 1u << count; }
  // `count` if it is not among them.
  size_t find(uint32_t id) const;
  // Of more than `limit`, the newest stay.
  void include(const Doubts& others, size_t limit = most);
  Doubts with(uint32_t id) const;
};

// The tables of one invocation. A table's values never change once it is made.
class CaseTables {
 public:
  using Id = uint32_t;
  static constexpr Id none = 0;
  using Cases = std::array<Case, 1 << Doubts::most>;

  void clear();
  // It leaves out the doubts that make little difference.
  Id add(Doubts doubts, Cases& cases);
  Id add(const Case& only);

  const Doubts& doubts(Id table) const { return tables_[table].doubts; }
  std::span<Case> cases(Id table) {
    return std::span(cases_).subspan(tables_[table].first, doubts(table).cases());
  }
  // The case of `table` in case `index` of `all`, which include the table's own doubts.
  Case& at(Id table, const Doubts& all, uint32_t index);
  ValueSet hullOf(Id table);

  // For one outcome of a doubt.
  Id given(Id table, uint32_t doubt, bool outcome);
  // With the hull over each doubt that is not among `kept`.
  Id within(Id table, const Doubts& kept);

 private:
  struct Table {
    Doubts doubts;
    size_t first = 0;
  };

  Id append(const Doubts& doubts, std::span<const Case> cases);

  std::vector<Table> tables_;
  std::vector<Case> cases_;
};

Case hull(const Case& a, const Case& b);

}  // namespace refrast
