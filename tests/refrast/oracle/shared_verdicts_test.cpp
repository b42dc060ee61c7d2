// Outputs of two drivers that are believed legal, and the same with faults planted by another
// program, from the optional shared folder.
#include <fmt/core.h>

#include <filesystem>

#include "compare/comparison/saved_frame.h"
#include "compare/results/profile_file.h"
#include "compare/scene_file.h"
#include "refrast/gtest.h"
#include "refrast/render.h"
#include "tests/support/paths.h"

namespace refrast::test {
namespace {

namespace fs = std::filesystem;

class SharedVerdicts : public testing::Test {
 protected:
  void SetUp() override {
    if (root_.empty()) GTEST_SKIP() << "the shared folder is absent";
  }

  // `output` is a folder that is named after its scene.
  Judgement judge(const fs::path& output, const std::string& driver) const {
    const SceneFile file = readSceneFile(root_ / "scenes" / (output.filename().string() + ".toml"));
    const Frame reference = render(file.scene);
    const Frame frame = readSavedFrame(file.scene, reference, output).frame;
    const DeviceProfile profile = readProfile(root_ / "profiles" / (driver + ".json"));
    return Oracle(file.scene, profile, {.allPixels = true}, reference).judge(frame);
  }

  const fs::path root_ = sharedPath("verdicts");
};

TEST_F(SharedVerdicts, LegalOutputsRaiseNoAlarm) {
  int outputs = 0, alarms = 0;
  VerdictCounts pixels;
  for (const char* driver : {"llvmpipe", "swiftshader"}) {
    for (const fs::path& output : fs::directory_iterator(root_ / driver)) {
      const Judgement judgement = judge(output, driver);
      EXPECT_EQ(judgement.pixels.violation, 0u) << output;
      ++outputs;
      alarms += judgement.pixels.violation > 0 ? 1 : 0;
      pixels += judgement.pixels;
    }
  }
  fmt::print("{} of {} legal outputs have a violation; {} of {} pixels are undefined\n", alarms,
             outputs, pixels.undefined, pixels.total());
  EXPECT_LT(100 * pixels.undefined, pixels.total());
}

TEST_F(SharedVerdicts, FaultsAreCaught) {
  int outputs = 0, caught = 0;
  for (const fs::path& fault : fs::directory_iterator(root_ / "faults")) {
    for (const fs::path& output : fs::directory_iterator(fault)) {
      // SwiftShader has no logic ops, so those faults were planted in lavapipe's outputs.
      const bool fromSwiftShader = fs::exists(root_ / "swiftshader" / output.filename());
      const Verdict verdict = judge(output, fromSwiftShader ? "swiftshader" : "llvmpipe").worst();
      EXPECT_EQ(verdict, Verdict::violation) << output;
      ++outputs;
      caught += verdict == Verdict::violation ? 1 : 0;
    }
  }
  fmt::print("{} of {} faulty outputs have a violation\n", caught, outputs);
  EXPECT_GT(outputs, 0);
}

}  // namespace
}  // namespace refrast::test
