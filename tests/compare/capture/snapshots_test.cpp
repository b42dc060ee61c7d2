// Snapshots between passes: from a live device, through files, and from a capture.
#include <fmt/format.h>

#include "compare/comparison/saved_frame.h"
#include "compare/files/output.h"
#include "compare/files/png.h"
#include "refrast/render.h"
#include "tests/compare/capture/capture_fixture.h"
#include "tests/support/images.h"
#include "vk/device.h"

namespace refrast {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;
using testing::UnorderedElementsAreArray;

// By the comments in rewrites.toml, in terms that a capture's own names do not change.
const std::vector<std::string> rewritten = {
    "floats 1 1 1 1 0", "floats 0.5 0.5 0.5 0.5 stencil 7 7 7 7",
    "floats 2 2 2 2",   "floats 4 4 4 4",
    "words 6",          "floats 8 8 8 8",
    "floats 1 1 1 1 8"};

std::vector<std::string> contentsOf(const Frame& frame) {
  std::vector<std::string> all;
  for (const Frame::Snapshot& each : frame.snapshots) {
    const auto& [texels, stencil] = each.data;
    all.push_back(each.image == noId
                      ? fmt::format("words {}", fmt::join(valuesOf<uint32_t>(texels), " "))
                      : fmt::format("floats {}", fmt::join(valuesOf<float>(texels), " ")));
    if (!stencil.empty()) all.back() += fmt::format(" stencil {}", fmt::join(stencil, " "));
  }
  return all;
}

class Snapshots : public Capture {
 protected:
  Snapshots() {
    writeFile(folder_ + "/s.toml", readText(test::sourcePath("tests/vk/scenes/rewrites.toml")));
  }

  std::vector<std::string> saved(const std::string& file = "s.toml",
                                 const std::string& results = "out/s") const {
    const Scene scene = readSceneFile(folder_ + "/" + file).scene;
    return contentsOf(readSavedFrame(scene, render(scene), folder_ + "/" + results).frame);
  }

