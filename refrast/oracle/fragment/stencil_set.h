#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace refrast::oracle {

// A set of 8-bit stencil values.
class StencilSet {
 public:
  static StencilSet range(uint32_t first, uint32_t last) {
    StencilSet set;
    for (uint32_t value = first; value <= last; ++value) set.add(value);
    return set;
  }

  void add(uint32_t value) { words_[value / 64] |= uint64_t{1} << value % 64; }
  void add(const StencilSet& other) {
    for (size_t i = 0; i < words_.size(); ++i) words_[i] |= other.words_[i];
  }
  bool isEmpty() const { return (words_[0] | words_[1] | words_[2] | words_[3]) == 0; }
  bool isSingle() const {
    int count = 0;
    forEach([&](uint32_t) { ++count; });
    return count == 1;
  }

  // In rising order.
  template <class Visit>
  void forEach(Visit visit) const {
    for (uint32_t i = 0; i < words_.size(); ++i) {
      for (uint64_t rest = words_[i]; rest != 0; rest &= rest - 1) {
        visit(64 * i + static_cast<uint32_t>(std::countr_zero(rest)));
      }
    }
  }

  bool operator==(const StencilSet&) const = default;

 private:
  std::array<uint64_t, 4> words_ = {};
};

}  // namespace refrast::oracle
