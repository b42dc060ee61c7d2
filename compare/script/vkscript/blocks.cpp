// The [test] section's uniform buffers, storage buffers and push constants.
#include <algorithm>

#include "compare/script/expectations.h"
#include "compare/script/scene_builder.h"
#include "compare/script/vkscript/parser.h"

namespace refrast::script {
namespace {

using Values = std::vector<BufferExpectation::Value>;

constexpr Keyword<Scalar> scalarNames[] = {
    {"float", Scalar::f32},   {"double", Scalar::f64},  {"float16_t", Scalar::f16},
    {"int", Scalar::i32},     {"uint", Scalar::u32},    {"int8_t", Scalar::i8},
    {"uint8_t", Scalar::u8},  {"int16_t", Scalar::i16}, {"uint16_t", Scalar::u16},
    {"int64_t", Scalar::i64}, {"uint64_t", Scalar::u64}};

constexpr Keyword<Scalar> scalarPrefixes[] = {
    {"", Scalar::f32},    {"d", Scalar::f64},   {"f16", Scalar::f16}, {"i", Scalar::i32},
    {"u", Scalar::u32},   {"i8", Scalar::i8},   {"u8", Scalar::u8},   {"i16", Scalar::i16},
    {"u16", Scalar::u16}, {"i64", Scalar::i64}, {"u64", Scalar::u64}};

bool isDimension(char digit) { return digit >= '2' && digit <= '4'; }

// A set and a binding, or a binding of set 0; then perhaps an array element.
DescriptorSlot readSlot(Tokens& tokens) {
  const std::string_view word = tokens.word("a binding");
  const std::vector<std::string> parts = split(word, ':');
  if (parts.size() == 1) return {0, parseUint32(word)};
  if (parts.size() > 3) failInvalid("expected a binding or set:binding, not '{}'", word);
  return {parseUint32(parts[0]), parseUint32(parts[1]),
          parts.size() > 2 ? parseUint32(parts[2]) : 0};
}

uint64_t endOf(const Values& values) {
  uint64_t end = 0;
  for (const auto& value : values) end = std::max(end, value.offset + scalarSize(value.type));
  return end;
}

void store(const Values& values, Bytes& bytes) {
  for (const auto& value : values) storeBits(value.type, value.bits, &bytes[value.offset]);
}

}  // namespace

DataType glslType(std::string_view name, Layout layout) {
  const size_t at = std::min(name.find("vec"), name.find("mat"));
  if (at == std::string_view::npos) return vectorType(lookUp(scalarNames, name, "type"), 1);
  const Scalar* scalar = findKeyword(scalarPrefixes, name.substr(0, at));
  const bool isVector = name[at] == 'v';
  const std::string_view size = name.substr(at + 3);
  if (scalar && isVector && size.empty()) return vectorType(*scalar, 1);
  if (scalar && !size.empty() && isDimension(size.front()) && isDimension(size.back())) {
    const uint32_t first = size.front() - '0', last = size.back() - '0';
    if (isVector && size.size() == 1) return vectorType(*scalar, first);
    if (!isVector && (size.size() == 1 || (size.size() == 3 && size[1] == 'x'))) {
      return matrixType(*scalar, first, last, layout);
    }
  }
  failInvalid("unknown type '{}'", name);
}

// Several values are an array to VkRunner. Amber sets them one after another, even in std140.
DataType VkScriptParser::readType(Layout layout) {
  DataType type = glslType(tokens_.word("a type"), layout);
  return tool_ == Tool::vkRunner ? elementType(std::move(type), layout) : type;
}

Values VkScriptParser::readWholeValues(const DataType& type, uint32_t offset) {
  Values values = readValues(tokens_, type, offset, tool_);
  if (values.size() % type.fields.size() != 0) {
    failInvalid("there are {} numbers, but each value of the type takes {}", values.size(),
                type.fields.size());
  }
  return values;
}

bool VkScriptParser::acceptLayout(Layout& layout) {
  if (!tokens_.accept("layout")) return false;
  layout.rowMajor = false;
  while (tokens_.more()) {
    const std::string_view word = tokens_.word("a layout");
    if (word == "std140" || word == "std430") {
      layout.std140 = word == "std140";
    } else if (word == "row_major" || word == "column_major") {
      layout.rowMajor = word == "row_major";
    } else {
      failUnknown("layout", word, {"std140", "std430", "row_major", "column_major"});
    }
  }
  return true;
}

VkScriptParser::Block& VkScriptParser::readBlock(bool storage) {
  const DescriptorSlot slot = readSlot(tokens_);
  Block& block = blocks_[slot];
  if (!block.resource) {
    const std::string name =
        fmt::format("{}_{}_{}", storage ? "ssbo" : "ubo", slot.set, slot.binding);
    block.resource = &script_.addResource(name, commandLine_, vectorType(Scalar::u8, 1));
    bindings_.descriptors[slot] = {Descriptor::Kind::buffer, storage, block.resource};
  }
  if (bindings_.descriptors[slot].storage != storage) {
    failInvalid("binding {}:{} is both a ubo and an ssbo", slot.set, slot.binding);
  }
  return block;
}

void VkScriptParser::readBlockCommand(bool storage) {
  if (acceptLayout(storage ? storageLayout_ : uniformLayout_)) return;
  Block& block = readBlock(storage);
  if (tokens_.accept("subdata")) return readSubdata(block, storage);
  block.statedSize = std::max(block.statedSize, tokens_.uint32("subdata or a size"));
}

void VkScriptParser::readSubdata(Block& block, bool storage) {
  const DataType type = readType(storage ? storageLayout_ : uniformLayout_);
  const uint32_t offset = tokens_.uint32("an offset");
  const Values values = readWholeValues(type, offset);
  Resource& resource = *block.resource;
  if (!block.elementSize) block.elementSize = type.stride;
  script_.grow(resource,
               tool_ == Tool::amber ? offset + type.offset(values.size()) : endOf(values));

  // VkRunner writes at once, but submits its commands only when a probe needs their results.
  std::vector<Step>& steps = script_.steps;
  const size_t position = tool_ == Tool::vkRunner ? firstUnflushedStep_ : steps.size();
  if (position <= firstBlockUse_) return store(values, resource.contents);
  steps.insert(steps.begin() + ptrdiff_t(position),
               {commandLine_,
                [&resource, values](SceneBuilder& builder) { builder.update(resource, values); }});
  ++firstUnflushedStep_;
}

void VkScriptParser::readPush() {
  if (acceptLayout(pushLayout_)) return;
  const DataType type = readType(pushLayout_);
  const uint32_t offset = tokens_.uint32("an offset");
  const Values values = readWholeValues(type, offset);
  if (endOf(values) > limits::pushConstantBytes) {
    failUnsupported("more than {} bytes of push constants", limits::pushConstantBytes);
  }
  pushConstants_.resize(std::max<size_t>(pushConstants_.size(), endOf(values)));
  store(values, pushConstants_);
  addStep([bytes = pushConstants_](SceneBuilder& builder) { builder.pushConstants(bytes); });
}

void VkScriptParser::readBlockProbe() {
  static constexpr Keyword<VkCompareOp> comparisons[] = {
      {"==", VK_COMPARE_OP_EQUAL},           {"~=", VK_COMPARE_OP_EQUAL},
      {"!=", VK_COMPARE_OP_NOT_EQUAL},       {"<", VK_COMPARE_OP_LESS},
      {"<=", VK_COMPARE_OP_LESS_OR_EQUAL},   {">", VK_COMPARE_OP_GREATER},
      {">=", VK_COMPARE_OP_GREATER_OR_EQUAL}};

  const DataType type = readType(storageLayout_);
  const DescriptorSlot slot = readSlot(tokens_);
  const auto found = blocks_.find(slot);
  if (found == blocks_.end()) failInvalid("there is no buffer at {}:{}", slot.set, slot.binding);
  Block& block = found->second;
  if (!block.elementSize) block.elementSize = type.stride;
  const uint32_t offset = tokens_.uint32("an offset");
  const std::string_view comparison = tokens_.word("a comparison");
  BufferExpectation expectation{.compareOp = lookUp(comparisons, comparison, "comparison")};
  expectation.values = readWholeValues(type, offset);

  std::vector<Tolerance> tolerances;
  const bool fuzzy = comparison == "~=" && (tool_ == Tool::amber || isFloat(type.fields[0].scalar));
  if (fuzzy) tolerances = tolerances_;
  if (fuzzy && tolerances.empty() && tool_ == Tool::vkRunner)
    tolerances = {{pixelTolerance(tool_)}};
  setTolerances(expectation, type, tolerances, tool_);
  addCheck([&resource = *block.resource, expectation](SceneBuilder& builder) {
    builder.expect(resource, expectation);
  });
}

}  // namespace refrast::script
