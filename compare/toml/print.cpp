#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "compare/files/text.h"
#include "compare/toml/value.h"

namespace refrast {
namespace {

constexpr size_t lineWidth = 100;

std::string escaped(std::string_view text, bool keepLines) {
  std::string out;
  for (const char c : text) {
    if (c == '"' || c == '\\') {
      out += {'\\', c};
    } else if (c == '\t' || (c == '\n' && keepLines)) {
      out += c;
    } else if ((c >= 0 && c < ' ') || c == '\x7F') {
      out += fmt::format("\\u{:04X}", static_cast<int>(c));
    } else {
      out += c;
    }
  }
  return out;
}

std::string keyText(const std::string& key) {
  const auto bare = [](unsigned char c) { return std::isalnum(c) || c == '_' || c == '-'; };
  if (!key.empty() && std::all_of(key.begin(), key.end(), bare)) return key;
  return '"' + escaped(key, false) + '"';
}

std::string realText(double value) {
  if (std::isnan(value)) return "nan";
  const std::string text = fmt::format("{}", value);
  return text.find_first_of(".ei") == text.npos ? text + ".0" : text;
}

std::string inlineText(const TomlValue& value) {
  std::vector<std::string> parts;
  for (const TomlValue& item : value.items) {
    parts.push_back((value.isTable() ? keyText(item.key) + " = " : "") + inlineText(item));
  }
  switch (value.type) {
    case TomlValue::Type::table: return parts.empty() ? "{}" : "{ " + join(parts, ", ") + " }";
    case TomlValue::Type::array: return "[" + join(parts, ", ") + "]";
    case TomlValue::Type::integer: return std::to_string(value.integer);
    case TomlValue::Type::real: return realText(value.real);
    case TomlValue::Type::boolean: return value.integer ? "true" : "false";
    default: return '"' + escaped(value.text, false) + '"';
  }
}

// One table a line, or rows of numbers.
void printLongArray(const TomlValue& array, std::string& out) {
  const size_t perRow = array.items[0].isInteger() ? 16 : array.items[0].items.empty() ? 8 : 1;
  out += '[';
  for (size_t i = 0; i < array.items.size(); ++i) {
    out += (i % perRow == 0 ? "\n  " : " ") + inlineText(array.items[i]) + ',';
  }
  out += "\n]\n";
}

// A table that is too long for a line, or has one key, is written as dotted keys.
void printEntry(const std::string& key, const TomlValue& value, std::string& out) {
  const std::string line = key + " = " + inlineText(value);
  const bool fits = line.size() <= lineWidth || value.items.empty();
  const bool severalTables = value.isArray() && value.items.size() > 1 && value.items[0].isTable();
  if (value.isTable() && (!fits || value.items.size() == 1)) {
    for (const TomlValue& item : value.items) printEntry(key + "." + keyText(item.key), item, out);
  } else if (value.isArray() && (!fits || severalTables)) {
    out += key + " = ";
    printLongArray(value, out);
  } else if (value.isString() && value.text.find('\n') != value.text.npos) {
    out += key + " = \"\"\"\n" + escaped(value.text, true) + "\"\"\"\n";
  } else {
    out += line + '\n';
  }
}

void printSection(const std::string& header, const TomlValue& table, std::string& out) {
  out += '\n' + header + '\n';
  for (const TomlValue& item : table.items) printEntry(keyText(item.key), item, out);
}

bool holdsSections(const TomlValue& value) {
  return !value.items.empty() && std::all_of(value.items.begin(), value.items.end(),
                                             [](const TomlValue& item) { return item.isTable(); });
}

}  // namespace

std::string printToml(const TomlValue& document) {
  std::string out;
  for (const TomlValue& entry : document.items) {
    if (!holdsSections(entry)) printEntry(keyText(entry.key), entry, out);
  }
  for (const TomlValue& entry : document.items) {
    if (!holdsSections(entry)) continue;
    const std::string key = keyText(entry.key);
    for (const TomlValue& item : entry.items) {
      printSection(entry.isArray() ? "[[" + key + "]]" : "[" + key + "." + keyText(item.key) + "]",
                   item, out);
    }
  }
  return out;
}

}  // namespace refrast
