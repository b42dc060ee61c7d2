#pragma once

#include <cstdint>
#include <memory>
#include <new>

namespace refrast {

// Plain values that start on a cache line.
template <class T>
class AlignedBuffer {
 public:
  T* data() const { return values_.get(); }
  size_t size() const { return size_; }

  // Returns true when it had to grow, which leaves every value unset.
  bool reserve(size_t size) {
    if (size <= size_) return false;
    values_.reset(static_cast<T*>(::operator new(size * sizeof(T), alignment)));
    size_ = size;
    return true;
  }

 private:
  static constexpr std::align_val_t alignment{64};

  struct Free {
    void operator()(T* values) const { ::operator delete(values, alignment); }
  };

  std::unique_ptr<T, Free> values_;
  size_t size_ = 0;
};

}  // namespace refrast
