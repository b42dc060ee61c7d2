#pragma once

#include <cstddef>
#include <type_traits>

namespace refrast {

// Calls `function` with `bytes`, as a constant for the usual sizes, so that copies are inlined.
template <class Function>
void withTexelSize(size_t bytes, Function function) {
  switch (bytes) {
    case 1: return function(std::integral_constant<size_t, 1>());
    case 2: return function(std::integral_constant<size_t, 2>());
    case 4: return function(std::integral_constant<size_t, 4>());
    case 8: return function(std::integral_constant<size_t, 8>());
    default: return function(bytes);
  }
}

}  // namespace refrast
