#include "compare/read/script_file.h"

#include "compare/files/input.h"
#include "compare/script/amber/parser.h"
#include "compare/script/vkscript/parser.h"

namespace refrast {
namespace {

bool isVkRunnerPath(const std::string& path) {
  const std::string extension = pathExtension(path);
  return extension == ".shader_test" || extension == ".vk_shader_test";
}

// Amber runs VkScript from .amber files too, and the conformance suite has many such.
bool isAmberScript(const std::string& path, std::string_view text) {
  if (text.starts_with("#!amber")) return true;
  script::Tokens tokens(text);
  return pathExtension(path) == ".amber" && tokens.nextLine() && !tokens.peek().starts_with('[');
}

// A script that was copied from a web page has no-break spaces.
std::string withPlainSpaces(std::string_view text) {
  constexpr std::string_view noBreakSpace = "\xC2\xA0";
  std::string plain;
  for (size_t found; (found = text.find(noBreakSpace)) != std::string_view::npos;) {
    plain.append(text.substr(0, found)).push_back(' ');
    text.remove_prefix(found + noBreakSpace.size());
  }
  return plain.append(text);
}

}  // namespace

bool isScriptPath(const std::string& path) {
  const std::string extension = pathExtension(path);
  return extension == ".amber" || extension == ".vkscript" || isVkRunnerPath(path);
}

SceneFile readScript(const std::string& path, std::string_view decoded) {
  const std::string text = withPlainSpaces(decoded);
  if (isAmberScript(path, text)) return script::AmberParser(path, text).read();
  const auto tool = isVkRunnerPath(path) ? script::Tool::vkRunner : script::Tool::amber;
  return script::VkScriptParser(path, text, tool).read();
}

}  // namespace refrast
