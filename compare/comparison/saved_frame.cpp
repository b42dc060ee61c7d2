#include "compare/comparison/saved_frame.h"

#include <algorithm>

#include "compare/comparison/selection.h"
#include "compare/files/image_pictures.h"
#include "compare/files/input.h"
#include "compare/files/output.h"
#include "compare/files/text.h"
#include "refrast/base/fail.h"
#include "refrast/format/codec.h"
#include "refrast/format/image_layout.h"

namespace refrast {
namespace {

template <class Object>
std::vector<std::string> fileStems(const std::vector<Object>& objects) {
  UniqueNames used;
  std::vector<std::string> stems;
  for (const Object& object : objects) stems.push_back(used.add(safeFileName(object.name)));
  return stems;
}

// One aspect of an image that a frame holds.
struct AspectFile {
  Id image;
  VkImageAspectFlagBits aspect;
  std::string raw, picture;
  std::string otherPicture;  // Another name that people give it.
};

std::vector<AspectFile> aspectFiles(const Scene& scene, const Frame& frame,
                                    const std::string& folder) {
  const std::vector<std::string> stems = imageFileStems(scene);
  std::vector<AspectFile> files;
  for (Id id = 0; id < frame.images.size(); ++id) {
    if (scene.images[id].samples != VK_SAMPLE_COUNT_1_BIT) continue;
    const FormatInfo& format = formatInfo(scene.images[id].format);
    const std::string stem = folder + "/" + stems[id], picture = stem + ".png";
    if (!frame.images[id].texels.empty() && format.hasDepth) {
      files.push_back(
          {id, VK_IMAGE_ASPECT_DEPTH_BIT, stem + ".depth.bin", picture, stem + ".depth.png"});
    } else if (!frame.images[id].texels.empty()) {
      files.push_back({id, VK_IMAGE_ASPECT_COLOR_BIT, stem + ".bin", picture, stem + ".PNG"});
    }
    if (frame.images[id].stencil.empty()) continue;
    files.push_back({id, VK_IMAGE_ASPECT_STENCIL_BIT, stem + ".stencil.bin",
                     format.hasDepth ? stem + ".stencil.png" : picture, stem + ".stencil.png"});
  }
  return files;
}

std::string bufferPath(const std::string& folder, const std::string& stem) {
  return folder + "/" + stem + ".buffer.bin";
}

Bytes readExactly(const std::string& path, size_t size) {
  Bytes bytes = readBytes(path);
  if (bytes.size() != size) {
    throw Error(Error::Kind::invalid,
                fmt::format("the file has {} bytes, but {} are expected", bytes.size(), size),
                path);
  }
  return bytes;
}

class SavedFrameReader {
 public:
  SavedFrameReader(const Scene& scene, const Frame& reference, bool lossy)
      : scene_(scene), reference_(reference), lossy_(lossy) {
    saved.frame.images.resize(scene.images.size());
    saved.frame.buffers.resize(scene.buffers.size());
  }

  void readAspect(const AspectFile& file) {
    Bytes& bytes = aspectBytes(saved.frame.images[file.image], file.aspect);
    if (isFile(file.raw)) {
      bytes = readRaw(file);
    } else if (isFile(file.picture) || isFile(file.otherPicture)) {
      const std::string& path = isFile(file.picture) ? file.picture : file.otherPicture;
      try {
        bytes = readPicture(file, readPng(path));
      } catch (const Error& error) {
        throw error.at(path, 0);
      }
    } else {
      failInvalid("there is neither {} nor {}; to judge some images only, name them with --only",
                  file.raw, file.picture);
    }
  }

  // For an image that is not judged, and only tells what later passes read. It may be missing, and
  // a picture serves only if it holds all of the image.
  void readInput(const AspectFile& file) {
    if (lossy_) return;
    if (isFile(file.raw)) return readAspect(file);
    SavedFrameReader trial(scene_, reference_, false);
    try {
      trial.readAspect(file);
    } catch (const Error&) {
      return;
    }
    if (!trial.saved.omissions.empty()) return;
    aspectBytes(saved.frame.images[file.image], file.aspect) =
        std::move(aspectBytes(trial.saved.frame.images[file.image], file.aspect));
  }

