#include <algorithm>
#include <set>
#include <utility>

#include "compare/reduce/edits.h"

namespace refrast::reduce {
namespace {

// Calls one of its functions with every Id in a scene's passes, which that function may change.
struct IdVisitor {
  using Visit = std::function<void(Id&)>;
  Visit image, buffer, sampler, queryPool, pipeline;

  template <class T>
  void members(T& command) const {
    if constexpr (requires { command.pipeline; }) pipeline(command.pipeline);
    if constexpr (requires { command.queryPool; }) queryPool(command.queryPool);
    if constexpr (requires { command.sampler; }) sampler(command.sampler);
    if constexpr (requires { command.view; }) image(command.view.image);
    if constexpr (requires { command.image; }) image(command.image);
    if constexpr (requires { command.srcImage; }) image(command.srcImage);
    if constexpr (requires { command.dstImage; }) image(command.dstImage);
    if constexpr (requires { command.buffer; }) buffer(command.buffer);
    if constexpr (requires { command.countBuffer; }) buffer(command.countBuffer);
    if constexpr (requires { command.srcBuffer; }) buffer(command.srcBuffer);
    if constexpr (requires { command.dstBuffer; }) buffer(command.dstBuffer);
    if constexpr (requires { command.buffers; })
      std::for_each(command.buffers.begin(), command.buffers.end(), buffer);
  }

  template <class... Types>
  void anyOf(Command& command) const {
    const auto visit = [&](const auto* typed) {
      if (!typed) return;
      auto copy = *typed;
      members(copy);
      command = Command(std::move(copy), command.line());
    };
    (visit(command.as<Types>()), ...);
  }

  void passes(Scene& scene) const {
    using namespace cmd;
    const auto attachment = [this](Attachment& each) {
      image(each.view.image);
      image(each.resolveView.image);
    };
    for (Pass& pass : scene.passes) {
      std::for_each(pass.colorAttachments.begin(), pass.colorAttachments.end(), attachment);
      std::for_each(pass.inputAttachments.begin(), pass.inputAttachments.end(), attachment);
      attachment(pass.depthAttachment);
      attachment(pass.stencilAttachment);
      for (Command& command : pass.commands) {
        anyOf<BindPipeline, BindVertexBuffers, BindIndexBuffer, BindDescriptor, DrawIndirect,
              BeginQuery, EndQuery, DispatchIndirect, ClearImage, CopyBuffer, CopyImage,
              CopyBufferToImage, CopyImageToBuffer, BlitImage, ResolveImage, FillBuffer,
              UpdateBuffer, CopyQueryPoolResults>(command);
      }
    }
  }
};

// Moves objects to a new list as they are first referred to.
template <class T>
class Keeper {
 public:
  explicit Keeper(std::vector<T>& objects)
      : kept_(objects), old_(std::exchange(objects, {})), newIds_(old_.size(), noId) {}

  void operator()(Id& id) {
    if (id == noId) return;
    if (newIds_[id] == noId) {
      newIds_[id] = static_cast<Id>(kept_.size());
      kept_.push_back(std::move(old_[id]));
    }
    id = newIds_[id];
  }

