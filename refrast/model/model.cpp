#include "refrast/model/model.h"

#include <cctype>
#include <charconv>
#include <optional>

#include "refrast/base/fail.h"
#include "refrast/model/freedoms.h"
#include "refrast/model/model_hardware.h"
#include "refrast/model/named_models.h"
#include "refrast/registry/limits.h"
#include "refrast/renderer/scene_renderer.h"

namespace refrast::model {
namespace {

constexpr std::string_view modelPrefix = "model:";

std::string inLowerCase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return lower;
}

// The position of the entry with this name. `what` is for the message when there is none.
template <class Entries>
size_t positionOf(const Entries& entries, std::string_view name, std::string_view what) {
  std::string known;
  for (size_t i = 0; i < entries.size(); ++i) {
    if (entries[i].name == name) return i;
    known += fmt::format("{}{}", i == 0 ? "" : ", ", entries[i].name);
  }
  failInvalid("'{}' is not {}: {}", name, what, known);
}

std::optional<uint32_t> seedOf(std::string_view text) {
  uint32_t seed = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), seed);
  if (error != std::errc() || stop != text.data() + text.size()) return std::nullopt;
  return seed;
}

size_t seededPick(const Freedom& freedom, uint32_t seed) {
  std::vector<size_t> seeded;
  for (size_t i = 0; i < freedom.options.size(); ++i) {
    if (freedom.options[i].seeded) seeded.push_back(i);
  }
  return seeded[hashOf(freedom, seed) % seeded.size()];
}

}  // namespace

bool isModelName(std::string_view name) { return inLowerCase(name).starts_with(modelPrefix); }

std::vector<std::string> modelNames() {
  std::vector<std::string> names;
  for (const NamedModel& each : namedModels) names.push_back(std::string(modelPrefix) + each.name);
  return names;
}

Model::Model(std::string_view name) : name_(inLowerCase(name)), picks_(freedoms().size()) {
  if (!isModelName(name)) failInvalid("the name of a model starts with {}", modelPrefix);
  const std::string rest = name_.substr(modelPrefix.size());
  const std::string base = rest.substr(0, rest.find('+')), settings = rest.substr(base.size());
  if (const std::optional<uint32_t> seed = seedOf(base)) {
    for (size_t i = 0; i < picks_.size(); ++i) picks_[i] = seededPick(freedoms()[i], *seed);
    name_ = fmt::format("{}{}{}", modelPrefix, *seed, settings);
  } else {
    const char* what = "a seed from 0 to 4294967295, or one of the models";
    choose(namedModels[positionOf(namedModels, base, what)].settings);
  }
  choose(settings);
  for (size_t i = 0; i < picks_.size(); ++i) {
    freedoms()[i].set(choices_, freedoms()[i].options[picks_[i]].value);
  }
}

// Each setting starts with a plus sign.
void Model::choose(std::string_view settings) {
  while (!settings.empty()) {
    const std::string_view setting = settings.substr(1, settings.find('+', 1) - 1);
    settings.remove_prefix(setting.size() + 1);
    const std::string_view name = setting.substr(0, setting.find('='));
    const size_t freedom = positionOf(freedoms(), name, "one of a model's freedoms");
    picks_[freedom] = positionOf(freedoms()[freedom].options,
                                 setting.substr(std::min(name.size() + 1, setting.size())),
                                 fmt::format("one of the options of {}", name));
  }
}

std::string Model::spelledOut() const {
  std::string text = std::string(modelPrefix) + namedModels[0].name;
  for (size_t i = 0; i < picks_.size(); ++i) {
    const Freedom& freedom = freedoms()[i];
    if (picks_[i] != 0)
      text += fmt::format("+{}={}", freedom.name, freedom.options[picks_[i]].name);
  }
  return text;
}

Frame Model::render(const Scene& scene, const RenderOptions& options) const {
  const DeviceProfile own = profile();
  for (const std::string& requirement : scene.requirements) {
    if (!booleanLimit(own.limits, requirement).value_or(own.value(requirement, 1) != 0))
      failUnsupported("{} lacks {}", name_, requirement);
  }
  SceneRenderer renderer(scene, options,
                         std::make_unique<ModelHardware>(choices_, threadCount(options)));
  return renderer.renderWithSnapshots();
}

}  // namespace refrast::model
