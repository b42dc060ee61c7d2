// A script's resources as the scene's images and buffers. A resource that is used both ways is
// copied across when needed. An expectation holds for the moment at which the script states it, so
// before an object with expectations is written again, they move to a snapshot of it.
#include <algorithm>
#include <utility>

#include "compare/script/scene_builder.h"
#include "refrast/format/image_layout.h"

namespace refrast::script {
namespace {

Image imageShape(const Resource& resource) {
  if (!resource.extent) failInvalid("'{}' has no width and height", resource.name);
  const VkFormat format = resource.type.format;
  if (format == VK_FORMAT_UNDEFINED || texelType(format).stride != resource.type.stride) {
    failInvalid("the type of '{}' is not laid out as any image format is", resource.name);
  }
  return {.name = resource.name,
          .format = format,
          .extent = *resource.extent,
          .imageType = resource.imageType,
          .mipLevels = resource.mipLevels,
          .samples = resource.samples,
          .line = resource.line};
}

std::vector<VkImageAspectFlags> aspectsOf(const Image& image) {
  std::vector<VkImageAspectFlags> aspects;
  for (VkImageAspectFlags aspect :
       {VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT}) {
    if (formatInfo(image.format).aspects() & aspect) aspects.push_back(aspect);
  }
  return aspects;
}

// An image's first level as a buffer: its texels, then any stencil values.
struct FlatImage {
  std::vector<VkBufferImageCopy> regions;
  uint64_t size = 0;

