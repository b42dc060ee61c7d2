#include <gmock/gmock.h>

#include "compare/scene/scene_reader.h"

namespace refrast {
namespace {

// Nothing is rendered, so the objects keep their contents.
std::vector<std::string> check(const std::string& objects, const std::string& expectation) {
  return checkExpectations(
      readTomlScene("s", "version = 1\n" + objects + "\nexpect = [{ " + expectation + " }]"), {});
}

TEST(Expectations, AllowHalfAStepOfTheFormat) {
  struct Case {
    const char *format, *contents, *passing, *failing;
  };
  const Case cases[] = {
      // 128 / 255 = 0.50196, and half a step is 0.00196.
      {"R8_UNORM", "u8 = [128]", "0.5", "0.4999"},
      {"R8_SNORM", "i8 = [-128]", "-0.9961", "-0.996"},
      // Code 188 covers the linear values from 0.49992 to 0.50586.
      {"R8_SRGB", "u8 = [188]", "0.5", "0.4998"},
      // Halves near 0.3 are 2^-12 apart; this one is 0.300049.
      {"R16_SFLOAT", "f16 = [0.3]", "0.29993", "0.29992"},
      {"R32_SFLOAT", "f32 = [0.1]", "0.1", "0.10000001"},
      {"R32_SFLOAT", "f32 = [nan]", "nan", "0"},
      {"R32_UINT", "u32 = [16777217]", "16777217", "16777216"},
      {"R8_UNORM", "u8 = [0]", "[0, 0, 0, 1]", "[0, 0, 0, 0]"},
      {"D16_UNORM", "u16 = [65534]", "0.999985", "1"},
      {"R8_UNORM", "u8 = [51]", "0.3, tolerance = 0.1", "0.3, tolerance = 0.09"},
      {"R8_UINT", "u8 = [5]", "6, compareOp = 'LESS'", "5, compareOp = 'LESS'"},
  };
  for (const Case& each : cases) {
    const std::string image = std::string("images.a = { extent = [1, 1], format = '") +
                              each.format + "', " + each.contents + " }";
    const std::string start = "image = 'a', value = ";
    EXPECT_THAT(check(image, start + each.passing), testing::IsEmpty()) << image;
    EXPECT_EQ(check(image, start + each.failing).size(), 1u) << image;
  }
}

TEST(Expectations, NameTheFirstFailingPixel) {
  EXPECT_THAT(check("images.a = { extent = [2, 2], format = 'R8_UINT', u8 = [1, 1, 9, 8] }",
                    "image = 'a', value = 1"),
              testing::ElementsAre("s:3: a at (0, 1) is 9, expected 1; 2 of 4 pixels fail"));
}

TEST(Expectations, CheckBuffers) {
  const std::string buffers = "buffers = { a.u8 = [0, 4, 0, 0], b.u8 = [0, 0, 0, 0] }";
  EXPECT_THAT(check(buffers, "buffer = 'a', offset = 1, u8 = [4, 1]"),
              testing::ElementsAre("s:3: a at byte 2 is 0, expected 1; 1 of 2 values fail"));
  EXPECT_EQ(check(buffers, "buffer = 'a', u32 = [1000], relativeTolerance = 0.024").size(), 0u);
  EXPECT_EQ(check(buffers, "buffer = 'a', u32 = [1000], relativeTolerance = 0.023").size(), 1u);
  // The RMSE is sqrt(4^2 / 4) = 2. A quarter of the histogram moves 4 of 256 bins: 0.0039.
  const std::string like = "buffer = 'a', like = 'b'";
  EXPECT_EQ(check(buffers, like).size(), 1u);
  EXPECT_EQ(check(buffers, like + ", metric = 'rmse', tolerance = 2").size(), 0u);
  EXPECT_EQ(check(buffers, like + ", metric = 'rmse', tolerance = 1.9").size(), 1u);
  EXPECT_EQ(check(buffers, like + ", metric = 'histogramEmd', tolerance = 0.004").size(), 0u);
  EXPECT_EQ(check(buffers, like + ", metric = 'histogramEmd', tolerance = 0.0039").size(), 1u);
}

}  // namespace
}  // namespace refrast
