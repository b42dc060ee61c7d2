#include "vk/front/other_commands.h"

#include <utility>

#include "vk/front/command_table.h"

namespace refrast::front {
namespace {

// In these lists, a final * stands for any ending.

constexpr std::string_view harmlessCommands[] = {
    // They ask, wait, or make an object. The use of an object that is not tracked is a problem.
    "vkGet*", "vkWait*", "vkCreate*", "vkDestroy*", "vkAcquire*", "vkRelease*",
    "vkEndCommandBuffer", "vkResetCommandBuffer", "vkResetCommandPool", "vkTrimCommandPool",
    "vkMergePipelineCaches", "vkMergeValidationCachesEXT", "vkDeferredOperationJoinKHR",
    // Synchronization that changes no layout.
    "vkResetFences", "vkSetEvent", "vkResetEvent", "vkImportFence*", "vkImportSemaphore*",
    "vkCmdSetEvent", "vkCmdSetEvent2", "vkCmdResetEvent", "vkCmdResetEvent2",
    // What the host may write is read again by each batch.
    "vkFlushMappedMemoryRanges", "vkInvalidateMappedMemoryRanges", "vkCopyMemoryToImage",
    "vkCopyImageToMemory", "vkCopyImageToImage",
    // Sparse resources and device groups are problems from their creation on.
    "vkQueueBindSparse", "vkCmdSetDeviceMask",
    // Queries change nothing until their results are copied.
    "vkResetQueryPool", "vkCmdResetQueryPool", "vkCmdWriteTimestamp", "vkCmdWriteTimestamp2",
    // State that counts only together with a switch, and a promise that changes no result.
    "vkCmdSetSampleLocationsEXT", "vkCmdSetExtraPrimitiveOverestimationSizeEXT",
    "vkCmdSetAttachmentFeedbackLoopEnableEXT",
    // Labels and hints.
    "vkDebugMarker*", "vkCmdDebugMarker*", "vkSetDebugUtils*", "vkCmdBeginDebugUtilsLabelEXT",
    "vkCmdEndDebugUtilsLabelEXT", "vkCmdInsertDebugUtilsLabelEXT", "vkQueueBeginDebugUtilsLabelEXT",
    "vkQueueEndDebugUtilsLabelEXT", "vkQueueInsertDebugUtilsLabelEXT", "vkCmdSetCheckpointNV",
    "vkCmdSetPerformanceMarkerINTEL", "vkCmdSetPerformanceStreamMarkerINTEL", "vkSetPrivateData",
    "vkSetDeviceMemoryPriorityEXT",
    // The display and its pacing.
    "vkSetHdrMetadataEXT", "vkSetLocalDimmingAMD", "vkDisplayPowerControlEXT",
    "vkRegisterDeviceEventEXT", "vkRegisterDisplayEventEXT", "vkAntiLagUpdateAMD", "vkSetLatency*",
    "vkLatencySleepNV", "vkQueueNotifyOutOfBandNV"};

constexpr std::string_view fixedFunctionCommands[] = {
    // They change only how a draw fills its attachments.
    "vkCmdSetCoarseSampleOrderNV",
    "vkCmdSetColorBlendAdvancedEXT",
    "vkCmdSetCoverage*",
    "vkCmdSetDepthBias2EXT",
    "vkCmdSetDepthClampRangeEXT",
    "vkCmdSetDiscardRectangle*",
    "vkCmdSetExclusiveScissor*",
    "vkCmdSetFragmentShadingRateEnumNV",
    "vkCmdSetRenderingAttachmentLocations*",
    "vkCmdSetRenderingInputAttachmentIndices*",
    "vkCmdSetRepresentativeFragmentTestEnableNV",
    "vkCmdSetShadingRateImageEnableNV",
    "vkCmdSetViewportShadingRatePaletteNV",
    "vkCmdSetViewportSwizzleNV",
    "vkCmdSetViewportWScaling*"};

constexpr std::string_view drawingCommands[] = {"vkCmdDrawMeshTasks*",
                                                "vkCmdDrawIndirectByteCountEXT"};

// Whatever else these do, they move no image to another layout.
constexpr std::string_view layoutKeepingCommands[] = {"vkCmdSet*", "vkCmdBind*", "vkCmdPush*",
                                                      "vkCmdDraw*", "vkCmdDispatch*"};

bool isListed(std::string_view name, std::span<const std::string_view> list) {
  return std::any_of(list.begin(), list.end(), [&](std::string_view each) {
    return each.ends_with('*') ? name.starts_with(each.substr(0, each.size() - 1)) : name == each;
  });
}

Effect effectOf(std::string_view name) {
  if (isListed(name, fixedFunctionCommands)) return Effect::fixedFunctionState;
  if (isListed(name, drawingCommands)) return Effect::draw;
  const CommandInfo* info = findCommandInfo(name);
  const std::string_view tasks = info ? info->tasks : "";
  return tasks == "state" ? Effect::state : tasks == "action" ? Effect::action : Effect::unknown;
}

// The names of the watched commands, by slot. They are never freed, since recordings point to them.
std::mutex watchedMutex;
std::array<const std::string*, mostWatchedCommands> watchedNames;

PFN_vkVoidFunction noteCall(size_t slot, void* parent) {
  TrackedDevice& device = deviceOf(parent);
  const PFN_vkVoidFunction next = device.watched[slot];
  const std::string& name = *watchedNames[slot];
  if (name.starts_with("vkCmd")) {
    recordInto(device, static_cast<VkCommandBuffer>(parent), name.c_str(),
               [](const CommandRecorder& recorder) {
                 recordUnhandled(recorder, "scenes have no such command");
               });
  } else {
    track(device, [&] {
      device.blindSpots.insert("whatever " + name + " did, which refrast does not follow");
      device.apply(LayoutChange::ofAnyImage(), VK_QUEUE_FAMILY_IGNORED);
    });
  }
  return next;
}

// A command's type may be unknown, so its entry point takes more parameters than any command has,
// and passes them all on. Vulkan's parameters are integers, pointers and floats. The C calling
// conventions put those in two files of registers, which these fill, and the rest in words on a
// stack that the caller clears. A result is an integer.
template <class... Rest>
struct Forwarder {
  template <size_t slot>
  static VKAPI_ATTR uint64_t VKAPI_CALL entry(void* parent, Rest... rest) {
    using Function = uint64_t(VKAPI_PTR*)(void*, Rest...);
    return reinterpret_cast<Function>(noteCall(slot, parent))(parent, rest...);
  }

