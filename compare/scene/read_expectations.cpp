#include <fmt/core.h>

#include <cstring>

#include "compare/scene/contents.h"
#include "compare/scene/expectations.h"
#include "compare/scene/scene_reader.h"
#include "refrast/format/format.h"
#include "refrast/state/scene_queries.h"

namespace refrast {
namespace {

constexpr uint64_t expectedBytes = 16 << 20;

double readBound(const TomlValue& value) {
  if (!(value.asReal() >= 0)) value.fail("a tolerance must not be negative");
  return value.asReal();
}

// One for each of `count` values, or none when the table gives no tolerance.
std::vector<Tolerance> readTolerances(TomlTable& table, size_t count) {
  std::vector<Tolerance> result;
  for (const auto& [key, part] : {std::pair("tolerance", &Tolerance::absolute),
                                  std::pair("relativeTolerance", &Tolerance::relative)}) {
    const TomlValue* value = table.take(key);
    if (!value) continue;
    const std::span<const TomlValue> given = value->asList();
    if (given.size() != 1 && given.size() != count) {
      value->fail(fmt::format("give one number, or {}", count));
    }
    result.resize(count);
    for (size_t i = 0; i < count; ++i) result[i].*part = readBound(given[i % given.size()]);
  }
  return result;
}

void readPlane(TomlTable& table, const Image& image, ImageExpectation& expectation) {
  const VkImageAspectFlags aspects = formatInfo(image.format).aspects();
  expectation.aspect = static_cast<VkImageAspectFlagBits>(aspects & (~aspects + 1));
  if (const TomlValue* aspect = table.take("aspect")) {
    expectation.aspect = decode<VkImageAspectFlagBits>(*aspect);
    if (!(expectation.aspect & aspects)) {
      aspect->fail(enumName(image.format) + " has no " + shortEnumName(expectation.aspect) +
                   " aspect");
    }
  }
  if (const TomlValue* level = table.take("mipLevel")) {
    expectation.mipLevel = static_cast<uint32_t>(level->asInteger(0, image.mipLevels - 1));
  }
  const VkExtent3D extent = levelExtent(image, expectation.mipLevel);
  if (const TomlValue* layer = table.take("arrayLayer")) {
    expectation.arrayLayer =
        static_cast<uint32_t>(layer->asInteger(0, image.arrayLayers * extent.depth - 1));
  }
  expectation.rect = {{0, 0}, {extent.width, extent.height}};
  if (const TomlValue* rect = table.take("rect")) {
    expectation.rect = decode<VkRect2D>(*rect);
    if (!holdsRect(extent, expectation.rect)) {
      rect->fail(fmt::format("the rectangle is empty, or reaches outside the image's {} x {}",
                             extent.width, extent.height));
    }
  }
}

void readImageExpectation(SceneReader& reader, TomlTable& table) {
  const TomlValue& name = table.require("image");
  ImageExpectation expectation = {.image = reader.find(ObjectKind::image, name),
                                  .line = table.value().line};
  const Image& image = reader.scene.images[expectation.image];
  if (image.samples != VK_SAMPLE_COUNT_1_BIT) {
    name.fail("a multisampled image cannot be read back: check the image that it resolves to");
  }
  readPlane(table, image, expectation);
  const TomlValue& value = table.require("value");
  expectation.value = decode<std::vector<double>>(value);
  const bool color = expectation.aspect == VK_IMAGE_ASPECT_COLOR_BIT;
  if (expectation.value.empty() || expectation.value.size() > (color ? 4 : 1)) {
    value.fail(color ? "a colour has one to four numbers" : "expected one number");
  }
  expectation.tolerance = readTolerances(table, expectation.value.size());
  decodeInto(table.take("compareOp"), expectation.compareOp);
  reader.file.imageExpectations.push_back(std::move(expectation));
}

void readLikeness(SceneReader& reader, TomlTable& table, Id buffer) {
  LikenessExpectation expectation = {
      .buffer = buffer,
      .other = reader.find(ObjectKind::buffer, table.require("like")),
      .line = table.value().line};
  decodeInto(table.take("format"), expectation.format);
  if (const TomlValue* metric = table.take("metric")) {
    expectation.metric = static_cast<LikenessExpectation::Metric>(metric->asChoice(metricNames));
  }
  if (const TomlValue* bound = table.take("tolerance")) expectation.tolerance = readBound(*bound);
  reader.file.likenessExpectations.push_back(expectation);
}

void readBufferExpectation(SceneReader& reader, TomlTable& table) {
  const Id buffer = reader.find(ObjectKind::buffer, table.require("buffer"));
  if (table.take("like")) return readLikeness(reader, table, buffer);
  BufferExpectation expectation = {.buffer = buffer, .line = table.value().line};
  const ContentsKey contents = takeContents(table);
  const Bytes bytes = readContents(contents, reader.scene.path, expectedBytes);
  const NumberType& type = contents.type ? *contents.type : numberType(BufferExpectation::Type::u8);
  const size_t count = bytes.size() / type.bytes;
  VkDeviceSize offset = 0;
  decodeInto(table.take("offset"), offset);
  decodeInto(table.take("compareOp"), expectation.compareOp);
  std::vector<Tolerance> tolerances = readTolerances(table, count);
  tolerances.resize(count);
  table.finish();
  if (count == 0) table.value().fail("the expected contents, such as u32 or f32, are missing");
  const size_t size = reader.scene.buffers[buffer].contents.size();
  if (offset > size || bytes.size() > size - offset) {
    contents.value->fail(fmt::format("the values reach past the buffer's {} bytes", size));
  }
  for (size_t i = 0; i < count; ++i) {
    BufferExpectation::Value value = {offset + i * type.bytes, type.type, 0, tolerances[i]};
    std::memcpy(&value.bits, &bytes[i * type.bytes], type.bytes);
    expectation.values.push_back(value);
  }
  reader.file.bufferExpectations.push_back(std::move(expectation));
}

}  // namespace

void readExpectation(SceneReader& reader, const TomlValue& value) {
  TomlTable table(value);
  if (table.take("buffer")) {
    readBufferExpectation(reader, table);
  } else {
    readImageExpectation(reader, table);
  }
  table.finish();
}

}  // namespace refrast
