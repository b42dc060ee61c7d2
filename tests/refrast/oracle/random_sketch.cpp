#include <fmt/core.h>

#include <random>

#include "tests/refrast/oracle/sketch.h"

namespace refrast::test {
namespace {

// The same numbers with every standard library.
class Random {
 public:
  explicit Random(uint32_t seed) : engine_(seed) {}

  uint32_t below(uint32_t count) { return static_cast<uint32_t>(engine_() % count); }
  float between(float low, float high) {
    return low + (high - low) * static_cast<float>(below(1 << 20)) / (1 << 20);
  }
  template <class T>
  T oneOf(std::initializer_list<T> values) {
    return values.begin()[below(static_cast<uint32_t>(values.size()))];
  }
  // A value of an enum that counts up from 0.
  template <class Enum>
  Enum upTo(Enum last) {
    return static_cast<Enum>(below(last + 1));
  }
  std::array<float, 4> color() {
    return {between(0, 1), between(0, 1), between(0, 1), between(0, 1)};
  }

  std::vector<SketchVertex> vertices(int count, float zMargin = -0.1f) {
    std::vector<SketchVertex> all;
    for (int i = 0; i < count; ++i) {
      const float w = below(2) == 0 ? 1 : between(0.5f, 3);
      all.push_back({{w * between(-1.1f, 1.1f), w * between(-1.1f, 1.1f),
                      w * between(-zMargin, 1 + zMargin), w},
                     color()});
    }
    return all;
  }

