// One table of the state that has a default: how to say its value, and how to reset it.
#include <fmt/core.h>

#include <cmath>

#include "compare/reduce/edits.h"
#include "refrast/registry/enums.h"
#include "refrast/state/dynamic_state.h"
#include "refrast/state/scene_queries.h"

namespace refrast::reduce {
namespace {

using Blend = VkPipelineColorBlendAttachmentState;

template <class T>
std::string textOf(const T& value) {
  if constexpr (std::is_enum_v<T>) {
    return shortEnumName(value);
  } else {
    return fmt::format("{}", value);
  }
}
std::string textOf(const std::optional<VkBool32>& value) {
  return value ? textOf(*value) : "unset";
}
std::string textOf(const std::array<float, 4>& v) {
  return fmt::format("[{}, {}, {}, {}]", v[0], v[1], v[2], v[3]);
}

// A member of an Owner.
template <class Owner>
struct Property {
  const char* name;
  std::function<std::string(const Owner&)> text;
  std::function<void(Owner&, const Owner& defaults)> reset;
  bool valueMatters = false;

  template <class T>
  Property(const char* memberName, T Owner::*member, bool matters = false)
      : name(memberName),
        text([member](const Owner& owner) { return textOf(owner.*member); }),
        reset([member](Owner& owner, const Owner& defaults) { owner.*member = defaults.*member; }),
        valueMatters(matters) {}

  Property(const char* memberName, VkFlags Owner::*member, std::string (*names)(VkFlags))
      : Property(memberName, member) {
    text = [=](const Owner& owner) { return names(owner.*member); };
  }
};

template <class Owner>
using Properties = std::vector<Property<Owner>>;

const Properties<GraphicsState>& graphicsProperties() {
  using S = GraphicsState;
  static const Properties<S> properties = {
      {"topology", &S::topology, true},
      {"primitiveRestartEnable", &S::primitiveRestartEnable},
      {"domainOrigin", &S::domainOrigin},
      {"negativeOneToOne", &S::negativeOneToOne},
      {"depthClampEnable", &S::depthClampEnable},
      {"depthClipEnable", &S::depthClipEnable, true},
      {"rasterizerDiscardEnable", &S::rasterizerDiscardEnable},
      {"polygonMode", &S::polygonMode, true},
      {"cullMode", &S::cullMode, flagNames<VkCullModeFlagBits>},
      {"frontFace", &S::frontFace},
      {"depthBiasEnable", &S::depthBiasEnable},
      {"depthBiasConstantFactor", &S::depthBiasConstantFactor},
      {"depthBiasClamp", &S::depthBiasClamp},
      {"depthBiasSlopeFactor", &S::depthBiasSlopeFactor},
      {"lineWidth", &S::lineWidth},
      {"lineRasterizationMode", &S::lineRasterizationMode, true},
      {"stippledLineEnable", &S::stippledLineEnable},
      {"provokingVertexMode", &S::provokingVertexMode},
      {"sampleShadingEnable", &S::sampleShadingEnable},
      {"minSampleShading", &S::minSampleShading},
      {"sampleMask", &S::sampleMask},
      {"alphaToCoverageEnable", &S::alphaToCoverageEnable},
      {"alphaToOneEnable", &S::alphaToOneEnable},
      {"depthTestEnable", &S::depthTestEnable},
      {"depthWriteEnable", &S::depthWriteEnable},
      {"depthCompareOp", &S::depthCompareOp},
      {"depthBoundsTestEnable", &S::depthBoundsTestEnable},
      {"minDepthBounds", &S::minDepthBounds},
      {"maxDepthBounds", &S::maxDepthBounds},
      {"stencilTestEnable", &S::stencilTestEnable},
      {"logicOpEnable", &S::logicOpEnable},
      {"logicOp", &S::logicOp},
      {"blendConstants", &S::blendConstants},
  };
  return properties;
}

const Properties<VkStencilOpState>& stencilProperties() {
  using S = VkStencilOpState;
  static const Properties<S> properties = {
      {"failOp", &S::failOp},           {"passOp", &S::passOp},
      {"depthFailOp", &S::depthFailOp}, {"compareOp", &S::compareOp},
      {"compareMask", &S::compareMask}, {"writeMask", &S::writeMask},
      {"reference", &S::reference}};
  return properties;
}

const Properties<Blend>& blendProperties() {
  static const Properties<Blend> properties = {
      {"blendEnable", &Blend::blendEnable},
      {"srcColorBlendFactor", &Blend::srcColorBlendFactor},
      {"dstColorBlendFactor", &Blend::dstColorBlendFactor},
      {"colorBlendOp", &Blend::colorBlendOp},
      {"srcAlphaBlendFactor", &Blend::srcAlphaBlendFactor},
      {"dstAlphaBlendFactor", &Blend::dstAlphaBlendFactor},
      {"alphaBlendOp", &Blend::alphaBlendOp},
      {"colorWriteMask", &Blend::colorWriteMask, flagNames<VkColorComponentFlagBits>}};
  return properties;
}

const Properties<VkViewport>& viewportProperties() {
  using S = VkViewport;
  static const Properties<S> properties = {{"x", &S::x},
                                           {"y", &S::y},
                                           {"width", &S::width},
                                           {"height", &S::height},
                                           {"minDepth", &S::minDepth},
                                           {"maxDepth", &S::maxDepth}};
  return properties;
}

const Properties<VkSamplerCreateInfo>& samplerProperties() {
  using S = VkSamplerCreateInfo;
  static const Properties<S> properties = {
      {"magFilter", &S::magFilter},
      {"minFilter", &S::minFilter},
      {"mipmapMode", &S::mipmapMode},
      {"addressModeU", &S::addressModeU},
      {"addressModeV", &S::addressModeV},
      {"addressModeW", &S::addressModeW},
      {"mipLodBias", &S::mipLodBias},
      {"anisotropyEnable", &S::anisotropyEnable},
      {"maxAnisotropy", &S::maxAnisotropy},
      {"compareEnable", &S::compareEnable},
      {"minLod", &S::minLod},
      {"maxLod", &S::maxLod},
      {"borderColor", &S::borderColor},
      {"unnormalizedCoordinates", &S::unnormalizedCoordinates}};
  return properties;
}

// Finds all the state that is not at its default.
class Survey {
 public:
  explicit Survey(const Scene& scene) {
    std::map<Id, const Pass*> passes;
    forEachCommand(scene,
                   [&](CommandPosition position, const Command& command, CommandState& state) {
                     // A driver may crash as it builds a pipeline, with no draw at all.
                     const auto* bind = command.as<cmd::BindPipeline>();
                     if (isDraw(command) || (bind && bind->pipeline == state.graphicsPipeline())) {
                       passes[state.graphicsPipeline()] = &scene.passes[position.pass];
                     }
                   });
    for (const auto& [id, pass] : passes) surveyPipeline(scene, id, *pass);
    for (size_t i = 0; i < scene.samplers.size(); ++i) {
      survey<VkSamplerCreateInfo>("sampler.", samplerProperties(), scene.samplers[i].info,
                                  Sampler().info,
                                  [i](Scene& changed) { return &changed.samplers[i].info; });
      survey<Sampler>("sampler.", {{"reductionMode", &Sampler::reductionMode}}, scene.samplers[i],
                      Sampler(), [i](Scene& changed) { return &changed.samplers[i]; });
    }
  }

