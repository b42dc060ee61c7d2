#include "vk/device/worker/child_device.h"

#include <gmock/gmock.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include "compare/run/runner.h"
#include "compare/scene_file.h"
#include "tests/support/errors.h"
#include "tests/support/paths.h"
#include "tests/vk/mock/faulty_driver.h"
#include "vk/common/wire.h"

namespace refrast {
namespace {

using test::errorOf;
using testing::HasSubstr;

ChildOptions withFaultyDriver(double timeoutSeconds = 60) {
  return {.timeoutSeconds = timeoutSeconds,
          .environment = {"LD_PRELOAD=" + test::binaryPath("tests/libfaulty_driver.so"),
                          "ASAN_OPTIONS=verify_asan_link_order=0"}};
}

Scene fillsBufferOf(size_t size) {
  return {
      .buffers = {{"buffer", Bytes(size)}},
      .passes = {{.kind = PassKind::outside, .commands = {cmd::FillBuffer{0, 0, 4, 0x04030201}}}}};
}

SceneFile chainScene() { return readSceneFile(test::sourcePath("tests/vk/scenes/chain.toml")); }

TEST(ChildDevice, AnswersAsADeviceInThisProcessDoes) {
  const Scene scene = chainScene().scene;
  ChildDevice child("swiftshader");
  Device own("swiftshader");
  EXPECT_EQ(child.render(scene), own.render(scene));
  EXPECT_EQ(child.profile().values, own.profile().values);
  EXPECT_EQ(child.formatSupport(VK_FORMAT_R16_SFLOAT).imageFeatures,
            own.formatSupport(VK_FORMAT_R16_SFLOAT).imageFeatures);
  EXPECT_EQ(listDevicesInChild().size(), listDevices().size());
  EXPECT_THAT(errorOf([] { ChildDevice("no such name"); }), HasSubstr("no device matches"));
}

TEST(ChildDevice, StartsEveryTimedFrameFromTheSameState) {
  const SceneFile file = chainScene();  // It adds to a buffer and blends into an image.
  ChildDevice child("llvmpipe", {.device = {.validation = true}});
  EXPECT_THAT(errorOf([&] { child.timeFrame(); }), HasSubstr("no scene is prepared"));
  child.prepare(file.scene);
  for (int frame = 0; frame < 3; ++frame) {
    EXPECT_THAT(checkExpectations(file, child.readFrame()), testing::IsEmpty());
    const FrameTime time = child.timeFrame();
    EXPECT_GT(time.wallMs, 0);
    EXPECT_TRUE(time.deviceMs.has_value());
  }
}

TEST(ChildDevice, OutlivesACrashAHangAndALostDevice) {
  ChildDevice child("swiftshader", withFaultyDriver(3));
  const std::pair<size_t, const char*> faults[] = {{crashesDriver, "crashed with SIGFPE"},
                                                   {hangsDriver, "hung"},
                                                   {losesDevice, "VK_ERROR_DEVICE_LOST"}};
  for (const auto& [size, message] : faults) {
    try {
      child.render(fillsBufferOf(size));
      ADD_FAILURE() << "no error for: " << message;
    } catch (const Error& error) {
      EXPECT_EQ(error.kind(), Error::Kind::device);
      EXPECT_THAT(error.what(), HasSubstr(message));
    }
    EXPECT_EQ(waitpid(-1, nullptr, WNOHANG), -1) << "the worker is still there";
    EXPECT_EQ(child.render(fillsBufferOf(4)).buffers[0], (Bytes{1, 2, 3, 4}));
  }
}

TEST(ChildDevice, ACrashThatAnEarlierSceneCausedGetsANote) {
  RunPlan plan = {.child = withFaultyDriver()};
  plan.targets = findTargets({"swiftshader"}, "monolithic", plan.child);
  const std::string folder = test::scratchFolder();
  for (size_t size : {damagesDriver, crashesDamagedDriver, crashesDriver}) {
    plan.scenes.push_back({folder + "/" + std::to_string(size) + ".toml"});
    writeSceneFile({fillsBufferOf(size)}, plan.scenes.back().path);
  }
  const std::vector<Result> results = runScenes(plan, [](Result&) {});
  EXPECT_EQ(results.at(0).verdict, Outcome::pass);
  EXPECT_TRUE(results.at(1).deviceError);
  EXPECT_THAT(results.at(1).notes, testing::ElementsAre(HasSubstr("an earlier one")));
  EXPECT_TRUE(results.at(2).deviceError);
  EXPECT_THAT(results.at(2).notes, testing::IsEmpty());
}

TEST(ChildDevice, AHungWorkerEndsWithItsParent) {
  // Parent and worker inherit the pipe's writing end, so it closes when both are gone.
  int ends[2];
  ASSERT_EQ(pipe(ends), 0);
  const pid_t parent = fork();
  if (parent == 0) {
    errorOf(
        [] { ChildDevice("swiftshader", withFaultyDriver()).render(fillsBufferOf(killsParent)); });
    _exit(0);
  }
  close(ends[1]);
  int status = 0;
  waitpid(parent, &status, 0);
  EXPECT_TRUE(WIFSIGNALED(status));
  pollfd closed = {ends[0], POLLIN, 0};
  EXPECT_EQ(poll(&closed, 1, 20000), 1);
  close(ends[0]);
}

TEST(Wire, RefusesBytesThatEndEarly) {
  const Bytes whole = Wire().put(chainScene().scene).bytes();
  EXPECT_EQ(Wire(whole).get<Scene>().passes.size(), 4u);
  for (size_t size = 0; size < whole.size(); size += 97) {
    EXPECT_THAT(errorOf([&] { Wire(Bytes(whole.data(), whole.data() + size)).get<Scene>(); }),
                HasSubstr("damaged"));
  }
}

}  // namespace
}  // namespace refrast
