#include "refrast/interval/race_detector.h"

namespace refrast {
namespace {

using ir::AtomicOp;

bool isOrderFree(AtomicOp op) {
  return op != AtomicOp::exchange && op != AtomicOp::compareExchange && op != AtomicOp::fAdd;
}

}  // namespace

void RaceDetector::History::add(const Accessor& accessor) {
  const bool sameGroup = any_ && last_.group == accessor.group;
  otherGroup_ = otherGroup_ || (any_ && !sameGroup);
  otherInvocation_ = sameGroup && last_.epoch == accessor.epoch &&
                     (otherInvocation_ || last_.invocation != accessor.invocation);
  last_ = accessor;
  any_ = true;
}

bool RaceDetector::History::racesWith(const Accessor& later) const {
  if (!any_) return false;
  if (otherGroup_ || last_.group != later.group) return true;
  return last_.epoch == later.epoch && (otherInvocation_ || last_.invocation != later.invocation);
}

bool RaceDetector::read(const Address& address, const Accessor& reader) {
  Cell& cell = cells_[address];
  const bool races = cell.stores.racesWith(reader) || cell.atomics.racesWith(reader) ||
                     racingReads_.contains(address);
  if (!races) cell.reads.add(reader);
  return races;
}

bool RaceDetector::write(const Address& address, const Accessor& writer, AtomicOp op) {
  Cell& cell = cells_[address];
  if (cell.reads.racesWith(writer) && racingReads_.insert(address).second) answeredWrongly_ = true;
  const bool amongAtomics = cell.atomics.racesWith(writer);
  const bool races =
      cell.stores.racesWith(writer) || (amongAtomics && (op != cell.op || !isOrderFree(op)));
  if (isOrderFree(op)) {
    cell.op = amongAtomics && op != cell.op ? AtomicOp::exchange : op;
    cell.atomics.add(writer);
  } else {
    cell.stores.add(writer);
  }
  return races;
}

void RaceDetector::restart() {
  cells_.clear();
  answeredWrongly_ = false;
}

}  // namespace refrast
