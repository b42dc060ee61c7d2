// Small helpers for readers and their messages.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace refrast {

std::string lowerCase(std::string_view text);
std::string_view trimmed(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& parts, std::string_view separator);

// The line, from 1, that holds the byte at `offset`.
int lineAt(std::string_view text, size_t offset);

// Whether a few slips of the hand could have turned `intended` into `word`.
bool isMisspelling(std::string_view word, std::string_view intended);

// `; did you mean "X"?` for the nearest choice. With none near, a short list of them, or nothing.
std::string didYouMean(std::string_view word, const std::vector<std::string>& choices);

// Hands out each name once: "a", then "a-2", "a-3" and so on.
class UniqueNames {
 public:
  std::string add(const std::string& name);

 private:
  std::map<std::string, int> uses_;
};

}  // namespace refrast
