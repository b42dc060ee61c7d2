#include "compare/fuzz/dice.h"

#include <cmath>

#include "compare/files/text.h"
#include "refrast/base/fail.h"

namespace refrast::fuzz {

std::span<const char* const> topicNames() {
  static constexpr std::array names = {
      "vertex-input", "draw",         "topology", "stages",     "clip",          "viewport",
      "cull",         "polygon-mode", "lines",    "points",     "interpolation", "multisample",
      "shader",       "texture",      "depth",    "depth-bias", "stencil",       "blend",
      "logic-op",     "formats",      "dynamic",  "passes",     "transfer"};
  static_assert(names.size() == static_cast<size_t>(Topic::transfer) + 1);
  return names;
}

std::vector<Topic> parseTopics(const std::string& commaSeparated) {
  const std::vector<std::string> names(topicNames().begin(), topicNames().end());
  std::vector<Topic> topics;
  for (const std::string& part : split(commaSeparated, ',')) {
    const std::string name = lowerCase(trimmed(part));
    if (name.empty()) continue;
    const auto found = std::find(names.begin(), names.end(), name);
    if (found == names.end())
      failInvalid("--only: there is no state \"{}\"{}", name, didYouMean(name, names));
    topics.push_back(static_cast<Topic>(found - names.begin()));
  }
  return topics;
}

Dice::Dice(uint64_t seed, const Target& target, std::span<const Topic> only)
    : state_(seed), target_(target) {
  for (Topic topic : only) topics_[static_cast<size_t>(topic)] = true;
  // Few topics test each in depth, and many test how they combine.
  const uint32_t chance = pick({10u, 20u, 30u, 50u});
  while (topics_.none()) {
    for (size_t i = 0; i < topicNames().size(); ++i) topics_[i] = percent(chance);
  }
}

// SplitMix64, by Steele, Lea and Flood.
uint32_t Dice::below(uint32_t count) {
  uint64_t bits = state_ += 0x9E3779B97F4A7C15;
  bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
  return static_cast<uint32_t>((bits ^ (bits >> 31)) % count);
}

float Dice::number(float least, float most) {
  const auto hundredths = [](float x) { return static_cast<int>(std::lround(x * 100)); };
  return static_cast<float>(between(hundredths(least), hundredths(most))) / 100;
}

bool Dice::supports(VkFormat format, VkFormatFeatureFlags2 imageFeatures) const {
  return (target_.formatSupport(format).imageFeatures & imageFeatures) == imageFeatures;
}

VkFormat Dice::format(VkFormatFeatureFlags2 imageFeatures,
                      const std::function<bool(const FormatInfo&)>& fits, VkFormat fallback) {
  std::vector<VkFormat> formats;
  for (const FormatInfo& each : allFormats()) {
    if (each.components[0].bits <= 32 && fits(each) && supports(each.format, imageFeatures)) {
      formats.push_back(each.format);
    }
  }
  return formats.empty() ? fallback : formats[below(static_cast<uint32_t>(formats.size()))];
}

std::string Dice::topicList() const {
  std::vector<std::string> names;
  for (size_t i = 0; i < topicNames().size(); ++i) {
    if (topics_[i]) names.emplace_back(topicNames()[i]);
  }
  return join(names, ", ");
}

}  // namespace refrast::fuzz
