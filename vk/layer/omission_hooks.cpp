// Names every other command that draws, computes or writes among the frame's omissions.
#include <algorithm>

#include "vk/layer/layer.h"

namespace refrast::capture {
namespace {

// These leave every image and buffer as it is.
bool isHarmless(std::string_view name) {
  constexpr std::string_view parts[] = {"Debug", "Timestamp", "ResetQueryPool", "Checkpoint",
                                        "Performance"};
  return std::any_of(std::begin(parts), std::end(parts), [&](std::string_view part) {
    return name.find(part) != std::string_view::npos;
  });
}

// The number keeps commands of one type apart.
template <int number, class Function>
void addOmission(LayerHooks& hooks, Call<Function> call) {
  if (hooks.table().find(call.name) || isHarmless(call.name)) return;
  hooks.record(call,
               [](const CommandRecorder& recorder, auto...) { recorder.add(op::Unhandled{}); });
}

}  // namespace

void addOmissionHooks(LayerHooks& hooks) {
#include "vk/layer/action_commands.inc"
}

}  // namespace refrast::capture
