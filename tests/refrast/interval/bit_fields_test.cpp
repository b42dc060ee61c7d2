#include <gtest/gtest.h>

#include <random>

#include "refrast/format/numeric.h"
#include "refrast/interval/arithmetic.h"

namespace refrast {
namespace {

using ir::Op;

// A set, and one of its members.
struct Witnessed {
  ValueSet set;
  uint32_t member;
};

Witnessed randomOperand(std::mt19937& random) {
  constexpr uint32_t masks[] = {0xFF,       0xFFFF, 0x3FF, 0x7FFF, 0xFF00, 0xFFFF0000, 0x80000000,
                                0x7FFFFFFF, 256,    8,     10,     15,     16,         24};
  if (random() % 2) {
    const uint32_t mask = masks[random() % std::size(masks)];
    return {ValueSet::exact(mask), mask};
  }
  const auto start = static_cast<int32_t>(random() % 1100) - 60;
  const auto width = static_cast<int32_t>(random() % 9);
  const int32_t member = start + static_cast<int32_t>(random() % (width + 1));
  if (random() % 4)
    return {ValueSet::integers(start, start + width), static_cast<uint32_t>(member)};
  const double offset = random() % 2 ? start + 2 : 0;
  return {ValueSet::between(Interval(start, start + width) - offset),
          asWord(static_cast<float>(member - offset))};
}

TEST(BitFields, HoldEveryResultOfAChainOfOperations) {
  constexpr Op ops[] = {Op::shiftLeft, Op::shiftLeft, Op::shiftRight, Op::shiftRightSigned,
                        Op::bitAnd,    Op::bitAndNot, Op::bitOr,      Op::bitOr,
                        Op::bitXor,    Op::iAdd,      Op::iMul,       Op::select};
  std::mt19937 random(1);
  int withFields = 0;
  for (int round = 0; round < 20000; ++round) {
    std::vector<Witnessed> values = {randomOperand(random)};
    for (int step = 0; step < 8; ++step) {
      const Op op = ops[random() % std::size(ops)];
      const Witnessed a = values.back(),
                      b = random() % 3 ? randomOperand(random) : values[random() % values.size()];
      const Witnessed result =
          op == Op::select
              ? Witnessed{hull(a.set, b.set), random() % 2 ? a.member : b.member}
              : Witnessed{evaluateSet(op, 0, a.set, b.set), ir::evaluate(op, a.member, b.member)};
      ASSERT_TRUE(result.set.contains(result.member)) << round << " " << step;
      ASSERT_TRUE(result.set.unsignedIntegers().contains(result.member)) << round << " " << step;
      withFields += result.set.fieldStarts() != 0;
      if (!result.set.cause()) values.push_back(result);
    }
  }
  EXPECT_GT(withFields, 10000);
}

TEST(BitFields, KeepTheHalvesOfAWordApart) {
  const ValueSet high =
      evaluateSet(Op::shiftLeft, 0, ValueSet::integers(5, 7), ValueSet::exact(16));
  const ValueSet packed = evaluateSet(Op::bitOr, 0, high, ValueSet::integers(255, 257));
  EXPECT_TRUE(packed.contains(0x60100));
  EXPECT_FALSE(packed.contains(0x60102));
  EXPECT_EQ(evaluateSet(Op::bitAnd, 0, packed, ValueSet::exact(0xFFFF)),
            ValueSet::integers(255, 257));
  EXPECT_EQ(evaluateSet(Op::shiftRight, 0, packed, ValueSet::exact(16)), ValueSet::integers(5, 7));
}

TEST(BitFields, HoldAHalfOnBothSidesOfZero) {
  // 2^-10 is the 16-bit float 0x1400.
  const ValueSet bits = evaluateSet(Op::floatToHalf, 0, ValueSet::between({-0x1p-10, 0x1p-11}));
  for (const uint32_t code : {0x9400, 0x8000, 0, 0x1000}) EXPECT_TRUE(bits.contains(code)) << code;
  for (const uint32_t code : {0x9401, 0x3C00}) EXPECT_FALSE(bits.contains(code)) << code;
  EXPECT_EQ(evaluateSet(Op::halfToFloat, 0, bits).floats(), Interval(-0x1p-10, 0x1p-10));
}

}  // namespace
}  // namespace refrast
