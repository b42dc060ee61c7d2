#include "refrast/interval/ledger.h"

#include "refrast/base/parallel.h"
#include "refrast/interval/ledger_object.h"

namespace refrast {
namespace {

constexpr int mostLedgerRuns = 5;
// Invocations and loop iterations together; about a minute of work.
constexpr uint64_t mostLedgerWork = uint64_t{1} << 29;
constexpr uint64_t mostLedgerBytes = uint64_t{3} << 29;

// Null unless some cell from `first` to `last` is lost.
const Cause* lostAmong(const std::map<CellId, Loss>& losses, CellId first, CellId last) {
  const auto found = losses.lower_bound(first);
  return found != losses.end() && found->second.first <= last ? found->second.cause : nullptr;
}

template <class Visit>
void forEachUsed(const Ledger::User& user, Visit visit) {
  for (const DescriptorInfo& info : user.program->reflection->descriptors) {
    if (!info.used) continue;
    const auto end = user.descriptors->lower_bound({info.set, info.binding, ~0u});
    for (auto each = user.descriptors->lower_bound({info.set, info.binding, 0}); each != end;
         ++each)
      visit(info, each->second);
  }
}

}  // namespace

void forEachWritten(const Ledger::User& user,
                    const std::function<void(const cmd::BindDescriptor&)>& visit) {
  forEachUsed(user, [&](const DescriptorInfo& info, const cmd::BindDescriptor& descriptor) {
    if (info.written) visit(descriptor);
  });
}

std::optional<ValueSet> widerAnswer(const std::optional<ValueSet>& given, const ValueSet& needed) {
  if (!given) return needed;
  if (given->cause() || hull(*given, needed) == *given) return std::nullopt;
  return ValueSet::anything(causes::race);
}

class Ledger::StoredImage final : public ImageContents {
 public:
  StoredImage(std::shared_ptr<const Object> object, Losses losses, bool meanwhile)
      : object_(std::move(object)), losses_(std::move(losses)), meanwhile_(meanwhile) {}

  TexelSet texel(const TexelPlace& place) const override {
    if (place.aspect != VK_IMAGE_ASPECT_STENCIL_BIT) {
      const CellId cell = object_->cellAt(place);
      if (const Cause* cause = lostAmong(losses_, cell, cell)) return anyTexel(*cause);
      if (const std::optional<TexelSet> stored = object_->result(cell, meanwhile_)) return *stored;
    }
    return object_->texels->texel(place);
  }

