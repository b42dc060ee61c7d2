#include "compare/scene/contents.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "compare/files/input.h"
#include "compare/scene/vulkan_values.h"
#include "refrast/error.h"
#include "refrast/format/numeric.h"

namespace refrast {
namespace {

using Type = BufferExpectation::Type;

// In the order of Type.
constexpr NumberType numberTypes[] = {{Type::u8, "u8", 1, NumberType::Kind::unsignedInteger},
                                      {Type::i8, "i8", 1, NumberType::Kind::signedInteger},
                                      {Type::u16, "u16", 2, NumberType::Kind::unsignedInteger},
                                      {Type::i16, "i16", 2, NumberType::Kind::signedInteger},
                                      {Type::u32, "u32", 4, NumberType::Kind::unsignedInteger},
                                      {Type::i32, "i32", 4, NumberType::Kind::signedInteger},
                                      {Type::u64, "u64", 8, NumberType::Kind::unsignedInteger},
                                      {Type::i64, "i64", 8, NumberType::Kind::signedInteger},
                                      {Type::f16, "f16", 2, NumberType::Kind::real},
                                      {Type::f32, "f32", 4, NumberType::Kind::real},
                                      {Type::f64, "f64", 8, NumberType::Kind::real}};

void appendNumbers(const NumberType& type, const TomlValue& value, Bytes& bytes) {
  if (value.isArray()) {
    for (const TomlValue& item : value.items) appendNumbers(type, item, bytes);
    return;
  }
  const uint64_t bits = type.read(value);
  for (size_t i = 0; i < type.bytes; ++i) bytes.push_back(static_cast<uint8_t>(bits >> 8 * i));
}

std::vector<uint64_t> elements(const NumberType& type, const Bytes& bytes) {
  std::vector<uint64_t> result(bytes.size() / type.bytes);
  for (size_t i = 0; i < result.size(); ++i) {
    std::memcpy(&result[i], &bytes[i * type.bytes], type.bytes);
  }
  return result;
}

// Integers make denormals or NaNs when read as floats, and packed colours make extremes.
bool looksLikeFloat(long double number) {
  return number == 0 || std::isinf(number) || (std::abs(number) > 1e-20 && std::abs(number) < 1e20);
}

bool suits(const NumberType& type, const Bytes& bytes) {
  if (bytes.size() % type.bytes != 0) return false;
  if (type.kind != NumberType::Kind::real) return true;
  const std::vector<uint64_t> all = elements(type, bytes);
  return std::all_of(all.begin(), all.end(),
                     [&](uint64_t bits) { return looksLikeFloat(type.number(bits)); });
}

}  // namespace

uint64_t NumberType::read(const TomlValue& value) const {
  if (kind == Kind::unsignedInteger) return readUnsigned(value, bytes);
  if (kind == Kind::signedInteger) return readSigned(value, bytes);
  if (type == Type::f64) return std::bit_cast<uint64_t>(value.asReal());
  const float real = value.asFloat();
  if (type == Type::f32) return asWord(real);
  if (std::isfinite(real) && std::isinf(halfToFloat(floatToHalf(real)))) {
    value.fail(fmt::format("{} is out of range for a 16-bit float", real));
  }
  return floatToHalf(real);
}

long double NumberType::number(uint64_t bits) const {
  const size_t spare = 64 - 8 * bytes;
  if (kind == Kind::unsignedInteger) return bits << spare >> spare;
  if (kind == Kind::signedInteger) return static_cast<int64_t>(bits << spare) >> spare;
  if (type == Type::f64) return std::bit_cast<double>(bits);
  return type == Type::f32 ? asFloat(static_cast<uint32_t>(bits)) : halfToFloat(bits & 0xFFFF);
}

TomlValue NumberType::write(uint64_t bits) const {
  const long double value = number(bits);
  if (kind == Kind::unsignedInteger) return encode(static_cast<uint64_t>(value));
  if (kind == Kind::signedInteger) return encode(static_cast<int64_t>(value));
  return type == Type::f64 ? encode(static_cast<double>(value)) : encode(static_cast<float>(value));
}

const NumberType& numberType(Type type) { return numberTypes[static_cast<size_t>(type)]; }

ContentsKey takeContents(TomlTable& table) {
  ContentsKey found = {table.take("file")};
  for (const NumberType& type : numberTypes) {
    const TomlValue* value = table.take(type.key);
    if (!value) continue;
    if (found.value) {
      value->fail(fmt::format("the contents are given by {} already", found.value->key));
    }
    found = {value, &type};
  }
  return found;
}

std::string existingFile(const TomlValue& value, const std::string& scenePath) {
  std::string path = pathBeside(scenePath, value.asString());
  if (!isFile(path)) value.fail(fmt::format("there is no file \"{}\"", path));
  return path;
}

Bytes readContents(const ContentsKey& contents, const std::string& scenePath, uint64_t maxBytes) {
  Bytes bytes;
  if (!contents.value) return bytes;
  if (!contents.type) {
    const std::string path = existingFile(*contents.value, scenePath);
    try {
      return readBytes(path, maxBytes);
    } catch (const Error& error) {
      contents.value->fail(error.what());
    }
  }
  appendNumbers(*contents.type, *contents.value, bytes);
  if (bytes.size() > maxBytes) {
    contents.value->fail(
        fmt::format("{} bytes are over the limit of {} bytes", bytes.size(), maxBytes));
  }
  return bytes;
}

Bytes readData(TomlTable& table, std::string_view key, const std::string& scenePath,
               uint64_t maxBytes) {
  const ContentsKey direct = takeContents(table);
  const TomlValue* nested = table.take(key);
  if (direct.value && nested) nested->fail("the contents are given twice");
  if (direct.value) return readContents(direct, scenePath, maxBytes);
  if (!nested) {
    table.finish();
    table.value().fail("the contents are missing: give f32, u32, i32, u16, i16, u8, i8 or file");
  }
  if (!nested->isTable()) return readContents({nested, &numberType(Type::u8)}, scenePath, maxBytes);
  TomlTable inner(*nested);
  Bytes bytes = readData(inner, key, scenePath, maxBytes);
  inner.finish();
  return bytes;
}

void writeContents(TomlValue& table, const Bytes& bytes, std::optional<Type> preferred) {
  for (const Type candidate : {preferred.value_or(Type::f32), Type::u32, Type::u16, Type::u8}) {
    const NumberType& type = numberType(candidate);
    if (!suits(type, bytes)) continue;
    TomlValue array = TomlValue::ofArray();
    for (const uint64_t bits : elements(type, bytes)) array.items.push_back(type.write(bits));
    return table.set(type.key, std::move(array));
  }
}

}  // namespace refrast
