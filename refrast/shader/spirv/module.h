// A SPIR-V module, split into instructions and indexed by id.
#pragma once

#include <map>
#include <optional>
#include <unordered_map>

#include "refrast/shader/spirv/reflection.h"

namespace refrast::spirv {

using Id = uint32_t;

struct Instruction {
  SpvOp op = SpvOpNop;
  Id type = 0, id = 0;
  std::span<const uint32_t> operands;  // The words after the type and the result.
  std::vector<Id> ids;                 // Those of them that are ids.

  size_t size() const { return operands.size(); }
  // Throws Error past the end.
  uint32_t operator[](size_t i) const;
  std::string text(size_t first) const;
};

struct Type {
  SpvOp kind = SpvOpNop;
  uint32_t bits = 32;                       // Of a scalar, or of a vector's or matrix's scalars.
  ScalarType scalar = ScalarType::boolean;  // Likewise.
  Id element = 0;                           // Of a vector, matrix, array, pointer or sampled image.
  uint32_t count = 0;  // Of elements or members. 0 for a runtime array, or an unknown length.
  std::span<const Id> members;
  SpvStorageClass storage = SpvStorageClassMax;  // Of a pointer.
  uint32_t words = 0;                            // The registers that a value takes. Saturates.

  bool isArray() const { return kind == SpvOpTypeArray || kind == SpvOpTypeRuntimeArray; }
  bool isScalar() const {
    return kind == SpvOpTypeInt || kind == SpvOpTypeFloat || kind == SpvOpTypeBool;
  }
  Id child(uint32_t i) const { return kind == SpvOpTypeStruct ? members[i] : element; }
};

// A pointer is its variable's id, a descriptor array element and a byte offset. An image or a
// sampler is the first two of these.
inline constexpr uint32_t pointerWords = 3, handleWords = 2;

// How a struct member that holds matrices lays them out.
struct MatrixLayout {
  uint32_t stride = 0;
  bool rowMajor = false;
};

class Module {
 public:
  static constexpr uint32_t noMember = ~0u;

  // Throws Error when the words do not parse. It does not validate them.
  explicit Module(std::vector<uint32_t> words);
  Module(const Module&) = delete;
  Module& operator=(const Module&) = delete;

  uint32_t version() const { return words_[1]; }
  std::span<const Instruction> instructions() const { return instructions_; }
  // From OpFunction up to OpFunctionEnd.
  std::span<const Instruction> function(Id id) const;

  // These throw Error for an id that is not of that kind.
  const Instruction& definition(Id id) const;
  const Type& type(Id id) const;
  const Type& typeOf(Id value) const { return type(definition(value).type); }
  // The low word of a scalar constant; nothing for any other id.
  std::optional<uint32_t> constant(Id id) const;

  // The decoration's first operand, or 0 if it takes none. Nothing when it is absent.
  std::optional<uint32_t> decoration(Id id, SpvDecoration which, uint32_t member = noMember) const;
  MatrixLayout matrixLayout(Id structure, uint32_t member) const;
  std::string name(Id id, uint32_t member = noMember) const;

  // Throws Error when there is none.
  const Instruction& entryPoint(VkShaderStageFlagBits stage, const std::string& name) const;

 private:
  using Target = std::pair<Id, uint32_t>;

  void index(const Instruction& instruction);
  void addType(const Instruction& instruction);
  void copyDecorations(Id group, Target target);

  std::vector<uint32_t> words_;
  std::vector<Instruction> instructions_;
  std::unordered_map<Id, const Instruction*> definitions_;
  std::unordered_map<Id, Type> types_;
  std::map<Target, std::map<uint32_t, uint32_t>> decorations_;
  std::map<Target, std::string> names_;
};

// ALL for an execution model that refrast lacks.
VkShaderStageFlagBits stageOf(uint32_t executionModel);

// As "OpIAdd".
std::string opcodeName(SpvOp op);

}  // namespace refrast::spirv
