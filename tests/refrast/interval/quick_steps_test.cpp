#include "refrast/interval/quick_steps.h"

#include <gtest/gtest.h>

#include <random>

namespace refrast {
namespace {

TEST(QuickSteps, GiveWhatThePlainArithmeticGives) {
  using ir::Op;
  std::mt19937 random(3);
  const auto number = [&] {
    constexpr std::array scales = {0.0f, 1.0f, 1.0f, 0.1f, 0.1f, 1e-20f, 1e20f};
    return static_cast<float>(static_cast<int>(random() % 17) - 8) *
           scales[random() % scales.size()];
  };
  const auto value = [&] {
    const float low = number(), high = random() % 2 == 0 ? low : low + std::abs(number());
    return ValueSet::computed(
        low, high, std::max(std::abs(low), std::abs(high)) * static_cast<float>(1 + random() % 2));
  };
  for (const Op op : {Op::fAdd, Op::fSub, Op::fMul, Op::fDiv, Op::fNegate, Op::fAbs, Op::fMin,
                      Op::fMax, Op::fLess, Op::dot}) {
    int quick = 0;
    for (int trial = 0; trial < 2000; ++trial) {
      std::array<ValueSet, 6> state = {value(), value(), value(), value()};
      const ir::Reg second = op == Op::fNegate || op == Op::fAbs ? 4 : trial % 8 != 0;
      const ir::Instruction instruction = {.op = op, .args = {0, second, 2, 3}};
      const IntervalStep step = {
          .op = op, .result = 5, .a = 0, .b = second, .c = 4, .instruction = &instruction};
      if (!executeQuickly(step, state.data())) continue;
      ++quick;
      const std::array<const ValueSet*, 4> operands = {state.data(), &state[second], &state[2],
                                                       &state[3]};
      const ValueSet plain =
          op == Op::dot ? dotSet(0, operands) : evaluateSet(op, 0, state[0], state[second]);
      ASSERT_TRUE(state[5] == plain && (op == Op::fLess || state[5].terms() == plain.terms()))
          << "operation " << static_cast<int>(op) << ", trial " << trial;
    }
    EXPECT_GT(quick, 500);
  }
}

}  // namespace
}  // namespace refrast
