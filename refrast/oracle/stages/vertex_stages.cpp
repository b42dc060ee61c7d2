#include "refrast/oracle/stages/vertex_stages.h"

#include <cstring>
#include <unordered_set>

#include "refrast/assembly/input_assembly.h"
#include "refrast/assembly/vertex_input.h"
#include "refrast/base/parallel.h"
#include "refrast/oracle/base/bounds.h"
#include "refrast/oracle/raster/setup.h"
#include "refrast/oracle/stages/geometry_stage.h"
#include "refrast/oracle/stages/tessellation_stage.h"

namespace refrast::oracle {
namespace {

// Numbers things in the order in which they first come.
class FirstComers {
 public:
  explicit FirstComers(size_t most)
      : bits_(static_cast<int>(std::bit_width(most)) + 1), slots_(size_t{1} << bits_, noId) {}

  // `isSame(n)` says whether this one is like number n.
  template <class IsSame>
  uint32_t numberOf(uint64_t hash, IsSame isSame) {
    // Indices that are close stay close, for the sake of the CPU's cache.
    size_t slot = (hash + ((hash >> bits_) * 0x9E3779B97F4A7C15 >> 32)) & (slots_.size() - 1);
    while (slots_[slot] != noId && !isSame(slots_[slot])) slot = (slot + 1) & (slots_.size() - 1);
    if (slots_[slot] == noId) slots_[slot] = count_++;
    return slots_[slot];
  }

 private:
  int bits_;
  std::vector<uint32_t> slots_;
  uint32_t count_ = 0;
};

// The primitives of one instance, with each vertex that they use listed once.
struct Assembly {
  struct Item {
    uint32_t id;
    uint8_t provoking;
    bool continuesStrip;
  };

  Assembly(const GraphicsState& state, const VertexSequence& sequence) {
    FirstComers places(sequence.size());
    assemblePrimitives(state, sequence, [&](const AssembledPrimitive& primitive) {
      for (uint32_t k = 0; k < primitive.size; ++k) {
        const uint32_t index = primitive.vertices[k];
        corners.push_back(
            places.numberOf(index, [&](uint32_t n) { return vertexIndices[n] == index; }));
        if (corners.back() == vertexIndices.size()) vertexIndices.push_back(index);
      }
      items.push_back(
          {primitive.id, static_cast<uint8_t>(primitive.provoking), primitive.continuesStrip});
    });
  }

  std::vector<uint32_t> vertexIndices;
  std::vector<uint32_t> corners;  // Into vertexIndices, Topology::size() for each item.
  std::vector<Item> items;
};

// Vulkan spec, fxvertex-attrib-double: three or four 64-bit components take two locations.
std::optional<VertexAttribute> attributeAt(const GraphicsState& state, uint32_t location) {
  if (const auto own = findVertexAttribute(state, location)) return own;
  const std::optional<VertexAttribute> before = findVertexAttribute(state, location - 1);
  return before && formatInfo(before->description.format).texelBytes > 16 ? before : std::nullopt;
}

// The words of a 64-bit attribute from `first` on. They are not converted, and have no defaults.
TexelSet wideWords(const FormatInfo& format, const BufferContents& buffer, size_t offset,
                   uint32_t first) {
  TexelSet words = anyTexel(causes::missingAttribute);
  for (uint32_t c = 0; c < 4 && 4 * (first + c) < format.texelBytes; ++c)
    words[c] = buffer.word(offset + size_t{4} * (first + c));
  return words;
}

// Vulkan spec, fxvertex.
class VertexShading {
 public:
  VertexShading(const StageInputs& inputs, const Draw& draw, const DrawParameters& parameters,
                size_t lanes = 1)
      : inputs_(inputs),
        parameters_(parameters),
        program_(programOf(inputs.vertex->shader())),
        runners_(lanes) {
    for (ShaderRunner& each : runners_) each.bind(*inputs.vertex, draw.pushConstants);
    for (const ir::Slot& slot : program_.inputs) {
      attributes_.push_back(slot.builtIn == noBuiltIn ? attributeAt(*draw.state, slot.location)
                                                      : std::nullopt);
    }
  }

  std::span<const ValueSet> run(uint32_t vertexIndex, uint32_t instanceIndex) {
    prepare(0, vertexIndex, instanceIndex).run();
    return runner().outputs();
  }

