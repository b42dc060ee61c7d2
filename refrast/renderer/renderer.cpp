#include "refrast/renderer/renderer.h"

#include <omp.h>

#include <utility>

#include "refrast/compute/dispatch.h"
#include "refrast/renderer/frame_memory.h"
#include "refrast/renderer/render_pass.h"
#include "refrast/state/fail.h"
#include "refrast/transfer/transfer.h"

namespace refrast {
namespace {

using LinkedPipelines = std::vector<std::unique_ptr<const LinkedPipeline>>;

int threadCount(const RenderOptions& options) {
  constexpr int most = 1024;
  if (options.threads < 0 || options.threads > most) {
    failInvalid("threads is {}, but must be from 0 to {}", options.threads, most);
  }
  return options.threads == 0 ? omp_get_max_threads() : options.threads;
}

// The graphics pipelines that the scene binds, by Id.
LinkedPipelines linkPipelines(const Scene& scene) {
  LinkedPipelines linked(scene.pipelines.size());
  for (const Pass& pass : scene.passes) {
    for (const Command& command : pass.commands) {
      const auto* bind = command.as<cmd::BindPipeline>();
      if (!bind || linked[bind->pipeline]) continue;
      const Pipeline& pipeline = scene.pipelines[bind->pipeline];
      if (pipeline.state->bindPoint != VK_PIPELINE_BIND_POINT_GRAPHICS) continue;
      try {
        linked[bind->pipeline] = std::make_unique<const LinkedPipeline>(scene, *pipeline.state);
      } catch (const Error& error) {
        throw error.at(scene.path, pipeline.line);
      }
    }
  }
  return linked;
}

void runOutsidePass(FrameContext& context, const Pass& pass, StageClock& clock) {
  context.state.beginPass(pass);
  for (const Command& command : pass.commands) {
    try {
      if (context.state.apply(command)) continue;
      clock.lap(StageClock::commands);
      if (const auto* copy = command.as<cmd::CopyQueryPoolResults>()) {
        context.queries.copyResults(*copy, context.frame.buffers[copy->dstBuffer]);
      } else if (!runTransfer(context.scene, command, context.frame)) {
        runDispatch(context.scene, context.state, command, context.frame, context.stepBudget);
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
  State(const Scene& scene, const RenderOptions& options)
      : scene(scene),
        stepBudget(options.stepBudget),
        pipelines(linkPipelines(scene)),
        memory(scene),
        queue(threadCount(options), statistics, clock) {}

  const Scene& scene;
  uint64_t stepBudget;
  LinkedPipelines pipelines;
  FrameMemory memory;
  bool hasRendered = false;
  FrameStatistics statistics;
  StageClock clock;
  DrawQueue queue;
};

Renderer::Renderer(const Scene& scene, const RenderOptions& options) {
  validate(scene);
  state_ = std::make_unique<State>(scene, options);
}

Renderer::~Renderer() = default;

FrameStatistics Renderer::renderFrame() {
  State& state = *state_;
  const Scene& scene = state.scene;
  if (std::exchange(state.hasRendered, true)) state.memory.restore();
  state.statistics = {};
  state.clock = {};
  FrameContext context{scene,       state.memory.frame(), state.pipelines,        state.stepBudget,
                       state.queue, CommandState(scene),  OcclusionQueries(scene)};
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

Frame Renderer::frame() const { return state_->memory.copyWritten(); }

Frame Renderer::takeFrame() { return state_->memory.takeWritten(); }

}  // namespace refrast
