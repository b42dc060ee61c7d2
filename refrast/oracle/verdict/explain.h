#pragma once

#include "refrast/oracle/verdict/inquiry.h"
#include "refrast/oracle/verdict/judge.h"

namespace refrast::oracle {

// Each throws Error when the scene has no such pixel.
AllowedValues allowedValues(const Timeline& timeline, const Plane& plane, uint32_t x, uint32_t y,
                            PixelJudge& judge);
Explanation explainPixel(Inquiry& inquiry, const Frame& reference, const Frame* device,
                         std::optional<Plane> plane, uint32_t x, uint32_t y);

}  // namespace refrast::oracle
