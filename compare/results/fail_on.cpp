#include "compare/results/fail_on.h"

#include <algorithm>

#include "compare/files/text.h"
#include "refrast/base/fail.h"

namespace refrast {

FailOn::FailOn(const std::vector<std::string>& lists) {
  for (const std::string& list : lists) {
    for (const std::string& each : split(list, ',')) {
      const std::string_view word = trimmed(each);
      if (word != "undefined" && word != "unusual") {
        failInvalid("--fail-on: \"{}\" is neither undefined nor unusual", word);
      }
      (word == "undefined" ? undefined_ : unusual_) = true;
    }
  }
}

void FailOn::mark(Result& result) const {
  if (!result.pixels || result.verdict == Outcome::error || result.verdict == Outcome::skipped)
    return;
  const auto add = [](std::vector<std::string>& list, const std::string& text) {
    if (std::ranges::find(list, text) == list.end()) list.push_back(text);
  };
  if (undefined_ && result.pixels->undefined + result.words.value_or(VerdictCounts()).undefined > 0)
    add(result.failedOn, "undefined");
  if (unusual_ && result.unusual.value_or(0) > 0) add(result.failedOn, "unusual");
  if (unusual_ && !result.unusual)
    add(result.notes, "it was judged without the models, so --fail-on cannot tell how it fares");
}

}  // namespace refrast
