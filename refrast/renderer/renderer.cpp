#include "refrast/renderer/renderer.h"

#include <omp.h>

#include "refrast/base/fail.h"
#include "refrast/base/float_mode.h"
#include "refrast/compute/dispatch.h"
#include "refrast/renderer/reference_hardware.h"
#include "refrast/renderer/render_pass.h"

namespace refrast {
namespace {

void dispatch(FrameContext& context, const Command& command) {
  const Id pipeline = context.state.computePipeline();
  if (pipeline == noId) failInvalid("no compute pipeline is bound (VUID-vkCmdDispatch-None-02700)");
  const Bindings bindings(context.linked(pipeline).compute, context.shaderResources(nullptr));
  runDispatch(command, bindings, context.state.pushConstants(), context.memory);
}

void runOutside(FrameContext& context, const Command& command, StageClock& clock) {
  clock.lap(StageClock::commands);
  if (const auto* copy = command.as<cmd::CopyQueryPoolResults>()) {
    context.queries.copyResults(*copy, context.memory);
  } else if (!context.hardware.transfer(command, context.memory)) {
    dispatch(context, command);
    clock.lap(StageClock::compute);
  }
  clock.lap(StageClock::transfer);
}

void runOutsidePass(FrameContext& context, Id id, const StepHooks& hooks, StageClock& clock) {
  const Pass& pass = context.scene.passes[id];
  context.state.beginPass(pass);
  for (Id i = 0; i < pass.commands.size(); ++i) {
    const Command& command = pass.commands[i];
    try {
      if (context.state.apply(command) || command.as<cmd::Omitted>()) continue;
      if (!hooks.runs || hooks.runs({id, i})) runOutside(context, command, clock);
    } catch (const Error& error) {
      throw error.at(context.scene.path, command.line());
    }
    if (hooks.after) hooks.after({id, i});
  }
}

void runSubpass(FrameContext& context, Id id, const StepHooks& hooks) {
  const std::vector<Pass>& passes = context.scene.passes;
  Id last = id;
  while (last + 1 < passes.size() && passes[last + 1].kind == PassKind::nextSubpass) ++last;
  if (!hooks.runs || hooks.runs({last})) {
    runRenderPass(context, passes[id]);
  } else {
    context.state.beginPass(passes[id]);
    for (const Command& command : passes[id].commands) context.state.apply(command);
  }
  if (hooks.after && id == last) hooks.after({last});
}

}  // namespace

int threadCount(const RenderOptions& options) {
  constexpr int most = 1024;
  if (options.threads < 0 || options.threads > most) {
    failInvalid("threads is {}, but must be from 0 to {}", options.threads, most);
  }
  return options.threads == 0 ? omp_get_max_threads() : options.threads;
}

struct Renderer::State {
  uint64_t stepBudget = 0;
  FrameStatistics statistics;
  StageClock clock;
  std::unique_ptr<Hardware> hardware;
};

Renderer::Renderer(const RenderOptions& options, std::unique_ptr<Hardware> model)
    : state_(std::make_unique<State>()) {
  State& state = *state_;
  state.stepBudget = options.stepBudget;
  state.hardware = model ? std::move(model)
                         : std::make_unique<ReferenceHardware>(threadCount(options),
                                                               state.statistics, state.clock);
}

Renderer::~Renderer() = default;

LinkedPipelines Renderer::link(const Scene& scene, const std::vector<bool>& skipped) const {
  return linkPipelines(
      scene,
      [this](const Scene& owner, const ShaderStage& stage) {
        return state_->hardware->compile(owner, stage);
      },
      skipped);
}

FrameStatistics Renderer::run(const Scene& scene, const LinkedPipelines& pipelines,
                              const MemoryTable& memory, const StepHooks& hooks) {
  const DefaultFloatMode floats;
  State& state = *state_;
  state.statistics = {};
  state.clock = {};
  const auto sizeOf = [&](Id buffer) { return memory.bufferRange(buffer).size(); };
  FrameContext context{scene,
                       pipelines,
                       memory,
                       state.stepBudget,
                       *state.hardware,
                       CommandState(scene, sizeOf),
                       OcclusionQueries(scene)};
  for (Id id = 0; id < scene.passes.size(); ++id) {
    const Pass& pass = scene.passes[id];
    try {
      if (pass.kind == PassKind::outside) {
        runOutsidePass(context, id, hooks, state.clock);
      } else {
        runSubpass(context, id, hooks);
      }
    } catch (const Error& error) {
      throw error.at(scene.path, pass.line);
    }
  }
  state.clock.lap(StageClock::commands);
  for (int i = 0; i < StageClock::stageCount; ++i) {
    state.statistics.stages.push_back(
        {StageClock::names[i], state.clock.milliseconds(static_cast<StageClock::Stage>(i))});
  }
  return state.statistics;
}

}  // namespace refrast
