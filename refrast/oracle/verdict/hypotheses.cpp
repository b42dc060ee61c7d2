#include "refrast/oracle/verdict/hypotheses.h"

#include <map>
#include <utility>

#include "refrast/format/format.h"
#include "refrast/registry/enums.h"
#include "refrast/state/pipeline_state.h"

namespace refrast::oracle {
namespace {

class HypothesisList {
 public:
  HypothesisList(const Scene& scene, const CommandPlace& place) : scene_(scene), place_(place) {}

  // In each of these, `edit` says whether it changed anything.

  template <class Edit>
  void ofPipeline(Hypothesis words, Edit edit) {
    const Id id = place_.pipeline;
    if (id == noId) return;
    PipelineState state = *scene_.pipelines[id].state;
    if (!edit(state)) return;
    words.apply = [id, edited = std::make_shared<const PipelineState>(std::move(state))](
                      Scene& scene) { scene.pipelines[id].state = edited; };
    list.push_back(std::move(words));
  }

  template <class Edit>
  void ofPass(Hypothesis words, Edit edit) {
    Pass pass = scene_.passes[place_.pass];
    if (!edit(pass)) return;
    words.apply = [id = place_.pass, edited = std::move(pass)](Scene& scene) {
      scene.passes[id] = edited;
    };
    list.push_back(std::move(words));
  }

  template <class T, class Edit>
  void ofCommands(Hypothesis words, Edit edit) {
    ofPass(std::move(words), [&](Pass& pass) {
      bool changed = false;
      for (Command& command : pass.commands) {
        if (!command.as<T>()) continue;
        T copy = *command.as<T>();
        changed |= edit(copy);
        command = Command(std::move(copy), command.line());
      }
      return changed;
    });
  }

  template <class Edit>
  void ofSamplers(Hypothesis words, Edit edit) {
    std::vector<Sampler> samplers = scene_.samplers;
    bool changed = false;
    for (Sampler& each : samplers) changed |= edit(each.info);
    if (!changed) return;
    words.apply = [edited = std::move(samplers)](Scene& scene) { scene.samplers = edited; };
    list.push_back(std::move(words));
  }

  std::vector<Hypothesis> list;

