// Bounded memory for the geometry of one batch, addressed by 32-bit word offsets.
#pragma once

#include <atomic>
#include <cstdint>
#include <cstring>
#include <exception>

#include "refrast/raster/aligned_buffer.h"

namespace refrast {

struct ArenaFull : std::exception {};

class Arena {
 public:
  // Reserves address space; pages cost nothing until they are used.
  explicit Arena(uint32_t words) { words_.reserve(words); }

  uint32_t* at(uint32_t offset) const { return words_.data() + offset; }
  template <class T>
  T read(uint32_t offset) const {
    T value;
    std::memcpy(static_cast<void*>(&value), at(offset), sizeof value);
    return value;
  }
  template <class T>
  void write(uint32_t offset, const T& value) const {
    std::memcpy(at(offset), &value, sizeof value);
  }

  uint64_t usedBytes() const { return 4 * used_.load(std::memory_order_relaxed); }
  // Frees everything. Each Slab must be reset too.
  void reset() { used_ = 0; }

  // One thread's share, so that most allocations touch nothing that is shared.
  class Slab {
   public:
    explicit Slab(Arena& arena) : arena_(arena) {}

    // `words` is a multiple of 4, and so is the offset. Throws ArenaFull.
    uint32_t allocate(uint32_t words) {
      if (words > end_ - next_) refill(words);
      next_ += words;
      return next_ - words;
    }
    void reset() { next_ = end_ = 0; }

   private:
    void refill(uint32_t words);

    Arena& arena_;
    uint32_t next_ = 0, end_ = 0;
  };

 private:
  AlignedBuffer<uint32_t> words_;
  alignas(64) std::atomic<uint64_t> used_ = 0;
};

}  // namespace refrast
