#include "compare/files/png.h"
#include "compare/results/profile_file.h"
#include "tests/compare/cli/tool_fixture.h"
#include "vk/device/worker/child_device.h"

namespace refrast::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST_F(Tool, ExplainsItsUsage) {
  EXPECT_EQ(run("--version"), 0);
  EXPECT_THAT(output, testing::StartsWith("refrast 0."));
  EXPECT_EQ(run("compare --help"), 0);
  EXPECT_THAT(output, HasSubstr("--against DIR"));
  writeScene("a.toml");
  const std::pair<const char*, const char*> mistakes[] = {
      {"", "Usage"},
      {"rendr a.toml", "did you mean \"render\"?"},
      {"render", "SCENE is required"},
      {"render a.toml --thread 2", "did you mean \"--threads\"?"},
      {"render a.toml --threads 0", "from 1 to"},
      {"render a.toml --step-budget -1", "whole number"},
      {"render a.toml --raw", "--output"},
      {"render a.toml --build library", "give --device"},
      {"render a.toml --shard 0/2", "from 1 to N"},
      {"render a.toml -o a.toml", "cannot make the folder"},
      {"render --json a.toml a.toml", "would overwrite this scene"},
      {"render none.toml", "none.toml: cannot read"},
      {"compare a.toml --tolerance lots", "--tolerance lots"},
      {"compare a.toml --against .", "needs --profile"},
      {"compare a.toml --against . --profile a.toml", "a.toml:1: not valid JSON"},
      {"bench a.toml --threads 1,x", "--threads 1,x"},
  };
  for (const auto& [arguments, message] : mistakes) {
    EXPECT_EQ(run(arguments), 2) << arguments;
    EXPECT_THAT(output, HasSubstr(message));
  }
}

TEST_F(Tool, RendersPicturesAndRawBytes) {
  writeScene("a.toml");
  for (const std::string device : {"", "--device lavapipe --validate", "--device SWIFT"}) {
    ASSERT_EQ(run("render a.toml -o out --raw " + device), 0) << output;
    EXPECT_EQ(readBytes(path("out/a/color.bin")), savedPixels());
    EXPECT_EQ(readPng(path("out/a/color.png")).rgba, savedPixels());
  }
}

TEST_F(Tool, GivesEachOutcomeItsExitStatus) {
  writeScene("s/1-good.toml");
  writeScene("s/2-wrong.toml", "0.5");
  writeFile(path("s/0-broken.toml"), "version = 1\n\nimage = 1");
  writeFile(path("s/3-mesh.toml"), "version = 1\npasses.commands.cmd = 'drawMeshTasks'");
  EXPECT_EQ(run("render s/2-wrong.toml"), 1);
  EXPECT_THAT(output, HasSubstr("color at (0, 0) is 0.2, expected 0.5"));
  EXPECT_EQ(run("compare s/2-wrong.toml"), 1);
  EXPECT_EQ(run("render s/3-mesh.toml"), 77);
  EXPECT_EQ(run("render s/3-mesh.toml s/1-good.toml"), 0);
  EXPECT_EQ(run("render s --json r.json"), 2);
  EXPECT_THAT(output, HasSubstr("s/0-broken.toml:3: image: unknown key"));
  EXPECT_THAT(verdicts("r.json"), ElementsAre("error", "pass", "fail", "skipped"));
  EXPECT_EQ(run("compare s/1-good.toml --device nonesuch --json r.json"), 3);
  EXPECT_THAT(verdicts("r.json"), ElementsAre("error"));
}

TEST_F(Tool, GoesOnAfterAnEndlessLoop) {
  writeFile(path("s/a.toml"), R"(version = 1
buffers.b.size = 8
shaders.cs = { stage = "COMPUTE", glsl = """#version 450
layout(binding = 0) volatile buffer B { uint stop, turns; };
void main() { while (stop == 0) ++turns; }""" }
pipelines.p.stage = "cs"
passes.commands = [
  { cmd = "bindPipeline", pipeline = "p" }, { cmd = "bindDescriptor", buffer = "b" },
  { cmd = "dispatch" },
])");
  writeScene("s/b.toml");
  EXPECT_EQ(run("render s --step-budget 1000 --json r.json"), 2);
  EXPECT_THAT(output, HasSubstr("loop"));
  EXPECT_THAT(verdicts("r.json"), ElementsAre("error", "pass"));
  EXPECT_EQ(run("render s --device swiftshader --timeout 5 --json r.json"), 3);
  EXPECT_THAT(verdicts("r.json"), ElementsAre("error", "pass"));
}

