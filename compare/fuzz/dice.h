// The generator's choices. Never make two of them in one call's arguments or in one expression,
// where compilers differ in order; a braced list is in order.
#pragma once

#include <bitset>
#include <initializer_list>
#include <optional>

#include "compare/fuzz/generator.h"
#include "refrast/format/format.h"

namespace refrast::fuzz {

class Dice {
 public:
  Dice(uint64_t seed, const Target& target, std::span<const Topic> only);

  uint32_t below(uint32_t count);
  int between(int least, int most) { return least + static_cast<int>(below(most - least + 1)); }
  bool percent(uint32_t chance) { return below(100) < chance; }
  // In hundredths, so that it reads well in a file.
  float number(float least, float most);
  // In [0, 1], and often at an end.
  float unit() { return percent(20) ? static_cast<float>(below(2)) : number(0, 1); }

  template <class T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[below(static_cast<uint32_t>(choices.size()))];
  }
  // An enum from 0 to `last`.
  template <class Enum>
  Enum upTo(Enum last) {
    return static_cast<Enum>(below(last + 1));
  }
  // A format that `fits` and has these features; `fallback` when there is none.
  VkFormat format(VkFormatFeatureFlags2 imageFeatures,
                  const std::function<bool(const FormatInfo&)>& fits, VkFormat fallback);

  bool varies(Topic topic) const { return topics_[static_cast<size_t>(topic)]; }
  // True so often when the scene varies the topic, else never.
  bool sometimes(Topic topic, uint32_t chance) { return varies(topic) && percent(chance); }
  // The same, for a feature or an extension of the device.
  bool sometimesWith(const char* feature, uint32_t chance) {
    return has(feature) && percent(chance);
  }

  bool has(const char* feature) const {
    return target_.allFeatures || target_.profile.value(feature);
  }
  bool supports(VkFormat format, VkFormatFeatureFlags2 imageFeatures) const;
  const Target& target() const { return target_; }
  const VkPhysicalDeviceLimits& limits() const { return target_.profile.limits; }
  std::string topicList() const;

 private:
  uint64_t state_;
  const Target& target_;
  std::bitset<32> topics_;
};

}  // namespace refrast::fuzz
