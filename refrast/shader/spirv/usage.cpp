#include "refrast/shader/spirv/usage.h"

#include <spirv/unified1/GLSL.std.450.h>

namespace refrast::spirv {
namespace {

bool isAtomic(SpvOp op) {
  return (op >= SpvOpAtomicLoad && op <= SpvOpAtomicXor) || op == SpvOpAtomicFAddEXT ||
         op == SpvOpAtomicFMinEXT || op == SpvOpAtomicFMaxEXT;
}

bool refersToResource(const Type& type) {
  return type.kind == SpvOpTypePointer || type.kind == SpvOpTypeImage ||
         type.kind == SpvOpTypeSampler || type.kind == SpvOpTypeSampledImage;
}

}  // namespace

Usage::Usage(const Module& module, Id function) : module_(module) { scan(function); }

Usage::Usage(const Module& module) : module_(module) {
  for (const Instruction& in : module.instructions()) {
    if (in.op == SpvOpFunction) scan(in.id);
  }
}

void Usage::scan(Id root) {
  std::vector<Id> pending = {root};
  while (!pending.empty()) {
    const Id function = pending.back();
    pending.pop_back();
    if (!functions_.insert(function).second) continue;
    for (const Instruction& in : module_.function(function)) {
      if (in.op == SpvOpFunctionCall) pending.push_back(in[0]);
      for (Id id : in.ids) users_[id].push_back(&in);
      noteFlow(in, function);
      noteAccess(in);
    }
  }
}

void Usage::noteFlow(const Instruction& in, Id function) {
  if (in.op == SpvOpFunctionCall) {
    const std::span<const Instruction> callee = module_.function(in[0]);
    for (size_t i = 1; i < std::min(in.size(), callee.size()); ++i) {
      flows_[in[i]].push_back(callee[i].id);
    }
    flows_[in[0]].push_back(in.id);
  } else if (in.op == SpvOpReturnValue) {
    flows_[in[0]].push_back(function);
  } else if (in.op == SpvOpStore) {
    flows_[in[1]].push_back(in[0]);
  } else if (in.type != 0) {
    const Type& type = module_.type(in.type);
    if (!refersToResource(type.isArray() ? module_.type(type.element) : type)) return;
    for (Id id : in.ids) flows_[id].push_back(in.id);
  }
}

void Usage::noteAccess(const Instruction& in) {
  switch (in.op) {
    case SpvOpStore:
    case SpvOpCopyMemory: noteStore(in[0]); break;
    case SpvOpImageWrite: written_.insert(in[0]); break;
    case SpvOpExtInst:
      if (module_.definition(in[0]).text(0) == "GLSL.std.450" &&
          (in[1] == GLSLstd450Modf || in[1] == GLSLstd450Frexp)) {
        noteStore(in[3]);
      }
      break;
    case SpvOpImageSampleDrefImplicitLod:
    case SpvOpImageSampleDrefExplicitLod:
    case SpvOpImageSampleProjDrefImplicitLod:
    case SpvOpImageSampleProjDrefExplicitLod:
    case SpvOpImageDrefGather: compared_.insert(in[0]); break;
    default:
      if (!isAtomic(in.op)) break;
      atomic_.insert(in[0]);
      written_.insert(in[0]);
  }
}

void Usage::noteStore(Id pointer) {
  const SpvStorageClass storage = module_.typeOf(pointer).storage;
  if (storage == SpvStorageClassUniform || storage == SpvStorageClassStorageBuffer) {
    written_.insert(pointer);
  }
}

bool Usage::usesMember(Id variable, uint32_t depth, uint32_t member) const {
  const auto found = users_.find(variable);
  if (found == users_.end()) return false;
  return std::any_of(found->second.begin(), found->second.end(), [&](const Instruction* in) {
    if (in->op != SpvOpAccessChain && in->op != SpvOpInBoundsAccessChain) return true;
    return in->size() <= depth + 1 || module_.constant((*in)[depth + 1]) == member;
  });
}

bool Usage::reaches(Id variable, const std::unordered_set<Id>& targets) const {
  std::unordered_set<Id> seen = {variable};
  std::vector<Id> pending = {variable};
  while (!pending.empty()) {
    const Id id = pending.back();
    pending.pop_back();
    if (targets.contains(id)) return true;
    const auto found = flows_.find(id);
    if (found == flows_.end()) continue;
    for (Id next : found->second) {
      if (seen.insert(next).second) pending.push_back(next);
    }
  }
  return false;
}

std::vector<Id> descriptorVariables(const Module& module) {
  std::vector<Id> variables;
  for (const Instruction& in : module.instructions()) {
    if (in.op != SpvOpVariable) continue;
    if (in[0] == SpvStorageClassUniformConstant || in[0] == SpvStorageClassUniform ||
        in[0] == SpvStorageClassStorageBuffer) {
      variables.push_back(in.id);
    }
  }
  const auto key = [&](Id id) {
    return std::array{module.decoration(id, SpvDecorationDescriptorSet).value_or(0),
                      module.decoration(id, SpvDecorationBinding).value_or(0), id};
  };
  std::sort(variables.begin(), variables.end(), [&](Id a, Id b) { return key(a) < key(b); });
  return variables;
}

}  // namespace refrast::spirv