 private:
  const Scene& scene_;
  CommandPlace place_;
};

// Says whether that changed it.
template <class T, class Value>
bool setTo(T& member, Value value) {
  return std::exchange(member, static_cast<T>(value)) != static_cast<T>(value);
}

void addDrawing(HypothesisList& list) {
  const auto words = [](const char* asIf) { return Hypothesis{"input assembly", asIf, "drawing"}; };
  list.ofCommands<cmd::BindIndexBuffer>(words("the index buffer were bound at offset 0"),
                                        [](auto& bind) { return setTo(bind.offset, 0); });
  list.ofCommands<cmd::DrawIndexed>(words("firstIndex were 0"),
                                    [](auto& draw) { return setTo(draw.firstIndex, 0); });
  list.ofCommands<cmd::DrawIndexed>(words("vertexOffset were 0"),
                                    [](auto& draw) { return setTo(draw.vertexOffset, 0); });
  list.ofCommands<cmd::Draw>(words("firstVertex were 0"),
                             [](auto& draw) { return setTo(draw.firstVertex, 0); });
  list.ofCommands<cmd::Draw>(words("firstInstance were 0"),
                             [](auto& draw) { return setTo(draw.firstInstance, 0); });
  list.ofCommands<cmd::BindVertexBuffers>(
      {"vertex input", "the vertex buffers were bound at offset 0",
       "fxvertex-input-address-calculation"},
      [](auto& bind) {
        return std::ranges::any_of(std::exchange(bind.offsets, {}), std::identity());
      });
}

void addResources(const Scene& scene, HypothesisList& list) {
  list.ofCommands<cmd::BindDescriptor>(
      {"descriptors", "the dynamic offsets were 0", "descriptors-binding-dynamicoffsets"},
      [](auto& bind) { return setTo(bind.dynamicOffset, 0); });
  list.ofCommands<cmd::BindDescriptor>(
      {"sampling", "the views had no swizzle", "textures-component-swizzle"}, [](auto& bind) {
        const VkComponentMapping old = std::exchange(bind.view.components, {});
        return (old.r | old.g | old.b | old.a) != 0;
      });
  if (std::ranges::any_of(scene.images, [](const Image& each) { return each.mipLevels > 1; })) {
    list.ofSamplers({"sampling", "the first mip level were read", "textures-scale-factor"},
                    [](VkSamplerCreateInfo& info) {
                      info.minLod = 0;
                      info.anisotropyEnable = false;
                      info.magFilter = info.minFilter;
                      return setTo(info.maxLod, 0);
                    });
  }
  for (const VkSamplerAddressMode mode :
       {VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, VK_SAMPLER_ADDRESS_MODE_REPEAT}) {
    list.ofSamplers({"sampling", "the address modes were " + shortEnumName(mode),
                     "textures-wrapping-operation"},
                    [mode](VkSamplerCreateInfo& info) {
                      const bool changed = setTo(info.addressModeU, mode);
                      return setTo(info.addressModeV, mode) || changed;
                    });
  }
  for (const VkFilter filter : {VK_FILTER_NEAREST, VK_FILTER_LINEAR}) {
    list.ofSamplers(
        {"sampling", "the filter were " + shortEnumName(filter), "textures-texel-filtering"},
        [filter](VkSamplerCreateInfo& info) {
          const bool changed = setTo(info.magFilter, filter);
          return setTo(info.minFilter, filter) || changed;
        });
  }
}

void addFixedState(HypothesisList& list) {
  const auto without = [&](Hypothesis words, VkBool32 GraphicsState::*member) {
    list.ofPipeline(std::move(words), [member](PipelineState& state) {
      return setTo(state.graphics.*member, false);
    });
  };
  without({"alpha to one", "alpha to one were off", "fragops-covg"},
          &GraphicsState::alphaToOneEnable);
  without({"logic op", "the logic op were off", "framebuffer-logicop"},
          &GraphicsState::logicOpEnable);
  without({"input assembly", "primitive restart were off", "drawing"},
          &GraphicsState::primitiveRestartEnable);
  list.ofPipeline(
      {"polygon mode", "polygons were filled", "primsrast-polygonmode"},
      [](PipelineState& state) { return setTo(state.graphics.polygonMode, VK_POLYGON_MODE_FILL); });
}

// A test has no effect without its attachment, even if the image has that aspect.
void addAbsentAspect(const Scene& scene, HypothesisList& list) {
  const auto attach = [&](Hypothesis words, Attachment Pass::*absent, Attachment Pass::*present) {
    list.ofPass(std::move(words), [&](Pass& pass) {
      if ((pass.*absent).used() || !(pass.*present).used()) return false;
      const FormatInfo& format = formatInfo(scene.images[(pass.*present).view.image].format);
      (pass.*absent).view = (pass.*present).view;
      return format.hasDepth && format.hasStencil;
    });
  };
  attach({"depth test", "the depth aspect were attached too", "fragops-depth"},
         &Pass::depthAttachment, &Pass::stencilAttachment);
  attach({"stencil test", "the stencil aspect were attached too", "fragops-stencil"},
         &Pass::stencilAttachment, &Pass::depthAttachment);
}

void addDynamicState(const Scene& scene, const CommandPlace& place, HypothesisList& list) {
  if (place.pipeline == noId) return;
  for (const VkDynamicState state : scene.pipelines[place.pipeline].state->dynamicStates) {
    const auto words = [&](const char* what) {
      return Hypothesis{"dynamic state", shortEnumName(state) + what, "pipelines-dynamic-state"};
    };
    std::map<uint32_t, std::vector<uint32_t>> firsts;
    list.ofCommands<cmd::SetState>(words(" kept the first value that the pass sets"),
                                   [&](auto& set) {
                                     if (set.state != state) return false;
                                     const std::vector<uint32_t>& first =
                                         firsts.try_emplace(set.first, set.words).first->second;
                                     return std::exchange(set.words, first) != first;
                                   });
    list.ofPipeline(words(" were not dynamic"), [state](PipelineState& pipeline) {
      return std::erase(pipeline.dynamicStates, state) > 0;
    });
  }
}

}  // namespace

std::vector<Hypothesis> hypothesesFor(const Scene& scene, const CommandPlace& place) {
  HypothesisList list(scene, place);
  addDrawing(list);
  addFixedState(list);
  addAbsentAspect(scene, list);
  addResources(scene, list);
  addDynamicState(scene, place, list);
  // With zeros much is black or not drawn, which other faults give too.
  list.ofCommands<cmd::PushConstants>(
      {"push constants", "the push constants were 0", "descriptors-push-constants"},
      [](auto& push) {
        return std::ranges::any_of(std::exchange(push.values, Bytes(push.values.size())),
                                   std::identity());
      });
  return std::move(list.list);
}

}  // namespace refrast::oracle
