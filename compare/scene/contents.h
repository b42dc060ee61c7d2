// The contents of buffers, images, push constants and the like: an array of numbers, or a file.
#pragma once

#include <optional>

#include "compare/scene_file.h"
#include "compare/toml/value.h"

namespace refrast {

struct NumberType {
  enum class Kind { unsignedInteger, signedInteger, real };

  BufferExpectation::Type type;
  const char* key;
  size_t bytes;
  Kind kind;

  uint64_t read(const TomlValue& value) const;
  TomlValue write(uint64_t bits) const;
  long double number(uint64_t bits) const;
};

const NumberType& numberType(BufferExpectation::Type type);

// The one key of a table that gives its contents.
struct ContentsKey {
  const TomlValue* value = nullptr;  // Null when there is none.
  const NumberType* type = nullptr;  // Null for `file`.
};

ContentsKey takeContents(TomlTable& table);

// The path that a `file` key gives. Throws Error when there is no such file.
std::string existingFile(const TomlValue& value, const std::string& scenePath);

// Rows within the array are joined. Throws Error for more than `maxBytes`.
Bytes readContents(const ContentsKey& contents, const std::string& scenePath, uint64_t maxBytes);

// Contents in the table itself, or under Vulkan's name for them: as a table of contents or as an
// array of bytes. Throws Error when there are none.
Bytes readData(TomlTable& table, std::string_view key, const std::string& scenePath,
               uint64_t maxBytes);

// Adds the bytes as an array, of `preferred` numbers if those give the same bytes back.
void writeContents(TomlValue& table, const Bytes& bytes,
                   std::optional<BufferExpectation::Type> preferred = {});

}  // namespace refrast
