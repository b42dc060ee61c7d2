// The models and the oracle are written apart, from the spec, so each tests the other.
#include <gmock/gmock.h>

#include <cstdlib>
#include <iostream>
#include <map>

#include "compare/fuzz/generator.h"
#include "compare/run/scene_list.h"
#include "compare/scene_file.h"
#include "refrast/gtest.h"
#include "refrast/model/model.h"
#include "tests/support/paths.h"

namespace refrast::model {
namespace {

constexpr OracleOptions everyPixel = {.allPixels = true, .threads = 1};

uint32_t setting(const char* variable, uint32_t otherwise) {
  const char* text = std::getenv(variable);
  return text ? std::stoul(text) : otherwise;
}

// The reference's pixels are judged with the model's limits, since those decide what is undefined.
TEST(Legality, FuzzedScenesEachOnAnotherModel) {
  const uint32_t first = setting("REFRAST_MODEL_FIRST", 1);
  const uint32_t count = setting("REFRAST_MODEL_SCENES", 300);
  VerdictCounts ofModels, ofReference;
  std::map<std::string, int64_t> surplus;  // Of undefined pixels, by cause.
  const auto tally = [&](const Judgement& judgement, int64_t sign) {
    for (const Finding& each : judgement.findings) {
      if (each.kind == Finding::Kind::violation) continue;
      surplus[each.cause.substr(0, each.cause.find(" ("))] +=
          sign * static_cast<int64_t>(each.count);
    }
  };
  for (uint32_t seed = first; seed - first < count; ++seed) {
    const Model model = Model::ofSeed(seed);
    const DeviceProfile profile = model.profile();
    const Scene scene = generateScene(seed, fuzz::modelTarget(profile));
    Oracle oracle(scene, profile, everyPixel);
    const Judgement judgement = oracle.judge(model.render(scene, {.threads = 1}));
    EXPECT_EQ(judgement.pixels.violation, 0u) << "refrast fuzz --all-pixels --count 1 --seed "
                                              << seed << " --device " << model.name() << "\n"
                                              << toText(scene, judgement.findings[0]);
    ofModels += judgement.pixels;
    const Judgement own = oracle.judge(oracle.reference());
    ofReference += own.pixels;
    tally(judgement, 1);
    tally(own, -1);
  }
  std::cout << count << " scenes, " << ofModels.total() << " pixels: " << ofModels.allowed
            << " allowed, " << ofModels.violation << " violations, " << ofModels.undefined
            << " undefined (the reference: " << ofReference.undefined << ")\n";
  for (const auto& [cause, more] : surplus)
    std::cout << more << " more on models: " << cause << '\n';
  EXPECT_LE(ofModels.undefined, ofReference.undefined);
  // Models that gave the reference's pixels would prove nothing.
  EXPECT_GT(ofModels.allowed, ofModels.total() / 10);
}

// It resolves decoded sRGB samples with uneven weights, and then rounds one way.
TEST(Legality, AnSrgbResolveHasTheSlackOfAnyOther) {
  const Model model = Model::ofSeed(3);
  const Scene scene = generateScene(30149, fuzz::modelTarget(model.profile()));
  EXPECT_EQ(Oracle(scene, model.profile()).judge(model.render(scene)).pixels.violation, 0u);
}

// These reach what the fuzzer does not.
TEST(Legality, DirectedScenesOnManyModels) {
  for (const SceneEntry& entry : findScenes({test::sourcePath("tests/refrast/model/scenes")})) {
    const Scene scene = readSceneFile(entry.path).scene;
    for (uint32_t seed = 1; seed <= 24; ++seed) {
      const Model model = Model::ofSeed(seed);
      EXPECT_THAT(model.render(scene, {.threads = 1}),
                  IsAllowedFor(scene, model.profile(), everyPixel))
          << entry.path << " on " << model.name();
    }
  }
}

}  // namespace
}  // namespace refrast::model
