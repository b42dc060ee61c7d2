#pragma once

#include "refrast/oracle/verdict/subjects.h"

namespace refrast::oracle {

// The picture that a scene is drawn for, among the chosen results: the presented image, or else the
// one that is written last. Colour goes before depth, and level 0 before the rest. Null if the
// frame has no image.
const Subject* finalPicture(const Scene& scene, const std::vector<Subject>& subjects);

}  // namespace refrast::oracle
