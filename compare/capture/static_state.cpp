#include "compare/capture/static_state.h"

#include <map>
#include <utility>

#include "refrast/base/fail.h"
#include "refrast/command/command_state.h"
#include "refrast/state/scene_queries.h"
#include "vk/common/wire.h"

namespace refrast::capture {

Scene withStaticState(const Scene& scene) {
  Scene result = scene;
  result.pipelines.clear();
  // Few such devices have these, and they only fix values that the oracle leaves undefined.
  std::erase(result.requirements, "robustBufferAccess2");
  std::erase(result.requirements, "robustImageAccess2");
  std::map<Bytes, Id> made;
  Id bound = noId;
  const auto bind = [&](Id original, const GraphicsState& values, Pass& pass) {
    const auto [entry, added] = made.try_emplace(Wire().put(original, values).bytes(), made.size());
    if (added) {
      PipelineState pipeline = *scene.pipelines[original].state;
      pipeline.graphics = values;
      pipeline.dynamicStates.clear();
      addPipeline(result, fmt::format("pipeline_{}", made.size()), std::move(pipeline));
    }
    if (std::exchange(bound, entry->second) != entry->second)
      pass.commands.emplace_back(cmd::BindPipeline{bound});
  };

  CommandState state(scene);
  for (Pass& pass : result.passes) {
    state.beginPass(pass);
    for (const Command& command : std::exchange(pass.commands, {})) {
      const CommandType type = command.type();
      state.apply(command);
      if (isDraw(type)) bind(state.graphicsPipeline(), *state.graphics(), pass);
      if (isDispatch(type)) bind(state.computePipeline(), {}, pass);
      if (const auto* vertices = command.as<cmd::BindVertexBuffers>()) {
        pass.commands.emplace_back(cmd::BindVertexBuffers{vertices->firstBinding, vertices->buffers,
                                                          vertices->offsets, vertices->sizes});
      } else if (type != CommandType::bindPipeline && type != CommandType::setState &&
                 type != CommandType::setVertexInput) {
        pass.commands.push_back(command);
      }
    }
  }
  return result;
}

}  // namespace refrast::capture
