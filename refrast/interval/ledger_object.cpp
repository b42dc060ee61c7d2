#include "refrast/interval/ledger_object.h"

#include <numeric>
#include <utility>

#include "refrast/format/image_layout.h"

namespace refrast {

Ledger::Object::Object(uint32_t number, Id bufferId, std::shared_ptr<const BufferContents> before)
    : id(bufferId), buffer(std::move(before)), first_(CellId{number} << indexBits) {}

Ledger::Object::Object(uint32_t number, Id imageId, std::shared_ptr<const ImageContents> before,
                       const Image& described)
    : id(imageId),
      image(&described),
      texels(std::move(before)),
      first_(CellId{number} << indexBits),
      components_(std::bit_ceil(formatInfo(described.format).componentCount)) {
  for (uint32_t level = 0; level < described.mipLevels; ++level) {
    const VkExtent3D extent = levelExtent(described, level);
    levels_.push_back({texelCount_, extent});
    texelCount_ += uint64_t{extent.width} * extent.height * extent.depth * described.arrayLayers *
                   described.samples;
  }
}

void Ledger::Object::noteAccess(size_t start, uint32_t bytes, uint32_t components) {
  granule_ = static_cast<uint32_t>(std::gcd(std::gcd(start, bytes), granule_));
  widest_ = std::max(widest_, bytes);
  components_ = std::max(components_, std::bit_ceil(components));
}

CellId Ledger::Object::cellAt(const TexelPlace& place) const {
  const auto& [first, extent] = levels_[place.level];
  const uint64_t texel = (uint64_t{place.layer} * extent.height + place.y) * extent.width + place.x;
  return first_ + first + texel * image->samples + place.sample;
}

TexelPlace Ledger::Object::placeOf(CellId cell) const {
  TexelPlace place;
  if (formatInfo(image->format).hasDepth) place.aspect = VK_IMAGE_ASPECT_DEPTH_BIT;
  uint64_t rest = indexOf(cell);
  while (place.level + 1 < levels_.size() && levels_[place.level + 1].first <= rest) ++place.level;
  rest -= levels_[place.level].first;
  const auto take = [&rest](uint32_t count) {
    return static_cast<uint32_t>(std::exchange(rest, rest / count) % count);
  };
  place.sample = take(image->samples);
  place.x = take(levels_[place.level].extent.width);
  place.y = take(levels_[place.level].extent.height);
  place.layer = static_cast<uint32_t>(rest);
  return place;
}

TexelSet Ledger::Object::initial(CellId cell, const FormatInfo& format) const {
  if (image) return texels->texel(placeOf(cell));
  if (format.format != VK_FORMAT_R32_UINT) return buffer->texel(format, offsetOf(cell));
  return {buffer->word(offsetOf(cell)), {}, {}, ValueSet::exact(1)};
}

const ValueSet* Ledger::Object::answer(CellId cell) const {
  const std::optional<ValueSet>* found = answers_.find(indexOf(cell));
  return found && *found ? &**found : nullptr;
}

std::optional<TexelSet> Ledger::Object::result(CellId cell, bool meanwhile) const {
  const uint64_t index = indexOf(cell);
  const Mark* mark = marks_.find(index);
  if (!mark || mark->kind == Effect::Kind::none) return std::nullopt;
  const FormatInfo& format = *mark->format;
  if (mark->kind == Effect::Kind::atomics) {
    const AtomicTally& tally = *tallies_.find(index);
    TexelSet texel = initial(cell, format);
    texel[0] = meanwhile ? tally.during(texel[0]) : tally.after(texel[0]);
    return texel;
  }
  if (meanwhile) return anyTexel(causes::race);
  const ValueSet one = format.isInteger() ? ValueSet::exact(1) : ValueSet::exactFloat(1);
  TexelSet texel = {ValueSet(), {}, {}, one};
  std::copy_n(values_.find(index * components_), format.componentCount, texel.begin());
  return mark->certain ? texel : hullStored(format, initial(cell, format), texel);
}

bool Ledger::Object::enter(const Effect& effect, uint32_t actor, Races races) {
  Mark& mark = marks_.at(indexOf(effect.cell));
  if (!mark.format) mark.format = effect.format;
  const auto add = [actor](uint32_t& actors) {
    actors = actors == 0 ? actor : Effect::severalActors;
  };
  if (effect.reads) add(mark.reader);
  if (effect.kind != Effect::Kind::none) {
    add(mark.writer);
    if (mark.format == effect.format) write(effect, mark, races);
  }
  if (mark.reader != 0 && !mark.contended) {
    const bool own = mark.reader == mark.writer && mark.writer != Effect::severalActors;
    mark.contended = (mark.writer != 0 && !own) || answer(effect.cell);
    if (mark.contended) contended_.push_back(effect.cell);
  }
  return mark.format == effect.format;
}

void Ledger::Object::write(const Effect& effect, Mark& mark, Races races) {
  using Kind = Effect::Kind;
  const uint64_t index = indexOf(effect.cell);
  if (effect.kind == Kind::atomics && (mark.kind == Kind::none || mark.kind == Kind::atomics)) {
    AtomicTally& tally = tallies_.at(index);
    if (tally.goesWith(effect.tally)) {
      mark.kind = Kind::atomics;
      return tally.add(effect.tally);
    }
  }
  const std::span stored(&values_.at(index * components_), effect.format->componentCount);
  mark.certain |= effect.certain;
  if (mark.kind == Kind::none) {
    mark.kind = effect.kind;
    std::copy_n(effect.value.begin(), stored.size(), stored.begin());
  } else if (mark.kind == Kind::stores && effect.kind == Kind::stores) {
    TexelSet both = effect.value;
    if (std::equal(stored.begin(), stored.end(), both.begin())) return;
    std::ranges::copy(stored, both.begin());
    both = hullStored(*effect.format, both, effect.value);
    for (size_t i = 0; i < stored.size(); ++i) {
      const bool bounded = races == Races::oneOfTheValues || stored[i] == effect.value[i];
      stored[i] = bounded ? both[i] : ValueSet::anything(causes::race);
    }
  } else {
    mark.kind = Kind::alone;
    std::ranges::fill(stored, ValueSet::anything(causes::race));
  }
}

bool Ledger::Object::answersHold() {
  bool hold = true;
  for (const CellId cell : contended_) {
    const std::optional<TexelSet> seen = result(cell, true);
    const ValueSet needed = (seen ? *seen : initial(cell, *marks_.find(indexOf(cell))->format))[0];
    std::optional<ValueSet>& given = answers_.at(indexOf(cell));
    if (const std::optional<ValueSet> wider = widerAnswer(given, needed)) {
      given = wider;
      hold = false;
    }
  }
  return hold;
}

std::vector<Loss> Ledger::Object::overlaps() const {
  std::vector<Loss> losses;
  if (widest_ == granule_) return losses;
  // A run of accesses, each of which overlaps an earlier one.
  Loss run = {0, 0, nullptr};
  bool written = false;
  forEachMark([&](CellId cell, const Mark& mark) {
    if (!run.cause || cell > run.last) {
      run = {cell, cell, &causes::mixedAccess};
      written = false;
    }
    run.last = std::max(run.last, lastOf(cell, *mark.format));
    written |= mark.writer != 0;
    if (written && cell != run.first) losses.push_back(run);
  });
  return losses;
}

void Ledger::Object::restart() {
  marks_ = {};
  values_ = {};
  tallies_ = {};
  contended_.clear();
}

void Ledger::Object::dropHiddenImage() {
  uint64_t replaced = 0;
  forEachMark([&](CellId, const Mark& mark) {
    replaced += mark.certain && mark.kind != Effect::Kind::atomics ? 1 : 0;
  });
  if (replaced == texelCount_ && !formatInfo(image->format).hasStencil) texels = nullptr;
}

}  // namespace refrast
