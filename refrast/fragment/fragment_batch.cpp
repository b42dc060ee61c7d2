#include "refrast/fragment/fragment_batch.h"

#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refrast/fragment/fragment_batch.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "refrast/raster/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace refrast::HWY_NAMESPACE {
namespace {

using namespace simd;

constexpr uint32_t parts = blockLanes / width;

// Fragments in one block.
struct BlockFragments {
  Words primitive[parts], coverage[parts];
  uint32_t block, live;
};

HWY_INLINE uint32_t wholeQuads(uint32_t bits) {
  return ((bits | bits >> 1 | bits >> 2 | bits >> 3) & 0x1111) * 15;
}

HWY_INLINE void closeSlot(FragmentQueue& queue, uint32_t live, FragmentBatch::Slot slot) {
  FragmentBatch& batch = queue.batch;
  batch.live[batch.slotCount] = static_cast<uint16_t>(live);
  batch.slots[batch.slotCount] = slot;
  queue.fragments += std::popcount(live);
  if (++batch.slotCount < FragmentBatch::maxSlots) return;
  queue.shade();
  batch.slotCount = 0;
}

HWY_INLINE void addBlockSlot(FragmentQueue& queue, const BlockFragments& in, bool onePrimitive,
                             uint32_t sample) {
  FragmentBatch& batch = queue.batch;
  const uint32_t first = batch.laneCount();
  REFRAST_UNROLL
  for (uint32_t part = 0; part < parts; ++part) {
    const uint32_t lane = first + part * width;
    store(hn::Iota(du, part * width) + words(in.block * blockLanes), batch.pixel + lane);
    store(in.primitive[part], batch.primitive + lane);
    store(in.coverage[part], batch.coverage + lane);
  }
  closeSlot(queue, in.live, {true, onePrimitive, static_cast<uint8_t>(sample)});
}

// Moves up to a slot of staged fragments into the batch.
HWY_NOINLINE void addStagedSlot(FragmentQueue& queue) {
  FragmentQueue::Staging& staging = queue.staging;
  FragmentBatch& batch = queue.batch;
  const uint32_t count = std::min(staging.count, blockLanes), first = batch.laneCount();
  const uint32_t used = (1u << count) - 1, pixel = staging.pixel[0];
  const uint32_t primitive = staging.primitive[0];
  const uint32_t live = blockBits(du, [&](uint32_t i) HWY_ATTR {
    const auto isUsed = toMask(du, used >> i);
    const Words coverage = hn::IfThenElseZero(isUsed, load(staging.coverage + i));
    store(hn::IfThenElse(isUsed, load(staging.pixel + i), words(pixel)), batch.pixel + first + i);
    store(hn::IfThenElse(isUsed, load(staging.primitive + i), words(primitive)),
          batch.primitive + first + i);
    store(coverage, batch.coverage + first + i);
    for (uint32_t* row : {staging.pixel, staging.primitive, staging.coverage}) {
      store(load(row + blockLanes + i), row + i);
    }
    return (coverage & words(FragmentBatch::liveSamples)) != hn::Zero(du);
  });
  staging.count -= count;
  closeSlot(queue, live, {});
}

HWY_INLINE void stage(FragmentQueue& queue, const BlockFragments& in) {
  FragmentQueue::Staging& staging = queue.staging;
  const uint32_t taken = queue.rules.quads ? wholeQuads(in.live) : in.live;
  uint32_t count = staging.count;
  REFRAST_UNROLL
  for (uint32_t part = 0; part < parts; ++part) {
    const uint32_t bits = taken >> (part * width) & ((1u << width) - 1);
    const auto mask = toMask(du, bits);
    const Words pixel = hn::Iota(du, part * width) + words(in.block * blockLanes);
    store(hn::Compress(pixel, mask), staging.pixel + count);
    store(hn::Compress(in.primitive[part], mask), staging.primitive + count);
    store(hn::Compress(in.coverage[part], mask), staging.coverage + count);
    count += std::popcount(bits);
  }
  staging.count = count;
}

// addStagedSlot, for fragments that have claimed their lanes.
HWY_INLINE void releaseStagedSlot(FragmentQueue& queue) {
  FragmentQueue::Staging& staging = queue.staging;
  for (uint32_t i = 0; i < std::min(staging.count, blockLanes); ++i) {
    staging.claimed[staging.pixel[i] / blockLanes] = 0;
  }
  addStagedSlot(queue);
}

// A fragment may not pass one that is staged for the same pixel, nor share a slot with it.
HWY_INLINE void addInOrder(FragmentQueue& queue, const BlockFragments& in, bool sparse) {
  FragmentQueue::Staging& staging = queue.staging;
  if (HWY_UNLIKELY(staging.claimed[in.block] & in.live)) releaseStagedSlot(queue);
  if (!sparse || in.live == allLanes) return addBlockSlot(queue, in, true, 0);
  stage(queue, in);
  if (staging.count >= blockLanes) releaseStagedSlot(queue);
  if (staging.count != 0) staging.claimed[in.block] |= static_cast<uint16_t>(in.live);
}

// Of the samples from `first` up to `end`.
HWY_INLINE BlockFragments fragmentsOf(const Stamps& stamps, uint32_t index, uint32_t first,
                                      uint32_t end) {
  BlockFragments out;
  out.block = stamps.stamps[index].block;
  out.live = 0;
  for (uint32_t s = first; s < end; ++s) out.live |= stamps.live[s][index];
  REFRAST_UNROLL
  for (uint32_t part = 0; part < parts; ++part) {
    const auto where = [part](uint32_t bits, uint32_t value) HWY_ATTR {
      return hn::IfThenElseZero(toMask(du, bits >> (part * width)), words(value));
    };
    out.primitive[part] = words(stamps.stamps[index].primitive);
    out.coverage[part] = hn::Zero(du);
    for (uint32_t s = first; s < end; ++s) {
      out.coverage[part] |=
          where(stamps.live[s][index], 1u << s) |
          where(stamps.covered[s][index], 1u << FragmentBatch::rasterizedShift << s);
    }
  }
  return out;
}

// The common case of one sample and nothing staged. Returns the first sparse stamp from `next` on.
HWY_INLINE uint32_t addDenseStamps(FragmentQueue& queue, const Stamps& stamps, uint32_t next) {
  FragmentBatch& batch = queue.batch;
  const uint32_t end = stamps.count;
  uint32_t slot = batch.slotCount, fragments = 0;
  for (; next < end && !stamps.stamps[next].sparse; ++next) {
    const Stamp stamp = stamps.stamps[next];
    const uint16_t live = stamps.live[0][next];
    REFRAST_UNROLL
    for (uint32_t i = 0; i < blockLanes; i += width) {
      const uint32_t lane = slot * blockLanes + i;
      store(hn::Iota(du, i) + words(stamp.block * blockLanes), batch.pixel + lane);
      store(words(stamp.primitive), batch.primitive + lane);
      store(words(1u << FragmentBatch::rasterizedShift | 1), batch.coverage + lane);
    }
    batch.live[slot] = live;
    batch.slots[slot] = {true, true, 0};
    fragments += std::popcount(live);
    slot += live != 0;
    if (slot < FragmentBatch::maxSlots) continue;
    batch.slotCount = std::exchange(slot, 0);
    queue.shade();
  }
  batch.slotCount = slot;
  queue.fragments += fragments;
  return next;
}

template <bool Multisampled>
HWY_INLINE void addPixels(FragmentQueue& queue, const Stamps& stamps) {
  const uint32_t samples = Multisampled ? queue.rules.samples : 1;
  for (uint32_t i = 0; i < stamps.count; ++i) {
    if (!Multisampled && queue.staging.count == 0) i = addDenseStamps(queue, stamps, i);
    if (i == stamps.count) break;
    const BlockFragments fragments = fragmentsOf(stamps, i, 0, samples);
    if (fragments.live != 0) addInOrder(queue, fragments, stamps.stamps[i].sparse);
  }
}

void addStamps(FragmentQueue& queue, const Stamps& stamps) {
  if (queue.rules.samples == 1) return addPixels<false>(queue, stamps);
  if (!queue.rules.perSample) return addPixels<true>(queue, stamps);
  for (uint32_t i = 0; i < stamps.count; ++i) {
    for (uint32_t s = 0; s < queue.rules.samples; ++s) {
      if (stamps.live[s][i] != 0) addBlockSlot(queue, fragmentsOf(stamps, i, s, s + 1), true, s);
    }
  }
}

// What is visible in one block. No two of its fragments share a sample, so any order will do.
template <bool Multisampled>
class VisibleBlock {
 public:
  HWY_INLINE VisibleBlock(const VisibleRange& range, uint32_t samples, uint32_t block)
      : ids_(range.ids + block * blockLanes),
        firstId_(range.firstId),
        samples_(Multisampled ? samples : 1),
        block_(block) {
    for (uint32_t s = 0; s < samples_; ++s) {
      left_[s] = blockBits(du, [&](uint32_t i) HWY_ATTR {
        return load(plane(s) + i) - words(range.begin) < words(range.end - range.begin);
      });
    }
  }

