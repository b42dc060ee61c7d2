#include "refrast/renderer/occlusion_queries.h"

#include <algorithm>
#include <cstring>

namespace refrast {

OcclusionQueries::OcclusionQueries(const Scene& scene) {
  for (const QueryPool& pool : scene.queryPools) pools_.emplace_back(pool.queryCount);
}

void OcclusionQueries::begin(const cmd::BeginQuery& command) {
  active_ = &pools_[command.queryPool][command.query].samples;
}

void OcclusionQueries::end(const cmd::EndQuery& command) {
  pools_[command.queryPool][command.query].available = true;
  active_ = nullptr;
}

// Vulkan spec, queries-operation-memorylayout. A count that does not fit in 32 bits saturates.
void OcclusionQueries::copyResults(const cmd::CopyQueryPoolResults& command,
                                   const MemoryTable& memory) const {
  const size_t size = command.flags & VK_QUERY_RESULT_64_BIT ? 8 : 4;
  const auto write = [&](uint64_t offset, uint64_t value) {
    if (size == 4) value = std::min<uint64_t>(value, UINT32_MAX);
    std::memcpy(memory.buffers[command.dstBuffer].bytes(offset, size, Access::write), &value, size);
  };
  for (uint32_t i = 0; i < command.queryCount; ++i) {
    const Query& query = pools_[command.queryPool][command.firstQuery + i];
    const uint64_t offset = command.dstOffset + i * command.stride;
    if (query.available || (command.flags & VK_QUERY_RESULT_PARTIAL_BIT))
      write(offset, query.samples);
    if (command.flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT)
      write(offset + size, query.available);
  }
}

}  // namespace refrast
