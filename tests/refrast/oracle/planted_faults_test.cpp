// The oracle allows what correct renderers make of random scenes, and rejects planted faults.
// REFRAST_ORACLE_SEEDS sets the number of scenes of each kind.
#include <fmt/core.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cstdlib>
#include <cstring>

#include "refrast/error.h"
#include "refrast/gtest.h"
#include "refrast/render.h"
#include "tests/refrast/oracle/faults.h"
#include "tests/refrast/oracle/witness.h"
#include "tests/support/seeded.h"
#include "vk/device.h"

namespace refrast::test {
namespace {

constexpr OracleOptions allPixels = {.allPixels = true};

uint32_t seedCount(uint32_t usual) {
  const char* asked = std::getenv("REFRAST_ORACLE_SEEDS");
  return asked ? static_cast<uint32_t>(std::stoul(asked)) : usual;
}

RC_GTEST_PROP(Renderer, LiesInsideTheOraclesSet, ()) {
  const auto family = static_cast<Family>(*rc::gen::resize(100, rc::gen::inRange(0, familyCount)));
  const Scene scene =
      randomSketch(family, *rc::gen::resize(100, rc::gen::inRange(0u, 1u << 24))).build();
  const Frame frame = render(scene);
  for (const DeviceProfile& profile : {referenceProfile(), weakestProfile()}) {
    testing::StringMatchResultListener listener;
    if (!testing::ExplainMatchResult(IsAllowedFor(scene, profile, allPixels), frame, &listener))
      RC_FAIL(listener.str());
  }
}

// Clipping leaves this triangle a vertex so near the eye that its 1/w dwarfs the others.
TEST(Renderer, InterpolatesPreciselyBesideTheEye) {
  const Scene scene = randomSketch(Family::clip, 11889151).build();
  EXPECT_THAT(render(scene), IsAllowedFor(scene, referenceProfile(), allPixels));
}

class Driver : public testing::TestWithParam<const char*> {};

TEST_P(Driver, RaisesNoFalseAlarm) {
  Device device(GetParam());
  uint32_t scenes = 0, alarms = 0;
  VerdictCounts pixels;
  for (int family = 0; family < familyCount; ++family) {
    for (uint32_t seed = 0; seed < seedCount(2); ++seed) {
      const Scene scene = randomSketch(static_cast<Family>(family), seed).build();
      Frame frame;
      try {
        frame = device.render(scene);
      } catch (const Error& error) {
        if (error.kind() == Error::Kind::unsupported) continue;
        throw;
      }
      const Judgement judgement = Oracle(scene, device.profile(), allPixels).judge(frame);
      ++scenes;
      pixels += judgement.pixels;
      if (judgement.worst() != Verdict::violation) continue;
      ++alarms;
      EXPECT_THAT(frame, IsAllowedFor(scene, device.profile(), allPixels))
          << "family " << family << ", seed " << seed;
    }
  }
  fmt::print("{}: {} of {} scenes have a violation; {} of {} pixels are undefined\n", GetParam(),
             alarms, scenes, pixels.undefined, pixels.total());
  EXPECT_LT(100 * pixels.undefined, pixels.total());
}

INSTANTIATE_TEST_SUITE_P(RandomScenes, Driver, testing::Values("lavapipe", "swiftshader"));

// SwiftShader takes each edge's flat value from that edge's own first vertex.
TEST(FlatWireframe, IsAViolationOnSwiftShaderAlone) {
  Sketch sketch{
      .qualifier = "flat",
      .draws = {{.vertices = {vertexAt(7.5, 7.5, {1, 0, 0, 1}), vertexAt(40.5, 7.5, {0, 1, 0, 1}),
                              vertexAt(7.5, 40.5, {0, 0, 1, 1})}}}};
  sketch.draws[0].state.polygonMode = VK_POLYGON_MODE_LINE;
  const Scene scene = sketch.build();
  Device right("lavapipe"), wrong("swiftshader");
  EXPECT_THAT(right.render(scene), IsAllowedFor(scene, right.profile()));
  const Judgement judgement = Oracle(scene, wrong.profile()).judge(wrong.render(scene));
  ASSERT_EQ(judgement.worst(), Verdict::violation);
  EXPECT_EQ(judgement.findings[0].anchor, "vertexpostproc-flatshading");
}

// The reference stands in for a device with as few subpixel bits as Vulkan allows, except where
// the fault is only one subpixel.
DeviceProfile profileFor(const Fault& fault) {
  DeviceProfile profile = referenceProfile();
  if (fault.family != Family::mesh) profile.limits.subPixelPrecisionBits = 4;
  return profile;
}

class PlantedFault : public testing::TestWithParam<size_t> {};

TEST_P(PlantedFault, IsCaught) {
  const Fault& fault = allFaults()[GetParam()];
  uint32_t shown = 0, caught = 0, blamed = 0;
  for (uint32_t seed = 0; shown < seedCount(4) && seed < 20 * seedCount(4); ++seed) {
    Sketch sketch = randomSketch(fault.family, seed);
    fault.prepare(sketch);
    const Scene scene = sketch.build();
    fault.plant(sketch);
    Frame faulty = render(sketch.build());
    faulty.images.resize(scene.images.size());
    faulty.buffers.clear();
    const Judgement judgement = Oracle(scene, profileFor(fault)).judge(faulty);
    if (judgement.worst() == Verdict::identical) continue;
    ++shown;
    if (judgement.worst() != Verdict::violation) {
      fmt::print("seed {}: {} pixels differ, but the spec allows them\n", seed,
                 judgement.pixels.total() - judgement.pixels.identical);
      continue;
    }
    ++caught;
    blamed += judgement.findings[0].stage.find(fault.stage) != std::string::npos ? 1 : 0;
  }
  fmt::print("{}: caught {} of {}, of which {} blame the stage\n", fault.name, caught, shown,
             blamed);
  EXPECT_EQ(shown, seedCount(4));
  EXPECT_GE(4 * caught, 3 * shown);
  EXPECT_GE(2 * blamed, caught);
}

INSTANTIATE_TEST_SUITE_P(Each, PlantedFault, testing::Range<size_t>(0, allFaults().size()),
                         [](const testing::TestParamInfo<size_t>& each) {
                           return allFaults()[each.param].name;
                         });

// Finding the cause of every violation takes long, and one pixel often answers.
bool hasViolation(Oracle& oracle, const Frame& right, const Frame& faulty) {
  constexpr uint32_t pixels = Sketch::size * Sketch::size;
  const Bytes &a = right.images[0].texels, &b = faulty.images[0].texels;
  for (uint32_t i = 0, tries = 0; i < pixels && tries < 4; ++i) {
    const uint32_t pixel = i * 577 % pixels;
    const size_t size = a.size() / pixels;
    if (std::memcmp(&a[pixel * size], &b[pixel * size], size) == 0) continue;
    ++tries;
    const Explanation explanation =
        oracle.explain(pixel % Sketch::size, pixel / Sketch::size, &faulty, Plane{0});
    if (explanation.values.at(0).verdict == Verdict::violation) return true;
  }
  return oracle.judge(faulty).worst() == Verdict::violation;
}

struct Catches {
  uint32_t shown = 0, caught = 0, legal = 0;
};

// Plants the fault in a model device, until it has changed a pixel in enough scenes. Under
// `weakest` each scene has another device.
void plantInModel(const Fault& fault, const std::string& profileName, Catches& all) {
  const bool weakest = profileName == "weakest";
  const uint32_t wanted = all.shown + seedCount(1);
  for (uint32_t seed = 0; all.shown < wanted && seed < 20 * seedCount(1); ++seed) {
    const model::Model device =
        weakest ? model::Model::ofSeed(all.shown) : model::Model("model:" + profileName);
    Sketch sketch = randomSketch(fault.family, seed);
    fault.prepare(sketch);
    const Sketch asked = sketch;
    const Scene scene = sketch.build();
    fault.plant(sketch);
    const Frame right = device.render(scene, {.threads = 1});
    Frame faulty = device.render(sketch.build(), {.threads = 1});
    faulty.images.resize(scene.images.size());
    faulty.buffers.clear();
    const size_t changed = countDifferences(scene, right, faulty);
    if (changed == 0) continue;
    ++all.shown;
    Oracle oracle(scene, weakest ? weakestProfile() : device.profile(), {.threads = 1});
    EXPECT_EQ(oracle.judge(right).pixels.violation, 0u)
        << fault.name << ", seed " << seed << ", " << device.name();
    if (hasViolation(oracle, right, faulty)) {
      ++all.caught;
      continue;
    }
    const bool mayBeBresenham = weakest || fault.family == Family::bresenham ||
                                device.choices().defaultLines == model::DefaultLines::bresenham;
    const std::optional<std::string> witness =
        mayBeBresenham && obeysBresenhamRules(asked, sketch, faulty, device)
            ? "counting the fragments"
            : findWitness(scene, faulty, device, !weakest);
    all.legal += witness ? 1 : 0;
    fmt::print("{}, seed {}, {}: {} texels change; {}\n", fault.name, seed, device.name(), changed,
               witness ? "legal, as " + *witness + " shows" : "missed");
  }
}

class PlantedInModel : public testing::TestWithParam<const char*> {};

TEST_P(PlantedInModel, IsCaughtUnderItsProfile) {
  Catches all;
  for (const Fault& fault : allFaults()) plantInModel(fault, GetParam(), all);
  fmt::print("{}: caught {} of {}; {} of the others are shown to be legal\n", GetParam(),
             all.caught, all.shown, all.legal);
  EXPECT_GE(100 * all.shown, 95 * allFaults().size() * seedCount(1));
  EXPECT_GE(100 * all.caught, 99 * (all.shown - all.legal));
}

INSTANTIATE_TEST_SUITE_P(Each, PlantedInModel,
                         testing::Values("desktop", "mobile", "minimal", "weakest"),
                         [](const testing::TestParamInfo<const char*>& each) {
                           return std::string(each.param);
                         });

}  // namespace
}  // namespace refrast::test
