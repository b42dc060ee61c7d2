// Unusual values, as findings.
#pragma once

#include "refrast/oracle/verdict/question.h"

namespace refrast::oracle {

// The least and the greatest of a question's answers, as a shader would read them.
AllowedValues::Range rangeOfAnswers(const Question& question);

// Groups the unusual ones by image or buffer, command and cause. The largest group comes first.
std::vector<Finding> leadsOf(std::span<const Question> questions);

}  // namespace refrast::oracle
