// Khronos Data Format Specification, bptc_bc6h.
#include <algorithm>
#include <cstdlib>

#include "refrast/format/bptc.h"

namespace refrast {
namespace {

// The channels of the four endpoints.
enum Value : uint8_t { none, r0, g0, b0, r1, g1, b1, r2, g2, b2, r3, g3, b3 };

// The block's next bits go to bits `from` to `to` of a value, which may count downward.
struct Field {
  Value value;
  int8_t to, from;
};

struct Bc6hMode {
  int number;
  uint32_t subsets;
  int endpointBits;
  // Of the other endpoints. When narrower than the first, they are offsets from it.
  std::array<int, 3> otherBits;
  Field fields[23];
};

// clang-format off
constexpr Bc6hMode bc6hModes[] = {
    {0, 2, 10, {5, 5, 5},
     {{g2, 4, 4}, {b2, 4, 4}, {b3, 4, 4}, {r0, 9, 0}, {g0, 9, 0}, {b0, 9, 0}, {r1, 4, 0},
      {g3, 4, 4}, {g2, 3, 0}, {g1, 4, 0}, {b3, 0, 0}, {g3, 3, 0}, {b1, 4, 0}, {b3, 1, 1},
      {b2, 3, 0}, {r2, 4, 0}, {b3, 2, 2}, {r3, 4, 0}, {b3, 3, 3}}},
    {1, 2, 7, {6, 6, 6},
     {{g2, 5, 5}, {g3, 4, 4}, {g3, 5, 5}, {r0, 6, 0}, {b3, 0, 0}, {b3, 1, 1}, {b2, 4, 4},
      {g0, 6, 0}, {b2, 5, 5}, {b3, 2, 2}, {g2, 4, 4}, {b0, 6, 0}, {b3, 3, 3}, {b3, 5, 5},
      {b3, 4, 4}, {r1, 5, 0}, {g2, 3, 0}, {g1, 5, 0}, {g3, 3, 0}, {b1, 5, 0}, {b2, 3, 0},
      {r2, 5, 0}, {r3, 5, 0}}},
    {2, 2, 11, {5, 4, 4},
     {{r0, 9, 0}, {g0, 9, 0}, {b0, 9, 0}, {r1, 4, 0}, {r0, 10, 10}, {g2, 3, 0}, {g1, 3, 0},
      {g0, 10, 10}, {b3, 0, 0}, {g3, 3, 0}, {b1, 3, 0}, {b0, 10, 10}, {b3, 1, 1}, {b2, 3, 0},
      {r2, 4, 0}, {b3, 2, 2}, {r3, 4, 0}, {b3, 3, 3}}},
    {6, 2, 11, {4, 5, 4},
     {{r0, 9, 0}, {g0, 9, 0}, {b0, 9, 0}, {r1, 3, 0}, {r0, 10, 10}, {g3, 4, 4}, {g2, 3, 0},
      {g1, 4, 0}, {g0, 10, 10}, {g3, 3, 0}, {b1, 3, 0}, {b0, 10, 10}, {b3, 1, 1}, {b2, 3, 0},
      {r2, 3, 0}, {b3, 0, 0}, {b3, 2, 2}, {r3, 3, 0}, {g2, 4, 4}, {b3, 3, 3}}},
    {10, 2, 11, {4, 4, 5},
     {{r0, 9, 0}, {g0, 9, 0}, {b0, 9, 0}, {r1, 3, 0}, {r0, 10, 10}, {b2, 4, 4}, {g2, 3, 0},
      {g1, 3, 0}, {g0, 10, 10}, {b3, 0, 0}, {g3, 3, 0}, {b1, 4, 0}, {b0, 10, 10}, {b2, 3, 0},
      {r2, 3, 0}, {b3, 1, 1}, {b3, 2, 2}, {r3, 3, 0}, {b3, 4, 4}, {b3, 3, 3}}},
    {14, 2, 9, {5, 5, 5},
     {{r0, 8, 0}, {b2, 4, 4}, {g0, 8, 0}, {g2, 4, 4}, {b0, 8, 0}, {b3, 4, 4}, {r1, 4, 0},
      {g3, 4, 4}, {g2, 3, 0}, {g1, 4, 0}, {b3, 0, 0}, {g3, 3, 0}, {b1, 4, 0}, {b3, 1, 1},
      {b2, 3, 0}, {r2, 4, 0}, {b3, 2, 2}, {r3, 4, 0}, {b3, 3, 3}}},
    {18, 2, 8, {6, 5, 5},
     {{r0, 7, 0}, {g3, 4, 4}, {b2, 4, 4}, {g0, 7, 0}, {b3, 2, 2}, {g2, 4, 4}, {b0, 7, 0},
      {b3, 3, 3}, {b3, 4, 4}, {r1, 5, 0}, {g2, 3, 0}, {g1, 4, 0}, {b3, 0, 0}, {g3, 3, 0},
      {b1, 4, 0}, {b3, 1, 1}, {b2, 3, 0}, {r2, 5, 0}, {r3, 5, 0}}},
    {22, 2, 8, {5, 6, 5},
     {{r0, 7, 0}, {b3, 0, 0}, {b2, 4, 4}, {g0, 7, 0}, {g2, 5, 5}, {g2, 4, 4}, {b0, 7, 0},
      {g3, 5, 5}, {b3, 4, 4}, {r1, 4, 0}, {g3, 4, 4}, {g2, 3, 0}, {g1, 5, 0}, {g3, 3, 0},
      {b1, 4, 0}, {b3, 1, 1}, {b2, 3, 0}, {r2, 4, 0}, {b3, 2, 2}, {r3, 4, 0}, {b3, 3, 3}}},
    {26, 2, 8, {5, 5, 6},
     {{r0, 7, 0}, {b3, 1, 1}, {b2, 4, 4}, {g0, 7, 0}, {b2, 5, 5}, {g2, 4, 4}, {b0, 7, 0},
      {b3, 5, 5}, {b3, 4, 4}, {r1, 4, 0}, {g3, 4, 4}, {g2, 3, 0}, {g1, 4, 0}, {b3, 0, 0},
      {g3, 3, 0}, {b1, 5, 0}, {b2, 3, 0}, {r2, 4, 0}, {b3, 2, 2}, {r3, 4, 0}, {b3, 3, 3}}},
    {30, 2, 6, {6, 6, 6},
     {{r0, 5, 0}, {g3, 4, 4}, {b3, 0, 0}, {b3, 1, 1}, {b2, 4, 4}, {g0, 5, 0}, {g2, 5, 5},
      {b2, 5, 5}, {b3, 2, 2}, {g2, 4, 4}, {b0, 5, 0}, {g3, 5, 5}, {b3, 3, 3}, {b3, 5, 5},
      {b3, 4, 4}, {r1, 5, 0}, {g2, 3, 0}, {g1, 5, 0}, {g3, 3, 0}, {b1, 5, 0}, {b2, 3, 0},
      {r2, 5, 0}, {r3, 5, 0}}},
    {3, 1, 10, {10, 10, 10},
     {{r0, 9, 0}, {g0, 9, 0}, {b0, 9, 0}, {r1, 9, 0}, {g1, 9, 0}, {b1, 9, 0}}},
    {7, 1, 11, {9, 9, 9},
     {{r0, 9, 0}, {g0, 9, 0}, {b0, 9, 0}, {r1, 8, 0}, {r0, 10, 10}, {g1, 8, 0}, {g0, 10, 10},
      {b1, 8, 0}, {b0, 10, 10}}},
    {11, 1, 12, {8, 8, 8},
     {{r0, 9, 0}, {g0, 9, 0}, {b0, 9, 0}, {r1, 7, 0}, {r0, 10, 11}, {g1, 7, 0}, {g0, 10, 11},
      {b1, 7, 0}, {b0, 10, 11}}},
    {15, 1, 16, {4, 4, 4},
     {{r0, 9, 0}, {g0, 9, 0}, {b0, 9, 0}, {r1, 3, 0}, {r0, 10, 15}, {g1, 3, 0}, {g0, 10, 15},
      {b1, 3, 0}, {b0, 10, 15}}},
};
// clang-format on

using Endpoints = std::array<std::array<int, 3>, 4>;

Endpoints readFields(const uint8_t* block, const Bc6hMode& mode) {
  Endpoints endpoints = {};
  uint32_t position = mode.number < 2 ? 2 : 5;
  for (const Field& field : mode.fields) {
    if (field.value == none) break;
    int& value = endpoints[(field.value - r0) / 3][(field.value - r0) % 3];
    const int step = field.to >= field.from ? 1 : -1;
    for (int bit = field.from; bit != field.to + step; bit += step, ++position) {
      value |= (block[position / 8] >> position % 8 & 1) << bit;
    }
  }
  return endpoints;
}

int unquantizeUnsigned(int value, int bits) {
  if (bits >= 15 || value == 0) return value;
  return value == (1 << bits) - 1 ? 0xFFFF : ((value << 15) + 0x4000) >> (bits - 1);
}

int unquantizeSigned(int value, int bits) {
  if (bits >= 16 || value == 0) return value;
  const int magnitude = std::abs(value);
  const int scaled =
      magnitude >= (1 << (bits - 1)) - 1 ? 0x7FFF : ((magnitude << 15) + 0x4000) >> (bits - 1);
  return value < 0 ? -scaled : scaled;
}

int endpointValue(const Bc6hMode& mode, const Endpoints& stored, uint32_t endpoint,
                  uint32_t channel, bool isSigned) {
  const int bits = mode.endpointBits;
  int value = stored[endpoint][channel];
  if (endpoint > 0 && mode.otherBits[channel] < bits) {
    value = (stored[0][channel] + signExtend(value, mode.otherBits[channel])) & ((1 << bits) - 1);
  }
  return isSigned ? unquantizeSigned(signExtend(value, bits), bits)
                  : unquantizeUnsigned(value, bits);
}

// Scales the range of an interpolated value to that of the finite half floats.
float asHalf(int value, bool isSigned) {
  if (!isSigned) return halfToFloat(value * 31 >> 6);
  return halfToFloat(std::abs(value) * 31 >> 5 | (value < 0 ? 0x8000 : 0));
}

}  // namespace

Color decodeBc6h(const uint8_t* block, uint32_t texel, bool isSigned) {
  const int number = blockBits(block, 0, blockBits(block, 0, 2) < 2 ? 2 : 5);
  const Bc6hMode* mode = std::find_if(std::begin(bc6hModes), std::end(bc6hModes),
                                      [&](const Bc6hMode& each) { return each.number == number; });
  Color color = {0, 0, 0, 1};
  if (mode == std::end(bc6hModes)) return color;  // Reserved.

  const Endpoints stored = readFields(block, *mode);
  const BptcPartition& partition = bptcPartition(mode->subsets, blockBits(block, 77, 5));
  const int weight = mode->subsets == 1 ? partition.weight(block, 65, 4, texel)
                                        : partition.weight(block, 82, 3, texel);
  const uint32_t endpoint = 2 * partition.subset(texel);
  for (uint32_t c = 0; c < 3; ++c) {
    const int value =
        interpolateBptc(endpointValue(*mode, stored, endpoint, c, isSigned),
                        endpointValue(*mode, stored, endpoint + 1, c, isSigned), weight);
    color[c] = asHalf(value, isSigned);
  }
  return color;
}

}  // namespace refrast
