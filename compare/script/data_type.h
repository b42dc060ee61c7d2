// The types of the values in a script, and where in a buffer each number of a value lies.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "compare/scene_file.h"
#include "compare/script/tokens.h"

namespace refrast::script {

// The program whose behaviour a script expects, where the two differ.
enum class Tool { amber, vkRunner };

using Scalar = BufferExpectation::Type;

uint32_t scalarSize(Scalar scalar);
bool isFloat(Scalar scalar);

// The stored bits of a number. Amber wraps an integer that does not fit; VkRunner refuses it, and
// takes a hexadecimal float as its bits.
uint64_t encodeNumber(Scalar scalar, std::string_view word, Tool tool);
uint64_t encodeReal(Scalar scalar, double value, Tool tool);
void storeBits(Scalar scalar, uint64_t bits, uint8_t* bytes);
void appendBits(Scalar scalar, uint64_t bits, Bytes& bytes);

// The shortest text that reads back the same, with the decimal point that Amber wants of floats.
std::string realText(float value);
std::string numberText(Scalar scalar, const uint8_t* bytes);

struct Layout {
  bool std140 = false;  // Otherwise std430.
  bool rowMajor = false;
};

struct DataType {
  struct Field {
    uint32_t offset = 0;
    Scalar scalar = Scalar::u8;
    uint32_t component = 0;  // Within its vector or column.
  };

  std::vector<Field> fields;  // In the order in which a script lists a value's numbers.
  uint32_t size = 0, alignment = 1;
  uint32_t stride = 0;                    // From one value of a buffer to the next.
  VkFormat format = VK_FORMAT_UNDEFINED;  // As a texel or vertex attribute, if it can be one.

  // The field of a run of values' `index`th number, and its offset in that run.
  const Field& field(size_t index) const { return fields[index % fields.size()]; }
  uint64_t offset(size_t index) const {
    return uint64_t(index / fields.size()) * stride + field(index).offset;
  }
};

// Whether all its numbers are of one scalar type.
bool isUniform(const DataType& type);

// Vulkan spec, interfaces-resources-standard-layout. A stride of 0 is the layout's own.
DataType vectorType(Scalar scalar, uint32_t count);
DataType matrixType(Scalar scalar, uint32_t columns, uint32_t rows, Layout layout,
                    uint32_t matrixStride = 0);
// The type as the element of an array.
DataType elementType(DataType type, Layout layout, uint32_t arrayStride = 0);
DataType arrayType(const DataType& element, uint32_t count);
// A struct is built by adding its members, each at `offset` if that is given, and then ending it.
void addMember(DataType& type, const DataType& member, std::optional<uint32_t> offset);
void endStruct(DataType& type, Layout layout, uint32_t stride);

// The stored numbers of a texel in memory order. A packed format is one number.
DataType texelType(VkFormat format);

// Numbers to the end of the line, as a run of values that starts at `offset`.
std::vector<BufferExpectation::Value> readValues(Tokens& tokens, const DataType& type,
                                                 uint64_t offset, Tool tool, bool expected = false);

}  // namespace refrast::script
