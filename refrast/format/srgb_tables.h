// Tables that make the encoding of 8-bit sRGB both exact and quick.
#pragma once

#include <array>
#include <cstdint>

namespace refrast {

// The code of x in [0, 1] is c + (x >= nextCodeAt[c]), where c = bucketCode[floor(x * buckets)].
struct SrgbEncodeTables {
  // Codes are at least 1 / (255 * 12.92) apart, so the code changes at most once in a bucket.
  static constexpr int32_t buckets = 4096;

  std::array<int32_t, buckets + 1> bucketCode;
  std::array<float, 256> nextCodeAt;
};

const SrgbEncodeTables& srgbEncodeTables();

}  // namespace refrast
