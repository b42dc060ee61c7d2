// Renders the scene file that it is given on lavapipe, and judges the result.
#include "compare/scene_file.h"
#include "refrast/oracle.h"
#include "vk/device.h"

int main(int, char** arguments) {
  const refrast::Scene scene = refrast::readSceneFile(arguments[1]).scene;
  refrast::Device device("lavapipe");
  refrast::Oracle oracle(scene, device.profile());
  const refrast::Judgement judgement = oracle.judge(device.render(scene));
  return judgement.pixels.total() > 0 && judgement.worst() <= refrast::Verdict::allowed ? 0 : 1;
}
