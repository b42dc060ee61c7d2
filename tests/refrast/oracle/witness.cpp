#include "tests/refrast/oracle/witness.h"

#include <fmt/core.h>

#include <set>

#include "refrast/model/freedoms.h"

namespace refrast::test {
namespace {

bool reportsTheSame(const DeviceProfile& a, const DeviceProfile& b) {
  const auto limitsOf = [](const VkPhysicalDeviceLimits& l) {
    return std::tuple(l.subPixelPrecisionBits, l.viewportSubPixelBits, l.subTexelPrecisionBits,
                      l.mipmapPrecisionBits, l.subPixelInterpolationOffsetBits, l.maxSamplerLodBias,
                      l.pointSizeGranularity, l.pointSizeRange[0], l.pointSizeRange[1],
                      l.lineWidthRange[1], l.strictLines, l.standardSampleLocations);
  };
  return a.values == b.values && limitsOf(a.limits) == limitsOf(b.limits);
}

using Place = std::array<int, 2>;
using Places = std::set<Place>;

// The line that starts at one vertex of a draw, with nothing behind it.
Sketch lineAlone(const Sketch& sketch, size_t draw, size_t first) {
  Sketch alone = sketch;
  alone.clearColor = {};
  const std::vector<SketchVertex>& vertices = sketch.draws[draw].vertices;
  alone.draws = {{sketch.draws[draw].state, {vertices[first], vertices[first + 1]}}};
  return alone;
}

std::array<uint8_t, 4> texelAt(const Frame& frame, const Place& place) {
  const uint8_t* bytes = &frame.images[0].texels[size_t{4} * (place[1] * Sketch::size + place[0])];
  return {bytes[0], bytes[1], bytes[2], bytes[3]};
}

Places fragmentsOf(const Frame& frame) {
  Places places;
  for (int i = 0, size = Sketch::size; i < size * size; ++i) {
    if (texelAt(frame, {i % size, i / size}) != std::array<uint8_t, 4>{})
      places.insert({i % size, i / size});
  }
  return places;
}

// The fragments of the diamond-exit rule for a line that is not clipped, beyond the image too.
Places diamondExit(Sketch line, const model::Model& device) {
  const model::Model exact(device.name() + "+bresenham=diamond-exit");
  SketchDraw& draw = line.draws[0];
  draw.state.lineRasterizationMode = VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT;
  for (SketchVertex& vertex : draw.vertices) vertex.position[3] *= 2;
  constexpr float size = Sketch::size;
  Places all;
  for (const auto& [x, y] : {Place{-6, -6}, {-6, 6}, {6, -6}, {6, 6}}) {
    draw.state.viewports = {{static_cast<float>(x) - size / 2, static_cast<float>(y) - size / 2,
                             2 * size, 2 * size, 0, 1}};
    for (const Place& place : fragmentsOf(exact.render(line.build())))
      all.insert({place[0] - x, place[1] - y});
  }
  return all;
}

// Whether the fragments that show, and others in places that do not, can make a legal line.
bool staysNear(const Places& ideal, size_t major, const Places& shown, const Places& hidden) {
  std::set<int> columns;
  for (const Place& place : shown) {
    const auto isNear = [&](const Place& each) {
      return std::abs(each[0] - place[0]) <= 1 && std::abs(each[1] - place[1]) <= 1;
    };
    if (!columns.insert(place[major]).second || std::ranges::none_of(ideal, isNear)) return false;
  }
  for (const Place& place : ideal) {
    for (int i = 0; i < 9; ++i) {
      const Place near = {place[0] + i % 3 - 1, place[1] + i / 3 - 1};
      if (hidden.contains(near) || std::ranges::min(near) < 0 ||
          std::ranges::max(near) >= int{Sketch::size})
        columns.insert(near[major]);
    }
  }
  return columns.size() + 1 >= ideal.size() && shown.size() <= ideal.size() + 1;
}

size_t majorAxisOf(const Sketch& line) {
  const auto &a = line.draws[0].vertices[0].position, &b = line.draws[0].vertices[1].position;
  return std::abs(a[0] / a[3] - b[0] / b[3]) >= std::abs(a[1] / a[3] - b[1] / b[3]) ? 0 : 1;
}

}  // namespace

size_t countDifferences(const Scene& scene, const Frame& a, const Frame& b) {
  size_t count = 0;
  for (size_t i = 0; i < scene.images.size(); ++i) {
    const Image& image = scene.images[i];
    if (image.samples != VK_SAMPLE_COUNT_1_BIT || image.mipLevels != 1) continue;
    const size_t texels = size_t{image.extent.width} * image.extent.height;
    for (const auto aspect : {&ImageData::texels, &ImageData::stencil}) {
      const Bytes &own = a.images[i].*aspect, &other = b.images[i].*aspect;
      const size_t size = own.size() / texels;
      for (size_t at = 0; own.size() == other.size() && at < own.size(); at += size)
        count += std::equal(&own[at], &own[at] + size, &other[at]) ? 0 : 1;
    }
  }
  return count;
}

std::optional<std::string> findWitness(const Scene& scene, const Frame& frame,
                                       const model::Model& device, bool keepsProfile) {
  const auto distanceOf = [&](const model::Model& model) {
    return countDifferences(scene, frame, model.render(scene, {.threads = 1}));
  };
  std::string best = device.name();
  size_t distance = distanceOf(device);
  for (size_t before = SIZE_MAX; distance > 0 && distance < before;) {
    before = distance;
    const std::string start = best;
    for (const model::Freedom& freedom : model::freedoms()) {
      for (const model::Option& option : freedom.options) {
        const model::Model other(fmt::format("{}+{}={}", start, freedom.name, option.name));
        if (keepsProfile && !reportsTheSame(other.profile(), device.profile())) continue;
        const size_t own = distanceOf(other);
        if (own < distance) std::tie(distance, best) = std::pair(own, other.name());
      }
    }
  }
  return distance == 0 ? std::optional(best) : std::nullopt;
}

bool obeysBresenhamRules(const Sketch& asked, const Sketch& moved, const Frame& frame,
                         const model::Model& device) {
  if (asked.qualifier != "flat" || asked.samples != 1 || asked.draws.size() != moved.draws.size())
    return false;
  Sketch empty = asked;
  empty.draws.clear();
  Bytes painted = device.render(empty.build()).images[0].texels;
  Places hidden;
  for (size_t draw = asked.draws.size(); draw-- > 0;) {
    const auto& [state, vertices] = asked.draws[draw];
    const bool isStrip = state.topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP;
    if ((!isStrip && state.topology != VK_PRIMITIVE_TOPOLOGY_LINE_LIST) || state.lineWidth != 1 ||
        state.stippledLineEnable || vertices.size() != moved.draws[draw].vertices.size())
      return false;
    for (size_t first = vertices.size() - 1; first-- > 0;) {
      if (!isStrip && first % 2 != 0) continue;
      const Sketch line = lineAlone(asked, draw, first);
      const Frame drawn = device.render(lineAlone(moved, draw, first).build());
      Places shown = fragmentsOf(drawn);
      std::erase_if(shown, [&](const Place& place) { return hidden.contains(place); });
      if (!staysNear(diamondExit(line, device), majorAxisOf(line), shown, hidden) ||
          vertices[first].color != moved.draws[draw].vertices[first].color)
        return false;
      for (const Place& place : shown)
        std::ranges::copy(texelAt(drawn, place),
                          &painted[size_t{4} * (place[1] * Sketch::size + place[0])]);
      hidden.merge(shown);
    }
  }
  return painted == frame.images[0].texels;
}

}  // namespace refrast::test