  ShaderRunner& prepare(size_t lane, uint32_t vertexIndex, uint32_t instanceIndex) {
    const std::span<ValueSet> inputs = runners_[lane].inputs();
    uint32_t fetched = noId;
    TexelSet value;
    for (size_t i = 0; i < program_.inputs.size(); ++i) {
      const ir::Slot& slot = program_.inputs[i];
      if (slot.builtIn != noBuiltIn) {
        inputs[i] = ValueSet::exact(builtIn(slot.builtIn, vertexIndex, instanceIndex));
        continue;
      }
      if (fetched != slot.location)
        value = fetch(attributes_[i], slot.location, vertexIndex, instanceIndex);
      fetched = slot.location;
      inputs[i] = value[slot.component];
    }
    return runners_[lane];
  }

  ShaderRunner& runner() { return runners_[0]; }

 private:
  uint32_t builtIn(SpvBuiltIn which, uint32_t vertexIndex, uint32_t instanceIndex) const {
    switch (which) {
      case SpvBuiltInVertexIndex: return vertexIndex;
      case SpvBuiltInInstanceIndex: return instanceIndex;
      case SpvBuiltInBaseVertex: return parameters_.baseVertex();
      case SpvBuiltInBaseInstance: return parameters_.firstInstance;
      case SpvBuiltInDrawIndex: return parameters_.drawIndex;
      default: return 0;
    }
  }

  TexelSet fetch(const std::optional<VertexAttribute>& attribute, uint32_t location,
                 uint32_t vertexIndex, uint32_t instanceIndex) const {
    if (!attribute) return anyTexel(causes::missingAttribute);
    const FormatInfo& format = formatInfo(attribute->description.format);
    const BufferRange& range = inputs_.vertexBuffers[attribute->binding.binding];
    const uint64_t offset =
        attribute->offset(vertexIndex, instanceIndex, parameters_.firstInstance);
    if (range.buffer == noId || offset + format.texelBytes > range.size) {
      return anyTexel(causes::attributeOutOfRange);
    }
    const BufferContents& buffer = *inputs_.memory.buffers[range.buffer];
    if (format.components[0].bits > 32) {
      return wideWords(format, buffer, range.offset + offset,
                       4 * (location - attribute->description.location));
    }
    if (format.components[0].bits == 32 && format.isFloat() &&
        buffer.isExact(range.offset + offset, format.texelBytes)) {
      TexelSet value = {ValueSet(), ValueSet(), ValueSet(), ValueSet::exactFloat(1)};
      const uint8_t* bytes = buffer.bytes().data() + range.offset + offset;
      for (size_t c = 0; c < format.componentCount; ++c)
        value[c] = ValueSet::exact(static_cast<uint32_t>(loadBits(bytes + 4 * c, 4)));
      return value;
    }
    TexelSet value = readTexelSet(format, buffer.texel(format, range.offset + offset));
    if (format.isSrgb()) {
      // Vulkan spec, fxvertex-input-extraction: they need not be decoded.
      FormatInfo plain = format;
      for (Component& component : plain.components) component.kind = NumericKind::unorm;
      const TexelSet encoded = readTexelSet(plain, buffer.texel(plain, range.offset + offset));
      for (int c = 0; c < 3; ++c) value[c] = hullFloats(value[c], encoded[c]);
    }
    return value;
  }

