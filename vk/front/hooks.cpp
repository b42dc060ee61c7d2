#include "vk/front/hooks.h"

#include <algorithm>
#include <utility>

#include "refrast/registry/structs.h"
#include "vk/front/command_table.h"

namespace refrast::front {

void CommandRecorder::add(Operation operation) const {
  recording.steps.push_back({command, std::move(operation)});
}

void CommandRecorder::changeLayout(const LayoutChange& change) const {
  if (!change.image) return;
  recording.layoutChanges.push_back(change);
  add(change);
}

void recordInto(TrackedDevice& device, VkCommandBuffer handle, const char* command,
                const std::function<void(const CommandRecorder&)>& work) {
  track(device, [&] {
    if (const auto recording = device.recordings[handle]) work({device, *recording, command});
  });
}

HookTable::HookTable() {
  Hooks hooks(*this);
  for (auto addHooks : {addResourceHooks, addDescriptorHooks, addPipelineHooks, addRenderPassHooks,
                        addStateHooks, addDrawHooks, addTransferHooks}) {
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

std::string unknownInChain(const void* next, std::initializer_list<VkStructureType> known) {
  for (auto* each = static_cast<const VkBaseInStructure*>(next); each; each = each->pNext) {
    if (std::count(known.begin(), known.end(), each->sType) != 0) continue;
    const registry::StructInfo* info = registry::findStruct(each->sType);
    return info ? info->name : "a struct of sType " + std::to_string(each->sType);
  }
  return {};
}

}  // namespace refrast::front
