// The scene's images and buffers at one moment, as far as they are known.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "refrast/format/format.h"
#include "refrast/interval/color_box.h"
#include "refrast/interval/value_set.h"
#include "refrast/scene.h"

namespace refrast {

// In an image, not in a view. `layer` is an array layer, or a slice of a 3D image.
struct TexelPlace {
  VkImageAspectFlagBits aspect = VK_IMAGE_ASPECT_COLOR_BIT;
  uint32_t level = 0, layer = 0, x = 0, y = 0, sample = 0;

  bool operator==(const TexelPlace&) const = default;
};

// Never changes, and any thread may ask it.
class ImageContents {
 public:
  virtual ~ImageContents() = default;

  // What decodeTexel may give for the stored texel, in the image's own format, as storeTexel does.
  virtual TexelSet texel(const TexelPlace& place) const = 0;
  // All of the image at full size if every byte is known, else null.
  virtual const ImageData* exact() const { return nullptr; }

  // Layers of one level, from the one of `first` on, as a view reads them.
  struct Layers {
    TexelPlace first;
    uint32_t count;
    const FormatInfo* format;

    bool operator==(const Layers&) const = default;
  };
  // What `find` gave for the same layers before, or else what it gives now.
  std::optional<ColorBox> rememberHull(const Layers& layers,
                                       const std::function<std::optional<ColorBox>()>& find) const;

 private:
  mutable std::mutex hullsMutex_;
  mutable std::vector<std::pair<Layers, std::optional<ColorBox>>> hulls_;
};

class BufferContents {
 public:
  explicit BufferContents(std::shared_ptr<const Bytes> bytes) : bytes_(std::move(bytes)) {}

  size_t size() const { return bytes_->size(); }
  // Meaningless in the words that are not exact.
  const Bytes& bytes() const { return *bytes_; }
  bool isExact(size_t offset, size_t size) const;

  // The four bytes at `offset`, of which those past the end read 0.
  ValueSet word(size_t offset) const;
  // What decodeTexel may give for a vertex attribute or a texel that lies inside the buffer.
  TexelSet texel(const FormatInfo& format, size_t offset) const;

  // These change a copy that nobody else reads yet. What lies past the end is dropped.
  void setWord(size_t offset, const ValueSet& value);
  void setBytes(size_t offset, std::span<const uint8_t> bytes);
  void setTexel(const FormatInfo& format, size_t offset, const TexelSet& stored);
  void forget(size_t offset, size_t size, const Cause& cause);
  void copy(size_t offset, const BufferContents& source, size_t sourceOffset, size_t size);

  // Whether a device may leave `word` in the four bytes at `offset`, a multiple of 4.
  bool allows(size_t offset, uint32_t word) const;
  // Null unless some of those bits may be anything.
  const Cause* cause(size_t offset) const;

 private:
  // Bits of one word that are not exact, and what decodeComponent may give for them.
  struct Field {
    Component component;
    ValueSet value;
  };
  using Fields = std::span<const Field>;
  struct Page;

  Bytes& ownBytes();
  Fields fields(size_t word) const;
  void setFields(size_t word, Fields list);
  // `component.shift` counts from the start of `word`, and may lead into a later one.
  ValueSet get(size_t word, Component component) const;
  void set(size_t word, Component component, const ValueSet& value);

  std::shared_ptr<const Bytes> bytes_;
  bool ownsBytes_ = false;
  // Of the fields. Copies share them, and one that is absent or null has none.
  std::vector<std::shared_ptr<Page>> pages_;
};

// What a stored texel of one format may be when its bytes are read as another.
TexelSet reinterpretTexel(const FormatInfo& from, const FormatInfo& to, const TexelSet& stored);

// Cheap to copy: a command replaces the entries that it writes. The scene must outlive it.
struct Memory {
  std::vector<std::shared_ptr<const ImageContents>> images;
  std::vector<std::shared_ptr<const BufferContents>> buffers;
};

Memory initialMemory(const Scene& scene);

std::shared_ptr<const ImageContents> exactImage(const Image& image, ImageData data);
std::shared_ptr<const ImageContents> unknownImage(const Cause& cause);

}  // namespace refrast
