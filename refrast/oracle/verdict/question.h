// A value that the spec leaves so open that only the model devices can say more about it.
#pragma once

#include <optional>

#include "refrast/model/panel.h"
#include "refrast/oracle/verdict/judge.h"
#include "refrast/oracle/verdict/levels.h"
#include "refrast/oracle/verdict/subjects.h"

namespace refrast::oracle {

struct Question {
  const Subject* subject = nullptr;
  int32_t x = 0, y = 0;
  Levels value = {};
  // What made the value, and why it has no bound if it has none.
  const Blame* blame = nullptr;
  const CommandPlace* place = nullptr;
  const Cause* cause = nullptr;

  // It lies among the rerun's values next to it, and not all of the device's there are far off.
  bool mayBeNoise = false;
  bool isNoise = false;  // The models explain most such values around it.

  // Once it is asked: the rerun's value, then the models', up to the first that brings `value`
  // near.
  std::vector<Levels> answers = {};

  bool hasAllAnswers() const { return answers.size() == 1 + model::panelSize; }
  bool isNearAnswers() const;
  bool isUnusual() const;
};

// Cheap, and true of every value that gives a question.
bool isFarFromRerun(const Subject& subject, int32_t x, int32_t y, const uint8_t* bytes);

// For such a value that is no violation. `possible` is null for a pixel that is not rendered.
// Bytes other than the device's own stand for an error over a whole area, which is never noise.
std::optional<Question> questionOfPixel(const Subject& subject, const FinalPlane& plane,
                                        const Possibilities* possible, int32_t x, int32_t y,
                                        const uint8_t* bytes);
std::optional<Question> questionOfWord(const Scene& scene, const Subject& subject,
                                       const Timeline::Held& held, int32_t word,
                                       const uint8_t* bytes);

}  // namespace refrast::oracle
