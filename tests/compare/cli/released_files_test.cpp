// The files of tests/released, which an earlier release wrote.
#include "tests/compare/cli/tool_fixture.h"

namespace refrast::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class Released : public Tool {
 protected:
  void SetUp() override {
    ASSERT_EQ(shell("cp -r '" + sourcePath("tests/released/v1") + "'/* ."), 0);
  }
};

TEST_F(Released, ScenesMeetTheirExpectations) {
  EXPECT_EQ(run("render scene.toml wireframe.toml --json now.json"), 0) << output;
  EXPECT_THAT(verdicts("now.json"), ElementsAre("pass", "pass"));
}

TEST_F(Released, ACaptureIsJudgedWhole) {
  const std::string compare =
      "compare capture/frame.toml --against capture --profile capture/profile.json --json now.json";
  ASSERT_EQ(run(compare), 0) << output;
  const Result result = readResults(path("now.json")).at(0);
  EXPECT_EQ(result.pixels->identical, 2 * 2 + 4 * 4);
  EXPECT_EQ(result.words->identical, 4 + 1);
  EXPECT_THAT(result.omissions, ElementsAre(HasSubstr("multisampled image 'image_2'")));

  // Its one omission cannot explain a fault in another image.
  Bytes texels = readBytes(path("capture/frame/image.bin"));
  texels[0] ^= 0x80;
  writeFile(path("capture/frame/image.bin"), texels);
  EXPECT_EQ(run(compare), 1) << output;
}

TEST_F(Released, AListExcusesItsFailure) {
  EXPECT_EQ(run("compare wireframe.toml --device swiftshader --known-failures known.txt"), 0);
  EXPECT_THAT(output, HasSubstr("listed as: each edge takes its own flat value"));
}

TEST_F(Released, ResultsKeepEveryKeyThroughAMerge) {
  writeFile(path("same.py"), R"(import json, sys
old, new = (sorted(json.load(open(path))["results"], key=lambda each: (each["scene"], each["device"]))
            for path in sys.argv[1:])
assert old == new and len(old) >= 2, (old, new)
)");
  for (const std::string name : {"results.json", "timings.json"}) {
    ASSERT_EQ(run("merge " + name + " --json now.json"), 0) << output;
    EXPECT_EQ(shell("python3 same.py " + name + " now.json"), 0) << output;
  }
}

}  // namespace
}  // namespace refrast::test
