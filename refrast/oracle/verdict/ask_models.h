// Renders, on a panel of model devices, just the pixels that are in question.
#pragma once

#include "refrast/oracle/verdict/question.h"

namespace refrast::oracle {

// Each step of a model reads what the device had. A model that cannot run the scene leaves the
// questions without enough answers to be unusual.
void askModels(Inquiry& inquiry, std::span<Question* const> questions);

}  // namespace refrast::oracle
