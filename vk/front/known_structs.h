// A chained struct or a flag is a problem unless the code that reads its parent lists it.
#pragma once

#include <deque>
#include <string>
#include <vector>

#include "refrast/state/chain.h"
#include "vk/front/vulkan_1_4.h"

namespace refrast::front {

using KnownStructs = std::initializer_list<VkStructureType>;

// Harmless, but newer than the oldest headers that refrast builds with.
inline constexpr auto frameBoundaryType = VkStructureType(1000375001),
                      acquireUnmodifiedType = VkStructureType(1000453000),
                      latencySubmissionType = VkStructureType(1000505005),
                      swapchainLatencyType = VkStructureType(1000505007),
                      accessFlags3Type = VkStructureType(1000574002),
                      imageAlignmentType = VkStructureType(1000575002),
                      presentTimingsType = VkStructureType(1000208003),
                      lowLatencyQueryType = VkStructureType(1000310000),
                      shaderCoreControlType = VkStructureType(1000417000),
                      presentId2Type = VkStructureType(1000479001),
                      pipelineCacheControlType = VkStructureType(1000483008),
                      presentConfigType = VkStructureType(1000613000);
// As new, but not harmless: another API then submits work to the device.
inline constexpr auto externalComputeQueuesType = VkStructureType(1000556000);

// These name the first thing that is not known, and give an empty string when there is none.
std::string unknownInChain(const void* next, KnownStructs known = {});
std::string unknownFlags(VkFlags64 flags, VkFlags64 known = 0);

template <class Info>
std::string unknownIn(const Info& info, KnownStructs known = {}, VkFlags64 knownFlags = 0) {
  std::string found;
  if constexpr (requires { info.pNext; }) found = unknownInChain(info.pNext, known);
  if constexpr (requires { info.flags; }) {
    if (found.empty()) found = unknownFlags(info.flags, knownFlags);
  }
  return found;
}

// Throws Error (unsupported) unless `unknown` is empty.
void requireNone(const std::string& unknown);

// A chain that may be changed. From the first struct of unknown size on, it is the program's own.
class ChainCopy {
 public:
  explicit ChainCopy(const void* next, KnownStructs dropped = {});
  ChainCopy(const ChainCopy&) = delete;
  ChainCopy& operator=(const ChainCopy&) = delete;

  const void* head() const { return head_; }
  // Null unless it is among the copies.
  void* find(VkStructureType type);

 private:
  const VkBaseInStructure* head_ = nullptr;
  std::deque<std::vector<uint64_t>> copies_;
};

}  // namespace refrast::front
