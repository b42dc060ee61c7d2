#include "compare/toml/tidy.h"

#include <fmt/core.h>

#include <cctype>

#include "compare/files/text.h"
#include "compare/toml/value.h"
#include "refrast/error.h"

namespace refrast {
namespace {

constexpr std::pair<std::string_view, std::string_view> lookalikes[] = {
    {"\u00A0", " "}, {"\u202F", " "}, {"\u2009", " "}, {"\u3000", " "},
    {"\u200B", ""},  {"\uFEFF", ""},  {"\u2212", "-"}, {"\u2013", "-"}};

constexpr std::pair<std::string_view, std::string_view> curlyQuotes[] = {{"\u201C", "\u201D"},
                                                                         {"\u2018", "\u2019"}};

bool isDigit(char c) { return c >= '0' && c <= '9'; }

bool isWordCharacter(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) || c == '_' || c == '.';
}

// A number or a boolean as TOML spells it. Anything else stays as it is.
std::string mendValue(std::string_view word) {
  std::string lower = lowerCase(word);
  if (lower == "true" || lower == "false" || lower == "nan" || lower == "inf") return lower;
  const size_t point = word.find('.');
  if (point == word.npos || word.size() < 2) return std::string(word);
  if (lower.ends_with('f')) lower.pop_back();
  if (lower.find_first_not_of("0123456789.e") != lower.npos) return std::string(word);
  if (lower.size() < 2 || (point == 0 && !isDigit(lower[1]))) return std::string(word);
  if (point + 1 == lower.size() || lower[point + 1] == 'e') lower.insert(point + 1, "0");
  return point == 0 ? "0" + lower : lower;
}

class Tidier {
 public:
  explicit Tidier(std::string_view text) : text_(text), rest_(text) { out_.reserve(text.size()); }

  std::string run() {
    while (!rest_.empty()) {
      const char c = rest_[0];
      if (c == '#') {
        copy(rest_.find('\n'));
      } else if (c == '"' || c == '\'') {
        copyString();
      } else if (isWordCharacter(c)) {
        copyWord();
      } else if (c >> 7 == 0 || !replaceLookalike()) {
        follow(c);
        copy(1);
      }
    }
    return std::move(out_);
  }

 private:
  void copy(size_t count) { replace(count, rest_.substr(0, count)); }

  void replace(size_t count, std::string_view with) {
    out_ += with;
    rest_.remove_prefix(std::min(count, rest_.size()));
  }

  void copyString() {
    const char quote = rest_[0];
    const std::string fence(rest_.starts_with(std::string(3, quote)) ? 3 : 1, quote);
    size_t end = fence.size();
    while (end < rest_.size() && !rest_.substr(end).starts_with(fence)) {
      end += quote == '"' && rest_[end] == '\\' ? 2 : 1;
    }
    // Up to two quotes before the closing three belong to the string.
    while (fence.size() == 3 && end + 3 < rest_.size() && rest_[end + 3] == quote) ++end;
    copy(end + fence.size());
  }

  void copyWord() {
    size_t end = 0;
    for (; end < rest_.size() && isWordCharacter(rest_[end]); ++end) {
      if (rest_[end] == '.' && ++dots_ > tomlNesting) failNesting();
    }
    replace(end, inValue_ ? mendValue(rest_.substr(0, end)) : rest_.substr(0, end));
  }

  bool replaceLookalike() {
    for (const auto& [from, to] : lookalikes) {
      if (!rest_.starts_with(from)) continue;
      replace(from.size(), to);
      return true;
    }
    constexpr size_t longestQuote = 1000;
    for (const auto& [open, close] : curlyQuotes) {
      if (!rest_.starts_with(open)) continue;
      const size_t end = rest_.substr(0, longestQuote).find(close);
      if (end == rest_.npos) return false;
      const std::string inside(rest_.substr(open.size(), end - open.size()));
      if (inside.find_first_of("\"\\\n") != inside.npos) return false;
      replace(end + close.size(), '"' + inside + '"');
      return true;
    }
    return false;
  }

  // Keeps track of brackets, and of whether a key or a value comes next.
  void follow(char c) {
    if (c == '[' || c == '{') {
      open_ += c;
      inValue_ = inValue_ && c == '[';
      if (open_.size() > tomlNesting) failNesting();
    } else if (c == ']' || c == '}') {
      if (!open_.empty()) open_.pop_back();
    } else if (c == '=') {
      inValue_ = true;
    } else if (c == ',') {
      inValue_ = open_.ends_with('[');
    } else if (c == '\n' && open_.empty()) {
      inValue_ = false;
      statement_ = text_.size() - rest_.size() + 1;
    } else {
      return;
    }
    dots_ = 0;
    if (c != '\n' && ++values_ > tomlValues) {
      fail(fmt::format("the file is over the limit of {} values; put large data in a file",
                       tomlValues));
    }
  }

  [[noreturn]] void failNesting() const {
    fail(fmt::format("nesting is over the limit of {} levels", tomlNesting));
  }

  [[noreturn]] void fail(const std::string& cause) const {
    constexpr size_t longestKey = 40;
    const std::string_view start = text_.substr(statement_, longestKey);
    throw Error(Error::Kind::invalid,
                fmt::format("{}: {}", trimmed(start.substr(0, start.find_first_of("=\n"))), cause),
                {}, lineAt(text_, statement_));
  }

  std::string_view text_, rest_;
  std::string out_;
  std::string open_;  // The brackets that are open.
  bool inValue_ = false;
  size_t statement_ = 0;  // Where the current top-level line starts.
  size_t values_ = 0;
  int dots_ = 0;
};

}  // namespace

std::string tidyToml(std::string_view text) { return Tidier(text).run(); }

}  // namespace refrast