TEST_F(Tool, KeepsEqualStemsApart) {
  writeScene("x/a.toml");
  writeScene("y/a.toml");
  ASSERT_EQ(run("render x y x/a.toml -o out --raw --json r.json"), 0) << output;
  EXPECT_THAT(verdicts("r.json"), ElementsAre("pass", "pass"));
  EXPECT_TRUE(isFile(path("out/x-a/color.png")) && isFile(path("out/y-a/color.png")));
  EXPECT_EQ(run("compare x y --against out --profile weakest"), 0) << output;
}

TEST_F(Tool, ComparesOnEveryDeviceAndBuild) {
  writeScene("a.toml");
  ASSERT_EQ(run("compare a.toml --device all --build all -o out --json r.json"), 0) << output;
  const std::vector<Result> results = readResults(path("r.json"));
  ASSERT_EQ(results.size(), 6u);
  EXPECT_EQ(results[2].build, "dynamic");
  EXPECT_EQ(results[2].pixels->identical, 32u);
  EXPECT_EQ(readPng(path("out/llvmpipe-library/a/color.png")).width, 3 * 8u);
}

TEST_F(Tool, JudgesSavedFiles) {
  writeScene("a.toml");
  const std::string compare = "compare a.toml --against saved --profile weakest --json r.json ";
  makeFolder(path("saved/a"));
  EXPECT_EQ(run(compare), 2);
  EXPECT_THAT(output, HasSubstr("saved/a/color.bin"));
  writePng(path("saved/a/color.png"), {4, 8, savedPixels()});
  EXPECT_EQ(run(compare), 2);
  EXPECT_THAT(output, HasSubstr("the picture is 4 x 8"));
  writePng(path("saved/a/color.png"), {8, 4, savedPixels()});
  EXPECT_EQ(run(compare), 0);
  writeFile(path("saved/a/color.bin"), Bytes(127));
  EXPECT_EQ(run(compare), 2);
  EXPECT_THAT(output, HasSubstr("127 bytes, but 128"));

  writeFile(path("saved/a/color.bin"), savedPixels(5));
  EXPECT_EQ(run(compare), 1);
  EXPECT_THAT(output, HasSubstr("1 of 32 pixels differ, by at most 5 steps"));
  const Result result = readResults(path("r.json")).at(0);
  EXPECT_EQ(result.pixels->violation, 1u);
  EXPECT_EQ(result.findings.at(0).x, 2u);
  // Five steps are 0.0196.
  for (const auto& [tolerance, status] : {std::pair("4", 1), {"5", 0}, {"0.019", 1}, {"0.02", 0}}) {
    EXPECT_EQ(run(compare + "--tolerance " + tolerance), status) << tolerance;
  }
}

TEST_F(Tool, AlwaysShowsOmissions) {
  writeScene("a.toml");
  writeFile(path("a.toml"), "omissions = ['a mesh draw']\n" + readText(path("a.toml")));
  EXPECT_EQ(run("compare a.toml --quiet"), 0);
  EXPECT_THAT(output, HasSubstr("not the whole frame"));
  EXPECT_THAT(output, HasSubstr("left out: a mesh draw"));
}

TEST_F(Tool, AccusesNothingThatAnOmissionInTextCouldExplain) {
  writeScene("a.toml");
  writeFile(path("saved/color.bin"), savedPixels(100));
  const std::string against = " --against saved --profile weakest";
  ASSERT_EQ(run("compare a.toml" + against), 1);
  writeFile(path("a.toml"), "omissions = ['a mesh draw']\n" + readText(path("a.toml")));
  EXPECT_EQ(run("compare a.toml" + against), 0);
  EXPECT_THAT(output, HasSubstr("1 undefined, 0 in violation"));
  EXPECT_EQ(run("explain a.toml 2 1" + against), 0);
  EXPECT_THAT(output, HasSubstr("the capture left out"));
  ASSERT_EQ(run("convert a.toml -o b.toml"), 0);
  EXPECT_EQ(run("compare b.toml" + against), 0);
  // A device that runs the scene lacks the draw too, so all of its result is judged.
  EXPECT_EQ(run("compare b.toml --all-pixels"), 0);
  EXPECT_THAT(output, HasSubstr("0 undefined"));
}

