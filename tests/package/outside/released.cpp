// Written against release c5c1d04: its include paths, its names, and the order of its members.
// It builds a scene, and opens a scene and a capture from the folder that it is given.
#include <error.h>  // The C library's, which refrast/error.h must not hide.

#include "compare/scene_file.h"
#include "refrast/commands.h"
#include "refrast/error.h"
#include "refrast/oracle.h"
#include "refrast/pipeline.h"
#include "refrast/profile.h"
#include "refrast/render.h"
#include "refrast/resources.h"
#include "refrast/scene.h"
#include "vk/device.h"

using namespace refrast;

namespace {

void require(bool holds, const char* what) {
  if (!holds) error(1, 0, "%s", what);
}

void buildsAScene() {
  Scene scene;
  scene.images.push_back(Image{"map",
                               VK_FORMAT_R8_UINT,
                               {2, 1, 1},
                               VK_IMAGE_TYPE_2D,
                               1,
                               1,
                               VK_SAMPLE_COUNT_1_BIT,
                               ImageData{Bytes{3, 4}, {}},
                               0});
  scene.buffers.push_back(Buffer{"copy", Bytes(8), 0});
  const VkBufferImageCopy region = {0, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {}, {2, 1, 1}};
  Pass& pass = scene.passes.emplace_back(Pass{PassKind::outside});
  pass.commands = {cmd::FillBuffer{0, 0, VK_WHOLE_SIZE, 0x01010101}, cmd::UpdateBuffer{0, 7, {9}},
                   Command(cmd::CopyImageToBuffer{0, 0, {region}}, 12),
                   cmd::setState(VK_DYNAMIC_STATE_DEPTH_BOUNDS, 0.25f, 0.75f)};
  require(pass.commands[2].type() == CommandType::copyImageToBuffer &&
              pass.commands[2].line() == 12 && pass.commands[3].as<cmd::SetState>(),
          "a command lost its type or line");
  validate(scene);
  const Frame frame = render(scene, RenderOptions{1, 0});
  require(frame.buffers[0] == Bytes{3, 4, 1, 1, 1, 1, 1, 9}, "the transfers gave other bytes");

  VkComputePipelineCreateInfo info = {VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO};
  info.stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                nullptr,
                0,
                VK_SHADER_STAGE_COMPUTE_BIT,
                VK_NULL_HANDLE,
                "main"};
  try {
    addPipeline(scene, "no module", info, Handles{{}, {}, Handles::Subpass{true, true}});
    require(false, "a pipeline without a shader was taken");
  } catch (const Error& failure) {
    require(failure.kind() == Error::Kind::invalid && failure.at("a", 1).line() == 1,
            "wrong error");
  }
}

void judgesAStoredScene(const std::string& folder) {
  const SceneFile file = readSceneFile(folder + "/wireframe.toml");
  require(!listDevices().empty(), "there is no device");
  Device device("swiftshader", DeviceOptions{false});
  require(device.formatSupport(VK_FORMAT_R8G8B8A8_UNORM).imageFeatures != 0, "no RGBA8");
  const Frame actual = device.render(file.scene, PipelineBuild::monolithic);
  const DeviceProfile profile{device.profile().name, device.profile().limits,
                              device.profile().values};
  Oracle oracle(file.scene, profile, OracleOptions{false, 0, 0}, render(file.scene));
  require(checkExpectations(file, oracle.reference()).empty(), "the reference fails the scene");

  // This driver takes each edge's flat colour from the wrong vertex.
  const Judgement judgement = oracle.judge(actual);
  require(judgement.worst() == Verdict::violation && judgement.pixels.violation == 22, "no fault");
  const Finding& finding = judgement.findings.at(0);
  require(finding.kind == Finding::Kind::violation && !toText(file.scene, finding).empty(),
          "no finding");
  const Explanation explanation = oracle.explain(finding.x, finding.y, &actual, finding.plane);
  require(toText(explanation).find(verdictName(Verdict::violation)) != std::string::npos,
          "no explanation");
  const AllowedValues allowed = oracle.allowed(Plane{0, VK_IMAGE_ASPECT_COLOR_BIT, 0, 0}, 8, 7);
  require(allowed.components == 4 && allowed.undefinedComponents == 0, "no allowed values");
}

void opensAStoredCapture(const std::string& folder) {
  const SceneFile file = readSceneFile(folder + "/capture/frame.toml");
  require(file.omissions.size() == 1 && file.scene.images.size() == 3, "the capture is not whole");
  writeSceneFile(file, "again/frame.toml");
  const Frame frame = render(readSceneFile("again/frame.toml").scene);
  require(frame == render(file.scene), "the capture changed when it was written again");
  for (const DeviceProfile& profile : {referenceProfile(), weakestProfile()}) {
    require(Oracle(file.scene, profile).judge(frame).worst() == Verdict::identical,
            "not identical");
  }
}

}  // namespace

int main(int, char** arguments) {
  buildsAScene();
  judgesAStoredScene(arguments[1]);
  opensAStoredCapture(arguments[1]);
}
