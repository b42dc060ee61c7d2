// BC6H and BC7. Texels of a block are numbered 4 * y + x.
#pragma once

#include "refrast/format/codec.h"

namespace refrast {

// `count` bits of a block, from bit `first` on.
inline int blockBits(const uint8_t* block, uint32_t first, uint32_t count) {
  if (count == 0) return 0;
  return static_cast<int>(
      readCode({static_cast<uint8_t>(count), static_cast<uint8_t>(first)}, block));
}

Color decodeBc6h(const uint8_t* block, uint32_t texel, bool isSigned);
Color decodeBc7(const uint8_t* block, uint32_t texel);

// How a block's texels divide into subsets, each with its own pair of endpoints.
struct BptcPartition {
  const char* subsets;  // A digit for each texel.
  // The texels of subsets 1 and 2 whose index lacks its top bit, or 0. Texel 0 always does.
  std::array<uint8_t, 2> anchors;

  uint32_t subset(uint32_t texel) const { return subsets[texel] - '0'; }
  // The texel's interpolation weight in 64ths, where indices of `bits` bits start at bit `first`.
  int weight(const uint8_t* block, uint32_t first, uint32_t bits, uint32_t texel) const;
};

const BptcPartition& bptcPartition(uint32_t subsetCount, uint32_t number);

inline int interpolateBptc(int first, int second, int weight) {
  return ((64 - weight) * first + weight * second + 32) >> 6;
}

}  // namespace refrast
