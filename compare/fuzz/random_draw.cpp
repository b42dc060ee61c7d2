#include <numeric>

#include "compare/fuzz/parts.h"
#include "refrast/format/codec.h"

namespace refrast::fuzz {
namespace {

constexpr uint32_t mostInstances = 3, mostFirstInstance = 2;

// Often on a pixel's centre or edge, where rules about ties decide.
float randomCoordinate(Dice& dice, uint32_t size) {
  if (dice.sometimes(Topic::clip, 20))
    return dice.percent(15) ? dice.number(-40, 40) : dice.number(-2.5f, 2.5f);
  if (dice.percent(60)) return dice.number(-1, 1);
  return static_cast<float>(dice.below(2 * size + 1)) / static_cast<float>(size) - 1;
}

Color randomPosition(Dice& dice, VkExtent2D extent) {
  Color position = {randomCoordinate(dice, extent.width), randomCoordinate(dice, extent.height),
                    dice.percent(20) ? dice.pick({0.25f, 0.5f, 0.75f}) : dice.number(0.05f, 0.95f),
                    1};
  if (dice.sometimes(Topic::clip, 30))
    position[2] = dice.percent(25) ? dice.unit() : dice.number(-1.2f, 1.8f);
  const bool perspective =
      dice.varies(Topic::interpolation) || dice.varies(Topic::clip) || dice.varies(Topic::texture);
  float w = perspective && dice.percent(50) ? dice.pick({0.5f, 2.0f, 4.0f, 0.25f}) : 1;
  if (dice.sometimes(Topic::clip, 6)) w = -w;
  for (float& each : position) each *= w;
  return position;
}

// Vertices are repeated, so that primitives share edges, overlap exactly or have no area.
Bytes randomPositions(Dice& dice, VkExtent2D extent, uint32_t count) {
  std::vector<Color> positions;
  while (positions.size() < count) {
    const size_t size = positions.size();
    if (size >= 3 && size % 3 == 0 && dice.percent(30)) {
      positions.insert(positions.end(), {positions[size - 1], positions[size - 2]});
    } else if (size > 0 && dice.percent(5)) {
      positions.push_back(positions[dice.below(static_cast<uint32_t>(size))]);
    } else {
      positions.push_back(randomPosition(dice, extent));
    }
  }
  positions.resize(count);
  return bytesOf(positions);
}

Bytes randomColors(Dice& dice, const GraphicsState& state, uint32_t count) {
  const VkVertexInputAttributeDescription& attribute = state.vertexAttributes[1];
  const FormatInfo& format = formatInfo(attribute.format);
  const size_t stride = state.vertexBindings[1].stride;
  Bytes bytes(count * stride);
  const bool constant = dice.percent(20);
  Bytes texel;
  for (size_t i = 0; i < count; ++i) {
    if (i == 0 || !constant) texel = randomTexels(dice, format, 1);
    std::copy(texel.begin(), texel.end(), &bytes[i * stride + attribute.offset]);
  }
  return bytes;
}

uint32_t randomVertexCount(Dice& dice, VkPrimitiveTopology topology) {
  const uint32_t spare = dice.sometimes(Topic::topology, 25) ? 1 : 0;  // Part of a primitive.
  const uint32_t primitives = dice.between(1, 4);
  switch (topology) {
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST: return 3 * primitives + spare;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY: return 6 * primitives + spare;
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY: return 4 * primitives + spare;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY: return 4 + 2 * primitives + spare;
    case VK_PRIMITIVE_TOPOLOGY_PATCH_LIST: return 4 + spare;
    default: return 2 + 2 * primitives + spare;
  }
}

// Indices from `lowest` to `lowest + vertices - 1`.
cmd::BindIndexBuffer addIndices(Dice& dice, Scene& scene, uint32_t count, uint32_t lowest,
                                uint32_t vertices, bool restarts) {
  const VkIndexType type = dice.sometimesWith("indexTypeUint8", 25)
                               ? VK_INDEX_TYPE_UINT8_EXT
                               : dice.upTo(VK_INDEX_TYPE_UINT32);
  const uint32_t size = type == VK_INDEX_TYPE_UINT8_EXT ? 1 : type == VK_INDEX_TYPE_UINT16 ? 2 : 4;
  const uint32_t offset = size * dice.below(3);
  Bytes bytes(offset);
  for (uint32_t i = 0; i < count; ++i) {
    uint32_t index = lowest + (dice.percent(30) ? dice.below(vertices) : i % vertices);
    if (restarts && dice.percent(15)) index = ~0u;
    for (uint32_t byte = 0; byte < size; ++byte)
      bytes.push_back(static_cast<uint8_t>(index >> 8 * byte));
  }
  return {addNamed(scene.buffers, "indices", {.contents = bytes}), offset, type};
}

template <class Direct>
Command directOrIndirect(Dice& dice, Scene& scene, const Direct& draw) {
  const bool possible = draw.firstInstance == 0 || dice.has("drawIndirectFirstInstance");
  if (!possible || !dice.sometimes(Topic::draw, 20)) return draw;
  const Id buffer = addNamed(scene.buffers, "arguments", {.contents = bytesOf(std::vector{draw})});
  return cmd::DrawIndirect{.indexed = Direct::type == CommandType::drawIndexed, .buffer = buffer};
}

}  // namespace

void addRandomDraw(Dice& dice, Scene& scene, const Framebuffer& framebuffer,
                   const PipelineState& pipeline, const GraphicsState& state,
                   std::vector<Command>& commands) {
  const uint32_t count =
      randomVertexCount(dice, state.topology) + (state.primitiveRestartEnable ? 3 : 0);
  const uint32_t first = dice.sometimes(Topic::draw, 50) ? dice.between(1, 3) : 0;
  const bool instanced = state.vertexBindings[1].inputRate == VK_VERTEX_INPUT_RATE_INSTANCE ||
                         dice.sometimes(Topic::draw, 40);
  const uint32_t instances = instanced ? dice.between(1, mostInstances) : 1;
  const uint32_t firstInstance = instanced ? dice.below(mostFirstInstance + 1) : 0;

  const uint32_t vertices = first + count;
  cmd::BindVertexBuffers bind = {
      .buffers = {addNamed(scene.buffers, "positions",
                           {.contents = randomPositions(dice, framebuffer.extent, vertices)}),
                  addNamed(scene.buffers, "colors",
                           {.contents = randomColors(
                                dice, state, std::max(vertices, firstInstance + instances))})}};
  if (pipeline.isDynamic(VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE)) {
    bind.strides = {state.vertexBindings[0].stride, state.vertexBindings[1].stride};
  }
  commands.emplace_back(bind);

  if (!state.primitiveRestartEnable && !dice.sometimes(Topic::draw, 60)) {
    commands.push_back(
        directOrIndirect(dice, scene, cmd::Draw{count, instances, first, firstInstance}));
    return;
  }
  const uint32_t lowest = dice.sometimes(Topic::draw, 40) ? dice.pick({2u, 200u}) : 0;
  const uint32_t firstIndex = dice.below(first + 1);
  commands.emplace_back(
      addIndices(dice, scene, firstIndex + count, lowest, count, state.primitiveRestartEnable));
  const auto vertexOffset = static_cast<int32_t>(first - lowest);
  commands.push_back(directOrIndirect(
      dice, scene, cmd::DrawIndexed{count, instances, firstIndex, vertexOffset, firstInstance}));
}

}  // namespace refrast::fuzz
