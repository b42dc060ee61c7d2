// The header-only build of toml++ takes TOML 1.1's inline tables, which may span lines and end in
// a comma. Its assertions do not hold for all malformed input, so they must not become assumptions.
#undef TOML_HEADER_ONLY
#undef TOML_SHARED_LIB
#undef NDEBUG
#define TOML_HEADER_ONLY 1
#define TOML_ENABLE_UNRELEASED_FEATURES 1
#define TOML_ENABLE_FORMATTERS 0
#define TOML_ASSERT(condition) static_cast<void>(0)
#include <toml++/toml.h>

#include <algorithm>

#include "compare/files/text.h"
#include "compare/toml/tidy.h"
#include "compare/toml/value.h"
#include "refrast/error.h"

namespace refrast {
namespace {

void convert(const toml::node& node, TomlValue& value);

void convertTable(const toml::table& table, TomlValue& value) {
  std::vector<std::pair<const toml::key*, const toml::node*>> entries;
  for (const auto& [key, node] : table) entries.emplace_back(&key, &node);
  std::sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) {
    return a.first->source().begin < b.first->source().begin;
  });
  value.items.resize(entries.size());
  for (size_t i = 0; i < entries.size(); ++i) {
    value.items[i].key = entries[i].first->str();
    convert(*entries[i].second, value.items[i]);
  }
}

void convert(const toml::node& node, TomlValue& value) {
  if (const toml::table* table = node.as_table()) {
    convertTable(*table, value);
  } else if (const toml::array* array = node.as_array()) {
    value.type = TomlValue::Type::array;
    value.items.resize(array->size());
    for (size_t i = 0; i < array->size(); ++i) convert((*array)[i], value.items[i]);
  } else if (const auto* text = node.as_string()) {
    value.type = TomlValue::Type::string;
    value.text = text->get();
  } else if (const auto* integer = node.as_integer()) {
    value.type = TomlValue::Type::integer;
    value.integer = integer->get();
  } else if (const auto* real = node.as_floating_point()) {
    value.type = TomlValue::Type::real;
    value.real = real->get();
  } else if (const auto* boolean = node.as_boolean()) {
    value.type = TomlValue::Type::boolean;
    value.integer = boolean->get();
  } else {
    value.type = TomlValue::Type::date;
  }
  value.line = static_cast<int>(node.source().begin.line);
  value.lastLine = std::max(value.line, static_cast<int>(node.source().end.line));
  for (TomlValue& item : value.items) item.parent = &value;
}

// The line as a quotation, for a message.
std::string quoteLine(std::string_view text, int line) {
  constexpr size_t longest = 80;
  for (; line > 1 && text.find('\n') != text.npos; --line) text.remove_prefix(text.find('\n') + 1);
  text = trimmed(text.substr(0, text.find('\n')));
  return text.empty() || text.size() > longest ? "" : ", in: " + std::string(text);
}

}  // namespace

std::unique_ptr<const TomlValue> parseToml(std::string_view text) {
  const std::string tidy = tidyToml(text);
  try {
    auto document = std::make_unique<TomlValue>();
    convert(toml::parse(tidy), *document);
    return document;
  } catch (const toml::parse_error& error) {
    const int line = static_cast<int>(error.source().begin.line);
    throw Error(Error::Kind::invalid,
                "not valid TOML: " + std::string(error.description()) + quoteLine(text, line), {},
                line);
  }
}

}  // namespace refrast
