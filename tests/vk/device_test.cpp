#include "vk/device.h"
#include "compare/results/driver_version.h"
#include "vk/device/context/device_choice.h"

#include <gmock/gmock.h>

#include <filesystem>

#include "compare/comparison/saved_frame.h"
#include "compare/files/input.h"
#include "compare/files/output.h"
#include "compare/results/profile_file.h"
#include "compare/scene/scene_reader.h"
#include "tests/support/errors.h"
#include "tests/support/paths.h"
#include "vk/common/profile_members.h"
#include "vk/device/context/context.h"
#include "vk/device/run/scene_run.h"

namespace refrast {
namespace {

using test::errorOf;
using testing::AllOf;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::StartsWith;

constexpr DeviceOptions validating = {.validation = true};
constexpr PipelineBuild builds[] = {PipelineBuild::monolithic, PipelineBuild::library,
                                    PipelineBuild::dynamic};

std::vector<std::string> scenesBelow(const std::string& folder) {
  std::vector<std::string> paths;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.path().extension() == ".toml") paths.push_back(entry.path());
  }
  std::sort(paths.begin(), paths.end());
  EXPECT_THAT(paths, Not(IsEmpty())) << folder;
  return paths;
}

// A scene that draws one triangle. The arguments are further TOML for its tables.
Scene triangle(const std::string& image, const std::string& pipeline = "",
               const std::string& glsl = "") {
  return readTomlScene("triangle.toml", R"(
version = 1
images.color = { extent = [4, 4], )" + image +
                                            R"( }
shaders.vs = { stage = "VERTEX", glsl = "#version 450\nvoid main() { gl_Position = vec4(1); )" +
                                            glsl + R"( }" }
passes = [{ colorAttachments = [{ image = "color" }], commands = [
  { cmd = "bindPipeline", pipeline = "p" }, { cmd = "draw", vertexCount = 3 }] }]
[pipelines.p]
stages = ["vs"]
)" + pipeline)
      .scene;
}

const std::string rgba8 = R"(format = "R8G8B8A8_UNORM")";

class OnDriver : public testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Device, OnDriver, testing::Values("llvmpipe", "swiftshader"),
                         [](const auto& each) { return each.param; });

TEST_P(OnDriver, MeetsExpectationsInEveryBuildWithoutValidationMessages) {
  Device device(GetParam(), validating);
  for (const std::string& path : scenesBelow(test::sourcePath("tests/vk/scenes"))) {
    const SceneFile file = readSceneFile(path);
    for (PipelineBuild build : builds) {
      EXPECT_THAT(checkExpectations(file, device.render(file.scene, build)), IsEmpty())
          << path << ", build " << static_cast<int>(build);
    }
  }
}

// The builds take turns, to keep this short.
TEST_P(OnDriver, RunsTheSpecSuiteWithoutValidationMessages) {
  ChildDevice device(GetParam(), {.device = validating});
  size_t turn = 0, ran = 0;
  for (const std::string& path : scenesBelow(test::sourcePath("tests/scenes"))) {
    const PipelineBuild build = builds[turn++ % std::size(builds)];
    const std::string error = errorOf([&] { device.render(readSceneFile(path).scene, build); });
    EXPECT_THAT(error, Not(HasSubstr("validation layer"))) << path;
    ran += error == "no error";
  }
  EXPECT_GT(ran, turn / 2);
}

TEST_P(OnDriver, WorksAsAVulkan11DeviceWithExtensions) {
  DeviceContext context(GetParam(), validating, VK_API_VERSION_1_1);
  ASSERT_EQ(context.version(), VK_API_VERSION_1_1);
  for (const std::string& path : scenesBelow(test::sourcePath("tests/vk/scenes"))) {
    const SceneFile file = readSceneFile(path);
    for (PipelineBuild build : builds) {
      SceneRun run(context, file.scene, build);
      run.runFrame();
      EXPECT_THAT(checkExpectations(file, run.readFrame()), IsEmpty()) << path;
    }
  }
}

TEST_P(OnDriver, GivesTheBytesThatAnotherProgramGot) {
  const std::string folder = test::sharedPath("verdicts");
  if (folder.empty()) GTEST_SKIP() << "there is no folder of further cases";
  Device device(GetParam(), validating);
  const std::string then = driverVersion(readProfile(folder + "/profiles/" + GetParam() + ".json"));
  if (driverVersion(device.profile()) != then) GTEST_SKIP() << "the bytes are those of " << then;
  for (const std::string& path : scenesBelow(folder + "/scenes")) {
    const Scene scene = readSceneFile(path).scene;
    const std::string stored = folder + "/" + GetParam() + "/" + pathStem(path);
    if (!isFolder(stored)) {
      EXPECT_THAT(errorOf([&] { device.render(scene); }), StartsWith("unsupported")) << path;
      continue;
    }
    const Frame frame = device.render(scene);
    EXPECT_TRUE(readSavedFrame(scene, frame, stored).frame == frame) << path;
  }
}

