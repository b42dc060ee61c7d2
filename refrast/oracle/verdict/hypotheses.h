// Ways in which a driver may have misread a scene, each as a change to that scene.
#pragma once

#include <functional>

#include "refrast/oracle.h"

namespace refrast::oracle {

struct Hypothesis {
  std::string stage, asIf, anchor;  // `asIf` ends the sentence "the pixels are as if".
  // It changes only passes, pipelines and samplers, and keeps the index of every command.
  std::function<void(Scene&)> apply;
};

// Those that would change something in the pass and pipeline of `place`, the more telling first.
std::vector<Hypothesis> hypothesesFor(const Scene& scene, const CommandPlace& place);

}  // namespace refrast::oracle
