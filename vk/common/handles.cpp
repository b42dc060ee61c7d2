#include "vk/common/handles.h"

#include <fmt/core.h>

#include "refrast/error.h"
#include "refrast/registry/enums.h"

namespace refrast {

void check(VkResult result, const char* what) {
  if (result == VK_SUCCESS) return;
  const bool tooLarge = result == VK_ERROR_OUT_OF_DEVICE_MEMORY ||
                        result == VK_ERROR_OUT_OF_HOST_MEMORY ||
                        result == VK_ERROR_TOO_MANY_OBJECTS;
  throw Error(tooLarge ? Error::Kind::unsupported : Error::Kind::device,
              fmt::format("{} failed with {}", what, enumName(result)));
}

void Owner::release() {
  for (; !cleanUps_.empty(); cleanUps_.pop_back()) cleanUps_.back()();
}

}  // namespace refrast
