// Corners in which the drivers and the models differ from the reference, and are right to.
#include <gmock/gmock.h>

#include "compare/run/scene_list.h"
#include "compare/scene_file.h"
#include "refrast/model/model.h"
#include "refrast/oracle.h"
#include "tests/support/paths.h"
#include "vk/device.h"

namespace refrast {
namespace {

template <class Renderer>
void expectNothingAmiss(Renderer&& renderer) {
  for (const SceneEntry& entry : findScenes({test::sourcePath("tests/refrast/oracle/legal")})) {
    const Scene scene = readSceneFile(entry.path).scene;
    const Judgement judgement =
        Oracle(scene, renderer.profile(), {.allPixels = true, .askModels = true})
            .judge(renderer.render(scene));
    EXPECT_EQ(judgement.pixels.violation + judgement.words.violation + judgement.unusual, 0u)
        << entry.path << " on " << renderer.profile().name;
  }
}

TEST(LegalScenes, AreNeitherViolationsNorUnusual) {
  for (const char* name : {"lavapipe", "swiftshader"}) expectNothingAmiss(Device(name));
  for (const uint32_t seed : {1, 2, 3}) expectNothingAmiss(model::Model::ofSeed(seed));
}

}  // namespace
}  // namespace refrast
