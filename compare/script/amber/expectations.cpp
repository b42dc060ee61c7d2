// EXPECT.
#include <cmath>

#include "compare/script/amber/parser.h"
#include "compare/script/expectations.h"
#include "compare/script/scene_builder.h"

namespace refrast::script {
namespace {

using Metric = LikenessExpectation::Metric;

// After IDX x.
ImageExpectation readPixels(Tokens& tokens, uint32_t x) {
  static constexpr Keyword<size_t> comparators[] = {{"EQ_RGB", 3}, {"EQ_RGBA", 4}};
  const uint32_t y = tokens.uint32("y");
  VkExtent2D extent = {1, 1};
  if (tokens.accept("SIZE")) extent = {tokens.uint32("a width"), tokens.uint32("a height")};
  std::vector<double> color(lookUp(comparators, tokens.word("EQ_RGB or EQ_RGBA"), "comparator"));
  for (double& component : color) component = tokens.real("a colour component") / 255.0;
  std::vector<Tolerance> tolerances;
  if (tokens.accept("TOLERANCE")) tolerances = readTolerances(tokens);
  return pixelExpectation(x, y, extent, std::move(color), tolerances, Tool::amber);
}

// After IDX offset.
BufferExpectation readNumbers(Tokens& tokens, const DataType& type, uint32_t offset) {
  static constexpr Keyword<VkCompareOp> comparators[] = {
      {"EQ", VK_COMPARE_OP_EQUAL},   {"NE", VK_COMPARE_OP_NOT_EQUAL},
      {"LT", VK_COMPARE_OP_LESS},    {"LE", VK_COMPARE_OP_LESS_OR_EQUAL},
      {"GT", VK_COMPARE_OP_GREATER}, {"GE", VK_COMPARE_OP_GREATER_OR_EQUAL}};
  std::vector<Tolerance> tolerances;
  if (tokens.accept("TOLERANCE")) tolerances = readTolerances(tokens);
  BufferExpectation expectation;
  expectation.compareOp = lookUp(comparators, tokens.word("a comparator"), "comparator");
  if (!tolerances.empty() && expectation.compareOp != VK_COMPARE_OP_EQUAL) {
    failInvalid("only EQ takes a TOLERANCE");
  }
  expectation.values = readValues(tokens, type, offset, Tool::amber, true);
  setTolerances(expectation, type, tolerances, Tool::amber);
  return expectation;
}

LikenessExpectation readLikeness(Tokens& tokens, Metric metric, const DataType& type) {
  LikenessExpectation expectation{.metric = metric};
  if (metric == Metric::equal) return expectation;
  tokens.expect("TOLERANCE");
  expectation.tolerance = parseReal(tokens.word("a tolerance"));
  expectation.format = type.format;
  if (type.format != VK_FORMAT_UNDEFINED && type.size == type.stride) return expectation;

  // Padding is compared too. It adds nothing to the error, but lowers its mean.
  if (!isUniform(type)) failUnsupported("this comparison of numbers of mixed types");
  const Scalar scalar = type.fields[0].scalar;
  expectation.format = vectorType(scalar, 1).format;
  if (metric == Metric::rmse) {
    expectation.tolerance *=
        std::sqrt(double(type.fields.size()) * scalarSize(scalar) / type.stride);
  }
  return expectation;
}

}  // namespace

AmberParser::Action AmberParser::readExpect() {
  static constexpr Keyword<Metric> metrics[] = {{"EQ_BUFFER", Metric::equal},
                                                {"RMSE_BUFFER", Metric::rmse},
                                                {"EQ_HISTOGRAM_EMD_BUFFER", Metric::histogramEmd}};
  const Resource& resource = readResource();
  if (!tokens_.accept("IDX")) {
    const Metric metric = lookUp(metrics, tokens_.word("IDX or a comparator"), "comparator");
    const Resource& other = readResource();
    return [&resource, &other, likeness = readLikeness(tokens_, metric, resource.type)](
               SceneBuilder& builder) { builder.expect(resource, other, likeness); };
  }
  const uint32_t x = tokens_.uint32("an index");
  if (tokens_.atNumber()) {
    return [&resource, pixels = readPixels(tokens_, x)](SceneBuilder& builder) {
      builder.expect(resource, pixels);
    };
  }
  return [&resource, numbers = readNumbers(tokens_, resource.type, x)](SceneBuilder& builder) {
    builder.expect(resource, numbers);
  };
}

}  // namespace refrast::script
