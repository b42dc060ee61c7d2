#include "refrast/oracle/base/bounds.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cmath>
#include <span>

#include "compare/files/input.h"
#include "tests/support/paths.h"

namespace refrast::test {
namespace {

std::string numberText(double value) {
  int exponent = 0;
  const bool smallPowerOfTwo = std::frexp(value, &exponent) == 0.5 && value < 0.01;
  return smallPowerOfTwo ? fmt::format("2^{}", exponent - 1) : fmt::format("{:.4g}", value);
}

std::string tableOf(std::span<const Bound* const> rows) {
  std::string table = "| Freedom | Value | Rule | Kind | Anchor |\n|---|---|---|---|---|\n";
  for (const Bound* row : rows) {
    const std::string kind =
        row->kind == Bound::Kind::spec ? "spec" : fmt::format("assumed: {}", row->source);
    table +=
        fmt::format("| {} | {} | {} | {} | `{}` |\n", row->subject,
                    row->value == 0 ? "" : numberText(row->value), row->rule, kind, row->anchor);
  }
  return table;
}

TEST(Bounds, AreAllInTheManual) {
  const std::string manual = readText(sourcePath("docs/oracle.md"));
  for (const std::string& table :
       {tableOf(oracle::bounds::fixedFunctionBounds), tableOf(bounds::shaderBounds),
        tableOf(bounds::executionBounds)}) {
    EXPECT_NE(manual.find(table), std::string::npos) << "docs/oracle.md needs this table:\n"
                                                     << table;
  }
}

TEST(Bounds, SayInTheManualWhatLiftingThemLeaves) {
  std::string table = "| Assumption | Lifted |\n|---|---|\n";
  for (const std::span<const Bound* const> rows :
       {std::span<const Bound* const>(oracle::bounds::fixedFunctionBounds),
        {bounds::shaderBounds},
        {bounds::executionBounds}}) {
    for (const Bound* row : rows) {
      if (row->lifted.rule) table += fmt::format("| {} | {} |\n", row->subject, row->lifted.rule);
    }
  }
  EXPECT_NE(readText(sourcePath("docs/oracle.md")).find(table), std::string::npos)
      << "docs/oracle.md needs this table:\n"
      << table;
}

}  // namespace
}  // namespace refrast::test
