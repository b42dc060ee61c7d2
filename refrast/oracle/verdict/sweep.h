// Gives a verdict to each pixel and word of the subjects.
#pragma once

#include "refrast/oracle/verdict/subjects.h"

namespace refrast::oracle {

enum class Sweep {
  differing,   // Replays what is neither the reference's nor its rerun's.
  all,         // Replays those too, which stay as they are unless they turn out worse.
  violations,  // Replays these alone. One that is now allowed or undefined counts as allowed.
};

// Adds the findings of the subjects that are chosen. They point into the inquiry's timeline, which
// is not walked if nothing is replayed.
void sweep(Inquiry& inquiry, Sweep kind, std::vector<Subject>& subjects, Findings& findings);

}  // namespace refrast::oracle
