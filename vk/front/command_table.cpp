#include "vk/front/command_table.h"

#include <algorithm>
#include <cstring>

namespace refrast::front {
namespace {

// By name.
constexpr CommandInfo commandTable[] = {
#include "vk/front/command_table.inc"
};

}  // namespace

const CommandInfo* findCommandInfo(std::string_view name) {
  const CommandInfo* found =
      std::partition_point(std::begin(commandTable), std::end(commandTable),
                           [&](const CommandInfo& each) { return each.name < name; });
  return found != std::end(commandTable) && found->name == name ? found : nullptr;
}

std::string_view originalName(std::string_view name) {
  const CommandInfo* info = findCommandInfo(name);
  return info ? info->aliases : name;
}

std::vector<const char*> namesOf(std::string_view name) {
  const CommandInfo* info = findCommandInfo(name);
  if (!info) return {};
  std::vector<const char*> names;
  for (const char* each = info->aliases; *each; each += std::strlen(each) + 1) {
    names.push_back(each);
  }
  return names;
}

}  // namespace refrast::front
