// What vk.xml says of Vulkan's commands.
#pragma once

#include <string_view>
#include <vector>

namespace refrast::front {

struct CommandInfo {
  const char* name;
  const char* aliases;  // All its names, each ending in a NUL, and then an empty one.
  const char* tasks;    // Of a vkCmd*: "action", "state" and so on, separated by commas.
  bool onDevice;        // Its first parameter is a device, a queue or a command buffer.
};

// Null for a command that this build has never heard of.
const CommandInfo* findCommandInfo(std::string_view name);

// The one name that stands for all of a command's aliases.
std::string_view originalName(std::string_view name);
// Empty for a command that this build has never heard of.
std::vector<const char*> namesOf(std::string_view name);

}  // namespace refrast::front
