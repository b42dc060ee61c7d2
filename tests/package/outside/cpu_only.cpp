// Uses the CPU library alone.
#include "refrast/render.h"

int main() {
  refrast::Scene scene;
  scene.images.push_back({.format = VK_FORMAT_R8_UINT});
  const refrast::Attachment cleared = {.view = {.image = 0},
                                       .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                       .clearValue = {.color = {.uint32 = {7}}}};
  scene.passes.push_back({.colorAttachments = {cleared}});
  return refrast::render(scene).images[0].texels == refrast::Bytes{7} ? 0 : 1;
}
