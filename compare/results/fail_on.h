// --fail-on: lets a run refuse results that have no violation, yet prove little.
#pragma once

#include "compare/results/result.h"

namespace refrast {

class FailOn {
 public:
  // Each of `lists` holds words that commas separate. Throws Error.
  explicit FailOn(const std::vector<std::string>& lists = {});

  // Adds to result.failedOn.
  void mark(Result& result) const;

 private:
  bool undefined_ = false, unusual_ = false;
};

}  // namespace refrast
