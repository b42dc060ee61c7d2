#include "refrast/oracle/renderer/timeline.h"

#include "refrast/base/parallel.h"
#include "refrast/error.h"
#include "refrast/interval/commands.h"
#include "refrast/oracle/base/bounds.h"
#include "refrast/oracle/renderer/observed.h"
#include "refrast/oracle/renderer/omitted.h"
#include "refrast/oracle/renderer/pass_recorder.h"

namespace refrast::oracle {
namespace {

// Vulkan spec, fragops-samplecount.
Interval countSamples(const Framebuffer& framebuffer, uint32_t first, uint32_t end) {
  const Tiling& tiling = framebuffer.tiling();
  std::vector<Interval> counts(size_t{framebuffer.layerCount()} * tiling.count());
  parallelFor(
      static_cast<int64_t>(counts.size()), 4, [] { return std::make_unique<PixelReplay>(); },
      [&](PixelReplay& replay, int64_t i) {
        const auto tile = static_cast<int32_t>(i % tiling.count());
        const std::span<const uint32_t> primitives = framebuffer.inTile(tile);
        const auto counted = std::lower_bound(primitives.begin(), primitives.end(), first);
        if (counted == primitives.end() || *counted >= end) return;
        replay.loadTile(framebuffer, end, tile, static_cast<uint32_t>(i / tiling.count()));
        const Rect rect = tiling.tile(tile);
        for (int32_t y = rect.y0; y < rect.y1; ++y) {
          for (int32_t x = rect.x0; x < rect.x1; ++x) {
            replay.seek(x, y, {.anyAnisotropy = true});
            counts[i] = counts[i] + replay.passedSamples(first);
          }
        }
      });
  Interval sum;
  for (const Interval& count : counts) sum = sum + count;
  return sum;
}

// The low and the high word. Vulkan spec, queries-occlusion: a query that is not precise may give
// any number but 0 when a sample passed.
std::array<ValueSet, 2> queryResult(Interval count, bool precise) {
  if (count.hi == 0) return {};
  if (count.hi > UINT32_MAX) {
    return {ValueSet::anything(causes::queryResult), ValueSet::anything(causes::queryResult)};
  }
  if (!precise) count = {std::min(count.lo, 1.0), UINT32_MAX};
  return {ValueSet::integers(static_cast<int64_t>(count.lo), static_cast<int64_t>(count.hi)), {}};
}

}  // namespace

Timeline::Timeline(const Scene& scene, const DeviceProfile& profile, uint64_t stepBudget,
                   const Evidence& evidence, Assumptions assumptions)
    : scene_(scene),
      evidence_(evidence),
      latitude_(profile, assumptions),
      shaders_(scene, profile, stepBudget, assumptions),
      state_(scene),
      memory_(initialMemory(scene)),
      imageWriters_(scene.images.size(), &writers_.front()),
      bufferWriters_(scene.buffers.size(), &writers_.front()) {
  for (Id id = 0; id < scene.passes.size(); ++id) {
    const Pass& pass = scene.passes[id];
    state_.beginPass(pass);
    std::optional<PassRecorder> recorder;
    if (pass.kind != PassKind::outside) recorder.emplace(*this, id);
    for (Id i = 0; i < pass.commands.size(); ++i) {
      const Command& command = pass.commands[i];
      CommandPlace place{.pass = id, .command = i, .line = command.line()};
      try {
        if (state_.apply(command)) continue;
        if (recorder) {
          recorder->record(command, place);
        } else {
          if (isDispatch(command.type())) place.pipeline = state_.computePipeline();
          runOutside(command, place);
          observe({id, i});
        }
      } catch (const Error& error) {
        throw error.at(scene.path, command.line());
      }
    }
    if (recorder) recorder->finish();
    observe({id});
  }
}

const Timeline& Timeline::lifted() const {
  std::call_once(liftedOnce_, [this] {
    lifted_ = std::make_unique<Timeline>(scene_, shaders_.profile(), shaders_.stepBudget(),
                                         evidence_, Assumptions::lifted);
  });
  return *lifted_;
}

Timeline::Held Timeline::heldInImage(Id image, size_t moment) const {
  return moment == atEnd ? Held{memory_.images[image], {}, imageWriters_[image]}
                         : observed_[moment];
}

Timeline::Held Timeline::heldInBuffer(Id buffer, size_t moment) const {
  return moment == atEnd ? Held{{}, memory_.buffers[buffer], bufferWriters_[buffer]}
                         : observed_[moment];
}

void Timeline::observe(const Step& step) {
  while (observed_.size() < evidence_.size() && evidence_[observed_.size()].point.step == step) {
    const Observation& seen = evidence_[observed_.size()];
    if (seen.point.image != noId) {
      observed_.push_back(heldInImage(seen.point.image, atEnd));
      observeImage(seen);
    } else {
      observed_.push_back(heldInBuffer(seen.point.buffer, atEnd));
      memory_.buffers[seen.point.buffer] = observedBuffer(seen, *observed_.back().buffer);
    }
    bindings_.clear();
  }
}

// A pass that loads the image then starts a new Framebuffer. But with float depth it must still
// know which primitive made each depth (Vulkan spec, invariance), so the old one goes on.
void Timeline::observeImage(const Observation& seen) {
  const Id id = seen.point.image;
  std::shared_ptr<const ImageContents>& contents = memory_.images[id];
  Publication& last = publications_[id];
  Framebuffer* framebuffer = last.contents == contents ? last.framebuffer : nullptr;
  contents = observedImage(scene_.images[id], seen, contents);
  const FormatInfo* depth = framebuffer ? framebuffer->surfaces[depthSlot].format : nullptr;
  if (!depth || !depth->isFloat()) return;
  last.contents = contents;
  const Id pass = seen.point.step.pass;
  for (uint32_t slot = 0; slot < slotCount; ++slot) {
    const Plane& plane = framebuffer->surfaces[slot].first;
    if (plane.image != id || (seen.aspects & plane.aspect) == 0) continue;
    framebuffer->add({{.pass = pass, .line = scene_.passes[pass].line},
                      "as the device left it",
                      slot,
                      framebuffer->tiling().area,
                      0,
                      framebuffer->layerCount(),
                      anyCodes(blamedBefore),
                      contents});
  }
}

void Timeline::runOutside(const Command& command, const CommandPlace& place) {
  if (const auto* omitted = command.as<cmd::Omitted>()) return omit(*omitted, place);
  const Memory before = memory_;
  if (const auto* copy = command.as<cmd::CopyQueryPoolResults>()) {
    copyQueryResults(*copy);
  } else {
    refrast::runOutside(shaders_, command, state_, memory_);
  }
  noteWrites(before, place);
}

void Timeline::omit(const cmd::Omitted& omitted, const CommandPlace& place) {
  const Memory before = memory_;
  forgetOmitted(scene_, omitted, memory_);
  noteWrites(before, place);
  for (auto& [key, query] : queries_) {
    query.unknown |= omitted.everything || (omitted.attachments && query.active);
  }
}

void Timeline::copyQueryResults(const cmd::CopyQueryPoolResults& command) {
  auto buffer = std::make_shared<BufferContents>(*memory_.buffers[command.dstBuffer]);
  const size_t words = command.flags & VK_QUERY_RESULT_64_BIT ? 2 : 1;
  for (uint32_t i = 0; i < command.queryCount; ++i) {
    const Query& query = queries_[{command.queryPool, command.firstQuery + i}];
    const Interval count =
        query.framebuffer ? countSamples(*query.framebuffer, query.first, query.end) : 0;
    const std::array<ValueSet, 2> result =
        query.unknown ? std::array{ValueSet::anything(leftOut), ValueSet::anything(leftOut)}
                      : queryResult(count, query.precise);
    const size_t offset = command.dstOffset + i * command.stride;
    for (size_t word = 0; word < words; ++word) {
      buffer->setWord(offset + 4 * word, result[word]);
      if (command.flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT) {
        buffer->setWord(offset + 4 * (words + word),
                        word == 0 ? ValueSet::integers(1, UINT32_MAX) : ValueSet());
      }
    }
  }
  memory_.buffers[command.dstBuffer] = std::move(buffer);
}

void Timeline::noteWrites(const Memory& before, const CommandPlace& place) {
  bindings_.clear();
  const CommandPlace* writer = &writers_.emplace_back(place);
  for (size_t i = 0; i < memory_.images.size(); ++i) {
    if (memory_.images[i] != before.images[i]) imageWriters_[i] = writer;
  }
  for (size_t i = 0; i < memory_.buffers.size(); ++i) {
    if (memory_.buffers[i] != before.buffers[i]) bufferWriters_[i] = writer;
  }
}

const Linkage& Timeline::linkage(Id pipeline) {
  return linkages_.try_emplace(pipeline, shaders_, *scene_.pipelines[pipeline].state).first->second;
}

std::shared_ptr<const IntervalBindings> Timeline::bind(const IntervalShader* shader,
                                                       const Pass& pass) {
  if (!shader) return nullptr;
  KeptBindings& kept = bindings_[shader];
  if (!kept.bindings || kept.descriptors != state_.descriptors()) {
    kept.descriptors = state_.descriptors();
    kept.bindings = std::make_shared<IntervalBindings>(*shader, *kept.descriptors, memory_, &pass);
  }
  return kept.bindings;
}

}  // namespace refrast::oracle
