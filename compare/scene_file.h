// Scene files of every format that refrast reads.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "refrast/scene.h"

namespace refrast {

// A value passes within `absolute` plus `relative` times the expected value's magnitude.
struct Tolerance {
  double absolute = 0, relative = 0;
};

// Expectations hold for the end of the scene. To check a moment before that, copy the image or
// buffer at that moment and check the copy.
struct ImageExpectation {
  Id image = noId;
  VkImageAspectFlagBits aspect = VK_IMAGE_ASPECT_COLOR_BIT;
  uint32_t mipLevel = 0, arrayLayer = 0;  // arrayLayer is the slice of a 3D image.
  VkRect2D rect = {};
  std::vector<double> value;         // The first components, as a shader would read them.
  std::vector<Tolerance> tolerance;  // One for each component. Empty: half a step of the format.
  VkCompareOp compareOp = VK_COMPARE_OP_EQUAL;  // The actual value is the left operand.
  int line = 0;
};

struct BufferExpectation {
  enum class Type { u8, i8, u16, i16, u32, i32, u64, i64, f16, f32, f64 };
  struct Value {
    VkDeviceSize offset = 0;
    Type type = Type::u32;
    uint64_t bits = 0;  // The expected value as it would be stored.
    Tolerance tolerance;
  };

  Id buffer = noId;
  std::vector<Value> values;
  VkCompareOp compareOp = VK_COMPARE_OP_EQUAL;
  int line = 0;
};

// Two buffers, read as elements of `format`, are alike under a metric.
struct LikenessExpectation {
  enum class Metric { equal, rmse, histogramEmd };

  Id buffer = noId, other = noId;
  VkFormat format = VK_FORMAT_R8_UINT;
  Metric metric = Metric::equal;
  double tolerance = 0;
  int line = 0;
};

struct SceneFile {
  Scene scene;
  std::vector<ImageExpectation> imageExpectations;
  std::vector<BufferExpectation> bufferExpectations;
  std::vector<LikenessExpectation> likenessExpectations;
  // What a capture could not express. While there is any, no verdict covers the whole frame.
  std::vector<std::string> omissions;
};

// Reads TOML, AmberScript, VkScript or VkRunner. Throws Error with the file and line.
SceneFile readSceneFile(const std::string& path);

// Writes TOML, with large contents in files beside it. A failure leaves no half-written file.
void writeSceneFile(const SceneFile& file, const std::string& path);

// A message for each expectation that the frame does not meet.
std::vector<std::string> checkExpectations(const SceneFile& file, const Frame& frame);

}  // namespace refrast
