#pragma once

#include <type_traits>

#include "refrast/commands.h"

namespace refrast {

template <class... T>
struct CommandTypeList {
  // Calls `use` with std::type_identity of the struct for `type`. False when there is none.
  template <class Use>
  static bool select(CommandType type, Use&& use) {
    return ((type == T::type && (use(std::type_identity<T>{}), true)) || ...);
  }

  // Calls `use` with the command's struct. False when that is not in the list.
  template <class Use>
  static bool visit(const Command& command, Use&& use) {
    return ((command.as<T>() && (use(*command.as<T>()), true)) || ...);
  }
};

// The commands that CommandState takes in.
using StateCommands =
    CommandTypeList<cmd::BindPipeline, cmd::BindVertexBuffers, cmd::BindIndexBuffer,
                    cmd::BindDescriptor, cmd::PushConstants, cmd::SetState, cmd::SetVertexInput>;

// All the others.
using ActionCommands =
    CommandTypeList<cmd::Draw, cmd::DrawIndexed, cmd::DrawIndirect, cmd::ClearAttachments,
                    cmd::BeginQuery, cmd::EndQuery, cmd::Dispatch, cmd::DispatchIndirect,
                    cmd::ClearImage, cmd::CopyBuffer, cmd::CopyImage, cmd::CopyBufferToImage,
                    cmd::CopyImageToBuffer, cmd::BlitImage, cmd::ResolveImage, cmd::FillBuffer,
                    cmd::UpdateBuffer, cmd::CopyQueryPoolResults, cmd::Omitted>;

}  // namespace refrast
