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

// <image>.bin, or <image>.depth.bin and <image>.stencil.bin; and <buffer>.buffer.bin. It removes
// the snapshots that went with earlier ones.
void writeFrameRaw(const Scene& scene, const Frame& frame, const std::string& folder);

// The pictures, the raw files if wanted, and the snapshots.
void writeFrame(const Scene& scene, const Frame& frame, const std::string& folder, bool raw);

struct SavedFrame {
  // Keeps the oracle from taking `unread` for the device's own.
  void markUnread(Scene& scene) const;

  Frame frame;
  // What the files could not tell, and the reference filled in.
  std::vector<std::string> omissions;
  std::vector<ImageView> unread;  // Of that, the mip levels that the scene writes.
  std::vector<std::string> notes;
};

// Needs a raw file or a PNG for all that `reference` holds, or for the objects that `only` selects;
// the others are then read if they are there. Unless `lossy`, a PNG must be able to hold every
// value of the format.
SavedFrame readSavedFrame(const Scene& scene, const Frame& reference, const std::string& folder,
                          const OracleOptions& only = {}, bool lossy = false);

}  // namespace refrast