  HWY_INLINE void addTo(FragmentQueue& queue) {
    for (uint32_t s = 0; s < samples_; ++s) {
      while (left_[s] != 0) {
        const Words first = words(plane(s)[std::countr_zero(left_[s])]);
        const uint32_t same =
            blockBits(du, [&](uint32_t i) HWY_ATTR { return load(plane(s) + i) == first; });
        // A quad's lanes must all belong to one primitive.
        const bool onePrimitive = queue.rules.quads || (left_[s] & ~same) == 0;
        const BlockFragments fragments = take(s, first, onePrimitive ? 0 : left_[s]);
        const int enough = onePrimitive ? blockLanes / 4 : blockLanes - 2;
        if (std::popcount(fragments.live) >= enough) {
          addBlockSlot(queue, fragments, onePrimitive, 0);
          continue;
        }
        stage(queue, fragments);
        if (queue.staging.count >= blockLanes) addStagedSlot(queue);
      }
    }
  }

 private:
  HWY_INLINE const uint32_t* plane(uint32_t sample) const { return ids_ + sample * tilePixels; }

  // Takes the samples from `sample` on that show the primitive of that sample, in the lanes of
  // `own`, or the primitive `common`, in the others.
  HWY_INLINE BlockFragments take(uint32_t sample, Words common, uint32_t own) {
    BlockFragments out;
    out.block = block_;
    out.live = 0;
    REFRAST_UNROLL
    for (uint32_t part = 0; part < parts; ++part) {
      const uint32_t i = part * width;
      const Words id = hn::IfThenElse(toMask(du, own >> i), load(plane(sample) + i), common);
      out.primitive[part] = id - words(firstId_);
      out.coverage[part] = hn::Zero(du);
      for (uint32_t s = sample; s < samples_; ++s) {
        const auto shows = hn::And(load(plane(s) + i) == id, toMask(du, left_[s] >> i));
        const uint32_t bit = (1u << FragmentBatch::rasterizedShift | 1) << s;
        out.coverage[part] |= hn::IfThenElseZero(shows, words(bit));
        out.live |= toBits(du, shows) << i;
        left_[s] &= ~(toBits(du, shows) << i);
      }
    }
    return out;
  }

