// Expectations from the oracle. It judges the script as read back, so that they hold for just what
// Amber will run, and with the weakest limits, so that they hold on every device.
#include <algorithm>
#include <cmath>
#include <map>

#include "compare/script/amber_writer/declarations.h"
#include "compare/script/expectations.h"
#include "compare/script/readers.h"
#include "compare/script/writer.h"
#include "refrast/format/numeric.h"
#include "refrast/oracle.h"
#include "refrast/state/scene_queries.h"

namespace refrast {
namespace script {
namespace {

// A pixel is pinned down when its legal values lie this close together: in units of 1, or of the
// value if that is larger.
constexpr double pinnedWidth = 8.0 / 255;
constexpr size_t maxLinesPerImage = 1 << 16;

// The smallest range that holds all of a pixel's legal values, if it is narrow.
std::optional<AllowedValues::Range> pinnedRange(const AllowedValues& allowed, bool integers) {
  if (allowed.undefinedComponents != 0 || allowed.alternatives.empty()) return std::nullopt;
  AllowedValues::Range hull = allowed.alternatives[0];
  for (size_t i = 0; i < allowed.components; ++i) {
    for (const AllowedValues::Range& range : allowed.alternatives) {
      if (!std::isfinite(range.low[i]) || !std::isfinite(range.high[i])) return std::nullopt;
      hull.low[i] = std::min(hull.low[i], range.low[i]);
      hull.high[i] = std::max(hull.high[i], range.high[i]);
    }
    const double limit = integers ? 0 : pinnedWidth * std::max(1.0, std::abs(hull.low[i]));
    if (hull.high[i] - hull.low[i] > limit) return std::nullopt;
  }
  return hull;
}

double roundedUp(double tolerance, double step) {
  return (std::floor(tolerance / step) + 1) * step;
}

// "EQ_RGBA ...", which takes only integers from 0 to 255; empty for values outside that range.
std::string colorCheck(const AllowedValues::Range& range, uint32_t components) {
  std::string values, tolerances;
  bool needsTolerance = false;
  for (uint32_t i = 0; i < 4; ++i) {
    const double low = i < components ? range.low[i] : 0, high = i < components ? range.high[i] : 0;
    const long code = std::lround(std::clamp((low + high) / 2, 0.0, 1.0) * 255);
    const double reach = std::max(high - double(code) / 255, double(code) / 255 - low);
    if (reach > pinnedWidth) return "";
    values += fmt::format(" {}", code);
    tolerances += fmt::format(" {:.3f}", roundedUp(reach + 1e-5, 0.001));
    needsTolerance |= reach + 1e-5 > pixelTolerance(Tool::amber);
  }
  return "EQ_RGBA" + values + (needsTolerance ? " TOLERANCE" + tolerances : "");
}

class PlaneWriter {
 public:
  PlaneWriter(Oracle& oracle, const Image& image, Id id)
      : oracle_(oracle),
        image_(image),
        format_(formatInfo(image.format)),
        type_(texelType(image.format)),
        plane_{id, format_.isColor() ? VK_IMAGE_ASPECT_COLOR_BIT : VK_IMAGE_ASPECT_DEPTH_BIT} {}

  std::string write() {
    const bool asColors = format_.isColor() && format_.isNormalized();
    const bool asNumbers = !format_.hasStencil && type_.fields.size() == format_.componentCount &&
                           format_.components[0].shift == 0 &&
                           format_.components[0].bits % 8 == 0 && format_.components[0].bits != 24;
    if (!asColors && !asNumbers) return "";
    for (uint32_t y = 0; y < image_.extent.height; ++y) {
      Row row;
      for (uint32_t x = 0; x < image_.extent.width; ++x) {
        row.push_back(pinnedRange(oracle_.allowed(plane_, x, y), format_.isInteger()));
      }
      asColors ? addColors(row, y) : addNumbers(row, y);
    }
    return text();
  }

 private:
  using Row = std::vector<std::optional<AllowedValues::Range>>;

  struct Check {
    VkRect2D rect;
    std::string text;
  };

