#include "compare/capture/snapshot_steps.h"

#include "vk/common/command_types.h"

namespace refrast::capture {
namespace {

std::vector<Id> actionsOf(const Pass& pass) {
  std::vector<Id> actions;
  for (Id i = 0; i < pass.commands.size(); ++i) {
    if (ActionCommands::visit(pass.commands[i], [](const auto&) {})) actions.push_back(i);
  }
  return actions;
}

}  // namespace

void editKeepingSnapshots(CapturedFrame& frame, const std::function<void()>& edit) {
  for (Frame::Snapshot& each : frame.results.snapshots) {
    if (each.command == noId) continue;
    const std::vector<Id> actions = actionsOf(frame.scene.passes[each.pass]);
    each.command = static_cast<Id>(std::ranges::find(actions, each.command) - actions.begin());
  }
  edit();
  for (Frame::Snapshot& each : frame.results.snapshots) {
    if (each.command != noId)
      each.command = actionsOf(frame.scene.passes[each.pass]).at(each.command);
  }
}

}  // namespace refrast::capture
