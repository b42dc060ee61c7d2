// Random meshes cover each sample exactly once.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>
#include <cstdlib>
#include <random>

#include "tests/support/drawing.h"
#include "tests/support/seeded.h"

namespace refrast {
namespace {

using test::Drawing;
using test::DrawnVertex;

// Wider and taller than a tile.
constexpr uint32_t width = 136, height = 40;

struct Mesh {
  std::vector<DrawnVertex> vertices;
  std::vector<uint32_t> indices;
};

class Meshes {
 public:
  Meshes() : random_(*rc::gen::noShrink(rc::gen::resize(100, rc::gen::arbitrary<uint32_t>()))) {}

  uint32_t below(uint32_t end) { return random_() % end; }
  float between(float low, float high) {
    return low + (high - low) * static_cast<float>(below(1 << 20)) / (1 << 20);
  }

  Drawing drawing() {
    samples_ = 1 << below(5);
    Drawing drawing({width, height, VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_UNDEFINED, samples_});
    drawing.addColors();
    drawing.fragmentCode = "color = vec4(1.0 / 255.0);";
    return drawing;
  }

  // A grid with moved inner vertices, which reaches `reach` times as far as the viewport. Half the
  // time its vertices lie on the lattice of the samples, so that edges meet samples exactly.
  Mesh grid(const Drawing& drawing, float reach) {
    const uint32_t across = 1 + below(40), down = 1 + below(12);
    const float lattice = below(2) ? 4096 : (samples_ == 1 ? 2 : 16);
    const auto place = [&](uint32_t i, uint32_t cells, float size) {
      const float moved =
          static_cast<float>(i) + (i == 0 || i == cells ? 0 : between(-0.15f, 0.15f));
      return std::round((0.5f + (moved / static_cast<float>(cells) - 0.5f) * reach) * size *
                        lattice) /
             lattice;
    };
    Mesh mesh;
    for (uint32_t y = 0; y <= down; ++y) {
      for (uint32_t x = 0; x <= across; ++x) {
        mesh.vertices.push_back(drawing.at(place(x, across, width), place(y, down, height),
                                           {between(-1, 1), between(-1, 1)}, between(-1, 2),
                                           between(0.2f, 5)));
        if (x == across || y == down) continue;
        const uint32_t a = y * (across + 1) + x, b = a + 1, c = b + across, d = c + 1;
        const auto halves = below(2) ? std::array{a, b, c, d, b, c} : std::array{a, b, d, d, c, a};
        mesh.indices.insert(mesh.indices.end(), halves.begin(), halves.end());
      }
    }
    return mesh;
  }

  uint32_t samplesNotCoveredOnce(Drawing& drawing) const {
    const Bytes& texels = drawing.render({.threads = 1}).images[0].texels;
    return static_cast<uint32_t>(texels.size() - std::count(texels.begin(), texels.end(), 1)) / 4;
  }

 private:
  std::mt19937 random_;
  uint32_t samples_ = 1;
};

RC_GTEST_PROP(Watertight, InsideAndBeyondTheGuardBand, ()) {
  Meshes meshes;
  Drawing drawing = meshes.drawing();
  drawing.state.depthClampEnable = true;
  const Mesh mesh = meshes.grid(drawing, std::array{1.0f, 1.3f, 40.0f, 5000.0f}[meshes.below(4)]);
  drawing.drawIndexed(mesh.vertices, mesh.indices);
  RC_ASSERT(meshes.samplesNotCoveredOnce(drawing) == 0u);
}

// The four draws each keep one quadrant of two clip distances.
RC_GTEST_PROP(Watertight, AcrossComplementaryClipDistances, ()) {
  Meshes meshes;
  Drawing drawing = meshes.drawing();
  drawing.state.depthClampEnable = true;
  const Mesh mesh = meshes.grid(drawing, meshes.below(2) ? 1.2f : 900);
  drawing.vertexDeclarations = "out float gl_ClipDistance[2];";
  for (const std::string x : {"", "-"}) {
    for (const std::string y : {"", "-"}) {
      drawing.vertexCode =
          "gl_ClipDistance[0] = " + x + "value.x; gl_ClipDistance[1] = " + y + "value.y;";
      drawing.drawIndexed(mesh.vertices, mesh.indices);
    }
  }
  RC_ASSERT(meshes.samplesNotCoveredOnce(drawing) == 0u);
}

// The second draw flips z, so it keeps just what the near plane took from the first.
RC_GTEST_PROP(Watertight, AcrossTheNearPlane, ()) {
  Meshes meshes;
  Drawing drawing = meshes.drawing();
  const Mesh mesh = meshes.grid(drawing, 1.5f);
  for (const std::string sign : {"", "-"}) {
    drawing.vertexCode = "gl_Position.z = " + sign + "value.x * 0.125;";
    drawing.drawIndexed(mesh.vertices, mesh.indices);
  }
  RC_ASSERT(meshes.samplesNotCoveredOnce(drawing) == 0u);
}

// Every ray from the eye leaves a closed surface around it once. Half its vertices have w < 0.
RC_GTEST_PROP(Watertight, InsideAClosedSurface, ()) {
  Meshes meshes;
  Drawing drawing = meshes.drawing();
  drawing.state.depthClampEnable = true;
  const uint32_t around = 3 + meshes.below(12), rings = 2 + meshes.below(8);
  const float turn = meshes.between(0, 6), tilt = meshes.between(0, 6);
  const auto vertex = [&](float longitude, float latitude) {
    const float radius = meshes.between(0.5f, 3), ring = radius * std::sin(latitude);
    const float y = radius * std::cos(latitude), w = ring * std::sin(longitude + turn);
    return DrawnVertex{{ring * std::cos(longitude + turn), y * std::cos(tilt) - w * std::sin(tilt),
                        0, y * std::sin(tilt) + w * std::cos(tilt)}};
  };
  Mesh mesh{{vertex(0, 0), vertex(0, M_PI)}};
  const auto index = [&](uint32_t i, uint32_t ring) {
    return ring == 0 ? 0 : ring == rings ? 1 : 2 + (ring - 1) * around + i % around;
  };
  for (uint32_t ring = 0; ring < rings; ++ring) {
    for (uint32_t i = 0; i < around; ++i) {
      if (ring != 0) mesh.vertices.push_back(vertex(2 * M_PI * i / around, M_PI * ring / rings));
      mesh.indices.insert(mesh.indices.end(),
                          {index(i, ring), index(i + 1, ring), index(i, ring + 1),
                           index(i, ring + 1), index(i + 1, ring), index(i + 1, ring + 1)});
    }
  }
  drawing.drawIndexed(mesh.vertices, mesh.indices);
  RC_ASSERT(meshes.samplesNotCoveredOnce(drawing) == 0u);
}

}  // namespace
}  // namespace refrast
