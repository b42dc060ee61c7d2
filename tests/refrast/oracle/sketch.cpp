#include "tests/refrast/oracle/sketch.h"

#include <fmt/core.h>

#include <cstring>

#include "compare/glsl/compiler.h"
#include "refrast/format/format.h"
#include "refrast/format/image_layout.h"

namespace refrast::test {
namespace {

constexpr const char* vertexShader = R"(#version 450
layout(location = 0) in vec4 position;
layout(location = 1) in vec4 color;
layout(location = 0) {} out vec4 tint;
void main() {{ gl_Position = position; gl_PointSize = 1.0; tint = color; {} }})";

constexpr const char* fragmentShader = R"(#version 450
layout(location = 0) {} in vec4 tint;
layout(location = 0) out vec4 result;
layout(binding = 0) uniform sampler2D map;
void main() {{ {} }})";

template <class T>
Id append(std::vector<T>& list, T value) {
  list.push_back(std::move(value));
  return static_cast<Id>(list.size() - 1);
}

Id addImage(Scene& scene, const char* name, VkFormat format,
            VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT) {
  return append(scene.images, {.name = name,
                               .format = format,
                               .extent = {Sketch::size, Sketch::size, 1},
                               .samples = samples});
}

Id addNoise(Scene& scene) {
  Image image{
      .name = "map", .format = VK_FORMAT_R8G8B8A8_UNORM, .extent = {32, 32, 1}, .mipLevels = 6};
  image.contents.texels.resize(aspectSize(image));
  uint32_t state = 1;
  for (uint8_t& byte : image.contents.texels) byte = (state = state * 1664525 + 1013904223) >> 24;
  return append(scene.images, image);
}

void addDraws(Scene& scene, const Sketch& sketch, Id texture, Pass pass) {
  const Id vertex = append(
      scene.shaders, compileGlsl(VK_SHADER_STAGE_VERTEX_BIT,
                                 fmt::format(vertexShader, sketch.qualifier, sketch.vertexCode)));
  const Id fragment =
      append(scene.shaders,
             compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT,
                         fmt::format(fragmentShader, sketch.qualifier, sketch.fragmentCode)));
  const Id sampler = append(scene.samplers, {.name = "sampler", .info = sketch.sampler});
  pass.commands.push_back(cmd::BindDescriptor{.view = {texture}, .sampler = sampler});
  for (const SketchDraw& draw : sketch.draws) {
    Bytes bytes(draw.vertices.size() * sizeof(SketchVertex));
    std::memcpy(bytes.data(), draw.vertices.data(), bytes.size());
    PipelineState pipeline{
        .stages = {{VK_SHADER_STAGE_VERTEX_BIT, vertex}, {VK_SHADER_STAGE_FRAGMENT_BIT, fragment}},
        .graphics = draw.state};
    pipeline.graphics.vertexBindings = {{0, sizeof(SketchVertex)}};
    pipeline.graphics.vertexAttributes = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 0},
                                          {1, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 16}};
    const std::string name = fmt::format("p{}", scene.pipelines.size());
    pass.commands.push_back(cmd::BindPipeline{addPipeline(scene, name, pipeline)});
    pass.commands.push_back(
        cmd::BindVertexBuffers{.buffers = {append(scene.buffers, {name, bytes})}});
    pass.commands.push_back(cmd::Draw{static_cast<uint32_t>(draw.vertices.size())});
  }
  scene.passes.push_back(std::move(pass));
}

}  // namespace

Scene Sketch::build() const {
  Scene scene;
  const Id result = addImage(scene, "color", colorFormat);
  Pass pass;
  if (depthFormat != VK_FORMAT_UNDEFINED) {
    pass.depthAttachment = {.view = {addImage(scene, "depth", depthFormat, samples)},
                            .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                            .clearValue = {.depthStencil = {clearDepth, clearStencil}}};
    if (formatInfo(depthFormat).hasStencil) pass.stencilAttachment = pass.depthAttachment;
  }
  const Id drawn = postProcess.empty() ? result : addImage(scene, "drawn", colorFormat);
  Attachment& color =
      pass.colorAttachments.emplace_back(Attachment{.view = {drawn}, .loadOp = loadOp});
  std::copy(clearColor.begin(), clearColor.end(), color.clearValue.color.float32);
  if (samples != VK_SAMPLE_COUNT_1_BIT) {
    color.resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
    color.resolveView = color.view;
    color.view = {addImage(scene, "samples", colorFormat, samples)};
  }
  addDraws(scene, *this, addNoise(scene), pass);
  if (postProcess.empty()) return scene;

  Sketch post{.fragmentCode =
                  fmt::format("vec2 uv = gl_FragCoord.xy / {}.0; result = {};", size, postProcess),
              .sampler = sampler,
              .draws = {rectangle(0, 0, size, size, {})}};
  addDraws(scene, post, drawn, {.colorAttachments = {{.view = {result}}}});
  return scene;
}

SketchVertex vertexAt(double x, double y, std::array<float, 4> color, float z) {
  const auto device = [](double at) { return static_cast<float>(2 * at / Sketch::size - 1); };
  return {{device(x), device(y), z, 1}, color};
}

SketchDraw rectangle(double x0, double y0, double x1, double y1, std::array<float, 4> color,
                     float z) {
  const auto at = [&](double x, double y) { return vertexAt(x, y, color, z); };
  return {.vertices = {at(x0, y0), at(x1, y0), at(x0, y1), at(x1, y0), at(x1, y1), at(x0, y1)}};
}

}  // namespace refrast::test
