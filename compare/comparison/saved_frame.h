// A frame as files in a folder: what -o writes and --against reads. Every function throws Error.
#pragma once

#include <string>
#include <vector>

#include "refrast/oracle.h"

namespace refrast {

// The start of each image's file names, by Id. No two are equal.
std::vector<std::string> imageFileStems(const Scene& scene);

// <image>.png for each single-sample image in the frame, and <image>.stencil.png beside depth.
void writeFramePictures(const Scene& scene, const Frame& frame, const std::string& folder);

// <image>.bin, or <image>.depth.bin and <image>.stencil.bin; and <buffer>.buffer.bin.
void writeFrameRaw(const Scene& scene, const Frame& frame, const std::string& folder);

struct SavedFrame {
  Frame frame;
  std::vector<std::string>
      omissions;  // What the files could not tell, and the reference filled in.
};

// Needs a raw file or a PNG for all that `reference` holds, or for the objects that `only` selects;
// the others are then read if they are there. Unless `lossy`, a PNG must be able to hold every
// value of the format.
SavedFrame readSavedFrame(const Scene& scene, const Frame& reference, const std::string& folder,
                          const OracleOptions& only = {}, bool lossy = false);

}  // namespace refrast
