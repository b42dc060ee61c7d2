// A frame of modern_program is whole and right, or says what it lacks. It is never accused, and the
// layer neither changes its picture nor adds a validation message.
#include "compare/comparison/saved_frame.h"
#include "compare/files/output.h"
#include "refrast/render.h"
#include "tests/compare/capture/capture_fixture.h"
#include "tests/support/images.h"

namespace refrast {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class ModernCapture : public Capture {
 protected:
  // `pixel` is worked out from the top of the program and from the mock's future.h.
  void capture(const std::string& mode, const std::string& pixel = "1 2 4 8",
               const std::string& which = "--frame 2") {
    ASSERT_EQ(
        shell("VK_ICD_FILENAMES=${VK_ICD_FILENAMES%%:*} VK_ADD_LAYER_PATH='" +
              test::binaryPath("mock_layers") +
              "' VK_LAYER_ENABLES=VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT:"
              "VALIDATION_CHECK_ENABLE_SYNCHRONIZATION_VALIDATION_QUEUE_SUBMIT timeout 100 refrast "
              "capture " +
              which + " --keep-running -o out -- modern_program " + mode),
        0)
        << output_;
    EXPECT_THAT(output_, HasSubstr("pixel: " + pixel));
    EXPECT_THAT(output_, testing::Not(HasSubstr("ended with")));
    EXPECT_THAT(validationMessages(), IsEmpty()) << output_;
    EXPECT_EQ(judge(), 0) << output_;
    // Each omission is also a command, which holds its text once more.
    const std::string file = readText(folder_ + "/out/frame.toml");
    for (const std::string& each : captured().omissions) {
      const std::string what = each.substr(0, each.rfind(" ("));
      EXPECT_THAT(file, HasSubstr("what = \"" + what));
    }
  }

  bool lavapipeHas(const std::string& extension) {
    return shell("VK_ICD_FILENAMES=${VK_ICD_FILENAMES%%:*} vulkaninfo | grep -w " + extension) == 0;
  }

  // Whether a wrong value in one float of a result is called a violation.
  bool noticesErrorIn(const std::string& file, size_t index) {
    const std::string path = folder_ + "/out/frame/" + file;
    const Bytes right = readBytes(path);
    Bytes wrong = right;
    wrong.at(4 * index + 3) ^= 0x10;
    writeFile(path, wrong);
    const int status = judge();
    writeFile(path, right);
    EXPECT_LE(status, 1) << output_;
    return status == 1;
  }

  // The draw is unknown, with what it stores and the copy of that, and nothing else is.
  void expectOnlyTheDrawLeftOut(const std::string& cause) {
    EXPECT_THAT(captured().omissions, ElementsAre(HasSubstr(cause)));
    EXPECT_FALSE(noticesErrorIn(target, 0));
    EXPECT_FALSE(noticesErrorIn("target.buffer.bin", 0));
    EXPECT_TRUE(noticesErrorIn(bystander, 0));
  }