 private:
  std::mt19937 engine_;
};

void testDepth(Random& random, Sketch& sketch, GraphicsState& state) {
  if (sketch.depthFormat == VK_FORMAT_UNDEFINED) {
    sketch.depthFormat = random.oneOf({VK_FORMAT_D16_UNORM, VK_FORMAT_D32_SFLOAT});
  }
  state.depthTestEnable = state.depthWriteEnable = true;
  state.depthCompareOp = random.oneOf({VK_COMPARE_OP_LESS, VK_COMPARE_OP_LESS_OR_EQUAL});
}

VkStencilOpState stencilFace(Random& random) {
  constexpr VkStencilOp last = VK_STENCIL_OP_DECREMENT_AND_WRAP;
  return {random.upTo(last),
          random.upTo(last),
          random.upTo(last),
          random.upTo(VK_COMPARE_OP_ALWAYS),
          random.oneOf({255u, 15u, 129u}),
          random.oneOf({255u, 255u, 60u}),
          random.below(256)};
}

void blend(Random& random, GraphicsState& state) {
  constexpr VkBlendFactor last = VK_BLEND_FACTOR_SRC_ALPHA_SATURATE;
  state.blendAttachments = {{true, random.upTo(last), random.upTo(last),
                             random.upTo(VK_BLEND_OP_MAX), random.upTo(last), random.upTo(last),
                             random.upTo(VK_BLEND_OP_MAX), random.oneOf({15u, 15u, 7u, 10u})}};
  state.blendConstants = random.color();
}

// Squares cut along diagonals, whose edges all pass through pixel centres, and added up.
SketchDraw mesh(Random& random) {
  SketchDraw draw;
  const double step = 4 + random.below(6), origin = 0.5 + random.below(3);
  for (double y = origin; y + step < Sketch::size; y += step) {
    for (double x = origin; x + step < Sketch::size; x += step) {
      const SketchDraw square = rectangle(x, y, x + step, y + step, {0.25f, 0.125f, 0.125f, 0});
      draw.vertices.insert(draw.vertices.end(), square.vertices.begin(), square.vertices.end());
    }
  }
  draw.state.blendAttachments = {{true, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD,
                                  VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD, 15}};
  return draw;
}

void drawLines(Random& random, Family family, GraphicsState& state) {
  state.topology =
      random.oneOf({VK_PRIMITIVE_TOPOLOGY_LINE_LIST, VK_PRIMITIVE_TOPOLOGY_LINE_STRIP});
  if (family == Family::wideLines) state.lineWidth = random.oneOf({2.0f, 3.5f, 6.0f});
  if (family == Family::bresenham)
    state.lineRasterizationMode = VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT;
  if (family != Family::stipple) return;
  state.lineRasterizationMode = VK_LINE_RASTERIZATION_MODE_RECTANGULAR_EXT;
  state.stippledLineEnable = true;
  state.lineStippleFactor = 1 + random.below(3);
  state.lineStipplePattern = random.oneOf({0x00FFu, 0x0F0Fu, 0x1F3Fu});
}

void setUpDraw(Random& random, Family family, Sketch& sketch, SketchDraw& draw) {
  GraphicsState& state = draw.state;
  state.topology =
      random.oneOf({VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
                    VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN});
  state.frontFace = random.upTo(VK_FRONT_FACE_CLOCKWISE);
  draw.vertices = random.vertices(state.topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST ? 9 : 6);
  switch (family) {
    case Family::cull: state.cullMode = 1 + random.below(2); break;
    case Family::depth: testDepth(random, sketch, state); break;
    case Family::clamp:
      testDepth(random, sketch, state);
      state.depthClampEnable = true;
      draw.vertices = random.vertices(6, 0.6f);
      break;
    case Family::bias:
      testDepth(random, sketch, state);
      sketch.depthFormat = VK_FORMAT_D16_UNORM;
      state.depthBiasEnable = true;
      state.depthBiasConstantFactor = random.oneOf({-300.0f, 400.0f});
      state.depthBiasSlopeFactor = random.oneOf({-2.0f, 1.5f});
      state.depthBiasClamp = random.oneOf({0.0f, 0.0f, 0.004f, -0.004f});
      break;
    case Family::stencil:
      sketch.depthFormat = VK_FORMAT_D32_SFLOAT_S8_UINT;
      testDepth(random, sketch, state);
      state.stencilTestEnable = true;
      state.front = stencilFace(random);
      state.back = stencilFace(random);
      break;
    case Family::blend:
    case Family::floatTarget: blend(random, state); break;
    case Family::srgb:
      if (random.below(2) == 0) blend(random, state);
      break;
    case Family::logicOp:
      state.logicOpEnable = true;
      state.logicOp = random.upTo(VK_LOGIC_OP_SET);
      break;
    case Family::lines:
    case Family::wideLines:
    case Family::bresenham:
    case Family::stipple: drawLines(random, family, state); break;
    case Family::points: state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST; break;
    case Family::wireframe: state.polygonMode = VK_POLYGON_MODE_LINE; break;
    case Family::multisample: state.sampleMask = random.oneOf({15u, 15u, 14u, 5u}); break;
    case Family::alphaToCoverage: state.alphaToCoverageEnable = true; break;
    case Family::clip:
      testDepth(random, sketch, state);
      draw.vertices = random.vertices(6, 0.6f);
      for (float& each : draw.vertices[random.below(6)].position) each = -each;
      break;
    case Family::viewport: {
      const auto whole = [&](uint32_t least, uint32_t span) {
        return static_cast<float>(least + random.below(span));
      };
      state.viewports = {{whole(0, 12), whole(0, 12), whole(24, 30), whole(24, 30), 0, 1}};
      if (random.below(2) == 0) state.viewports[0].y -= state.viewports[0].height *= -1;
      state.scissors = {
          {{static_cast<int32_t>(random.below(12)), static_cast<int32_t>(random.below(12))},
           {16 + random.below(12), 16 + random.below(12)}}};
      break;
    }
    default: break;
  }
}

void setUpShaders(Random& random, Family family, Sketch& sketch) {
  VkSamplerCreateInfo& sampler = sketch.sampler;
  switch (family) {
    case Family::flat:
    case Family::stipple:  // lavapipe loses perspective correction on stippled lines.
      sketch.qualifier = "flat";
      break;
    case Family::wireframe: break;  // SwiftShader gets flat values wrong on them.
    case Family::srgb: sketch.colorFormat = VK_FORMAT_R8G8B8A8_SRGB; break;
    case Family::floatTarget:
      sketch.colorFormat =
          random.oneOf({VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT});
      break;
    case Family::points:
      sketch.vertexCode = fmt::format("gl_PointSize = {};", random.oneOf({3.0, 4.0, 7.3}));
      sketch.fragmentCode = "result = vec4(gl_PointCoord, tint.ba);";
      break;
    case Family::multisample:
    case Family::alphaToCoverage:
      sketch.samples = VK_SAMPLE_COUNT_4_BIT;
      sketch.qualifier = random.oneOf({"", "flat", "centroid"});
      break;
    case Family::texture:
      sampler.magFilter = sampler.minFilter = random.upTo(VK_FILTER_LINEAR);
      sampler.mipmapMode = random.upTo(VK_SAMPLER_MIPMAP_MODE_LINEAR);
      sampler.addressModeU = sampler.addressModeV =
          random.upTo(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
      sketch.fragmentCode = fmt::format("result = texture(map, (tint.xy - 0.4) * {});",
                                        random.oneOf({0.4, 1.0, 3.0}));
      break;
    case Family::clipDistance: sketch.vertexCode = "gl_ClipDistance[0] = color.r - 0.4;"; break;
    case Family::discard:
      sketch.fragmentCode = "if (tint.a < 0.45) discard; result = sqrt(tint * tint + 0.01);";
      break;
    case Family::twoPasses: sketch.postProcess = "texture(map, uv.yx).bgra * 0.5"; break;
    default: sketch.qualifier = random.oneOf({"", "", "flat"});
  }
}

// The same triangles twice. Only invariance and the bias say which is in front.
void addDecal(Random& random, Sketch& sketch) {
  sketch.draws.resize(1);
  testDepth(random, sketch, sketch.draws[0].state);
  SketchDraw decal = sketch.draws[0];
  for (SketchVertex& vertex : decal.vertices) vertex.color = random.color();
  decal.state.depthBiasEnable = random.below(2);
  decal.state.depthCompareOp =
      decal.state.depthBiasEnable ? VK_COMPARE_OP_LESS : VK_COMPARE_OP_LESS_OR_EQUAL;
  decal.state.depthBiasConstantFactor = -16;
  sketch.draws.push_back(decal);
}

}  // namespace

Sketch randomSketch(Family family, uint32_t seed) {
  Random random(seed * familyCount + static_cast<uint32_t>(family));
  Sketch sketch{.clearColor = random.color(), .clearStencil = random.oneOf({0u, 1u, 254u, 255u})};
  setUpShaders(random, family, sketch);
  sketch.draws.resize(2 + random.below(2));
  for (SketchDraw& draw : sketch.draws) setUpDraw(random, family, sketch, draw);
  // Both drivers get centroid inputs wrong where w varies.
  for (SketchDraw& draw : sketch.draws) {
    for (SketchVertex& vertex : draw.vertices) {
      const float w = sketch.qualifier == "centroid" ? vertex.position[3] : 1;
      for (float& each : vertex.position) each /= w;
    }
  }
  if (family == Family::mesh) sketch.draws = {mesh(random)};
  if (family == Family::decal) addDecal(random, sketch);
  return sketch;
}

}  // namespace refrast::test
