#pragma once

#include <optional>
#include <set>

#include "refrast/scene.h"

namespace refrast::validation {

// Follows the states of a scene's occlusion queries. Each method throws Error.
class QueryChecker {
 public:
  explicit QueryChecker(const Scene& scene) : scene_(scene) {}

  void begin(const cmd::BeginQuery& command);
  void end(const cmd::EndQuery& command);
  void copy(const cmd::CopyQueryPoolResults& command) const;
  void endPass() const;

 private:
  using Query = std::pair<Id, uint32_t>;

  const Scene& scene_;
  std::optional<Query> active_;
  std::set<Query> used_;
};

}  // namespace refrast::validation
