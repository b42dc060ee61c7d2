#include "compare/files/text.h"

#include <algorithm>
#include <cctype>
#include <numeric>

namespace refrast {
namespace {

// Insertions, deletions, replacements and swaps of neighbours.
size_t editDistance(std::string_view a, std::string_view b) {
  std::vector<size_t> older(b.size() + 1), previous(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    older.swap(previous);
    previous.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] =
          std::min({previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string lowerCase(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return result;
}

std::string_view trimmed(std::string_view text) {
  const size_t first = text.find_first_not_of(" \t\n");
  if (first == text.npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\n") - first + 1);
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (size_t start = 0; start <= text.size();) {
    const size_t end = std::min(text.find(separator, start), text.size());
    parts.emplace_back(text.substr(start, end - start));
    start = end + 1;
  }
  return parts;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string result;
  for (const std::string& part : parts) {
    if (&part != parts.data()) result += separator;
    result += part;
  }
  return result;
}

int lineAt(std::string_view text, size_t offset) {
  const std::string_view before = text.substr(0, offset);
  return 1 + static_cast<int>(std::count(before.begin(), before.end(), '\n'));
}

bool isMisspelling(std::string_view word, std::string_view intended) {
  return word.size() <= 2 * intended.size() &&
         editDistance(lowerCase(word), lowerCase(intended)) <= std::max<size_t>(1, word.size() / 3);
}

std::string didYouMean(std::string_view word, const std::vector<std::string>& choices) {
  constexpr size_t longestWord = 200, longestList = 12;
  const std::string typed = lowerCase(word.substr(0, longestWord));
  const std::string* best = nullptr;
  size_t bestCost = ~size_t{0};
  for (const std::string& choice : choices) {
    const std::string candidate = lowerCase(choice);
    const size_t distance = editDistance(typed, candidate);
    const bool near = isMisspelling(typed, candidate);
    const bool part = std::min(typed.size(), candidate.size()) >= 3 &&
                      (candidate.find(typed) != typed.npos || typed.find(candidate) != typed.npos);
    if ((near || part) && distance < bestCost) {
      best = &choice;
      bestCost = distance;
    }
  }
  if (best) return "; did you mean \"" + *best + "\"?";
  if (choices.empty() || choices.size() > longestList) return "";
  return "; the choices are " + join(choices, ", ");
}

std::string UniqueNames::add(const std::string& name) {
  int& uses = uses_[name];
  if (++uses == 1) return name;
  while (!uses_.emplace(name + "-" + std::to_string(uses), 1).second) ++uses;
  return name + "-" + std::to_string(uses);
}

}  // namespace refrast
