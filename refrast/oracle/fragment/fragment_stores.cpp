#include "refrast/oracle/fragment/fragment_stores.h"

#include "refrast/oracle/fragment/sample_replay.h"

namespace refrast::oracle {
namespace {

using StoringDraws = std::map<const Draw*, Ledger::User>;

bool testsBeforeShading(const Draw& draw) {
  return draw.linkage->earlyTests && (draw.testsDepth() || draw.testsStencil() ||
                                      (draw.depth && draw.state->depthBoundsTestEnable));
}

// Whether each sample of each of a pixel's fragments passes the tests, if it is covered.
class TestOutcomes final : Observer {
 public:
  explicit TestOutcomes(Fragments& fragments) : fragments_(fragments), replay_(fragments) {
    replay_.observer = this;
  }

  void find() {
    const uint32_t samples = fragments_.framebuffer().samples();
    outcomes_.assign(fragments_.list().size() * samples, {});
    for (uint32_t sample = 0; sample < samples; ++sample) replay_.run(sample, noId);
  }
  Truth passes(const Fragment& fragment, uint32_t sample) const {
    const Outcome& outcome = outcomes_[fragment.firstSample + sample];
    return outcome.passes == outcome.fails ? Truth::maybe : truthOf(outcome.passes, outcome.fails);
  }

 private:
  // In some alternative.
  struct Outcome {
    bool passes = false, fails = false;
  };

  void note(Truth passes, bool isLast) {
    current_->passes |= passes == Truth::maybe || (passes == Truth::yes && isLast);
    current_->fails |= passes != Truth::yes;
  }

  void begin(const Fragment& fragment, uint32_t sample) override {
    current_ = &outcomes_[fragment.firstSample + sample];
    draw_ = fragment.shape->primitive->draw;
  }
  void depthBounds(const Codes&, Truth passes) override {
    note(passes, !draw_->testsStencil() && !draw_->testsDepth());
  }
  void stencilTest(const VkStencilOpState&, const StencilSet&, Truth passes) override {
    note(passes, !draw_->testsDepth());
  }
  void depthTest(const Codes&, const Codes&, Truth passes) override { note(passes, true); }
  void survival(const char*, const char*, Truth) override {}
  void stencilOp(VkStencilOp, const StencilSet&, const StencilSet&) override {}
  void passed() override {}
  void color(const ColorOutput&, const BlendFactors&, const TexelCodes&,
             const TexelCodes&) override {}

  Fragments& fragments_;
  SampleReplay replay_;
  std::vector<Outcome> outcomes_;
  Outcome* current_ = nullptr;
  const Draw* draw_ = nullptr;
};

// Scratch memory for one thread.
class TileStores {
 public:
  TileStores(const Framebuffer& framebuffer, uint32_t first, const StoringDraws& draws,
             const Ledger& ledger)
      : framebuffer_(framebuffer), first_(first), draws_(draws), ledger_(ledger) {
    shading_.recordStores(ledger);
  }

  // A part is one layer of a tile.
  void run(uint64_t part, Effects& log) {
    const auto tiles = static_cast<uint64_t>(framebuffer_.tiling().count());
    const auto tile = static_cast<int32_t>(part % tiles);
    const Rect area = framebuffer_.tiling().tile(tile);
    if (!choosePrimitives(framebuffer_.inTile(tile))) return;
    fragments_.load(framebuffer_, primitives_, area, static_cast<uint32_t>(part / tiles), {});
    shading_.reset(fragments_.shapes());
    for (const Shape& shape : fragments_.shapes().list) {
      if (!shape.cause || !draws_.contains(shape.primitive->draw)) continue;
      for (const Loss& loss : ledger_.writtenBy(draws_.at(shape.primitive->draw), *shape.cause))
        log.losses.push_back(loss);
    }
    for (int32_t y = area.y0; y < area.y1; ++y) {
      for (int32_t x = area.x0; x < area.x1; ++x) runPixel(x, y, log);
    }
  }

 private:
  // One invocation that there may be.
  struct Candidate {
    const Fragment* fragment;
    uint32_t sample;
    uint32_t mostRuns;
    bool certain;
    const Boundary* edge = nullptr;  // If all that is in doubt is the side that it lies on.
    bool done = false;
  };

  // Early tests need all that came before. False when none of them stores.
  bool choosePrimitives(std::span<const uint32_t> all) {
    primitives_.clear();
    hasEarlyTests_ = false;
    for (auto each = std::ranges::lower_bound(all, first_); each != all.end(); ++each) {
      const Draw* draw = framebuffer_.primitive(*each).draw;
      if (!draws_.contains(draw)) continue;
      primitives_.push_back(*each);
      hasEarlyTests_ |= testsBeforeShading(*draw);
    }
    if (hasEarlyTests_)
      primitives_.assign(all.begin(), std::ranges::upper_bound(all, primitives_.back()));
    return !primitives_.empty();
  }

