#include "refrast/validation/rule.h"

#include <algorithm>

namespace refrast::validation {

void failRule(std::string_view vuid, fmt::string_view text, fmt::format_args args) {
  failInvalid("{} (VUID-{})", fmt::vformat(text, args), vuid);
}

void requireLimit(uint64_t value, uint64_t limit, std::string_view member) {
  if (value > limit) failInvalid("{} is {}, over refrast's limit of {}", member, value, limit);
}

void requireCoreValue(const registry::EnumInfo& type, int64_t value, const char* owner,
                      const char* member) {
  constexpr int64_t firstExtensionValue = 1000000000;
  if (type.find(value) == nullptr) {
    failInvalid("{} = {} is not a {} (VUID-{}-{}-parameter)", member, value, type.name, owner,
                member);
  }
  if (value >= firstExtensionValue) failUnsupported("{} = {}", member, type.fullText(value));
}

bool hasRequirement(const Scene& scene, std::string_view name) {
  return std::find(scene.requirements.begin(), scene.requirements.end(), name) !=
         scene.requirements.end();
}

void requireUnitDepth(float depth, const char* member, std::string_view vuid) {
  require(inUnitRange(depth), vuid, "{} = {} must be between 0 and 1", member, depth);
}

ScalarType scalarType(const FormatInfo& format) {
  if (format.kind() == NumericKind::uint) return ScalarType::unsignedInt;
  return format.kind() == NumericKind::sint ? ScalarType::signedInt : ScalarType::floating;
}

const char* typeName(ScalarType type) {
  switch (type) {
    case ScalarType::floating: return "float";
    case ScalarType::signedInt: return "int";
    case ScalarType::unsignedInt: return "uint";
    default: return "bool";
  }
}

}  // namespace refrast::validation