  void save() {
    ASSERT_EQ(shell("refrast render s.toml --device llvmpipe -o out --raw"), 0) << output_;
  }
  int judgeSaved() { return shell("refrast compare s.toml --against out --profile weakest"); }
};

TEST_F(Snapshots, AreTakenByEachDriverWithoutValidationMessages) {
  const Scene scene = readSceneFile(folder_ + "/s.toml").scene;
  for (const char* name : {"llvmpipe", "swiftshader"}) {
    EXPECT_THAT(contentsOf(Device(name, {.validation = true}).render(scene)),
                UnorderedElementsAreArray(rewritten))
        << name;
  }
}

TEST_F(Snapshots, AreSavedAndReadBack) {
  save();
  EXPECT_THAT(saved(), UnorderedElementsAreArray(rewritten));
  EXPECT_EQ(judgeSaved(), 0) << output_;
  ASSERT_EQ(shell("refrast compare s.toml --device swiftshader -o other --raw"), 0) << output_;
  EXPECT_THAT(saved("s.toml", "other/s"), UnorderedElementsAreArray(rewritten));

  writeFile(folder_ + "/out/s/snapshots/0.snapshot.bin", Bytes(15));
  EXPECT_EQ(judgeSaved(), 2);
  EXPECT_THAT(output_, HasSubstr("0.snapshot.bin: the file has 15 bytes, but 16 are expected"));
  EXPECT_EQ(shell("rm out/s/snapshots/0.snapshot.bin") + judgeSaved(), 0) << output_;
  EXPECT_THAT(output_, HasSubstr("is missing"));
  writeFile(folder_ + "/out/s/snapshots/index.json", "[1]");
  EXPECT_EQ(judgeSaved(), 2);
  EXPECT_THAT(output_, HasSubstr("index.json: it is not as refrast writes it"));
}

TEST_F(Snapshots, ShowAFaultThatTheResultsHide) {
  save();
  // The first is level 0 of `a` after the first pass, and after the first blit.
  writeFile(folder_ + "/out/s/snapshots/0.snapshot.bin", bytesOf<float>({1, 1, 1, 3}));
  EXPECT_EQ(judgeSaved(), 1);
  EXPECT_THAT(output_, HasSubstr("1 pixel of a, first at (1, 1)"));
  EXPECT_EQ(shell("refrast compare s.toml --against out --profile weakest --only count"), 0)
      << output_;
}

TEST_F(Snapshots, AreOfUseWhenOnlyOneResultIsJudged) {
  save();
  ASSERT_EQ(shell("rm out/s/a.* out/s/depth.* out/s/count.*"), 0);
  for (const std::string source : {"--against out --profile weakest", "--device swiftshader"}) {
    EXPECT_EQ(shell("refrast compare s.toml --only b " + source), 0) << output_;
    EXPECT_THAT(output_, HasSubstr("b has 4 pixels identical"));
    EXPECT_THAT(output_, testing::Not(HasSubstr("other images")));
  }
}

TEST_F(Snapshots, StandInForAnInputAttachmentThatIsNotStored) {
  writeFile(folder_ + "/s.toml", R"(version = 1
images.a = { format = "R32_SFLOAT", extent = [1, 1] }
images.b = { format = "R32_SFLOAT", extent = [1, 1] }
[[passes]]
colorAttachments = [{ image = "a", clearValue = [3, 0, 0, 0] }]
[[passes]]
subpass = 0
inputAttachments = [{ image = "a", loadOp = "LOAD", storeOp = "DONT_CARE" }]
colorAttachments = [{ image = "b" }]
)");
  save();
  EXPECT_THAT(saved(), testing::ElementsAre("floats 3"));
}

// A copy of level 0 makes level 1. The device has rounded 0.3 * 255 = 76.5 the other way.
TEST_F(Snapshots, AreNotFakedByWhatAPictureLacks) {
  writeFile(folder_ + "/s.toml", R"(version = 1
images.a = { format = "R8G8B8A8_UNORM", extent = [2, 2], mipLevels = 2 }
[[passes]]
colorAttachments = [{ image = "a", clearValue = [0.3, 0, 0, 1] }]
[[passes]]
commands = [{ cmd = "copyImage", srcImage = "a", dstImage = "a", regions = [
  { dstSubresource.mipLevel = 1, extent = [1, 1, 1] }] }]
)");
  ASSERT_EQ(shell("refrast render s.toml -o out"), 0) << output_;
  Picture picture = readPng(folder_ + "/out/s/a.png");
  for (size_t red = 0; red < 16; red += 4) picture.rgba[red] = 76 + 77 - picture.rgba[red];
  writePng(folder_ + "/out/s/a.png", picture);
  EXPECT_EQ(judgeSaved(), 0) << output_;
  EXPECT_THAT(output_, HasSubstr("4 allowed"));
}

TEST_F(Snapshots, OfAnotherRunOrAnotherSceneAreNotUsed) {
  save();
  ASSERT_EQ(shell("refrast render s.toml -o out --raw"), 0) << output_;
  EXPECT_FALSE(isFolder(folder_ + "/out/s/snapshots")) << "the reference takes none";
  save();
  ASSERT_EQ(shell("refrast render s.toml --device swiftshader -o out"), 0) << output_;
  EXPECT_THAT(saved(), IsEmpty()) << "the raw files are still the first device's";

  save();
  writeFile(folder_ + "/out/s/b.bin", Bytes(16));
  EXPECT_EQ(saved().size(), rewritten.size()) << "one result may have a planted error";
  writeFile(folder_ + "/out/s/a.bin", Bytes(20));
  EXPECT_THAT(saved(), IsEmpty());

  save();
  ASSERT_EQ(shell("sed -i 's/clearValue = 7/clearValue = 0x7/' s.toml"), 0);
  EXPECT_THAT(saved(), IsEmpty());
  EXPECT_EQ(judgeSaved(), 0) << output_;
  EXPECT_THAT(output_, HasSubstr("before it was edited"));
}

TEST_F(Snapshots, KeepTheirStepsWhenAReplayDropsOmittedCommands) {
  ASSERT_EQ(
      shell(R"(sed -i -e 's/^# a = 1$/[[passes]]\ncommands = [{ cmd = "omitted", what = "x" }]/')"
            R"( -e 's/^  { cmd = "dispatch" },/  { cmd = "omitted", what = "y" },&/' s.toml)"),
      0);
  save();
  EXPECT_THAT(saved(), UnorderedElementsAreArray(rewritten));
}

// The device side's second submission is the scene itself, in one command buffer.
TEST_F(Snapshots, AreTakenInACaptureWithoutValidationMessages) {
  const std::string capture = "refrast capture --submit 2 --keep-running -o out ";
  for (const std::string arguments :
       {"-- refrast render --device llvmpipe", "-- refrast render --device swiftshader",
        "--static-state -- refrast render --device llvmpipe --build dynamic"}) {
    ASSERT_EQ(shell(capture + arguments + " --validate s.toml"), 0) << output_;
    EXPECT_THAT(output_, testing::ContainsRegex("pass +s.toml"));
    expectWholeAndAllowed();
    EXPECT_THAT(saved("out/frame.toml", "out/frame"), UnorderedElementsAreArray(rewritten))
        << arguments;
  }
  ASSERT_EQ(shell(capture + "--no-snapshots -- refrast render --device llvmpipe s.toml"), 0)
      << output_;
  EXPECT_FALSE(isFolder(folder_ + "/out/frame/snapshots"));
}

}  // namespace
}  // namespace refrast
