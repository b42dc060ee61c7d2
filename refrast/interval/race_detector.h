// Finds accesses to memory that the spec does not order. Workgroups must come one after the other,
// and within each the stretches between barriers.
#pragma once

#include <unordered_map>
#include <unordered_set>

#include "refrast/shader/ir/ir.h"

namespace refrast {

struct Accessor {
  uint32_t group = 0, invocation = 0;
  uint32_t epoch = 0;  // The barriers that it has passed.
};

struct Address {
  uint64_t object = 0, offset = 0;

  bool operator==(const Address&) const = default;
};

struct AddressHash {
  size_t operator()(const Address& address) const {
    return address.object * 0x9E3779B97F4A7C15 + address.offset;
  }
};

class RaceDetector {
 public:
  // Whether the value that is read depends on the order of invocations.
  bool read(const Address& address, const Accessor& reader);
  // Whether the value that is left does. An exchange stands for a plain store.
  bool write(const Address& address, const Accessor& writer, ir::AtomicOp op);

  // A store may race with a read that has had its answer already. Then the run must be repeated,
  // and this time that read is known to race.
  bool answeredWrongly() const { return answeredWrongly_; }
  void restart();

 private:
  // Enough of a history to say whether any access in it is unordered with a later one.
  class History {
   public:
    void add(const Accessor& accessor);
    bool racesWith(const Accessor& later) const;

   private:
    Accessor last_;
    bool any_ = false, otherGroup_ = false, otherInvocation_ = false;
  };

  struct Cell {
    History reads, stores, atomics;
    ir::AtomicOp op = ir::AtomicOp::exchange;  // Of all the atomics that are unordered.
  };

  std::unordered_map<Address, Cell, AddressHash> cells_;
  std::unordered_set<Address, AddressHash> racingReads_;
  bool answeredWrongly_ = false;
};

}  // namespace refrast
