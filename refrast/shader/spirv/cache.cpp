#include "refrast/shader/spirv/cache.h"

namespace refrast {

std::string stageKey(std::span<const uint32_t> spirv, const ShaderStage& stage) {
  std::string key = fmt::format("{} {} {} {}", static_cast<uint32_t>(stage.stage), spirv.size(),
                                stage.specializationData.size(), stage.entryPoint.size());
  for (const VkSpecializationMapEntry& entry : stage.mapEntries) {
    key += fmt::format(" {} {} {}", entry.constantID, entry.offset, entry.size);
  }
  key += ";" + stage.entryPoint;
  key.append(stage.specializationData.begin(), stage.specializationData.end());
  key.append(reinterpret_cast<const char*>(spirv.data()), spirv.size_bytes());
  return key;
}

}  // namespace refrast
