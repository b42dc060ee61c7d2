#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "compare/files/image_pictures.h"
#include "compare/files/input.h"
#include "compare/scene/clear_value.h"
#include "compare/scene/contents.h"
#include "compare/scene/scene_reader.h"
#include "refrast/base/limits.h"
#include "refrast/error.h"
#include "refrast/format/image_layout.h"

namespace refrast {
namespace {

void reserveBytes(SceneReader& reader, const TomlValue& value, uint64_t bytes) {
  if (bytes > limits::sceneBytes - reader.sceneBytes) {
    value.fail(fmt::format("its {} bytes put the scene over the memory limit of {} MiB", bytes,
                           limits::sceneBytes >> 20));
  }
  reader.sceneBytes += bytes;
}

void readExtent(const TomlValue& value, Image& image) {
  image.extent = decode<VkExtent3D>(value);
  const auto [width, height, depth] = image.extent;
  if (std::min({width, height, depth}) == 0) value.fail("an extent must not be zero");
  if (std::max(width, height) > limits::imageDimension || depth > limits::imageLayers) {
    value.fail(fmt::format("{} x {} x {} is over the limit of {} x {} x {}", width, height, depth,
                           limits::imageDimension, limits::imageDimension, limits::imageLayers));
  }
  if (depth > 1) image.imageType = VK_IMAGE_TYPE_3D;
  if (value.isArray() && value.items.size() == 1) image.imageType = VK_IMAGE_TYPE_1D;
}

// All but the extent and the contents.
void readImageShape(TomlTable& table, Image& image) {
  decodeInto(table.take("imageType"), image.imageType);
  decodeInto(table.take("samples"), image.samples);
  if (const TomlValue* layers = table.take("arrayLayers")) {
    image.arrayLayers = static_cast<uint32_t>(layers->asInteger(1, limits::imageLayers));
  }
  if (const TomlValue* levels = table.take("mipLevels")) {
    const uint32_t side = std::max({image.extent.width, image.extent.height, image.extent.depth});
    image.mipLevels = static_cast<uint32_t>(levels->asInteger(1, std::bit_width(side)));
  }
  // These follow from what the scene does with the image.
  decodeFlags<VkImageCreateFlagBits>(table.take("flags"));
  decodeFlags<VkImageUsageFlagBits>(table.take("usage"));
  checkOnly<VkImageTiling>(table.take("tiling"));
  checkOnly<VkImageLayout>(table.take("initialLayout"));
  checkOnly<VkSharingMode>(table.take("sharingMode"));
}

std::optional<Picture> readPicture(const ContentsKey& contents, const std::string& scenePath) {
  if (!contents.value || contents.type) return std::nullopt;
  const std::string path = existingFile(*contents.value, scenePath);
  if (pathExtension(path) != ".png") return std::nullopt;
  try {
    return readPng(path);
  } catch (const Error& error) {
    contents.value->fail(error.what());
  }
}

void readAspect(const ContentsKey& contents, const std::optional<Picture>& picture,
                const std::string& scenePath, VkImageAspectFlags aspect, Image& image) {
  if (!contents.value) return;
  Bytes& bytes = aspectBytes(image.contents, aspect);
  const size_t size = aspectSize(image, aspect);
  if (picture) {
    try {
      bytes = texelsFromPicture(*picture, image, aspect);
    } catch (const Error& error) {
      contents.value->fail(error.cause());
    }
    bytes.resize(size);
    return;
  }
  bytes = readContents(contents, scenePath, limits::sceneBytes);
  if (bytes.size() != size) {
    contents.value->fail(
        fmt::format("the contents have {} bytes, but the image needs {}", bytes.size(), size));
  }
}

// Shorter keys for the members of subresourceRange.
void readSubresourceKeys(TomlTable& table, VkImageSubresourceRange& range) {
  decodeInto(table.take("subresourceRange"), range);
  if (const TomlValue* aspect = table.take("aspect", "aspectMask")) {
    range.aspectMask = decodeFlags<VkImageAspectFlagBits>(aspect);
  }
  decodeInto(table.take("baseMipLevel", "mipLevel"), range.baseMipLevel);
  decodeInto(table.take("levelCount"), range.levelCount);
  decodeInto(table.take("baseArrayLayer", "arrayLayer"), range.baseArrayLayer);
  decodeInto(table.take("layerCount"), range.layerCount);
}

void readSamplerExtension(const TomlValue& value, Sampler& sampler) {
  TomlTable table(value);
  const registry::StructInfo& info =
      chainedStruct(registry::structInfo<VkSamplerCreateInfo>(), table);
  if (info.sType == VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO) {
    decodeInto(table.take("reductionMode"), sampler.reductionMode);
  } else if (info.sType == VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT) {
    VkFormat format = VK_FORMAT_UNDEFINED;
    decodeInto(table.take("format"), format);
    if (format == VK_FORMAT_UNDEFINED) format = borderColorFormat(sampler.info.borderColor);
    if (const TomlValue* color = table.take("customBorderColor")) {
      sampler.customBorderColor = readClearValue(*color, format, VK_IMAGE_ASPECT_COLOR_BIT).color;
    }
  } else {
    value.failUnsupported(fmt::format("{} is not supported", info.name));
  }
  table.finish();
}

// Returns its size, which its contents may not fill yet.
uint64_t readBuffer(SceneReader& reader, const TomlValue& value) {
  TomlTable table(value);
  const ContentsKey contents = takeContents(table);
  const TomlValue* size = table.take("size");
  decodeFlags<VkBufferUsageFlagBits>(table.take("usage"));
  checkOnly<VkSharingMode>(table.take("sharingMode"));
  table.finish();
  if (!contents.value && !size) value.fail("a buffer needs contents, such as f32, or a size");

  Bytes bytes = readContents(contents, reader.scene.path, limits::sceneBytes - reader.sceneBytes);
  const uint64_t total = size ? decode<uint64_t>(*size) : bytes.size();
  if (total < bytes.size()) size->fail(fmt::format("the contents have {} bytes", bytes.size()));
  reserveBytes(reader, size ? *size : value, total);
  reader.define(ObjectKind::buffer, value.key, reader.scene.buffers.size());
  reader.scene.buffers.push_back({value.key, std::move(bytes), value.line});
  return total;
}

}  // namespace

void readImage(SceneReader& reader, const TomlValue& value) {
  const std::string& path = reader.scene.path;
  TomlTable table(value);
  Image image = {.name = value.key, .line = value.line};
  const TomlValue& format = table.require("format");
  image.format = decode<VkFormat>(format);
  if (image.format == VK_FORMAT_UNDEFINED) format.fail("an image needs a format");
  const ContentsKey contents = takeContents(table);
  const std::optional<Picture> picture = readPicture(contents, path);
  if (picture && !table.take("extent")) {
    image.extent = {picture->width, picture->height, 1};
  } else {
    readExtent(table.require("extent"), image);
  }
  readImageShape(table, image);
  const TomlValue* stencil = table.take("stencil");
  table.finish();

  const FormatInfo* info = findFormat(image.format);
  if (!info) format.failUnsupported(enumName(image.format) + " is not supported");
  reserveBytes(reader, value.find("extent") ? *value.find("extent") : value,
               aspectSize(image) + aspectSize(image, VK_IMAGE_ASPECT_STENCIL_BIT));
  readAspect(contents, picture, path, info->aspects(), image);
  if (stencil) {
    if (!info->hasStencil) stencil->fail(enumName(image.format) + " has no stencil aspect");
    TomlTable stencilTable(*stencil);
    const ContentsKey values = takeContents(stencilTable);
    stencilTable.finish();
    readAspect(values, readPicture(values, path), path, VK_IMAGE_ASPECT_STENCIL_BIT, image);
  }
  reader.define(ObjectKind::image, image.name, reader.scene.images.size());
  reader.scene.images.push_back(std::move(image));
}

void readBuffers(SceneReader& reader, std::span<const TomlValue> buffers) {
  // No memory is spent on zeros until all sizes are known to fit.
  std::vector<uint64_t> sizes;
  for (const TomlValue& value : buffers) sizes.push_back(readBuffer(reader, value));
  for (size_t i = 0; i < sizes.size(); ++i) reader.scene.buffers[i].contents.resize(sizes[i]);
}

void readSampler(SceneReader& reader, const TomlValue& value) {
  TomlTable table(value);
  Sampler sampler = {.name = value.key, .line = value.line};
  const std::span<const TomlValue> chain = table.list("next");
  StructReader().readMembers(registry::structInfo<VkSamplerCreateInfo>(), table, &sampler.info);
  table.finish();
  for (const TomlValue& each : chain) readSamplerExtension(each, sampler);
  reader.define(ObjectKind::sampler, value.key, reader.scene.samplers.size());
  reader.scene.samplers.push_back(std::move(sampler));
}

void readQueryPool(SceneReader& reader, const TomlValue& value) {
  TomlTable table(value);
  QueryPool pool = {.name = value.key, .line = value.line};
  if (const TomlValue* count = table.take("queryCount")) {
    pool.queryCount = static_cast<uint32_t>(count->asInteger(1, limits::queries));
  }
  const TomlValue* type = table.take("queryType");
  if (type && decode<VkQueryType>(*type) != VK_QUERY_TYPE_OCCLUSION) {
    type->failUnsupported(enumName(decode<VkQueryType>(*type)) + " is not supported");
  }
  table.finish();
  reader.define(ObjectKind::queryPool, value.key, reader.scene.queryPools.size());
  reader.scene.queryPools.push_back(std::move(pool));
}

ImageView readView(const SceneReader& reader, const TomlValue& value) {
  if (value.isTable()) {
    TomlTable table(value);
    if (!value.find("imageView")) table.require("image");
    const ImageView view = readView(reader, table);
    table.finish();
    return view;
  }
  const auto named = reader.views.find(value.asString());
  return named != reader.views.end() ? named->second
                                     : ImageView{reader.find(ObjectKind::image, value)};
}

ImageView readView(const SceneReader& reader, TomlTable& table) {
  const TomlValue* image = table.take("image", "imageView");
  if (!image) return {};
  ImageView view = readView(reader, *image);
  decodeInto(table.take("viewType"), view.viewType);
  decodeInto(table.take("format"), view.format);
  decodeInto(table.take("components"), view.components);
  readSubresourceKeys(table, view.subresourceRange);
  return view;
}

}  // namespace refrast
