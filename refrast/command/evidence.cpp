#include "refrast/command/evidence.h"

#include <algorithm>
#include <set>

#include "refrast/base/fail.h"
#include "refrast/command/step_uses.h"
#include "refrast/format/image_layout.h"

namespace refrast {
namespace {

ObjectId objectOf(const Checkpoint& point) { return {point.image, point.buffer}; }

std::shared_ptr<const ImageData> borrowed(const ImageData& data) {
  return {std::shared_ptr<void>(), &data};
}

// Vulkan spec, renderpass-store-operations: two reads of these need not agree.
VkImageAspectFlags unstoredAspects(const Scene& scene, const Checkpoint& point) {
  VkImageAspectFlags aspects = 0;
  const auto add = [&](const Attachment& attachment, VkImageAspectFlags aspect) {
    if (attachment.used() && attachment.view.image == point.image &&
        attachment.storeOp != VK_ATTACHMENT_STORE_OP_STORE)
      aspects |= aspect;
  };
  for (Id id = point.step.pass; point.step.command == noId; --id) {
    const Pass& pass = scene.passes[id];
    for (const Attachment& each : pass.colorAttachments) add(each, VK_IMAGE_ASPECT_COLOR_BIT);
    for (const Attachment& each : pass.inputAttachments) add(each, ~0u);
    add(pass.depthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT);
    add(pass.stencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT);
    if (pass.kind != PassKind::nextSubpass) break;
  }
  return aspects;
}

VkImageAspectFlags presentAspects(const Scene& scene, Id id, const ImageData& data) {
  if (id == noId) return data.texels.empty() ? 0 : VK_IMAGE_ASPECT_COLOR_BIT;
  const Image& image = scene.images[id];
  const FormatInfo& format = formatInfo(image.format);
  if (!isReadable(image)) return 0;
  return format.aspects() & ((data.texels.empty() ? 0 : ~VK_IMAGE_ASPECT_STENCIL_BIT) |
                             (data.stencil.empty() ? 0 : VK_IMAGE_ASPECT_STENCIL_BIT));
}

class Collector {
 public:
  Collector(const Scene& scene, const Frame& device) : scene_(scene), device_(device) {
    for (const Frame::Snapshot& each : device.snapshots)
      snapshots_[{{each.pass, each.command}, {each.image, each.buffer}}] = &each.data;
  }

  // The result of an object that nothing uses is no evidence.
  void findUsed(const std::vector<Checkpoint>& points) {
    for (const Checkpoint& point : points) {
      if (point.isUsed() && !point.isPlain &&
          (point.isLast || snapshots_.contains({point.step, objectOf(point)})))
        used_.insert(objectOf(point));
    }
  }

  void add(const Checkpoint& point, bool isTaken) {
    Observation seen{point};
    if (const auto snapshot = snapshots_.extract({point.step, objectOf(point)})) {
      seen.isSnapshot = !point.isLast;
      if (seen.isSnapshot) seen.data = borrowed(*snapshot.mapped());
    }
    if (point.isLast && used_.contains(objectOf(point))) seen.data = resultOf(objectOf(point));
    // A snapshot is judged along with its object's result, and only what is judged is trusted.
    const std::shared_ptr<const ImageData> result = seen.data ? resultOf(objectOf(point)) : nullptr;
    const VkImageAspectFlags present = result && isTaken && !point.isPlain && !point.followsOmission
                                           ? presentAspects(scene_, point.image, *seen.data) &
                                                 presentAspects(scene_, point.image, *result)
                                           : 0;
    Known& known = known_[objectOf(point)];
    known.now &= ~point.levels;
    if (present == 0) return;
    seen.aspects = present & ~unstoredAspects(scene_, point);
    seen.levels = point.levels | (seen.isSnapshot ? known.now : known.forGood);
    if (point.image != noId &&
        seen.aspects == formatInfo(scene_.images[point.image].format).aspects()) {
      known.now |= point.levels;
      if (point.isLast) known.forGood |= point.levels;
    }
    evidence_.push_back(std::move(seen));
  }

  Evidence finish() {
    if (snapshots_.empty()) return std::move(evidence_);
    const auto& [step, object] = snapshots_.begin()->first;
    failInvalid("the frame has a snapshot of '{}' after pass {}, where nothing writes it",
                object.image != noId ? scene_.images[object.image].name
                                     : scene_.buffers[object.buffer].name,
                step.pass);
  }

 private:
  // The levels that have been observed since they were last written.
  struct Known {
    uint32_t now = 0, forGood = 0;
  };

  std::shared_ptr<const ImageData> resultOf(const ObjectId& object) {
    std::shared_ptr<const ImageData>& result = results_[object];
    if (!result && object.image < device_.images.size())
      result = borrowed(device_.images[object.image]);
    if (!result && object.buffer < device_.buffers.size())
      result = std::make_shared<const ImageData>(ImageData{device_.buffers[object.buffer]});
    return result;
  }

  const Scene& scene_;
  const Frame& device_;
  std::map<std::pair<Step, ObjectId>, const ImageData*> snapshots_;
  std::set<ObjectId> used_;
  std::map<ObjectId, std::shared_ptr<const ImageData>> results_;
  std::map<ObjectId, Known> known_;
  Evidence evidence_;
};

}  // namespace

Evidence evidenceOf(const Scene& scene, const Frame& device,
                    const std::function<bool(const Checkpoint&)>& takes) {
  const std::vector<Checkpoint> points = checkpoints(scene);
  Collector collector(scene, device);
  collector.findUsed(points);
  for (const Checkpoint& point : points) collector.add(point, !takes || takes(point));
  return collector.finish();
}

Evidence withOwnData(Evidence evidence) {
  std::map<const ImageData*, std::shared_ptr<const ImageData>> copies;
  for (Observation& seen : evidence) {
    if (seen.data.use_count() > 0) continue;
    std::shared_ptr<const ImageData>& copy = copies[seen.data.get()];
    if (!copy) copy = std::make_shared<const ImageData>(*seen.data);
    seen.data = copy;
  }
  return evidence;
}

bool isSameEvidence(const Evidence& a, const Evidence& b) {
  return std::ranges::equal(a, b, [](const Observation& one, const Observation& other) {
    return one.point.step == other.point.step && objectOf(one.point) == objectOf(other.point) &&
           *one.data == *other.data;
  });
}

}  // namespace refrast
