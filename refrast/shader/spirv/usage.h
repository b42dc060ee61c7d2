// How a set of functions uses the module's global variables.
#pragma once

#include <unordered_set>

#include "refrast/shader/spirv/module.h"

namespace refrast::spirv {

class Usage {
 public:
  // Of one function and all that it calls.
  Usage(const Module& module, Id function);
  // Of every function.
  explicit Usage(const Module& module);

  bool uses(Id variable) const { return users_.contains(variable); }
  // `depth` is the position of the member's index in an access chain.
  bool usesMember(Id variable, uint32_t depth, uint32_t member) const;
  bool writes(Id variable) const { return reaches(variable, written_); }
  bool usesAtomically(Id variable) const { return reaches(variable, atomic_); }
  bool comparesDepth(Id variable) const { return reaches(variable, compared_); }

 private:
  void scan(Id root);
  void noteFlow(const Instruction& instruction, Id function);
  void noteAccess(const Instruction& instruction);
  void noteStore(Id pointer);
  bool reaches(Id variable, const std::unordered_set<Id>& targets) const;

  const Module& module_;
  std::unordered_set<Id> functions_;
  std::unordered_map<Id, std::vector<const Instruction*>> users_;
  // From each pointer or handle to those that are made from it.
  std::unordered_map<Id, std::vector<Id>> flows_;
  std::unordered_set<Id> written_, atomic_, compared_;
};

// The module's descriptor variables, in the order of Reflection::descriptors.
std::vector<Id> descriptorVariables(const Module& module);

}  // namespace refrast::spirv
