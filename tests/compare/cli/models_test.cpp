// Model devices, wherever a command takes a device.
#include "tests/compare/cli/tool_fixture.h"

namespace refrast::test {
namespace {

using testing::HasSubstr;
using testing::Not;

using Models = Tool;

TEST_F(Models, RenderIntoAFolderEach) {
  writeScene("a.toml");
  ASSERT_EQ(
      run("render a.toml --device model:mobile --device MODEL:4294967295 -o out --json r.json"), 0)
      << output;
  EXPECT_TRUE(isFile(path("out/model-mobile/a/color.png")));
  EXPECT_TRUE(isFile(path("out/model-4294967295/a/color.png")));
  EXPECT_EQ(readResults(path("r.json")).at(1).device, "model:4294967295");
}

TEST_F(Models, ThatDoNotExistAreBadInput) {
  writeScene("a.toml");
  for (const std::string command : {"render a.toml", "compare a.toml", "explain a.toml 0 0",
                                    "suite", "fuzz", "reduce a.toml -o b.toml", "bench a.toml"}) {
    EXPECT_EQ(run(command + " --device model:phone"), 2) << command;
    EXPECT_THAT(output, HasSubstr("desktop, mobile"));
  }
  EXPECT_EQ(run("render a.toml --device model:1 --validate"), 2);
  EXPECT_EQ(run("fuzz --device model:1 --build dynamic"), 2);
}

TEST_F(Models, AreNotAmongAllDevices) {
  writeScene("a.toml");
  ASSERT_EQ(run("compare a.toml --device all"), 0) << output;
  EXPECT_THAT(output, Not(HasSubstr("model:")));
  ASSERT_EQ(run("devices"), 0);
  EXPECT_THAT(output, Not(HasSubstr("model:")));
}

TEST_F(Models, NeedNoDriver) {
  writeScene("a.toml");
  const std::string tool = "VK_ICD_FILENAMES=none '" + binaryPath("bin/refrast") + "' ";
  for (const char* command : {"compare a.toml --device model:7", "devices --profile model:7",
                              "bench a.toml --frames 1 --device model:7"}) {
    EXPECT_EQ(shell(tool + command), 0) << output;
    EXPECT_THAT(output, HasSubstr("model:7"));
  }
}

// With 4 subpixel bits its edges are further off than the 8 bits of model:plain allow.
TEST_F(Models, HaveAProfileThatFitsTheirSavedPixels) {
  const std::string scene = sourcePath("tests/refrast/model/scenes/large_primitives.toml");
  const std::string model = "model:plain+subpixel-bits=4+snapping=farthest";
  ASSERT_EQ(run("render " + scene + " --raw -o saved --device " + model), 0) << output;
  for (const auto& [name, status] : {std::pair(model, 0), {"model:plain", 1}}) {
    ASSERT_EQ(run("devices --profile " + name), 0);
    writeFile(path("profile.json"), output);
    EXPECT_EQ(run("compare " + scene + " --against saved --profile profile.json"), status)
        << output;
  }
}

TEST_F(Models, AreExplainedFuzzedAndReduced) {
  writeScene("a.toml");
  EXPECT_EQ(run("explain a.toml 1 1 --device model:mobile"), 0);
  EXPECT_THAT(output, HasSubstr("with the limits of model:mobile"));
  EXPECT_EQ(run("fuzz --device model:desktop --count 20"), 0) << output;
  EXPECT_THAT(output, HasSubstr("20 judged, 0 with a fault"));
  EXPECT_EQ(run("reduce a.toml --device model:3 -o b.toml"), 2);
  EXPECT_THAT(output, HasSubstr("model:3 has no violation"));
}

TEST_F(Models, WithNamesPassTheSuite) {
  EXPECT_EQ(run("suite --device model:plain --device model:desktop --device model:mobile "
                "--device model:minimal"),
            0)
      << output;
}

TEST_F(Models, MatchAKnownFailureByTheirWholeName) {
  writeScene("a.toml", "0.9");
  writeFile(path("known.toml"), "version = 1\nfailures = [{ scene = 'a', device = 'model:1' }]\n");
  EXPECT_EQ(run("render a.toml --device model:1 --known-failures known.toml"), 0) << output;
  EXPECT_EQ(run("render a.toml --device model:12 --known-failures known.toml"), 1) << output;
}

}  // namespace
}  // namespace refrast::test
