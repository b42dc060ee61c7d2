// Vulkan's numbers, enums, flags and structs from TOML and back, by the registry's tables.
#pragma once

#include <functional>
#include <type_traits>

#include "compare/toml/value.h"
#include "refrast/registry/structs.h"

namespace refrast {

// Also takes the names of constants, such as "WHOLE_SIZE", and hexadecimal digits in a string.
uint64_t readUnsigned(const TomlValue& value, size_t bytes);
int64_t readSigned(const TomlValue& value, size_t bytes);
int64_t readEnum(const registry::EnumInfo& info, const TomlValue& value);
uint64_t readFlags(const registry::EnumInfo& info, const TomlValue& value);

TomlValue writeUnsigned(uint64_t value);
TomlValue writeFlags(const registry::EnumInfo& info, uint64_t flags);
TomlValue writeEnum(const registry::EnumInfo& info, int64_t value);

// Zeroes the struct, then sets its sType and the defaults of scene files.
void setDefaults(const registry::StructInfo& info, void* data);

template <class Struct>
Struct withDefaults() {
  Struct value;
  setDefaults(registry::structInfo<Struct>(), &value);
  return value;
}

// Owns what the structs that it reads point to.
class StructReader {
 public:
  // Gives the handle for a member's value.
  std::function<uint64_t(const registry::Member&, const TomlValue&)> findHandle;

  // Both leave the members that have no key as they are. The first skips keys already taken.
  void readMembers(const registry::StructInfo& info, TomlTable& table, void* data);
  void read(const registry::StructInfo& info, const TomlValue& value, void* data);

  // Zeroed, and aligned for any struct.
  uint8_t* allocate(size_t bytes);

 private:
  void readElement(const registry::Member& member, const TomlValue& value, uint8_t* data);
  void readArray(const registry::Member& member, const TomlValue& value, uint8_t* data);
  void readPointer(const registry::StructInfo& info, const registry::Member& member,
                   TomlTable& table, uint8_t* data);
  void readTuple(const registry::StructInfo& info, const TomlValue& value, uint8_t* data);
  void* readChain(const registry::StructInfo& base, const TomlValue& list);

  std::vector<std::vector<uint64_t>> blocks_;
};

// The struct that a table in a `next` list stands for. It must be one that extends `base`.
const registry::StructInfo& chainedStruct(const registry::StructInfo& base, TomlTable& table);

// The members that differ from their defaults, less sType, pointers, counts and handles.
TomlValue writeStruct(const registry::StructInfo& info, const void* data);
TomlValue writeElement(const registry::Member& member, const void* data);

// Whether the member is the length of an array.
bool isCount(const registry::StructInfo& info, const registry::Member& member);

template <class T>
inline constexpr bool isVector = false;
template <class T>
inline constexpr bool isVector<std::vector<T>> = true;

// For numbers, strings, enums, structs without pointers, and vectors of these.
template <class T>
T decode(const TomlValue& value) {
  if constexpr (std::is_same_v<T, bool>) {
    return value.asBool();
  } else if constexpr (std::is_same_v<T, float>) {
    return value.asFloat();
  } else if constexpr (std::is_same_v<T, double>) {
    return value.asReal();
  } else if constexpr (std::is_same_v<T, std::string>) {
    return value.asString();
  } else if constexpr (std::is_enum_v<T>) {
    return static_cast<T>(readEnum(registry::enumInfo<T>(), value));
  } else if constexpr (std::is_unsigned_v<T>) {
    return static_cast<T>(readUnsigned(value, sizeof(T)));
  } else if constexpr (std::is_signed_v<T>) {
    return static_cast<T>(readSigned(value, sizeof(T)));
  } else if constexpr (isVector<T>) {
    T list;
    for (const TomlValue& item : value.asList()) {
      list.push_back(decode<typename T::value_type>(item));
    }
    return list;
  } else {
    T result = withDefaults<T>();
    StructReader().read(registry::structInfo<T>(), value, &result);
    return result;
  }
}

// Leaves `target` as it is when there is no value.
template <class T>
void decodeInto(const TomlValue* value, T& target) {
  if (value) target = decode<T>(*value);
}

// For a key that makes no difference here, such as a layout: its value is checked and dropped.
template <class T>
void checkOnly(const TomlValue* value) {
  if (value) decode<T>(*value);
}

// 0 when there is no value.
template <class Bits>
VkFlags decodeFlags(const TomlValue* value) {
  return value ? static_cast<VkFlags>(readFlags(registry::enumInfo<Bits>(), *value)) : 0;
}

template <class T>
TomlValue encode(const T& value) {
  if constexpr (std::is_same_v<T, bool>) {
    return TomlValue::ofBool(value);
  } else if constexpr (std::is_same_v<T, float>) {
    return TomlValue::ofFloat(value);
  } else if constexpr (std::is_same_v<T, double>) {
    return TomlValue::ofReal(value);
  } else if constexpr (std::is_convertible_v<T, std::string>) {
    return TomlValue::ofString(value);
  } else if constexpr (std::is_enum_v<T>) {
    return writeEnum(registry::enumInfo<T>(), value);
  } else if constexpr (std::is_unsigned_v<T>) {
    return writeUnsigned(value);
  } else if constexpr (std::is_signed_v<T>) {
    return TomlValue::ofInteger(value);
  } else if constexpr (isVector<T>) {
    TomlValue list = TomlValue::ofArray();
    for (const auto& item : value) list.items.push_back(encode(item));
    return list;
  } else {
    return writeStruct(registry::structInfo<T>(), &value);
  }
}

template <class Bits>
TomlValue encodeFlags(VkFlags flags) {
  return writeFlags(registry::enumInfo<Bits>(), flags);
}

// Sets the key unless the value is the default.
template <class T>
void setIfChanged(TomlValue& table, const char* key, const T& value, const T& fallback = {}) {
  TomlValue encoded = encode(value);
  if (!encoded.sameAs(encode(fallback))) table.set(key, std::move(encoded));
}

}  // namespace refrast
