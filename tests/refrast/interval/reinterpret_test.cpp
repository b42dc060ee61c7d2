// A copy between formats keeps the bits, whichever of them an inexact texel holds.
#include <gtest/gtest.h>

#include "refrast/interval/conversion.h"
#include "refrast/interval/memory.h"

namespace refrast::test {
namespace {

void expectEveryCodeKept(const FormatInfo& from, const FormatInfo& to, CodeRange orders) {
  const Component &source = from.components[0], &target = to.components[0];
  const auto at = [&](int64_t order) {
    return ValueSet::exact(decodeComponent(source, codeAtOrder(source, order)));
  };
  const ValueSet range = from.isInteger() ? hullIntegers(at(orders.lo), at(orders.hi))
                                          : hullFloats(at(orders.lo), at(orders.hi));
  const ValueSet copied = reinterpretTexel(from, to, {range})[0];
  for (int64_t order = orders.lo; order <= orders.hi; ++order) {
    ASSERT_TRUE(copied.contains(decodeComponent(target, codeAtOrder(source, order))))
        << from.format << " as " << to.format << ": " << order << " of " << orders.lo << " to "
        << orders.hi;
  }
}

TEST(Reinterpretation, KeepsEveryCodeOfARange) {
  constexpr std::array formats = {VK_FORMAT_R8_UNORM, VK_FORMAT_R8_SNORM, VK_FORMAT_R8_UINT,
                                  VK_FORMAT_R8_SINT, VK_FORMAT_R8_SRGB};
  for (const VkFormat from : formats) {
    const int64_t least = from == VK_FORMAT_R8_SNORM || from == VK_FORMAT_R8_SINT ? -127 : 0;
    for (const VkFormat to : formats) {
      for (const int64_t first : {0, 12, 126, 127}) {
        for (const int64_t width : {1, 2, 126, 127, 128}) {
          if (least < 0 && first + width > 254) continue;
          expectEveryCodeKept(formatInfo(from), formatInfo(to),
                              {least + first, least + first + width});
        }
      }
    }
  }
}

TEST(Reinterpretation, TakesBothSnormCodesForMinusOne) {
  const TexelSet copied = reinterpretTexel(
      formatInfo(VK_FORMAT_R8_SNORM), formatInfo(VK_FORMAT_R8_UINT), {ValueSet::exactFloat(-1)});
  EXPECT_EQ(copied[0].unsignedIntegers(), Interval(0x80, 0x81));
}

TEST(Reinterpretation, KeepsANarrowRangeNarrow) {
  const TexelSet copied = reinterpretTexel(
      formatInfo(VK_FORMAT_R8_UINT), formatInfo(VK_FORMAT_R8_SINT), {ValueSet::integers(130, 133)});
  EXPECT_EQ(copied[0].signedIntegers(), Interval(-126, -123));
}

}  // namespace
}  // namespace refrast::test
