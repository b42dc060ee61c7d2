#include <gmock/gmock.h>

#include "compare/files/output.h"
#include "compare/files/png.h"
#include "compare/scene/scene_reader.h"
#include "tests/support/errors.h"
#include "tests/support/paths.h"

namespace refrast {
namespace {

using testing::ElementsAre;

// Each test runs on the file as it is, and on what the writer makes of it.
class EveryTable : public testing::TestWithParam<bool> {
 protected:
  EveryTable() {
    if (!GetParam()) return;
    const std::string path = test::scratchFolder() + "/written.toml";
    writeSceneFile(file, path);
    file = readSceneFile(path);
  }

  template <class T>
  const T& command(size_t pass, size_t index) const {
    return *scene.passes.at(pass).commands.at(index).as<T>();
  }

  SceneFile file = readSceneFile(test::sourcePath("tests/compare/scene/every_table.toml"));
  const Scene& scene = file.scene;
};

INSTANTIATE_TEST_SUITE_P(Written, EveryTable, testing::Bool());

TEST_P(EveryTable, Resources) {
  EXPECT_THAT(scene.requirements, ElementsAre("wideLines"));
  EXPECT_THAT(file.omissions, ElementsAre("a mesh shader draw"));
  EXPECT_EQ(scene.images[0].arrayLayers, 6u);
  EXPECT_EQ(scene.images[1].name, "ids/signed");
  EXPECT_EQ(scene.images[1].samples, VK_SAMPLE_COUNT_4_BIT);
  EXPECT_THAT(scene.images[3].contents.texels, ElementsAre(0, 0, 0x80, 0x3E, 0, 0, 0x80, 0x3F));
  EXPECT_THAT(scene.images[3].contents.stencil, ElementsAre(3, 4));
  EXPECT_EQ(scene.images[4].imageType, VK_IMAGE_TYPE_3D);
  Bytes data = {0xFF, 0xFF, 2, 0};
  data.resize(64);
  EXPECT_EQ(scene.buffers[0].contents, data);
  EXPECT_EQ(scene.samplers[0].info.maxLod, VK_LOD_CLAMP_NONE);
  EXPECT_EQ(scene.samplers[0].reductionMode, VK_SAMPLER_REDUCTION_MODE_MIN);
  EXPECT_THAT(scene.samplers[0].customBorderColor.int32, ElementsAre(1, -2, 3, 4));
  EXPECT_EQ(scene.queryPools[0].queryCount, 2u);
}

TEST_P(EveryTable, LinkedPipeline) {
  const PipelineState& pipeline = *scene.pipelines[command<cmd::BindPipeline>(0, 0).pipeline].state;
  const GraphicsState& state = pipeline.graphics;
  EXPECT_EQ(pipeline.parts, allPipelineParts);
  EXPECT_EQ(state.vertexBindings.at(0).divisor, 3u);
  EXPECT_EQ(state.topology, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
  EXPECT_EQ(state.viewports.at(0).height, -4);
  EXPECT_EQ(state.viewports.at(0).maxDepth, 1);
  EXPECT_TRUE(state.negativeOneToOne);
  EXPECT_EQ(state.cullMode, VK_CULL_MODE_FRONT_AND_BACK);
  EXPECT_EQ(state.lineWidth, 1);
  EXPECT_FALSE(state.clipsDepth());
  EXPECT_EQ(state.lineStipplePattern, 0xF0F0u);
  EXPECT_EQ(state.provokingVertexMode, VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT);
  EXPECT_EQ(state.sampleMask, 5u);
  EXPECT_EQ(state.front.passOp, VK_STENCIL_OP_INVERT);
  EXPECT_EQ(state.front.writeMask, 255u);
  EXPECT_EQ(state.maxDepthBounds, 1);
  EXPECT_EQ(state.blendAttachments.at(0).srcAlphaBlendFactor, VK_BLEND_FACTOR_ONE);
  EXPECT_EQ(state.blendAttachments.at(0).colorWriteMask, 15u);
  EXPECT_THAT(state.colorWriteEnables, ElementsAre(0));
  EXPECT_EQ(pipeline.formats->depth, VK_FORMAT_D16_UNORM);
  EXPECT_TRUE(pipeline.isDynamic(VK_DYNAMIC_STATE_BLEND_CONSTANTS));
  const ShaderStage& stage = *pipeline.find(VK_SHADER_STAGE_FRAGMENT_BIT);
  EXPECT_EQ(stage.entryPoint, "shade");
  EXPECT_EQ(stage.mapEntries.at(0).constantID, 3u);
  EXPECT_THAT(stage.specializationData, ElementsAre(0, 0, 0, 0x3F));
}

TEST_P(EveryTable, Attachments) {
  const Pass& pass = scene.passes[0];
  EXPECT_EQ(pass.renderArea.offset.x, 1);
  EXPECT_EQ(pass.colorAttachments[0].view.subresourceRange.baseArrayLayer, 2u);
  EXPECT_EQ(pass.colorAttachments[0].loadOp, VK_ATTACHMENT_LOAD_OP_CLEAR);
  EXPECT_EQ(pass.colorAttachments[0].clearValue.color.uint32[0], 0x7FC00001u);
  EXPECT_FALSE(pass.colorAttachments[1].used());
  EXPECT_EQ(pass.colorAttachments[2].clearValue.color.int32[0], -7);
  EXPECT_EQ(pass.colorAttachments[2].resolveMode, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT);
  EXPECT_EQ(pass.depthAttachment.loadOp, VK_ATTACHMENT_LOAD_OP_DONT_CARE);
  EXPECT_EQ(pass.stencilAttachment.clearValue.depthStencil.stencil, 9u);
}

TEST_P(EveryTable, DrawCommands) {
  EXPECT_THAT(command<cmd::BindVertexBuffers>(0, 1).sizes, ElementsAre(VK_WHOLE_SIZE));
  EXPECT_EQ(command<cmd::BindIndexBuffer>(0, 2).indexType, VK_INDEX_TYPE_UINT8_EXT);
  EXPECT_TRUE(command<cmd::BindDescriptor>(0, 3).dynamic);
  EXPECT_EQ(command<cmd::BindDescriptor>(0, 4).view.components.r, VK_COMPONENT_SWIZZLE_ONE);
  EXPECT_THAT(command<cmd::PushConstants>(0, 5).values, ElementsAre(1, 0, 0, 0, 2, 0, 0, 0));
  EXPECT_THAT(command<cmd::SetState>(0, 6).words, ElementsAre(2, 0x8001));
  EXPECT_EQ(command<cmd::SetState>(0, 7).first, 1u);
  EXPECT_THAT(command<cmd::SetState>(0, 7).words, ElementsAre(1, 2, 3, 4));
  EXPECT_EQ(command<cmd::SetState>(0, 8).first, VK_STENCIL_FACE_BACK_BIT);
  EXPECT_THAT(command<cmd::SetState>(0, 8).words,
              ElementsAre(0, VK_STENCIL_OP_REPLACE, 0, VK_COMPARE_OP_ALWAYS));
  EXPECT_THAT(command<cmd::SetState>(0, 9).words, ElementsAre(4, 6));
  EXPECT_THAT(command<cmd::SetState>(0, 10).words, ElementsAre(9, 0));
  EXPECT_EQ(command<cmd::SetVertexInput>(0, 11).vertexBindingDescriptions.at(0).divisor, 1u);
  EXPECT_EQ(command<cmd::BeginQuery>(0, 12).flags, VK_QUERY_CONTROL_PRECISE_BIT);
  EXPECT_EQ(command<cmd::DrawIndexed>(0, 13).vertexOffset, -2);
  EXPECT_EQ(command<cmd::DrawIndexed>(0, 13).instanceCount, 1u);
  EXPECT_EQ(command<cmd::DrawIndirect>(0, 14).countBuffer, noId);
  EXPECT_EQ(command<cmd::DrawIndirect>(0, 15).countBuffer, 1u);
  EXPECT_EQ(command<cmd::DrawIndirect>(0, 15).drawCount, 2u);
  EXPECT_EQ(command<cmd::ClearAttachments>(0, 17).attachments.at(0).clearValue.color.int32[0], -3);
}

TEST_P(EveryTable, CommandsOutsideAPass) {
  EXPECT_EQ(scene.passes[1].kind, PassKind::outside);
  EXPECT_EQ(command<cmd::Dispatch>(1, 1).groupCountY, 1u);
  EXPECT_EQ(command<cmd::ClearImage>(1, 3).value.color.int32[0], 5);
  EXPECT_EQ(command<cmd::ClearImage>(1, 4).value.depthStencil.stencil, 2u);
  EXPECT_EQ(command<cmd::CopyBuffer>(1, 5).regions.at(0).size, 4u);
  EXPECT_EQ(command<cmd::CopyImage>(1, 6).regions.at(0).extent.depth, 1u);
  EXPECT_EQ(command<cmd::CopyBufferToImage>(1, 7).regions.at(0).imageSubresource.aspectMask,
            VK_IMAGE_ASPECT_DEPTH_BIT);
  EXPECT_EQ(command<cmd::BlitImage>(1, 9).regions.at(0).srcOffsets[1].z, 1);
  EXPECT_EQ(command<cmd::FillBuffer>(1, 11).size, VK_WHOLE_SIZE);
  EXPECT_THAT(command<cmd::UpdateBuffer>(1, 12).data, ElementsAre(1, 2, 3));
  EXPECT_EQ(command<cmd::CopyQueryPoolResults>(1, 13).flags, VK_QUERY_RESULT_64_BIT);
}

TEST_P(EveryTable, Subpasses) {
  const Pass &first = scene.passes.at(2), &last = scene.passes.at(4);
  EXPECT_EQ(first.kind, PassKind::firstSubpass);
  EXPECT_EQ(last.kind, PassKind::nextSubpass);
  // The load op belongs to the first use and the store op to the last.
  EXPECT_EQ(first.colorAttachments[0].loadOp, VK_ATTACHMENT_LOAD_OP_CLEAR);
  EXPECT_EQ(first.colorAttachments[0].storeOp, VK_ATTACHMENT_STORE_OP_STORE);
  EXPECT_EQ(last.inputAttachments.at(0).loadOp, VK_ATTACHMENT_LOAD_OP_LOAD);
  EXPECT_EQ(last.inputAttachments.at(0).storeOp, VK_ATTACHMENT_STORE_OP_DONT_CARE);
  // The subpass between does not preserve this one.
  EXPECT_EQ(last.colorAttachments[0].loadOp, VK_ATTACHMENT_LOAD_OP_DONT_CARE);
  EXPECT_EQ(first.depthAttachment.loadOp, VK_ATTACHMENT_LOAD_OP_CLEAR);
  EXPECT_EQ(first.stencilAttachment.loadOp, VK_ATTACHMENT_LOAD_OP_LOAD);
  EXPECT_EQ(last.commands.size(), 1u);
}

TEST_P(EveryTable, Expectations) {
  const ImageExpectation& image = file.imageExpectations.at(0);
  EXPECT_EQ(image.rect.extent.width, 2u);
  EXPECT_THAT(image.value, ElementsAre(0.5, 1));
  EXPECT_EQ(image.tolerance.at(0).absolute, 0.1);
  EXPECT_EQ(image.compareOp, VK_COMPARE_OP_NOT_EQUAL);
  const std::vector<BufferExpectation::Value>& values = file.bufferExpectations.at(0).values;
  EXPECT_EQ(values.at(0).bits, 0xFFFFFFFFFFFFFFFE);
  EXPECT_EQ(values.at(1).offset, 16u);
  EXPECT_EQ(values.at(1).tolerance.relative, 0.5);
  EXPECT_EQ(file.likenessExpectations.at(0).metric, LikenessExpectation::Metric::rmse);
}

// Five lines.
const std::string preamble =
    "version = 1\nbuffers.b.size = 4\n[images.c]\nformat = 'R8G8B8A8_UNORM'\nextent = [2, 2]\n";

TEST(SceneReader, EndsRenderingAroundTransfers) {
  const Scene scene = readTomlScene("s", preamble + R"([[passes]]
colorAttachments = [{ image = "c", clearValue = [0, 0, 0, 0], storeOp = "DONT_CARE" }]
commands = [
  { cmd = "setLineWidth", lineWidth = 2 }, { cmd = "fillBuffer", dstBuffer = "b" },
  { cmd = "draw" }, { cmd = "dispatch" }, { cmd = "draw" }, { cmd = "dispatch" },
])")
                          .scene;
  std::vector<std::pair<PassKind, size_t>> shape;
  for (const Pass& pass : scene.passes) shape.emplace_back(pass.kind, pass.commands.size());
  using enum PassKind;
  ASSERT_EQ(shape, (decltype(shape){
                       {outside, 2}, {rendering, 1}, {outside, 1}, {rendering, 1}, {outside, 1}}));
  EXPECT_EQ(scene.passes[1].colorAttachments[0].loadOp, VK_ATTACHMENT_LOAD_OP_CLEAR);
  EXPECT_EQ(scene.passes[1].colorAttachments[0].storeOp, VK_ATTACHMENT_STORE_OP_STORE);
  EXPECT_EQ(scene.passes[3].colorAttachments[0].loadOp, VK_ATTACHMENT_LOAD_OP_LOAD);
  EXPECT_EQ(scene.passes[3].colorAttachments[0].storeOp, VK_ATTACHMENT_STORE_OP_DONT_CARE);
}

TEST(SceneReader, ReadsFilesBesideTheScene) {
  const std::string folder = test::scratchFolder();
  writePng(folder + "/maps/a.PNG", {1, 1, {1, 2, 3, 4}});
  writeFile(folder + "/a.vert", "\xEF\xBB\xBF#version 450\r\nvoid main() {}\r\n");
  const Scene scene = readTomlScene(folder + "/s.toml", R"(version = 1
images.a = { format = "B8G8R8A8_SRGB", file = 'maps\a.PNG' }
shaders.a = { stage = "VERTEX", file = "a.vert" })")
                          .scene;
  EXPECT_THAT(scene.images[0].contents.texels, ElementsAre(3, 2, 1, 4));
  EXPECT_EQ(scene.shaders[0].spirv.at(0), 0x07230203u);
}

TEST(SceneReader, GivesTheLineAndCauseOfBadInput) {
  const auto command = [](const std::string& text) {
    return "[[passes]]\ncommands = [{ cmd = " + text + " }]";
  };
  const std::pair<std::string, std::string> cases[] = {
      {"extent = = 1", "s:6: not valid TOML"},
      {"mipLevel = 2", "s:6: images.c.mipLevel: unknown key; did you mean \"mipLevels\"?"},
      {"[image.d]", "s:6: image: unknown key; did you mean \"images\"?"},
      {"[images.d]\nfromat = 'R8_UNORM'",
       "s:7: images.d.fromat: unknown key; did you mean \"format\"?"},
      {"[images.d]\nformat = 'R8_UNROM'", "is not a VkFormat; did you mean \"R8_UNORM\"?"},
      {"[images.d]\nformat = 'R8_UNORM'\nextent = [1000000, 1]",
       "s:8: images.d.extent: 1000000 x 1 x 1 is over the limit"},
      {"[images.d]\nformat = 'R32G32_UINT'\nextent = [16384, 16384, 3]",
       "s:8: images.d.extent: its 6442450944 bytes"},
      {"[images.d]\nformat = 'ETC2_R8G8B8_UNORM_BLOCK'\nextent = [4, 4]", "unsupported: s:7:"},
      {"[buffers.x]\nsize = 3000000000\n[buffers.y]\nsize = 3000000000", "s:9: buffers.y.size"},
      {"samples = 3", "s:6: images.c.samples: 3 is not a value"},
      {"mipLevels = 3", "the limits are 1 and 2"},
      {"u8 = [1, 2]", "the contents have 2 bytes, but the image needs 16"},
      {"u8 = [\n256]", "s:7: images.c.u8[0]: 256 is out of range"},
      {"f32 = [1e39]", "out of range for a 32-bit float"},
      {"u8 = [1]\nu32 = [1]", "given by u8 already"},
      {"file = 'none.bin'", "s:6: images.c.file: there is no file \"none.bin\""},
      {"[queryPools.q]\nqueryCount = 4000000000", "queryPools.q.queryCount"},
      {"[shaders.s]\nstage = 'VERTEX'\nglsl = '''\n#version 450\nvoid main() { oops; }\n'''",
       "s:10:"},
      {"[shaders.s]\nstage = 'VERTEX'\nglsl = \"#version 450\\n\\n\\noops\"", "s:8:"},
      {"[pipelines.p]\nstages = ['vs']",
       "s:7: pipelines.p.stages[0]: there is no shader named \"vs\""},
      {"[pipelines.p]\npRasterizationState = {}", "did you mean \"rasterizationState\"?"},
      {"[pipelines.p]\nrasterizationState.cullMode = 4", "4 has bits that are not in"},
      {"[pipelines.p]\nrasterizationState.depthBiasEnable = 'yes'", "expected true or false"},
      {"[pipelines.p]\ncolorBlendState.blendConstants = [1]", "expected an array of 4"},
      {"[pipelines.p]\nviewportState = { viewportCount = 2, viewports = [{}] }",
       "but viewportCount is 2"},
      {"[pipelines.p]\nnext = [{ sType = 'PIPELINE_COLOR_WRITE_CREATE_INFO' }]",
       "it extends VkPipelineColorBlend"},
      {"[[passes]]\ncolorAttachments = [{ image = 'cc' }]",
       "no image named \"cc\"; did you mean \"c\"?"},
      {command("'drawIndxed'"), "did you mean \"drawIndexed\"?"},
      {command("'draw', vertexCount = -1"),
       "s:7: passes[0].commands[0].vertexCount: -1 is out of range"},
      {command("'draw', vertexCount = 1.5"), "expected an integer"},
      {command("'setLineStipple', lineStipplePattern = 65536"), "out of range"},
      {command("'setViewport'"), "the key \"viewports\" is missing"},
      {command("'pushConstants', f23 = [1]"), "did you mean \"f32\"?"},
      {command("'drawMeshTasks'"),
       "unsupported: s:7: passes[0].commands[0].cmd: vkCmdDrawMeshTasks"},
      {"[[expect]]\nimage = 'c'\nrect = [1, 1, 2, 1]\nvalue = 0",
       "s:8: expect[0].rect: the rectangle"},
      {"[[expect]]\nimage = 'c'\naspect = 'DEPTH'\nvalue = 0", "has no DEPTH aspect"},
      {"[[expect]]\nbuffer = 'b'\nu32 = [1, 2]", "past the buffer's 4 bytes"},
  };
  for (const auto& each : cases) {
    EXPECT_THAT(test::errorOf([&] { readTomlScene("s", preamble + each.first); }),
                testing::HasSubstr(each.second));
  }
  EXPECT_THAT(test::errorOf([] { readTomlScene("s", "version = 2"); }),
              testing::HasSubstr("not version 2"));
}

}  // namespace
}  // namespace refrast