  const StageInputs& inputs_;
  const DrawParameters& parameters_;
  const ir::Program& program_;
  std::vector<std::optional<VertexAttribute>> attributes_;
  std::vector<ShaderRunner> runners_;
};

// A mesh that is drawn without indices repeats each vertex several times. This keeps one of those
// that have the same bytes, if the shader cannot tell them apart.
void mergeEqualVertices(const StageInputs& inputs, const GraphicsState& state, Assembly& assembly) {
  struct Stream {
    const uint8_t* first;
    size_t stride, size;
  };
  std::vector<Stream> streams;
  const uint32_t last = std::ranges::max(assembly.vertexIndices);
  for (const ir::Slot& slot : programOf(inputs.vertex->shader()).inputs) {
    if (slot.builtIn == SpvBuiltInVertexIndex) return;
    if (slot.builtIn != noBuiltIn) continue;
    const std::optional<VertexAttribute> attribute = findVertexAttribute(state, slot.location);
    if (!attribute) return;
    if (attribute->binding.inputRate != VK_VERTEX_INPUT_RATE_VERTEX) continue;
    const BufferRange& range = inputs.vertexBuffers[attribute->binding.binding];
    const size_t size = formatInfo(attribute->description.format).texelBytes;
    if (range.buffer == noId || attribute->offset(last, 0, 0) + size > range.size) return;
    const BufferContents& buffer = *inputs.memory.buffers[range.buffer];
    const uint8_t* first = buffer.bytes().data() + range.offset + attribute->description.offset;
    if (!streams.empty() && streams.back().first == first && streams.back().size == size &&
        streams.back().stride == attribute->binding.stride)
      continue;
    if (!buffer.isExact(range.offset, range.size)) return;
    streams.push_back({first, attribute->binding.stride, size});
  }

  FirstComers places(assembly.vertexIndices.size());
  std::vector<uint32_t> kept, moved;
  for (const uint32_t index : assembly.vertexIndices) {
    uint64_t hash = 0;
    for (const Stream& each : streams) {
      for (size_t at = 0; at < each.size; at += 4) {
        hash = mixKey(hash, loadBits(each.first + index * each.stride + at,
                                     std::min<uint32_t>(each.size - at, 4)));
      }
    }
    moved.push_back(places.numberOf(hash, [&](uint32_t n) {
      return std::ranges::all_of(streams, [&](const Stream& each) {
        return std::memcmp(each.first + index * each.stride, each.first + kept[n] * each.stride,
                           each.size) == 0;
      });
    }));
    if (moved.back() == kept.size()) kept.push_back(index);
  }
  for (uint32_t& corner : assembly.corners) corner = moved[corner];
  assembly.vertexIndices = std::move(kept);
}

// Appends the vertices of every instance.
void shadeVertices(const StageInputs& inputs, const Draw& draw, const DrawParameters& parameters,
                   const Assembly& assembly, Vertices& out) {
  const size_t perInstance = assembly.vertexIndices.size(), first = out.count;
  out.stride = static_cast<uint32_t>(programOf(inputs.vertex->shader()).outputs.size());
  out.count += static_cast<uint32_t>(perInstance * parameters.instanceCount);
  out.values.resize(size_t{out.count} * out.stride);
  const size_t count = out.count - first,
               lanes = count < 8 ? 1 : std::min(count / 2, ShaderRunner::mostTogether);
  parallelFor(
      static_cast<int64_t>((count + lanes - 1) / lanes), 128,
      [&] { return std::make_unique<VertexShading>(inputs, draw, parameters, lanes); },
      [&](VertexShading& shading, size_t batch) {
        std::array<ShaderRunner*, ShaderRunner::mostTogether> runners;
        const size_t start = batch * lanes, size = std::min(lanes, count - start);
        for (size_t i = 0; i < size; ++i) {
          runners[i] = &shading.prepare(
              i, assembly.vertexIndices[(start + i) % perInstance],
              parameters.firstInstance + static_cast<uint32_t>((start + i) / perInstance));
        }
        ShaderRunner::runTogether({runners.data(), size});
        for (size_t i = 0; i < size; ++i)
          std::ranges::copy(runners[i]->outputs(),
                            out.values.data() + (first + start + i) * out.stride);
      });
}

Primitive withoutAdjacency(const Topology& topology, const Assembly::Item& item,
                           std::span<const uint32_t> indices) {
  Primitive primitive{.kind = Primitive::withVertices(topology.mainSize()),
                      .continuesStrip = item.continuesStrip,
                      .id = item.id};
  for (uint32_t corner = 0; corner < topology.mainSize(); ++corner) {
    primitive.vertices[corner] = indices[topology.mainVertex(corner)];
    if (topology.mainVertex(corner) == item.provoking)
      primitive.provoking = static_cast<uint8_t>(corner);
  }
  return primitive;
}

// Empty when the indices are not known.
std::optional<VertexSequence> vertexSequence(const StageInputs& inputs, const GraphicsState& state,
                                             const DrawParameters& parameters) {
  ByteSpan bytes;
  const cmd::BindIndexBuffer& bound = inputs.indexBuffer;
  if (parameters.indexed) {
    const BufferContents& buffer = *inputs.memory.buffers[bound.buffer];
    const size_t size = indexBytes(bound.indexType);
    if (!buffer.isExact(bound.offset + size * parameters.first, size * parameters.count)) return {};
    bytes = ByteSpan(buffer.bytes()).subspan(bound.offset);
  }
  return VertexSequence(parameters, bytes, bound.indexType, state.primitiveRestartEnable);
}

bool hasTooLargeIndex(const Draw& draw, const DrawParameters& parameters,
                      const Assembly& assembly) {
  return parameters.indexed && std::ranges::any_of(assembly.vertexIndices, [&](uint32_t vertex) {
           return vertex - parameters.baseVertex() > draw.latitude->maxIndex;
         });
}

// Appends the vertices that only incomplete primitives have.
void addLeftOver(const VertexSequence& sequence, std::vector<uint32_t>& vertexIndices) {
  std::unordered_set<uint32_t> known(vertexIndices.begin(), vertexIndices.end());
  for (uint32_t position = 0; position < sequence.size(); ++position) {
    for (const uint32_t end = sequence.nextRestart(position); position < end; ++position) {
      const uint32_t vertex = sequence.vertexIndex(position);
      if (known.insert(vertex).second) vertexIndices.push_back(vertex);
    }
  }
}

}  // namespace

Primitives::Primitives(Draw& draw) : draw_(draw) {
  draw.vertices.stride = static_cast<uint32_t>(draw.linkage->last->outputs.size());
}

void Primitives::add(Primitive primitive) {
  primitive.draw = &draw_;
  primitive.number = static_cast<uint32_t>(primitives_.size());
  primitive.group = group_ == noId ? primitive.number : group_;
  primitive.role = role_;
  primitive.optional |= role_ != Primitive::Role::own;
  primitives_.push_back(primitive);
}

StageLink::StageLink(const ir::Program& from, const ir::Program& to) : to_(to) {
  for (const ir::Slot& input : to.inputs)
    sources_.push_back(findSource(from.outputs, input, input.vertex));
}

void StageLink::fill(const StagePrimitive& primitive, std::span<ValueSet> inputs) const {
  for (size_t i = 0; i < inputs.size(); ++i) {
    const ir::Slot& slot = to_.inputs[i];
    if (slot.builtIn == SpvBuiltInPrimitiveId) {
      inputs[i] = ValueSet::exact(primitive.id);
    } else if (slot.builtIn == SpvBuiltInPatchVertices) {
      inputs[i] = ValueSet::exact(static_cast<uint32_t>(primitive.indices.size()));
    } else if (slot.vertex < primitive.indices.size()) {
      inputs[i] = readOutput(primitive.vertices[primitive.indices[slot.vertex]], sources_[i]);
    } else {
      inputs[i] = ValueSet::anything(causes::outOfRange);
    }
  }
}

void StageLink::set(SpvBuiltIn builtIn, uint32_t component, const ValueSet& value,
                    std::span<ValueSet> inputs) const {
  const Output input = findBuiltIn(to_.inputs, builtIn, component);
  if (input != unwritten) inputs[input] = value;
}

void runVertexStages(const StageInputs& inputs, const DrawParameters& parameters,
                     Primitives& sink) {
  Draw& draw = sink.draw();
  const GraphicsState& state = *draw.state;
  if (uint64_t{parameters.count} * parameters.instanceCount + sink.primitives().size() >
      maxDrawVertices) {
    return sink.addUnknown(causes::hugeDraw);
  }
  const std::optional<VertexSequence> sequence = vertexSequence(inputs, state, parameters);
  if (!sequence) return sink.addUnknown(causes::uncertainCommand);
  Assembly assembly(state, *sequence);
  if (assembly.items.empty()) return;
  if (hasTooLargeIndex(draw, parameters, assembly)) return sink.addUnknown(causes::largeIndex);

  std::optional<GeometryStage> geometry;
  std::optional<TessellationStage> tessellation;
  if (inputs.geometry) geometry.emplace(inputs, sink);
  if (inputs.evaluation) tessellation.emplace(inputs, sink, geometry ? &*geometry : nullptr);
  if (!parameters.indexed && !tessellation) mergeEqualVertices(inputs, state, assembly);
  Vertices own;
  Vertices& vertices = geometry || tessellation ? own : draw.vertices;
  uint32_t first = vertices.count;
  shadeVertices(inputs, draw, parameters, assembly, vertices);

  const Topology topology{state.topology, state.patchControlPoints};
  std::vector<uint32_t> indices(topology.size());
  if (sink.primitives().empty())
    sink.primitives().reserve(assembly.items.size() * parameters.instanceCount);
  for (uint32_t instance = 0; instance < parameters.instanceCount; ++instance) {
    const uint32_t* corner = assembly.corners.data();
    for (const Assembly::Item& item : assembly.items) {
      for (uint32_t& index : indices) index = first + *corner++;
      if (draw.vertices.count > maxDrawVertices) return sink.addUnknown(causes::hugeDraw);
      if (tessellation) {
        tessellation->run({vertices, indices, item.id});
      } else if (geometry) {
        geometry->run({vertices, indices, item.id, topology.mainSize() == 3});
      } else {
        sink.add(withoutAdjacency(topology, item, indices));
      }
    }
    first += static_cast<uint32_t>(assembly.vertexIndices.size());
  }
}

const Cause* walkVertices(const StageInputs& inputs, const Draw& draw,
                          const DrawParameters& parameters, const Ledger& ledger,
                          const std::function<void(ShaderRunner&, uint32_t, bool)>& shaded,
                          const std::function<void(const StagePrimitive&)>& assembled) {
  const GraphicsState& state = *draw.state;
  if (uint64_t{parameters.count} * parameters.instanceCount > maxDrawVertices)
    return &causes::hugeDraw;
  const std::optional<VertexSequence> sequence = vertexSequence(inputs, state, parameters);
  if (!sequence) return &causes::uncertainCommand;
  Assembly assembly(state, *sequence);
  addLeftOver(*sequence, assembly.vertexIndices);
  if (hasTooLargeIndex(draw, parameters, assembly)) return &causes::largeIndex;

  // Adjacent vertices are of use only to a geometry shader.
  const Topology topology{state.topology, state.patchControlPoints};
  const size_t count = assembly.vertexIndices.size(), size = topology.size();
  const bool needsAll = inputs.geometry || inputs.control;
  std::vector<uint32_t> uses(count);
  std::vector<bool> needed(count);
  for (const uint32_t corner : assembly.corners) {
    ++uses[corner];
    needed[corner] = needsAll;
  }
  for (size_t first = 0; !needsAll && first < assembly.corners.size(); first += size) {
    for (uint32_t k = 0; k < topology.mainSize(); ++k)
      needed[assembly.corners[first + topology.mainVertex(k)]] = true;
  }
  // Vulkan spec, shaders-vertex-execution: a run that gives the same results may be reused.
  const ir::Program& program = programOf(inputs.vertex->shader());
  const bool differsByInstance = findBuiltIn(program.inputs, SpvBuiltInInstanceIndex) != unwritten;

  VertexShading shading(inputs, draw, parameters);
  shading.runner().recordStores(ledger);
  for (uint32_t instance = 0; instance < parameters.instanceCount; ++instance) {
    Vertices vertices{.stride = static_cast<uint32_t>(program.outputs.size())};
    for (size_t i = 0; i < count; ++i) {
      vertices.append(shading.run(assembly.vertexIndices[i], parameters.firstInstance + instance));
      shaded(shading.runner(), std::max(uses[i], 1u),
             needed[i] && (instance == 0 || differsByInstance));
    }
    for (size_t i = 0; needsAll && i < assembly.items.size(); ++i) {
      assembled({vertices, std::span(assembly.corners).subspan(i * size, size),
                 assembly.items[i].id, !inputs.control && topology.mainSize() == 3});
    }
  }
  return nullptr;
}

void finishPrimitives(Primitives& sink) {
  Draw& draw = sink.draw();
  std::vector<Primitive>& primitives = sink.primitives();
  Interval counter;
  for (size_t i = 0; i < primitives.size() && draw.state->stippledLineEnable; ++i) {
    if (!primitives[i].continuesStrip) counter = draw.linkage->evaluation ? Interval::whole() : 0;
    draw.stippleStarts.push_back(counter);
    if (primitives[i].kind == Primitive::Kind::line)
      counter = counter + stippleLength(primitives[i]);
  }
  const auto isAnywhere = [](const Primitive& primitive) {
    Shape shape;
    return primitive.kind == Primitive::Kind::anywhere ||
           (primitive.kind != Primitive::Kind::region && placeShape(primitive, shape));
  };
  const auto last = std::find_if(primitives.rbegin(), primitives.rend(), isAnywhere);
  if (last == primitives.rend()) return;
  const auto end = std::prev(last.base());
  primitives.erase(std::remove_if(primitives.begin(), end, isAnywhere), end);
}

}  // namespace refrast::oracle
