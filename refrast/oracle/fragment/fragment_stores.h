// Vulkan spec, fragops-shader: which fragments run their shader, how often, and what they store.
#pragma once

#include <map>

#include "refrast/interval/ledger.h"
#include "refrast/oracle/attachment/framebuffer.h"

namespace refrast::oracle {

// For these draws among the framebuffer's primitives, none of which comes before `first`.
void enterFragmentStores(const Framebuffer& framebuffer, uint32_t first,
                         const std::map<const Draw*, Ledger::User>& draws, Ledger& ledger);

}  // namespace refrast::oracle
