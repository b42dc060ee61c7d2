#include "refrast/shader/spirv/reflection.h"

#include "refrast/shader/spirv/cache.h"
#include "refrast/shader/spirv/interface.h"
#include "refrast/shader/spirv/tools.h"

namespace refrast {
namespace {

using spirv::Instruction;
using spirv::Module;
using spirv::Type;

// Vulkan spec, interfaces-resources-layout: the end of the type's last byte.
uint64_t explicitSize(const Module& module, spirv::Id id, spirv::MatrixLayout matrix = {}) {
  const Type& type = module.type(id);
  const uint64_t scalarBytes = type.bits / 8;
  switch (type.kind) {
    case SpvOpTypePointer: return sizeof(uint64_t);
    case SpvOpTypeVector: return type.count * scalarBytes;
    case SpvOpTypeMatrix: {
      uint64_t vectors = type.count, length = module.type(type.element).count;
      if (matrix.rowMajor) std::swap(vectors, length);
      return (vectors - 1) * matrix.stride + length * scalarBytes;
    }
    case SpvOpTypeRuntimeArray:
    case SpvOpTypeArray: {
      if (type.count == 0) return 0;
      const uint64_t stride = module.decoration(id, SpvDecorationArrayStride).value_or(0);
      return (type.count - 1) * stride + explicitSize(module, type.element, matrix);
    }
    case SpvOpTypeStruct: {
      if (type.count == 0) return 0;
      const auto offset = [&](uint32_t member) {
        return module.decoration(id, SpvDecorationOffset, member).value_or(0);
      };
      uint32_t last = 0;
      for (uint32_t i = 1; i < type.count; ++i) last = offset(i) >= offset(last) ? i : last;
      return offset(last) + explicitSize(module, type.members[last], module.matrixLayout(id, last));
    }
    default: return scalarBytes;
  }
}

uint32_t blockSize(const Module& module, spirv::Id type) {
  return static_cast<uint32_t>(std::min<uint64_t>(explicitSize(module, type), ~0u));
}

VkImageViewType viewTypeOf(uint32_t dim, bool arrayed) {
  switch (dim) {
    case SpvDimBuffer:
    case SpvDim1D: return arrayed ? VK_IMAGE_VIEW_TYPE_1D_ARRAY : VK_IMAGE_VIEW_TYPE_1D;
    case SpvDim3D: return VK_IMAGE_VIEW_TYPE_3D;
    case SpvDimCube: return arrayed ? VK_IMAGE_VIEW_TYPE_CUBE_ARRAY : VK_IMAGE_VIEW_TYPE_CUBE;
    default: return arrayed ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D;
  }
}

// Vulkan spec, interfaces-resources-correspondence.
void describeImage(const Module& module, const Instruction& image, bool combined,
                   DescriptorInfo& info) {
  const uint32_t dim = image[1];
  const bool storage = image[5] == 2;
  info.sampledType = module.type(image[0]).scalar;
  info.viewType = viewTypeOf(dim, image[3] != 0);
  info.multisampled = image[4] != 0;
  info.format = static_cast<SpvImageFormat>(image[6]);
  if (dim == SpvDimSubpassData) {
    info.type = VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
  } else if (dim == SpvDimBuffer) {
    info.type =
        storage ? VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER : VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER;
  } else if (combined) {
    info.type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
  } else {
    info.type = storage ? VK_DESCRIPTOR_TYPE_STORAGE_IMAGE : VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE;
  }
}

DescriptorInfo describeDescriptor(const Module& module, const spirv::Usage& usage, spirv::Id id) {
  const auto decoration = [&](SpvDecoration which) {
    return module.decoration(id, which).value_or(0);
  };
  DescriptorInfo info{.name = module.name(id),
                      .set = decoration(SpvDecorationDescriptorSet),
                      .binding = decoration(SpvDecorationBinding),
                      .used = usage.uses(id),
                      .written = usage.writes(id),
                      .atomic = usage.usesAtomically(id),
                      .depthCompare = usage.comparesDepth(id),
                      .inputAttachmentIndex = decoration(SpvDecorationInputAttachmentIndex)};
  const Type& pointer = module.typeOf(id);
  spirv::Id typeId = pointer.element;
  for (; module.type(typeId).isArray(); typeId = module.type(typeId).element) {
    info.count *= module.type(typeId).count;
  }
  const Type& type = module.type(typeId);
  switch (type.kind) {
    case SpvOpTypeSampler: info.type = VK_DESCRIPTOR_TYPE_SAMPLER; break;
    case SpvOpTypeImage: describeImage(module, module.definition(typeId), false, info); break;
    case SpvOpTypeSampledImage:
      describeImage(module, module.definition(type.element), true, info);
      break;
    case SpvOpTypeStruct:
      if (pointer.storage == SpvStorageClassStorageBuffer ||
          module.decoration(typeId, SpvDecorationBufferBlock)) {
        info.type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
      }
      info.blockSize = blockSize(module, typeId);
      if (info.name.empty()) info.name = module.name(typeId);
      break;
    default: info.type = VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR;
  }
  return info;
}

void addInterface(const spirv::Interface& interface, Reflection& reflection) {
  for (const spirv::InterfacePart& part : interface.parts) {
    if (part.builtIn == noBuiltIn) {
      (interface.output ? reflection.outputs : reflection.inputs).push_back(part);
    } else if (part.used) {
      if (part.component == 0) reflection.builtIns.push_back({part.builtIn, interface.output});
      reflection.builtIns.back().count = part.component + part.componentCount;
    }
  }
}

void addExecutionMode(const Module& module, const Instruction& in, Reflection& reflection) {
  ExecutionMode mode{static_cast<SpvExecutionMode>(in[1])};
  for (uint32_t word : in.operands.subspan(2)) {
    mode.operands.push_back(in.op == SpvOpExecutionMode ? word : module.constant(word).value_or(0));
  }
  if (mode.mode == SpvExecutionModeLocalSize || mode.mode == SpvExecutionModeLocalSizeId) {
    std::copy_n(mode.operands.begin(), 3, reflection.workgroupSize.begin());
  }
  reflection.executionModes.push_back(std::move(mode));
}

Reflection describe(const Module& module, const ShaderStage& stage) {
  const Instruction& entryPoint = module.entryPoint(stage.stage, stage.entryPoint);
  const spirv::Usage usage(module, entryPoint[1]);
  Reflection reflection{stage.stage, module.version()};
  for (spirv::Id id : spirv::descriptorVariables(module)) {
    reflection.descriptors.push_back(describeDescriptor(module, usage, id));
  }
  for (const spirv::Interface& each : spirv::interfaces(module, entryPoint, usage)) {
    addInterface(each, reflection);
  }
  for (const Instruction& in : module.instructions()) {
    switch (in.op) {
      case SpvOpCapability:
        reflection.capabilities.push_back(static_cast<SpvCapability>(in[0]));
        break;
      case SpvOpExtension: reflection.extensions.push_back(in.text(0)); break;
      case SpvOpExecutionMode:
      case SpvOpExecutionModeId:
        if (in[0] == entryPoint[1]) addExecutionMode(module, in, reflection);
        break;
      case SpvOpVariable:
        if (in[0] != SpvStorageClassPushConstant || !usage.uses(in.id)) break;
        reflection.pushConstantSize = blockSize(module, module.type(in.type).element);
        break;
      case SpvOpConstantComposite:
      case SpvOpSpecConstantComposite:
        if (module.decoration(in.id, SpvDecorationBuiltIn) != SpvBuiltInWorkgroupSize) break;
        for (size_t i = 0; i < 3; ++i) {
          reflection.workgroupSize[i] = module.constant(in[i]).value_or(0);
        }
        break;
      default: break;
    }
  }
  return reflection;
}

const BuiltInUse* findBuiltIn(const Reflection& reflection, SpvBuiltIn builtIn, bool output) {
  for (const BuiltInUse& use : reflection.builtIns) {
    if (use.builtIn == builtIn && use.output == output) return &use;
  }
  return nullptr;
}

}  // namespace

const ExecutionMode* Reflection::findMode(SpvExecutionMode mode) const {
  for (const ExecutionMode& each : executionModes) {
    if (each.mode == mode) return &each;
  }
  return nullptr;
}

const BuiltInUse* Reflection::findInput(SpvBuiltIn builtIn) const {
  return findBuiltIn(*this, builtIn, false);
}

const BuiltInUse* Reflection::findOutput(SpvBuiltIn builtIn) const {
  return findBuiltIn(*this, builtIn, true);
}

bool Reflection::hasCapability(SpvCapability capability) const {
  return std::find(capabilities.begin(), capabilities.end(), capability) != capabilities.end();
}

std::shared_ptr<const Reflection> reflect(std::span<const uint32_t> words,
                                          const ShaderStage& stage) {
  static StageCache<Reflection> cache;
  return cache.get(stageKey(words, stage), [&] {
    spirv::validate(words);
    return std::make_shared<Reflection>(describe(Module(spirv::specialize(words, stage)), stage));
  });
}

std::shared_ptr<const Reflection> reflect(const Scene& scene, const ShaderStage& stage) {
  return withShader(scene, stage, [&](auto words) { return reflect(words, stage); });
}

std::vector<DescriptorBinding> writtenBindings(std::span<const uint32_t> words) {
  static StageCache<std::vector<DescriptorBinding>> cache;
  return *cache.get(stageKey(words, {}), [&] {
    auto written = std::make_shared<std::vector<DescriptorBinding>>();
    try {
      const Module module({words.begin(), words.end()});
      const spirv::Usage usage(module);
      for (spirv::Id id : spirv::descriptorVariables(module)) {
        if (!usage.writes(id)) continue;
        written->push_back({module.decoration(id, SpvDecorationDescriptorSet).value_or(0),
                            module.decoration(id, SpvDecorationBinding).value_or(0)});
      }
    } catch (const Error&) {
      written->clear();  // reflect says what is wrong with the module.
    }
    return written;
  });
}

std::vector<EntryPoint> entryPoints(std::span<const uint32_t> words) {
  const Module module({words.begin(), words.end()});
  std::vector<EntryPoint> all;
  for (const Instruction& in : module.instructions()) {
    if (in.op == SpvOpEntryPoint) all.push_back({in.text(2), spirv::stageOf(in[0])});
  }
  return all;
}

}  // namespace refrast
