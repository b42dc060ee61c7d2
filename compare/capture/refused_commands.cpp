#include "compare/capture/refused_commands.h"

#include <optional>

#include "refrast/command/command_state.h"
#include "refrast/command/written_objects.h"
#include "refrast/error.h"
#include "refrast/render.h"
#include "refrast/state/scene_queries.h"
#include "vk/common/command_types.h"

namespace refrast::capture {
namespace {

// Numbers the commands that act from 1 on, as if those were their lines.
void numberActions(Scene& scene) {
  int next = 1;
  for (Pass& pass : scene.passes) {
    for (Command& command : pass.commands) {
      ActionCommands::visit(Command(command),
                            [&](const auto& action) { command = Command(action, next++); });
    }
  }
}

std::optional<Error> refusalOf(const Scene& scene) {
  try {
    validate(scene);
  } catch (const Error& error) {
    return error;
  }
  return std::nullopt;
}

// Finds what single commands write, in a scene that holds little else.
class WriteFinder {
 public:
  explicit WriteFinder(const Scene& scene)
      : bare_{.images = std::vector<Image>(scene.images.size()),
              .buffers = std::vector<Buffer>(scene.buffers.size()),
              .shaders = scene.shaders,
              .pipelines = scene.pipelines} {}

  Id pipelineOf(const Command& command) const {
    return isDraw(command.type()) ? graphics_ : isDispatch(command.type()) ? compute_ : noId;
  }

  void follow(const Command& command) {
    if (const auto* c = command.as<cmd::BindDescriptor>())
      descriptors_[{c->set, c->binding, c->arrayElement}] = *c;
    if (const auto* c = command.as<cmd::BindPipeline>()) {
      const bool computes =
          bare_.pipelines[c->pipeline].state->bindPoint == VK_PIPELINE_BIND_POINT_COMPUTE;
      (computes ? compute_ : graphics_) = c->pipeline;
    }
  }

  cmd::Omitted standIn(const Command& command, const std::string& what) {
    bare_.passes = {{.kind = PassKind::outside}};
    std::vector<Command>& commands = bare_.passes[0].commands;
    if (const Id pipeline = pipelineOf(command); pipeline != noId) {
      commands.emplace_back(cmd::BindPipeline{pipeline});
      for (const auto& entry : descriptors_) commands.emplace_back(entry.second);
    }
    commands.push_back(command);
    const WrittenObjects written = writtenObjects(bare_);
    cmd::Omitted omitted = {what, isDraw(command.type()) || command.as<cmd::ClearAttachments>()};
    for (Id id = 0; id < written.images.size(); ++id) {
      if (written.images[id]) omitted.images.push_back({id});
    }
    for (Id id = 0; id < written.buffers.size(); ++id) {
      if (written.buffers[id]) omitted.buffers.push_back({id});
    }
    return omitted;
  }

 private:
  Scene bare_;
  std::map<DescriptorSlot, cmd::BindDescriptor> descriptors_;
  Id graphics_ = noId, compute_ = noId;
};

// Replaces the command on this line, or those that use this pipeline. False when there is none.
bool replaceCommands(CapturedFrame& frame, int line, Id pipeline, const std::string& what) {
  WriteFinder finder(frame.scene);
  bool found = false;
  for (Pass& pass : frame.scene.passes) {
    for (Command& command : pass.commands) {
      finder.follow(command);
      if (pipeline != noId ? finder.pipelineOf(command) != pipeline : command.line() != line)
        continue;
      command = finder.standIn(command, what);
      frame.omissions.add(what);
      found = true;
    }
  }
  return found;
}

void removePipeline(Scene& scene, Id pipeline) {
  scene.pipelines.erase(scene.pipelines.begin() + pipeline);
  for (Pass& pass : scene.passes) {
    std::erase_if(pass.commands, [&](const Command& command) {
      return command.as<cmd::BindPipeline>() &&
             command.as<cmd::BindPipeline>()->pipeline == pipeline;
    });
    for (Command& command : pass.commands) {
      const auto* bind = command.as<cmd::BindPipeline>();
      if (bind && bind->pipeline > pipeline) command = cmd::BindPipeline{bind->pipeline - 1};
    }
  }
}

// A pipeline that is refused whatever it is used for; noId when there is none.
Id refusedPipeline(const Scene& scene) {
  Scene bare = {.shaders = scene.shaders, .pipelines = scene.pipelines};
  int line = 0;
  for (Pipeline& pipeline : bare.pipelines) pipeline.line = ++line;
  const std::optional<Error> error = refusalOf(bare);
  return error && error->line() > 0 ? static_cast<Id>(error->line() - 1) : noId;
}

}  // namespace

void dropRefusedCommands(CapturedFrame& frame) {
  constexpr size_t mostDropped = 200;  // Each costs a validation of the whole scene.
  numberActions(frame.scene);
  for (size_t dropped = 0; const std::optional<Error> error = refusalOf(frame.scene); ++dropped) {
    const std::string what = "a command that refrast refuses: " + error->cause();
    if (dropped < mostDropped) {
      if (error->line() != 0 && replaceCommands(frame, error->line(), noId, what)) continue;
      if (const Id pipeline = refusedPipeline(frame.scene); pipeline != noId) {
        replaceCommands(frame, 0, pipeline, what);
        removePipeline(frame.scene, pipeline);
        continue;
      }
    }
    const cmd::Omitted all = {
        .what = "all of it, until this is mended in the scene: " + error->cause(),
        .everything = true};
    frame.omissions.add(all.what);
    frame.scene.passes.push_back({.kind = PassKind::outside, .commands = {all}});
    return;
  }
}

}  // namespace refrast::capture