TEST_P(OnDriver, WritesAProfileThatReadsBackTheSame) {
  const DeviceProfile profile = Device(GetParam()).profile();
  const std::string path = test::scratchFolder() + "/profile.json";
  writeFile(path, profileJson(profile));
  const DeviceProfile read = readProfile(path);
  EXPECT_EQ(read.name, profile.name);
  EXPECT_EQ(profileJson(read), profileJson(profile));
}

TEST(Device, FillsItsProfileByMemberName) {
  const Device lavapipe("LAVAPIPE"), swiftShader("Swift");
  EXPECT_EQ(lavapipe.profile().limits.subPixelPrecisionBits, 8u);
  EXPECT_EQ(swiftShader.profile().limits.subPixelPrecisionBits, 4u);
  EXPECT_EQ(lavapipe.profile().value("logicOp", -1), 1);
  EXPECT_EQ(swiftShader.profile().value("logicOp", -1), 0);
  EXPECT_EQ(lavapipe.profile().value("lineSubPixelPrecisionBits"), 8);
  EXPECT_EQ(lavapipe.profile().value("VK_EXT_line_rasterization"), 1);
  EXPECT_EQ(swiftShader.formatSupport(VK_FORMAT_D24_UNORM_S8_UINT).imageFeatures, 0u);
  EXPECT_EQ(lavapipe.formatSupport(VK_FORMAT_R8G8B8A8_UNORM).attachmentSamples, 1u | 4u);
}

TEST(Device, NamesWhatItLacks) {
  Scene required = triangle(rgba8);
  required.requirements = {"VK_KHR_ray_query"};
  const std::pair<Scene, const char*> cases[] = {
      {triangle(rgba8, "colorBlendState.logicOpEnable = true"), "logicOp"},
      {triangle(rgba8, "rasterizationState.lineWidth = 2"), "wideLines"},
      {triangle(rgba8, "viewportState.viewports = [{ width = 20000, height = 1 }]"),
       "maxViewportDimensions"},
      {triangle(rgba8 + ", samples = 16"), "VK_SAMPLE_COUNT_16_BIT"},
      {triangle(R"(format = "R8G8B8_UNORM")"), "VK_FORMAT_R8G8B8_UNORM"},
      {triangle(rgba8, "", "double d = gl_VertexIndex; gl_Position.x = float(d);"),
       "shaderFloat64"},
      {required, "VK_KHR_ray_query"},
  };
  Device device("swiftshader", validating);
  for (const auto& each : cases) {
    EXPECT_THAT(errorOf([&] { device.render(each.first); }),
                AllOf(StartsWith("unsupported"), HasSubstr(each.second)));
  }
}

TEST(Device, EnablesWhatASceneRequires) {
  DeviceContext context("llvmpipe", validating);
  EXPECT_THAT(context.open({"wideLines"}).configuration().requestedFeatures, IsEmpty());
  const LogicalDevice& device = context.open({"robustBufferAccess2"});
  EXPECT_TRUE(device.enables(VK_EXT_ROBUSTNESS_2_EXTENSION_NAME));
  EXPECT_THAT(device.configuration().requestedFeatures,
              testing::ElementsAre("robustBufferAccess", "robustBufferAccess2"));
  context.instance().checkMessages();
}

TEST(Device, RefusesAnInvalidSceneItself) {
  const Scene scene = triangle(rgba8, R"(dynamicState.dynamicStates = ["SCISSOR"])");
  EXPECT_THAT(errorOf([&] { Device("llvmpipe").render(scene); }), HasSubstr("VUID-vkCmdDraw"));
}

// Otherwise the tests above would prove nothing about validation.
TEST(Device, TurnsAValidationMessageIntoAnError) {
  DeviceContext context("llvmpipe", validating);
  const VkDevice device = context.open({}).handle();
  const VkSamplerCreateInfo info = {
      .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, .minLod = 2, .maxLod = 1};
  Owner().make(device, vkCreateSampler, vkDestroySampler, info, "creating a sampler");
  EXPECT_THAT(errorOf([&] { context.instance().checkMessages(); }), HasSubstr("maxLod-01973"));
}

TEST(ChooseDevice, TakesAnIndexOrPartOfAName) {
  const std::vector<DeviceProfile> devices = {{"llvmpipe (LLVM 15.0.6)"}, {"Radeon RX 7600"}};
  EXPECT_EQ(chooseDevice(devices, ""), 0u);
  EXPECT_EQ(chooseDevice(devices, "1"), 1u);
  EXPECT_EQ(chooseDevice(devices, "RADEON"), 1u);
  EXPECT_EQ(chooseDevice(devices, "7600"), 1u);
  EXPECT_EQ(chooseDevice(devices, "Lavapipe"), 0u);
  EXPECT_THAT(errorOf([&] { chooseDevice(devices, "5"); }), HasSubstr("1: Radeon RX 7600"));
  EXPECT_THAT(errorOf([&] { chooseDevice({}, ""); }), HasSubstr("no Vulkan device"));
}

}  // namespace
}  // namespace refrast
