#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "compare/files/text.h"
#include "compare/scene/vulkan_values.h"

namespace refrast {
namespace {

using registry::Member;
using registry::StructInfo;
using Kind = Member::Kind;

struct Default {
  std::string_view owner, member;
  double value;
};

// Every other member starts as zero.
constexpr Default defaults[] = {
    {"VkPipelineInputAssemblyStateCreateInfo", "topology", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST},
    {"VkViewport", "maxDepth", 1},
    {"VkPipelineRasterizationStateCreateInfo", "lineWidth", 1},
    {"VkPipelineDepthStencilStateCreateInfo", "maxDepthBounds", 1},
    {"VkStencilOpState", "compareMask", 255},
    {"VkStencilOpState", "writeMask", 255},
    {"VkPipelineColorBlendAttachmentState", "srcColorBlendFactor", VK_BLEND_FACTOR_ONE},
    {"VkPipelineColorBlendAttachmentState", "srcAlphaBlendFactor", VK_BLEND_FACTOR_ONE},
    {"VkPipelineColorBlendAttachmentState", "colorWriteMask", 0xF},
    {"VkColorBlendEquationEXT", "srcColorBlendFactor", VK_BLEND_FACTOR_ONE},
    {"VkColorBlendEquationEXT", "srcAlphaBlendFactor", VK_BLEND_FACTOR_ONE},
    {"VkVertexInputBindingDescription2EXT", "divisor", 1},
    {"VkSpecializationMapEntry", "size", 4},
    {"VkSamplerCreateInfo", "maxLod", VK_LOD_CLAMP_NONE},
    {"VkExtent3D", "height", 1},
    {"VkExtent3D", "depth", 1},
    {"VkClearRect", "layerCount", 1},
    {"VkImageSubresourceLayers", "layerCount", 1},
    {"VkImageSubresourceRange", "levelCount", VK_REMAINING_MIP_LEVELS},
    {"VkImageSubresourceRange", "layerCount", VK_REMAINING_ARRAY_LAYERS},
    {"vkCmdSetDepthBounds", "maxDepthBounds", 1},
    {"vkCmdSetStencilCompareMask", "faceMask", VK_STENCIL_FACE_FRONT_AND_BACK},
    {"vkCmdSetStencilWriteMask", "faceMask", VK_STENCIL_FACE_FRONT_AND_BACK},
    {"vkCmdSetStencilReference", "faceMask", VK_STENCIL_FACE_FRONT_AND_BACK},
    {"vkCmdSetStencilOp", "faceMask", VK_STENCIL_FACE_FRONT_AND_BACK},
};

// Integers are little-endian, so the low bytes come first.
template <class T>
void store(void* data, T value, size_t size = sizeof(T)) {
  std::memcpy(data, &value, size);
}

template <class T>
T load(const void* data, size_t size = sizeof(T)) {
  T value = {};
  std::memcpy(&value, data, size);
  return value;
}

bool named(const char* name, std::string_view wanted) { return name == wanted; }

// Extents and offsets, which may be arrays.
bool isTuple(const StructInfo& info) {
  const std::string_view name = info.name;
  return name.starts_with("VkExtent") || name.starts_with("VkOffset");
}

const StructInfo* structOfType(const TomlValue& sType) {
  for (const char* suffix : {"", "EXT", "KHR"}) {
    if (const StructInfo* found = registry::findStruct(sType.asString() + suffix)) return found;
  }
  return registry::findStruct(decode<VkStructureType>(sType));
}

float readFloat(const TomlValue& value) {
  if (value.isString()) {
    const std::string name = lowerCase(value.text);
    if (name == "lod_clamp_none" || name == "vk_lod_clamp_none") return VK_LOD_CLAMP_NONE;
  }
  return value.asFloat();
}

}  // namespace

bool isCount(const StructInfo& info, const Member& member) {
  return std::any_of(info.members.begin(), info.members.end(), [&](const Member& other) {
    return other.length && named(other.length, member.name);
  });
}

void setDefaults(const StructInfo& info, void* data) {
  auto* bytes = static_cast<uint8_t*>(data);
  std::memset(bytes, 0, info.size);
  if (info.sType != VK_STRUCTURE_TYPE_MAX_ENUM) store(bytes, info.sType);
  for (const Member& member : info.members) {
    if (!member.structure || member.pointer) continue;
    for (size_t i = 0; i < member.count; ++i) {
      setDefaults(*member.structure, bytes + member.offset + i * member.size);
    }
  }
  for (const Default& entry : defaults) {
    if (entry.owner != info.name) continue;
    const Member& member = *info.member(entry.member);
    if (member.kind == Kind::real) {
      store(bytes + member.offset, static_cast<float>(entry.value));
    } else {
      store(bytes + member.offset, static_cast<uint64_t>(entry.value), member.size);
    }
  }
}

const StructInfo& chainedStruct(const StructInfo& base, TomlTable& table) {
  const TomlValue& sType = table.require("sType");
  const StructInfo* info = structOfType(sType);
  if (!info) sType.failUnsupported(sType.text + " is not supported");
  if (!info->canExtend(base.name)) {
    sType.fail(fmt::format("{} cannot be chained to {}{}{}", info->name, base.name,
                           *info->extends ? "; it extends " : "", info->extends));
  }
  return *info;
}

uint8_t* StructReader::allocate(size_t bytes) {
  return reinterpret_cast<uint8_t*>(blocks_.emplace_back(bytes / sizeof(uint64_t) + 1).data());
}

void StructReader::read(const StructInfo& info, const TomlValue& value, void* data) {
  if (value.isArray() && (isTuple(info) || named(info.name, "VkRect2D"))) {
    return readTuple(info, value, static_cast<uint8_t*>(data));
  }
  TomlTable table(value);
  readMembers(info, table, data);
  table.finish();
}

void StructReader::readTuple(const StructInfo& info, const TomlValue& value, uint8_t* data) {
  const std::vector<TomlValue>& items = value.items;
  if (!isTuple(info)) {
    if (items.size() != 4) value.fail("a rectangle is [x, y, width, height]");
    return store(data, VkRect2D{{decode<int32_t>(items[0]), decode<int32_t>(items[1])},
                                {decode<uint32_t>(items[2]), decode<uint32_t>(items[3])}});
  }
  const size_t most = info.members.size(), least = most == 3 ? 1 : 2;
  if (items.size() < least || items.size() > most) {
    value.fail(fmt::format("a {} has {} numbers, not {}", info.name, most, items.size()));
  }
  for (size_t i = 0; i < items.size(); ++i) {
    readElement(info.members[i], items[i], data + info.members[i].offset);
  }
}

void StructReader::readMembers(const StructInfo& info, TomlTable& table, void* data) {
  auto* bytes = static_cast<uint8_t*>(data);
  // Pointers come last, so that a count that was given can be checked against its array.
  std::vector<const Member*> pointers;
  for (const Member& member : info.members) {
    if (table.taken(member.key)) continue;
    const TomlValue* value = table.take(member.key);
    if (!value) continue;
    if (member.pointer) {
      pointers.push_back(&member);
    } else if (named(member.key, "sType")) {
      if (structOfType(*value) != &info) value->fail(fmt::format("this is a {}", info.name));
    } else if (member.count > 1) {
      readArray(member, *value, bytes + member.offset);
    } else {
      readElement(member, *value, bytes + member.offset);
    }
  }
  for (const Member* member : pointers) readPointer(info, *member, table, bytes);
}

void StructReader::readArray(const Member& member, const TomlValue& value, uint8_t* data) {
  if (!value.isArray() || value.items.size() != member.count) {
    value.fail(fmt::format("expected an array of {} values", member.count));
  }
  for (size_t i = 0; i < member.count; ++i) {
    readElement(member, value.items[i], data + i * member.size);
  }
}

void StructReader::readPointer(const StructInfo& info, const Member& member, TomlTable& table,
                               uint8_t* data) {
  const TomlValue& value = *table.take(member.key);
  if (named(member.name, "pNext")) return store(data + member.offset, readChain(info, value));
  if (member.kind == Kind::character) return store(data + member.offset, value.asString().c_str());

  const std::span<const TomlValue> items = member.length ? value.asList() : std::span(&value, 1);
  uint8_t* elements = allocate(items.size() * member.size);
  for (size_t i = 0; i < items.size(); ++i) {
    if (member.structure) setDefaults(*member.structure, elements + i * member.size);
    readElement(member, items[i], elements + i * member.size);
  }
  store(data + member.offset, items.empty() ? nullptr : elements);
  if (const Member* count = member.length ? info.member(member.length) : nullptr) {
    const auto given = load<uint64_t>(data + count->offset, count->size);
    if (given != 0 && given != items.size()) {
      value.fail(fmt::format("it has {} entries, but {} is {}", items.size(), count->key, given));
    }
    store<uint64_t>(data + count->offset, items.size(), count->size);
  } else if (items.size() != 1) {
    value.fail("expected one value");
  }
}

void* StructReader::readChain(const StructInfo& base, const TomlValue& list) {
  VkBaseOutStructure head = {};
  for (const TomlValue& item : list.asList()) {
    TomlTable table(item);
    const StructInfo& info = chainedStruct(base, table);
    if (const TomlValue* nested = table.take("next")) nested->fail("list all in the outer next");
    VkBaseOutStructure* last = &head;
    while (last->pNext) {
      last = last->pNext;
      if (last->sType == info.sType) item.fail(fmt::format("{} is chained twice", info.name));
    }
    last->pNext = reinterpret_cast<VkBaseOutStructure*>(allocate(info.size));
    setDefaults(info, last->pNext);
    readMembers(info, table, last->pNext);
    table.finish();
  }
  return head.pNext;
}

void StructReader::readElement(const Member& member, const TomlValue& value, uint8_t* data) {
  switch (member.kind) {
    case Kind::unsignedInteger: return store(data, readUnsigned(value, member.size), member.size);
    case Kind::signedInteger: return store(data, readSigned(value, member.size), member.size);
    case Kind::real:
      return member.size == sizeof(float) ? store(data, readFloat(value))
                                          : store(data, value.asReal());
    case Kind::boolean: return store<VkBool32>(data, value.asBool());
    case Kind::enumeration: return store(data, readEnum(*member.enumeration, value), member.size);
    case Kind::flags:
      return store<uint64_t>(
          data, member.enumeration ? readFlags(*member.enumeration, value) : value.asInteger(0, 0),
          member.size);
    case Kind::structure: return read(*member.structure, value, data);
    case Kind::handle:
      if (findHandle) return store(data, findHandle(member, value), member.size);
      break;
    case Kind::character:
    case Kind::opaque: break;
  }
  value.failUnsupported("a scene file cannot give this member");
}

TomlValue writeElement(const Member& member, const void* data) {
  switch (member.kind) {
    case Kind::structure: return writeStruct(*member.structure, data);
    case Kind::real: return encode(load<float>(data));
    case Kind::boolean: return encode(load<VkBool32>(data) != 0);
    case Kind::signedInteger: return encode(load<int32_t>(data));
    case Kind::enumeration: return writeEnum(*member.enumeration, load<int32_t>(data));
    default: break;
  }
  const auto value = load<uint64_t>(data, member.size);
  return member.enumeration ? writeFlags(*member.enumeration, value) : writeUnsigned(value);
}

TomlValue writeStruct(const StructInfo& info, const void* data) {
  const auto* bytes = static_cast<const uint8_t*>(data);
  std::vector<uint8_t> initial(info.size);
  setDefaults(info, initial.data());
  TomlValue result = isTuple(info) ? TomlValue::ofArray() : TomlValue();
  for (const Member& member : info.members) {
    if (member.pointer || member.kind == Kind::handle || isCount(info, member) ||
        named(member.key, "sType"))
      continue;
    const uint8_t* start = bytes + member.offset;
    const bool unchanged =
        std::memcmp(start, &initial[member.offset], size_t{member.size} * member.count) == 0;
    // An array may leave out its third number only.
    if (unchanged && (!result.isArray() || result.items.size() == 2)) continue;
    TomlValue elements = TomlValue::ofArray();
    for (size_t i = 0; i < member.count; ++i) {
      elements.items.push_back(writeElement(member, start + i * member.size));
    }
    result.set(member.key, member.count > 1 ? std::move(elements) : std::move(elements.items[0]));
  }
  return result;
}

}  // namespace refrast
