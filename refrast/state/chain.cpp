#include "refrast/state/chain.h"

#include <algorithm>

#include "refrast/base/fail.h"
#include "refrast/registry/enums.h"

namespace refrast {

void requireKnownChain(const char* owner, const void* next,
                       std::initializer_list<VkStructureType> known) {
  size_t length = 0;
  for (const auto* each = static_cast<const VkBaseInStructure*>(next); each != nullptr;
       each = each->pNext) {
    if (std::find(known.begin(), known.end(), each->sType) == known.end()) {
      failUnsupported("{} in the chain of {}", enumName(each->sType), owner);
    }
    if (++length > known.size()) failInvalid("the chain of {} repeats an sType", owner);
  }
}

}  // namespace refrast
