// What a finding says about a fault.
#include "refrast/gtest.h"
#include "refrast/render.h"
#include "tests/refrast/oracle/sketch.h"

namespace refrast::test {
namespace {

std::vector<Finding> findingsFor(const Sketch& right, const Sketch& wrong) {
  const Scene scene = right.build();
  Frame frame = render(wrong.build());
  frame.buffers.clear();
  return Oracle(scene, referenceProfile()).judge(frame).findings;
}

TEST(Blame, SaysThatASmallPrimitiveIsMissing) {
  // Over nine in ten of its pixels lie within three pixels of an edge.
  const Sketch right{.draws = {{.vertices = {vertexAt(0, 0), vertexAt(10, 0), vertexAt(0, 40)}}}};
  const std::vector<Finding> findings = findingsFor(right, {});
  ASSERT_EQ(findings.size(), 1u);
  EXPECT_THAT(findings[0].cause, testing::HasSubstr("is missing"));
}

TEST(Blame, CallsAnyBoundOnAnisotropicFilteringAssumed) {
  Sketch right{.fragmentCode = "result = 0.25 * texture(map, vec2(0.5));",
               .draws = {rectangle(0, 0, 8, 8, {})}};
  right.sampler.anisotropyEnable = true;
  right.sampler.maxAnisotropy = 2;
  Sketch wrong = right;
  wrong.fragmentCode = "result = vec4(1);";
  const Finding finding = findingsFor(right, wrong).at(0);
  EXPECT_EQ(finding.anchor, "textures-texel-anisotropic-filtering");
  EXPECT_TRUE(finding.assumed);
}

TEST(Blame, NamesNoTransferForAnAspectThatNothingWrites) {
  Scene scene = Sketch{.depthFormat = VK_FORMAT_D32_SFLOAT_S8_UINT}.build();
  scene.passes[0].stencilAttachment = {};
  Frame frame = render(scene);
  frame.images[1].stencil.at(0) = 1;
  const Finding finding = Oracle(scene, referenceProfile()).judge(frame).findings.at(0);
  EXPECT_EQ(finding.cause, "a pixel that nothing may write has changed");
}

}  // namespace
}  // namespace refrast::test
