// Runs one shader outside any pipeline.
#pragma once

#include <map>
#include <string>

#include "refrast/shader/machine/executor.h"

namespace refrast {

using Words = std::vector<uint32_t>;

Words floatWords(const std::vector<float>& values);
Bytes toBytes(const Words& words);
Words toWords(const Bytes& bytes);

// Interface scalars by the name that the IR gives them, such as "color.x": a word for each lane.
using LaneValues = std::map<std::string, Words>;

struct ShaderRun {
  explicit ShaderRun(Shader shader);

  // Binds a new buffer at set 0, and returns its Id.
  Id bindBuffer(uint32_t binding, const Words& contents, uint32_t arrayElement = 0);

  struct Result {
    LaneValues outputs;
    LaneMask live;
    bool withinBudget = true;
    Frame frame;
  };

  // Runs on the interpreter and on native code, for every SIMD target, and fails the test unless
  // all agree. Inputs that are left out are 0.
  Result run(uint32_t count, const LaneValues& inputs = {}) const;

  Scene scene;
  ShaderStage stage;
  Descriptors descriptors;
  PushConstantBlock pushConstants = {};
  uint64_t stepBudget = 0;
  const LaneMask* live = nullptr;
  StageCallbacks* callbacks = nullptr;
};

}  // namespace refrast
