#include "vk/layer/buffer_uses.h"

#include <cstring>
#include <tuple>

namespace refrast::capture {

BufferUses::Use& BufferUses::useOf(const BoundBuffer& range, Access access, const char* role) {
  requireUsable(range.buffer.get(), "buffer");
  requireUsable(range.buffer->memory.get(), "buffer's memory");
  notes_.noteAccess(range.buffer, access, range.offset, range.reach());
  const auto [entry, added] =
      inBatch_.try_emplace({range.buffer.get(), range.offset}, countOf(uses_));
  if (added) uses_.push_back({.buffer = range.buffer, .offset = range.offset, .role = role});
  Use& use = uses_[entry->second];
  use.size = std::max(use.size, range.reach());
  use.written |= access != Access::read;
  return use;
}

Id BufferUses::use(const BoundBuffer& range, Access access, const char* role) {
  Use& use = useOf(range, access, role);
  use.kept = std::max(use.kept, range.reach());
  return static_cast<Id>(&use - uses_.data());
}

Id BufferUses::useVertices(const BoundBuffer& range, const IndexedReach& reach) {
  Use& use = useOf(range, Access::read, "vertices");
  use.reaches.push_back(reach);
  return static_cast<Id>(&use - uses_.data());
}

Id BufferUses::constant(const Bytes& bytes, const char* role) {
  const auto [entry, added] = constants_.try_emplace(bytes, countOf(uses_));
  if (added) uses_.push_back({.role = role, .constant = bytes});
  return entry->second;
}

const BufferUses::Seen* BufferUses::findSeen(const Use& use, size_t end) const {
  for (size_t i = end; i-- > 0;) {
    const Seen& seen = seen_[i];
    if (seen.memory == use.buffer->memory.get() && seen.start <= use.start() &&
        use.start() + use.size <= seen.start + seen.size) {
      return &seen;
    }
  }
  return nullptr;
}

void BufferUses::plan(Snapshots& snapshots, std::optional<size_t> beforePass) {
  std::vector<const Use*> wanted;  // By buffer and offset.
  for (const auto& entry : inBatch_) {
    const Use& use = uses_[entry.second];
    // Only the frame's commands change memory that nothing else can see.
    const TrackedMemory& memory = *use.buffer->memory;
    const bool isNeeded =
        beforePass ? memory.hostVisible || memory.external || !findSeen(use, seen_.size())
                   : use.written;
    if (isNeeded && use.size != 0) wanted.push_back(&use);
  }
  for (size_t i = 0; i < wanted.size();) {
    const Use& first = *wanted[i];
    VkDeviceSize end = first.offset;
    for (; i < wanted.size() && wanted[i]->buffer == first.buffer && wanted[i]->offset <= end;
         ++i) {
      end = std::max(end, wanted[i]->offset + wanted[i]->size);
    }
    const VkDeviceSize size = end - first.offset;
    seen_.push_back({first.buffer->memory.get(), first.start(), size,
                     snapshots.add(*first.buffer, first.offset, size), beforePass});
  }
}

void BufferUses::planDescriptors(Snapshots& snapshots) {
  std::set<std::tuple<const TrackedBuffer*, VkDeviceSize, Bytes>> planned;
  for (const auto& [place, bytes] : descriptorsRead_) {
    if (bytes.empty() || !planned.emplace(place.buffer.get(), place.offset, bytes).second) continue;
    descriptorsSeen_.emplace_back(snapshots.add(*place.buffer, place.offset, place.size), bytes);
  }
}

bool BufferUses::descriptorsStayed() const {
  return std::ranges::all_of(descriptorsSeen_, [](const auto& each) {
    return std::equal(each.second.begin(), each.second.end(), each.first.bytes());
  });
}

void BufferUses::planBefore(Snapshots& snapshots, size_t pass) {
  planDescriptors(snapshots);
  plan(snapshots, pass);
  for (const auto& entry : inBatch_) uses_[entry.second].seenEnd = seen_.size();
}

void BufferUses::planAfter(Snapshots& snapshots, ReadBacks& results) {
  const size_t earlier = seen_.size();
  plan(snapshots, std::nullopt);
  for (const Seen& seen : std::span(seen_).subspan(earlier)) {
    results.addResult(
        {.memory = seen.memory, .start = seen.start, .size = seen.size, .snapshot = seen.snapshot});
  }
  planDescriptors(snapshots);
  for (const auto& entry : inBatch_) notes_.markIfSpoiled(uses_[entry.second].buffer);
  descriptorsRead_.clear();
  inBatch_.clear();
}

bool BufferUses::isWritten(const Use& use) const {
  return std::any_of(uses_.begin(), uses_.end(), [&](const Use& other) {
    return other.written && other.buffer->memory == use.buffer->memory &&
           other.start() < use.start() + use.size && use.start() < other.start() + other.size;
  });
}

void BufferUses::trimVertices(Use& use) const {
  for (const IndexedReach& reach : use.reaches) {
    const Use& indices = uses_[reach.indices];
    const Seen* seen = findSeen(indices, indices.seenEnd);
    if (!seen || isWritten(indices)) {
      use.kept = use.size;
      return;
    }
    const uint8_t* bytes = seen->snapshot.bytes() + (indices.start() - seen->start);
    const uint32_t restart = ~0u >> (32 - 8 * reach.indexBytes);
    int64_t highest = 0;
    for (size_t i = 0; i < std::min<size_t>(reach.indexCount, indices.size / reach.indexBytes);
         ++i) {
      uint32_t index = 0;
      std::memcpy(&index, bytes + i * reach.indexBytes, reach.indexBytes);
      if (index != restart || !reach.mayRestart) highest = std::max<int64_t>(highest, index);
    }
    const auto last = static_cast<VkDeviceSize>(std::max<int64_t>(highest + reach.vertexOffset, 0));
    use.kept = std::max(use.kept, std::min(use.size, last * reach.stride + reach.elementBytes));
  }
}

std::vector<BufferUses::Piece> BufferUses::makePieces(Scene& scene,
                                                      std::vector<BufferRange>& places) {
  // Sorted by memory in order of first use, so that a frame always gives the same scene.
  std::map<const TrackedMemory*, size_t> ranks;
  std::vector<std::tuple<size_t, VkDeviceSize, Id>> order;
  for (Id id = 0; id < uses_.size(); ++id) {
    const Use& use = uses_[id];
    if (use.buffer) {
      order.emplace_back(ranks.emplace(use.buffer->memory.get(), ranks.size()).first->second,
                         use.start(), id);
    } else {
      places[id] = {countOf(scene.buffers)};
      scene.buffers.push_back({notes_.uniqueName(use.role), use.constant});
    }
  }
  std::sort(order.begin(), order.end());
  std::vector<Piece> pieces;
  for (size_t i = 0; i < order.size();) {
    const size_t begin = i;
    const Use& first = uses_[std::get<Id>(order[i])];
    Piece piece = {first.buffer->memory.get(), first.start(), first.start(),
                   countOf(scene.buffers)};
    do {
      const Use& use = uses_[std::get<Id>(order[i])];
      piece.end = std::max(piece.end, use.start() + use.kept);
      // Offsets within the piece must keep their alignment, to 256 and to any texel size.
      constexpr VkDeviceSize alignment = 768;
      if (use.start() != first.start()) piece.start = first.start() - first.offset % alignment;
      ++i;
    } while (i < order.size() && std::get<0>(order[i]) == std::get<0>(order[begin]) &&
             std::get<1>(order[i]) < piece.end);
    for (size_t each = begin; each < i; ++each) {
      const VkDeviceSize start = std::get<1>(order[each]);
      places[std::get<Id>(order[each])] = {piece.id, start - piece.start, piece.end - start};
    }
    scene.buffers.push_back({notes_.uniqueName(first.role), Bytes(piece.end - piece.start)});
    piece.firstUsed = first.start();
    pieces.push_back(piece);
  }
  return pieces;
}

// A byte's first snapshot gives its contents. Where a later batch finds it changed, and not by
// the device, the host has written it.
Bytes BufferUses::fill(Scene& scene, const Piece& piece) const {
  Bytes& contents = scene.buffers[piece.id].contents;
  Bytes latest(contents.size());
  std::vector<bool> known(contents.size());
  for (const Seen& seen : seen_) {
    const VkDeviceSize from = std::max(seen.start, piece.firstUsed),
                       to = std::min(seen.start + seen.size, piece.end);
    if (seen.memory != piece.memory || from >= to) continue;
    const uint8_t* bytes = seen.snapshot.bytes() + (from - seen.start);
    std::vector<std::pair<size_t, size_t>> changed;
    for (size_t at = from - piece.start; at < to - piece.start; ++at) {
      const uint8_t byte = *bytes++;
      if (!known[at]) contents[at] = byte;
      if (known[at] && latest[at] != byte && seen.beforePass) {
        constexpr size_t bridgedGap = 64;
        if (changed.empty() || changed.back().second + bridgedGap < at)
          changed.emplace_back(at, at);
        changed.back().second = at + 1;
      }
      known[at] = true;
      latest[at] = byte;
    }
    for (const auto& [begin, end] : changed) {
      scene.passes[*seen.beforePass].commands.emplace_back(
          cmd::UpdateBuffer{piece.id, begin, Bytes(latest.data() + begin, latest.data() + end)});
    }
  }
  return latest;
}

std::vector<Bytes> BufferUses::finish(Scene& scene) {
  for (Use& use : uses_) trimVertices(use);
  std::vector<BufferRange> places(uses_.size());
  pieces_ = makePieces(scene, places);
  for (Pass& pass : scene.passes) {
    for (Command& command : pass.commands) command = relocated(command, places);
  }
  std::vector<Bytes> results(scene.buffers.size());
  for (const Piece& piece : pieces_) results[piece.id] = fill(scene, piece);
  return results;
}

ReadBack BufferUses::originOf(Id buffer) const {
  const auto piece = std::ranges::find(pieces_, buffer, &Piece::id);
  if (piece == pieces_.end()) return {};
  return {
      .memory = piece->memory, .start = piece->firstUsed, .size = piece->end - piece->firstUsed};
}

std::vector<cmd::Omitted::BufferPart> BufferUses::partsOf(const Reach::MemoryPart& part,
                                                          size_t pass) const {
  // What was first read for a later batch holds the write already.
  const bool wasRead = std::ranges::any_of(seen_, [&](const Seen& seen) {
    return seen.memory == part.memory.get() && seen.beforePass && *seen.beforePass <= pass &&
           seen.start < part.end && part.start < seen.start + seen.size;
  });
  std::vector<cmd::Omitted::BufferPart> parts;
  for (const Piece& piece : pieces_) {
    const VkDeviceSize start = std::max(part.start, piece.firstUsed),
                       end = std::min(part.end, piece.end);
    if (wasRead && piece.memory == part.memory.get() && start < end) {
      parts.push_back({piece.id, start - piece.start, end - start});
    }
  }
  return parts;
}

}  // namespace refrast::capture
