// Where tiny triangles or dependent reads make a picture noisy, a few models cannot cover every
// legal value. There a value is unusual only if it stands out, or if most like it around it are.
#pragma once

#include "refrast/oracle/verdict/question.h"

namespace refrast::oracle {

// The square of a subject whose questions are weighed together with that of this pixel.
Rect noiseSquare(const Subject& subject, int32_t x, int32_t y);

// As askModels, but it first asks about a few of each square's questions that may be noise, and
// marks them all as noise unless half of those are unusual. It reorders nothing.
void settleQuestions(Inquiry& inquiry, std::span<Question> questions);

}  // namespace refrast::oracle
