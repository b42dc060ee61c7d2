// The [vertex data] and [indices] sections.
#include "compare/script/vkscript/parser.h"
#include "refrast/format/format.h"

namespace refrast::script {
namespace {

// As glVertexAttribPointer does it: integers for a float input are converted, not normalized.
VkFormat piglitFormat(std::string_view glType, std::string_view inputType) {
  static constexpr Keyword<Scalar> glTypes[] = {
      {"byte", Scalar::i8},    {"ubyte", Scalar::u8},  {"short", Scalar::i16},
      {"ushort", Scalar::u16}, {"int", Scalar::i32},   {"uint", Scalar::u32},
      {"half", Scalar::f16},   {"float", Scalar::f32}, {"double", Scalar::f64}};
  const Scalar scalar = lookUp(glTypes, glType, "GL type");
  const DataType input = glslType(inputType, {});
  if (input.format == VK_FORMAT_UNDEFINED) failInvalid("a {} cannot be one column", inputType);
  const VkFormat format = vectorType(scalar, uint32_t(input.fields.size())).format;
  if (isFloat(scalar) || !isFloat(input.fields[0].scalar)) return format;
  const std::string name = shortEnumName(format);
  return parseEnum<VkFormat>(name.substr(0, name.rfind("INT")) + "SCALED").value_or(format);
}

VkFormat columnFormat(const std::vector<std::string>& heading) {
  if (heading.size() == 3) return piglitFormat(heading[1], heading[2]);
  return VkFormat(parseEnumerant(registry::enumInfo<VkFormat>(), heading[1]));
}

}  // namespace

// Each column becomes a buffer of its own.
void VkScriptParser::readVertexData() {
  if (!bindings_.vertexData.empty()) failInvalid("there is already a [vertex data] section");
  if (!nextInSection()) return;
  std::vector<Resource*> columns;
  while (tokens_.more()) {
    const std::string_view word = tokens_.word("a heading");
    const std::vector<std::string> heading = split(word, '/');
    if (heading.size() != 2 && heading.size() != 3) {
      failInvalid("expected a heading such as 0/R32G32_SFLOAT, not '{}'", word);
    }
    const uint32_t location = parseUint32(heading[0]);
    Resource& column = script_.addResource(fmt::format("vertex_data_{}", location), tokens_.line(),
                                           texelType(columnFormat(heading)));
    const VertexData data{&column, column.type.format, 0, column.type.stride};
    if (!bindings_.vertexData.emplace(location, data).second) {
      failInvalid("location {} has two columns", location);
    }
    columns.push_back(&column);
  }
  while (nextInSection()) {
    for (Resource* column : columns) {
      for (const DataType::Field& field : column->type.fields) {
        const std::string_view word = tokens_.word("a value for each column");
        appendBits(field.scalar, encodeNumber(field.scalar, word, tool_), column->contents);
      }
    }
    tokens_.endLine();
  }
}

void VkScriptParser::readIndices() {
  const Scalar scalar = tool_ == Tool::amber ? Scalar::u32 : Scalar::u16;
  if (!indices_) indices_ = &script_.addResource("indices", commandLine_, vectorType(scalar, 1));
  bindings_.indices = indices_;
  while (tokens_.more()) {
    appendBits(scalar, encodeNumber(scalar, tokens_.word("an index"), tool_), indices_->contents);
  }
}

}  // namespace refrast::script
