#pragma once

#include "refrast/oracle/verdict/subjects.h"

namespace refrast::oracle {

// "the device has ..., and the nearest allowed value is ...", for a spot of one of the subjects.
std::string describeViolation(const Timeline& timeline, const std::vector<Subject>& subjects,
                              const Spot& spot);

}  // namespace refrast::oracle
