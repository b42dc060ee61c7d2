#include "refrast/shader/spirv/module.h"

#include <spirv-tools/libspirv.hpp>

#include "refrast/base/fail.h"

namespace refrast::spirv {
namespace {

constexpr size_t headerWords = 5;

struct Parser {
  const uint32_t* next;
  std::vector<Instruction>& instructions;
};

spv_result_t addInstruction(void* user, const spv_parsed_instruction_t* parsed) {
  Parser& parser = *static_cast<Parser*>(user);
  Instruction instruction{static_cast<SpvOp>(parsed->opcode), parsed->type_id, parsed->result_id};
  const size_t first = 1 + (parsed->type_id != 0) + (parsed->result_id != 0);
  instruction.operands = {parser.next + first, parser.next + parsed->num_words};
  for (const spv_parsed_operand_t& operand : std::span(parsed->operands, parsed->num_operands)) {
    if (operand.type == SPV_OPERAND_TYPE_ID) instruction.ids.push_back(parser.next[operand.offset]);
  }
  parser.instructions.push_back(std::move(instruction));
  parser.next += parsed->num_words;
  return SPV_SUCCESS;
}

uint32_t saturate(uint64_t value) { return static_cast<uint32_t>(std::min<uint64_t>(value, ~0u)); }

}  // namespace

uint32_t Instruction::operator[](size_t i) const {
  if (i >= operands.size()) failInvalid("invalid SPIR-V: {} lacks an operand", opcodeName(op));
  return operands[i];
}

std::string Instruction::text(size_t first) const {
  const std::span<const uint32_t> words = operands.subspan(std::min(first, size()));
  const std::string_view padded(reinterpret_cast<const char*>(words.data()), words.size_bytes());
  return std::string(padded.substr(0, padded.find('\0')));
}

Module::Module(std::vector<uint32_t> words) : words_(std::move(words)) {
  if (words_.size() < headerWords || words_[0] != SpvMagicNumber) {
    failInvalid("invalid SPIR-V: it does not start with a SPIR-V header");
  }
  spvtools::Context context(SPV_ENV_UNIVERSAL_1_6);
  std::string problem;
  context.SetMessageConsumer([&](auto, auto, auto&, const char* message) { problem = message; });
  Parser parser{words_.data() + headerWords, instructions_};
  if (spvBinaryParse(context.CContext(), &parser, words_.data(), words_.size(), nullptr,
                     addInstruction, nullptr) != SPV_SUCCESS) {
    failInvalid("invalid SPIR-V: {}", problem);
  }
  for (const Instruction& instruction : instructions_) index(instruction);
}

void Module::index(const Instruction& in) {
  if (in.id != 0) definitions_[in.id] = &in;
  switch (in.op) {
    case SpvOpName: names_[{in[0], noMember}] = in.text(1); break;
    case SpvOpMemberName: names_[{in[0], in[1]}] = in.text(2); break;
    case SpvOpDecorate: decorations_[{in[0], noMember}][in[1]] = in.size() > 2 ? in[2] : 0; break;
    case SpvOpMemberDecorate:
      decorations_[{in[0], in[1]}][in[2]] = in.size() > 3 ? in[3] : 0;
      break;
    case SpvOpGroupDecorate:
      for (size_t i = 1; i < in.size(); ++i) copyDecorations(in[0], {in[i], noMember});
      break;
    case SpvOpGroupMemberDecorate:
      for (size_t i = 1; i < in.size(); i += 2) copyDecorations(in[0], {in[i], in[i + 1]});
      break;
    case SpvOpTypeForwardPointer:
      types_[in[0]] = {.kind = SpvOpTypePointer,
                       .storage = static_cast<SpvStorageClass>(in[1]),
                       .words = pointerWords};
      break;
    default:
      if (in.id != 0 && in.type == 0) addType(in);
  }
}

void Module::copyDecorations(Id group, Target target) {
  for (const auto& [which, value] : decorations_[{group, noMember}]) {
    decorations_[target][which] = value;
  }
}

void Module::addType(const Instruction& in) {
  Type made{.kind = in.op};
  switch (in.op) {
    case SpvOpLabel:
    case SpvOpString:
    case SpvOpExtInstImport:
    case SpvOpDecorationGroup: return;
    case SpvOpTypeBool: made.words = 1; break;
    case SpvOpTypeInt:
    case SpvOpTypeFloat:
      made.bits = in[0];
      made.words = made.bits > 32 ? 2 : 1;
      made.scalar = ScalarType::floating;
      if (in.op == SpvOpTypeInt) {
        made.scalar = in[1] != 0 ? ScalarType::signedInt : ScalarType::unsignedInt;
      }
      break;
    case SpvOpTypeVector:
    case SpvOpTypeMatrix:
    case SpvOpTypeArray: {
      const Type& element = type(in[0]);
      made.element = in[0];
      made.bits = element.bits;
      made.scalar = element.scalar;
      made.count = in.op == SpvOpTypeArray ? constant(in[1]).value_or(0) : in[1];
      made.words = saturate(uint64_t{made.count} * element.words);
      break;
    }
    case SpvOpTypeRuntimeArray: made.element = in[0]; break;
    case SpvOpTypeStruct:
      made.members = in.operands;
      made.count = static_cast<uint32_t>(in.size());
      for (Id id : made.members) made.words = saturate(uint64_t{made.words} + type(id).words);
      break;
    case SpvOpTypePointer:
      made.storage = static_cast<SpvStorageClass>(in[0]);
      made.element = in[1];
      made.words = pointerWords;
      break;
    case SpvOpTypeImage:
    case SpvOpTypeSampler: made.words = handleWords; break;
    case SpvOpTypeSampledImage:
      made.element = in[0];
      made.words = 2 * handleWords;
      break;
    default: break;
  }
  types_[in.id] = made;
}

std::span<const Instruction> Module::function(Id id) const {
  const Instruction* first = &definition(id);
  const Instruction* end = instructions_.data() + instructions_.size();
  const auto isEnd = [](const Instruction& each) { return each.op == SpvOpFunctionEnd; };
  return {first, std::find_if(first, end, isEnd)};
}

const Instruction& Module::definition(Id id) const {
  const auto found = definitions_.find(id);
  if (found == definitions_.end()) failInvalid("invalid SPIR-V: id {} is not defined", id);
  return *found->second;
}

const Type& Module::type(Id id) const {
  const auto found = types_.find(id);
  if (found == types_.end()) failInvalid("invalid SPIR-V: id {} is not a type", id);
  return found->second;
}

std::optional<uint32_t> Module::constant(Id id) const {
  const Instruction& in = definition(id);
  switch (in.op) {
    case SpvOpConstant:
    case SpvOpSpecConstant: return in[0];
    case SpvOpConstantNull: return 0;
    default: return std::nullopt;
  }
}

std::optional<uint32_t> Module::decoration(Id id, SpvDecoration which, uint32_t member) const {
  const auto all = decorations_.find({id, member});
  if (all == decorations_.end()) return std::nullopt;
  const auto found = all->second.find(which);
  if (found == all->second.end()) return std::nullopt;
  return found->second;
}

MatrixLayout Module::matrixLayout(Id structure, uint32_t member) const {
  return {decoration(structure, SpvDecorationMatrixStride, member).value_or(0),
          decoration(structure, SpvDecorationRowMajor, member).has_value()};
}

std::string Module::name(Id id, uint32_t member) const {
  const auto found = names_.find({id, member});
  return found == names_.end() ? std::string() : found->second;
}

const Instruction& Module::entryPoint(VkShaderStageFlagBits stage, const std::string& name) const {
  for (const Instruction& in : instructions_) {
    if (in.op == SpvOpEntryPoint && stageOf(in[0]) == stage && in.text(2) == name) return in;
  }
  failInvalid(
      "the module has no entry point '{}' for its stage "
      "(VUID-VkPipelineShaderStageCreateInfo-pName-00707)",
      name);
}

VkShaderStageFlagBits stageOf(uint32_t executionModel) {
  switch (executionModel) {
    case SpvExecutionModelVertex: return VK_SHADER_STAGE_VERTEX_BIT;
    case SpvExecutionModelTessellationControl: return VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT;
    case SpvExecutionModelTessellationEvaluation:
      return VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT;
    case SpvExecutionModelGeometry: return VK_SHADER_STAGE_GEOMETRY_BIT;
    case SpvExecutionModelFragment: return VK_SHADER_STAGE_FRAGMENT_BIT;
    case SpvExecutionModelGLCompute: return VK_SHADER_STAGE_COMPUTE_BIT;
    default: return VK_SHADER_STAGE_ALL;
  }
}

std::string opcodeName(SpvOp op) { return std::string("Op") + spvOpcodeString(op); }

}  // namespace refrast::spirv
