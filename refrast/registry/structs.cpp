#include "refrast/registry/structs.h"

#include <string>

namespace refrast::registry {
namespace {

const StructInfo* findByName(std::span<const StructInfo> table, std::string_view name) {
  for (const StructInfo& each : table) {
    if (name == each.name) return &each;
  }
  return nullptr;
}

}  // namespace

const Member* StructInfo::member(std::string_view nameOrKey) const {
  for (const Member& each : members) {
    if (nameOrKey == each.name || nameOrKey == each.key) return &each;
  }
  return nullptr;
}

bool StructInfo::canExtend(std::string_view base) const {
  const std::string list = std::string(",") + extends + ",";
  return list.find("," + std::string(base) + ",") != list.npos;
}

const StructInfo* findStruct(std::string_view name) {
  if (const StructInfo* found = findByName(structs(), name)) return found;
  for (const StructAlias& each : structAliases()) {
    if (name == each.name) return each.type;
  }
  return nullptr;
}

const StructInfo* findStruct(VkStructureType sType) {
  if (sType == VK_STRUCTURE_TYPE_MAX_ENUM) return nullptr;
  for (const StructInfo& each : structs()) {
    if (each.sType == sType) return &each;
  }
  return nullptr;
}

const StructInfo* findCommand(std::string_view name) { return findByName(commands(), name); }

}  // namespace refrast::registry