 private:
  std::shared_ptr<const Object> object_;
  Losses losses_;
  bool meanwhile_;
};

Ledger::Ledger(const Scene& scene, const Memory& memory, std::span<const User> users, Races races)
    : scene_(scene),
      races_(races),
      buffers_(memory.buffers.size(), noId),
      images_(memory.images.size(), noId) {
  for (const User& user : users)
    forEachWritten(user, [&](const cmd::BindDescriptor& each) { hold(scene, memory, each); });
  for (const User& user : users) noteAccesses(user);
}

Ledger::~Ledger() = default;

void Ledger::hold(const Scene& scene, const Memory& memory, const cmd::BindDescriptor& descriptor) {
  const auto number = static_cast<uint32_t>(objects_.size());
  const Id buffer = descriptor.buffer, image = descriptor.view.image;
  if (buffer != noId && buffers_[buffer] == noId) {
    buffers_[buffer] = number;
    objects_.push_back(std::make_shared<Object>(number, buffer, memory.buffers[buffer]));
  } else if (image != noId && images_[image] == noId) {
    images_[image] = number;
    objects_.push_back(
        std::make_shared<Object>(number, image, memory.images[image], scene.images[image]));
  }
}

void Ledger::noteAccesses(const User& user) {
  const ir::Program& program = *user.program;
  std::vector<uint8_t> narrowest(program.reflection->descriptors.size(), 4);
  for (const ir::Instruction& in : program.code) {
    if (in.op != ir::Op::load && in.op != ir::Op::store) continue;
    const ir::Memory& memory = program.memories[in.index];
    if (memory.kind == ir::Memory::Kind::buffer)
      narrowest[memory.descriptor] = std::min(narrowest[memory.descriptor], in.bytes);
  }
  forEachUsed(user, [&](const DescriptorInfo& info, const cmd::BindDescriptor& descriptor) {
    if (descriptor.buffer == noId || buffers_[descriptor.buffer] == noId) return;
    Object& object = *objects_[buffers_[descriptor.buffer]];
    const size_t start = descriptorRange(scene_, descriptor).offset;
    const bool texels = info.type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER ||
                        info.type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER;
    if (const FormatInfo* format = texels ? findFormat(descriptor.format) : nullptr)
      return object.noteAccess(start, format->texelBytes, format->componentCount);
    object.noteAccess(start, 4, 1);
    object.noteAccess(start, narrowest[&info - program.reflection->descriptors.data()], 1);
  });
}

Ledger::Object& Ledger::objectOf(CellId cell) const { return *objects_[cell >> Object::indexBits]; }

CellId Ledger::cellOf(const Location& location) const {
  return location.space == Location::Space::image
             ? objects_[images_[location.object]]->cellAt(location.place)
             : objects_[buffers_[location.object]]->cellAt(location.offset);
}

Loss Ledger::between(const Location& first, const Location& last, const Cause& cause) const {
  const CellId end = cellOf(last);
  return {cellOf(first), objectOf(end).lastOf(end, *last.format), &cause};
}

Loss Ledger::wholeObject(CellId cell, const Cause& cause) {
  const CellId first = cell - Object::indexOf(cell);
  return {first, first + Object::indexOf(~CellId{0}), &cause};
}

TexelSet Ledger::initial(CellId cell, const FormatInfo& format) const {
  return objectOf(cell).initial(cell, format);
}

std::optional<TexelSet> Ledger::contended(CellId cell, const FormatInfo& format) const {
  const Object& object = objectOf(cell);
  if (!known_.empty()) {
    if (const Cause* cause = lostAmong(known_, cell, object.lastOf(cell, format)))
      return anyTexel(*cause);
  }
  const ValueSet* answer = object.answer(cell);
  if (!answer) return std::nullopt;
  if (answer->cause()) return anyTexel(*answer->cause());
  TexelSet texel = object.initial(cell, format);
  texel[0] = *answer;
  return texel;
}

// Cells that are lost already keep their cause.
void Ledger::lose(const Loss& loss) {
  for (CellId first = loss.first; first <= loss.last;) {
    const auto next = losses_.lower_bound(first);
    if (next != losses_.end() && next->second.first <= first) {
      first = next->first + 1;
      continue;
    }
    Loss gap = {first, loss.last, loss.cause};
    if (next != losses_.end()) gap.last = std::min(gap.last, next->second.first - 1);
    first = gap.last + 1;
    if (next != losses_.begin()) {
      const auto before = std::prev(next);
      if (before->first + 1 == gap.first && before->second.cause == gap.cause) {
        gap.first = before->second.first;
        losses_.erase(before);
      }
    }
    losses_.emplace(gap.last, gap);
    lostMore_ = true;
  }
}

std::vector<Loss> Ledger::writtenBy(const User& user, const Cause& cause) const {
  std::vector<Loss> all;
  forEachWritten(user, [&](const cmd::BindDescriptor& descriptor) {
    if (descriptor.buffer == noId) {
      if (descriptor.view.image != noId)
        all.push_back(
            wholeObject(CellId{images_[descriptor.view.image]} << Object::indexBits, cause));
      return;
    }
    const auto [buffer, offset, size] = descriptorRange(scene_, descriptor);
    const Object& object = *objects_[buffers_[buffer]];
    if (size > 0) all.push_back({object.cellAt(offset), object.cellAt(offset + size - 1), &cause});
  });
  return all;
}

bool Ledger::hasLostAll() const { return losses_.contains(everything(causes::race).last); }

void Ledger::enter(const Effects& effects) {
  for (const Effect& effect : effects.cells) {
    const bool several = effect.actor == Effect::severalActors;
    if (!objectOf(effect.cell)
             .enter(effect, several ? effect.actor : actors_ + effect.actor, races_))
      lose(wholeObject(effect.cell, causes::mixedAccess));
  }
  actors_ += effects.actors;
  for (const Loss& loss : effects.losses) lose(loss);
  uint64_t bytes = 0;
  for (const std::shared_ptr<Object>& object : objects_) bytes += object->bytes();
  if (bytes > mostLedgerBytes || actors_ > mostLedgerWork) lose(everything(causes::tooMuchWork));
}

bool Ledger::isTooMuch(uint64_t work, double share) {
  return work > mostLedgerWork ||
         (work > mostLedgerWork / 64 && static_cast<double>(work) > 2 * share * mostLedgerWork);
}

void Ledger::enterInParallel(uint64_t parts, const std::function<Worker()>& makeWorker) {
  const int threads = parts > 1 && !omp_in_parallel() ? omp_get_max_threads() : 1;
  std::vector<Worker> workers(threads);
  std::vector<Effects> batch(threads > 1 ? std::min<uint64_t>(parts, 8 * threads) : 1);
  uint64_t work = 0;
  for (uint64_t first = 0; first < parts && !hasLostAll(); first += batch.size()) {
    const uint64_t count = std::min<uint64_t>(batch.size(), parts - first);
    std::atomic<uint64_t> next = 0;
    runOnThreads(threads, [&](int thread, std::atomic<bool>& failed) {
      for (uint64_t i = 0; !failed && (i = next++) < count;) {
        if (!workers[thread]) workers[thread] = makeWorker();
        batch[i].clear();
        workers[thread](first + i, batch[i]);
      }
    });
    for (uint64_t i = 0; i < count && !hasLostAll(); ++i) {
      enter(batch[i]);
      work += batch[i].work;
      if (isTooMuch(work, static_cast<double>(first + i + 1) / static_cast<double>(parts)))
        lose(everything(causes::tooMuchWork));
    }
  }
}

bool Ledger::answersHold() {
  bool hold = true;
  for (const std::shared_ptr<Object>& object : objects_) {
    for (const Loss& loss : object->overlaps()) lose(loss);
    hold &= object->answersHold();
  }
  for (size_t i = 0; lostMore_ && hold && i < objects_.size(); ++i) {
    objects_[i]->forEachMark([&](CellId cell, const Object::Mark& mark) {
      if (mark.reader != 0 && lostAmong(losses_, cell, objects_[i]->lastOf(cell, *mark.format)))
        hold = false;
    });
  }
  return hold;
}

void Ledger::settle(const std::function<void()>& run) {
  for (int runs = 1;; ++runs) {
    known_ = losses_;
    lostMore_ = false;
    actors_ = 0;
    run();
    if (!hasLostAll() && answersHold()) return;
    for (const std::shared_ptr<Object>& object : objects_) object->restart();
    if (runs == mostLedgerRuns) lose(everything(causes::race));
    if (hasLostAll()) return;
  }
}

void Ledger::publish(Memory& memory, bool meanwhile) const {
  for (size_t number = 0; number < objects_.size(); ++number) {
    const std::shared_ptr<Object>& object = objects_[number];
    const Loss all = wholeObject(CellId{number} << Object::indexBits, causes::race);
    Losses own;
    for (auto each = losses_.lower_bound(all.first);
         each != losses_.end() && each->second.first <= all.last; ++each) {
      const Loss& loss = each->second;
      own[loss.last] = {std::max(loss.first, all.first), std::min(loss.last, all.last), loss.cause};
    }
    if (object->image) {
      if (!meanwhile) object->dropHiddenImage();
      memory.images[object->id] = std::make_shared<StoredImage>(object, std::move(own), meanwhile);
      continue;
    }
    const auto contents = std::make_shared<BufferContents>(*object->buffer);
    object->forEachMark([&](CellId cell, const Object::Mark& mark) {
      const std::optional<TexelSet> stored = object->result(cell, meanwhile);
      if (stored && mark.format->format == VK_FORMAT_R32_UINT) {
        contents->setWord(object->offsetOf(cell), (*stored)[0]);
      } else if (stored) {
        contents->setTexel(*mark.format, object->offsetOf(cell), *stored);
      }
    });
    for (const auto& [last, loss] : own) {
      const size_t start = object->offsetOf(loss.first);
      contents->forget(start, object->offsetOf(loss.last) + object->offsetOf(1) - start,
                       *loss.cause);
    }
    memory.buffers[object->id] = contents;
  }
}

}  // namespace refrast
