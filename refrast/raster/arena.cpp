#include "refrast/raster/arena.h"

#include <algorithm>

namespace refrast {
namespace {

constexpr uint32_t lineWords = 16, slabWords = 16384;

}  // namespace

void Arena::Slab::refill(uint32_t words) {
  const uint32_t size = std::max((words + lineWords - 1) / lineWords * lineWords, slabWords);
  const uint64_t start = arena_.used_.fetch_add(size, std::memory_order_relaxed);
  if (start + size > arena_.words_.size()) throw ArenaFull();
  next_ = static_cast<uint32_t>(start);
  end_ = next_ + size;
}

}  // namespace refrast