  // By the order of their first use.
  const std::string bystander = "image.bin", target = "image_2.bin";
};

std::vector<float> leftHalfOf(const std::vector<float>& left, float right) {
  std::vector<float> values;
  for (int i = 0; i < 64; ++i) values.push_back(i % 16 < 8 ? left[i % 4] : right);
  return values;
}

TEST_F(ModernCapture, FollowsVulkan14WhateverTheHeaders) {
  capture("");
  EXPECT_THAT(captured().omissions, IsEmpty());
  EXPECT_EQ(valuesOf<float>(render(captured().scene).images.at(1).texels),
            leftHalfOf({1, 2, 4, 8}, 64));
  EXPECT_TRUE(noticesErrorIn(target, 2));
  EXPECT_THAT(captured().scene.requirements, IsEmpty());
}

TEST_F(ModernCapture, FollowsDescriptorBuffersWhileTheyStayAsSubmitted) {
  if (!lavapipeHas("VK_EXT_descriptor_buffer")) GTEST_SKIP() << "needs VK_EXT_descriptor_buffer";
  capture("descriptor_buffer");
  EXPECT_THAT(captured().omissions, IsEmpty());
  EXPECT_EQ(valuesOf<float>(render(captured().scene).images.at(1).texels),
            leftHalfOf({1, 2, 4, 8}, 64));
  capture("descriptor_buffer_overwritten");
  EXPECT_THAT(captured().omissions, ElementsAre(HasSubstr("descriptors that changed")));
}

TEST_F(ModernCapture, FollowsShaderObjects) {
#ifndef VK_EXT_shader_object
  GTEST_SKIP() << "needs headers with VK_EXT_shader_object";
#endif
  if (!lavapipeHas("VK_EXT_shader_object")) GTEST_SKIP() << "needs VK_EXT_shader_object";
  // Unlike the pipeline that they replace, they leave alpha alone.
  capture("shader_objects", "1 2 4 64");
  EXPECT_THAT(captured().omissions, IsEmpty());
  EXPECT_EQ(valuesOf<float>(render(captured().scene).images.at(1).texels),
            leftHalfOf({1, 2, 4, 64}, 64));
}

TEST_F(ModernCapture, SeesWhatTheHostCopiesBetweenBatches) {
  capture("host_write", "1 2 16 8");
  EXPECT_THAT(captured().omissions, IsEmpty());
  const Frame frame = render(captured().scene);
  EXPECT_EQ(valuesOf<float>(frame.images.at(0).texels), leftHalfOf({1, 2, 4, 8}, 32));
  EXPECT_EQ(valuesOf<float>(frame.images.at(2).texels), leftHalfOf({1, 2, 16, 8}, 64));
}

TEST_F(ModernCapture, PassesOnAndNamesACommandThatItHasNeverHeardOf) {
  // 1 * 1 + 2 * 2 + ... + 10 * 10, and half of that.
  capture("unknown_command", "385 192.5 0 0");
  EXPECT_THAT(captured().omissions, Contains(HasSubstr("vkCmdPaintMOCK")));
}

TEST_F(ModernCapture, LeavesOutTheDrawsAfterUnknownState) {
  capture("unknown_state", "3 2 4 8");
  EXPECT_THAT(captured().omissions,
              Contains(HasSubstr("vkCmdDrawIndexed, because it follows vkCmdSetRedMOCK")));
}

TEST_F(ModernCapture, TrustsNoLayoutAfterAnUnknownCommandOfTheHost) {
  capture("unknown_host_command");
  EXPECT_THAT(captured().omissions, Contains(HasSubstr("vkMoveImageMOCK")));
}

TEST_F(ModernCapture, LeavesOutOnlyWhatAnUnknownStructTouches) {
  capture("unknown_struct", "1 2 1 8");
  expectOnlyTheDrawLeftOut("its sampler has a struct of sType 1999999000");
}

TEST_F(ModernCapture, LeavesOutOnlyWhatAnUnknownFlagTouches) {
  capture("unknown_flag", "64 64 64 64");
  expectOnlyTheDrawLeftOut("its pipeline has the flags 0x4000000000000000");
}

TEST_F(ModernCapture, LeavesOutAPassWithItsAttachmentsAndItsDrawsStores) {
  capture("multiview");
  EXPECT_THAT(captured().omissions, Contains("vkCmdBeginRendering, because it has multiview"));
  EXPECT_FALSE(noticesErrorIn("target.buffer.bin", 0));
  EXPECT_TRUE(noticesErrorIn(bystander, 0));
}

TEST_F(ModernCapture, NamesWhatTransformFeedbackWritesThroughAnAlias) {
  capture("transform_feedback");
  EXPECT_EQ(valuesOf<float>(readBytes(folder_ + "/out/frame/target.buffer.bin")), std::vector{5.f});
  EXPECT_THAT(captured().omissions, Contains(HasSubstr("vkCmdBeginTransformFeedbackEXT")));
  EXPECT_FALSE(noticesErrorIn("target.buffer.bin", 0));
  EXPECT_TRUE(noticesErrorIn(bystander, 0));
}

TEST_F(ModernCapture, DoesNotJudgeWhatWasDiscardedAndNotWrittenAgain) {
  capture("discard");
  EXPECT_THAT(captured().omissions, IsEmpty());
  EXPECT_TRUE(noticesErrorIn(target, 0));
  EXPECT_FALSE(noticesErrorIn(target, 12));
}

TEST_F(ModernCapture, GivesEachRunOfACommandBufferItsOwnSnapshotOrNone) {
  capture("reused");
  const Scene scene = captured().scene;
  std::vector<std::vector<float>> images;
  const SavedFrame saved = readSavedFrame(scene, render(scene), folder_ + "/out/frame");
  for (const Frame::Snapshot& each : saved.frame.snapshots) {
    if (each.image != noId) images.push_back(valuesOf<float>(each.data.texels));
  }
  // The copy over 16 is overwritten within its batch.
  const std::vector<float> drawn = {1, 2, 4, 8};
  EXPECT_THAT(images,
              ElementsAre(leftHalfOf(drawn, 64), leftHalfOf(drawn, 32), leftHalfOf(drawn, 8)));
}

TEST_F(ModernCapture, JudgesNothingAfterAnUnknownStructInAPresent) {
  capture("unknown_present");
  EXPECT_THAT(captured().omissions, ElementsAre(HasSubstr("1999999001 does to a present")));
  EXPECT_FALSE(noticesErrorIn(target, 0));
}

TEST_F(ModernCapture, KeepsRobustAccess) {
  capture("robust");
  EXPECT_THAT(captured().omissions, IsEmpty());
  EXPECT_THAT(captured().scene.requirements, ElementsAre("robustBufferAccess"));
}

TEST_F(ModernCapture, NamesTheWorkOfASecondDevice) {
  capture("second_device");
  EXPECT_THAT(captured().omissions, ElementsAre("the work of another VkDevice"));
  EXPECT_TRUE(noticesErrorIn(target, 0));
}

TEST_F(ModernCapture, LetsTwoQueuesTakeTurns) {
  // The fourth submission is the middle one of the frame, so its neighbours are not captured.
  for (const char* which : {"--frame 2", "--submit 4"}) {
    capture("two_queues", "1 2 4 8", which);
    EXPECT_THAT(captured().omissions, IsEmpty());
    EXPECT_EQ(valuesOf<float>(render(captured().scene).images.at(0).texels),
              leftHalfOf({1, 2, 4, 8}, 64));
  }
}

TEST_F(ModernCapture, SaysSoWhenAQueueWaitsForALaterSubmission) {
  ASSERT_NO_FATAL_FAILURE(capture("signal_after_wait"));
  EXPECT_THAT(captured().omissions, Contains(HasSubstr("at the same time as another queue")));
}

}  // namespace
}  // namespace refrast
