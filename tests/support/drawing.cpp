#include "tests/support/drawing.h"

#include <cmath>

#include "compare/glsl/compiler.h"

namespace refrast::test {
namespace {

constexpr Id colorImage = 0, depthImage = 1;

}  // namespace

Drawing::Drawing(const DrawingFormat& format) : format_(format) {
  state.vertexBindings = {{.stride = sizeof(DrawnVertex)}};
  state.vertexAttributes = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 0},
                            {1, 0, VK_FORMAT_R32G32B32A32_SFLOAT, sizeof(Color)}};
  const auto addImage = [&](const char* name, VkFormat imageFormat) {
    scene.images.push_back({.name = name,
                            .format = imageFormat,
                            .extent = {format.width, format.height, 1},
                            .samples = static_cast<VkSampleCountFlagBits>(format.samples)});
    return Attachment{.view = {static_cast<Id>(scene.images.size() - 1)},
                      .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
  };
  scene.passes.emplace_back().colorAttachments = {addImage("color", format.color)};
  if (format.depthStencil == VK_FORMAT_UNDEFINED) return;
  Attachment attachment = addImage("depth", format.depthStencil);
  attachment.clearValue.depthStencil = {1, 0};
  if (formatInfo(format.depthStencil).hasDepth) pass().depthAttachment = attachment;
  if (formatInfo(format.depthStencil).hasStencil) pass().stencilAttachment = attachment;
}

DrawnVertex Drawing::at(float x, float y, Color value, float z, float w) const {
  const auto toDevice = [](float pixels, uint32_t size) { return pixels * 2 / size - 1; };
  return {{toDevice(x, format_.width) * w, toDevice(y, format_.height) * w, z * w, w}, value};
}

std::vector<DrawnVertex> Drawing::everything(Color value, float z, bool front) const {
  const float mirror = front ? -1 : 1;
  const auto corner = [&](float x, float y) { return DrawnVertex{{x * mirror, y, z, 1}, value}; };
  return {corner(-1, -1), corner(1, -1), corner(-1, 1), corner(-1, 1), corner(1, -1), corner(1, 1)};
}

void Drawing::addColors() {
  state.blendAttachments = {defaultBlendAttachment};
  VkPipelineColorBlendAttachmentState& blend = state.blendAttachments[0];
  blend.blendEnable = true;
  blend.dstColorBlendFactor = blend.dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE;
}

void Drawing::bind(const std::vector<DrawnVertex>& vertices) {
  const std::string start = "#version 450\nlayout(location = 0) " + qualifier;
  const std::string size =
      state.topology == VK_PRIMITIVE_TOPOLOGY_POINT_LIST ? "gl_PointSize = 1;" : "";
  const std::string vertex = start + R"( out vec4 v;
      layout(location = 0) in vec4 position;
      layout(location = 1) in vec4 value;
      )" + vertexDeclarations +
                             "void main() { gl_Position = position; v = value; " + size +
                             vertexCode + "}";
  const std::string fragment = start + " in vec4 v;\nlayout(location = 0) out vec4 color;\n" +
                               fragmentDeclarations + "void main() {" + fragmentCode + "}";
  PipelineState pipeline{.graphics = state};
  for (const auto& [stage, text] : {std::pair(VK_SHADER_STAGE_VERTEX_BIT, vertex),
                                    std::pair(VK_SHADER_STAGE_FRAGMENT_BIT, fragment)}) {
    pipeline.stages.push_back({stage, static_cast<Id>(scene.shaders.size())});
    scene.shaders.push_back(
        compileGlsl(stage, text, "shader" + std::to_string(scene.shaders.size())));
  }
  const std::string name = "pipeline" + std::to_string(scene.pipelines.size());
  pass().commands.emplace_back(cmd::BindPipeline{addPipeline(scene, name, pipeline)});
  pass().commands.emplace_back(cmd::BindVertexBuffers{.buffers = {addBuffer(scene, vertices)}});
}

void Drawing::draw(const std::vector<DrawnVertex>& vertices, uint32_t instances) {
  bind(vertices);
  pass().commands.emplace_back(cmd::Draw{static_cast<uint32_t>(vertices.size()), instances});
}

void Drawing::drawIndexed(const std::vector<DrawnVertex>& vertices,
                          const std::vector<uint32_t>& indices) {
  bind(vertices);
  pass().commands.emplace_back(
      cmd::BindIndexBuffer{addBuffer(scene, indices), 0, VK_INDEX_TYPE_UINT32});
  pass().commands.emplace_back(cmd::DrawIndexed{static_cast<uint32_t>(indices.size())});
}

const Frame& Drawing::render(const RenderOptions& options) {
  return frame_ = refrast::render(scene, options);
}

size_t Drawing::texel(uint32_t x, uint32_t y, uint32_t sample) const {
  return (size_t{sample} * format_.height + y) * format_.width + x;
}

const uint8_t* Drawing::colorBytes(uint32_t x, uint32_t y, uint32_t sample) const {
  return &frame_.images[colorImage]
              .texels[texel(x, y, sample) * formatInfo(format_.color).texelBytes];
}

Color Drawing::color(uint32_t x, uint32_t y, uint32_t sample) const {
  return asColor(decodeTexel(formatInfo(format_.color), colorBytes(x, y, sample)));
}

float Drawing::depth(uint32_t x, uint32_t y, uint32_t sample) const {
  const FormatInfo& format = formatInfo(format_.depthStencil);
  const Bytes& texels = frame_.images[depthImage].texels;
  return asFloat(decodeTexel(format, &texels[texel(x, y, sample) * format.texelBytes])[0]);
}

uint32_t Drawing::depthCode(uint32_t x, uint32_t y) const {
  const FormatInfo& format = formatInfo(format_.depthStencil);
  const Bytes& texels = frame_.images[depthImage].texels;
  return static_cast<uint32_t>(
      readCode(format.components[0], &texels[texel(x, y, 0) * format.texelBytes]));
}

uint32_t Drawing::stencil(uint32_t x, uint32_t y, uint32_t sample) const {
  return frame_.images[depthImage].stencil[texel(x, y, sample)];
}

std::vector<std::string> Drawing::picture(uint32_t sample) const {
  std::vector<std::string> rows(format_.height);
  for (uint32_t y = 0; y < format_.height; ++y) {
    for (uint32_t x = 0; x < format_.width; ++x) {
      const long red = std::lround(color(x, y, sample)[0]);
      rows[y] += red == 0 ? '.' : static_cast<char>('0' + red);
    }
  }
  return rows;
}

}  // namespace refrast::test
