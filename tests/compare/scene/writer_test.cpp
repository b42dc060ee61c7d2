#include <gmock/gmock.h>

#include "compare/files/input.h"
#include "compare/run/scene_list.h"
#include "compare/scene_file.h"
#include "refrast/render.h"
#include "tests/support/errors.h"
#include "tests/support/paths.h"

namespace refrast {
namespace {

TEST(SceneWriter, LeavesOutDefaultsAndPutsLargeDataBeside) {
  SceneFile file;
  file.scene.images = {{.name = "a", .format = VK_FORMAT_R8_UNORM, .extent = {2, 1, 1}}};
  file.scene.buffers = {{"same", {0, 0, 0x80, 0x3F}},
                        {"same", {1, 0, 0xC0, 0x7F}},  // A NaN with a payload.
                        {"../big", Bytes(5000, 7)}};
  file.scene.passes = {{.colorAttachments = {{.view = {0}}}, .commands = {cmd::Draw{3}}}};
  const std::string folder = test::scratchFolder();
  writeSceneFile(file, folder + "/s.toml");
  EXPECT_EQ(readText(folder + "/s.toml"), R"(version = 1

[images.a]
format = "R8_UNORM"
extent = [2, 1]

[buffers.same]
f32 = [1.0]

[buffers.same-2]
u32 = [2143289345]

[buffers."../big"]
file = "s..._big.bin"

[[passes]]
colorAttachments = [{ image = "a" }]
commands = [{ cmd = "draw", vertexCount = 3 }]
)");
  EXPECT_EQ(readSceneFile(folder + "/s.toml").scene.buffers[2].contents, Bytes(5000, 7));
}

TEST(SceneWriter, WrittenScenesRenderTheSameBytes) {
  const std::string folder = test::scratchFolder();
  for (const SceneEntry& entry : findScenes({test::sourcePath("tests/scenes")})) {
    SceneFile original;
    Frame frame;
    if (test::errorOf([&] {
          frame = render((original = readSceneFile(entry.path)).scene);
        }).starts_with("unsupported")) {
      continue;
    }
    writeSceneFile(original, folder + "/s.toml");
    const SceneFile written = readSceneFile(folder + "/s.toml");
    EXPECT_TRUE(render(written.scene) == frame) << entry.path;
    EXPECT_THAT(checkExpectations(written, frame), testing::IsEmpty()) << entry.path;
  }
}

}  // namespace
}  // namespace refrast
