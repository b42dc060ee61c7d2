// The freedoms that the spec leaves, by name, each with the options that a model may take.
#pragma once

#include <span>
#include <vector>

#include "refrast/model/choices.h"

namespace refrast::model {

struct Option {
  const char* name;
  int value;
  bool seeded;  // A seed may pick it.
};

struct Freedom {
  const char* name;
  std::vector<Option> options;  // The first is that of model:plain.
  void (*set)(Choices& choices, int value);
};

std::span<const Freedom> freedoms();

// Bits that look random, and depend on the freedom's name alone.
uint32_t hashOf(const Freedom& freedom, uint32_t seed);

}  // namespace refrast::model
