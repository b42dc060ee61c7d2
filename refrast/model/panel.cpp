#include "refrast/model/panel.h"

#include <algorithm>

#include "refrast/model/freedoms.h"

namespace refrast::model {
namespace {

// A limit that the profile leaves at 0 is the loosest one.
void keepLimits(const DeviceProfile& profile, Choices& choices) {
  const VkPhysicalDeviceLimits& limits = profile.limits;
  const auto bits = [](uint32_t stated, int least, int most) {
    return std::clamp(static_cast<int>(std::min(stated, 64u)), least, most);
  };
  choices.subpixelBits = bits(limits.subPixelPrecisionBits, 4, 12);
  choices.viewportBits = bits(limits.viewportSubPixelBits, 0, 8);
  choices.subtexelBits = bits(limits.subTexelPrecisionBits, 4, 8);
  choices.mipmapBits = bits(limits.mipmapPrecisionBits, 4, 8);
  choices.offsetBits = bits(limits.subPixelInterpolationOffsetBits, 4, 8);
  choices.coarseLines = profile.value("lineSubPixelPrecisionBits", 4) <= 4;
  if (limits.maxSamplerLodBias > 2) choices.largestLodBias = 16;
  if (limits.pointSizeRange[1] > 64) choices.largestPoint = 4096;
  if (limits.lineWidthRange[1] > 8) choices.widestLine = 4096;
  const int64_t lanes = profile.value("subgroupSize");
  if (lanes == 4 || lanes == 8 || lanes == 16 || lanes == 32)
    choices.subgroupSize = static_cast<int>(lanes);
  if (limits.strictLines) choices.defaultLines = DefaultLines::rectangles;
  if (limits.standardSampleLocations) choices.samplePattern = SamplePattern::standard;
}

// These matter most in real frames, and together, so their pairings are not left to chance.
struct Sampling {
  CoarsePair pair;
  ScaleFactor scale;
  Anisotropy anisotropy;
};
constexpr std::array<Sampling, panelSize> samplings = {{
    {CoarsePair::first, ScaleFactor::length, Anisotropy::elliptical},
    {CoarsePair::first, ScaleFactor::largest, Anisotropy::full},
    {CoarsePair::first, ScaleFactor::widest, Anisotropy::none},
    {CoarsePair::last, ScaleFactor::largest, Anisotropy::wide},
    {CoarsePair::last, ScaleFactor::sum, Anisotropy::limited},
    {CoarsePair::fine, ScaleFactor::widest, Anisotropy::powersOfTwo},
}};

void setSampling(const Sampling& sampling, Choices& choices) {
  choices.coarseDerivatives = true;
  choices.coarsePair = sampling.pair;
  choices.scaleFactor = sampling.scale;
  choices.anisotropy = sampling.anisotropy;
}

}  // namespace

// Each freedom goes round its options, in an order of its own, so that they meet in many ways.
std::array<Choices, panelSize> panelFor(const DeviceProfile& profile) {
  std::array<Choices, panelSize> panel = {};
  for (const Freedom& freedom : freedoms()) {
    std::vector<int> values;
    for (const Option& option : freedom.options) {
      if (option.seeded) values.push_back(option.value);
    }
    std::array<size_t, panelSize> seats = {0, 1, 2, 3, 4, 5};
    uint64_t dice = hashOf(freedom, 0);
    for (size_t i = panelSize; i > 1; dice /= i--) std::swap(seats[i - 1], seats[dice % i]);
    for (size_t i = 0; i < panelSize; ++i) freedom.set(panel[seats[i]], values[i % values.size()]);
  }
  for (size_t i = 0; i < panelSize; ++i) {
    keepLimits(profile, panel[i]);
    setSampling(samplings[i], panel[i]);
    // Rounding one way is a step off at first, but over many blends it reaches all that is allowed.
    panel[i].normalizedRounding = Rounding::nearest;
  }
  return panel;
}

}  // namespace refrast::model
