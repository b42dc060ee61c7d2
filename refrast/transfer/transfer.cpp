#include "refrast/transfer/transfer.h"

#include "refrast/transfer/commands.h"

namespace refrast {
namespace {

template <class... Kinds>
bool runOneOf(const Scene& scene, const Command& command, Frame& frame) {
  const auto run = [&](const auto* typed) {
    if (typed) transfer::run(scene, *typed, frame);
    return typed != nullptr;
  };
  return (run(command.as<Kinds>()) || ...);
}

}  // namespace

bool runTransfer(const Scene& scene, const Command& command, Frame& frame) {
  return runOneOf<cmd::ClearImage, cmd::FillBuffer, cmd::UpdateBuffer, cmd::CopyBuffer,
                  cmd::CopyImage, cmd::CopyBufferToImage, cmd::CopyImageToBuffer, cmd::BlitImage,
                  cmd::ResolveImage>(scene, command, frame);
}

}  // namespace refrast
