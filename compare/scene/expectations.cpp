#include "compare/scene/expectations.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "compare/files/text.h"
#include "compare/scene/contents.h"
#include "compare/scene_file.h"
#include "refrast/base/float_mode.h"
#include "refrast/error.h"
#include "refrast/format/codec.h"
#include "refrast/format/image_layout.h"
#include "refrast/registry/enums.h"

namespace refrast {
namespace {

// Each check gives a message, which is empty when it passes.

template <class Number>
bool passes(VkCompareOp op, Number actual, Number expected, bool equal) {
  switch (op) {
    case VK_COMPARE_OP_LESS: return actual < expected;
    case VK_COMPARE_OP_EQUAL: return equal;
    case VK_COMPARE_OP_LESS_OR_EQUAL: return actual < expected || equal;
    case VK_COMPARE_OP_GREATER: return actual > expected;
    case VK_COMPARE_OP_NOT_EQUAL: return !equal;
    case VK_COMPARE_OP_GREATER_OR_EQUAL: return actual > expected || equal;
    default: return op == VK_COMPARE_OP_ALWAYS;
  }
}

template <class Number>
bool within(Number actual, Number expected, const Tolerance& tolerance) {
  if (actual == expected || (std::isnan(actual) && std::isnan(expected))) return true;
  // The factor keeps a difference of exactly the tolerance from failing by rounding.
  const Number bound = (tolerance.absolute + tolerance.relative * std::abs(expected)) * (1 + 1e-9);
  return std::isfinite(expected) && std::abs(actual - expected) <= bound;
}

std::string relation(VkCompareOp op) {
  return op == VK_COMPARE_OP_EQUAL ? "" : shortEnumName(op) + " ";
}

// Half the distance between the floats around `value`.
double halfFloatStep(const FormatInfo& format, const Component& component, double value) {
  const int exponentBits = component.bits == 64 ? 11 : component.bits == 32 ? 8 : 5;
  const int signBits = component.kind == NumericKind::sfloat ? 1 : 0;
  const int fractionBits = format.sharedExponent ? 8 : component.bits - exponentBits - signBits;
  const int leastExponent = 2 - (1 << (exponentBits - 1));
  const int exponent = std::isnormal(value) ? std::ilogb(value) : leastExponent;
  return std::ldexp(0.5, std::max(exponent, leastExponent) - fractionBits);
}

bool withinHalfStep(const FormatInfo& format, const std::array<double, 4>& texel, size_t index,
                    double expected) {
  const Component& component = format.components[index];
  const double actual = texel[index];
  if (component.bits == 0) return actual == expected;
  switch (component.kind) {
    case NumericKind::unorm: return within(actual, expected, {0.5 / component.mask()});
    case NumericKind::snorm: return within(actual, expected, {0.5 / (component.mask() >> 1)});
    case NumericKind::srgb:
      // The slack is for `actual` having been rounded to a float.
      return expected >= 0 && expected <= 1 &&
             within(linearToSrgb(actual), linearToSrgb(expected), {0.5 / 255 + 1e-7});
    case NumericKind::ufloat:
    case NumericKind::sfloat: {
      const double scale =
          format.sharedExponent ? std::max({texel[0], texel[1], texel[2]}) : expected;
      return within(actual, expected, {halfFloatStep(format, component, scale)});
    }
    default: return actual == expected;
  }
}

// As decodeNumbers, without rounding normalized values to floats.
std::array<double, 4> exactNumbers(const FormatInfo& format, const uint8_t* bytes) {
  std::array<double, 4> texel = decodeNumbers(format, bytes);
  for (uint32_t i = 0; i < format.componentCount; ++i) {
    const Component& component = format.components[i];
    if (component.kind == NumericKind::unorm) {
      texel[i] = static_cast<double>(readCode(component, bytes)) / component.mask();
    } else if (component.kind == NumericKind::snorm) {
      texel[i] = std::round(texel[i] * (component.mask() >> 1)) / (component.mask() >> 1);
    }
  }
  return texel;
}

bool texelPasses(const ImageExpectation& expectation, const FormatInfo& format,
                 const std::array<double, 4>& texel) {
  bool allEqual = true, allPass = true;
  for (size_t i = 0; i < expectation.value.size(); ++i) {
    const auto near = [&](double expected) {
      return i < expectation.tolerance.size() ? within(texel[i], expected, expectation.tolerance[i])
                                              : withinHalfStep(format, texel, i, expected);
    };
    // The scene holds the same decimal as a float, if it is a clear value for example.
    const double expected = expectation.value[i];
    const bool equal =
        near(expected) || (!format.isInteger() && near(static_cast<float>(expected)));
    allEqual = allEqual && equal;
    allPass = allPass && passes(expectation.compareOp, texel[i], expected, equal);
  }
  return expectation.compareOp == VK_COMPARE_OP_NOT_EQUAL ? !allEqual : allPass;
}

std::string listText(std::span<const double> numbers) {
  std::vector<std::string> parts;
  for (const double number : numbers) {
    parts.push_back(number == std::floor(number) ? fmt::format("{}", number)
                                                 : fmt::format("{:.7g}", number));
  }
  return parts.size() == 1 ? parts[0] : "[" + join(parts, ", ") + "]";
}

std::string check(const Scene& scene, const Frame& frame, const ImageExpectation& expectation) {
  const Image& image = scene.images[expectation.image];
  const FormatInfo& format = aspectInfo(image.format, expectation.aspect);
  const LevelLayout layout = levelLayout(image, expectation.mipLevel, expectation.aspect);
  const VkRect2D& rect = expectation.rect;
  const bool written = expectation.image < frame.images.size() &&
                       !aspectBytes(frame.images[expectation.image], expectation.aspect).empty();
  if (format.isCompressed() || (!written && image.samples != VK_SAMPLE_COUNT_1_BIT)) {
    return fmt::format("{} cannot be read back", image.name);
  }
  if (!holdsRect(layout.extent, rect)) return "the rectangle reaches outside " + image.name;
  const ImageData initial = written ? ImageData() : initialImageData(image);
  const Bytes& bytes =
      aspectBytes(written ? frame.images[expectation.image] : initial, expectation.aspect);

  uint64_t failures = 0;
  std::string first;
  for (size_t y = rect.offset.y; y < rect.offset.y + rect.extent.height; ++y) {
    for (size_t x = rect.offset.x; x < rect.offset.x + rect.extent.width; ++x) {
      const auto texel = exactNumbers(format, &bytes[layout.at(x, y, expectation.arrayLayer)]);
      if (texelPasses(expectation, format, texel) || failures++ > 0) continue;
      first =
          fmt::format("({}, {}) is {}", x, y, listText({texel.data(), expectation.value.size()}));
    }
  }
  if (failures == 0) return "";
  const bool color = expectation.aspect == VK_IMAGE_ASPECT_COLOR_BIT;
  return fmt::format("{}{} at {}, expected {}{}; {} of {} pixels fail", image.name,
                     color ? "" : " (" + lowerCase(shortEnumName(expectation.aspect)) + ")", first,
                     relation(expectation.compareOp), listText(expectation.value), failures,
                     uint64_t{rect.extent.width} * rect.extent.height);
}

const Bytes& finalBytes(const Scene& scene, const Frame& frame, Id buffer) {
  const bool written = buffer < frame.buffers.size() && !frame.buffers[buffer].empty();
  return written ? frame.buffers[buffer] : scene.buffers[buffer].contents;
}

std::string check(const Scene& scene, const Frame& frame, const BufferExpectation& expectation) {
  const Bytes& bytes = finalBytes(scene, frame, expectation.buffer);
  const std::string& name = scene.buffers[expectation.buffer].name;
  uint64_t failures = 0;
  std::string first;
  for (const BufferExpectation::Value& value : expectation.values) {
    const NumberType& type = numberType(value.type);
    if (value.offset > bytes.size() || type.bytes > bytes.size() - value.offset) {
      return fmt::format("byte {} is past the end of {}", value.offset, name);
    }
    uint64_t bits = 0;
    std::memcpy(&bits, &bytes[value.offset], type.bytes);
    const long double actual = type.number(bits), expected = type.number(value.bits);
    const bool equal = within(actual, expected, value.tolerance);
    if (passes(expectation.compareOp, actual, expected, equal) || failures++ > 0) continue;
    const int digits = type.kind == NumberType::Kind::real && type.bytes < 8 ? 9 : 20;
    first = fmt::format("byte {} is {:.{}g}, expected {}{:.{}g}", value.offset, actual, digits,
                        relation(expectation.compareOp), expected, digits);
  }
  if (failures == 0) return "";
  return fmt::format("{} at {}; {} of {} values fail", name, first, failures,
                     expectation.values.size());
}

// Normalized and integer components count in steps.
double componentValue(const FormatInfo& format, uint32_t index, const uint8_t* texel) {
  if (!format.isNormalized()) return decodeNumbers(format, texel)[index];
  const Component& component = format.components[index];
  const auto code = static_cast<uint32_t>(readCode(component, texel));
  if (component.kind == NumericKind::snorm) return signExtend(code, component.bits);
  return code;
}

double rootMeanSquareError(const FormatInfo& format, const Bytes& a, const Bytes& b) {
  const size_t count = a.size() / format.texelBytes;
  double sum = 0;
  for (size_t at = 0; at < count * format.texelBytes; at += format.texelBytes) {
    for (uint32_t i = 0; i < format.componentCount; ++i) {
      const double error = componentValue(format, i, &a[at]) - componentValue(format, i, &b[at]);
      sum += error * error;
    }
  }
  return std::sqrt(sum / static_cast<double>(count * format.componentCount));
}

// The earth mover's distance between the histograms of the worst byte of a texel, from 0 to 1.
double histogramDistance(const FormatInfo& format, const Bytes& a, const Bytes& b) {
  const size_t count = a.size() / format.texelBytes;
  double worst = 0;
  for (size_t channel = 0; channel < format.texelBytes; ++channel) {
    std::array<double, 256> surplus = {};
    for (size_t i = 0; i < count; ++i) {
      ++surplus[a[i * format.texelBytes + channel]];
      --surplus[b[i * format.texelBytes + channel]];
    }
    double carried = 0, work = 0;
    for (const double bin : surplus) work += std::abs(carried += bin);
    worst = std::max(worst, work / static_cast<double>(count * surplus.size()));
  }
  return worst;
}

std::string check(const Scene& scene, const Frame& frame, const LikenessExpectation& expectation) {
  const Bytes& a = finalBytes(scene, frame, expectation.buffer);
  const Bytes& b = finalBytes(scene, frame, expectation.other);
  const std::string names =
      scene.buffers[expectation.buffer].name + " and " + scene.buffers[expectation.other].name;
  if (a == b) return "";
  if (a.size() != b.size())
    return fmt::format("{} have {} and {} bytes", names, a.size(), b.size());
  const FormatInfo* format = findFormat(expectation.format);
  if (expectation.metric == LikenessExpectation::Metric::equal || !format ||
      format->isCompressed() || format->texelBytes == 0) {
    return fmt::format("{} differ at byte {}", names,
                       std::mismatch(a.begin(), a.end(), b.begin()).first - a.begin());
  }
  const double distance = expectation.metric == LikenessExpectation::Metric::rmse
                              ? rootMeanSquareError(*format, a, b)
                              : histogramDistance(*format, a, b);
  if (distance <= expectation.tolerance) return "";
  return fmt::format("{} differ by {} {:.6g}, more than {}", names,
                     metricNames[static_cast<size_t>(expectation.metric)], distance,
                     expectation.tolerance);
}

}  // namespace

bool holdsRect(const VkExtent3D& extent, const VkRect2D& rect) {
  return rect.offset.x >= 0 && rect.offset.y >= 0 && rect.extent.width > 0 &&
         rect.extent.height > 0 && int64_t{rect.offset.x} + rect.extent.width <= extent.width &&
         int64_t{rect.offset.y} + rect.extent.height <= extent.height;
}

std::vector<std::string> checkExpectations(const SceneFile& file, const Frame& frame) {
  const DefaultFloatMode floats;
  std::vector<std::string> failures;
  const auto checkAll = [&](const auto& expectations) {
    for (const auto& expectation : expectations) {
      const std::string cause = check(file.scene, frame, expectation);
      if (cause.empty()) continue;
      failures.emplace_back(
          Error(Error::Kind::invalid, cause, file.scene.path, expectation.line).what());
    }
  };
  checkAll(file.imageExpectations);
  checkAll(file.bufferExpectations);
  checkAll(file.likenessExpectations);
  return failures;
}

}  // namespace refrast