  explicit FlatImage(const Image& image) {
    for (VkImageAspectFlags aspect : aspectsOf(image)) {
      size = (size + 3) / 4 * 4;
      regions.push_back({size, 0, 0, {aspect, 0, 0, 1}, {}, image.extent});
      size += levelLayout(image, 0, aspect).size;
    }
  }
};

uint64_t bufferSize(const Resource& resource) {
  if (!resource.extent || resource.type.format == VK_FORMAT_UNDEFINED)
    return resource.contents.size();
  const Image image{
      .format = resource.type.format, .extent = *resource.extent, .imageType = resource.imageType};
  return std::max<uint64_t>(FlatImage(image).size, resource.contents.size());
}

bool allZero(const Bytes& bytes) {
  return std::all_of(bytes.begin(), bytes.end(), [](uint8_t byte) { return byte == 0; });
}

void requireOneSample(const Resource& resource) {
  if (resource.samples == VK_SAMPLE_COUNT_1_BIT) return;
  failInvalid("'{}' is multisampled, so it must be resolved to be read", resource.name);
}

}  // namespace

std::string SceneBuilder::uniqueName(const std::string& name) {
  const uint32_t uses = ++nameUses_[name];
  return uses == 1 ? name : uniqueName(fmt::format("{}_{}", name, uses));
}

void SceneBuilder::addOutside(Command command) {
  std::vector<Pass>& passes = file_.scene.passes;
  if (passes.empty() || passes.back().kind != PassKind::outside) {
    passes.push_back({.kind = PassKind::outside, .line = line_});
  }
  passes.back().commands.push_back(std::move(command));
  openFramebuffer_.reset();
}

void SceneBuilder::copyImage(Id from, Id to) {
  const Image& source = file_.scene.images[from];
  cmd::CopyImage command{from, to};
  for (VkImageAspectFlags aspect : aspectsOf(source)) {
    command.regions.push_back({{aspect, 0, 0, 1}, {}, {aspect, 0, 0, 1}, {}, source.extent});
  }
  addOutside(std::move(command));
}

void SceneBuilder::snapshotImage(Object& object) {
  if (object.watchers.empty()) return;
  std::vector<Image>& images = file_.scene.images;
  const Image& source = images[object.id];
  const Image copy{.name = uniqueName(fmt::format("{}_before_line{}", source.name, line_)),
                   .format = source.format,
                   .extent = source.extent,
                   .imageType = source.imageType,
                   .line = line_};
  budget_.spend(FlatImage(copy).size);
  images.push_back(copy);
  const Id snapshot = Id(images.size() - 1);
  copyImage(object.id, snapshot);
  for (const auto& moveTo : std::exchange(object.watchers, {})) moveTo(snapshot);
}

void SceneBuilder::snapshotBuffer(Object& object) {
  if (object.watchers.empty()) return;
  std::vector<Buffer>& buffers = file_.scene.buffers;
  const std::string name = fmt::format("{}_before_line{}", buffers[object.id].name, line_);
  const size_t size = buffers[object.id].contents.size();
  budget_.spend(size);
  buffers.push_back({uniqueName(name), Bytes(size), line_});
  const Id snapshot = Id(buffers.size() - 1);
  addOutside(cmd::CopyBuffer{object.id, snapshot, {{0, 0, size}}});
  for (const auto& moveTo : std::exchange(object.watchers, {})) moveTo(snapshot);
}

Id SceneBuilder::image(const Resource& resource, Access access) {
  Objects& objects = objects_[&resource];
  Object& object = objects.image;
  if (object.id == noId) {
    Image made = imageShape(resource);
    made.name = uniqueName(made.name);
    const VkImageAspectFlags aspect = aspectsOf(made)[0];
    budget_.spend(aspectSize(made, aspect));
    if (!allZero(resource.contents)) {
      if (made.samples != VK_SAMPLE_COUNT_1_BIT) failUnsupported("data in a multisampled image");
      Bytes& contents = aspectBytes(made.contents, aspect) = resource.contents;
      contents.resize(aspectSize(made, aspect));
    }
    object.id = Id(file_.scene.images.size());
    file_.scene.images.push_back(std::move(made));
  }
  if (object.stale || access == Access::write) snapshotImage(object);
  if (std::exchange(object.stale, false)) {
    const FlatImage flat(file_.scene.images[object.id]);
    addOutside(cmd::CopyBufferToImage{objects.buffer.id, object.id, flat.regions});
  }
  if (access == Access::write) object.written = objects.buffer.stale = true;
  return object.id;
}

Id SceneBuilder::buffer(const Resource& resource, Access access) {
  Objects& objects = objects_[&resource];
  Object& object = objects.buffer;
  if (object.id == noId) {
    requireOneSample(resource);
    const uint64_t size = bufferSize(resource);
    if (size == 0) failInvalid("'{}' is empty", resource.name);
    budget_.spend(size);
    object.id = Id(file_.scene.buffers.size());
    const std::string name = objects.image.id == noId ? resource.name : resource.name + "_bytes";
    file_.scene.buffers.push_back({uniqueName(name), resource.contents, resource.line});
    file_.scene.buffers.back().contents.resize(size);
  }
  if (object.stale || access == Access::write) snapshotBuffer(object);
  if (std::exchange(object.stale, false)) {
    const FlatImage flat(file_.scene.images[objects.image.id]);
    addOutside(cmd::CopyImageToBuffer{objects.image.id, object.id, flat.regions});
  }
  if (access == Access::write) object.written = objects.image.stale = true;
  return object.id;
}

void SceneBuilder::copy(const Resource& from, const Resource& to) {
  const uint64_t size = bufferSize(from);
  if (size != bufferSize(to)) {
    failInvalid("'{}' has {} bytes and '{}' has {}", from.name, size, to.name, bufferSize(to));
  }
  const bool sameShape = from.extent && to.extent && from.extent->width == to.extent->width &&
                         from.extent->height == to.extent->height &&
                         from.imageType == to.imageType && from.type.format == to.type.format;
  if (sameShape && objects_[&from].buffer.stale) {
    const Id source = image(from, Access::read);
    copyImage(source, image(to, Access::write));
  } else {
    const Id source = buffer(from, Access::read);
    addOutside(cmd::CopyBuffer{source, buffer(to, Access::write), {{0, 0, size}}});
  }
}

void SceneBuilder::update(const Resource& resource,
                          const std::vector<BufferExpectation::Value>& values) {
  const Id id = buffer(resource, Access::write);
  std::vector<cmd::UpdateBuffer> runs;
  for (const BufferExpectation::Value& value : values) {
    if (runs.empty() || runs.back().dstOffset + runs.back().data.size() != value.offset) {
      runs.push_back({id, value.offset});
    }
    appendBits(value.type, value.bits, runs.back().data);
  }
  for (cmd::UpdateBuffer& each : runs) addOutside(std::move(each));
}

void SceneBuilder::expect(const Resource& resource, ImageExpectation expectation) {
  // A relative probe may round down to no pixels, which both tools let pass.
  if (expectation.rect.extent.width == 0 || expectation.rect.extent.height == 0) return;
  requireOneSample(resource);
  expectation.image = image(resource, Access::read);
  expectation.line = line_;
  const FormatInfo& format = formatInfo(resource.type.format);
  if (!format.isColor()) failInvalid("'{}' has no colours to check", resource.name);
  expectation.value.resize(std::min<size_t>(expectation.value.size(), format.componentCount));
  expectation.tolerance.resize(expectation.value.size());
  const size_t index = file_.imageExpectations.size();
  file_.imageExpectations.push_back(std::move(expectation));
  objects_[&resource].image.watchers.emplace_back(
      [this, index](Id id) { file_.imageExpectations[index].image = id; });
}

void SceneBuilder::expect(const Resource& resource, BufferExpectation expectation) {
  expectation.buffer = buffer(resource, Access::read);
  expectation.line = line_;
  budget_.spend(expectation.values.size() * sizeof(BufferExpectation::Value));
  const size_t index = file_.bufferExpectations.size();
  file_.bufferExpectations.push_back(std::move(expectation));
  objects_[&resource].buffer.watchers.emplace_back(
      [this, index](Id id) { file_.bufferExpectations[index].buffer = id; });
}

void SceneBuilder::expect(const Resource& resource, const Resource& other,
                          LikenessExpectation expectation) {
  expectation.buffer = buffer(resource, Access::read);
  expectation.other = buffer(other, Access::read);
  expectation.line = line_;
  const size_t index = file_.likenessExpectations.size();
  file_.likenessExpectations.push_back(expectation);
  objects_[&resource].buffer.watchers.emplace_back(
      [this, index](Id id) { file_.likenessExpectations[index].buffer = id; });
  objects_[&other].buffer.watchers.emplace_back(
      [this, index](Id id) { file_.likenessExpectations[index].other = id; });
}

}  // namespace refrast::script
