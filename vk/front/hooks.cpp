#include "vk/front/hooks.h"

#include <utility>

#include "vk/front/command_table.h"
#include "vk/front/other_commands.h"

namespace refrast::front {

void CommandRecorder::add(Operation operation) const {
  recording.steps.push_back({command, std::move(operation)});
}

void CommandRecorder::changeLayout(const LayoutChange& change) const {
  if (!change.image) return;  // An image that is not tracked is never copied.
  recording.layoutChanges.push_back(change);
  add(change);
}

void recordInto(TrackedDevice& device, VkCommandBuffer handle, const char* command,
                const std::function<void(const CommandRecorder&)>& work) {
  track(device, [&] {
    const std::shared_ptr<Recording> recording = device.recordings[handle];
    if (!recording) return;
    const CommandRecorder recorder = {device, *recording, command};
    try {
      work(recorder);
    } catch (const std::exception& error) {
      recordUnhandled(recorder, error.what());
    }
  });
}

HookTable::HookTable() {
  Hooks hooks(*this);
  for (auto addHooks :
       {addResourceHooks, addDescriptorHooks, addDescriptorBufferHooks, addPipelineHooks,
        addRenderPassHooks, addStateHooks, addDrawHooks, addTransferHooks, addPlainObjectHooks}) {
    addHooks(hooks);
  }
}

void HookTable::add(const char* name, PFN_vkVoidFunction function) {
  entries_.push_back({name, std::exchange(latest_[originalName(name)], function)});
}

PFN_vkVoidFunction HookTable::find(std::string_view name) const {
  const auto found = latest_.find(originalName(name));
  return found == latest_.end() ? nullptr : found->second;
}

void HookTable::connect(TrackedDevice& device) const {
  for (const Entry& entry : entries_) {
    device.hooked.push_back(entry.earlier ? entry.earlier : device.findNext(entry.name));
  }
}

}  // namespace refrast::front
