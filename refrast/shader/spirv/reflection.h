// What one entry point of a SPIR-V module declares and uses. This works for any valid module,
// even one that the reference cannot run.
#pragma once

#include <spirv/unified1/spirv.h>

#include <array>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "refrast/state/pipeline_state.h"

namespace refrast {

enum class ScalarType : uint8_t { floating, signedInt, unsignedInt, boolean };
enum class Interpolation : uint8_t { perspective, noPerspective, flat };
enum class InterpolationLocation : uint8_t { center, centroid, sample };

inline constexpr SpvBuiltIn noBuiltIn = SpvBuiltInMax;

struct DescriptorInfo {
  std::string name;
  uint32_t set = 0, binding = 0;
  VkDescriptorType type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;  // Never a *_DYNAMIC type.
  uint32_t count = 1;                                         // 0 for a runtime array.
  bool used = false;                                          // Statically, by the entry point.
  bool written = false;                                       // Or used by an atomic.
  bool atomic = false;

  // Buffers: the end of the last member, with a runtime array taken as empty.
  uint32_t blockSize = 0;

  // Images and texel buffers. A texel buffer is 1D and an input attachment 2D.
  VkImageViewType viewType = VK_IMAGE_VIEW_TYPE_2D;
  ScalarType sampledType = ScalarType::floating;
  SpvImageFormat format = SpvImageFormatUnknown;
  bool multisampled = false;
  bool depthCompare = false;  // Used by a Dref instruction. Also set on that one's sampler.
  uint32_t inputAttachmentIndex = 0;
};

// The part of a user-defined input or output that lies in one location.
struct InterfaceVariable {
  std::string name;  // As "light.color[2]"; empty when the module has no names.
  uint32_t location = 0, component = 0;
  uint32_t componentCount = 1;  // In 32-bit components: two for a 64-bit scalar.
  uint32_t index = 0;           // 1 for the second source of dual-source blending.
  ScalarType type = ScalarType::floating;
  uint32_t bits = 32;
  Interpolation interpolation = Interpolation::perspective;
  InterpolationLocation at = InterpolationLocation::center;
  bool patch = false;
  bool used = false;  // The entry point refers to its variable.
};

struct BuiltInUse {
  SpvBuiltIn builtIn = noBuiltIn;
  bool output = false;
  uint32_t count = 1;  // Scalars for one vertex: 4 for Position, the size of ClipDistance.
};

struct ExecutionMode {
  SpvExecutionMode mode = SpvExecutionModeMax;
  std::vector<uint32_t> operands;  // Ids are replaced by their constants' values.
};

struct Reflection {
  VkShaderStageFlagBits stage = VK_SHADER_STAGE_VERTEX_BIT;
  uint32_t version = 0;                     // As in the header: 0x00010300 is SPIR-V 1.3.
  std::vector<DescriptorInfo> descriptors;  // By set and binding. Aliases share a binding.
  uint32_t pushConstantSize = 0;            // The end of the block that is used, or 0.
  std::vector<InterfaceVariable> inputs, outputs;
  std::vector<BuiltInUse> builtIns;  // Only those that are used, member by member in a block.
  std::vector<SpvCapability> capabilities;
  std::vector<std::string> extensions;
  std::vector<ExecutionMode> executionModes;
  std::array<uint32_t, 3> workgroupSize = {1, 1, 1};

  // Each gives null when there is none.
  const ExecutionMode* findMode(SpvExecutionMode mode) const;
  const BuiltInUse* findInput(SpvBuiltIn builtIn) const;
  const BuiltInUse* findOutput(SpvBuiltIn builtIn) const;
  bool hasCapability(SpvCapability capability) const;
};

// The functions below validate the module and apply the stage's specialization constants. They
// keep recent results in a bounded cache keyed by content, and any thread may call them. They
// throw Error::invalid for invalid SPIR-V or a missing entry point.

// `stage.shader` is not read.
std::shared_ptr<const Reflection> reflect(std::span<const uint32_t> spirv,
                                          const ShaderStage& stage);
// Errors name the shader and its line.
std::shared_ptr<const Reflection> reflect(const Scene& scene, const ShaderStage& stage);

struct DescriptorBinding {
  uint32_t set = 0, binding = 0;

  bool operator==(const DescriptorBinding&) const = default;
};

// The bindings that any function of the module may write. It does not validate, and gives
// nothing for a malformed module.
std::vector<DescriptorBinding> writtenBindings(std::span<const uint32_t> spirv);

struct EntryPoint {
  std::string name;
  VkShaderStageFlagBits stage = VK_SHADER_STAGE_ALL;  // ALL for a stage that refrast lacks.
};

// Does not validate. Throws Error::invalid for a malformed module.
std::vector<EntryPoint> entryPoints(std::span<const uint32_t> spirv);

}  // namespace refrast
