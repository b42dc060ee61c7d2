#include "vk/front/known_structs.h"

#include <algorithm>
#include <cstring>

#include "refrast/base/fail.h"
#include "refrast/registry/structs.h"

namespace refrast::front {
namespace {

bool isAmong(VkStructureType type, KnownStructs types) {
  return std::find(types.begin(), types.end(), type) != types.end();
}

// 0 when it is unknown.
size_t sizeOfStruct(VkStructureType type) {
  if (type == VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO) {
    return sizeof(VkBufferUsageFlags2CreateInfo);
  }
  const registry::StructInfo* info = registry::findStruct(type);
  return info ? info->size : 0;
}

}  // namespace

std::string unknownInChain(const void* next, KnownStructs known) {
  for (auto* each = static_cast<const VkBaseInStructure*>(next); each; each = each->pNext) {
    if (isAmong(each->sType, known)) continue;
    const registry::StructInfo* info = registry::findStruct(each->sType);
    return info ? info->name : "a struct of sType " + std::to_string(each->sType);
  }
  return {};
}

std::string unknownFlags(VkFlags64 flags, VkFlags64 known) {
  return flags & ~known ? fmt::format("the flags {:#x}", flags & ~known) : "";
}

void requireNone(const std::string& unknown) {
  if (!unknown.empty()) failUnsupported("it has {}", unknown);
}

ChainCopy::ChainCopy(const void* next, KnownStructs dropped) {
  const VkBaseInStructure** link = &head_;
  auto* each = static_cast<const VkBaseInStructure*>(next);
  for (; each; each = each->pNext) {
    if (isAmong(each->sType, dropped)) continue;
    const size_t size = sizeOfStruct(each->sType);
    if (size == 0) break;
    void* copy = copies_.emplace_back((size + 7) / 8).data();
    std::memcpy(copy, each, size);
    *link = static_cast<VkBaseInStructure*>(copy);
    link = &static_cast<VkBaseInStructure*>(copy)->pNext;
  }
  *link = each;
}

void* ChainCopy::find(VkStructureType type) {
  for (std::vector<uint64_t>& copy : copies_) {
    if (reinterpret_cast<VkBaseInStructure*>(copy.data())->sType == type) return copy.data();
  }
  return nullptr;
}

}  // namespace refrast::front
