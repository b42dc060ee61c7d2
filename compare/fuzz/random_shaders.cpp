// Shaders are put together from a few fixed lines, so that the same ones come up again and again,
// and the reducer can drop a line at a time.
#include <fmt/core.h>

#include "compare/fuzz/parts.h"
#include "compare/glsl/compiler.h"

namespace refrast::fuzz {
namespace {

const char* vectorPrefix(VkFormat format) {
  const FormatInfo& info = formatInfo(format);
  if (!info.isInteger()) return "";
  return info.kind() == NumericKind::uint ? "u" : "i";
}

std::string vertexShader(Dice& dice, const GraphicsState& state, bool last) {
  const FormatInfo& color = formatInfo(state.vertexAttributes[1].format);
  const bool wholeNumbers = !color.isNormalized() && !color.isFloat();
  const auto largest = static_cast<double>(color.components[0].mask());
  std::string body =
      wholeNumbers ? fmt::format("  tint = vec4(color) / {:.1f};\n", largest) : "  tint = color;\n";
  if (dice.varies(Topic::draw) ||
      state.vertexBindings[1].inputRate == VK_VERTEX_INPUT_RATE_INSTANCE) {
    body += "  gl_Position.x += 0.125 * gl_InstanceIndex * position.w;\n";
  }
  if (dice.sometimes(Topic::draw, 25)) body += "  tint.b = 0.0625 * gl_VertexIndex;\n";
  if (last &&
      (state.topology == VK_PRIMITIVE_TOPOLOGY_POINT_LIST || dice.varies(Topic::polygonMode))) {
    body += "  gl_PointSize = pointSize;\n";
  }
  if (last && dice.varies(Topic::clip)) {
    if (dice.sometimesWith("shaderClipDistance", 30))
      body += "  gl_ClipDistance[0] = position.x + 0.5 * position.y;\n";
    if (dice.sometimesWith("shaderCullDistance", 15))
      body += "  gl_CullDistance[0] = position.y + 0.25;\n";
  }
  return fmt::format(R"(layout(push_constant) uniform Constants {{ float pointSize; }};
layout(location = 0) in vec4 position;
layout(location = 1) in {}vec4 color;
layout(location = 0) out vec4 tint;
void main() {{
  gl_Position = position;
{}}}
)",
                     vectorPrefix(color.format), body);
}

std::string controlShader(Dice& dice) {
  const char* level = dice.pick({"1", "1", "2", "3", "2.5"});
  return fmt::format(R"(layout(vertices = 4) out;
layout(location = 0) in vec4 tints[];
layout(location = 0) out vec4 corners[];
void main() {{
  gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
  corners[gl_InvocationID] = tints[gl_InvocationID];
  if (gl_InvocationID == 0) {{
    gl_TessLevelOuter = float[]({0}, {0}, {0}, {0});
    gl_TessLevelInner = float[]({0}, {0});
  }}
}}
)",
                     level);
}

bool makesPoints(Dice& dice) {
  return dice.sometimesWith("shaderTessellationAndGeometryPointSize",
                            dice.varies(Topic::points) ? 50 : 10);
}

std::string evaluationShader(Dice& dice) {
  const std::string domain = dice.pick({"triangles", "triangles", "quads", "isolines"});
  const char* spacing = dice.pick(
      {"equal_spacing", "equal_spacing", "fractional_odd_spacing", "fractional_even_spacing"});
  const char* winding = dice.pick({"cw", "ccw"});
  const char* weights = domain == "triangles"
                            ? "vec4(gl_TessCoord, 0)"
                            : "vec4((1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v)";
  const bool points = makesPoints(dice);
  return fmt::format(R"(layout({}, {}, {}{}) in;
layout(location = 0) in vec4 corners[];
layout(location = 0) out vec4 tint;
void main() {{
  float u = gl_TessCoord.x, v = gl_TessCoord.y;
  vec4 weights = {};
  gl_Position = mat4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position, gl_in[3].gl_Position) * weights;
  tint = mat4(corners[0], corners[1], corners[2], corners[3]) * weights;
{}}}
)",
                     domain, spacing, winding, points ? ", point_mode" : "", weights,
                     points ? "  gl_PointSize = 2;\n" : "");
}

std::string geometryShader(Dice& dice, VkPrimitiveTopology topology, uint32_t viewports) {
  constexpr std::array inputs = {"points", "lines", "triangles"};
  const char* input = inputs[static_cast<size_t>(primitiveKind(topology))];
  const char* adjacency = topology > VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN ? "_adjacency" : "";
  const int invocations = dice.between(1, 2);
  const bool points = makesPoints(dice);
  const char* output =
      points ? "points" : dice.pick({"triangle_strip", "triangle_strip", "line_strip"});
  std::string builtIns = points ? "    gl_PointSize = 1 + i;\n" : "";
  if (viewports > 1) builtIns += "    gl_ViewportIndex = 1 - gl_InvocationID;\n";
  return fmt::format(R"(layout({}{}, invocations = {}) in;
layout({}, max_vertices = 4) out;
layout(location = 0) in vec4 tints[];
layout(location = 0) out vec4 tint;
void main() {{
  for (int i = 0; i < 4; ++i) {{
    gl_Position = gl_in[i % gl_in.length()].gl_Position;
    gl_Position.xy += vec2(i / 2, i % 2 + gl_InvocationID) * 0.25 * gl_Position.w;
    tint = tints[i % gl_in.length()];
{}    EmitVertex();
  }}
}}
)",
                     input, adjacency, invocations, output, builtIns);
}

