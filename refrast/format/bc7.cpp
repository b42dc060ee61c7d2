// Khronos Data Format Specification, bptc_bc7.
#include <utility>

#include "refrast/format/bptc.h"

namespace refrast {
namespace {

// The widths of a mode's fields, in the order in which the block holds them.
struct Bc7Mode {
  uint32_t subsets, partitionBits, rotationBits, indexSelectionBits, colorBits, alphaBits;
  uint32_t endpointPBits, sharedPBits, indexBits, secondIndexBits;
};

constexpr Bc7Mode bc7Modes[8] = {{3, 4, 0, 0, 4, 0, 1, 0, 3, 0}, {2, 6, 0, 0, 6, 0, 0, 1, 3, 0},
                                 {3, 6, 0, 0, 5, 0, 0, 0, 2, 0}, {2, 6, 0, 0, 7, 0, 1, 0, 2, 0},
                                 {1, 0, 2, 1, 5, 6, 0, 0, 2, 3}, {1, 0, 2, 0, 7, 8, 0, 0, 2, 2},
                                 {1, 0, 0, 0, 7, 7, 1, 0, 4, 0}, {2, 6, 0, 0, 5, 5, 1, 0, 2, 0}};

// The first bit of each field.
struct Bc7Fields {
  Bc7Fields(const Bc7Mode& mode, uint32_t modeBits)
      : partition(modeBits),
        rotation(partition + mode.partitionBits),
        indexSelection(rotation + mode.rotationBits),
        color(indexSelection + mode.indexSelectionBits),
        pBits(color + 2 * mode.subsets * (3 * mode.colorBits + mode.alphaBits)),
        indices(pBits + mode.subsets * (2 * mode.endpointPBits + mode.sharedPBits)),
        secondIndices(indices + 16 * mode.indexBits - mode.subsets) {}

  uint32_t partition, rotation, indexSelection, color, pBits, indices, secondIndices;
};

int endpointValue(const uint8_t* block, const Bc7Mode& mode, const Bc7Fields& fields,
                  uint32_t endpoint, uint32_t channel) {
  uint32_t bits = channel < 3 ? mode.colorBits : mode.alphaBits;
  if (bits == 0) return 255;
  const uint32_t first = fields.color + channel * 2 * mode.subsets * mode.colorBits;
  int value = blockBits(block, first + endpoint * bits, bits);
  if (mode.endpointPBits || mode.sharedPBits) {
    value = value << 1 | blockBits(block, fields.pBits + (endpoint >> mode.sharedPBits), 1);
    ++bits;
  }
  return value << (8 - bits) | value >> (2 * bits - 8);
}

}  // namespace

Color decodeBc7(const uint8_t* block, uint32_t texel) {
  if (block[0] == 0) return {0, 0, 0, 0};  // Reserved.
  const uint32_t number = std::countr_zero(block[0]);
  const Bc7Mode& mode = bc7Modes[number];
  const Bc7Fields fields(mode, number + 1);
  const BptcPartition& partition =
      bptcPartition(mode.subsets, blockBits(block, fields.partition, mode.partitionBits));

  int colorWeight = partition.weight(block, fields.indices, mode.indexBits, texel);
  int alphaWeight = colorWeight;
  if (mode.secondIndexBits) {
    alphaWeight = partition.weight(block, fields.secondIndices, mode.secondIndexBits, texel);
  }
  if (blockBits(block, fields.indexSelection, mode.indexSelectionBits)) {
    std::swap(colorWeight, alphaWeight);
  }

  Color color;
  const uint32_t endpoint = 2 * partition.subset(texel);
  for (uint32_t c = 0; c < 4; ++c) {
    const int code = interpolateBptc(endpointValue(block, mode, fields, endpoint, c),
                                     endpointValue(block, mode, fields, endpoint + 1, c),
                                     c < 3 ? colorWeight : alphaWeight);
    color[c] = unormToFloat(code, 8);
  }
  const int rotation = blockBits(block, fields.rotation, mode.rotationBits);
  if (rotation != 0) std::swap(color[3], color[rotation - 1]);
  return color;
}

}  // namespace refrast