 private:
  std::vector<T>& kept_;
  std::vector<T> old_;
  std::vector<Id> newIds_;
};

void keepUsedObjects(Scene& scene) {
  IdVisitor{Keeper(scene.images), Keeper(scene.buffers), Keeper(scene.samplers),
            Keeper(scene.queryPools), Keeper(scene.pipelines)}
      .passes(scene);
  Keeper shaders(scene.shaders);
  for (Id id = 0; id < scene.pipelines.size(); ++id) {
    for (ShaderStage& stage : changePipeline(scene, id).stages) shaders(stage.shader);
  }
}

size_t objectCount(const Scene& scene) {
  return scene.images.size() + scene.buffers.size() + scene.samplers.size() +
         scene.queryPools.size() + scene.pipelines.size() + scene.shaders.size();
}

Edits dropCommands(const Scene& scene, bool settings) {
  Edits edits;
  forEachCommand(scene, [&](CommandPosition position, const Command& command, CommandState&) {
    if ((command.type() < CommandType::draw) == settings)
      edits.push_back(replaceCommand(position, {}));
  });
  return edits;
}

}  // namespace

Id addUniqueBuffer(Scene& scene, Buffer buffer) {
  const auto taken = [&](const Buffer& each) { return each.name == buffer.name; };
  while (std::any_of(scene.buffers.begin(), scene.buffers.end(), taken)) buffer.name += "b";
  scene.buffers.push_back(std::move(buffer));
  return static_cast<Id>(scene.buffers.size() - 1);
}

bool isDraw(const Command& command) {
  return command.type() >= CommandType::draw && command.type() <= CommandType::drawIndirect;
}

void forEachCommand(
    const Scene& scene,
    const std::function<void(CommandPosition, const Command&, CommandState&)>& visit) {
  CommandState state(scene);
  for (size_t pass = 0; pass < scene.passes.size(); ++pass) {
    state.beginPass(scene.passes[pass]);
    const std::vector<Command>& commands = scene.passes[pass].commands;
    for (size_t i = 0; i < commands.size(); ++i) {
      state.apply(commands[i]);
      visit({pass, i}, commands[i], state);
    }
  }
}

Edit replaceCommand(CommandPosition position, std::vector<Command> commands) {
  return [position, commands = std::move(commands)](Scene& scene) {
    std::vector<Command>& list = scene.passes[position.pass].commands;
    list.insert(list.erase(list.begin() + static_cast<ptrdiff_t>(position.command)),
                commands.begin(), commands.end());
  };
}

void applyAll(const Edits& edits, Scene& scene) {
  std::for_each(edits.rbegin(), edits.rend(), [&](const Edit& edit) { edit(scene); });
}

PipelineState& changePipeline(Scene& scene, Id pipeline) {
  const auto state = std::make_shared<PipelineState>(*scene.pipelines[pipeline].state);
  scene.pipelines[pipeline].state = state;
  return *state;
}

// Later passes may rely on what a dropped one has bound, so its settings move on to the next.
Edits dropPasses(const Scene& scene) {
  Edits edits;
  for (size_t i = 0; i < scene.passes.size(); ++i) {
    edits.emplace_back([i](Scene& changed) {
      Pass dropped = std::move(changed.passes[i]);
      const auto next = changed.passes.erase(changed.passes.begin() + static_cast<ptrdiff_t>(i));
      if (next == changed.passes.end()) return;
      if (dropped.kind == PassKind::firstSubpass && next->kind == PassKind::nextSubpass)
        next->kind = dropped.kind;
      std::erase_if(dropped.commands,
                    [](const Command& each) { return each.type() >= CommandType::draw; });
      next->commands.insert(next->commands.begin(), dropped.commands.begin(),
                            dropped.commands.end());
    });
  }
  return edits;
}

Edits dropActions(const Scene& scene) { return dropCommands(scene, false); }

Edits dropSettings(const Scene& scene) { return dropCommands(scene, true); }

Edits dropIdleSettings(const Scene& scene) {
  std::set<Id> used;
  forEachCommand(scene, [&](CommandPosition, const Command& command, CommandState& state) {
    if (isDraw(command)) used.insert(state.graphicsPipeline());
    if (command.as<cmd::Dispatch>() || command.as<cmd::DispatchIndirect>())
      used.insert(state.computePipeline());
  });
  Edits removals;
  forEachCommand(scene, [&](CommandPosition position, const Command& command, CommandState& state) {
    const auto* bind = command.as<cmd::BindPipeline>();
    const bool sets = command.as<cmd::SetState>() || command.as<cmd::SetVertexInput>();
    if (bind ? !used.contains(bind->pipeline) : sets && !used.contains(state.graphicsPipeline())) {
      removals.push_back(replaceCommand(position, {}));
    }
  });
  if (removals.empty()) return {};
  return {[removals](Scene& changed) { applyAll(removals, changed); }};
}

Edits dropUnusedObjects(const Scene& scene) {
  Scene smaller = scene;
  keepUsedObjects(smaller);
  return objectCount(smaller) < objectCount(scene) ? Edits{keepUsedObjects} : Edits();
}

}  // namespace refrast::reduce
