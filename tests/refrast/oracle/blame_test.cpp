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

TEST(Blame, TellsAPointThatIsTooSmallFromOneThatIsMissing) {
  Sketch right{.vertexCode = "gl_PointSize = 4;", .draws = {{.vertices = {vertexAt(8, 8)}}}};
  right.draws[0].state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  Sketch small = right;
  small.vertexCode = "gl_PointSize = 2;";
  EXPECT_THAT(findingsFor(right, small).at(0).cause, testing::HasSubstr("out of size"));
  EXPECT_THAT(findingsFor(right, {}).at(0).cause, testing::HasSubstr("is missing"));
}

TEST(Blame, ListsTheOtherCausesThatFitAndGivesTheValues) {
  Sketch right{.depthFormat = VK_FORMAT_D16_UNORM,
               .clearColor = {0, 0, 0, 1},
               .draws = {rectangle(0, 0, 40, 40, {1, 0, 0, 1})}};
  right.draws[0].state.depthTestEnable = true;
  right.draws[0].state.depthCompareOp = VK_COMPARE_OP_LESS;
  Sketch wrong = right;
  wrong.draws[0].state.depthCompareOp = VK_COMPARE_OP_GREATER;
  const Finding finding = findingsFor(right, wrong).at(0);
  EXPECT_EQ(finding.stage, "depth test");
  EXPECT_THAT(finding.otherStages, testing::ElementsAre("coverage"));
  EXPECT_THAT(finding.values,
              testing::ContainsRegex("has .0, 0, 0, 255./255.* .25[45].*, 0, 0, 25"));
}

TEST(Blame, FindsStateThatWasIgnored) {
  Sketch right{.draws = {rectangle(0, 0, 40, 40, {1, 0, 0, 1})}};
  right.draws[0].state.logicOpEnable = true;
  right.draws[0].state.logicOp = VK_LOGIC_OP_XOR;
  Sketch wrong = right;
  wrong.draws[0].state.logicOpEnable = false;
  const Scene scene = right.build();
  const Judgement judgement =
      Oracle(scene, referenceProfile(), {.askModels = true}).judge(render(wrong.build()));
  EXPECT_EQ(judgement.findings.at(0).cause, "the values are as if the logic op were off");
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
