// Gives a verdict to each pixel and word of the subjects.
#pragma once

#include "refrast/oracle/verdict/question.h"

namespace refrast::oracle {

enum class Sweep {
  differing,   // Replays what is neither the reference's nor its rerun's.
  all,         // Replays those too, which stay as they are unless they turn out worse.
  violations,  // Replays these alone. One that is now allowed or undefined counts as allowed.
};

// For the subjects that are chosen. It points into the inquiry's timeline.
struct SweepNotes {
  Findings findings;
  std::vector<Question> questions;  // With OracleOptions::askModels, and in no order.
};

// The timeline is not walked if nothing is replayed.
void sweep(Inquiry& inquiry, Sweep kind, std::vector<Subject>& subjects, SweepNotes& notes);

}  // namespace refrast::oracle
