// Expectations from the oracle. It judges the script as read back, so that they hold for just what
// Amber will run, and with the weakest limits, so that they hold on every device.
#include <algorithm>
#include <cmath>
#include <map>

#include "compare/read/script_file.h"
#include "compare/script/amber_writer/declarations.h"
#include "compare/script/expectations.h"
#include "compare/script/writer.h"
#include "refrast/command/written_objects.h"
#include "refrast/format/numeric.h"
#include "refrast/oracle.h"
#include "refrast/state/scene_queries.h"

namespace refrast {
namespace script {
namespace {

// A component is pinned down when its legal values lie this close together: in units of 1, or of
// the value if that is larger.
constexpr double pinnedWidth = 8.0 / 255;
constexpr size_t maxLinesPerImage = 1 << 16;

struct Pixel {
  AllowedValues::Range hull;  // Holds all the legal values of the components that are pinned down.
  uint32_t pinned = 0;        // A bit for each of those.
};

Pixel pinDown(const AllowedValues& allowed, bool integers) {
  if (allowed.alternatives.empty()) return {};
  Pixel pixel{allowed.alternatives[0]};
  for (uint32_t i = 0; i < allowed.components; ++i) {
    double &low = pixel.hull.low[i], &high = pixel.hull.high[i];
    bool bounded = (allowed.undefinedComponents >> i & 1) == 0;
    for (const AllowedValues::Range& range : allowed.alternatives) {
      bounded &= std::isfinite(range.low[i]) && std::isfinite(range.high[i]);
      low = std::min(low, range.low[i]);
      high = std::max(high, range.high[i]);
    }
    const double limit = integers ? 0 : pinnedWidth * std::max(1.0, std::abs(low));
    if (bounded && high - low <= limit) pixel.pinned |= 1u << i;
  }
  return pixel;
}

// "EQ_RGBA ...", which takes integers from 0 to 255. A component that is not pinned down gets a
// tolerance that allows anything. Empty when that leaves no colour to check.
std::string colorCheck(const Pixel& pixel, uint32_t components) {
  std::string values, tolerances;
  bool needsTolerance = false, checksColor = false;
  for (uint32_t i = 0; i < 4; ++i) {
    const double low = pixel.hull.low[i], high = pixel.hull.high[i];
    const bool pinned = (pixel.pinned >> i & 1) != 0 && low >= 0;
    const double code = pinned ? std::round((low + high) / 2 * 255) : 0;
    double reach = i < components ? 1 : 0;  // From 0 to any normalized value.
    if (pinned) reach = std::max(high - code / 255, code / 255 - low) + 1e-5;
    values += fmt::format(" {:.0f}", code);
    tolerances += fmt::format(" {:g}", std::ceil(reach * 1000) / 1000);
    needsTolerance |= reach > pixelTolerance(Tool::amber);
    checksColor |= pinned && i < 3;
  }
  return checksColor ? "EQ_RGBA" + values + (needsTolerance ? " TOLERANCE" + tolerances : "") : "";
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
        row.push_back(pinDown(oracle_.allowed(plane_, x, y), format_.isInteger()));
      }
      asColors ? addColors(row, y) : addNumbers(row, y);
    }
    return text();
  }

 private:
  using Row = std::vector<Pixel>;

  struct Check {
    VkRect2D rect;
    std::string text;
  };

  // Runs of equal checks become rectangles, which grow downwards while the rows agree.
  void addColors(const Row& row, uint32_t y) {
    std::vector<std::string> texts;
    for (const Pixel& pixel : row) texts.push_back(colorCheck(pixel, format_.componentCount));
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
    const uint32_t all = (1u << format_.componentCount) - 1;
    const Scalar scalar = type_.fields[0].scalar;
    for (uint32_t x = 0, end = 0; x < row.size(); x = std::max(end, x + 1)) {
      std::string values;
      double tolerance = 0;
      for (end = x; end < row.size() && row[end].pinned == all && end - x < maxRun; ++end) {
        for (uint32_t i = 0; i < format_.componentCount; ++i) {
          const double low = row[end].hull.low[i] * scale, high = row[end].hull.high[i] * scale;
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
