// Ways to state a valid-usage rule. VUIDs are written without their "VUID-" prefix.
#pragma once

#include <string_view>

#include "refrast/base/fail.h"
#include "refrast/format/format.h"
#include "refrast/registry/enums.h"
#include "refrast/scene.h"
#include "refrast/shader/spirv/reflection.h"

namespace refrast::validation {

[[noreturn]] void failRule(std::string_view vuid, fmt::string_view text, fmt::format_args args);

template <class... Args>
void require(bool holds, std::string_view vuid, fmt::format_string<Args...> text, Args&&... args) {
  if (!holds) failRule(vuid, text, fmt::make_format_args(args...));
}

void requireLimit(uint64_t value, uint64_t limit, std::string_view member);

void requireCoreValue(const registry::EnumInfo& type, int64_t value, const char* owner,
                      const char* member);

// Invalid when `value` is no enumerant, unsupported when it is one that an extension adds to a
// core enum.
template <class Enum>
void requireEnum(Enum value, const char* owner, const char* member) {
  requireCoreValue(registry::enumInfo<Enum>(), value, owner, member);
}

template <class T>
const T& requireObject(const std::vector<T>& objects, Id id, const char* member) {
  if (id >= objects.size()) failInvalid("{} is missing, or names nothing in the scene", member);
  return objects[id];
}

// Whether [offset, offset + size) lies in [0, total), without overflow.
constexpr bool fits(uint64_t offset, uint64_t size, uint64_t total) {
  return offset <= total && size <= total - offset;
}

constexpr bool overlaps(uint64_t first, uint64_t size, uint64_t otherFirst, uint64_t otherSize) {
  return first < otherFirst + otherSize && otherFirst < first + size;
}

constexpr bool inUnitRange(float value) { return value >= 0 && value <= 1; }

void requireUnitDepth(float depth, const char* member, std::string_view vuid);

bool hasRequirement(const Scene& scene, std::string_view name);

// formats-numericformat: the type that a shader reads and writes the format as.
ScalarType scalarType(const FormatInfo& format);
const char* typeName(ScalarType type);

// Runs `check`. An Error from it gets the line, and "kind 'name': " in front unless kind is null.
template <class Check>
void within(const Scene& scene, int line, const char* kind, const std::string& name, Check check) {
  try {
    check();
  } catch (const Error& error) {
    if (error.line() > 0 || kind == nullptr) throw error.at(scene.path, line);
    throw Error(error.kind(), std::string(kind) + " '" + name + "': " + error.cause(), scene.path,
                line);
  }
}

}  // namespace refrast::validation