TEST_F(Tool, SkipsASceneThatNeedsWhatAProfileDenies) {
  writeScene("a.toml");
  std::string scene = readText(path("a.toml"));
  scene.insert(scene.find("[[passes]]"),
               "pipelines.p.rasterizationState.depthClampEnable = true\n");
  writeFile(path("a.toml"), scene);
  writeFile(path("saved/color.bin"), savedPixels());
  const auto runWith = [&](const std::string& command, const std::string& features,
                           const std::string& limits) {
    writeFile(
        path("p.json"),
        R"({"features": {)" + features + R"(}, "limits": {)" + limits +
            R"("subPixelPrecisionBits": 8, "subTexelPrecisionBits": 8, "mipmapPrecisionBits": 8}})");
    return run(command + " --against saved --profile p.json");
  };
  EXPECT_EQ(runWith("compare a.toml", "", ""), 0) << output;
  EXPECT_EQ(runWith("compare a.toml", R"("depthClamp": true, "wideLines": false)", ""), 0)
      << output;
  EXPECT_EQ(runWith("compare a.toml", R"("depthClamp": false)", ""), 77);
  EXPECT_THAT(output, HasSubstr("lacks depthClamp"));
  EXPECT_EQ(runWith("explain a.toml 0 0", R"("depthClamp": false)", ""), 77);
  EXPECT_EQ(runWith("compare a.toml", "", R"("maxFramebufferWidth": 4,)"), 77);
  EXPECT_THAT(output, HasSubstr("maxFramebufferWidth"));
}

TEST_F(Tool, ReadsTheProfilesOfVulkaninfoAndItsOwn) {
  EXPECT_EQ(run("devices"), 0);
  EXPECT_THAT(output, HasSubstr("SwiftShader"));
  ASSERT_EQ(run("devices --profile 0"), 0);
  writeFile(path("own.json"), output);
  ASSERT_EQ(shell("vulkaninfo --json=0 -o theirs.json"), 0) << output;
  const DeviceProfile live = listDevicesInChild().at(0);
  for (const char* name : {"own.json", "theirs.json"}) {
    const DeviceProfile read = readProfile(path(name));
    EXPECT_EQ(read.name, live.name);
    EXPECT_EQ(read.limits.subPixelPrecisionBits, live.limits.subPixelPrecisionBits);
    EXPECT_EQ(read.limits.pointSizeRange[1], live.limits.pointSizeRange[1]);
    EXPECT_EQ(read.limits.framebufferColorSampleCounts, live.limits.framebufferColorSampleCounts);
    for (const char* key :
         {"wideLines", "driverID", "lineSubPixelPrecisionBits", "VK_KHR_maintenance1"}) {
      EXPECT_EQ(read.value(key, -1), live.value(key)) << name << ' ' << key;
    }
  }
}

TEST_F(Tool, TimesOnlyPicturesThatPassed) {
  writeScene("a.toml");
  writeScene("wrong.toml", "0.5");
  EXPECT_EQ(run("bench a.toml wrong.toml --device lavapipe --frames 3 --threads 2,1 --json r.json"),
            1);
  EXPECT_THAT(output, HasSubstr("over 1 of 2 scenes"));
  const std::vector<Result> results = readResults(path("r.json"));
  ASSERT_EQ(results.size(), 4u);
  const Timing &reference = results[0].timing.value(), &device = results[1].timing.value();
  EXPECT_EQ(reference.threads, 2);
  EXPECT_EQ(reference.sweep.size(), 2u);
  EXPECT_FALSE(reference.stages.empty());
  EXPECT_EQ(device.frames, 3u);
  EXPECT_DOUBLE_EQ(device.ratio, device.frameMs / reference.frameMs);
  // One triangle covers 16 pixels.
  EXPECT_DOUBLE_EQ(device.fragmentsPerSecond, 16 * device.trianglesPerSecond);
  EXPECT_FALSE(results[2].timing || results[3].timing);
}

}  // namespace
}  // namespace refrast::test
