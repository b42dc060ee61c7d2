#include "refrast/oracle/renderer/graphics_stores.h"

#include "refrast/oracle/fragment/fragment_stores.h"
#include "refrast/oracle/stages/stage_stores.h"

namespace refrast::oracle {
namespace {

std::array<const IntervalShader*, 4> stagesBeforeClipping(const Linkage& linkage) {
  return {linkage.vertex, linkage.control, linkage.evaluation, linkage.geometry};
}

bool holdsAnAttachment(const Ledger& ledger, const Pass& pass) {
  const auto held = [&](const Attachment& attachment) {
    return std::ranges::any_of(
        std::array{attachment.view.image, attachment.resolveView.image}, [&](Id image) {
          return image != noId && ledger.holds({Location::Space::image, image});
        });
  };
  return held(pass.depthAttachment) || held(pass.stencilAttachment) ||
         std::ranges::any_of(pass.colorAttachments, held) ||
         std::ranges::any_of(pass.inputAttachments, held);
}

}  // namespace

void GraphicsStores::add(const Memory& before, const Memory& seen, CommandState& state,
                         const Linkage& linkage,
                         std::optional<std::vector<DrawParameters>> records) {
  if (draws_.empty()) before_ = before;
  draws_.push_back(
      {{.state = state.graphics(), .linkage = &linkage, .pushConstants = state.pushConstants()},
       seen,
       state.descriptors(),
       state.vertexBuffers(),
       state.indexBuffer(),
       std::move(records)});
}

void GraphicsStores::addFragments(Draw& draw, uint32_t firstPrimitive) {
  draws_.back().rasterized = &draw;
  firstPrimitive_ = std::min(firstPrimitive_, firstPrimitive);
}

void GraphicsStores::enterStages(const StoringDraw& draw, Ledger& ledger) const {
  const std::array shaders = stagesBeforeClipping(*draw.stages.linkage);
  std::array<std::unique_ptr<IntervalBindings>, shaders.size()> bindings;
  for (size_t i = 0; i < shaders.size(); ++i) {
    if (shaders[i])
      bindings[i] = std::make_unique<IntervalBindings>(*shaders[i], *draw.descriptors, draw.seen);
  }
  const StageInputs inputs{draw.seen,         *draw.vertexBuffers, draw.indexBuffer,
                           bindings[0].get(), bindings[1].get(),   bindings[2].get(),
                           bindings[3].get()};
  const Cause* cause = draw.records ? nullptr : &refrast::causes::uncertainCommand;
  for (size_t i = 0; !cause && i < draw.records->size(); ++i)
    cause = enterStageStores(inputs, draw.stages, (*draw.records)[i], ledger);
  for (const IntervalShader* shader : shaders) {
    if (!cause || !shader) continue;
    for (const Loss& loss : ledger.writtenBy(draw.user(*shader), *cause)) ledger.lose(loss);
  }
}

void GraphicsStores::narrowFragmentReads(const Pass& pass, const Ledger& ledger) {
  Memory meanwhile = before_;
  ledger.commitAsSeenMeanwhile(meanwhile);
  for (StoringDraw& draw : draws_) {
    const IntervalShader* shader = draw.stages.linkage->fragment;
    if (!draw.rasterized || !shader) continue;
    for (size_t i = 0; i < meanwhile.images.size(); ++i) {
      if (meanwhile.images[i] != before_.images[i]) draw.seen.images[i] = meanwhile.images[i];
    }
    for (size_t i = 0; i < meanwhile.buffers.size(); ++i) {
      if (meanwhile.buffers[i] != before_.buffers[i]) draw.seen.buffers[i] = meanwhile.buffers[i];
    }
    draw.rasterized->fragmentBindings =
        std::make_shared<IntervalBindings>(*shader, *draw.descriptors, draw.seen, &pass);
  }
}

void GraphicsStores::finish(const Scene& scene, const Pass& pass, const Framebuffer& framebuffer,
                            Memory& memory) {
  if (draws_.empty() || givenUp_) return;
  std::vector<Ledger::User> users;
  std::map<const Draw*, Ledger::User> shaded;
  for (StoringDraw& draw : draws_) {
    draw.stages.latitude = &framebuffer.latitude();
    for (const IntervalShader* shader : stagesBeforeClipping(*draw.stages.linkage)) {
      if (shader) users.push_back(draw.user(*shader));
    }
    const IntervalShader* fragment = draw.stages.linkage->fragment;
    if (fragment) users.push_back(draw.user(*fragment));
    if (fragment && draw.rasterized && programOf(*fragment).sideEffects)
      shaded.emplace(draw.rasterized, users.back());
  }
  // See bounds::racingStores.
  Ledger ledger(
      scene, before_, users,
      framebuffer.latitude().isLifted() ? Ledger::Races::anything : Ledger::Races::oneOfTheValues);
  if (holdsAnAttachment(ledger, pass)) return;
  ledger.settle([&] {
    for (const StoringDraw& draw : draws_) enterStages(draw, ledger);
    enterFragmentStores(framebuffer, firstPrimitive_, shaded, ledger);
  });
  narrowFragmentReads(pass, ledger);
  ledger.commit(memory);
}

}  // namespace refrast::oracle
