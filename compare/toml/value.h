// A TOML document as a tree that knows its lines. It keeps toml++ out of all other files.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace refrast {

// The as* members throw Error (invalid) with the value's line and key when it is of another type.
struct TomlValue {
  enum class Type : uint8_t { table, array, string, integer, real, boolean, date };

  Type type = Type::table;
  int line = 0, lastLine = 0;
  int64_t integer = 0;  // Or a boolean.
  double real = 0;
  std::string text;
  std::string key;               // Its key in the table above.
  std::vector<TomlValue> items;  // Of an array or a table, in the file's order.
  const TomlValue* parent = nullptr;

  bool isTable() const { return type == Type::table; }
  bool isArray() const { return type == Type::array; }
  bool isString() const { return type == Type::string; }
  bool isInteger() const { return type == Type::integer; }

  // "passes[0].commands[2].vertexCount"
  std::string path() const;
  [[noreturn]] void fail(const std::string& cause) const;
  [[noreturn]] void failUnsupported(const std::string& cause) const;
  [[noreturn]] void failType(std::string_view wanted) const;

  bool asBool() const;
  int64_t asInteger(int64_t least, int64_t most) const;
  double asReal() const;
  float asFloat() const;
  const std::string& asString() const;
  // The index of the name that it holds.
  size_t asChoice(std::span<const char* const> names) const;
  // An array's items. Any other value serves as a list of one.
  std::span<const TomlValue> asList() const;
  std::span<const TomlValue> asEntries() const;
  // Null when this is not a table with that key.
  const TomlValue* find(std::string_view name) const;

  static TomlValue ofBool(bool value);
  static TomlValue ofInteger(int64_t value);
  static TomlValue ofReal(double value);
  // Holds the shortest decimal that reads back as this float.
  static TomlValue ofFloat(float value);
  static TomlValue ofString(std::string value);
  static TomlValue ofArray(std::vector<TomlValue> values = {});
  void set(std::string name, TomlValue value);
  // Leaves out an empty table or array.
  void setUnlessEmpty(std::string name, TomlValue value);
  void erase(std::string_view name);
  bool sameAs(const TomlValue& other) const;
};

// Reads a table key by key, so that finish() can refuse the keys that nothing asked for. The
// names that it is given must outlive it.
class TomlTable {
 public:
  explicit TomlTable(const TomlValue& value);

  const TomlValue& value() const { return value_; }
  // Null when the key is absent.
  const TomlValue* take(std::string_view name);
  // One key under two names.
  const TomlValue* take(std::string_view name, std::string_view otherName);
  const TomlValue& require(std::string_view name);
  // The key `version` must have this value.
  void requireVersion(int64_t version);
  // Empty when the key is absent.
  std::span<const TomlValue> list(std::string_view name);
  std::span<const TomlValue> entries(std::string_view name);
  bool taken(std::string_view name) const;
  void finish() const;

 private:
  const TomlValue& value_;
  std::vector<std::string_view> known_;
};

inline constexpr int tomlNesting = 32;
inline constexpr size_t tomlValues = size_t{1} << 23;

// Throws Error with the line but no file.
std::unique_ptr<const TomlValue> parseToml(std::string_view text);

// Tables of tables become [a.b] sections, and arrays of tables at the top become [[a]].
std::string printToml(const TomlValue& document);

}  // namespace refrast
