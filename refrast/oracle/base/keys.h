// Hashes that say when two things are the same to a device.
#pragma once

#include <bit>
#include <cstdint>

namespace refrast::oracle {

inline uint64_t mixKey(uint64_t key, uint64_t more) {
  key = (key ^ more) * 0x9E3779B97F4A7C15;
  return (key ^ key >> 29) + 0x632BE59BD9B4E019;
}
inline uint64_t mixKey(uint64_t key, double more) {
  return mixKey(key, std::bit_cast<uint64_t>(more + 0.0));
}

}  // namespace refrast::oracle
