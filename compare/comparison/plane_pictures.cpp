#include "compare/comparison/plane_pictures.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compare/comparison/saved_frame.h"
#include "refrast/format/codec.h"

namespace refrast {
namespace {

struct Range {
  double low = 0, high = 1;
};

Range shownRange(const std::vector<PlaneTexels>& planes) {
  const FormatInfo& format = *planes[0].format;
  if (format.isColor() && (format.isNormalized() || format.isFloat())) {
    return {format.kind() == NumericKind::snorm ? -1.0 : 0.0, 1};
  }
  Range range = {INFINITY, -INFINITY};
  for (const PlaneTexels& plane : planes) {
    for (size_t i = 0; i < plane.count(); ++i) {
      const std::array<double, 4> texel = decodeNumbers(format, plane.texel(i));
      for (uint32_t c = 0; c < std::min(format.componentCount, 3u); ++c) {
        range = {std::min(range.low, texel[c]), std::max(range.high, texel[c])};
      }
    }
  }
  return range.low < range.high ? range : Range{0, std::max(range.high, 1.0)};
}

Picture viewPicture(const PlaneTexels& plane, const Range& range) {
  const FormatInfo& format = *plane.format;
  // Their codes are what a screen shows.
  const bool plainCodes =
      format.isSrgb() || (format.kind() == NumericKind::unorm && format.components[0].bits == 8);
  Picture picture = {plane.width, plane.height, Bytes(plane.count() * 4, 255)};
  for (size_t i = 0; i < plane.count(); ++i) {
    const uint8_t* texel = plane.texel(i);
    const auto numbers = plainCodes ? std::array<double, 4>() : decodeNumbers(format, texel);
    for (uint32_t c = 0; c < 3; ++c) {
      const uint32_t source = format.componentCount == 1 ? 0 : c;
      const double level = 255 * (numbers[source] - range.low) / (range.high - range.low);
      uint8_t& out = picture.rgba[i * 4 + c];
      if (source >= format.componentCount) {
        out = 0;
      } else if (plainCodes) {
        out = texel[format.components[source].shift / 8];
      } else {
        out = level > 0 ? static_cast<uint8_t>(std::lround(std::min(level, 255.0))) : 0;
      }
    }
  }
  return picture;
}

// Identical pixels are a dim copy of the reference. The others get brighter as they get worse.
Picture verdictPicture(Picture picture, const PlaneVerdicts& verdicts) {
  constexpr uint8_t colors[][3] = {
      {}, {40, 100, 200}, {215, 150, 20}, {70, 235, 170}, {255, 215, 235}};
  for (size_t i = 0; i < verdicts.pixels.size(); ++i) {
    uint8_t* pixel = &picture.rgba[i * 4];
    const Mark mark = markOf(verdicts, i);
    if (mark == Mark::identical) {
      std::fill_n(pixel, 3, (pixel[0] + 2 * pixel[1] + pixel[2]) / 20);
    } else {
      std::copy_n(colors[static_cast<int>(mark)], 3, pixel);
    }
  }
  return picture;
}

Picture sideBySide(const std::vector<Picture>& pictures) {
  const size_t rowBytes = size_t{pictures[0].width} * 4;
  Picture whole = {static_cast<uint32_t>(pictures[0].width * pictures.size()), pictures[0].height};
  for (size_t y = 0; y < whole.height; ++y) {
    for (const Picture& each : pictures) {
      const uint8_t* row = &each.rgba[y * rowBytes];
      whole.rgba.insert(whole.rgba.end(), row, row + rowBytes);
    }
  }
  return whole;
}

std::string fileSuffix(const Scene& scene, const Plane& plane) {
  const bool besideDepth = plane.aspect == VK_IMAGE_ASPECT_STENCIL_BIT &&
                           formatInfo(scene.images[plane.image].format).hasDepth;
  return fmt::format("{}{}{}.png", besideDepth ? ".stencil" : "",
                     plane.mipLevel ? fmt::format(".level{}", plane.mipLevel) : "",
                     plane.arrayLayer ? fmt::format(".layer{}", plane.arrayLayer) : "");
}

}  // namespace

std::vector<Picture> viewPictures(const std::vector<PlaneTexels>& planes) {
  const Range range = shownRange(planes);
  std::vector<Picture> pictures;
  for (const PlaneTexels& plane : planes) pictures.push_back(viewPicture(plane, range));
  return pictures;
}

Mark markOf(const PlaneVerdicts& verdicts, size_t pixel) {
  constexpr Mark marks[] = {Mark::identical, Mark::allowed, Mark::undefined, Mark::violation};
  const Mark mark = marks[static_cast<int>(verdicts.pixels[pixel])];
  const bool unusual = !verdicts.unusual.empty() && verdicts.unusual[pixel];
  return unusual ? std::max(mark, Mark::unusual) : mark;
}

std::vector<const PlaneVerdicts*> planesToShow(const Comparison& comparison) {
  std::vector<const PlaneVerdicts*> shown;
  for (const PlaneVerdicts& each : comparison.judgement.planes) {
    if (formatInfo(comparison.file.scene.images[each.plane.image].format).isCompressed()) continue;
    const bool first = each.plane.mipLevel == 0 && each.plane.arrayLayer == 0;
    if (each.plane == comparison.judgement.finalPicture) {
      shown.insert(shown.begin(), &each);
    } else if (first || each.counts.worst() != Verdict::identical) {
      shown.push_back(&each);
    }
  }
  return shown;
}

void writeComparisonPictures(const Comparison& comparison, const std::string& folder) {
  const Scene& scene = comparison.file.scene;
  const std::vector<std::string> stems = imageFileStems(scene);
  for (const PlaneVerdicts* verdicts : planesToShow(comparison)) {
    const Plane& plane = verdicts->plane;
    std::vector<Picture> pictures = viewPictures({planeTexels(scene, comparison.reference, plane),
                                                  planeTexels(scene, comparison.device, plane)});
    pictures.push_back(verdictPicture(pictures[0], *verdicts));
    writePng(folder + "/" + stems[plane.image] + fileSuffix(scene, plane), sideBySide(pictures));
  }
}

}  // namespace refrast
