// The state of one thread's batch, and the steps that work on it.
#pragma once

#include "refrast/shader/machine/executable.h"

namespace refrast {

class Machine {
 public:
  // Returns whether the executable is another one than before.
  bool bind(const Bindings& bindings, const PushConstantBlock& pushConstants);
  void run(uint32_t count, StageCallbacks* callbacks);

  const Executable& executable() const { return *executable_; }
  // Null for noReg.
  uint32_t* row(uint32_t index) const {
    return index == ir::noReg ? nullptr : rows_ + size_t{index} * executable_->rowWords;
  }
  const uint32_t* sharedMemory(uint32_t group) const {
    return shared_.data() + size_t{group} * executable_->sharedBytes / sizeof(uint32_t);
  }

 private:
  // machine.cpp
  void adopt(std::shared_ptr<const Executable> executable);
  void runPrologue();
  void runStep(const MachineStep& step);
  void runArithmetic(const MachineStep& step);
  void runQuadOp(const MachineStep& step);
  void runCallback(const MachineStep& step);
  const uint32_t* argument(const MachineStep& step, size_t i) const {
    return row(step.instruction.args[i]);
  }
  // The last argument of an instruction that is not pure. Null when every lane is set.
  const uint32_t* maskOf(const MachineStep& step) const {
    return row(step.instruction.args.back());
  }

  // memory_access.cpp
  struct View {
    const uint8_t* bytes = nullptr;
    uint8_t* writableBytes = nullptr;
    uint32_t size = 0;
    // Local and shared memory have a copy every `stride` bytes, each for so many lanes.
    uint32_t stride = 0, lanesPerCopy = 1;

    // Where the bytes lie that a lane asks for; nothing when they are out of range.
    std::optional<size_t> locate(uint32_t lane, uint32_t offset, uint32_t count) const;
    // For load and bufferSize.
    uint32_t read(const ir::Instruction& instruction, uint32_t lane, uint32_t offset) const;
  };
  View view(uint32_t memory, uint32_t element);
  void runMemoryOp(const MachineStep& step);

  // image_access.cpp
  void runImageOp(const MachineStep& step);
  void accessImage(const MachineStep& step, uint32_t lane, const uint32_t* mask, Channels out);

  std::shared_ptr<const Executable> executable_;
  const Bindings* bindings_ = nullptr;
  StageCallbacks* callbacks_ = nullptr;
  PushConstantBlock pushConstants_ = {};
  uint32_t count_ = 0, lanes_ = 0;  // The second is rounded up for kernels.
  std::vector<uint32_t> rowStorage_, uniforms_, local_, shared_;
  uint32_t* rows_ = nullptr;
  std::vector<ReadableMemory> readable_;
  std::vector<const uint32_t*> emitted_;
};

}  // namespace refrast
