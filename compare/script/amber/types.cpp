// Data types, and STRUCT.
#include "compare/script/amber/names.h"
#include "compare/script/amber/parser.h"

namespace refrast::script {
namespace {

uint32_t dimension(char digit, std::string_view name) {
  if (digit < '2' || digit > '4') failInvalid("'{}' needs sizes from 2 to 4", name);
  return digit - '0';
}

// A scalar, "vec3<float>" or "mat2x3<float>".
DataType numericType(std::string_view name, Layout layout, uint32_t matrixStride) {
  const size_t open = name.find('<');
  if (open == std::string_view::npos || !name.ends_with('>')) {
    return vectorType(lookUp(scalarTypes, name, "data type"), 1);
  }
  const Scalar scalar =
      lookUp(scalarTypes, name.substr(open + 1, name.size() - open - 2), "scalar type");
  if (name.starts_with("vec") && open == 4) return vectorType(scalar, dimension(name[3], name));
  if (name.starts_with("mat") && open == 6 && name[4] == 'x') {
    return matrixType(scalar, dimension(name[3], name), dimension(name[5], name), layout,
                      matrixStride);
  }
  failInvalid("unknown data type '{}'", name);
}

}  // namespace

DataType AmberParser::typeNamed(std::string_view name, Layout layout, uint32_t arrayStride,
                                uint32_t matrixStride) {
  const size_t bracket = name.ends_with(']') ? name.find('[') : std::string_view::npos;
  const std::string_view base = name.substr(0, bracket);
  DataType type;
  if (const auto* layouts = structs_.find(base)) {
    type = (*layouts)[layout.std140];
  } else if (!base.empty() && std::isupper(uint8_t(base[0]))) {
    type = texelType(VkFormat(parseEnumerant(registry::enumInfo<VkFormat>(), base)));
  } else {
    type = numericType(base, layout, matrixStride);
  }
  if (bracket == std::string_view::npos) return type;
  type = elementType(std::move(type), layout, arrayStride);
  const std::string_view count = name.substr(bracket + 1, name.size() - bracket - 2);
  return count.empty() ? type : arrayType(type, parseUint32(count));
}

// STRUCT name [STRIDE n], then lines of: type name [OFFSET n] [ARRAY_STRIDE n] [MATRIX_STRIDE n]
void AmberParser::readStruct() {
  const std::string_view name = tokens_.word("the struct's name");
  const uint32_t stride = tokens_.accept("STRIDE") ? tokens_.uint32("a stride") : 0;
  tokens_.endLine();
  std::array<DataType, 2> layouts;
  while (tokens_.nextInBlock("STRUCT")) {
    const std::string_view type = tokens_.word("a type");
    tokens_.word("the member's name");
    std::optional<uint32_t> offset;
    uint32_t arrayStride = 0, matrixStride = 0;
    while (tokens_.more()) {
      if (tokens_.accept("ARRAY_STRIDE")) {
        arrayStride = tokens_.uint32("a stride");
      } else if (tokens_.accept("MATRIX_STRIDE")) {
        matrixStride = tokens_.uint32("a stride");
      } else {
        tokens_.expect("OFFSET");
        offset = tokens_.uint32("an offset");
      }
    }
    for (bool std140 : {false, true}) {
      addMember(layouts[std140], typeNamed(type, {std140}, arrayStride, matrixStride), offset);
    }
  }
  for (bool std140 : {false, true}) {
    endStruct(layouts[std140], {std140}, stride);
    script_.budget.spend(layouts[std140].fields.size() * sizeof(DataType::Field));
  }
  structs_.add(name, std::move(layouts));
}

}  // namespace refrast::script
