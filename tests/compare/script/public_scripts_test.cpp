// The scripts of Amber, VkRunner and the conformance suite, when the folder of further cases is
// there.
#include "compare/files/input.h"
#include "compare/files/text.h"
#include "compare/results/driver_version.h"
#include "compare/script/toml_form.h"
#include "refrast/oracle.h"
#include "tests/compare/script/run_script.h"
#include "tests/support/paths.h"
#include "vk/device.h"

namespace refrast::test {
namespace {

class PublicScripts : public testing::Test {
 protected:
  void SetUp() override {
    if (sharedPath("scripts").empty()) GTEST_SKIP() << "there is no folder of further cases";
  }

  // Calls `check(file, shouldPass)` for each script, and gives the share that were not skipped.
  template <class Check>
  double checkAll(Check check) {
    std::vector<std::string> rows = split(trimmed(readText(sharedPath("scripts/index.tsv"))), '\n');
    rows.erase(rows.begin());
    double checked = 0;
    for (const std::string& row : rows) {
      const std::vector<std::string> columns = split(row, '\t');
      SCOPED_TRACE(columns[0]);
      try {
        check(readSceneFile(sharedPath("scripts/" + columns[0])), columns[2] == "pass");
        ++checked;
      } catch (const Error& error) {
        EXPECT_EQ(error.kind(), Error::Kind::unsupported) << error.what();
      }
    }
    return checked / double(rows.size());
  }

  // `knownFault` is the name of the scripts that show a fault of this driver.
  double checkOn(const std::string& name, const std::string& knownFault = "") {
    Device device(name);
    return checkAll([&](const SceneFile& file, bool shouldPass) {
      const Frame frame = device.render(file.scene);
      EXPECT_EQ(checkExpectations(file, frame).empty(), shouldPass);
      const Judgement judgement = Oracle(file.scene, device.profile()).judge(frame);
      EXPECT_EQ(judgement.worst() == Verdict::violation, pathStem(file.scene.path) == knownFault)
          << (judgement.findings.empty() ? "" : toText(file.scene, judgement.findings[0]));
    });
  }
};

TEST_F(PublicScripts, GiveTheirResultsOnTheReferenceAndTheSameBytesAsToml) {
  const std::string toml = scratchFolder() + "/converted.toml";
  const double share = checkAll([&](const SceneFile& file, bool shouldPass) {
    const Frame frame = render(file.scene);
    const std::vector<std::string> failures = checkExpectations(file, frame);
    EXPECT_EQ(failures.empty(), shouldPass) << join(failures, "\n");
    writeSceneFile(withChecksInBounds(file), toml);
    const SceneFile converted = readSceneFile(toml);
    EXPECT_TRUE(render(converted.scene) == frame);
    EXPECT_EQ(checkExpectations(converted, frame).size(), failures.size());
  });
  EXPECT_GE(share, 0.95);
}

// Its 8-bit rasterizer misses an interpolated colour by more than a step: docs/driver-findings.md.
TEST_F(PublicScripts, ShowOnlyAKnownViolationOnLavapipe) {
  const bool mended = parseVersion(driverVersion(Device("llvmpipe").profile())) >= Version{25};
  EXPECT_GE(checkOn("llvmpipe", mended ? "" : "texture_lod"), 0.95);
}

// A fifth of the scripts need tessellation, geometry shaders or formats that it lacks.
TEST_F(PublicScripts, ShowNoViolationOnSwiftShader) { EXPECT_GE(checkOn("swiftshader"), 0.7); }

}  // namespace
}  // namespace refrast::test
