// The scenes of the optional shared folder, whose results come from the spec and from drivers.
#include <gmock/gmock.h>

#include <cmath>
#include <filesystem>

#include "compare/files/input.h"
#include "compare/scene_file.h"
#include "refrast/format/codec.h"
#include "refrast/render.h"
#include "refrast/state/pipeline_state.h"
#include "tests/support/paths.h"

namespace refrast {
namespace {

namespace fs = std::filesystem;

// Blending, filtering and resolves each round once more.
double allowedColorSteps(const Scene& scene) {
  bool roundsTwice = !scene.samplers.empty();
  for (const Image& image : scene.images) roundsTwice |= image.samples > 1;
  for (const Pipeline& pipeline : scene.pipelines) {
    for (const auto& blend : pipeline.state->graphics.blendAttachments)
      roundsTwice |= blend.blendEnable;
  }
  return roundsTwice ? 2 : 1;
}

// In steps of the format; for depth, of 16 bits.
double largestDifference(const FormatInfo& format, const Bytes& a, const Bytes& b) {
  double largest = 0;
  for (size_t at = 0; at < a.size(); at += format.texelBytes) {
    if (format.hasDepth) {
      const double difference = decodeNumbers(format, &a[at])[0] - decodeNumbers(format, &b[at])[0];
      largest = std::max(largest, std::abs(difference) * 65535);
      continue;
    }
    for (uint32_t c = 0; c < format.componentCount; ++c) {
      const Component& component = format.components[c];
      const auto code = [&](const Bytes& bytes) -> double {
        const auto bits = static_cast<uint32_t>(readCode(component, &bytes[at]));
        return component.kind == NumericKind::snorm ? double{1} * signExtend(bits, component.bits)
                                                    : bits;
      };
      largest = std::max(largest, std::abs(code(a) - code(b)));
    }
  }
  return largest;
}

TEST(SharedScenes, MeetTheirExpectations) {
  const std::string folder = test::sharedPath("scenes");
  if (folder.empty()) GTEST_SKIP() << "no shared folder";
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const SceneFile file = readSceneFile(entry.path());
    EXPECT_THAT(checkExpectations(file, render(file.scene)), testing::IsEmpty()) << entry.path();
  }
}

TEST(SharedScenes, MatchWhatTwoDriversAgreeOn) {
  const fs::path folder = test::sharedPath("agreed");
  if (folder.empty()) GTEST_SKIP() << "no shared folder";
  for (const fs::directory_entry& entry : fs::directory_iterator(folder / "scenes")) {
    if (entry.path().extension() != ".toml") continue;
    const Scene scene = readSceneFile(entry.path()).scene;
    const Frame frame = render(scene);
    int compared = 0;
    const auto compare = [&](const std::string& name, const FormatInfo& format, const Bytes& ours,
                             double steps) {
      const fs::path path = folder / "expected" / entry.path().stem() / name;
      if (!fs::exists(path)) return;
      const Bytes expected = readBytes(path);
      ASSERT_EQ(ours.size(), expected.size()) << path;
      EXPECT_LE(largestDifference(format, ours, expected), steps) << path;
      ++compared;
    };
    for (size_t i = 0; i < scene.images.size(); ++i) {
      const Image& image = scene.images[i];
      const FormatInfo& format = formatInfo(image.format);
      compare(image.name + ".bin", format, frame.images[i].texels, allowedColorSteps(scene));
      compare(image.name + ".depth.bin", format, frame.images[i].texels, 2);
      compare(image.name + ".stencil.bin", formatInfo(VK_FORMAT_R8_UINT), frame.images[i].stencil,
              0);
    }
    EXPECT_GT(compared, 0) << entry.path();
  }
}

}  // namespace
}  // namespace refrast
