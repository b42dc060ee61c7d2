#pragma once

#include <vector>

#include "refrast/scene.h"

namespace refrast {

// What the scene may write, by Id: attachments, destinations of transfers, and storage
// descriptors that a shader may store to.
struct WrittenObjects {
  std::vector<bool> images, buffers;
};
WrittenObjects writtenObjects(const Scene& scene);

}  // namespace refrast
