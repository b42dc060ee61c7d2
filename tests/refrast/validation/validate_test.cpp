#include <gmock/gmock.h>

#include "compare/glsl/compiler.h"
#include "refrast/error.h"
#include "refrast/render.h"
#include "refrast/state/pipeline_state.h"

namespace refrast {
namespace {

using testing::HasSubstr;

// A valid scene in parts, so that each case can break one thing.
struct Parts {
  std::string vertex =
      "layout(location = 0) in vec4 p; layout(location = 0) out vec2 uv;"
      "void main() { gl_Position = p; uv = p.xy; }";
  std::string fragment =
      "layout(location = 0) in vec2 uv; layout(location = 0) out vec4 color;"
      "layout(binding = 0) uniform sampler2D map; void main() { color = texture(map, uv); }";
  Image color = {"color", VK_FORMAT_R8G8B8A8_UNORM, {8, 8, 1}};
  Image map = {"map", VK_FORMAT_R8G8B8A8_UNORM, {4, 4, 1}};
  Sampler sampler;
  PipelineState pipeline = {
      .stages = {{VK_SHADER_STAGE_VERTEX_BIT, 0}, {VK_SHADER_STAGE_FRAGMENT_BIT, 1}},
      .graphics = {.vertexBindings = {{0, 16}},
                   .vertexAttributes = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 0}}}};
  GraphicsState& state = pipeline.graphics;
  Pass pass = {.colorAttachments = {{.view = {.image = 0}}}};
  std::vector<Command> bindings = {cmd::BindPipeline{0}, cmd::BindVertexBuffers{.buffers = {0}},
                                   cmd::BindIndexBuffer{.buffer = 1},
                                   cmd::BindDescriptor{.view = {.image = 1}, .sampler = 0}};
  Command draw = {cmd::Draw{3}, 42};
  std::vector<Command> outside;

  Scene scene() const {
    Scene made = {.path = "a.toml", .images = {color, map}, .samplers = {sampler}};
    made.buffers = {{"vertices", Bytes(48)}, {"indices", {0, 0, 1, 0, 2, 0, 0xFF, 0xFF}}};
    made.shaders = {compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, "#version 450\n" + vertex),
                    compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, "#version 450\n" + fragment)};
    made.queryPools.resize(1);
    addPipeline(made, "main", pipeline, 7);
    made.passes = {pass, {.kind = PassKind::outside, .commands = outside}};
    made.passes[0].commands = bindings;
    made.passes[0].commands.push_back(draw);
    return made;
  }

  void replace(const std::string& from, const std::string& to) {
    fragment.replace(fragment.find(from), from.size(), to);
  }
};

constexpr VkImageSubresourceLayers firstLayer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};

struct Case {
  const char* message;
  void (*change)(Parts&);
};

void expectErrors(Error::Kind kind, std::initializer_list<Case> cases) {
  for (const Case& each : cases) {
    Parts parts;
    each.change(parts);
    const Scene scene = parts.scene();
    try {
      validate(scene);
      ADD_FAILURE() << "accepted, though it should say " << each.message;
    } catch (const Error& error) {
      EXPECT_THAT(error.what(), HasSubstr(each.message));
      EXPECT_EQ(error.kind(), kind) << error.what();
    }
  }
}

void expectInvalid(std::initializer_list<Case> cases) { expectErrors(Error::Kind::invalid, cases); }

TEST(Validate, AcceptsDrawsUpToTheLastByte) {
  Parts parts;
  EXPECT_NO_THROW(validate(parts.scene()));
  parts.state.primitiveRestartEnable = VK_TRUE;
  parts.draw = cmd::DrawIndexed{4};
  EXPECT_NO_THROW(validate(parts.scene()));
}

TEST(Validate, GivesTheLineOfTheCause) {
  expectInvalid({
      {"a.toml:42: vertexCount reaches vertex 3",
       [](Parts& p) {
         p.draw = {cmd::Draw{4}, 42};
       }},
      {"a.toml:7: pipeline 'main': minSampleShading",
       [](Parts& p) { p.state.minSampleShading = 2; }},
  });
}

