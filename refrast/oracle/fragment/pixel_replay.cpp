#include "refrast/oracle/fragment/pixel_replay.h"

#include "refrast/interval/commands.h"
#include "refrast/oracle/base/bounds.h"

namespace refrast::oracle {
namespace {

constexpr double maxCombinations = 256;

std::span<const uint32_t> before(std::span<const uint32_t> primitives, uint32_t end) {
  return primitives.first(std::lower_bound(primitives.begin(), primitives.end(), end) -
                          primitives.begin());
}

void addUnique(const Possibility& added, Possibilities& out) {
  for (const Possibility& each : out.list) {
    if (each.codes == added.codes && each.kept == added.kept && each.dropped == added.dropped)
      return;
  }
  out.list.push_back(added);
}

void addStencil(const Alternative& alternative, Possibility possibility, Possibilities& out) {
  possibility.writer = alternative.stencilWriter;
  if (alternative.stencilCause) {
    possibility.codes[0] = anyCode(*alternative.stencilCause);
    return addUnique(possibility, out);
  }
  CodeRange& run = possibility.codes[0].range = {0, -2};
  alternative.stencil.forEach([&](uint32_t value) {
    if (value != run.hi + 1) {
      if (run.hi >= 0) addUnique(possibility, out);
      run.lo = value;
    }
    run.hi = value;
  });
  addUnique(possibility, out);
}

}  // namespace

void PixelReplay::loadTile(const Framebuffer& framebuffer, uint32_t end, int32_t tile,
                           uint32_t layer) {
  fragments_.load(framebuffer, before(framebuffer.inTile(tile), end),
                  framebuffer.tiling().tile(tile), layer, {});
}

void PixelReplay::loadPixel(const Framebuffer& framebuffer, uint32_t end,
                            std::span<const uint32_t> primitives, int32_t x, int32_t y,
                            uint32_t layer, const Waiver& waiver) {
  fragments_.load(framebuffer, before(primitives, end), Rect::pixel(x, y), layer, waiver);
  seek(x, y);
}

void PixelReplay::seek(int32_t x, int32_t y, const Choices& choices) {
  fragments_.seek(x, y, choices);
  lastSample_ = noId;
}

const Possibilities& PixelReplay::possibilities(const Snapshot& snapshot, uint32_t sample) {
  if (snapshot.resolveMode == VK_RESOLVE_MODE_NONE) {
    ofSample(snapshot.slot, sample, result_);
  } else if (snapshot.resolveMode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT) {
    ofSample(snapshot.slot, 0, result_);
  } else {
    resolve(snapshot);
  }
  return result_;
}

Match PixelReplay::excuseAnisotropy(Match found, const Snapshot& snapshot, const uint8_t* bytes) {
  const auto isAnisotropic = [](const Fragment& fragment) {
    const Draw* draw = fragment.shape->primitive->draw;
    return draw && draw->fragmentBindings && draw->fragmentBindings->hasAnisotropicSampler();
  };
  if (found.verdict != Verdict::violation || std::ranges::none_of(fragments_.list(), isAnisotropic))
    return found;
  nearest_.list = {*found.nearest};
  found.nearest = nearest_.list.data();
  const Choices before = fragments_.choices();
  Choices open = before;
  open.anyAnisotropy = true;
  seek(fragments_.x(), fragments_.y(), open);
  if (match(possibilities(snapshot), snapshot.format(), bytes).verdict != Verdict::violation)
    found = {Verdict::undefined, found.nearest, &causes::anisotropy};
  seek(fragments_.x(), fragments_.y(), before);
  return found;
}

Interval PixelReplay::passedSamples(uint32_t first) {
  Interval sum;
  for (uint32_t sample = 0; sample < fragments_.framebuffer().samples(); ++sample) {
    Interval passed = Interval::none();
    for (const Alternative& each : samples_.run(sample, noId, first))
      passed = hull(passed, each.passed);
    sum = sum + passed;
  }
  lastSample_ = noId;
  return sum;
}

void PixelReplay::ofSample(uint32_t slot, uint32_t sample, Possibilities& out) {
  const bool isColor = slot < depthSlot;
  if (lastSample_ != sample || (isColor && lastSlot_ != slot)) {
    lastSample_ = sample;
    lastSlot_ = isColor ? slot : noId;
    alternatives_ = samples_.run(sample, lastSlot_);
  }
  out.list.clear();
  out.widened = samples_.widened();
  for (const Alternative& each : alternatives_) {
    if (isColor) {
      addUnique({each.color, each.colorWriter, each.kept, each.dropped}, out);
    } else if (slot == depthSlot) {
      addUnique({{each.depth.codes}, each.depthWriter, each.kept, each.dropped}, out);
    } else {
      addStencil(each, {.kept = each.kept, .dropped = each.dropped}, out);
    }
  }
}

// Vulkan spec, renderpass-resolve-operations: every choice of one possibility for each sample.
void PixelReplay::resolve(const Snapshot& snapshot) {
  const uint32_t samples = snapshot.framebuffer->samples();
  const FormatInfo& format = snapshot.format();
  bySample_.resize(samples);
  result_.list.clear();
  result_.widened = false;
  for (uint32_t s = 0; s < samples; ++s) {
    ofSample(snapshot.slot, s, bySample_[s]);
    result_.widened |= bySample_[s].widened;
  }
  limitCombinations();
  findAlphaLimits();

  std::array<const Possibility*, limits::samples> chosen;
  std::array<TexelSet, limits::samples> stored;
  const auto choose = [&](uint32_t s, const Possibility* possibility) {
    chosen[s] = possibility;
    stored[s] = s > 0 && possibility->codes == chosen[s - 1]->codes
                    ? stored[s - 1]
                    : storedOfCodes(format, possibility->codes);
  };
  for (uint32_t s = 0; s < samples; ++s) choose(s, bySample_[s].list.data());
  for (uint32_t next = 0; next < samples;) {
    if (obeysAlphaLimits({chosen.data(), samples})) {
      const TexelSet value = resolveSamples(format, snapshot.resolveMode, {stored.data(), samples},
                                            snapshot.framebuffer->latitude().assumptions);
      uint32_t writer = chosen[0]->writer;
      for (uint32_t s = 1; s < samples; ++s) {
        if (writer == noId || (chosen[s]->writer != noId && chosen[s]->writer > writer))
          writer = chosen[s]->writer;
      }
      result_.list.push_back({codesOfStored(format, value), writer});
    }
    for (next = 0; next < samples && chosen[next] == &bySample_[next].list.back(); ++next) {
      if (bySample_[next].list.size() > 1) choose(next, bySample_[next].list.data());
    }
    if (next < samples) choose(next, chosen[next] + 1);
  }
}

void PixelReplay::limitCombinations() {
  const auto isTooMany = [&] {
    double combinations = 1;
    for (const Possibilities& each : bySample_)
      combinations *= static_cast<double>(each.list.size());
    return combinations > maxCombinations;
  };
  if (!isTooMany()) return;
  result_.widened = true;
  for (Possibilities& sample : bySample_) {
    Possibilities plain;
    for (const Possibility& each : sample.list) addUnique({each.codes, each.writer}, plain);
    sample = std::move(plain);
  }
  while (isTooMany()) {
    Possibilities& largest = *std::max_element(bySample_.begin(), bySample_.end(),
                                               [](const Possibilities& a, const Possibilities& b) {
                                                 return a.list.size() < b.list.size();
                                               });
    largest.list = {{largest.hull(), largest.list.back().writer}};
  }
}

void PixelReplay::findAlphaLimits() {
  alphaLimits_.clear();
  const double samples = fragments_.framebuffer().samples();
  for (const Fragment& fragment : fragments_.list()) {
    if (fragment.alphaBit == 0 || fragment.shape->cause) continue;
    const std::optional<ValueSet> alpha = fragments_.shade(fragment, 0).coverageAlpha();
    if (!alpha || alpha->floatCause()) continue;
    const Interval kept = clamp(alpha->floats(), 0, 1) * samples;
    alphaLimits_.push_back({fragment.alphaBit, widen(kept, fragments_.framebuffer().latitude().of(
                                                               bounds::alphaToCoverage))});
  }
}

bool PixelReplay::obeysAlphaLimits(std::span<const Possibility* const> chosen) const {
  return std::all_of(alphaLimits_.begin(), alphaLimits_.end(), [&](const AlphaLimit& limit) {
    Interval kept(0, static_cast<double>(chosen.size()));
    for (const Possibility* each : chosen) {
      kept.lo += (each->kept & limit.bit) != 0 ? 1 : 0;
      kept.hi -= (each->dropped & limit.bit) != 0 ? 1 : 0;
    }
    return kept.overlaps(limit.kept);
  });
}

}  // namespace refrast::oracle
