#include "compare/script/expectations.h"

#include <algorithm>

namespace refrast::script {
namespace {

Tolerance toleranceOf(const std::vector<Tolerance>& tolerances, size_t component,
                      Tolerance fallback) {
  if (tolerances.size() == 1) return tolerances[0];
  return component < tolerances.size() ? tolerances[component] : fallback;
}

}  // namespace

std::vector<Tolerance> readTolerances(Tokens& tokens) {
  std::vector<Tolerance> tolerances;
  do {
    std::string_view word = tokens.word("a tolerance");
    const bool percent = word.ends_with('%') || tokens.accept("%");
    if (word.ends_with('%')) word.remove_suffix(1);
    const double value = parseReal(word);
    if (!(value >= 0)) failInvalid("a tolerance cannot be {}", word);
    tolerances.push_back(percent ? Tolerance{.relative = value / 100} : Tolerance{value});
  } while (tokens.atNumber() || tokens.peek().ends_with('%'));
  if (tolerances.size() > 4) failInvalid("expected at most 4 tolerances");
  return tolerances;
}

ImageExpectation pixelExpectation(uint32_t x, uint32_t y, VkExtent2D extent,
                                  std::vector<double> color,
                                  const std::vector<Tolerance>& tolerances, Tool tool) {
  const auto offset = [](uint32_t value) { return int32_t(std::min<uint32_t>(value, INT32_MAX)); };
  ImageExpectation expectation{.rect = {{offset(x), offset(y)}, extent}, .value = std::move(color)};
  for (size_t i = 0; i < expectation.value.size(); ++i) {
    expectation.tolerance.push_back(toleranceOf(tolerances, i, {pixelTolerance(tool)}));
  }
  return expectation;
}

void setTolerances(BufferExpectation& expectation, const DataType& type,
                   const std::vector<Tolerance>& tolerances, Tool tool) {
  if (expectation.compareOp != VK_COMPARE_OP_EQUAL) return;
  for (size_t i = 0; i < expectation.values.size(); ++i) {
    // Amber takes floats as equal within a millionth of a percent, which matters to doubles.
    const bool isLoose = tool == Tool::amber && type.field(i).scalar == Scalar::f64;
    expectation.values[i].tolerance =
        toleranceOf(tolerances, type.field(i).component, {.relative = isLoose ? 1e-8 : 0});
  }
}

}  // namespace refrast::script