  // Runs of equal checks become rectangles, which grow downwards while the rows agree.
  void addColors(const Row& row, uint32_t y) {
    std::vector<std::string> texts;
    for (const auto& range : row)
      texts.push_back(range ? colorCheck(*range, format_.componentCount) : "");
    std::map<uint32_t, size_t> open;
    for (uint32_t x = 0, end = 0; x < texts.size(); x = end) {
      while (end < texts.size() && texts[end] == texts[x]) ++end;
      if (texts[x].empty()) continue;
      const auto above = open_.find(x);
      if (above != open_.end() && checks_[above->second].rect.extent.width == end - x &&
          checks_[above->second].text == texts[x]) {
        ++checks_[open[x] = above->second].rect.extent.height;
      } else {
        open[x] = checks_.size();
        checks_.push_back({{{int32_t(x), int32_t(y)}, {end - x, 1}}, texts[x]});
      }
    }
    open_ = std::move(open);
  }

  // Stored numbers at a byte offset, for short runs of pixels with one tolerance.
  void addNumbers(const Row& row, uint32_t y) {
    constexpr uint32_t maxRun = 16;
    const double scale = format_.isNormalized() ? format_.components[0].mask() : 1;
    const Scalar scalar = type_.fields[0].scalar;
    for (uint32_t x = 0, end = 0; x < row.size(); x = std::max(end, x + 1)) {
      std::string values;
      double tolerance = 0;
      for (end = x; end < row.size() && row[end] && end - x < maxRun; ++end) {
        for (uint32_t i = 0; i < format_.componentCount; ++i) {
          const double low = row[end]->low[i] * scale, high = row[end]->high[i] * scale;
          const double middle = storedValue(scalar, (low + high) / 2);
          tolerance = std::max({tolerance, high - middle, middle - low});
          values +=
              isFloat(scalar) ? " " + realText(float(middle)) : fmt::format(" {:.0f}", middle);
        }
      }
      if (values.empty()) continue;
      if (!isFloat(scalar)) tolerance = std::round(tolerance);
      const std::string within =
          tolerance == 0 ? "" : "TOLERANCE " + realText(float(tolerance * 1.001)) + " ";
      checks_.push_back({{{int32_t(x), int32_t(y)}, {end - x, 1}}, within + "EQ" + values});
    }
  }

  static double storedValue(Scalar scalar, double value) {
    if (!isFloat(scalar)) return std::round(value);
    return scalar == Scalar::f16 ? halfToFloat(floatToHalf(float(value))) : float(value);
  }

  std::string text() const {
    const size_t stride = checks_.size() / (maxLinesPerImage + 1) + 1;
    std::string lines;
    uint64_t pixels = 0;
    for (size_t i = 0; i < checks_.size(); ++i) {
      const auto [offset, extent] = checks_[i].rect;
      const uint64_t area = uint64_t(extent.width) * extent.height;
      if (i % stride != 0 && area < 64) continue;
      pixels += area;
      const std::string place =
          checks_[i].text.starts_with("EQ_RGBA")
              ? fmt::format("{} {} SIZE {} {}", offset.x, offset.y, extent.width, extent.height)
              : std::to_string((uint64_t(offset.y) * image_.extent.width + offset.x) *
                               type_.stride);
      lines += fmt::format("EXPECT {} IDX {} {}\n", image_.name, place, checks_[i].text);
    }
    return fmt::format("\n# What the Vulkan spec requires of {} of the {} pixels of {}.\n{}",
                       pixels, uint64_t(image_.extent.width) * image_.extent.height, image_.name,
                       lines);
  }

  Oracle& oracle_;
  const Image& image_;
  const FormatInfo& format_;
  DataType type_;
  Plane plane_;
  std::vector<Check> checks_;
  std::map<uint32_t, size_t> open_;  // The checks that reach the last row, by their left edge.
};

}  // namespace
}  // namespace script

std::string pinnedExpectations(const std::string& amberScript) {
  const Scene scene = readScript("converted.amber", amberScript).scene;
  const WrittenObjects written = writtenObjects(scene);
  Oracle oracle(scene, weakestProfile());
  std::string text;
  for (Id id = 0; id < scene.images.size(); ++id) {
    const Image& image = scene.images[id];
    if (!written.images[id] || image.samples != VK_SAMPLE_COUNT_1_BIT ||
        image.imageType != VK_IMAGE_TYPE_2D || image.name.starts_with(script::scratchImageName)) {
      continue;
    }
    text += script::PlaneWriter(oracle, image, id).write();
  }
  return text;
}

}  // namespace refrast
