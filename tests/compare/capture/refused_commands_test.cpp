#include "compare/capture/refused_commands.h"

#include <gmock/gmock.h>

#include "compare/glsl/compiler.h"
#include "refrast/render.h"
#include "refrast/state/pipeline_state.h"

namespace refrast::capture {
namespace {

std::vector<cmd::Omitted> omittedIn(const Scene& scene) {
  std::vector<cmd::Omitted> found;
  for (const Pass& pass : scene.passes) {
    for (const Command& command : pass.commands) {
      if (const auto* omitted = command.as<cmd::Omitted>()) found.push_back(*omitted);
    }
  }
  return found;
}

// Two pipelines that store to binding 0 and read binding 1, each with one dispatch.
CapturedFrame twoDispatches() {
  Scene scene = {.buffers = {{"read", Bytes(4)}, {"stored", Bytes(4)}}};
  scene.shaders.push_back({"copy", VK_SHADER_STAGE_COMPUTE_BIT,
                           compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, R"(#version 450
      layout(binding = 0) buffer A { uint a; };
      layout(binding = 1) buffer B { uint b; };
      void main() { a = b + 7; })")
                               .spirv});
  for (const char* name : {"first", "second"}) {
    addPipeline(scene, name,
                PipelineState{.bindPoint = VK_PIPELINE_BIND_POINT_COMPUTE,
                              .stages = {{VK_SHADER_STAGE_COMPUTE_BIT, 0}}});
  }
  scene.passes.push_back(
      {.kind = PassKind::outside,
       .commands = {cmd::BindDescriptor{.binding = 0, .buffer = 1},
                    cmd::BindDescriptor{.binding = 1, .buffer = 0}, cmd::BindPipeline{0},
                    cmd::Dispatch{}, cmd::BindPipeline{1}, cmd::Dispatch{}}});
  return {.scene = scene};
}

TEST(RefusedCommands, OneIsReplacedInPlaceByWhatItWrites) {
  CapturedFrame frame = twoDispatches();
  std::vector<Command>& commands = frame.scene.passes[0].commands;
  commands.insert(commands.begin() + 4, cmd::FillBuffer{0, 0, 400});
  dropRefusedCommands(frame);
  EXPECT_NO_THROW(validate(frame.scene));
  const auto* omitted = commands.at(4).as<cmd::Omitted>();
  ASSERT_TRUE(omitted);
  EXPECT_FALSE(omitted->everything);
  ASSERT_EQ(omitted->buffers.size(), 1u);
  EXPECT_EQ(omitted->buffers[0].buffer, 0u);
  EXPECT_THAT(frame.omissions.texts(), testing::ElementsAre(omitted->what));
}

TEST(RefusedCommands, APipelineTakesOnlyItsOwnWorkWithIt) {
  CapturedFrame frame = twoDispatches();
  PipelineState broken = *frame.scene.pipelines[0].state;
  broken.stages[0].entryPoint = "absent";
  frame.scene.pipelines[0].state = std::make_shared<PipelineState>(broken);
  dropRefusedCommands(frame);
  EXPECT_EQ(render(frame.scene).buffers.at(1), (Bytes{7, 0, 0, 0}));
  const std::vector<cmd::Omitted> omitted = omittedIn(frame.scene);
  ASSERT_EQ(omitted.size(), 1u);
  ASSERT_EQ(omitted[0].buffers.size(), 1u);
  EXPECT_EQ(omitted[0].buffers[0].buffer, 1u);
}

TEST(RefusedCommands, WhatCannotBeDroppedMakesEverythingUnknown) {
  CapturedFrame frame = twoDispatches();
  frame.scene.images.push_back({"image", VK_FORMAT_R8_UNORM, {0, 0, 0}});
  dropRefusedCommands(frame);
  const std::vector<cmd::Omitted> omitted = omittedIn(frame.scene);
  ASSERT_EQ(omitted.size(), 1u);
  EXPECT_TRUE(omitted[0].everything);
}

}  // namespace
}  // namespace refrast::capture
