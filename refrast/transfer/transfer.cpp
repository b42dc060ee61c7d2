#include "refrast/transfer/transfer.h"

#include "refrast/transfer/commands.h"

namespace refrast {
namespace {

template <class... Kinds>
bool runOneOf(const Command& command, const MemoryTable& memory) {
  const auto run = [&](const auto* typed) {
    if (typed) transfer::run(*typed, memory);
    return typed != nullptr;
  };
  return (run(command.as<Kinds>()) || ...);
}

}  // namespace

bool runTransfer(const Command& command, const MemoryTable& memory) {
  return runOneOf<cmd::ClearImage, cmd::FillBuffer, cmd::UpdateBuffer, cmd::CopyBuffer,
                  cmd::CopyImage, cmd::CopyBufferToImage, cmd::CopyImageToBuffer, cmd::BlitImage,
                  cmd::ResolveImage>(command, memory);
}

}  // namespace refrast
