#include "refrast/interval/group_ops.h"

#include "refrast/interval/arithmetic.h"
#include "refrast/interval/reduction.h"

namespace refrast {
namespace {

using GroupKind = ir::GroupOp::Kind;

ValueSet wholeNumbers(Interval range) {
  return ValueSet::integers(static_cast<int64_t>(range.lo), static_cast<int64_t>(range.hi));
}

Truth isBelow(Interval a, Interval b) { return truthOf(a.lo < b.hi, a.hi >= b.lo); }

// One word of a mask or a ballot, from the truth of each lane's bit.
template <class Bit>
ValueSet wordOfLanes(uint32_t word, Bit bit) {
  uint32_t certain = 0, possible = 0;
  for (uint32_t i = 0; i < 32; ++i) {
    const Truth set = bit(32 * word + i);
    certain |= set == Truth::yes ? 1u << i : 0;
    possible |= set != Truth::no ? 1u << i : 0;
  }
  const ValueSet bits = ValueSet::integers(certain, possible);
  return bits.cause() ? ValueSet::anything(causes::subgroup) : bits;
}

Truth maskBit(uint32_t builtIn, double bit, const SubgroupPlace& place) {
  const Truth exists = isBelow(bit, place.size);
  switch (builtIn) {
    case SpvBuiltInSubgroupEqMask: return truthOf(place.lane.contains(bit), place.lane != bit);
    case SpvBuiltInSubgroupGeMask: return std::min(exists, isBelow(place.lane, bit + 1));
    case SpvBuiltInSubgroupGtMask: return std::min(exists, isBelow(place.lane, bit));
    case SpvBuiltInSubgroupLeMask: return isBelow(bit - 1, place.lane);
    default: return isBelow(bit, place.lane);
  }
}

Truth ballotBit(const TexelSet& ballot, uint32_t bit) {
  const Interval range = ballot[bit / 32].unsignedIntegers();
  const uint32_t lo = static_cast<uint32_t>(range.lo) >> bit % 32;
  if (lo != static_cast<uint32_t>(range.hi) >> bit % 32) return Truth::maybe;
  return lo & 1 ? Truth::yes : Truth::no;
}

ValueSet findBit(bool highest, const TexelSet& ballot, Interval size) {
  const auto count = static_cast<uint32_t>(size.hi);
  Interval found = Interval::none();
  for (uint32_t i = 0; i < count; ++i) {
    const uint32_t bit = highest ? count - 1 - i : i;
    const Truth set = std::min(ballotBit(ballot, bit), isBelow(bit, size));
    if (set != Truth::no) found = hull(found, bit);
    if (set == Truth::yes) return wholeNumbers(found);
  }
  return ValueSet::anything(found.isEmpty() ? causes::outsideDomain : causes::subgroup);
}

ValueSet valueInLane(std::span<const Lane> lanes, const ValueSet& index, size_t reader) {
  if (index.cause()) return index;
  const Interval range = index.unsignedIntegers();
  if (range.hi >= static_cast<double>(lanes.size()))
    return ValueSet::anything(causes::inactiveLane);
  ValueSet all = lanes[static_cast<size_t>(range.lo)].a;
  for (auto i = static_cast<size_t>(range.lo); i <= static_cast<size_t>(range.hi); ++i) {
    if (lanes[i].active == Truth::no) return ValueSet::anything(causes::inactiveLane);
    if (lanes[i].active == Truth::maybe && i != reader) return ValueSet::anything(causes::subgroup);
    all = hull(all, lanes[i].a);
  }
  return all;
}

void shuffleLanes(GroupKind kind, std::span<Lane> lanes) {
  for (size_t i = 0; i < lanes.size(); ++i) {
    const size_t first = kind == GroupKind::shuffle ? 0 : i / 4 * 4;
    const size_t count =
        std::min(kind == GroupKind::shuffle ? lanes.size() : 4, lanes.size() - first);
    const ValueSet index =
        kind == GroupKind::quadSwap
            ? evaluateIntegerSet(ir::Op::bitXor, lanes[i].b, ValueSet::exact(i % 4))
            : lanes[i].b;
    lanes[i].results[0] = valueInLane(lanes.subspan(first, count), index, i - first);
  }
}

void takeFirst(GroupKind kind, std::span<Lane> lanes) {
  Truth earlier = Truth::no;
  ValueSet first;
  for (Lane& lane : lanes) {
    if (lane.active == Truth::no) continue;
    if (earlier != Truth::yes) first = earlier == Truth::no ? lane.a : hull(first, lane.a);
    lane.results[0] = kind == GroupKind::first
                          ? first
                          : booleanSet(truthOf(earlier != Truth::yes, earlier != Truth::no));
    earlier = std::max(earlier, lane.active);
  }
}

void takeBallot(std::span<Lane> lanes) {
  TexelSet ballot;
  for (uint32_t word = 0; 32 * word < lanes.size(); ++word) {
    ballot[word] = wordOfLanes(word, [&](uint32_t i) {
      return i < lanes.size() ? std::min(lanes[i].active, truthOf(lanes[i].a)) : Truth::no;
    });
  }
  for (Lane& lane : lanes) lane.results = ballot;
}

void reduceLanes(ir::GroupOp op, uint8_t flags, std::span<Lane> lanes) {
  Reduction sum(op.op, flags);
  for (Lane& lane : lanes) {
    if (lane.active == Truth::no) continue;
    if (op.operation() == SpvGroupOperationExclusiveScan) lane.results[0] = sum.result(lane.b);
    if (op.operation() == SpvGroupOperationInclusiveScan) {
      Reduction own = sum;
      own.add(lane.a, Truth::yes);
      lane.results[0] = own.result(lane.b);
    }
    sum.add(lane.a, lane.active);
  }
  if (op.operation() == SpvGroupOperationExclusiveScan ||
      op.operation() == SpvGroupOperationInclusiveScan) {
    return;
  }
  std::optional<ValueSet> total;
  for (Lane& lane : lanes) {
    if (lane.active != Truth::no) lane.results[0] = total ? *total : *(total = sum.result(lane.b));
  }
}

}  // namespace

ValueSet subgroupBuiltInSet(uint32_t index, const SubgroupPlace& place) {
  switch (index / 4) {
    case SpvBuiltInSubgroupSize: return wholeNumbers(place.size);
    case SpvBuiltInSubgroupLocalInvocationId: return wholeNumbers(place.lane);
    case SpvBuiltInSubgroupId: return wholeNumbers(place.subgroup);
    case SpvBuiltInNumSubgroups: return wholeNumbers(place.subgroups);
    default:
      return wordOfLanes(index % 4, [&](uint32_t bit) { return maskBit(index / 4, bit, place); });
  }
}

ValueSet readBallot(ir::GroupOp op, const TexelSet& ballot, const ValueSet& bit,
                    const SubgroupPlace& place) {
  if (op.kind == GroupKind::unbounded) return ValueSet::anything(causes::subgroup);
  const auto count = static_cast<uint32_t>(place.size.hi);
  for (uint32_t word = 0; 32 * word < count; ++word) {
    const Cause* cause = ballot[word].cause();
    if (cause && cause->kind == Cause::Kind::undefined) return ballot[word];
  }
  if (op.kind == GroupKind::bit) {
    const Interval range = bit.unsignedIntegers();
    if (range.hi >= count) return bit.cause() ? bit : ValueSet::anything(causes::outOfRange);
    const bool known = range.isPoint() && range.lo < place.size.lo;
    return booleanSet(known ? ballotBit(ballot, bit.bits()) : Truth::maybe);
  }
  if (op.kind != GroupKind::bitCount)
    return findBit(op.kind == GroupKind::highestBit, ballot, place.size);
  Interval end = place.size, bits;
  if (op.operation() != SpvGroupOperationReduce)
    end = place.lane + (op.operation() == SpvGroupOperationInclusiveScan ? 1 : 0);
  for (uint32_t i = 0; i < end.hi; ++i) {
    const Truth counts = std::min(ballotBit(ballot, i), isBelow(i, end));
    bits = bits + Interval(counts == Truth::yes ? 1 : 0, counts != Truth::no ? 1 : 0);
  }
  return wholeNumbers(bits);
}

void evaluateInSubgroup(ir::GroupOp op, uint8_t flags, uint32_t size, std::span<Lane> lanes) {
  if (op.kind <= GroupKind::first) return takeFirst(op.kind, lanes);
  if (op.kind == GroupKind::ballot) return takeBallot(lanes);
  if (op.kind != GroupKind::arithmetic) return shuffleLanes(op.kind, lanes);
  const size_t cluster =
      op.operation() == SpvGroupOperationClusteredReduce ? op.clusterSize() : size;
  if (cluster > size) {
    for (Lane& lane : lanes) lane.results = anyTexel(causes::outsideDomain);
    return;
  }
  for (size_t first = 0; first < lanes.size(); first += cluster)
    reduceLanes(op, flags, lanes.subspan(first, std::min(cluster, lanes.size() - first)));
}

TexelSet evaluateAmongStrangers(ir::GroupOp op, uint8_t flags, const ValueSet& a, const ValueSet& b,
                                const SubgroupPlace& place) {
  using Others = ir::GroupOp::Others;
  const ValueSet unknown = ValueSet::anything(causes::subgroup);
  const ValueSet other = op.others == Others::same      ? a
                         : op.others == Others::boolean ? booleanSet(Truth::maybe)
                                                        : unknown;
  const bool alone = place.size.hi == 1;
  if (op.kind == GroupKind::elect) return {booleanSet(alone ? Truth::yes : Truth::maybe)};
  if (op.kind == GroupKind::first) return {alone ? a : other};
  if (op.kind == GroupKind::ballot) {
    TexelSet ballot;
    for (uint32_t word = 0; 32 * word < place.size.hi && truthOf(other) != Truth::no; ++word) {
      ballot[word] =
          wordOfLanes(word, [&](uint32_t i) { return truthOf(i < place.size.hi, true); });
    }
    return ballot;
  }
  const bool clustered = op.operation() == SpvGroupOperationClusteredReduce;
  if (op.kind != GroupKind::arithmetic || (clustered && op.clusterSize() > place.size.lo))
    return {unknown};
  Reduction sum(op.op, flags);
  if (op.operation() != SpvGroupOperationExclusiveScan) sum.add(a, Truth::yes);
  const double lanes = clustered ? op.clusterSize() : place.size.hi;
  for (uint32_t i = 1; i < lanes; ++i) sum.add(other, Truth::maybe);
  return {sum.result(b)};
}

}  // namespace refrast
