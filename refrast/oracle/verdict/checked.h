// Estimates in how much of a picture an error would be noticed, by trying it on a sample.
#pragma once

#include "refrast/oracle/verdict/question.h"

namespace refrast::oracle {

class CheckedShare {
 public:
  // Tries the error on `picture`, or if that is null on the words that the scene has changed.
  // Adds a question for each that the spec leaves open.
  CheckedShare(Inquiry& inquiry, const Subject* picture, const std::vector<Subject>& subjects,
               std::vector<Question>& questions);

  // `answered` are the questions that it added. It is 1 where there was nothing to try.
  double share(std::span<const Question> answered) const;

 private:
  size_t tried_ = 0, violations_ = 0;
};

}  // namespace refrast::oracle
