// Judges a device's whole frame, each step from what the device had before it.
#pragma once

#include "refrast/oracle/verdict/inquiry.h"

namespace refrast::oracle {

// The inquiry's evidence is that of `device`. Throws Error.
Judgement judge(Inquiry& inquiry, const Frame& reference, const Frame& device);

}  // namespace refrast::oracle
