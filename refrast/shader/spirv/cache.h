// Keeps what was recently made from a shader stage, by content. Any thread may use it.
#pragma once

#include <mutex>
#include <span>
#include <unordered_map>

#include "refrast/base/fail.h"
#include "refrast/state/pipeline_state.h"

namespace refrast {

// Everything that decides what a stage compiles to.
std::string stageKey(std::span<const uint32_t> spirv, const ShaderStage& stage);

// Calls make(spirv) for the stage's shader. Errors get the shader's name and line.
template <class Make>
auto withShader(const Scene& scene, const ShaderStage& stage, const Make& make) {
  if (stage.shader >= scene.shaders.size()) failInvalid("there is no shader {}", stage.shader);
  const Shader& shader = scene.shaders[stage.shader];
  try {
    return make(std::span<const uint32_t>(shader.spirv));
  } catch (const Error& error) {
    if (error.line() != 0 || error.cause().starts_with("shader '")) throw;
    throw Error(error.kind(), fmt::format("shader '{}': {}", shader.name, error.cause()),
                scene.path, shader.line);
  }
}

// Entries live in two generations. When the young one is full, the old one is dropped.
template <class T>
class StageCache {
 public:
  template <class Make>
  std::shared_ptr<const T> get(const std::string& key, const Make& make) {
    std::shared_ptr<const T> value;
    {
      const std::lock_guard lock(mutex_);
      if (const auto found = young_.find(key); found != young_.end()) return found->second;
      if (const auto found = old_.find(key); found != old_.end()) value = found->second;
    }
    if (!value) value = make();
    const std::lock_guard lock(mutex_);
    if (young_.size() >= generationEntries || keyBytes_ >= generationKeyBytes) {
      old_ = std::move(young_);
      young_.clear();
      keyBytes_ = 0;
    }
    keyBytes_ += key.size();
    return young_.emplace(key, value).first->second;
  }

 private:
  static constexpr size_t generationEntries = 512, generationKeyBytes = 8 << 20;

  std::mutex mutex_;
  std::unordered_map<std::string, std::shared_ptr<const T>> young_, old_;
  size_t keyBytes_ = 0;
};

}  // namespace refrast
