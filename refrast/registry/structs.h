// The members of Vulkan's structs and the parameters of vkCmd*, generated from vk.xml.
#pragma once

#include <span>
#include <string_view>

#include "refrast/registry/enums.h"

namespace refrast::registry {

struct StructInfo;

struct Member {
  enum class Kind {
    unsignedInteger,
    signedInteger,
    real,
    boolean,  // VkBool32.
    enumeration,
    flags,
    structure,  // Or a union.
    handle,
    character,
    opaque,  // void, function pointers and pointers to pointers.
  };

  const char* name;  // "pViewports"
  const char* key;   // Without the pointer prefix: "viewports".
  Kind kind;
  uint32_t offset;
  uint32_t size;   // Of one element, be it pointed to or in place.
  uint32_t count;  // The length of an array in place, else 1.
  bool pointer;
  // What a pointer's length is, usually another member's name. Null: it points to one element.
  const char* length;
  const EnumInfo* enumeration;  // Null for flags that have no bits yet.
  const StructInfo* structure;
};

struct StructInfo {
  const char* name;
  uint32_t size;
  VkStructureType sType;  // MAX_ENUM when it has none.
  const char* extends;    // The structs whose chain it may join, separated by commas.
  std::span<const Member> members;

  // By name or key. Null when there is none.
  const Member* member(std::string_view nameOrKey) const;
  bool canExtend(std::string_view base) const;
};

// The structs of vulkan_core.h, less those of video and those with bit fields.
std::span<const StructInfo> structs();

// A struct that is promoted takes a new name, and keeps the old one as an alias.
struct StructAlias {
  const char* name;
  const StructInfo* type;
};
std::span<const StructAlias> structAliases();
// Null when there is none.
const StructInfo* findStruct(std::string_view name);
const StructInfo* findStruct(VkStructureType sType);

template <class Struct>
const StructInfo& structInfo();

// Each vkCmd* as a struct of its parameters after commandBuffer. Aliases are listed too.
std::span<const StructInfo> commands();
// "vkCmdSetLineStippleEXT". Null when there is none.
const StructInfo* findCommand(std::string_view name);

}  // namespace refrast::registry