TEST(Validate, RefusesBrokenResources) {
  expectInvalid({
      {"extent-00944", [](Parts& p) { p.map.extent.width = 0; }},
      {"extent.width is 16385", [](Parts& p) { p.map.extent.width = 16385; }},
      {"mipLevels-00958", [](Parts& p) { p.map.mipLevels = 4; }},
      {"samples-parameter", [](Parts& p) { p.map.samples = VkSampleCountFlagBits(3); }},
      {"contents are 3 bytes", [](Parts& p) { p.map.contents.texels.resize(3); }},
      {"over refrast's limit of 4096 MiB",
       [](Parts& p) {
         p.map.extent = {16384, 16384, 1}, p.map.arrayLayers = 5;
       }},
      {"maxLod-01973", [](Parts& p) { p.sampler.info.maxLod = -1; }},
      {"Coordinates-01074", [](Parts& p) { p.sampler.info.unnormalizedCoordinates = VK_TRUE; }},
  });
}

TEST(Validate, RefusesBrokenState) {
  expectInvalid({
      {"None-08606", [](Parts& p) { p.bindings.erase(p.bindings.begin()); }},
      {"None-07831", [](Parts& p) { p.pipeline.dynamicStates = {VK_DYNAMIC_STATE_VIEWPORT}; }},
      {"None-08608",
       [](Parts& p) { p.bindings.emplace_back(cmd::setState(VK_DYNAMIC_STATE_LINE_WIDTH, 1.f)); }},
      {"depthCompareOp-parameter", [](Parts& p) { p.state.depthCompareOp = VkCompareOp(8); }},
      {"width-01770",
       [](Parts& p) {
         p.state.viewports = {{0, 0, 0, 8, 0, 1}};
       }},
      {"maxDepth-01235",
       [](Parts& p) {
         p.state.viewports = {{0, 0, 8, 8, 0, 2}};
       }},
      {"x-02821",
       [](Parts& p) {
         p.state.scissors = {{{-1, 0}, {8, 8}}};
       }},
      {"topology-08889", [](Parts& p) { p.state.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST; }},
      {"binding-00615", [](Parts& p) { p.state.vertexBindings.clear(); }},
      {"pipeline-03382", [](Parts& p) { p.pipeline.flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR; }},
      {"lack FRAGMENT_OUTPUT_INTERFACE", [](Parts& p) { p.pipeline.parts = 7; }},
  });
}

TEST(Validate, RefusesMismatchedAttachments) {
  expectInvalid({
      {"07285", [](Parts& p) { p.state.rasterizationSamples = VK_SAMPLE_COUNT_4_BIT; }},
      {"08910", [](Parts& p) { p.pipeline.formats = {{VK_FORMAT_R8_UNORM}}; }},
      {"renderPass-06055", [](Parts& p) { p.state.blendAttachments.resize(2); }},
      {"blendEnable-04727",
       [](Parts& p) {
         p.color.format = VK_FORMAT_R8_UINT, p.state.blendAttachments = {{VK_TRUE}};
       }},
      {"pDepthAttachment-06547", [](Parts& p) { p.pass.depthAttachment.view.image = 1; }},
      {"pNext-06079",
       [](Parts& p) {
         p.pass.renderArea = {{1, 0}, {8, 8}};
       }},
      {"layerCount 2", [](Parts& p) { p.pass.layerCount = 2; }},
      {"imageView-06861",
       [](Parts& p) { p.pass.colorAttachments[0].resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT; }},
      {"pRects-00016",
       [](Parts& p) {
         p.draw = cmd::ClearAttachments{{{VK_IMAGE_ASPECT_COLOR_BIT}}, {{{{4, 4}, {5, 1}}, 0, 1}}};
       }},
  });
}

TEST(Validate, RefusesMismatchedInterfaces) {
  expectInvalid({
      {"stage-02096", [](Parts& p) { p.pipeline.stages.erase(p.pipeline.stages.begin()); }},
      {"OpEntryPoint-08743", [](Parts& p) { p.replace("location = 0) in", "location = 1) in"); }},
      {"OpEntryPoint-07754", [](Parts& p) { p.replace("in vec2", "flat in ivec2"); }},
      {"Input-07904", [](Parts& p) { p.state.vertexAttributes[0].location = 1; }},
      {"Input-08733", [](Parts& p) { p.state.vertexAttributes[0].format = VK_FORMAT_R32_SINT; }},
  });
}

