// What each step of a scene may read and write.
#pragma once

#include <functional>
#include <map>
#include <set>

#include "refrast/command/checkpoints.h"

namespace refrast {

// An image or a buffer.
struct ObjectId {
  Id image = noId, buffer = noId;

  auto operator<=>(const ObjectId&) const = default;
};

struct StepUses {
  // Each with a bit for every mip level. A buffer has level 0.
  using Objects = std::map<ObjectId, uint32_t>;

  Step step;
  Objects read, loaded, written;  // `loaded`: pixel for pixel, as attachments are.
  Objects stored;                 // Those of `written` that a shader stores to.
  Objects omitted;                // What a command that was left out may have written.
  std::set<Id> pipelines;
  bool hasOmission = false;
  bool isPlain = false;  // As in Checkpoint.
};

// Whether a device can show the image texel by texel: it has one sample and is not compressed.
bool isReadable(const Image& image);

// Visits the steps in order. Ids that are out of range are passed on as they are.
void forEachStep(const Scene& scene, const std::function<void(const StepUses&)>& visit);

}  // namespace refrast
