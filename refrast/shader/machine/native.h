// Machine code for runs of predicated instructions, with AVX-512 or AVX2 as Highway has chosen.
// It takes one vector of lanes through the whole run at a time, with values in registers.
#pragma once

#include <optional>

#include "refrast/shader/ir/ir.h"

namespace refrast {

// Where a register is kept; noReg where it is not.
struct RegisterPlace {
  uint32_t row = ir::noReg;
  uint32_t uniform = ir::noReg;
  std::optional<uint32_t> constant;
};

// What native code sees of the push constants or of a buffer's first array element.
struct ReadableMemory {
  const uint8_t* bytes = nullptr;
  uint32_t wordOffsets = 0;  // How many byte offsets a whole word can be read at.
};

// `memories` goes by Program::memories, and `lanes` is a multiple of 16 other than 0.
using NativeFunction = void (*)(uint32_t* rows, const uint32_t* uniforms,
                                const ReadableMemory* memories, size_t lanes);

// No exit leaves it. A register that is used both in it and outside it has a row.
struct NativeRun {
  const ir::Program& program;
  uint32_t begin, end;
  std::span<const RegisterPlace> places;
  uint32_t rowWords;
};

// False too where the system does not allow executable memory.
bool hasNativeBackend();
bool hasNativeForm(const ir::Program& program, const ir::Instruction& instruction);

// Owns the functions that it makes.
class NativeCode {
 public:
  NativeCode() = default;
  NativeCode(const NativeCode&) = delete;
  NativeCode& operator=(const NativeCode&) = delete;
  ~NativeCode();

  // Throws Error::unsupported when the code cannot be made.
  NativeFunction add(const NativeRun& run);

 private:
  std::vector<NativeFunction> functions_;
};

}  // namespace refrast