TEST(Validate, RefusesWrongDescriptors) {
  expectInvalid({
      {"'map' (set 0, binding 0): no bindDescriptor", [](Parts& p) { p.bindings.pop_back(); }},
      {"must give a sampler",
       [](Parts& p) { p.bindings.back() = cmd::BindDescriptor{.view = {.image = 1}}; }},
      {"format-07753", [](Parts& p) { p.map.format = VK_FORMAT_R8_UINT; }},
      {"imageViewType-04973", [](Parts& p) { p.map.arrayLayers = 2; }},
      {"samples-08725", [](Parts& p) { p.map.samples = VK_SAMPLE_COUNT_4_BIT; }},
      {"None-12338",
       [](Parts& p) {
         p.bindings.back() = cmd::BindDescriptor{.view = {.image = 0}, .sampler = 0};
       }},
      {"range-00342",
       [](Parts& p) { p.draw = cmd::BindDescriptor{.buffer = 0, .offset = 16, .range = 48}; }},
      {"None-08601",
       [](Parts& p) {
         p.replace("layout(location = 0) in vec2 uv;",
                   "layout(push_constant) uniform P { vec2 uv; };");
       }},
  });
}

TEST(Validate, RefusesDrawsPastTheirBuffers) {
  expectInvalid({
      {"None-04007", [](Parts& p) { p.bindings.erase(p.bindings.begin() + 1); }},
      {"None-02721", [](Parts& p) { p.draw = cmd::Draw{.vertexCount = 3, .firstVertex = 1}; }},
      {"None-02721",
       [](Parts& p) { p.draw = cmd::DrawIndexed{.indexCount = 3, .vertexOffset = 1}; }},
      {"vertex 65535", [](Parts& p) { p.draw = cmd::DrawIndexed{4}; }},
      {"08798", [](Parts& p) { p.draw = cmd::DrawIndexed{5}; }},
      {"instance 3",
       [](Parts& p) {
         p.state.vertexBindings[0].inputRate = VK_VERTEX_INPUT_RATE_INSTANCE,
         p.draw = cmd::Draw{3, 4};
       }},
      {"drawCount-00488", [](Parts& p) { p.draw = cmd::DrawIndirect{.buffer = 1}; }},
      {"vertexCount times instanceCount",
       [](Parts& p) {
         p.draw = cmd::Draw{3, 1u << 31};
       }},
  });
}

TEST(Validate, RefusesWrongTransfersAndQueries) {
  expectInvalid({
      {"vkCmdDraw-renderpass", [](Parts& p) { p.outside = {cmd::Draw{3}}; }},
      {"vkCmdDispatch-renderpass", [](Parts& p) { p.draw = cmd::Dispatch{}; }},
      {"size-00116",
       [](Parts& p) {
         p.outside = {cmd::CopyBuffer{0, 1, {{0, 0, 9}}}};
       }},
      {"dstOffset-00150",
       [](Parts& p) {
         p.outside = {cmd::CopyImage{0, 1, {{firstLayer, {}, firstLayer, {}, {5, 4, 1}}}}};
       }},
      {"pRegions-00124",
       [](Parts& p) {
         p.outside = {cmd::CopyImage{0, 0, {{firstLayer, {}, firstLayer, {1, 1}, {2, 2, 1}}}}};
       }},
      {"pRegions-00183",
       [](Parts& p) {
         p.outside = {cmd::CopyImageToBuffer{1, 0, {{0, 0, 0, firstLayer, {}, {4, 4, 1}}}}};
       }},
      {"srcImage-00257",
       [](Parts& p) {
         p.outside = {cmd::ResolveImage{0, 1}};
       }},
      {"still active", [](Parts& p) { p.draw = cmd::BeginQuery{0}; }},
      {"None-08752",
       [](Parts& p) { p.outside = {cmd::CopyQueryPoolResults{.queryPool = 0, .dstBuffer = 0}}; }},
  });
}

TEST(Validate, NamesAnExtensionThatWouldChangeResultsUnseen) {
  const Scene scene = {.requirements = {"VK_EXT_depth_range_unrestricted"}};
  EXPECT_THAT([&] { validate(scene); },
              testing::ThrowsMessage<Error>(HasSubstr("range_unrestricted")));
}

TEST(Validate, NamesWhatIsValidButUnsupported) {
  expectErrors(Error::Kind::unsupported,
               {
                   {"FILL_RECTANGLE",
                    [](Parts& p) { p.state.polygonMode = VK_POLYGON_MODE_FILL_RECTANGLE_NV; }},
                   {"ASTC_4x4", [](Parts& p) { p.map.format = VK_FORMAT_ASTC_4x4_UNORM_BLOCK; }},
                   {"samples = 32", [](Parts& p) { p.color.samples = VK_SAMPLE_COUNT_32_BIT; }},
               });
}

}  // namespace
}  // namespace refrast