  void runPixel(int32_t x, int32_t y, Effects& log) {
    fragments_.seek(x, y, {});
    if (hasEarlyTests_) tests_.find();
    candidates_.clear();
    for (const Fragment& fragment : fragments_.list()) {
      const Shape& shape = *fragment.shape;
      if (!shape.cause && (!hasEarlyTests_ || draws_.contains(shape.primitive->draw)))
        addCandidates(fragment);
    }
    for (Candidate& candidate : candidates_) {
      if (candidate.done) continue;
      shade(candidate, x, y, actor_);
      if (Candidate* across = findAcrossEdge(candidate)) {
        shade(*across, x, y, across_);
        actor_.either(across_);
      } else if (!candidate.certain) {
        actor_.makeOptional();
      }
      log.append(actor_);
    }
  }

  // See bounds::fragmentRuns. With late tests, a shader that stores runs whatever they give.
  void addCandidates(const Fragment& fragment) {
    const Shape& shape = *fragment.shape;
    const Draw& draw = shape.draw();
    const ShadingRate rate = shadingRate(draw);
    const bool bySample = rate == ShadingRate::sample || draw.samples() == 1;
    const bool required = rate == requiredShadingRate(draw);
    Truth any = Truth::no;
    for (uint32_t sample = 0; sample < draw.samples(); ++sample) {
      const Coverage& coverage = fragments_.coverage(fragment, sample);
      const Truth passes = testsBeforeShading(draw) ? tests_.passes(fragment, sample) : Truth::yes;
      const Truth runs = std::min(coverage.truth(), passes);
      any = std::max(any, runs);
      if (!bySample || runs == Truth::no) continue;
      candidates_.push_back({&fragment, sample, 1, runs == Truth::yes && required});
      if (required && passes == Truth::yes && !coverage.optional &&
          std::has_single_bit(coverage.doubts)) {
        candidates_.back().edge =
            &fragments_.shapes().boundariesOf(shape)[std::countr_zero(coverage.doubts)];
      }
    }
    if (bySample || any == Truth::no) return;
    const uint32_t most = rate == ShadingRate::some ? draw.samples()
                          : mayBeDivided(shape)     ? std::popcount(fragment.possible)
                                                    : 1;
    candidates_.push_back({&fragment, 0, most, any == Truth::yes});
  }

  // Vulkan spec, primsrast-polygons-basic: just one of the two covers the sample.
  Candidate* findAcrossEdge(const Candidate& own) {
    if (!own.edge) return nullptr;
    const auto found = std::ranges::find_if(candidates_, [&](const Candidate& other) {
      return !other.done && other.edge && other.sample == own.sample &&
             other.edge->key == own.edge->key && other.edge->side != own.edge->side;
    });
    return found == candidates_.end() ? nullptr : &*found;
  }

  void shade(Candidate& candidate, int32_t x, int32_t y, Effects& effects) {
    const Fragment& fragment = *candidate.fragment;
    shading_.run({fragment.shape, x, y, candidate.sample, fragment.possible, fragment.certain});
    shading_.takeEffects(effects);
    // What may or may not be part of a patch can stand for many of the device's triangles.
    const Shape& shape = *fragment.shape;
    const bool countless = framebuffer_.latitude().isLifted() ||
                           (shape.draw().linkage->evaluation && shape.primitive->optional);
    effects.repeat(countless ? AtomicTally::anyNumber : candidate.mostRuns);
    candidate.done = true;
  }

  const Framebuffer& framebuffer_;
  const uint32_t first_;
  const StoringDraws& draws_;
  const Ledger& ledger_;
  std::vector<uint32_t> primitives_;
  bool hasEarlyTests_ = false;
  Fragments fragments_;
  TestOutcomes tests_{fragments_};
  FragmentShading shading_;
  std::vector<Candidate> candidates_;
  Effects actor_, across_;
};

}  // namespace

void enterFragmentStores(const Framebuffer& framebuffer, uint32_t first, const StoringDraws& draws,
                         Ledger& ledger) {
  if (draws.empty()) return;
  ledger.enterInParallel(uint64_t{framebuffer.layerCount()} * framebuffer.tiling().count(), [&] {
    return std::bind_front(&TileStores::run,
                           std::make_shared<TileStores>(framebuffer, first, draws, ledger));
  });
}

}  // namespace refrast::oracle
