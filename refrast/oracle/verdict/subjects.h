// All that is judged of a device's frame: each plane and each buffer, at each moment that it shows.
#pragma once

#include "refrast/oracle/verdict/findings.h"
#include "refrast/oracle/verdict/inquiry.h"
#include "refrast/oracle/verdict/planes.h"

namespace refrast::oracle {

struct Subject {
  Plane plane;  // Without an image for a buffer.
  Id buffer = noId;
  const FormatInfo* format = nullptr;  // A buffer's words count as floats.
  size_t moment = atEnd;
  // Of a snapshot: the index of the subject that shows the same plane or buffer in the end.
  std::optional<size_t> result;
  bool isChosen = true;  // Else it is judged only to learn whether it can serve as an input.
  PlaneBytes device;
  PlaneBytes reference;  // Absent for a snapshot.
  PlaneBytes rerun;      // The reference's from the device's inputs, or else `reference`.

  std::vector<Verdict> verdicts;
  std::vector<bool> unusual;  // Empty when there is none.

  bool isBuffer() const { return buffer != noId; }
  int32_t width() const { return static_cast<int32_t>(device.extent().width); }
  int32_t height() const { return static_cast<int32_t>(device.extent().height); }
  size_t indexOf(int32_t x, int32_t y) const { return static_cast<size_t>(width()) * y + x; }
  Inquiry::Place place() const {
    return {moment, plane.image, buffer, plane.aspect, plane.mipLevel, plane.arrayLayer};
  }
  Spot spotOf(int32_t x, int32_t y) const;
  // Whether the device has what `other` has there.
  bool agreesWith(const PlaneBytes& other, int32_t x, int32_t y) const {
    return other.isPresent() && isSameTexel(*format, other.at(x, y), device.at(x, y));
  }
  bool has(Verdict verdict) const;
  // The same plane or buffer in a renderer's memory.
  PlaneBytes in(const Scene& scene, const MemoryTable& memory) const;
};

// The results come first, in the order of Judgement::planes and Judgement::buffers. Every verdict
// is `identical`, and `rerun` is `reference`. The subjects borrow from all three arguments.
std::vector<Subject> subjectsOf(const Inquiry& inquiry, const Frame& reference,
                                const Frame& device);

// Fills in `rerun`, unless the device's inputs were the reference's own. Throws Error.
void rerunReference(Inquiry& inquiry, std::vector<Subject>& subjects);

// Null if there is none.
const Subject* findSubject(const std::vector<Subject>& subjects, const Spot& spot);

bool isChosen(const OracleOptions& options, Id image, Id buffer);

}  // namespace refrast::oracle
