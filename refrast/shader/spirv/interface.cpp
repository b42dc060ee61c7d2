#include "refrast/shader/spirv/interface.h"

#include "refrast/base/fail.h"

namespace refrast::spirv {
namespace {

// Far above any device's limits, and low enough to list the parts.
constexpr uint32_t maxInterfaceWords = 1 << 14;

bool isTessellationLevel(uint32_t builtIn) {
  return builtIn == SpvBuiltInTessLevelOuter || builtIn == SpvBuiltInTessLevelInner;
}

class Flattener {
 public:
  Flattener(const Module& module, const Usage& usage, Interface& interface)
      : module_(module), usage_(usage), interface_(interface) {}

  void flatten(Id type, bool initialized) {
    InterfacePart part;
    part.name = module_.name(interface_.variable);
    part.used = initialized || usage_.uses(interface_.variable);
    decorate(part, interface_.variable, Module::noMember);
    add(type, part, !initialized);
  }

 private:
  void decorate(InterfacePart& part, Id id, uint32_t member) {
    const auto find = [&](SpvDecoration which) { return module_.decoration(id, which, member); };
    location_ = find(SpvDecorationLocation).value_or(location_);
    part.component = find(SpvDecorationComponent).value_or(part.component);
    part.index = find(SpvDecorationIndex).value_or(part.index);
    if (find(SpvDecorationNoPerspective)) part.interpolation = Interpolation::noPerspective;
    if (find(SpvDecorationFlat)) part.interpolation = Interpolation::flat;
    if (find(SpvDecorationCentroid)) part.at = InterpolationLocation::centroid;
    if (find(SpvDecorationSample)) part.at = InterpolationLocation::sample;
    if (find(SpvDecorationPatch)) part.patch = true;
    if (find(SpvDecorationInvariant)) part.invariant = true;
    if (const auto builtIn = find(SpvDecorationBuiltIn)) {
      part.builtIn = static_cast<SpvBuiltIn>(std::min<uint32_t>(*builtIn, noBuiltIn));
      builtInScalars_ = 0;
      part.patch |= isTessellationLevel(*builtIn);
    }
  }

  void add(Id typeId, const InterfacePart& whole, bool checkMemberUse = false) {
    const Type& type = module_.type(typeId);
    if (type.isScalar() || type.kind == SpvOpTypeVector) return addVector(type, whole);
    if (type.words == 0) return;
    for (uint32_t i = 0; i < type.count; ++i) {
      InterfacePart part = whole;
      if (type.kind == SpvOpTypeStruct) {
        const std::string member = module_.name(typeId, i);
        part.name += part.name.empty() || member.empty() ? member : "." + member;
        decorate(part, typeId, i);
        if (checkMemberUse && part.builtIn != noBuiltIn) {
          part.used = usage_.usesMember(interface_.variable, interface_.vertexCount ? 1 : 0, i);
        }
      } else if (!part.name.empty()) {
        part.name += fmt::format("[{}]", i);
      }
      add(type.child(i), part);
    }
  }

  void addVector(const Type& type, InterfacePart part) {
    part.type = type.scalar;
    part.bits = type.bits;
    if (part.builtIn != noBuiltIn) {
      part.component = builtInScalars_;
      part.componentCount = type.words;
      builtInScalars_ += type.words;
      interface_.parts.push_back(part);
      return;
    }
    for (uint32_t left = type.words; left > 0; left -= part.componentCount) {
      part.location = location_++;
      part.componentCount = std::min(left, 4u);
      if (part.component > 4 - part.componentCount) {
        failInvalid("'{}' runs past the last component of location {}", part.name, part.location);
      }
      interface_.parts.push_back(part);
      part.component = 0;
    }
  }

  const Module& module_;
  const Usage& usage_;
  Interface& interface_;
  uint32_t location_ = 0, builtInScalars_ = 0;
};

bool isPatch(const Module& module, Id variable, Id type) {
  if (module.decoration(variable, SpvDecorationPatch)) return true;
  const auto builtIn = module.decoration(variable, SpvDecorationBuiltIn);
  if (builtIn && isTessellationLevel(*builtIn)) return true;
  while (module.type(type).isArray()) type = module.type(type).element;
  return module.decoration(type, SpvDecorationPatch, 0).has_value();
}

bool hasVertexArrays(VkShaderStageFlagBits stage, bool output) {
  return stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT ||
         (!output && (stage == VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT ||
                      stage == VK_SHADER_STAGE_GEOMETRY_BIT));
}

}  // namespace

std::vector<Interface> interfaces(const Module& module, const Instruction& entryPoint,
                                  const Usage& usage) {
  std::vector<Interface> all;
  std::unordered_set<Id> seen;
  for (Id id : entryPoint.ids) {
    const Instruction& variable = module.definition(id);
    if (variable.op != SpvOpVariable || !seen.insert(id).second) continue;
    if (variable[0] != SpvStorageClassInput && variable[0] != SpvStorageClassOutput) continue;
    Interface interface { id, variable[0] == SpvStorageClassOutput };
    Id type = module.type(variable.type).element;
    if (module.type(type).words > maxInterfaceWords) {
      failUnsupported("'{}' has more than {} components", module.name(id), maxInterfaceWords);
    }
    if (hasVertexArrays(stageOf(entryPoint[0]), interface.output) && module.type(type).isArray() &&
        !isPatch(module, id, type)) {
      interface.vertexCount = module.type(type).count;
      type = module.type(type).element;
    }
    Flattener(module, usage, interface).flatten(type, variable.size() > 1);
    all.push_back(std::move(interface));
  }
  return all;
}

}  // namespace refrast::spirv
