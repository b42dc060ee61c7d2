// A large array, of which only the parts that are used take memory.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

namespace refrast {

template <class T>
class Paged {
 public:
  static constexpr uint64_t pageSize = 1024;

  // Null unless at() was called for an element of the same page.
  const T* find(uint64_t index) const {
    const uint64_t page = index / pageSize;
    return page < pages_.size() && pages_[page] ? &(*pages_[page])[index % pageSize] : nullptr;
  }
  T& at(uint64_t index) {
    const uint64_t page = index / pageSize;
    if (page >= pages_.size()) pages_.resize(page + 1);
    if (!pages_[page]) {
      pages_[page] = std::make_unique<Page>();
      bytes_ += sizeof(Page);
    }
    return (*pages_[page])[index % pageSize];
  }
  // Calls visit(index, element) for all that find() gives, in order.
  template <class Visit>
  void forEach(Visit visit) const {
    for (uint64_t page = 0; page < pages_.size(); ++page) {
      for (uint64_t i = 0; pages_[page] && i < pageSize; ++i)
        visit(page * pageSize + i, (*pages_[page])[i]);
    }
  }
  uint64_t bytes() const { return bytes_; }

 private:
  using Page = std::array<T, pageSize>;

  std::vector<std::unique_ptr<Page>> pages_;
  uint64_t bytes_ = 0;
};

}  // namespace refrast
