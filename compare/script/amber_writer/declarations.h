// The part of an AmberScript file before its commands. Each function declares a thing the first
// time that it is asked for, and returns its name.
#pragma once

#include <map>
#include <set>
#include <string>

#include "compare/files/text.h"
#include "compare/script/data_type.h"
#include "refrast/base/fail.h"
#include "refrast/scene.h"
#include "refrast/shader/spirv/reflection.h"

namespace refrast::script {

// Fails as unsupported when `present`. `what` starts with Vulkan's name for the state.
void refuseIf(bool present, std::string_view what);

template <class Enum>
std::string amberName(Enum value) {
  return lowerCase(shortEnumName(value));
}

// The name in `spellings`, else Vulkan's.
template <class Enum, size_t count>
std::string spelled(Enum value, const Keyword<Enum> (&spellings)[count]) {
  for (const Keyword<Enum>& spelling : spellings) {
    if (spelling.value == value) return std::string(spelling.name);
  }
  return amberName(value);
}

// For a pass that has no colour attachment.
inline constexpr const char* scratchImageName = "unused_color";

// realText, refusing what is not finite.
std::string decimal(float value);

class Declarations {
 public:
  explicit Declarations(const Scene& scene);

  std::string image(Id id);
  // As floats, words or bytes, unless it is to be read as texels.
  std::string buffer(Id id, VkFormat texelFormat = VK_FORMAT_UNDEFINED);
  VkFormat bufferFormat(Id id) const;  // Of its values; UNDEFINED while it is not declared.
  std::string sampler(Id id);
  std::string shader(Id id);

  // Things that the scene does not have, declared once for each distinct `text` after the name.
  std::string data(const std::string& name, const Bytes& bytes, std::optional<Scalar> scalar = {});
  std::string other(const std::string& keyword, const std::string& name, const std::string& text);

  void require(const std::string& featureOrExtension);
  void requireFor(const Reflection& shader);

  std::string text() const;

 private:
  std::string uniqueName(const std::string& wanted);
  std::string declare(const std::string& keyword, const std::string& wanted,
                      const std::string& text);

  const Scene& scene_;
  std::set<std::string> names_, requirements_;
  std::map<Id, std::string> images_, shaders_;
  std::map<Id, std::pair<std::string, VkFormat>> buffers_;
  std::map<std::string, std::string> others_;
  std::string text_;
};

}  // namespace refrast::script