  Edits edits;
  std::vector<Need> needs;

 private:
  template <class Owner>
  void survey(const std::string& prefix, const Properties<Owner>& properties, const Owner& owner,
              const Owner& defaults, const std::function<Owner*(Scene&)>& find) {
    for (const Property<Owner>& property : properties) {
      if (property.text(owner) == property.text(defaults)) continue;
      needs.push_back({prefix + property.name, property.text(owner), property.valueMatters});
      edits.emplace_back([reset = property.reset, find, defaults](Scene& changed) {
        reset(*find(changed), defaults);
      });
    }
  }

  void surveyPipeline(const Scene& scene, Id id, const Pass& pass) {
    const GraphicsState& state = scene.pipelines[id].state->graphics;
    const GraphicsState whole = resolveForPass(scene, {}, pass).graphics;
    const auto find = [id](Scene& changed) { return &changePipeline(changed, id).graphics; };
    // A test that always passes is simpler than one that never does.
    GraphicsState defaults;
    if (state.depthTestEnable) defaults.depthCompareOp = VK_COMPARE_OP_ALWAYS;
    if (state.stencilTestEnable) defaults.front.compareOp = VK_COMPARE_OP_ALWAYS;
    survey<GraphicsState>("", graphicsProperties(), state, defaults, find);
    survey<VkStencilOpState>("front.", stencilProperties(), state.front, defaults.front,
                             [find](Scene& s) { return &find(s)->front; });
    survey<VkStencilOpState>("back.", stencilProperties(), state.back, defaults.front,
                             [find](Scene& s) { return &find(s)->back; });
    for (size_t i = 0; i < state.blendAttachments.size(); ++i) {
      survey<Blend>("", blendProperties(), state.blendAttachments[i], defaultBlendAttachment,
                    [find, i](Scene& s) { return &find(s)->blendAttachments[i]; });
    }
    for (size_t i = 0; i < state.viewports.size(); ++i) {
      survey<VkViewport>("viewport.", viewportProperties(), state.viewports[i], whole.viewports[0],
                         [find, i](Scene& s) { return &find(s)->viewports[i]; });
    }
    // Drawing must stay inside the render area, and scissors are what keeps it there.
    const auto area = std::bit_cast<std::array<uint32_t, 4>>(renderArea(scene, pass));
    for (size_t i = 0; i < state.scissors.size(); ++i) {
      if (std::bit_cast<std::array<uint32_t, 4>>(state.scissors[i]) == area) continue;
      needs.push_back({"scissor"});
      edits.emplace_back(
          [find, i, area](Scene& s) { find(s)->scissors[i] = std::bit_cast<VkRect2D>(area); });
    }
    if (std::count(state.colorWriteEnables.begin(), state.colorWriteEnables.end(), VK_FALSE) > 0) {
      needs.push_back({"colorWriteEnables"});
      edits.emplace_back([find](Scene& s) { find(s)->colorWriteEnables.clear(); });
    }
  }
};

void makeStatic(Scene& scene, Id pipeline, VkDynamicState which, const GraphicsState& values) {
  Edits removals;
  forEachCommand(scene, [&](CommandPosition position, const Command& command, CommandState& state) {
    if (state.graphicsPipeline() != pipeline) return;
    const auto* set = command.as<cmd::SetState>();
    const auto* bind = command.as<cmd::BindVertexBuffers>();
    if ((set && set->state == which) ||
        (command.as<cmd::SetVertexInput>() && which == VK_DYNAMIC_STATE_VERTEX_INPUT_EXT)) {
      removals.push_back(replaceCommand(position, {}));
    } else if (bind && which == VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE) {
      removals.push_back(replaceCommand(
          position, {cmd::BindVertexBuffers{bind->firstBinding, bind->buffers, bind->offsets}}));
    }
  });
  applyAll(removals, scene);
  PipelineState& state = changePipeline(scene, pipeline);
  std::erase(state.dynamicStates, which);
  for (const cmd::SetState& command : extractState(which, values))
    applyState(command, state.graphics);
  if (findDynamicState(which)->shape == DynamicStateInfo::Shape::other) {
    state.graphics.vertexBindings = values.vertexBindings;
    state.graphics.vertexAttributes = values.vertexAttributes;
  }
}

std::vector<float*> numbersOf(GraphicsState& state) {
  std::vector<float*> numbers = {&state.lineWidth, &state.depthBiasConstantFactor,
                                 &state.depthBiasSlopeFactor};
  for (float& each : state.blendConstants) numbers.push_back(&each);
  for (VkViewport& v : state.viewports)
    numbers.insert(numbers.end(), {&v.x, &v.y, &v.width, &v.height, &v.minDepth, &v.maxDepth});
  return numbers;
}

}  // namespace

Edits makeStatesStatic(const Scene& scene) {
  std::map<Id, std::shared_ptr<const GraphicsState>> lastValues;
  forEachCommand(scene, [&](CommandPosition, const Command& command, CommandState& state) {
    if (isDraw(command)) lastValues[state.graphicsPipeline()] = state.graphics();
  });
  Edits edits;
  for (const auto& last : lastValues) {
    for (VkDynamicState which : scene.pipelines[last.first].state->dynamicStates) {
      edits.emplace_back(
          [last, which](Scene& changed) { makeStatic(changed, last.first, which, *last.second); });
    }
  }
  return edits;
}

Edits resetStates(const Scene& scene) { return Survey(scene).edits; }

void addStateNeeds(const Scene& scene, std::vector<Need>& needs) {
  for (const Need& need : Survey(scene).needs) needs.push_back(need);
}

Edits omitDefaults(const Scene& scene) {
  Edits edits;
  for (Id id = 0; id < scene.pipelines.size(); ++id) {
    const auto omit = [&](auto member) {
      if ((scene.pipelines[id].state->graphics.*member).empty()) return;
      edits.emplace_back(
          [=](Scene& changed) { (changePipeline(changed, id).graphics.*member).clear(); });
    };
    const auto partial = [](const Pass& pass) { return pass.renderArea.extent.width > 0; };
    if (std::none_of(scene.passes.begin(), scene.passes.end(), partial))
      omit(&GraphicsState::scissors);
    omit(&GraphicsState::viewports);
    omit(&GraphicsState::blendAttachments);
    omit(&GraphicsState::colorWriteEnables);
  }
  return edits;
}

Edits roundStates(const Scene& scene) {
  Edits edits;
  for (Id id = 0; id < scene.pipelines.size(); ++id) {
    GraphicsState state = scene.pipelines[id].state->graphics;
    const std::vector<float*> numbers = numbersOf(state);
    for (size_t i = 0; i < numbers.size(); ++i) {
      const float steps = std::abs(*numbers[i]) < 1 ? 4 : 1,
                  simpler = std::round(*numbers[i] * steps) / steps;
      if (simpler == *numbers[i] || std::isnan(simpler)) continue;
      edits.emplace_back(
          [=](Scene& changed) { *numbersOf(changePipeline(changed, id).graphics)[i] = simpler; });
    }
  }
  return edits;
}

}  // namespace refrast::reduce
