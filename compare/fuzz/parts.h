// The parts of the generator.
#pragma once

#include "compare/fuzz/dice.h"
#include "refrast/state/pipeline_state.h"

namespace refrast::fuzz {

// What the draws of a pass must agree on.
struct Framebuffer {
  VkExtent2D extent = {};
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  std::vector<VkFormat> colors;
  VkFormat depthStencil = VK_FORMAT_UNDEFINED;
  bool dualSource = false;
  uint32_t viewports = 1;  // A geometry shader gives each of its invocations one.
  VkProvokingVertexModeEXT provokingVertexMode = VK_PROVOKING_VERTEX_MODE_FIRST_VERTEX_EXT;
};

enum class PrimitiveKind { points, lines, triangles, patches };
PrimitiveKind primitiveKind(VkPrimitiveTopology topology);

// random_state.cpp

// Attribute 0 is the position, in binding 0; attribute 1 is a colour, in binding 1.
GraphicsState randomState(Dice& dice, const Framebuffer& framebuffer);
std::vector<VkDynamicState> randomDynamicStates(Dice& dice, const GraphicsState& state);
// Gives a dynamic state the value that it has in `from`, unless that may not fit the rest of `to`.
bool takeDynamicState(VkDynamicState which, const GraphicsState& from, GraphicsState& to);

// random_texture.cpp

struct TextureUse {
  cmd::BindDescriptor descriptor;
  std::string declaration;  // Of `map`, at binding 0.
  std::string expression;   // A vec4, from the vec4 `tint`.
};

// Random, but never NaN or infinite.
Bytes randomTexels(Dice& dice, const FormatInfo& format, size_t count);
// Samples `rendered` unless that is noId.
TextureUse addRandomTexture(Dice& dice, Scene& scene, Id rendered);
// A pass that copies or blits the image to a new one.
void addRandomTransfer(Dice& dice, Scene& scene, Id source);

// random_shaders.cpp

// The vertex shader takes the point size as a push constant.
std::vector<ShaderStage> addRandomShaders(Dice& dice, Scene& scene, const Framebuffer& framebuffer,
                                          const GraphicsState& state, const TextureUse* texture);

// random_draw.cpp

// Appends the commands that bind new buffers and draw them.
void addRandomDraw(Dice& dice, Scene& scene, const Framebuffer& framebuffer,
                   const PipelineState& pipeline, const GraphicsState& state,
                   std::vector<Command>& commands);

VkRect2D randomRect(Dice& dice, VkRect2D within);

// Appends an object under a name such as "color2".
template <class T>
Id addNamed(std::vector<T>& objects, const std::string& stem, T object) {
  const auto count = std::count_if(objects.begin(), objects.end(),
                                   [&](const T& each) { return each.name.starts_with(stem); });
  object.name = count == 0 ? stem : stem + std::to_string(count + 1);
  objects.push_back(std::move(object));
  return static_cast<Id>(objects.size() - 1);
}

template <class T>
Bytes bytesOf(const std::vector<T>& values) {
  const auto* first = reinterpret_cast<const uint8_t*>(values.data());
  return {first, first + values.size() * sizeof(T)};
}

}  // namespace refrast::fuzz
