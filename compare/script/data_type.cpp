#include "compare/script/data_type.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "refrast/format/numeric.h"

namespace refrast::script {
namespace {

constexpr uint64_t maxTypeBytes = 1 << 24, maxTypeFields = 1 << 20;
constexpr uint32_t std140Alignment = 16;

struct ScalarInfo {
  Scalar scalar;
  uint32_t bits;
  NumericKind kind;
};

constexpr ScalarInfo scalars[] = {
    {Scalar::u8, 8, NumericKind::uint},     {Scalar::i8, 8, NumericKind::sint},
    {Scalar::u16, 16, NumericKind::uint},   {Scalar::i16, 16, NumericKind::sint},
    {Scalar::u32, 32, NumericKind::uint},   {Scalar::i32, 32, NumericKind::sint},
    {Scalar::u64, 64, NumericKind::uint},   {Scalar::i64, 64, NumericKind::sint},
    {Scalar::f16, 16, NumericKind::sfloat}, {Scalar::f32, 32, NumericKind::sfloat},
    {Scalar::f64, 64, NumericKind::sfloat}};

const ScalarInfo& infoOf(Scalar scalar) {
  return *std::find_if(std::begin(scalars), std::end(scalars),
                       [&](const ScalarInfo& info) { return info.scalar == scalar; });
}

// The scalar that stores a component of this kind.
Scalar storageOf(uint32_t bits, NumericKind kind) {
  if (kind == NumericKind::snorm || kind == NumericKind::sscaled) kind = NumericKind::sint;
  if (kind != NumericKind::sint && kind != NumericKind::sfloat) kind = NumericKind::uint;
  for (const ScalarInfo& info : scalars) {
    if (info.bits == bits && info.kind == kind) return info.scalar;
  }
  failUnsupported("data of {}-bit components", bits);
}

VkFormat formatOf(Scalar scalar, uint32_t count) {
  const ScalarInfo& info = infoOf(scalar);
  for (const FormatInfo& format : allFormats()) {
    if (format.isColor() && format.componentCount == count && format.kind() == info.kind &&
        format.components[0].bits == info.bits && format.components[0].shift == 0) {
      return format.format;
    }
  }
  return VK_FORMAT_UNDEFINED;
}

uint32_t checkedSize(uint64_t bytes) {
  if (bytes > maxTypeBytes) failInvalid("a type may take at most {} bytes", maxTypeBytes);
  return uint32_t(bytes);
}

uint32_t roundUp(uint64_t bytes, uint32_t alignment) {
  return checkedSize((bytes + alignment - 1) / alignment * alignment);
}

void appendFields(DataType& type, const DataType& part, uint64_t offset) {
  type.size = std::max(type.size, checkedSize(offset + part.size));
  if (type.fields.size() + part.fields.size() > maxTypeFields) {
    failInvalid("a type may hold at most {} numbers", maxTypeFields);
  }
  for (DataType::Field field : part.fields) {
    field.offset += uint32_t(offset);
    type.fields.push_back(field);
  }
}

void setStride(DataType& type, uint32_t stride) {
  if (stride != 0 && stride < type.size) {
    failInvalid("a stride of {} is less than the {} bytes of the value", stride, type.size);
  }
  type.stride = stride ? checkedSize(stride) : roundUp(type.size, type.alignment);
}

// Amber drops the low bits of the mantissa, and flushes what is too small to be normal.
uint32_t amberHalf(float value) {
  constexpr uint32_t lowBits = 0x1FFF;
  if (std::isnan(value)) return floatToHalf(value);
  return floatToHalf(std::abs(value) < 0x1p-14f ? std::copysign(0.0f, value)
                                                : asFloat(asWord(value) & ~lowBits));
}

}  // namespace

uint32_t scalarSize(Scalar scalar) { return infoOf(scalar).bits / 8; }

bool isFloat(Scalar scalar) { return infoOf(scalar).kind == NumericKind::sfloat; }

uint64_t encodeReal(Scalar scalar, double value, Tool tool) {
  if (scalar == Scalar::f64) return std::bit_cast<uint64_t>(value);
  if (scalar == Scalar::f32) return asWord(float(value));
  return tool == Tool::amber ? amberHalf(float(value)) : floatToHalf(float(value));
}

uint64_t encodeNumber(Scalar scalar, std::string_view word, Tool tool) {
  const bool givesBits = tool == Tool::vkRunner && isHexadecimal(word) &&
                         word.find_first_of(".pP") == std::string_view::npos;
  if (isFloat(scalar) && !givesBits) return encodeReal(scalar, parseReal(word), tool);
  const uint32_t bits = infoOf(scalar).bits;
  const uint64_t mask = ~uint64_t{0} >> (64 - bits);
  const Integer value = parseInteger(word);
  const bool fits = value.negative ? ~value.bits <= mask / 2 : value.bits <= mask;
  if (!fits && tool == Tool::vkRunner) failInvalid("{} does not fit in {} bits", word, bits);
  return value.bits & mask;
}

void storeBits(Scalar scalar, uint64_t bits, uint8_t* bytes) {
  std::memcpy(bytes, &bits, scalarSize(scalar));
}

void appendBits(Scalar scalar, uint64_t bits, Bytes& bytes) {
  const size_t offset = bytes.size();
  bytes.resize(offset + scalarSize(scalar));
  storeBits(scalar, bits, &bytes[offset]);
}

std::string realText(float value) {
  std::string text = fmt::format("{}", value);
  if (std::isfinite(value) && text.find('.') == std::string::npos) {
    text.insert(std::min(text.find('e'), text.size()), ".0");
  }
  return text;
}

std::string numberText(Scalar scalar, const uint8_t* bytes) {
  uint64_t bits = 0;
  std::memcpy(&bits, bytes, scalarSize(scalar));
  if (scalar == Scalar::f16) return realText(halfToFloat(uint32_t(bits)));
  if (scalar == Scalar::f32) return realText(asFloat(uint32_t(bits)));
  if (scalar == Scalar::f64) return fmt::format("{}", std::bit_cast<double>(bits));
  if (infoOf(scalar).kind == NumericKind::uint) return std::to_string(bits);
  const uint32_t unused = 64 - infoOf(scalar).bits;
  return std::to_string(int64_t(bits << unused) >> unused);
}

bool isUniform(const DataType& type) {
  return std::all_of(type.fields.begin(), type.fields.end(), [&](const DataType::Field& field) {
    return field.scalar == type.fields[0].scalar;
  });
}

DataType vectorType(Scalar scalar, uint32_t count) {
  const uint32_t size = scalarSize(scalar);
  DataType type{.size = size * count,
                .alignment = size * std::bit_ceil(count),
                .format = formatOf(scalar, count)};
  type.stride = type.alignment;
  for (uint32_t i = 0; i < count; ++i) type.fields.push_back({i * size, scalar, i});
  return type;
}

DataType matrixType(Scalar scalar, uint32_t columns, uint32_t rows, Layout layout,
                    uint32_t matrixStride) {
  const DataType vector =
      elementType(vectorType(scalar, layout.rowMajor ? columns : rows), layout, matrixStride);
  DataType type = arrayType(vector, layout.rowMajor ? rows : columns);
  if (layout.rowMajor) {
    for (uint32_t i = 0; i < columns * rows; ++i) {
      const uint32_t column = i / rows, row = i % rows;
      type.fields[i] = {row * vector.stride + column * scalarSize(scalar), scalar, row};
    }
  }
  return type;
}

DataType elementType(DataType type, Layout layout, uint32_t arrayStride) {
  if (layout.std140) type.alignment = std::max(type.alignment, std140Alignment);
  setStride(type, arrayStride ? arrayStride : roundUp(type.stride, type.alignment));
  return type;
}

DataType arrayType(const DataType& element, uint32_t count) {
  if (count == 0) failInvalid("an array needs at least one element");
  DataType type{.size = checkedSize(uint64_t(element.stride) * count),
                .alignment = element.alignment};
  type.stride = type.size;
  for (uint32_t i = 0; i < count; ++i) appendFields(type, element, i * element.stride);
  return type;
}

void addMember(DataType& type, const DataType& member, std::optional<uint32_t> offset) {
  appendFields(type, member, offset ? *offset : roundUp(type.size, member.alignment));
  type.alignment = std::max(type.alignment, member.alignment);
}

void endStruct(DataType& type, Layout layout, uint32_t stride) {
  if (type.fields.empty()) failInvalid("a struct needs at least one member");
  if (layout.std140) type.alignment = std::max(type.alignment, std140Alignment);
  setStride(type, stride);
  type.size = type.stride;
}

DataType texelType(VkFormat format) {
  const bool stencilOnly = formatInfo(format).aspects() == VK_IMAGE_ASPECT_STENCIL_BIT;
  const FormatInfo& info = aspectInfo(format, stencilOnly ? VK_IMAGE_ASPECT_STENCIL_BIT : 0);
  if (info.isCompressed()) failUnsupported("{} in a script", formatName(format));
  DataType type{.size = info.texelBytes, .stride = info.texelBytes, .format = format};
  const uint32_t bits = info.components[0].bits;
  const bool packed = std::string_view(formatName(format)).find("_PACK") != std::string_view::npos;
  if (packed || bits * info.componentCount != info.texelBytes * 8) {
    type.fields.push_back({0, storageOf(info.texelBytes * 8, NumericKind::uint)});
    return type;
  }
  for (uint32_t i = 0; i < info.componentCount; ++i) {
    type.fields.push_back({i * bits / 8, storageOf(bits, info.kind()), i});
  }
  return type;
}

std::vector<BufferExpectation::Value> readValues(Tokens& tokens, const DataType& type,
                                                 uint64_t offset, Tool tool, bool expected) {
  std::vector<BufferExpectation::Value> values;
  do {
    const Scalar scalar = type.field(values.size()).scalar;
    const std::string_view word = tokens.word("a value");
    // Amber compares a stored half with the number as it is written, so the nearest one stands in.
    const bool nearest = expected && scalar == Scalar::f16 && tool == Tool::amber;
    const uint64_t bits =
        nearest ? floatToHalf(float(parseReal(word))) : encodeNumber(scalar, word, tool);
    values.push_back({offset + type.offset(values.size()), scalar, bits});
  } while (tokens.more());
  return values;
}

}  // namespace refrast::script