  SavedFrame saved;

 private:
  Bytes readRaw(const AspectFile& file) const {
    const Image& image = scene_.images[file.image];
    Bytes bytes = readExactly(file.raw, aspectSize(image, file.aspect));
    // Vulkan spec, VkBufferImageCopy: the top byte of 24-bit depth is undefined.
    if (aspectInfo(image.format, file.aspect).components[0].bits == 24) {
      for (size_t top = 3; top < bytes.size(); top += 4) bytes[top] = 0;
    }
    return bytes;
  }

  Bytes readPicture(const AspectFile& file, const Picture& picture) {
    const Image& image = scene_.images[file.image];
    const FormatInfo& format = aspectInfo(image.format, file.aspect);
    if (!lossy_ && !holdsExactly(picture, image.format, file.aspect)) {
      failInvalid("a PNG of {} bits cannot hold every value of {}: save {}, or give --tolerance",
                  picture.bitDepth, formatName(image.format), file.raw);
    }
    Bytes bytes = texelsFromPicture(picture, image, file.aspect);
    const Bytes& expected = aspectBytes(reference_.images[file.image], file.aspect);
    if (!picture.hasAlpha && format.componentCount == 4) {
      const Component& alpha = format.components[3];
      for (size_t at = 0; at < bytes.size(); at += format.texelBytes) {
        writeCode(alpha, readCode(alpha, &expected[at]), &bytes[at]);
      }
      saved.omissions.push_back("the alpha of " + image.name + ", which its PNG lacks");
    }
    if (bytes.size() < expected.size()) {
      bytes.insert(bytes.end(), expected.data() + bytes.size(), expected.data() + expected.size());
      saved.omissions.push_back("the mip levels of " + image.name + ", which its PNG lacks");
    }
    return bytes;
  }

  const Scene& scene_;
  const Frame& reference_;
  bool lossy_;
};

}  // namespace

std::vector<std::string> imageFileStems(const Scene& scene) { return fileStems(scene.images); }

void writeFramePictures(const Scene& scene, const Frame& frame, const std::string& folder) {
  for (const AspectFile& file : aspectFiles(scene, frame, folder)) {
    const Image& image = scene.images[file.image];
    if (formatInfo(image.format).isCompressed()) continue;
    const Bytes& bytes = aspectBytes(frame.images[file.image], file.aspect);
    writePng(file.picture, pictureFromTexels(bytes, image, file.aspect));
  }
}

void writeFrameRaw(const Scene& scene, const Frame& frame, const std::string& folder) {
  for (const AspectFile& file : aspectFiles(scene, frame, folder)) {
    writeFile(file.raw, aspectBytes(frame.images[file.image], file.aspect));
  }
  const std::vector<std::string> stems = fileStems(scene.buffers);
  for (Id id = 0; id < frame.buffers.size(); ++id) {
    if (!frame.buffers[id].empty()) writeFile(bufferPath(folder, stems[id]), frame.buffers[id]);
  }
}

SavedFrame readSavedFrame(const Scene& scene, const Frame& reference, const std::string& folder,
                          const OracleOptions& only, bool lossy) {
  SavedFrameReader reader(scene, reference, lossy);
  size_t judged = 0;
  for (const AspectFile& file : aspectFiles(scene, reference, folder)) {
    const bool selected = selectsImage(only, file.image);
    selected ? reader.readAspect(file) : reader.readInput(file);
    judged += selected;
  }
  const std::vector<std::string> stems = fileStems(scene.buffers);
  for (Id id = 0; id < reference.buffers.size(); ++id) {
    const std::string path = bufferPath(folder, stems[id]);
    const bool selected = selectsBuffer(only, id);
    if (reference.buffers[id].empty() || (!selected && (lossy || !isFile(path)))) continue;
    reader.saved.frame.buffers[id] = readExactly(path, reference.buffers[id].size());
    judged += selected;
  }
  if (judged == 0) failInvalid("the scene writes nothing that could be judged");
  return std::move(reader.saved);
}

}  // namespace refrast
