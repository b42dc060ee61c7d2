#include "refrast/model/model_hardware.h"

#include "refrast/base/parallel.h"
#include "refrast/model/figure_setup.h"
#include "refrast/model/resolve.h"
#include "refrast/model/shader_pass.h"
#include "refrast/shader/machine/executable.h"
#include "refrast/transfer/commands.h"
#include "refrast/transfer/transfer.h"

namespace refrast::model {
namespace {

constexpr size_t primitivesInRun = 1024;
// Figures whose boxes have fewer pixels than this are not worth more threads.
constexpr int64_t pixelsWorthThreads = 1 << 13;

// The value that the image holds exactly.
cmd::ClearImage withRoundedValue(const Choices& choices, cmd::ClearImage command,
                                 const Image& image) {
  const FormatInfo& format = formatInfo(image.format);
  if (format.isCompressed()) return command;
  if (format.isColor()) {
    command.value.color =
        std::bit_cast<VkClearColorValue>(toFormat(choices, format, asTexel(command.value.color)));
  } else if (format.hasDepth) {
    float& depth = command.value.depthStencil.depth;
    depth = asFloat(toFormat(choices, format, {asWord(depth)})[0]);
  }
  return command;
}

}  // namespace

ModelHardware::ModelHardware(const Choices& choices, int threads, Extent extent)
    : choices_(choices),
      extent_(extent),
      textureUnit_(std::make_shared<ModelTextureUnit>(choices)),
      primitives_(choices_),
      executors_(threads) {}

std::shared_ptr<const Executable> ModelHardware::compile(const Scene& scene,
                                                         const ShaderStage& stage) const {
  return withShader(scene, stage, [&](std::span<const uint32_t> words) {
    return executables_.get(stageKey(words, stage), [&] {
      const bool isWhole = extent_ == Extent::wholeFrames;
      const bool makesPixels =
          stage.stage & (VK_SHADER_STAGE_FRAGMENT_BIT | VK_SHADER_STAGE_COMPUTE_BIT);
      return makeExecutable(std::make_shared<ir::Program>(modelProgram(choices_, scene, stage)),
                            isWhole ? Backend::fastest : Backend::interpreter,
                            isWhole || makesPixels
                                ? std::shared_ptr<const TextureUnit>(textureUnit_)
                                : std::make_shared<const TextureUnit>());
    });
  });
}

const Attachment& ModelHardware::attachmentOf(uint32_t target) const {
  if (target < Framebuffer::depth) return pass_->colorAttachments[target];
  return target == Framebuffer::depth ? pass_->depthAttachment : pass_->stencilAttachment;
}

// Magenta, or a depth or stencil value that no scene is likely to clear to.
void ModelHardware::scramble(uint32_t target) const {
  if (!choices_.scrambles) return;
  const Target& own = *targets_[target];
  const uint32_t one = defaultTexel(own.format())[3];
  const Texel value = target < Framebuffer::depth    ? Texel{one, 0, one, one}
                      : target == Framebuffer::depth ? Texel{asWord(0.375f)}
                                                     : Texel{0xA5};
  own.fill(value, framebuffer_->area, 0, framebuffer_->layers, focus);
}

// Vulkan spec, renderpass-load-operations.
void ModelHardware::beginPass(const Pass& pass, const Framebuffer& framebuffer) {
  pass_ = &pass;
  framebuffer_ = &framebuffer;
  if (pass.kind != PassKind::nextSubpass) finer_.clear();
  for (uint32_t i = 0; i < Framebuffer::targetCount; ++i) {
    const RenderTarget& target = framebuffer.targets[i];
    targets_[i].reset();
    if (!target.format) continue;
    targets_[i].emplace(choices_, framebuffer, i, finer_[target.surface.at(0, 0, 0, 0)]);
    if (attachmentOf(i).loadOp == VK_ATTACHMENT_LOAD_OP_DONT_CARE) scramble(i);
    if (!target.clears) continue;
    targets_[i]->fill(clearTexel(attachmentOf(i).clearValue, Framebuffer::aspectOf(i)),
                      framebuffer.area, 0, framebuffer.layers, focus);
  }
}

void ModelHardware::draw(DrawPiece draw) {
  const std::shared_ptr<const DrawState> state = draw.state;
  FigureSetup setup(choices_, *state->fixed);
  primitives_.run(std::move(draw), [&](const PrimitiveList& list) {
    for (size_t first = 0; first < list.count(); first += primitivesInRun) {
      drawFigures(*state, setup.run(list, first, std::min(first + primitivesInRun, list.count())));
    }
  });
}

// Stores, and reads of other pixels, must happen in one order to give the same bytes every time.
void ModelHardware::drawFigures(const DrawState& state, std::span<const Figure> figures) {
  int64_t pixels = 0;
  for (const Figure& each : figures) {
    pixels += int64_t{each.pixels.x1 - each.pixels.x0} * (each.pixels.y1 - each.pixels.y0);
  }
  if (pixels == 0) return;
  const bool alone = focus || pixels < pixelsWorthThreads || state.fixed->pipeline.hasSideEffects ||
                     state.shaders->readsAttachments;
  const int32_t threads = alone ? 1 : static_cast<int32_t>(executors_.size());
  runOnThreads(threads, [&](int thread, std::atomic<bool>&) {
    FragmentStage(choices_, state, targets_, executors_[thread])
        .draw(figures, {thread, omp_get_num_threads()}, focus);
  });
}

void ModelHardware::clear(uint32_t target, const Attachment&, const VkClearValue& value,
                          const VkClearRect& rect, const MemoryTable&) {
  if (!targets_[target]) return;
  targets_[target]->fill(clearTexel(value, Framebuffer::aspectOf(target)), toRect(rect.rect),
                         rect.baseArrayLayer, rect.layerCount, focus);
}

// Vulkan spec, renderpass-store-operations.
void ModelHardware::endPass() {
  resolveAttachments(choices_, *framebuffer_, focus);
  for (uint32_t i = 0; i < Framebuffer::targetCount; ++i) {
    if (targets_[i] && attachmentOf(i).storeOp == VK_ATTACHMENT_STORE_OP_DONT_CARE) scramble(i);
    // What a later subpass finds there is the resolved value, not a finer one from before.
    const Surface& resolved = framebuffer_->targets[i].resolveSurface;
    if (resolved.bytes) finer_.erase(resolved.at(0, 0, 0, 0));
  }
}

bool ModelHardware::transfer(const Command& command, const MemoryTable& memory) {
  if (const auto* blit = command.as<cmd::BlitImage>()) {
    transfer::run(*blit, memory, *textureUnit_);
  } else if (const auto* resolve = command.as<cmd::ResolveImage>()) {
    resolveImage(choices_, *resolve, memory, focus);
  } else if (const auto* fill = command.as<cmd::ClearImage>()) {
    transfer::run(withRoundedValue(choices_, *fill, *memory.images[fill->image].image), memory);
  } else {
    return runTransfer(command, memory);
  }
  return true;
}

}  // namespace refrast::model
