// PNG files. Values pass unchanged: no gamma is applied. Every function throws Error (invalid).
#pragma once

#include <string>

#include "refrast/resources.h"

namespace refrast {

struct Picture {
  uint32_t width = 0, height = 0;
  Bytes rgba;             // Rows from the top. A 16-bit value has its low byte first.
  uint32_t bitDepth = 8;  // Or 16.
  bool hasAlpha = true;   // False when the file had none, so that alpha was filled in as opaque.
};

// Grey and palette files are expanded to RGBA.
Picture readPng(const std::string& path);

Bytes encodePng(const Picture& picture);
void writePng(const std::string& path, const Picture& picture);

}  // namespace refrast
