// Looks for a misreading of the scene under which the reference gives the device's wrong pixels.
// That names causes which no waiver can: state or an offset that is ignored, another mip level.
#pragma once

#include "refrast/oracle/verdict/subjects.h"

namespace refrast::oracle {

// Renames the violations that one hypothesis explains, and keeps their stage among the others.
void tryHypotheses(const Inquiry& inquiry, const std::vector<Subject>& subjects,
                   std::vector<SpotFinding>& findings);

}  // namespace refrast::oracle
