#include "refrast/interval/commands.h"

#include "refrast/interval/dispatch.h"
#include "refrast/interval/ledger.h"
#include "refrast/interval/transfers.h"

namespace refrast {

void runOutside(ShaderCache& shaders, const Command& command, CommandState& state, Memory& memory) {
  if (command.type() == CommandType::dispatch || command.type() == CommandType::dispatchIndirect) {
    runDispatchSet(shaders, command, state, memory);
  } else {
    runTransferSet(shaders.scene(), shaders.sampling(), command, memory);
  }
}

void forgetGraphicsStores(ShaderCache& shaders, CommandState& state, Memory& memory) {
  const Scene& scene = shaders.scene();
  for (const ShaderStage& stage : scene.pipelines[state.graphicsPipeline()].state->stages) {
    const ir::Program& program = programOf(shaders.shader(stage));
    if (!program.sideEffects) continue;
    forEachWritten(
        {&program, state.descriptors().get()}, [&](const cmd::BindDescriptor& descriptor) {
          if (descriptor.view.image != noId)
            memory.images[descriptor.view.image] = unknownImage(causes::graphicsStore);
          if (descriptor.buffer == noId) return;
          const BufferRange range = descriptorRange(scene, descriptor);
          const auto contents = std::make_shared<BufferContents>(*memory.buffers[range.buffer]);
          contents->forget(range.offset, range.size, causes::graphicsStore);
          memory.buffers[range.buffer] = contents;
        });
  }
}

}  // namespace refrast
