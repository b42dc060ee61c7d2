// Says in a cause which instruction of a shader it arose from.
#pragma once

#include <array>
#include <atomic>
#include <mutex>

#include "refrast/interval/cause.h"
#include "refrast/resources.h"
#include "refrast/shader/ir/ir.h"

namespace refrast {

// Any thread may ask it. The shader and the program must outlive it.
class CauseLocator {
 public:
  // Those that an instruction itself gives rise to.
  static constexpr std::array locatable = {
      &causes::notFinite,      &causes::mayOverflow,  &causes::outsideDomain,
      &causes::mayLeaveDomain, &causes::outOfRange,   &causes::mayLeaveRange,
      &causes::uncertainBits,  &causes::relaxedRange, &causes::uncertainLoop};

  CauseLocator(const Shader& shader, const ir::Program& program)
      : shader_(shader), program_(program) {}

  // `cause` with Program::sources[source] named in its text, or as it is if it is not locatable.
  // Equal texts give the same object, which is never destroyed.
  const Cause& locate(const Cause& cause, uint32_t source) const;

 private:
  std::string placeOf(uint32_t source) const;

  const Shader& shader_;
  const ir::Program& program_;
  // Made when the first cause is located.
  mutable std::once_flag prepared_;
  mutable std::vector<uint32_t> lines_;
  mutable std::vector<std::atomic<const Cause*>> located_;  // By source, then as in `locatable`.
};

}  // namespace refrast
