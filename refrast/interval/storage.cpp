#include "refrast/interval/storage.h"

namespace refrast {
namespace {

using Space = Location::Space;

constexpr int mostRuns = 4;

Address addressOfTexel(const TexelPlace& place) {
  return {uint64_t{place.level} << 8 | place.sample,
          uint64_t{place.layer} << 40 | uint64_t{place.y} << 20 | place.x};
}

}  // namespace

class Storage::StoredImage final : public ImageContents {
 public:
  StoredImage(std::shared_ptr<const ImageContents> before, Texels stored)
      : before_(std::move(before)), stored_(std::move(stored)) {}

  TexelSet texel(const TexelPlace& place) const override {
    const auto found = stored_.find(addressOfTexel(place));
    return found == stored_.end() ? before_->texel(place) : found->second;
  }

 private:
  std::shared_ptr<const ImageContents> before_;
  Texels stored_;
};

Storage::Storage(const ir::Program& program, const Memory* memory)
    : program_(program), memory_(memory) {}

void Storage::addBuffer(Id buffer) {
  buffers_.emplace(Object(Space::buffer, buffer), *memory_->buffers[buffer]);
}

void Storage::addImage(Id image) { images_[image]; }

bool Storage::holds(const Location& location) const {
  if (location.space == Space::image) return images_.contains(location.object);
  return buffers_.contains({location.space, location.object});
}

void Storage::beginGroup() {
  for (uint32_t i = 0; i < program_.memories.size(); ++i) {
    if (program_.memories[i].kind != ir::Memory::Kind::shared) continue;
    BufferContents fresh(std::make_shared<const Bytes>(program_.memories[i].size));
    fresh.forget(0, fresh.size(), memory_ ? causes::uninitialized : causes::unwrittenOutput);
    buffers_.insert_or_assign({Space::shared, i}, std::move(fresh));
  }
}

Address Storage::addressOf(const Location& location, const Accessor& accessor) const {
  Address address =
      location.space == Space::image ? addressOfTexel(location.place) : Address{0, location.offset};
  if (location.space == Space::shared) address.offset |= uint64_t{accessor.group} << 32;
  address.object |= uint64_t{location.object} << 32 | static_cast<uint64_t>(location.space) << 16;
  return address;
}

TexelSet Storage::peek(const Location& location) const {
  const Object object = {location.space, location.object};
  if (const auto lost = lost_.find(object); lost != lost_.end()) return anyTexel(*lost->second);
  if (location.space != Space::image)
    return buffers_.at(object).texel(*location.format, location.offset);
  const Texels& texels = images_.at(location.object);
  const auto found = texels.find(addressOfTexel(location.place));
  return found == texels.end() ? memory_->images[location.object]->texel(location.place)
                               : found->second;
}

TexelSet Storage::read(const Location& location, const Accessor& reader) {
  return races_.read(addressOf(location, reader), reader) ? anyTexel(causes::race) : peek(location);
}

void Storage::write(const Location& location, const Accessor& writer, ir::AtomicOp op,
                    const Update& update) {
  const TexelSet before = peek(location);
  TexelSet after = update(before);
  if (races_.write(addressOf(location, writer), writer, op)) {
    // Invocations may all store one value, but then each of them must store exactly that.
    for (size_t i = 0; i < after.size(); ++i) {
      if (op != ir::AtomicOp::exchange || after[i] != before[i])
        after[i] = ValueSet::anything(causes::race);
    }
  }
  if (location.space == Space::image) {
    images_.at(location.object)[addressOfTexel(location.place)] = after;
  } else {
    buffers_.at({location.space, location.object})
        .setTexel(*location.format, location.offset, after);
  }
}

void Storage::lose(const Location& location, const Cause& cause) {
  lostMore_ |= lost_.emplace(Object(location.space, location.object), &cause).second;
}

void Storage::loseAll(const Cause& cause) {
  for (const auto& buffer : buffers_) lost_.emplace(buffer.first, &cause);
  for (const auto& image : images_) lost_.emplace(Object(Space::image, image.first), &cause);
}

void Storage::reset() {
  for (auto& [object, contents] : buffers_) {
    if (object.first == Space::buffer) contents = *memory_->buffers[object.second];
  }
  for (auto& image : images_) image.second.clear();
  races_.restart();
  lostMore_ = false;
}

void Storage::settle(const std::function<void()>& work) {
  for (int run = 0; run < mostRuns; ++run) {
    work();
    if (!races_.answeredWrongly() && !lostMore_) return;
    reset();
  }
  loseAll(causes::race);
}

ValueSet Storage::sharedWord(uint32_t memory, size_t offset) const {
  return peek({Space::shared, memory, &formatInfo(VK_FORMAT_R32_UINT), offset})[0];
}

void Storage::commit(Memory& memory) {
  for (auto& [object, contents] : buffers_) {
    if (object.first != Space::buffer) continue;
    if (lost_.contains(object)) contents.forget(0, contents.size(), *lost_.at(object));
    memory.buffers[object.second] = std::make_shared<BufferContents>(std::move(contents));
  }
  for (auto& [id, texels] : images_) {
    const auto lost = lost_.find({Space::image, id});
    memory.images[id] = lost != lost_.end()
                            ? unknownImage(*lost->second)
                            : std::make_shared<StoredImage>(memory.images[id], std::move(texels));
  }
}

}  // namespace refrast
