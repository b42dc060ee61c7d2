#include <cmath>
#include <set>

#include "compare/reduce/edits.h"
#include "refrast/assembly/input_assembly.h"
#include "refrast/assembly/vertex_input.h"
#include "refrast/format/codec.h"

namespace refrast::reduce {
namespace {

constexpr uint32_t mostFlatVertices = 1 << 16, mostListedPrimitives = 1024,
                   mostRoundedVertices = 64;

ByteSpan contentsOf(const Scene& scene, Id buffer, size_t offset = 0, size_t size = SIZE_MAX) {
  if (buffer == noId) return {};
  const ByteSpan rest = ByteSpan(scene.buffers[buffer].contents)
                            .subspan(std::min(offset, scene.buffers[buffer].contents.size()));
  return rest.first(std::min(size, rest.size()));
}

std::optional<DrawParameters> directDraw(const Command& command) {
  if (const auto* draw = command.as<cmd::Draw>()) return drawParameters(*draw);
  if (const auto* draw = command.as<cmd::DrawIndexed>()) return drawParameters(*draw);
  return std::nullopt;
}

Command commandFor(const DrawParameters& draw) {
  if (!draw.indexed)
    return cmd::Draw{draw.count, draw.instanceCount, draw.first, draw.firstInstance};
  return cmd::DrawIndexed{draw.count, draw.instanceCount, draw.first, draw.vertexOffset,
                          draw.firstInstance};
}

VkPrimitiveTopology listTopology(VkPrimitiveTopology topology, bool keepAdjacency) {
  const Topology rules = {topology};
  if (topology == VK_PRIMITIVE_TOPOLOGY_POINT_LIST || topology == VK_PRIMITIVE_TOPOLOGY_PATCH_LIST)
    return topology;
  const bool adjacency = keepAdjacency && rules.size() != rules.mainSize();
  if (rules.mainSize() == 2)
    return adjacency ? VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY
                     : VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  return adjacency ? VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY
                   : VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
}

VkFormat plainFormat(VkFormat format) {
  const FormatInfo& info = formatInfo(format);
  if (!info.isInteger()) return VK_FORMAT_R32G32B32A32_SFLOAT;
  return info.kind() == NumericKind::uint ? VK_FORMAT_R32G32B32A32_UINT
                                          : VK_FORMAT_R32G32B32A32_SINT;
}

// Whether attribute i alone fills binding i, and the draw uses all of each buffer.
bool isFlat(const Scene& scene, const DrawParameters& draw, CommandState& state) {
  const GraphicsState& graphics = *state.graphics();
  if (draw.indexed || draw.first != 0 ||
      graphics.vertexBindings.size() != graphics.vertexAttributes.size())
    return false;
  for (uint32_t i = 0; i < graphics.vertexAttributes.size(); ++i) {
    const VkVertexInputAttributeDescription& attribute = graphics.vertexAttributes[i];
    const VertexBinding& binding = graphics.vertexBindings[i];
    if (attribute.binding != i || binding.binding != i ||
        attribute.format != plainFormat(attribute.format) || binding.stride != sizeof(Texel) ||
        binding.inputRate != VK_VERTEX_INPUT_RATE_VERTEX ||
        contentsOf(scene, (*state.vertexBuffers())[i].buffer).size() !=
            draw.count * sizeof(Texel)) {
      return false;
    }
  }
  return true;
}

std::vector<uint32_t> verticesOf(const Scene& scene, const DrawParameters& draw,
                                 CommandState& state, VkPrimitiveTopology as) {
  const GraphicsState& graphics = *state.graphics();
  const cmd::BindIndexBuffer& indices = state.indexBuffer();
  const VertexSequence sequence(draw, contentsOf(scene, indices.buffer, indices.offset),
                                indices.indexType, graphics.primitiveRestartEnable);
  std::vector<uint32_t> vertices;
  if (as == graphics.topology && !graphics.primitiveRestartEnable) {
    for (uint32_t i = 0; i < sequence.size(); ++i) vertices.push_back(sequence.vertexIndex(i));
    return vertices;
  }
  const Topology from = {graphics.topology, graphics.patchControlPoints},
                 to = {as, graphics.patchControlPoints};
  assemblePrimitives(graphics, sequence, [&](const AssembledPrimitive& primitive) {
    for (uint32_t k = 0; k < to.size(); ++k)
      vertices.push_back(primitive.vertices[to.size() == from.size() ? k : from.mainVertex(k)]);
  });
  return vertices;
}

Id addAttributeBuffer(Scene& scene, const VertexAttribute& attribute, ByteSpan source,
                      const std::vector<uint32_t>& vertices, uint32_t instance) {
  const FormatInfo& format = formatInfo(attribute.description.format);
  Buffer buffer = {.contents = Bytes(std::max<size_t>(vertices.size(), 1) * sizeof(Texel))};
  for (size_t i = 0; i < vertices.size(); ++i) {
    const uint8_t* bytes = attributeBytes(source, attribute.offset(vertices[i], instance, instance),
                                          format.texelBytes);
    const Texel texel = bytes ? decodeTexel(format, bytes) : defaultTexel(format);
    std::memcpy(&buffer.contents[i * sizeof texel], texel.data(), sizeof texel);
  }
  buffer.name = "attribute" + std::to_string(attribute.description.location);
  return addUniqueBuffer(scene, std::move(buffer));
}

// The commands that stand for a draw, and then restore its bindings. Buffers are added to
// `changed`.
std::vector<Command> flatCommands(const Scene& scene, const DrawParameters& draw,
                                  CommandState& state, VkPrimitiveTopology as, Scene& changed) {
  const std::vector<uint32_t> vertices = verticesOf(scene, draw, state, as);
  const GraphicsState& graphics = *state.graphics();
  cmd::BindVertexBuffers bind;
  std::vector<Command> commands = {
      cmd::Draw{static_cast<uint32_t>(vertices.size()), draw.instanceCount, 0, draw.firstInstance}};
  for (uint32_t i = 0; i < graphics.vertexAttributes.size(); ++i) {
    const VertexAttribute attribute =
        *findVertexAttribute(graphics, graphics.vertexAttributes[i].location);
    const BufferRange& range = (*state.vertexBuffers())[attribute.binding.binding];
    bind.buffers.push_back(addAttributeBuffer(
        changed, attribute, contentsOf(scene, range.buffer, range.offset, range.size), vertices,
        draw.firstInstance));
    const BufferRange& before = (*state.vertexBuffers())[i];
    if (before.buffer != noId)
      commands.emplace_back(cmd::BindVertexBuffers{i, {before.buffer}, {before.offset}});
  }
  if (!bind.buffers.empty()) commands.insert(commands.begin(), bind);
  return commands;
}

void flattenPipeline(Scene& changed, Id pipeline, VkPrimitiveTopology as) {
  const Scene scene = changed;
  Edits replacements;
  forEachCommand(scene, [&](CommandPosition position, const Command& command, CommandState& state) {
    const std::optional<DrawParameters> draw = directDraw(command);
    if (!draw || state.graphicsPipeline() != pipeline) return;
    replacements.push_back(
        replaceCommand(position, flatCommands(scene, *draw, state, as, changed)));
  });
  applyAll(replacements, changed);
  GraphicsState& graphics = changePipeline(changed, pipeline).graphics;
  graphics.topology = as;
  graphics.primitiveRestartEnable = false;
  graphics.vertexBindings.clear();
  for (VkVertexInputAttributeDescription& attribute : graphics.vertexAttributes) {
    attribute = {attribute.location, static_cast<uint32_t>(graphics.vertexBindings.size()),
                 plainFormat(attribute.format), 0};
    graphics.vertexBindings.push_back({attribute.binding, sizeof(Texel)});
  }
}

// Calls `visit` for each draw that is flat.
void forEachFlatDraw(
    const Scene& scene,
    const std::function<void(CommandPosition, uint32_t count, CommandState&)>& visit) {
  forEachCommand(scene, [&](CommandPosition position, const Command& command, CommandState& state) {
    const std::optional<DrawParameters> draw = directDraw(command);
    if (draw && isFlat(scene, *draw, state)) visit(position, draw->count, state);
  });
}

Color rounded(Color vertex, uint32_t steps) {
  const float w = vertex[3] > 0 ? vertex[3] : 1;
  const auto scale = static_cast<float>(steps);
  for (float& each : vertex) each = steps ? std::round(each * scale) / scale + 0.0f : each / w;
  return vertex;
}

}  // namespace

Edits simplifyDrawCommands(const Scene& scene) {
  Edits edits;
  forEachCommand(scene, [&](CommandPosition position, const Command& command, CommandState&) {
    std::vector<Command> commands;
    if (const auto* indirect = command.as<cmd::DrawIndirect>()) {
      for (const DrawParameters& each :
           decodeIndirectDraws(*indirect, contentsOf(scene, indirect->buffer),
                               contentsOf(scene, indirect->countBuffer))) {
        commands.push_back(commandFor(each));
      }
    } else if (std::optional<DrawParameters> draw = directDraw(command);
               draw && draw->instanceCount > 1) {
      // Two halves, of which dropActions may keep one.
      const uint32_t half = draw->instanceCount / 2, rest = draw->instanceCount - half;
      draw->instanceCount = half;
      commands.push_back(commandFor(*draw));
      draw->firstInstance += half;
      draw->instanceCount = rest;
      commands.push_back(commandFor(*draw));
    } else if (draw && draw->firstInstance > 0) {
      draw->firstInstance = 0;
      commands.push_back(commandFor(*draw));
    }
    if (!commands.empty()) edits.push_back(replaceCommand(position, commands));
  });
  return edits;
}

Edits flattenDraws(const Scene& scene, bool asLists) {
  std::map<Id, VkPrimitiveTopology> wanted;
  std::set<Id> unfit;
  forEachCommand(scene, [&](CommandPosition, const Command& command, CommandState& state) {
    if (!isDraw(command)) return;
    const Id id = state.graphicsPipeline();
    const PipelineState& pipeline = *scene.pipelines[id].state;
    const VkPrimitiveTopology topology = state.graphics()->topology;
    const VkPrimitiveTopology as =
        asLists ? listTopology(topology, pipeline.find(VK_SHADER_STAGE_GEOMETRY_BIT)) : topology;
    const std::optional<DrawParameters> draw = directDraw(command);
    if (!draw || draw->count > mostFlatVertices ||
        (!asLists && state.graphics()->primitiveRestartEnable) ||
        pipeline.isDynamic(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT) ||
        (as != topology && pipeline.isDynamic(VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY))) {
      unfit.insert(id);
    } else if (as != topology || !isFlat(scene, *draw, state)) {
      wanted[id] = as;
    }
  });
  Edits edits;
  for (const auto& each : wanted) {
    if (!unfit.contains(each.first))
      edits.emplace_back(
          [each](Scene& changed) { flattenPipeline(changed, each.first, each.second); });
  }
  return edits;
}

Edits trimDraws(const Scene& scene, uint32_t parts, bool fromStart) {
  Edits edits;
  forEachCommand(scene, [&](CommandPosition position, const Command& command, CommandState& state) {
    std::optional<DrawParameters> draw = directDraw(command);
    if (!draw) return;
    const GraphicsState& graphics = *state.graphics();
    const uint32_t size = Topology{graphics.topology, graphics.patchControlPoints}.size();
    // A strip keeps its winding when it loses an even number of vertices.
    const uint32_t unit = listTopology(graphics.topology, true) == graphics.topology ? size
                          : fromStart                                                ? 2
                                                                                     : 1;
    const uint32_t dropped = std::max(draw->count / parts / unit, 1u) * unit;
    if (draw->count < dropped + size) return;
    draw->count -= dropped;
    if (fromStart) draw->first += dropped;
    edits.push_back(replaceCommand(position, {commandFor(*draw)}));
  });
  return edits;
}

Edits dropPrimitives(const Scene& scene) {
  Edits edits;
  std::set<Id> seen;
  forEachFlatDraw(scene, [&](CommandPosition position, uint32_t count, CommandState& state) {
    const GraphicsState& graphics = *state.graphics();
    const uint32_t size = Topology{graphics.topology, graphics.patchControlPoints}.size();
    if (listTopology(graphics.topology, true) != graphics.topology || count < 2 * size ||
        count / size > mostListedPrimitives)
      return;
    std::vector<Id> buffers;
    for (const VertexBinding& binding : graphics.vertexBindings) {
      buffers.push_back((*state.vertexBuffers())[binding.binding].buffer);
      if (!seen.insert(buffers.back()).second) return;
    }
    for (uint32_t first = 0; first + size <= count && !buffers.empty(); first += size) {
      edits.emplace_back([=](Scene& changed) {
        Command& command = changed.passes[position.pass].commands[position.command];
        cmd::Draw draw = *command.as<cmd::Draw>();
        draw.vertexCount -= size;
        command = draw;
        for (Id buffer : buffers) {
          Bytes& bytes = changed.buffers[buffer].contents;
          bytes.erase(bytes.begin() + first * sizeof(Texel),
                      bytes.begin() + (first + size) * sizeof(Texel));
        }
      });
    }
  });
  return edits;
}

Edits levelDepths(const Scene& scene) {
  Edits edits;
  forEachFlatDraw(scene, [&](CommandPosition, uint32_t count, CommandState& state) {
    const GraphicsState& graphics = *state.graphics();
    const std::optional<VertexAttribute> position = findVertexAttribute(graphics, 0);
    const bool plain =
        !graphics.negativeOneToOne && !graphics.depthClampEnable && !graphics.depthClipEnable;
    if (plain || count == 0 || !position || formatInfo(position->description.format).isInteger())
      return;
    const Id buffer = (*state.vertexBuffers())[position->binding.binding].buffer;
    Bytes level = scene.buffers[buffer].contents;
    for (size_t offset = 0; offset < level.size(); offset += sizeof(Color)) {
      Color vertex;
      std::memcpy(vertex.data(), &level[offset], sizeof vertex);
      vertex[2] = vertex[3] / 2;
      std::memcpy(&level[offset], vertex.data(), sizeof vertex);
    }
    if (level != scene.buffers[buffer].contents)
      edits.emplace_back([=](Scene& changed) { changed.buffers[buffer].contents = level; });
  });
  return edits;
}

Edits roundVertices(const Scene& scene, uint32_t steps) {
  Edits edits;
  forEachFlatDraw(scene, [&](CommandPosition, uint32_t count, CommandState& state) {
    for (const VkVertexInputAttributeDescription& attribute : state.graphics()->vertexAttributes) {
      const Id buffer = (*state.vertexBuffers())[attribute.binding].buffer;
      if (formatInfo(attribute.format).isInteger() || count > mostRoundedVertices) continue;
      for (size_t offset = 0; offset < count * sizeof(Color); offset += sizeof(Color)) {
        Color vertex;
        std::memcpy(vertex.data(), &scene.buffers[buffer].contents[offset], sizeof vertex);
        const Color simpler = rounded(vertex, steps);
        if (asTexel(simpler) == asTexel(vertex) || (steps == 0 && attribute.location != 0))
          continue;
        edits.emplace_back([=](Scene& changed) {
          std::memcpy(&changed.buffers[buffer].contents[offset], simpler.data(), sizeof simpler);
        });
      }
    }
  });
  return edits;
}

}  // namespace refrast::reduce