  const uint32_t* ids_;
  const uint32_t firstId_, samples_, block_;
  uint32_t left_[Multisampled ? limits::samples : 1];
};

template <bool Multisampled>
HWY_INLINE void addBlocks(FragmentQueue& queue, const VisibleRange& range) {
  for (uint32_t first = 0; first < tileBlocks; first += 8) {
    uint64_t touched;
    std::memcpy(&touched, range.touchedBlocks + first, sizeof touched);
    for (; touched != 0; touched &= touched - 1) {
      const uint32_t block = first + std::countr_zero(touched) / 8;
      VisibleBlock<Multisampled>(range, queue.rules.samples, block).addTo(queue);
    }
  }
}

void addVisible(FragmentQueue& queue, const VisibleRange& range) {
  if (queue.rules.samples == 1) return addBlocks<false>(queue, range);
  addBlocks<true>(queue, range);
}

void emptyStaging(FragmentQueue& queue) { releaseStagedSlot(queue); }

}  // namespace
}  // namespace refrast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refrast {

HWY_EXPORT(addStamps);
HWY_EXPORT(addVisible);
HWY_EXPORT(emptyStaging);

void FragmentQueue::add(const Stamps& stamps) { HWY_DYNAMIC_DISPATCH(addStamps)(*this, stamps); }

void FragmentQueue::add(const VisibleRange& range) {
  HWY_DYNAMIC_DISPATCH(addVisible)(*this, range);
}

void FragmentQueue::flush() {
  if (staging.count != 0) HWY_DYNAMIC_DISPATCH(emptyStaging)(*this);
  if (batch.slotCount != 0) shade();
  batch.slotCount = 0;
}

}  // namespace refrast
#endif
