// Vulkan spec, queries-occlusion. Every count is exact, whether or not that was asked for.
#pragma once

#include "refrast/memory/memory_table.h"

namespace refrast {

class OcclusionQueries {
 public:
  // Resets every query of the scene.
  explicit OcclusionQueries(const Scene& scene);

  void begin(const cmd::BeginQuery& command);
  void end(const cmd::EndQuery& command);
  // Null while no query is active.
  uint64_t* activeCounter() const { return active_; }

  // Throws Error when a result falls outside the buffer.
  void copyResults(const cmd::CopyQueryPoolResults& command, const MemoryTable& memory) const;

 private:
  struct Query {
    uint64_t samples = 0;
    bool available = false;
  };

  std::vector<std::vector<Query>> pools_;
  uint64_t* active_ = nullptr;
};

}  // namespace refrast