const char* randomQualifier(Dice& dice) {
  if (dice.sometimes(Topic::interpolation, 75))
    return dice.pick({"flat ", "flat ", "noperspective "});
  if (!dice.sometimes(Topic::multisample, 40)) return "";
  return dice.sometimesWith("sampleRateShading", 40) ? "sample " : "centroid ";
}

const char* randomStatement(Dice& dice) {
  return dice.pick({
      "if (tint.r < 0.4) discard;",
      "gl_FragDepth = clamp(tint.g, 0, 1);",
      "value.rg = gl_FragCoord.xy / 64;",
      "value.ba = gl_FragCoord.zw * 0.5;",
      "value.r = gl_FrontFacing ? 1 : 0.25;",
      "value.rg = 0.5 + 4 * vec2(dFdx(tint.r), dFdy(tint.g));",
      "value.b = 4 * fwidthFine(tint.r * tint.g);",
      "value.rgb = 0.5 + 0.5 * normalize(value.rgb + 2);",
      "value.rg = vec2(pow(abs(value.r) + 0.1, 2.2), 0.5 + 0.5 * sin(3 * value.g));",
      "value = mix(value, value.gbar, smoothstep(0.2, 0.8, tint.a));",
      "for (int i = 0; i < int(4 * clamp(tint.b, 0, 1)); ++i) value.rg *= 0.75;",
      "value.g = float(int(gl_FragCoord.x) * 37 ^ int(gl_FragCoord.y) << 3 & 255) / 2048;",
  });
}

std::string fragmentBody(Dice& dice, const GraphicsState& state, bool onlyVertexShader,
                         const TextureUse* texture) {
  std::string body = "  vec4 value = tint;\n";
  if (texture) body += fmt::format("  value = {};\n", texture->expression);
  if (dice.varies(Topic::shader)) body += fmt::format("  {}\n", randomStatement(dice));
  if (onlyVertexShader && state.topology == VK_PRIMITIVE_TOPOLOGY_POINT_LIST && dice.percent(40)) {
    body += "  value.rg = gl_PointCoord;\n";
  }
  if (onlyVertexShader && dice.varies(Topic::topology) &&
      dice.sometimesWith("geometryShader", 15)) {
    body += "  value.b = 0.125 * gl_PrimitiveID;\n";
  }
  if (dice.sometimes(Topic::multisample, 10)) body += "  gl_SampleMask[0] = 5;\n";
  if (dice.varies(Topic::multisample) && dice.sometimesWith("sampleRateShading", 10)) {
    body += "  value.rg = gl_SamplePosition * (gl_SampleID & 1);\n";
  }
  return body;
}

std::string fragmentShader(Dice& dice, const Framebuffer& framebuffer, const GraphicsState& state,
                           bool onlyVertexShader, const TextureUse* texture) {
  std::string declarations =
      fmt::format("layout(location = 0) {}in vec4 tint;\n", randomQualifier(dice));
  if (dice.sometimes(Topic::shader, 10)) declarations += "layout(early_fragment_tests) in;\n";
  if (texture) declarations += texture->declaration;
  std::string body = fragmentBody(dice, state, onlyVertexShader, texture);
  for (size_t i = 0; i < framebuffer.colors.size(); ++i) {
    const std::string prefix = vectorPrefix(framebuffer.colors[i]);
    const char* value = std::array{"value", "value.gbar", "value.barg"}[i];
    declarations += fmt::format("layout(location = {0}) out {1}vec4 result{0};\n", i, prefix);
    // These numbers fit every integer format.
    body += prefix.empty()
                ? fmt::format("  result{} = {};\n", i, value)
                : fmt::format("  result{} = {}vec4(clamp({}, {}, 1) * vec4(120, 120, 120, 1.5));\n",
                              i, prefix, value, prefix == "u" ? 0 : -1);
  }
  if (framebuffer.dualSource) {
    declarations += "layout(location = 0, index = 1) out vec4 second;\n";
    body += "  second = value.argb;\n";
  }
  return fmt::format("{}void main() {{\n{}}}\n", declarations, body);
}

ShaderStage addShader(Scene& scene, VkShaderStageFlagBits stage, const std::string& stem,
                      const std::string& text) {
  const std::string source = "#version 450\n" + text;
  for (Id id = 0; id < scene.shaders.size(); ++id) {
    if (scene.shaders[id].source == source) return {stage, id};
  }
  return {stage, addNamed(scene.shaders, stem, compileGlsl(stage, source))};
}

}  // namespace

std::vector<ShaderStage> addRandomShaders(Dice& dice, Scene& scene, const Framebuffer& framebuffer,
                                          const GraphicsState& state, const TextureUse* texture) {
  const bool patches = state.topology == VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
  const bool geometry =
      !patches && dice.varies(Topic::stages) && dice.sometimesWith("geometryShader", 80);
  const bool onlyVertex = !patches && !geometry;
  std::vector<ShaderStage> stages;
  const auto add = [&](VkShaderStageFlagBits stage, const char* stem, const std::string& text) {
    stages.push_back(addShader(scene, stage, stem, text));
  };
  add(VK_SHADER_STAGE_VERTEX_BIT, "vertex", vertexShader(dice, state, onlyVertex));
  if (patches) {
    add(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, "control", controlShader(dice));
    add(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, "evaluation", evaluationShader(dice));
  }
  if (geometry)
    add(VK_SHADER_STAGE_GEOMETRY_BIT, "geometry",
        geometryShader(dice, state.topology, framebuffer.viewports));
  add(VK_SHADER_STAGE_FRAGMENT_BIT, "fragment",
      fragmentShader(dice, framebuffer, state, onlyVertex, texture));
  return stages;
}

}  // namespace refrast::fuzz
