#include "refrast/oracle/verdict/likely_stage.h"

#include <utility>

#include "refrast/interval/interval_shader.h"
#include "refrast/shader/spirv/reflection.h"
#include "refrast/state/scene_queries.h"

namespace refrast::oracle {
namespace {

class BlameList {
 public:
  void add(const Blame& blame, bool fits = true) {
    const auto isAlike = [&](const Blame* each) {
      return each && std::string_view(each->stage) == blame.stage;
    };
    if (fits && count_ < list.size() && std::ranges::none_of(list, isAlike))
      list[count_++] = &blame;
  }

  Blames list = {};

 private:
  size_t count_ = 0;
};

// Whether any vertex has an output for which `test` holds.
template <class Test>
bool anyVertex(const Primitive& primitive, Test test) {
  if (primitive.kind > Primitive::Kind::triangle) return false;
  for (uint32_t i = 0; i < primitive.size(); ++i) {
    const ValueSet* outputs = primitive.draw->vertices[primitive.vertices[i]];
    const auto value = [&](Output output) {
      const ValueSet set = readOutput(outputs, output);
      return set.floatCause() ? 0 : set.floats().middle();
    };
    if (test(value)) return true;
  }
  return false;
}

bool hasNegative(const Primitive& primitive, const std::vector<Output>& distances) {
  return anyVertex(primitive, [&](auto value) {
    return std::ranges::any_of(distances, [&](Output each) { return value(each) < 0; });
  });
}

// By a plane that no guard band stands in for.
bool isCut(const Primitive& primitive) {
  const Draw& draw = *primitive.draw;
  const std::array<Output, 4>& position = draw.linkage->position;
  return hasNegative(primitive, draw.linkage->clipDistances) ||
         anyVertex(primitive, [&](auto value) {
           const double z = value(position[2]), w = value(position[3]);
           const double least = draw.state->negativeOneToOne ? -w : 0;
           return w <= 0 || (draw.state->clipsDepth() && (z < least || z > w));
         });
}

bool leavesView(const Primitive& primitive) {
  const std::array<Output, 4>& position = primitive.draw->linkage->position;
  return anyVertex(primitive, [&](auto value) {
    return std::max(std::abs(value(position[0])), std::abs(value(position[1]))) >
           value(position[3]);
  });
}

// What the rasterizer draws for it.
Primitive::Kind drawnKind(const Primitive& primitive) {
  const VkPolygonMode mode = primitive.draw->state->polygonMode;
  if (primitive.kind < Primitive::Kind::triangle) return primitive.kind;
  return mode == VK_POLYGON_MODE_FILL   ? Primitive::Kind::triangle
         : mode == VK_POLYGON_MODE_LINE ? Primitive::Kind::line
                                        : Primitive::Kind::point;
}

// Null unless clipping or culling has a hand in what is drawn of it.
const Blame* blameClipper(const Primitive& primitive) {
  if (hasNegative(primitive, primitive.draw->linkage->cullDistances)) return &blames::overculled;
  return isCut(primitive) ? &blames::overclipped : nullptr;
}

const Blame& blameEdge(const Primitive& primitive) {
  if (const Blame* clipper = blameClipper(primitive)) return *clipper;
  const Primitive::Kind kind = drawnKind(primitive);
  if (kind == Primitive::Kind::triangle) return blames::polygonEdge;
  return kind == Primitive::Kind::line ? blames::lineEdge : blames::pointEdge;
}

const Blame& blameAbsence(const Primitive& primitive) {
  if (const Blame* clipper = blameClipper(primitive)) return *clipper;
  if (primitive.kind == Primitive::Kind::point) return blames::missingPoint;
  if (primitive.kind == Primitive::Kind::line) return blames::missingLine;
  return drawnKind(primitive) == Primitive::Kind::triangle ? blames::missingPolygon
                                                           : blames::missingOutline;
}

void addImageReads(const Draw& draw, BlameList& list) {
  const ir::Program& program = *draw.linkage->fragmentProgram;
  std::vector<std::pair<int, const Blame*>> found;  // With the rarest first.
  for (const ir::Instruction& each : program.code) {
    if (each.op < ir::Op::imageSample || each.op > ir::Op::imageFetch) continue;
    const ir::ImageAccess& access = program.imageAccesses[each.index];
    const DescriptorInfo& image = program.reflection->descriptors[access.image];
    const IntervalBindings::Element* bound = draw.fragmentBindings->element(access.sampler, 0);
    const Sampler* sampler = bound ? bound->sampler : nullptr;
    const auto has = [&](uint32_t arg) {
      return arg < each.args.size() && each.args[arg] != ir::noReg;
    };
    if (each.op == ir::Op::imageQueryLod) found.emplace_back(0, &blames::lodQuery);
    if (each.op == ir::Op::imageGather) found.emplace_back(1, &blames::gather);
    if (each.op == ir::Op::imageFetch)
      found.emplace_back(3, has(ir::sampleArg) ? &blames::fetchedSamples : &blames::fetch);
    if (each.op != ir::Op::imageSample) continue;
    if (has(ir::offsetArg)) found.emplace_back(2, &blames::texelOffset);
    if (image.viewType == VK_IMAGE_VIEW_TYPE_CUBE ||
        image.viewType == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY) {
      const bool wraps =
          sampler && sampler->info.flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT;
      found.emplace_back(4, wraps ? &blames::cubeWrap : &blames::cubeFace);
    }
    found.emplace_back(5, draw.fragmentBindings->hasAnisotropicSampler() ? &blames::anisotropy
                                                                         : &blames::sampling);
  }
  std::ranges::stable_sort(found, {}, &std::pair<int, const Blame*>::first);
  for (const auto& each : found) list.add(*each.second);
}

// Sums and products are seldom what a driver gets wrong.
bool computesMuch(const ir::Program& program) {
  constexpr ptrdiff_t mostSimpleSteps = 32;
  const auto isHard = [](const ir::Instruction& each) {
    return each.op == ir::Op::loop || (each.op >= ir::Op::fDiv && each.op <= ir::Op::wide);
  };
  const auto computes = [](const ir::Instruction& each) { return ir::isArithmetic(each.op); };
  return std::ranges::any_of(program.code, isHard) ||
         std::ranges::count_if(program.code, computes) > mostSimpleSteps;
}

void addAttributes(const GraphicsState& state, BlameList& list) {
  for (const VkVertexInputAttributeDescription& each : state.vertexAttributes) {
    const FormatInfo& format = formatInfo(each.format);
    const Component& first = format.components[0];
    const bool isInOrder = first.shift == 0 && first.bits % 8 == 0;
    list.add(isInOrder && format.isNormalized() ? blames::attributeConversion : blames::vertexInput,
             first.bits != 32);
  }
}

void addInputs(const Primitive& primitive, BlameList& list) {
  const Draw& draw = *primitive.draw;
  const std::vector<ir::Slot>& inputs = draw.linkage->fragmentProgram->inputs;
  bool user = false, smooth = false, linear = false, offCenter = false, builtIn = false;
  for (size_t i = 0; i < inputs.size(); ++i) {
    (inputs[i].builtIn == noBuiltIn ? user : builtIn) = true;
    if (inputs[i].builtIn != noBuiltIn || inputs[i].interpolation == Interpolation::flat) continue;
    smooth = true;
    linear |= inputs[i].interpolation == Interpolation::noPerspective;
    // Where it is taken matters only if the vertices differ.
    std::optional<double> seen;
    offCenter |=
        inputs[i].at != InterpolationLocation::center && anyVertex(primitive, [&](auto value) {
          const double own = value(draw.linkage->inputSources[i]);
          return std::exchange(seen, own).value_or(own) != own;
        });
  }
  if (user) addAttributes(*draw.state, list);
  list.add(blames::clippedInputs, linear && (isCut(primitive) || leavesView(primitive)));
  list.add(blames::inputPosition, offCenter && draw.samples() > 1);
  list.add(primitive.kind == Primitive::Kind::line ? blames::lineInputs : blames::polygonInputs,
           smooth && primitive.kind != Primitive::Kind::point);
  list.add(blames::builtInInputs, builtIn);
}

void addColorStages(const Primitive& primitive, const ColorOutput& output, uint32_t wrongComponents,
                    BlameList& list) {
  const Draw& draw = *primitive.draw;
  list.add(blames::alphaToOne, draw.state->alphaToOneEnable && wrongComponents == 8);
  list.add(blames::blending, output.mode == ColorOutput::Mode::blend);
  list.add(blames::logicOp, output.mode == ColorOutput::Mode::logicOp);
  addImageReads(draw, list);
  list.add(blames::shading, computesMuch(*draw.linkage->fragmentProgram));
  addInputs(primitive, list);
  list.add(blames::shading);
}

void addDepthStages(const Primitive& primitive, BlameList& list) {
  const Draw& draw = *primitive.draw;
  const GraphicsState& state = *draw.state;
  const bool leavesRange = anyVertex(primitive, [&](auto value) {
    const double z = value(draw.linkage->position[2]);
    return z < 0 || z > value(draw.linkage->position[3]);
  });
  list.add(blames::depthClamp, state.depthClampEnable && leavesRange);
  list.add(primitive.kind < Primitive::Kind::triangle ? blames::foreignBias : blames::depthBias,
           state.depthBiasEnable);
  list.add(blames::depthValue, list.list[0] == nullptr);
}

const Blame& blameDispatch(const Scene& scene, Id pipeline) {
  const auto shader = reflect(scene, scene.pipelines[pipeline].state->stages[0]);
  const auto isOfSubgroups = [](SpvCapability each) {
    return each >= SpvCapabilityGroupNonUniform && each <= SpvCapabilityGroupNonUniformQuad;
  };
  const auto isTexture = [](const DescriptorInfo& each) {
    return each.used && (each.type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER ||
                         each.type == VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE);
  };
  if (std::ranges::any_of(shader->capabilities, isOfSubgroups)) return blames::computeSubgroups;
  return std::ranges::any_of(shader->descriptors, isTexture) ? blames::computeSampling
                                                             : blames::computeShader;
}

}  // namespace

Blames blameWriter(const Snapshot& snapshot, uint32_t writer, uint32_t wrongComponents) {
  if (writer == noId) return {&blames::untouched};
  const Primitive& primitive = snapshot.framebuffer->primitive(writer);
  if (!primitive.draw) return {primitive.fill->seen ? &blames::untouched : &blames::cleared};
  if (snapshot.slot == stencilSlot) return {&blames::stencilOp};
  BlameList list;
  if (snapshot.slot == depthSlot) {
    addDepthStages(primitive, list);
  } else {
    addColorStages(primitive, *primitive.draw->color(snapshot.slot), wrongComponents, list);
  }
  return list.list;
}

const Blame& blameOutsidePass(const Scene& scene, const CommandPlace& writer) {
  if (writer.pass == noId) return blames::untouched;
  const CommandType type = scene.passes[writer.pass].commands[writer.command].type();
  if (isDispatch(type)) return blameDispatch(scene, writer.pipeline);
  if (isDraw(type)) return blames::graphicsStore;
  switch (type) {
    case CommandType::blitImage: return blames::blit;
    case CommandType::copyImage: return blames::imageCopy;
    case CommandType::copyBuffer: return blames::bufferCopy;
    case CommandType::copyBufferToImage:
    case CommandType::copyImageToBuffer: return blames::mixedCopy;
    case CommandType::resolveImage: return blames::resolveCommand;
    case CommandType::copyQueryPoolResults: return blames::query;
    case CommandType::omitted: return blames::untouched;
    default: return blames::clearCommand;
  }
}

const Blame& blameFor(Rule rule, const Primitive* primitive) {
  switch (rule) {
    case Rule::sharedEdge: return blames::sharedEdge;
    case Rule::nextProvokes:
    case Rule::previousProvokes: return blames::flatShading;
    case Rule::perspective: return blames::perspective;
    case Rule::sampleMask: return blames::sampleMask;
    case Rule::writeMask: return blames::writeMask;
    case Rule::scissor: return blames::scissor;
    case Rule::stipple: return blames::stipple;
    case Rule::clipping: return blames::clipping;
    case Rule::facing: return blames::culling;
    case Rule::alphaToCoverage: return blames::alphaToCoverage;
    case Rule::depthBounds: return blames::depthBounds;
    case Rule::depthClamp: return blames::unclamped;
    case Rule::depthTest: return blames::depthTest;
    case Rule::stencilTest: return blames::stencilTest;
    case Rule::stencilOp: return blames::stencilOp;
    case Rule::presence: return primitive ? blameAbsence(*primitive) : blames::missingLine;
    case Rule::nearEdge: return primitive ? blameEdge(*primitive) : blames::lineEdge;
    case Rule::farEdge: break;
  }
  return blames::misplaced;
}

}  // namespace refrast::oracle
