// Model devices: legal renderers that take the spec's freedoms in other ways than the reference.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "refrast/model/choices.h"
#include "refrast/profile.h"
#include "refrast/render.h"

namespace refrast::model {

// Whether a device's name starts with "model:", in any case.
bool isModelName(std::string_view name);

// "model:desktop" and so on.
std::vector<std::string> modelNames();

class Model {
 public:
  // "model:SEED" or "model:NAME", then any number of "+FREEDOM=OPTION". Throws Error::invalid.
  explicit Model(std::string_view name);
  static Model ofSeed(uint32_t seed) { return Model("model:" + std::to_string(seed)); }

  const std::string& name() const { return name_; }
  const Choices& choices() const { return choices_; }
  // The name of the same model, as model:plain and each choice that differs from it.
  std::string spelledOut() const;
  // The limits and properties that go with its choices.
  DeviceProfile profile() const;

  // As refrast::render, and as repeatable, but with snapshots. Throws Error::unsupported when the
  // scene requires what the profile denies.
  Frame render(const Scene& scene, const RenderOptions& options = {}) const;

 private:
  void choose(std::string_view settings);

  std::string name_;
  std::vector<size_t> picks_;  // An option for each freedom.
  Choices choices_ = {};
};

}  // namespace refrast::model
