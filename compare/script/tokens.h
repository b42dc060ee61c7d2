// The words of a script, line by line. "#" starts a comment and "\" continues a line. Errors carry
// no place: the parser adds line().
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "compare/files/text.h"
#include "refrast/base/fail.h"
#include "refrast/registry/enums.h"

namespace refrast::script {

// Decimal or, after 0x, hexadecimal. Negative numbers come as two's complement.
struct Integer {
  uint64_t bits = 0;
  bool negative = false;
};

bool isNumber(std::string_view word);
bool isHexadecimal(std::string_view word);
Integer parseInteger(std::string_view word);  // Takes "2.0" but not "2.5".
uint32_t parseUint32(std::string_view word);
double parseReal(std::string_view word);

template <class Value>
struct Keyword {
  std::string_view name;
  Value value;
};

[[noreturn]] void failUnknown(std::string_view what, std::string_view word,
                              const std::vector<std::string>& choices);

// The value that `word` names in a list of Keywords, or null.
template <class Keywords>
auto findKeyword(const Keywords& keywords, std::string_view word)
    -> decltype(&std::begin(keywords)->value) {
  for (const auto& keyword : keywords) {
    if (keyword.name == word) return &keyword.value;
  }
  return nullptr;
}

template <class Keywords>
auto lookUp(const Keywords& keywords, std::string_view word, std::string_view what) {
  if (const auto* value = findKeyword(keywords, word)) return *value;
  std::vector<std::string> choices;
  for (const auto& keyword : keywords) choices.emplace_back(keyword.name);
  failUnknown(what, word, choices);
}

int64_t parseEnumerant(const registry::EnumInfo& info, std::string_view word);

class Tokens {
 public:
  // `separators` count as white space.
  explicit Tokens(std::string_view text, std::string_view separators = {})
      : text_(text), separators_(separators) {}

  int line() const { return line_; }

  // Moves to the next word, on whichever line it is. False at the end of the text.
  bool nextLine();
  // The same inside a block: false, after taking it, at the word END.
  bool nextInBlock(std::string_view block);
  // Fails unless the line has no more words.
  void endLine();

  // The next word of this line; empty at its end.
  std::string_view peek();
  bool more() { return !peek().empty(); }
  bool atNumber() { return isNumber(peek()); }
  bool accept(std::string_view keyword);
  void expect(std::string_view keyword);

  // `what` names the missing thing in the error.
  std::string_view word(std::string_view what);
  uint32_t uint32(std::string_view what);
  float real(std::string_view what);
  bool boolean(std::string_view what);
  template <class Enum>
  Enum enumerant() {
    const registry::EnumInfo& info = registry::enumInfo<Enum>();
    return static_cast<Enum>(parseEnumerant(info, word(info.name)));
  }

  // The rest of this line as it stands, which is not taken.
  std::string_view restOfLine() const;
  void skipLine();
  // Takes the rest of this line, then returns the lines before the first one that `ends` accepts
  // or before the end of the text.
  std::string_view rawLines(bool (*ends)(std::string_view line));

 private:
  bool isBlank(char c) const;
  bool atContinuation(size_t position) const;

  std::string_view text_, separators_;
  size_t position_ = 0;
  int line_ = 1;
};

}  // namespace refrast::script
