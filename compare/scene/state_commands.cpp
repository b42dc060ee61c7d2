#include "compare/scene/state_commands.h"

#include <cstring>

#include "compare/scene/command_fields.h"
#include "compare/scene/vulkan_values.h"
#include "refrast/base/fail.h"

namespace refrast {
namespace {

using registry::Member;
using registry::StructInfo;
using Shape = DynamicStateInfo::Shape;

bool hasFirst(const DynamicStateInfo& info) {
  return info.shape == Shape::faces || info.shape == Shape::range;
}

// The parameters that SetState::words holds.
std::vector<const Member*> valueParameters(const DynamicStateInfo& info,
                                           const StructInfo& command) {
  std::vector<const Member*> result;
  for (const Member& member : command.members.subspan(hasFirst(info) ? 1 : 0)) {
    if (!isCount(command, member)) result.push_back(&member);
  }
  return result;
}

size_t wordsPerElement(const Member& member) { return (member.size + 3) / 4; }

}  // namespace

cmd::SetState readSetState(const DynamicStateInfo& info, TomlTable& table) {
  const StructInfo& command = *registry::findCommand(info.command);
  StructReader reader;
  uint8_t* parameters = reader.allocate(command.size);
  setDefaults(command, parameters);
  reader.readMembers(command, table, parameters);

  cmd::SetState result = {info.state};
  if (hasFirst(info)) std::memcpy(&result.first, parameters, sizeof result.first);
  for (const Member* member : valueParameters(info, command)) {
    const uint8_t* elements = parameters + member->offset;
    size_t count = member->count;
    if (member->pointer) {
      count = table.require(member->key).asList().size();
      std::memcpy(&elements, parameters + member->offset, sizeof elements);
    }
    for (size_t i = 0; i < count; ++i) {
      const size_t start = result.words.size();
      result.words.resize(start + wordsPerElement(*member));
      std::memcpy(&result.words[start], elements + i * member->size, member->size);
    }
  }
  return result;
}

void writeSetState(const cmd::SetState& command, TomlValue& table) {
  const DynamicStateInfo* info = findDynamicState(command.state);
  if (!info) failUnsupported("{} is not supported", enumName(command.state));
  const StructInfo& parameters = *registry::findCommand(info->command);
  table.set("cmd", encode(commandName(info->command)));
  if (info->shape == Shape::faces || (hasFirst(*info) && command.first != 0)) {
    table.set(parameters.members[0].key, writeElement(parameters.members[0], &command.first));
  }
  std::span<const uint32_t> words = command.words;
  for (const Member* member : valueParameters(*info, parameters)) {
    const size_t step = wordsPerElement(*member);
    const size_t count = member->pointer ? words.size() / step : member->count;
    if (words.size() < count * step) failInvalid("{} has too few values", info->command);
    TomlValue list = TomlValue::ofArray();
    for (size_t i = 0; i < count; ++i)
      list.items.push_back(writeElement(*member, &words[i * step]));
    words = words.subspan(count * step);
    table.set(member->key, member->pointer || count > 1 ? std::move(list) : list.items[0]);
  }
}

}  // namespace refrast
