// The memory that a dispatch or a patch writes: buffers, storage images and shared memory.
#pragma once

#include <functional>
#include <map>

#include "refrast/interval/interval_shader.h"
#include "refrast/interval/race_detector.h"

namespace refrast {

// A scalar or a texel in one of those.
struct Location {
  enum class Space : uint8_t { buffer, image, shared };

  Space space = Space::buffer;
  uint32_t object = 0;                 // An Id, or an index into Program::memories.
  const FormatInfo* format = nullptr;  // As it is stored: a scalar is an unsigned integer.
  size_t offset = 0;
  TexelPlace place;
};

class Storage {
 public:
  // What a store makes of the texel that is there.
  using Update = std::function<TexelSet(const TexelSet&)>;

  // `memory` is null for a patch, which writes only its outputs.
  Storage(const ir::Program& program, const Memory* memory);

  // Marks an object as one that the shader may write. Other objects need not be read through this.
  void addBuffer(Id buffer);
  void addImage(Id image);
  bool holds(const Location& location) const;

  void beginGroup();
  TexelSet read(const Location& location, const Accessor& reader);
  void write(const Location& location, const Accessor& writer, ir::AtomicOp op,
             const Update& update);
  // For a store that may land anywhere in the location's object.
  void lose(const Location& location, const Cause& cause);
  void loseAll(const Cause& cause);

  // Runs `work` until every read in it has had a sound answer.
  void settle(const std::function<void()>& work);

  ValueSet sharedWord(uint32_t memory, size_t offset) const;
  // Puts what was written into `memory`.
  void commit(Memory& memory);

 private:
  using Object = std::pair<Location::Space, uint32_t>;
  using Texels = std::unordered_map<Address, TexelSet, AddressHash>;
  class StoredImage;

  void reset();
  Address addressOf(const Location& location, const Accessor& accessor) const;
  TexelSet peek(const Location& location) const;

  const ir::Program& program_;
  const Memory* memory_;
  std::map<Object, BufferContents> buffers_;  // Shared memory too.
  std::map<Id, Texels> images_;
  std::map<Object, const Cause*> lost_;
  bool lostMore_ = false;
  RaceDetector races_;
};

}  // namespace refrast
