// One function for each transfer command.
#pragma once

#include "refrast/memory/memory_table.h"
#include "refrast/sampling/texture_unit.h"

namespace refrast::transfer {

void run(const cmd::ClearImage& command, const MemoryTable& memory);
void run(const cmd::FillBuffer& command, const MemoryTable& memory);
void run(const cmd::UpdateBuffer& command, const MemoryTable& memory);
void run(const cmd::CopyBuffer& command, const MemoryTable& memory);
void run(const cmd::CopyImage& command, const MemoryTable& memory);
void run(const cmd::CopyBufferToImage& command, const MemoryTable& memory);
void run(const cmd::CopyImageToBuffer& command, const MemoryTable& memory);
void run(const cmd::BlitImage& command, const MemoryTable& memory, const TextureUnit& unit = {});
void run(const cmd::ResolveImage& command, const MemoryTable& memory);

}  // namespace refrast::transfer
