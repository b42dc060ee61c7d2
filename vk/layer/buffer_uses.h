// The bytes of memory that the frame uses through buffers. While the frame is recorded, a command's
// buffer Id stands for a use, and its offset counts from there. At the end, uses that overlap in
// memory become one buffer of the scene, so aliases stay aliases and what is unused is left out.
#pragma once

#include <algorithm>
#include <map>
#include <optional>

#include "refrast/command/command_state.h"
#include "vk/layer/frame_notes.h"
#include "vk/layer/read_backs.h"

namespace refrast::capture {

// How far an indexed draw reads into a vertex buffer, which is known only with its indices.
struct IndexedReach {
  Id indices = noId;
  uint32_t indexBytes = 0, indexCount = 0;
  int32_t vertexOffset = 0;
  bool mayRestart = false;
  VkDeviceSize stride = 0, elementBytes = 0;
};

class BufferUses {
 public:
  explicit BufferUses(FrameNotes& notes) : notes_(notes) {}

  // `role` names the scene's buffer. Throws Error when a scene cannot hold this one.
  Id use(const BoundBuffer& range, Access access, const char* role);
  // `range` is as far as any index could reach.
  Id useVertices(const BoundBuffer& range, const IndexedReach& reach);
  // Bytes that are in no buffer of the program's.
  Id constant(const Bytes& bytes, const char* role);

  // For descriptors that the host read when they were submitted.
  std::vector<DescriptorBytes>& descriptorsRead() { return descriptorsRead_; }

  // Asks for what the latest batch needs. `pass` is the empty one at the batch's start.
  void planBefore(Snapshots& snapshots, size_t pass);
  void planAfter(Snapshots& snapshots, ReadBacks& results);

  // Makes the scene's buffers, points its commands at them and adds the host's writes between
  // batches. Returns the device's results by Id.
  std::vector<Bytes> finish(Scene& scene);
  // After that, where the scene has memory that a command in `pass` wrote behind its back.
  std::vector<cmd::Omitted::BufferPart> partsOf(const Reach::MemoryPart& part, size_t pass) const;
  // Likewise, the memory behind a buffer of the scene, but for the padding at its start.
  ReadBack originOf(Id buffer) const;
  // Whether the device found the same descriptors, both before and after their batch.
  bool descriptorsStayed() const;

 private:
  struct Use {
    BufferPtr buffer;  // Null for a constant.
    VkDeviceSize offset = 0, size = 0;
    VkDeviceSize kept = 0;  // The part of `size` that is known to be needed.
    bool written = false;
    const char* role = nullptr;
    std::vector<IndexedReach> reaches;
    Bytes constant;
    size_t seenEnd = 0;  // The snapshots up to here were taken before its batch ran.

    VkDeviceSize start() const { return buffer->memoryOffset + offset; }
  };

  // A snapshot of the memory from `start` on.
  struct Seen {
    const TrackedMemory* memory;
    VkDeviceSize start, size;
    Snapshot snapshot;
    std::optional<size_t> beforePass;  // Absent for a result.
  };

  // The memory that one buffer of the scene stands for.
  struct Piece {
    const TrackedMemory* memory;
    VkDeviceSize start, end;
    Id id;
    VkDeviceSize firstUsed = 0;  // Padding lies before it.
  };

  Use& useOf(const BoundBuffer& range, Access access, const char* role);
  void plan(Snapshots& snapshots, std::optional<size_t> beforePass);
  // The latest of the first `end` snapshots that holds all of the use; null when none does.
  const Seen* findSeen(const Use& use, size_t end) const;
  bool isWritten(const Use& use) const;
  void trimVertices(Use& use) const;
  void planDescriptors(Snapshots& snapshots);
  std::vector<Piece> makePieces(Scene& scene, std::vector<BufferRange>& places);
  Bytes fill(Scene& scene, const Piece& piece) const;

  FrameNotes& notes_;
  std::vector<Use> uses_;
  std::map<std::pair<const TrackedBuffer*, VkDeviceSize>, Id> inBatch_;  // By offset too.
  std::map<Bytes, Id> constants_;
  std::vector<Seen> seen_;
  std::vector<Piece> pieces_;
  std::vector<DescriptorBytes> descriptorsRead_;  // In the latest batch.
  std::vector<std::pair<Snapshot, Bytes>> descriptorsSeen_;
};

// The command with each use's Id and offset replaced by its place in the scene's buffers.
Command relocated(const Command& command, const std::vector<BufferRange>& places);

}  // namespace refrast::capture
