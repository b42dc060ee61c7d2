#include "refrast/oracle/verdict/levels.h"

#include <cfloat>
#include <cstring>

namespace refrast::oracle {
namespace {

constexpr double errorSteps = 16, byteSteps = 255;

// By the number of bits.
constexpr std::array<float, 33> unormSteps = [] {
  std::array<float, 33> steps = {};
  for (size_t bits = 1; bits < steps.size(); ++bits)
    steps[bits] = 1 / static_cast<float>((uint64_t{1} << bits) - 1);
  return steps;
}();

bool isFloatComponent(const Component& component) {
  return component.kind == NumericKind::sfloat || component.kind == NumericKind::ufloat;
}

double stepsInOne(const Component& component) {
  const bool isInteger = component.kind == NumericKind::uint || component.kind == NumericKind::sint;
  return isInteger ? byteSteps : component.mask();
}

// NaN lies apart from every number.
float levelOfFloat(double value) {
  if (std::isnan(value)) return 1000;
  const double size = std::min(std::abs(value), DBL_MAX);
  return static_cast<float>(std::copysign(size <= 1 ? size : 1 + std::log(size), value));
}

float levelOfOrder(const Component& component, int64_t order) {
  if (!isFloatComponent(component))
    return static_cast<float>(static_cast<double>(order) / stepsInOne(component));
  return levelOfFloat(asFloat(decodeComponent(component, codeAtOrder(component, order))));
}

}  // namespace

Levels levelsOf(const FormatInfo& format, const uint8_t* bytes) {
  Levels levels = {};
  if (format.texelBytes == sizeof(uint32_t) &&
      (format.kind() == NumericKind::unorm || format.isSrgb())) {
    // Most pictures are such, and each of their pixels comes here.
    uint32_t word = 0;
    std::memcpy(&word, bytes, sizeof word);
    for (uint32_t c = 0; c < format.componentCount; ++c) {
      const Component& component = format.components[c];
      levels[c] = static_cast<float>(word >> component.shift & component.mask()) *
                  unormSteps[component.bits];
    }
  } else if (format.isFloat() && format.components[0].bits <= 32) {
    const Color color = asColor(decodeTexel(format, bytes));
    for (uint32_t c = 0; c < format.componentCount; ++c) levels[c] = levelOfFloat(color[c]);
  } else if (hasCodes(format)) {
    const TexelCodes codes = codesOfBytes(format, bytes);
    for (uint32_t c = 0; c < format.componentCount; ++c)
      levels[c] = levelOfOrder(format.components[c], codes[c].range.lo);
  } else {
    std::ranges::transform(decodeNumbers(format, bytes), levels.begin(), levelOfFloat);
  }
  return levels;
}

TexelCodes codesOfLevels(const FormatInfo& format, const Levels& levels) {
  TexelCodes codes;
  for (uint32_t c = 0; c < format.componentCount; ++c) {
    const Component& component = format.components[c];
    const double level = levels[c], size = std::abs(level);
    int64_t order = std::llround(level * stepsInOne(component));
    if (isFloatComponent(component)) {
      const double value = std::copysign(size <= 1 ? size : std::exp(size - 1), level);
      order = orderOfCode(component, encodeComponent(component, asWord(static_cast<float>(value))));
    }
    codes[c].range = {order, order};
  }
  return codes;
}

float distanceBetween(const Levels& a, const Levels& b) {
  float distance = 0;
  for (size_t c = 0; c < a.size(); ++c) distance = std::max(distance, std::abs(a[c] - b[c]));
  return distance;
}

float widthOf(const FormatInfo& format, const TexelCodes& codes) {
  float width = 0;
  for (uint32_t c = 0; c < format.componentCount; ++c) {
    if (codes[c].cause) return INFINITY;
    const Component& component = format.components[c];
    width = std::max(width, levelOfOrder(component, codes[c].range.hi) -
                                levelOfOrder(component, codes[c].range.lo));
  }
  return width;
}

TexelBytes withError(const FormatInfo& format, const uint8_t* bytes) {
  TexelBytes wrong = {};
  std::memcpy(wrong.data(), bytes, format.texelBytes);
  const uint32_t count = std::min<uint32_t>(format.componentCount, 3);
  if (!hasCodes(format) || isFloatComponent(format.components[0])) {
    Color color = asColor(decodeTexel(format, bytes));
    for (uint32_t c = 0; c < count; ++c) color[c] += static_cast<float>(errorSteps / byteSteps);
    encodeTexel(format, asTexel(color), wrong.data());
    return wrong;
  }
  const TexelCodes codes = codesOfBytes(format, bytes);
  for (uint32_t c = 0; c < count; ++c) {
    const Component& component = format.components[c];
    const auto error = std::llround(std::max(1.0, stepsInOne(component) * errorSteps / byteSteps));
    const int64_t order = codes[c].range.lo, raised = order + error;
    const bool fits = orderOfCode(component, codeAtOrder(component, raised)) == raised &&
                      raised <= int64_t{component.mask()};
    writeCode(component, codeAtOrder(component, fits ? raised : order - error), wrong.data());
  }
  return wrong;
}

}  // namespace refrast::oracle
