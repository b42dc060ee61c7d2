#include "refrast/renderer/renderer.h"

#include <omp.h>

#include "refrast/base/fail.h"
#include "refrast/base/float_mode.h"
#include "refrast/compute/dispatch.h"
#include "refrast/renderer/render_pass.h"
#include "refrast/transfer/transfer.h"

namespace refrast {
namespace {

int threadCount(const RenderOptions& options) {
  constexpr int most = 1024;
  if (options.threads < 0 || options.threads > most) {
    failInvalid("threads is {}, but must be from 0 to {}", options.threads, most);
  }
  return options.threads == 0 ? omp_get_max_threads() : options.threads;
}

void dispatch(FrameContext& context, const Command& command) {
  const Id pipeline = context.state.computePipeline();
  if (pipeline == noId) failInvalid("no compute pipeline is bound (VUID-vkCmdDispatch-None-02700)");
  const Bindings bindings(context.linked(pipeline).compute, context.shaderResources(nullptr));
  runDispatch(command, bindings, context.state.pushConstants(), context.memory);
}

void runOutsidePass(FrameContext& context, const Pass& pass, StageClock& clock) {
  context.state.beginPass(pass);
  for (const Command& command : pass.commands) {
    try {
      if (context.state.apply(command) || command.as<cmd::Omitted>()) continue;
      clock.lap(StageClock::commands);
      if (const auto* copy = command.as<cmd::CopyQueryPoolResults>()) {
        context.queries.copyResults(*copy, context.memory);
      } else if (!runTransfer(command, context.memory)) {
        dispatch(context, command);
        clock.lap(StageClock::compute);
      }
      clock.lap(StageClock::transfer);
    } catch (const Error& error) {
      throw error.at(context.scene.path, command.line());
    }
  }
}

}  // namespace

struct Renderer::State {
  explicit State(const RenderOptions& options)
      : stepBudget(options.stepBudget), queue(threadCount(options), statistics, clock) {}

  uint64_t stepBudget;
  FrameStatistics statistics;
  StageClock clock;
  DrawQueue queue;
};

Renderer::Renderer(const RenderOptions& options) : state_(std::make_unique<State>(options)) {}

Renderer::~Renderer() = default;

FrameStatistics Renderer::run(const Scene& scene, const LinkedPipelines& pipelines,
                              const MemoryTable& memory) {
  const DefaultFloatMode floats;
  State& state = *state_;
  state.statistics = {};
  state.clock = {};
  const auto sizeOf = [&](Id buffer) { return memory.bufferRange(buffer).size(); };
  FrameContext context{scene,
                       pipelines,
                       memory,
                       state.stepBudget,
                       state.queue,
                       CommandState(scene, sizeOf),
                       OcclusionQueries(scene)};
  for (const Pass& pass : scene.passes) {
    try {
      if (pass.kind == PassKind::outside) {
        runOutsidePass(context, pass, state.clock);
      } else {
        runRenderPass(context, pass);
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
