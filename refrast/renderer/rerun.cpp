#include "refrast/renderer/rerun.h"

#include <algorithm>

#include "refrast/format/image_layout.h"
#include "refrast/renderer/frame_memory.h"

namespace refrast {
namespace {

void putInPlace(const Observation& seen, const MemoryTable& memory) {
  if (seen.aspects == 0) return;
  if (seen.point.image == noId) {
    const Bytes& bytes = seen.data->texels;
    std::ranges::copy(bytes,
                      memory.buffers[seen.point.buffer].bytes(0, bytes.size(), Access::write));
    return;
  }
  const ImageMemory& image = memory.images[seen.point.image];
  for (VkImageAspectFlags rest = replacedAspects(seen); rest != 0; rest &= rest - 1) {
    const VkImageAspectFlags aspect = rest & -rest;
    for (uint32_t level = 0; level < image.image->mipLevels; ++level) {
      if ((seen.point.levels >> level & 1) == 0) continue;
      const LevelLayout layout = levelLayout(*image.image, level, aspect);
      std::copy_n(aspectBytes(*seen.data, aspect).data() + layout.offset, layout.size,
                  image.bytes(aspect, Access::write) + layout.offset);
    }
  }
}

}  // namespace

VkImageAspectFlags replacedAspects(const Observation& seen) {
  return seen.point.isLoaded ? seen.aspects & ~VK_IMAGE_ASPECT_DEPTH_BIT : seen.aspects;
}

void rerun(Renderer& renderer, const Scene& scene, const Evidence& evidence,
           const RerunVisitor& visit, const std::function<bool(const Step&)>& runs,
           const std::vector<bool>& skipped) {
  const FrameMemory memory(scene);
  size_t next = 0;
  const auto after = [&](const Step& step) {
    for (; next < evidence.size() && evidence[next].point.step == step; ++next) {
      visit(next, memory.table());
      putInPlace(evidence[next], memory.table());
    }
  };
  renderer.run(scene, renderer.link(scene, skipped), memory.table(), {runs, after});
  visit(atEnd, memory.table());
}

}  // namespace refrast
