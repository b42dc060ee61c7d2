#include <gmock/gmock.h>

#include <map>

#include "compare/files/input.h"
#include "compare/fuzz/generator.h"
#include "compare/scene_file.h"
#include "refrast/model/freedoms.h"
#include "refrast/model/model.h"
#include "tests/support/paths.h"

namespace refrast::model {
namespace {

// Where a freedom shows.
struct Witness {
  const char* scenes;       // A file in scenes/, or else the states that fuzzed scenes vary.
  const char* others = "";  // Choices without which it has no effect.
};

const std::map<std::string, Witness> witnesses = {
    {"fixed-function", {"depth,viewport"}},
    {"subpixel-bits", {"cull"}},
    {"line-subpixel-bits", {"lines"}},
    {"viewport-bits", {"viewport"}},
    {"snapping", {"cull"}},
    {"planes", {"depth"}},
    {"facing", {"large_primitives.toml"}},
    {"guard-band", {"clip,depth"}},
    {"line-clipping", {"clip,lines,viewport"}},
    {"point-clipping", {"clip,points"}},
    {"clip-distances", {"clip,depth"}},
    {"clip-edges", {"clip,polygon-mode"}},
    {"clip-fan", {"clip,depth"}},
    {"viewport-vertex", {"geometry_shader.toml"}},
    {"srgb-attributes", {"large_primitives.toml"}},
    {"geometry-rotation", {"stages"}},
    {"geometry-runs", {"geometry_shader.toml"}},
    {"tessellation-bits", {"patch.toml"}},
    {"tessellation-rotation", {"patch.toml"}},
    {"triangulation", {"patch.toml"}},
    {"tessellation-order", {"patch.toml"}},
    {"short-segments", {"patch.toml"}},
    {"ties", {"cull"}},
    {"sample-locations", {"multisample"}},
    {"size-steps", {"large_primitives.toml"}},
    {"largest-point", {"large_primitives.toml"}},
    {"smallest-point", {"points"}},
    {"widest-line", {"large_primitives.toml"}},
    {"corners", {"lines", "+subpixel-bits=4"}},
    {"polygon-points", {"points,polygon-mode"}},
    {"polygon-order", {"polygon-mode"}},
    {"lines", {"lines"}},
    {"line-data", {"lines", "+lines=parallelograms"}},
    {"bresenham", {"lines"}},
    {"bresenham-samples", {"lines,multisample,depth", "+lines=bresenham"}},
    {"stipple-remainder", {"lines"}},
    {"clipped-stipple", {"lines,clip"}},
    {"bias-slope", {"depth-bias"}},
    {"bias-unit", {"depth-bias"}},
    {"biased", {"depth-bias,lines"}},
    {"inputs", {"multisample"}},
    {"centroid", {"multisample"}},
    {"offset-bits", {"samples.toml"}},
    {"sample-shading", {"multisample"}},
    {"quads", {"arithmetic.toml"}},
    {"helper-centroid", {"samples.toml"}},
    {"helpers", {"samples.toml"}},
    {"subgroup-size", {"subgroups.toml"}},
    {"early-count", {"samples.toml"}},
    {"early-sample-mask", {"samples.toml"}},
    {"alpha-coverage", {"multisample"}},
    {"alpha-samples", {"multisample"}},
    {"normalized-rounding", {"cull"}},
    {"float-rounding", {"arithmetic.toml"}},
    {"float-overflow", {"arithmetic.toml"}},
    {"depth-rounding", {"depth"}},
    {"color-storage", {"formats,blend"}},
    {"depth-storage", {"attachments.toml"}},
    {"blend-source", {"blend"}},
    {"blend-arithmetic", {"blend"}},
    {"resolve", {"multisample"}},
    {"srgb-resolve", {"multisample,formats"}},
    {"resolve-command", {"samples.toml"}},
    {"undefined", {"attachments.toml"}},
    {"scale-factor", {"texture"}},
    {"trilinear", {"texture"}},
    {"cube-lod", {"texture"}},
    {"mipmap-bits", {"texture"}},
    {"lod-rounding", {"texture"}},
    {"largest-lod-bias", {"lookups.toml"}},
    {"level-ties", {"lookups.toml"}},
    {"layer-ties", {"lookups.toml"}},
    {"subtexel-bits", {"texture"}},
    {"texel-rounding", {"texture"}},
    {"filter-arithmetic", {"texture"}},
    {"anisotropy", {"texture"}},
    {"cube-ties", {"lookups.toml"}},
    {"cube-corner", {"lookups.toml"}},
    {"shadow-filter", {"lookups.toml"}},
    {"shadow-reference", {"lookups.toml"}},
    {"narrow-texels", {"texture,formats"}},
    {"srgb-texels", {"texture,formats"}},
    {"bc", {"texture,formats"}},
    {"alpha-outside", {"lookups.toml"}},
    {"derivatives", {"arithmetic.toml"}},
    {"coarse-derivatives", {"arithmetic.toml"}},
    {"shader-rounding", {"arithmetic.toml"}},
    {"multiply-add", {"arithmetic.toml"}},
    {"sums", {"arithmetic.toml"}},
    {"denormals", {"arithmetic.toml"}},
    {"round", {"arithmetic.toml"}},
    {"division", {"arithmetic.toml"}},
    {"functions", {"arithmetic.toml"}},
    {"relaxed-operations", {"arithmetic.toml"}},
    {"relaxed-variables", {"arithmetic.toml"}},
};

// Only what a device shows: multisampled images and buffers do not count.
bool somePixelDiffers(const Scene& scene, const Model& one, const Model& other) {
  const Frame first = one.render(scene, {.threads = 1}),
              second = other.render(scene, {.threads = 1});
  for (size_t i = 0; i < scene.images.size(); ++i) {
    if (scene.images[i].samples == 1 && first.images[i] != second.images[i]) return true;
  }
  return false;
}

bool shows(const std::string& scenes, const Model& without, const Model& with) {
  if (scenes.ends_with(".toml")) {
    const std::string path = test::sourcePath("tests/refrast/model/scenes/" + scenes);
    return somePixelDiffers(readSceneFile(path).scene, without, with);
  }
  const fuzz::Target target = fuzz::modelTarget(without.profile());
  for (uint64_t seed = 1; seed <= 400; ++seed) {
    if (somePixelDiffers(generateScene(seed, target, fuzz::parseTopics(scenes)), without, with)) {
      return true;
    }
  }
  return false;
}

TEST(Freedoms, EachOptionChangesSomePixel) {
  EXPECT_EQ(witnesses.size(), freedoms().size());
  for (const Freedom& freedom : freedoms()) {
    ASSERT_TRUE(witnesses.contains(freedom.name)) << freedom.name;
    const Witness& witness = witnesses.at(freedom.name);
    const Model without(std::string("model:plain") + witness.others);
    for (size_t i = 1; i < freedom.options.size(); ++i) {
      const Model with(without.name() + "+" + freedom.name + "=" + freedom.options[i].name);
      EXPECT_TRUE(shows(witness.scenes, without, with)) << with.name();
    }
  }
}

TEST(Freedoms, SeedsTakeEverySeededOptionAndNoOther) {
  std::string taken;
  for (uint32_t seed = 0; seed < 64; ++seed) taken += Model::ofSeed(seed).spelledOut() + "+";
  for (const Freedom& freedom : freedoms()) {
    for (size_t i = 1; i < freedom.options.size(); ++i) {
      const std::string setting = std::string("+") + freedom.name + "=" + freedom.options[i].name;
      EXPECT_EQ(taken.find(setting + "+") != taken.npos, freedom.options[i].seeded) << setting;
    }
  }
}

TEST(Freedoms, TheManualListsEachWithItsOptions) {
  const std::string manual = readText(test::sourcePath("docs/models.md"));
  for (const Freedom& freedom : freedoms()) {
    std::string row = std::string("| `") + freedom.name + "` |";
    for (const Option& option : freedom.options) {
      row += std::string(" `") + option.name + "`" + (option.seeded ? "" : "†");
    }
    EXPECT_TRUE(manual.find(row + " |") != manual.npos) << row;
  }
}

}  // namespace
}  // namespace refrast::model
