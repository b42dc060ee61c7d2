#include <gmock/gmock.h>

#include <cfenv>

#include "compare/fuzz/generator.h"
#include "compare/scene_file.h"
#include "refrast/error.h"
#include "refrast/model/model.h"
#include "tests/support/paths.h"
#include "tests/support/simd_targets.h"

namespace refrast::model {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

Scene directedScene(const std::string& name) {
  return readSceneFile(test::sourcePath("tests/refrast/model/scenes/" + name)).scene;
}

TEST(ModelName, IsASeedOrANameWithSettings) {
  EXPECT_EQ(Model("MODEL:007").name(), "model:7");
  EXPECT_NO_THROW(Model("model:0"));
  EXPECT_NO_THROW(Model("model:4294967295"));
  EXPECT_EQ(Model("model:plain").spelledOut(), "model:plain");
  EXPECT_EQ(Model("model:plain+snapping=up+subpixel-bits=4+snapping=down").spelledOut(),
            "model:plain+subpixel-bits=4+snapping=down");
  for (const std::string& name : modelNames()) EXPECT_EQ(Model(name).name(), name);
}

TEST(ModelName, ThatIsWrongSaysWhatWouldDo) {
  const auto fails = [](const char* name, const char* text) {
    EXPECT_THAT([&] { Model{name}; }, ThrowsMessage<Error>(HasSubstr(text))) << name;
  };
  for (const char* name : {"model:", "model:4294967296", "model:-1", "model:1x", "model:phone"}) {
    fails(name, "desktop, mobile");
  }
  fails("model:1+", "subpixel-bits");
  fails("model:1+snaping=up", "snapping");
  fails("model:1+snapping", "nearest, down");
  fails("model:1+snapping=left", "nearest, down");
}

// A seed in someone's CI must keep its meaning. The picks were worked out apart from model.cpp.
TEST(ModelName, ASeedAlwaysGivesTheSameChoices) {
  std::vector<uint32_t> bits;
  for (const uint32_t seed : {0u, 1u, 2u, 3u, 4u, 5u, 4294967295u}) {
    bits.push_back(Model::ofSeed(seed).profile().limits.subPixelPrecisionBits);
  }
  EXPECT_THAT(bits, testing::ElementsAre(8, 6, 8, 6, 4, 4, 12));
}

TEST(ModelProfile, ReportsTheChoices) {
  const DeviceProfile profile =
      Model(
          "model:plain+subpixel-bits=6+line-subpixel-bits=4+subtexel-bits=4+size-steps=8"
          "+lines=thin-bresenham+sample-locations=by-pixel+point-clipping=user-planes"
          "+early-sample-mask=after-tests")
          .profile();
  EXPECT_EQ(profile.limits.subPixelPrecisionBits, 6u);
  EXPECT_EQ(profile.value("lineSubPixelPrecisionBits"), 4);
  EXPECT_EQ(profile.limits.subTexelPrecisionBits, 4u);
  EXPECT_EQ(profile.limits.lineWidthGranularity, 0.125f);
  EXPECT_FALSE(profile.limits.strictLines);
  EXPECT_EQ(profile.value("nonStrictSinglePixelWideLinesUseParallelogram", -1), 0);
  EXPECT_EQ(profile.value("nonStrictWideLinesUseParallelogram"), 1);
  EXPECT_FALSE(profile.limits.standardSampleLocations);
  EXPECT_EQ(profile.value("pointClippingBehavior"),
            VK_POINT_CLIPPING_BEHAVIOR_USER_CLIP_PLANES_ONLY);
  EXPECT_EQ(profile.value("earlyFragmentSampleMaskTestBeforeSampleCounting", -1), 0);
}

TEST(ModelRender, RefusesASceneThatRequiresWhatItLacks) {
  Scene scene = directedScene("lookups.toml");
  scene.requirements = {"robustImageAccess2"};
  EXPECT_NO_THROW(Model("model:plain").render(scene));
  EXPECT_THAT([&] { Model("model:plain+alpha-outside=0").render(scene); },
              ThrowsMessage<Error>(HasSubstr("lacks robustImageAccess2")));
}

// The large primitives are drawn in bands.
TEST(ModelRender, GivesTheSameBytesWithAnyThreadsSimdAndRoundingMode) {
  for (const char* name : {"large_primitives.toml", "arithmetic.toml"}) {
    const Scene scene = directedScene(name);
    for (uint32_t seed = 1; seed <= 4; ++seed) {
      const Model model = Model::ofSeed(seed);
      const Frame expected = model.render(scene, {.threads = 1});
      forEachSimdTarget([&] { EXPECT_TRUE(model.render(scene, {.threads = 3}) == expected); });
      std::fesetround(FE_UPWARD);
      const Frame rounded = model.render(scene, {.threads = 1});
      std::fesetround(FE_TONEAREST);
      EXPECT_TRUE(rounded == expected) << name << " on " << model.name();
    }
  }
}

}  // namespace
}  // namespace refrast::model
