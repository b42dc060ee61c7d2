#include "refrast/command/command_state.h"

#include <gmock/gmock.h>

#include <numeric>

#include "refrast/error.h"
#include "refrast/registry/structs.h"
#include "refrast/state/dynamic_state.h"

namespace refrast {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(DynamicState, EveryCommandRoundTripsThroughItsMembers) {
  for (const DynamicStateInfo& info : dynamicStateTable()) {
    SCOPED_TRACE(info.command);
    EXPECT_NE(registry::findCommand(info.command), nullptr);
    if (info.shape == DynamicStateInfo::Shape::other) continue;
    const bool faces = info.shape == DynamicStateInfo::Shape::faces;
    cmd::SetState command{info.state, faces ? 2u : 0u, std::vector<uint32_t>(info.elementWords)};
    std::iota(command.words.begin(), command.words.end(), 1);
    GraphicsState state;
    applyState(command, state);
    const cmd::SetState extracted = extractState(info.state, state).back();
    EXPECT_EQ(extracted.words, command.words);
    EXPECT_EQ(extracted.first, command.first);
  }
}

TEST(DynamicState, ParametersComeInTheCommandsOrder) {
  GraphicsState state;
  applyState(cmd::setState(VK_DYNAMIC_STATE_DEPTH_BIAS, 1.f, 2.f, 3.f), state);
  EXPECT_EQ(state.depthBiasConstantFactor, 1);
  EXPECT_EQ(state.depthBiasClamp, 2);
  EXPECT_EQ(state.depthBiasSlopeFactor, 3);
  EXPECT_THROW(applyState(cmd::setState(VK_DYNAMIC_STATE_DEPTH_BIAS, 1.f), state), Error);
}

class CommandStateTest : public testing::Test {
 protected:
  CommandStateTest() {
    scene.images.push_back({.format = VK_FORMAT_R8_UNORM, .extent = {8, 4, 1}});
    pass.colorAttachments = {{.view = {.image = 0}}};
    state.beginPass(pass);
  }

  void bind(GraphicsState graphics, std::vector<VkDynamicState> dynamic = {}) {
    const PipelineState pipeline{.graphics = std::move(graphics),
                                 .dynamicStates = std::move(dynamic)};
    state.apply(cmd::BindPipeline{addPipeline(scene, "p", pipeline)});
  }

  void setReference(VkStencilFaceFlags faces, uint32_t value) {
    state.apply(cmd::setStates(VK_DYNAMIC_STATE_STENCIL_REFERENCE, faces, std::vector{value}));
  }

  void expectRefusal(const char* text) {
    EXPECT_THAT([&] { state.graphics(); }, ThrowsMessage<Error>(HasSubstr(text)));
  }

  Scene scene;
  Pass pass;
  CommandState state{scene};
};

TEST_F(CommandStateTest, FillsInDefaultsFromThePass) {
  expectRefusal("no pipeline bound");
  bind({});
  EXPECT_EQ(state.graphics()->viewports.at(0).width, 8);
  EXPECT_EQ(state.graphics()->scissors.at(0).extent.height, 4u);
  EXPECT_EQ(state.graphics()->blendAttachments.at(0).colorWriteMask, 0xFu);
  EXPECT_EQ(state.graphics()->rasterizationSamples, 1);
}

TEST_F(CommandStateTest, NeedsEachFaceSet) {
  bind({.stencilTestEnable = VK_TRUE}, {VK_DYNAMIC_STATE_STENCIL_REFERENCE});
  setReference(VK_STENCIL_FACE_FRONT_BIT, 3);
  expectRefusal("back face (VUID-vkCmdDraw-None-07839)");
  setReference(VK_STENCIL_FACE_BACK_BIT, 4);
  EXPECT_EQ(state.graphics()->front.reference, 3u);
  EXPECT_EQ(state.graphics()->back.reference, 4u);
}

TEST_F(CommandStateTest, NeedsNoStateThatTheDrawDoesNotRead) {
  bind({}, {VK_DYNAMIC_STATE_STENCIL_REFERENCE, VK_DYNAMIC_STATE_LINE_WIDTH,
            VK_DYNAMIC_STATE_BLEND_CONSTANTS, VK_DYNAMIC_STATE_DEPTH_BIAS});
  EXPECT_NO_THROW(state.graphics());
  bind({.polygonMode = VK_POLYGON_MODE_LINE}, {VK_DYNAMIC_STATE_LINE_WIDTH});
  expectRefusal("vkCmdSetLineWidth");
}

// pipelines-dynamic-state.
TEST_F(CommandStateTest, AValueSurvivesDynamicPipelinesButNotAStaticOne) {
  state.apply(cmd::setState(VK_DYNAMIC_STATE_FRONT_FACE, VK_FRONT_FACE_CLOCKWISE));
  for (int i = 0; i < 2; ++i) {
    bind({}, {VK_DYNAMIC_STATE_FRONT_FACE});
    EXPECT_EQ(state.graphics()->frontFace, VK_FRONT_FACE_CLOCKWISE);
  }
  bind({});
  EXPECT_EQ(state.graphics()->frontFace, VK_FRONT_FACE_COUNTER_CLOCKWISE);
  bind({}, {VK_DYNAMIC_STATE_FRONT_FACE});
  expectRefusal("vkCmdSetFrontFace");
}

TEST_F(CommandStateTest, TheViewportCountIsThePipelinesUnlessItIsDynamicToo) {
  const std::vector<VkViewport> three(3, {0, 0, 2, 2, 0, 1});
  bind({}, {VK_DYNAMIC_STATE_VIEWPORT});
  state.apply(cmd::setStates(VK_DYNAMIC_STATE_VIEWPORT, 0, three));
  EXPECT_EQ(state.graphics()->viewports.size(), 1u);
  bind({}, {VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT});
  state.apply(cmd::setStates(VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT, 0, three));
  EXPECT_EQ(state.graphics()->viewports.size(), 3u);
}

TEST_F(CommandStateTest, ASnapshotKeepsItsValue) {
  bind({}, {VK_DYNAMIC_STATE_CULL_MODE});
  state.apply(cmd::setState(VK_DYNAMIC_STATE_CULL_MODE, VK_CULL_MODE_BACK_BIT));
  const auto before = state.graphics();
  state.apply(cmd::PushConstants{0, {1, 2, 3, 4}});
  EXPECT_EQ(state.graphics(), before);
  state.apply(cmd::setState(VK_DYNAMIC_STATE_CULL_MODE, VK_CULL_MODE_FRONT_BIT));
  EXPECT_EQ(before->cullMode, VK_CULL_MODE_BACK_BIT);
  EXPECT_EQ(state.graphics()->cullMode, VK_CULL_MODE_FRONT_BIT);
}

}  // namespace
}  // namespace refrast
