// No result may depend on the floating-point mode that the caller has set, on any of its threads.
#include <gmock/gmock.h>

#include <cfenv>
#include <filesystem>

#include "compare/scene_file.h"
#include "refrast/error.h"
#include "refrast/oracle.h"
#include "tests/support/drawing.h"
#include "tests/support/paths.h"

namespace refrast {
namespace {

void setFlushToZero(bool on) {
  std::fenv_t mode;
  std::fegetenv(&mode);
#if defined(__x86_64__)
  mode.__mxcsr = on ? mode.__mxcsr | 0x8040 : mode.__mxcsr & ~0x8040u;
#else
  mode.__fpcr = on ? mode.__fpcr | 1u << 24 : mode.__fpcr & ~(1u << 24);
#endif
  std::fesetenv(&mode);
}

bool flushesToZero() {
  const volatile float tiny = 0x1p-126f;
  const volatile float half = tiny / 2;
  return half == 0;
}

struct CallersMode {
  explicit CallersMode(int rounding) { set(rounding, true); }
  ~CallersMode() { set(FE_TONEAREST, false); }

  static void set(int rounding, bool flush) {
#pragma omp parallel num_threads(2)
    {
      std::fesetround(rounding);
      setFlushToZero(flush);
    }
  }
};

TEST(FloatMode, KeepsDenormalsAndRoundsToNearest) {
  test::Drawing drawing({300, 70});
  drawing.qualifier = "flat";
  drawing.fragmentCode = "color = vec4(v.x * 0.5, v.y + v.z, v.y + v.w, -v.y - v.z);";
  drawing.draw(drawing.everything({0x1p-126f, 1, 0x1p-25f, 0x1.8p-24f}));
  std::vector<Color> colors;
  for (const int rounding : {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO, FE_TONEAREST}) {
    const CallersMode mode(rounding);
    drawing.render({.threads = 2});
    EXPECT_EQ(std::fegetround(), rounding);
    EXPECT_TRUE(flushesToZero());
    for (uint32_t y = 0; y < 70; y += 8) {
      for (uint32_t x = 0; x < 300; x += 32) colors.push_back(drawing.color(x, y));
    }
  }
  EXPECT_THAT(colors, testing::Each(Color{0x1p-127f, 1, 0x1.000002p0f, -1}));
}

// The odd mode comes first, so that it is also the one in which shaders and tables are made.
TEST(FloatMode, ChangesNoByteOrVerdictOfTheSpecSuite) {
  std::vector<std::string> paths;
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(test::sourcePath("tests/scenes"))) {
    if (entry.path().extension() == ".toml") paths.push_back(entry.path());
  }
  std::vector<std::vector<uint64_t>> counts;
  std::vector<Frame> frames;
  std::vector<std::string> kept;
  const auto countsOf = [](const Scene& scene, const Frame& frame) {
    const VerdictCounts pixels =
        Oracle(scene, referenceProfile(), {.allPixels = true, .threads = 2}, frame)
            .judge(frame)
            .pixels;
    return std::vector{pixels.identical, pixels.undefined, pixels.violation};
  };
  {
    const CallersMode mode(FE_UPWARD);
    for (const std::string& path : paths) {
      try {
        const SceneFile file = readSceneFile(path);
        frames.push_back(render(file.scene, {.threads = 2}));
        EXPECT_THAT(checkExpectations(file, frames.back()), testing::IsEmpty()) << path;
        counts.push_back(countsOf(file.scene, frames.back()));
        kept.push_back(path);
      } catch (const Error& error) {
        EXPECT_EQ(error.kind(), Error::Kind::unsupported) << error.what();
      }
    }
  }
  ASSERT_GT(kept.size(), 200u);
  for (size_t i = 0; i < kept.size(); ++i) {
    const Scene scene = readSceneFile(kept[i]).scene;
    EXPECT_TRUE(render(scene) == frames[i]) << kept[i];
    EXPECT_EQ(countsOf(scene, frames[i]), counts[i]) << kept[i];
  }
}

}  // namespace
}  // namespace refrast
