// BUFFER and IMAGE.
#include <algorithm>
#include <bit>
#include <cstring>

#include "compare/files/input.h"
#include "compare/files/png.h"
#include "compare/script/amber/parser.h"

namespace refrast::script {
namespace {

void fill(Resource& resource, std::string_view value) {
  const DataType& type = resource.type;
  Bytes element(type.stride);
  for (const DataType::Field& field : type.fields) {
    storeBits(field.scalar, encodeNumber(field.scalar, value, Tool::amber), &element[field.offset]);
  }
  for (size_t i = 0; i < resource.count(); ++i) {
    std::memcpy(&resource.contents[i * type.stride], element.data(), type.stride);
  }
}

void fillSeries(Resource& resource, std::string_view start, std::string_view increment) {
  const DataType& type = resource.type;
  const Scalar scalar = type.fields[0].scalar;
  if (!isUniform(type)) failInvalid("SERIES_FROM needs numbers of one type");
  const auto generate = [&](auto value, auto step, auto encode) {
    for (size_t i = 0; i < resource.count() * type.fields.size(); ++i, value += step) {
      storeBits(scalar, encode(value), &resource.contents[type.offset(i)]);
    }
  };
  if (isFloat(scalar)) {
    generate(parseReal(start), parseReal(increment),
             [&](double value) { return encodeReal(scalar, value, Tool::amber); });
  } else {
    generate(parseInteger(start).bits, parseInteger(increment).bits,
             [](uint64_t value) { return value; });
  }
}

uint64_t texelCount(const VkExtent3D& extent) {
  return uint64_t(extent.width) * extent.height * extent.depth;
}

}  // namespace

bool AmberParser::readShape(Resource& resource, std::optional<uint32_t>& size) {
  static constexpr Keyword<VkImageType> imageTypes[] = {
      {"DIM_1D", VK_IMAGE_TYPE_1D}, {"DIM_2D", VK_IMAGE_TYPE_2D}, {"DIM_3D", VK_IMAGE_TYPE_3D}};
  static constexpr Keyword<uint32_t VkExtent3D::*> dimensions[] = {{"WIDTH", &VkExtent3D::width},
                                                                   {"HEIGHT", &VkExtent3D::height},
                                                                   {"DEPTH", &VkExtent3D::depth}};

  const std::string_view keyword = tokens_.peek();
  if (const VkImageType* type = findKeyword(imageTypes, keyword)) {
    tokens_.expect(keyword);
    resource.imageType = *type;
  } else if (const auto* dimension = findKeyword(dimensions, keyword)) {
    tokens_.expect(keyword);
    if (!resource.extent) resource.extent = {1, 1, 1};
    *resource.extent.**dimension = readDimension(tokens_, keyword);
  } else if (tokens_.accept("SIZE")) {
    size = tokens_.uint32("a size");
  } else if (tokens_.accept("MIP_LEVELS")) {
    resource.mipLevels = tokens_.uint32("a number of levels");
    constexpr uint32_t mostLevels = std::bit_width(limits::imageDimension);
    if (resource.mipLevels == 0 || resource.mipLevels > mostLevels) {
      failInvalid("no image has {} MIP_LEVELS", resource.mipLevels);
    }
  } else if (tokens_.accept("SAMPLES")) {
    const uint32_t samples = tokens_.uint32("a number of samples");
    if (!std::has_single_bit(samples) || samples > VK_SAMPLE_COUNT_64_BIT) {
      failInvalid("SAMPLES must be a power of two up to 64, not {}", samples);
    }
    resource.samples = VkSampleCountFlagBits(samples);
  } else {
    return false;
  }
  return true;
}

bool AmberParser::readType(Resource& resource) {
  if (tokens_.accept("FORMAT")) {
    resource.type = texelType(tokens_.enumerant<VkFormat>());
  } else if (tokens_.accept("DATA_TYPE")) {
    const std::string_view name = tokens_.word("a data type");
    const bool std140 = !tokens_.accept("STD430") && tokens_.accept("STD140");
    resource.type = typeNamed(name, {std140});
  } else {
    return false;
  }
  script_.budget.spend(resource.type.fields.size() * sizeof(DataType::Field));
  return true;
}

void AmberParser::readBuffer() {
  const std::string_view name = tokens_.word("the buffer's name");
  Resource& resource = script_.addResource(std::string(name), tokens_.line(), {});
  resources_.add(name, &resource);
  std::optional<uint32_t> size;
  while (readType(resource) || readShape(resource, size)) continue;
  if (resource.type.fields.empty()) failInvalid("'{}' needs a FORMAT or a DATA_TYPE first", name);
  const uint64_t count = resource.extent ? texelCount(*resource.extent) : size.value_or(0);
  if (tokens_.more()) readInitializer(resource, count);
  while (readShape(resource, size)) continue;
  if (size) script_.grow(resource, uint64_t(*size) * resource.type.stride);
}

void AmberParser::readInitializer(Resource& resource, uint64_t count) {
  const std::string_view keyword = tokens_.word("an initializer");
  if (keyword == "FILE") return readFile(resource);
  if (keyword == "DATA") {
    readData(resource, tokens_, true);
    if (resource.extent && resource.count() != count) {
      failInvalid("'{}' has {} texels, but DATA gives {}", resource.name, count, resource.count());
    }
    return;
  }
  if (keyword != "FILL" && keyword != "SERIES_FROM") {
    failUnknown("keyword", keyword,
                {"DATA", "FILL", "SERIES_FROM", "FILE", "SIZE", "WIDTH", "HEIGHT", "DEPTH",
                 "MIP_LEVELS", "SAMPLES"});
  }
  if (count == 0) failInvalid("{} needs a size before it", keyword);
  script_.grow(resource, std::min(count, maxDataBytes + 1) * resource.type.stride);
  const std::string_view value = tokens_.word("a value");
  if (keyword == "FILL") return fill(resource, value);
  tokens_.expect("INC_BY");
  fillSeries(resource, value, tokens_.word("an increment"));
}

void AmberParser::readData(Resource& resource, Tokens& tokens, bool inBlock) {
  const DataType& type = resource.type;
  size_t count = 0;
  for (; inBlock ? tokens.nextInBlock("DATA") : tokens.nextLine(); ++count) {
    const Scalar scalar = type.field(count).scalar;
    const uint64_t bits = encodeNumber(scalar, tokens.word("a value"), Tool::amber);
    script_.grow(resource, (count / type.fields.size() + 1) * type.stride);
    storeBits(scalar, bits, &resource.contents[type.offset(count)]);
  }
  if (count % type.fields.size() != 0) {
    failInvalid("'{}' has {} numbers, but each of its values takes {}", resource.name, count,
                type.fields.size());
  }
}

void AmberParser::readFile(Resource& resource) {
  const auto assign = [&](const Bytes& bytes) {
    script_.grow(resource, bytes.size());
    std::copy(bytes.begin(), bytes.end(), resource.contents.begin());
  };
  if (tokens_.accept("BINARY")) return assign(readBytes(readPath(), maxDataBytes));
  if (tokens_.accept("TEXT")) {
    const std::string path = readPath(), text = readText(path);
    Tokens tokens(text);
    try {
      return readData(resource, tokens, false);
    } catch (const Error& error) {
      throw error.at(path, tokens.line());
    }
  }
  tokens_.accept("PNG");
  const Picture picture = readPng(readPath());
  if (resource.type.stride != picture.bitDepth / 2) {
    failInvalid("the picture has four components of {} bits, and '{}' does not", picture.bitDepth,
                resource.name);
  }
  resource.extent = {picture.width, picture.height, 1};
  assign(picture.rgba);
}

}  // namespace refrast::script
