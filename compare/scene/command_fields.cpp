#include "compare/scene/command_fields.h"

#include <cctype>

#include "refrast/registry/enums.h"

namespace refrast {

const char* objectKindName(ObjectKind kind) {
  constexpr const char* names[objectKindCount] = {"image",  "buffer",     "sampler",
                                                  "shader", "query pool", "pipeline"};
  return names[static_cast<size_t>(kind)];
}

std::string commandName(std::string_view name) {
  constexpr std::string_view prefix = "vkCmd";
  if (name.starts_with(prefix)) name.remove_prefix(prefix.size());
  for (const std::string_view tag : registry::vendorTags()) {
    if (!name.ends_with(tag)) continue;
    name.remove_suffix(tag.size());
    break;
  }
  std::string result(name);
  if (!name.empty()) result[0] = static_cast<char>(std::tolower(static_cast<uint8_t>(name[0])));
  return result;
}

}  // namespace refrast
