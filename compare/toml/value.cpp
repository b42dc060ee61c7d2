#include "compare/toml/value.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "compare/files/text.h"
#include "refrast/error.h"

namespace refrast {
namespace {

std::string describe(const TomlValue& value) {
  constexpr size_t longestQuote = 40;
  switch (value.type) {
    case TomlValue::Type::table: return "a table";
    case TomlValue::Type::array: return "an array";
    case TomlValue::Type::string:
      return value.text.size() > longestQuote ? "a string" : "the string \"" + value.text + '"';
    case TomlValue::Type::integer: return fmt::format("the number {}", value.integer);
    case TomlValue::Type::real: return fmt::format("the number {:#}", value.real);
    case TomlValue::Type::boolean: return value.integer ? "true" : "false";
    case TomlValue::Type::date: break;
  }
  return "a date or time";
}

[[noreturn]] void raise(Error::Kind kind, const TomlValue& value, const std::string& cause) {
  const std::string path = value.path();
  throw Error(kind, path.empty() ? cause : path + ": " + cause, {}, value.line);
}

}  // namespace

std::string TomlValue::path() const {
  if (!parent) return "";
  const std::string above = parent->path();
  if (parent->isArray()) return fmt::format("{}[{}]", above, this - parent->items.data());
  return above.empty() ? key : above + "." + key;
}

void TomlValue::fail(const std::string& cause) const { raise(Error::Kind::invalid, *this, cause); }

void TomlValue::failUnsupported(const std::string& cause) const {
  raise(Error::Kind::unsupported, *this, cause);
}

void TomlValue::failType(std::string_view wanted) const {
  fail(fmt::format("expected {}, found {}", wanted, describe(*this)));
}

bool TomlValue::asBool() const {
  if (type != Type::boolean && !(isInteger() && (integer == 0 || integer == 1))) {
    failType("true or false");
  }
  return integer != 0;
}

int64_t TomlValue::asInteger(int64_t least, int64_t most) const {
  if (!isInteger()) failType("an integer");
  if (integer < least || integer > most) {
    fail(fmt::format("{} is out of range: the limits are {} and {}", integer, least, most));
  }
  return integer;
}

double TomlValue::asReal() const {
  if (isInteger()) return static_cast<double>(integer);
  if (type != Type::real) failType("a number");
  return real;
}

float TomlValue::asFloat() const {
  constexpr double roundsToInfinity = 0x1.ffffffp127;
  const double value = asReal();
  if (std::isfinite(value) && std::abs(value) >= roundsToInfinity) {
    fail(fmt::format("{} is out of range for a 32-bit float; write inf for infinity", value));
  }
  return static_cast<float>(value);
}

const std::string& TomlValue::asString() const {
  if (!isString()) failType("a string");
  return text;
}

size_t TomlValue::asChoice(std::span<const char* const> names) const {
  const auto found = std::find(names.begin(), names.end(), asString());
  if (found == names.end()) {
    fail(
        fmt::format("unknown name \"{}\"{}", text, didYouMean(text, {names.begin(), names.end()})));
  }
  return found - names.begin();
}

std::span<const TomlValue> TomlValue::asList() const {
  if (isArray()) return items;
  return {this, 1};
}

std::span<const TomlValue> TomlValue::asEntries() const {
  if (!isTable()) failType("a table");
  return items;
}

const TomlValue* TomlValue::find(std::string_view name) const {
  if (!isTable()) return nullptr;
  for (const TomlValue& item : items) {
    if (item.key == name) return &item;
  }
  return nullptr;
}

TomlValue TomlValue::ofBool(bool value) { return {.type = Type::boolean, .integer = value}; }

TomlValue TomlValue::ofInteger(int64_t value) { return {.type = Type::integer, .integer = value}; }

TomlValue TomlValue::ofReal(double value) { return {.type = Type::real, .real = value}; }

TomlValue TomlValue::ofFloat(float value) {
  char digits[32];
  double decimal = value;
  std::from_chars(digits, std::to_chars(digits, std::end(digits), value).ptr, decimal);
  // Reading rounds twice, to double and then to float, which a few decimals do not survive.
  return ofReal(static_cast<float>(decimal) == value ? decimal : value);
}

TomlValue TomlValue::ofString(std::string value) {
  return {.type = Type::string, .text = std::move(value)};
}

TomlValue TomlValue::ofArray(std::vector<TomlValue> values) {
  return {.type = Type::array, .items = std::move(values)};
}

void TomlValue::set(std::string name, TomlValue value) {
  value.key = std::move(name);
  items.push_back(std::move(value));
}

void TomlValue::setUnlessEmpty(std::string name, TomlValue value) {
  if (!value.items.empty()) set(std::move(name), std::move(value));
}

void TomlValue::erase(std::string_view name) {
  std::erase_if(items, [&](const TomlValue& item) { return item.key == name; });
}

bool TomlValue::sameAs(const TomlValue& other) const {
  return type == other.type && integer == other.integer && real == other.real &&
         std::signbit(real) == std::signbit(other.real) && text == other.text &&
         std::equal(items.begin(), items.end(), other.items.begin(), other.items.end(),
                    [](const auto& a, const auto& b) { return a.key == b.key && a.sameAs(b); });
}

TomlTable::TomlTable(const TomlValue& value) : value_(value) {
  if (!value.isTable()) value.failType("a table");
}

const TomlValue* TomlTable::take(std::string_view name) {
  if (!taken(name)) known_.push_back(name);
  return value_.find(name);
}

const TomlValue* TomlTable::take(std::string_view name, std::string_view otherName) {
  const TomlValue* first = take(name);
  const TomlValue* second = take(otherName);
  if (first && second) second->fail(fmt::format("give only one of {} and {}", name, otherName));
  return first ? first : second;
}

const TomlValue& TomlTable::require(std::string_view name) {
  if (const TomlValue* found = take(name)) return *found;
  for (const TomlValue& item : value_.items) {
    if (!taken(item.key) && isMisspelling(item.key, name)) {
      item.fail(fmt::format("unknown key; did you mean \"{}\"?", name));
    }
  }
  value_.fail(fmt::format("the key \"{}\" is missing", name));
}

void TomlTable::requireVersion(int64_t version) {
  if (value_.items.empty()) value_.fail("the file is empty");
  const TomlValue& given = require("version");
  if (given.asInteger(0, INT32_MAX) != version) {
    given.fail(
        fmt::format("this refrast reads version {}, not version {}", version, given.integer));
  }
}

std::span<const TomlValue> TomlTable::list(std::string_view name) {
  const TomlValue* found = take(name);
  return found ? found->asList() : std::span<const TomlValue>();
}

std::span<const TomlValue> TomlTable::entries(std::string_view name) {
  const TomlValue* found = take(name);
  return found ? found->asEntries() : std::span<const TomlValue>();
}

bool TomlTable::taken(std::string_view name) const {
  return std::find(known_.begin(), known_.end(), name) != known_.end();
}

void TomlTable::finish() const {
  for (const TomlValue& item : value_.items) {
    if (!taken(item.key)) {
      item.fail("unknown key" + didYouMean(item.key, {known_.begin(), known_.end()}));
    }
  }
}

}  // namespace refrast