  template <size_t... slots>
  static PFN_vkVoidFunction entryAt(size_t slot, std::index_sequence<slots...>) {
    const decltype(&entry<0>) entries[] = {&entry<slots>...};
    return reinterpret_cast<PFN_vkVoidFunction>(entries[slot]);
  }
};

template <class T, size_t>
using Repeated = T;

template <size_t... words, size_t... floats>
auto forwarderOf(std::index_sequence<words...>, std::index_sequence<floats...>)
    -> Forwarder<Repeated<uintptr_t, words>..., Repeated<double, floats>...>;

using AnyCommand =
    decltype(forwarderOf(std::make_index_sequence<31>(), std::make_index_sequence<8>()));

}  // namespace

void recordUnhandled(const CommandRecorder& recorder, const std::string& reason) {
  const Effect effect = effectOf(originalName(recorder.command));
  recorder.add(op::Unhandled{effect, reason});
  if (effect == Effect::unknown && !isListed(recorder.command, layoutKeepingCommands)) {
    recorder.recording.layoutChanges.push_back(LayoutChange::ofAnyImage());
  }
}

PFN_vkVoidFunction watchCommand(TrackedDevice& device, const char* name, PFN_vkVoidFunction next) {
  const CommandInfo* info = findCommandInfo(name);
  if ((info && !info->onDevice) || isListed(originalName(name), harmlessCommands)) return next;
  const std::lock_guard lock(watchedMutex);
  for (size_t slot = 0; slot < mostWatchedCommands; ++slot) {
    if (!watchedNames[slot]) watchedNames[slot] = new std::string(name);
    if (*watchedNames[slot] != name) continue;
    device.watched[slot] = next;
    return AnyCommand::entryAt(slot, std::make_index_sequence<mostWatchedCommands>());
  }
  track(device, [&] { device.blindSpots.insert("more unknown commands than refrast can watch"); });
  return next;
}

}  // namespace refrast::front
