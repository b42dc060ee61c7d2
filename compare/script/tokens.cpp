#include "compare/script/tokens.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

namespace refrast::script {
namespace {

std::string_view withoutSign(std::string_view word) {
  return word.starts_with('-') || word.starts_with('+') ? word.substr(1) : word;
}

template <class Number, class... Base>
std::optional<Number> convert(std::string_view digits, Base... base) {
  Number number = {};
  const char* end = digits.data() + digits.size();
  const auto [stop, status] = std::from_chars(digits.data(), end, number, base...);
  if (status != std::errc() || stop != end || digits.starts_with('-')) return std::nullopt;
  return number;
}

std::optional<uint64_t> integerMagnitude(std::string_view word) {
  const std::string_view digits = withoutSign(word);
  return isHexadecimal(word) ? convert<uint64_t>(digits.substr(2), 16) : convert<uint64_t>(digits);
}

std::optional<double> realMagnitude(std::string_view word) {
  if (const auto integer = integerMagnitude(word)) return double(*integer);
  const std::string_view digits = withoutSign(word);
  if (isHexadecimal(word)) return convert<double>(digits.substr(2), std::chars_format::hex);
  return convert<double>(digits);
}

}  // namespace

bool isHexadecimal(std::string_view word) {
  return withoutSign(word).starts_with("0x") || withoutSign(word).starts_with("0X");
}

bool isNumber(std::string_view word) { return realMagnitude(word).has_value(); }

Integer parseInteger(std::string_view word) {
  std::optional<uint64_t> magnitude = integerMagnitude(word);
  if (!magnitude) {
    const std::optional<double> real = realMagnitude(word);
    if (!real || *real != std::floor(*real) || *real >= 0x1p64) {
      failInvalid("expected an integer, not '{}'", word);
    }
    magnitude = uint64_t(*real);
  }
  const bool negative = word.starts_with('-') && *magnitude != 0;
  return {negative ? 0 - *magnitude : *magnitude, negative};
}

uint32_t parseUint32(std::string_view word) {
  const Integer value = parseInteger(word);
  if (value.negative || value.bits > UINT32_MAX) {
    failInvalid("{} is not between 0 and {}", word, UINT32_MAX);
  }
  return uint32_t(value.bits);
}

double parseReal(std::string_view word) {
  const std::optional<double> magnitude = realMagnitude(word);
  if (!magnitude) failInvalid("expected a number, not '{}'", word);
  return word.starts_with('-') ? -*magnitude : *magnitude;
}

void failUnknown(std::string_view what, std::string_view word,
                 const std::vector<std::string>& choices) {
  failInvalid("unknown {} '{}'{}", what, word, didYouMean(word, choices));
}

int64_t parseEnumerant(const registry::EnumInfo& info, std::string_view word) {
  if (const registry::Enumerant* found = info.parse(word)) return found->value;
  std::vector<std::string> choices;
  for (const registry::Enumerant& value : info.values) {
    if (!value.alias) choices.emplace_back(word.starts_with("VK_") ? value.name : value.shortName);
  }
  failUnknown(info.name, word, choices);
}

bool Tokens::isBlank(char c) const {
  return c == ' ' || c == '\t' || c == '\r' || c == '\f' || c == '\v' ||
         separators_.find(c) != std::string_view::npos;
}

bool Tokens::atContinuation(size_t position) const {
  if (text_[position] != '\\') return false;
  const size_t next = text_.find_first_not_of(" \t\r", position + 1);
  return next == std::string_view::npos || text_[next] == '\n';
}

std::string_view Tokens::restOfLine() const {
  return text_.substr(position_, text_.find('\n', position_) - position_);
}

void Tokens::skipLine() {
  position_ = std::min(position_ + restOfLine().size() + 1, text_.size());
  if (position_ < text_.size()) ++line_;
}

std::string_view Tokens::peek() {
  while (position_ < text_.size()) {
    if (atContinuation(position_)) {
      skipLine();
    } else if (isBlank(text_[position_])) {
      ++position_;
    } else {
      break;
    }
  }
  size_t end = position_;
  while (end < text_.size() && !isBlank(text_[end]) && text_[end] != '\n' && text_[end] != '#' &&
         !atContinuation(end)) {
    ++end;
  }
  return text_.substr(position_, end - position_);
}

bool Tokens::nextLine() {
  while (!more()) {
    if (position_ == text_.size()) return false;
    skipLine();
  }
  return true;
}

bool Tokens::nextInBlock(std::string_view block) {
  if (!nextLine()) failInvalid("{} has no END", block);
  return !accept("END");
}

void Tokens::endLine() {
  if (more()) failInvalid("unexpected '{}'", peek());
}

bool Tokens::accept(std::string_view keyword) {
  if (peek() != keyword) return false;
  position_ += keyword.size();
  return true;
}

void Tokens::expect(std::string_view keyword) {
  const std::string_view found = word(keyword);
  if (found != keyword) failInvalid("expected {}, not '{}'", keyword, found);
}

std::string_view Tokens::word(std::string_view what) {
  const std::string_view found = peek();
  if (found.empty()) failInvalid("expected {} before the end of the line", what);
  position_ += found.size();
  return found;
}

uint32_t Tokens::uint32(std::string_view what) { return parseUint32(word(what)); }

float Tokens::real(std::string_view what) { return float(parseReal(word(what))); }

bool Tokens::boolean(std::string_view what) {
  static constexpr Keyword<bool> names[] = {
      {"on", true},      {"off", false},      {"true", true}, {"false", false},
      {"vk_true", true}, {"vk_false", false}, {"1", true},    {"0", false}};
  return lookUp(names, lowerCase(word(what)), "switch value");
}

std::string_view Tokens::rawLines(bool (*ends)(std::string_view line)) {
  skipLine();
  const size_t start = position_;
  while (position_ < text_.size() && !ends(restOfLine())) skipLine();
  return text_.substr(start, position_ - start);
}

}  // namespace refrast::script
