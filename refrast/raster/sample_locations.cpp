#include "refrast/raster/sample_locations.h"

namespace refrast {

std::span<const SampleLocation> standardSampleLocations(uint32_t samples) {
  static constexpr SampleLocation one[] = {{8, 8}};
  static constexpr SampleLocation two[] = {{12, 12}, {4, 4}};
  static constexpr SampleLocation four[] = {{6, 2}, {14, 6}, {2, 10}, {10, 14}};
  static constexpr SampleLocation eight[] = {{9, 5},  {7, 11}, {13, 9},  {5, 3},
                                             {3, 13}, {1, 7},  {11, 15}, {15, 1}};
  static constexpr SampleLocation sixteen[] = {
      {9, 9},  {7, 5}, {5, 10}, {12, 7}, {3, 6}, {10, 13}, {13, 11}, {11, 3},
      {6, 14}, {8, 1}, {4, 2},  {2, 12}, {0, 8}, {15, 4},  {14, 15}, {1, 0}};
  switch (samples) {
    case 1: return one;
    case 2: return two;
    case 4: return four;
    case 8: return eight;
    case 16: return sixteen;
    default: return {};
  }
}

}  // namespace refrast
