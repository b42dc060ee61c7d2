// Runs `refrast capture` on real programs, as a user would.
#include "refrast/render.h"
#include "tests/compare/capture/capture_fixture.h"
#include "tests/support/images.h"

namespace refrast {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

const std::string zink =
    "LIBGL_ALWAYS_SOFTWARE=1 GALLIUM_DRIVER=zink MESA_LOADER_DRIVER_OVERRIDE=zink ";
const std::string validating =
    "VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation "
    "VK_LAYER_ENABLES=VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT ";

struct Program {
  std::string name, variables, command;
};

void PrintTo(const Program& program, std::ostream* stream) { *stream << program.name; }

// It runs until the capture ends it, since under load Zink may present to a window that is gone.
Program glmark2(const std::string& scene) {
  return {"glmark2_" + scene, zink, "glmark2 --size 320x240 -b " + scene};
}

class CaptureOf : public Capture, public testing::WithParamInterface<Program> {};
INSTANTIATE_TEST_SUITE_P(Programs, CaptureOf,
                         testing::Values(Program{"vkcube", "", "vkcube --c 6"},
                                         Program{"vkcube_staged", "", "vkcube --c 6 --use_staging"},
                                         Program{"vkd3d_gears", "", "vkd3d-gears"},
                                         glmark2("build"), glmark2("texture"), glmark2("shading"),
                                         glmark2("shadow")));

TEST_P(CaptureOf, IsJudgedAgainstItsOwnPixelsWithoutAFalseAlarm) {
  ASSERT_EQ(
      onDisplay(GetParam().variables, "refrast capture --frame 4 -o out -- " + GetParam().command),
      0)
      << output_;
  EXPECT_THAT(output_, Not(HasSubstr("ended with")));
  expectWholeAndAllowed();
  // A blank frame would pass too, so there must be a picture.
  const std::vector<uint32_t> pixels =
      valuesOf<uint32_t>(readBytes(folder_ + "/out/frame/swapchain.bin"));
  EXPECT_GT(std::set<uint32_t>(pixels.begin(), pixels.end()).size(), 20u);
}

TEST_F(Capture, AFrameFromLavapipeIsComparedOnSwiftShader) {
  ASSERT_EQ(onDisplay("", "refrast capture -o out -- vkcube --c 3"), 0) << output_;
  expectWholeAndAllowed();
  EXPECT_EQ(shell("refrast compare out/frame.toml --device swiftshader --validate"), 0) << output_;
}

TEST_F(Capture, AddsNoValidationMessages) {
  for (const Program& program : {Program{"", "", "vkcube --c 6"}, glmark2("shadow")}) {
    ASSERT_EQ(onDisplay(validating + program.variables, program.command), 0) << output_;
    const std::set<std::string> own = validationMessages();
    ASSERT_EQ(onDisplay(validating + program.variables,
                        "refrast capture --frame 3 --keep-running -o out -- " + program.command),
              0)
        << output_;
    EXPECT_THAT(validationMessages(), testing::IsSubsetOf(own)) << output_;
  }
}

TEST_F(Capture, FollowsTheLessUsualWaysThroughVulkan) {
  ASSERT_EQ(shell("refrast capture --submit 2 --keep-running -o out -- tricky_program"), 0)
      << output_;
  EXPECT_THAT(output_, HasSubstr("the program ran cleanly"));
  expectWholeAndAllowed();
  const Scene scene = captured().scene;
  size_t bytes = 0;
  for (const Buffer& buffer : scene.buffers) bytes += buffer.contents.size();
  EXPECT_LT(bytes, 1000u) << "of a buffer of 16 MiB";
  // The sums are worked out at the top of the program.
  const std::vector<float> left = {256 + 1 + 1, 256 + 2 + 4, 256 + 8 + 16, 256 + 2 * (32 + 64)},
                           right(4, 256);
  std::vector<float> expected;
  for (int pixel = 0; pixel < 16; ++pixel) {
    for (float value : pixel % 4 < 2 ? left : right) expected.push_back(value);
  }
  EXPECT_EQ(valuesOf<float>(render(scene).images.at(0).texels), expected);
  EXPECT_EQ(valuesOf<float>(readBytes(folder_ + "/out/frame/image.bin")), expected);
}

TEST_F(Capture, NamesWhatASceneCannotExpress) {
  ASSERT_EQ(shell("refrast capture --submit 2 -o out -- tricky_program conditional"), 0) << output_;
  EXPECT_THAT(output_, AllOf(HasSubstr("PART of"),
                             HasSubstr("left out: vkCmdBeginConditionalRenderingEXT")));
  EXPECT_EQ(judge(), 0) << output_;
  EXPECT_THAT(output_, HasSubstr("not the whole frame"));
}

// The device side's second submission is the scene itself.
TEST_F(Capture, GivesBackAScenesSubpassesAndPipelinesHoweverTheyAreBuilt) {
  const std::string scene = test::sourcePath("tests/vk/scenes/subpasses.toml");
  for (const std::string build : {"monolithic", "library", "dynamic"}) {
    std::string program = "refrast compare '" + scene + "' --device llvmpipe --build " + build;
    // Validation layer 1.4.309 checks a dynamic sample count against other subpasses' attachments,
    // and so refuses the program by itself.
    if (build != "dynamic" || shell(program + " --validate") == 0) program += " --validate";
    ASSERT_EQ(shell("refrast capture --submit 2 --keep-running -o out -- " + program), 0)
        << output_;
    EXPECT_THAT(output_, Not(HasSubstr("validation layer")));
    const SceneFile file = captured();
    // Its multisampled image is loaded, and no copy can read that.
    EXPECT_THAT(file.omissions, testing::ElementsAre(HasSubstr("multisampled image")));
    EXPECT_EQ(render(file.scene).images.back(), render(readSceneFile(scene).scene).images.back());
  }
}

TEST_F(Capture, StaticStateLetsAFrameRunOnADeviceWithLessDynamicState) {
  const std::string program = "refrast compare --device llvmpipe --build dynamic '" +
                              test::sourcePath("tests/vk/scenes/chain.toml") + "'";
  ASSERT_EQ(shell("refrast capture --submit 2 -o out -- " + program), 0) << output_;
  EXPECT_EQ(shell("refrast compare out/frame.toml --device swiftshader"), 77) << output_;
  ASSERT_EQ(shell("refrast capture --submit 2 --static-state -o out -- " + program), 0) << output_;
  EXPECT_EQ(shell("refrast compare out/frame.toml --against out"), 0) << output_;
  EXPECT_EQ(shell("refrast compare out/frame.toml --device swiftshader --validate"), 0) << output_;
}

TEST_F(Capture, SaysWhyThereIsNoFrame) {
  EXPECT_EQ(onDisplay("", "refrast capture --frame 9 -o out -- vkcube --c 3"), 2);
  EXPECT_THAT(output_, HasSubstr("before frame 9: it presented 3 frames"));
  EXPECT_EQ(shell("refrast capture -o out -- tricky_program"), 2);
  EXPECT_THAT(output_, HasSubstr("use --submit"));
  EXPECT_EQ(shell("refrast capture -o out -- sh -c 'echo its own words; exit 5'"), 2);
  EXPECT_THAT(output_, AllOf(HasSubstr("its own words"), HasSubstr("exit status 5"),
                             HasSubstr("never opened")));
  EXPECT_EQ(shell("refrast capture -o out -- ./absent"), 2);
  EXPECT_THAT(output_, HasSubstr("cannot run ./absent"));
  EXPECT_FALSE(isFolder(folder_ + "/out"));
}

}  // namespace
}  // namespace refrast
