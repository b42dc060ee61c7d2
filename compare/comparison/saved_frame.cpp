#include "compare/comparison/saved_frame.h"

#include <algorithm>
#include <set>

#include "compare/comparison/saved_snapshots.h"
#include "compare/comparison/selection.h"
#include "compare/files/image_pictures.h"
#include "compare/files/input.h"
#include "compare/files/output.h"
#include "compare/files/text.h"
#include "refrast/base/fail.h"
#include "refrast/command/checkpoints.h"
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

bool hasRawFiles(const Scene& scene, const Frame& frame, const std::string& folder) {
  const auto hasImage = [](const AspectFile& file) { return isFile(file.raw); };
  const auto hasBuffer = [&](const std::string& stem) { return isFile(bufferPath(folder, stem)); };
  return std::ranges::any_of(aspectFiles(scene, frame, folder), hasImage) ||
         std::ranges::any_of(fileStems(scene.buffers), hasBuffer);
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

  // Later passes are judged from what they read, which the reference's alpha may not be.
  void dropImagesWithoutAlphaIfUsed(size_t judged) {
    if (lossy_ || withoutAlpha_.empty()) return;
    for (const Checkpoint& point : checkpoints(scene_)) {
      if (!point.isLast || !point.isUsed() || judged < 2 || withoutAlpha_.erase(point.image) == 0) {
        continue;
      }
      --judged;
      saved.frame.images[point.image] = {};
      saved.omissions.push_back("the rest of " + scene_.images[point.image].name +
                                ", since later passes read that alpha; --only can name it alone");
    }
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
      withoutAlpha_.insert(file.image);
      saved.omissions.push_back("the alpha of " + image.name + ", which its PNG lacks");
    }
    if (bytes.size() < expected.size()) {
      bytes.insert(bytes.end(), expected.data() + bytes.size(), expected.data() + expected.size());
      saved.omissions.push_back("the mip levels of " + image.name + ", which its PNG lacks");
      markMipLevels(file);
    }
    return bytes;
  }

  // Levels that the scene does not write are as they were, on any device.
  void markMipLevels(const AspectFile& file) {
    const auto writesThem = [&](const Checkpoint& each) {
      return each.image == file.image && each.levels > 1;
    };
    if (lossy_ || std::ranges::none_of(checkpoints(scene_), writesThem)) return;
    saved.unread.push_back({.image = file.image,
                            .subresourceRange = {file.aspect, 1, VK_REMAINING_MIP_LEVELS, 0,
                                                 VK_REMAINING_ARRAY_LAYERS}});
  }

  const Scene& scene_;
  const Frame& reference_;
  bool lossy_;
  std::set<Id> withoutAlpha_;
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
  removeSnapshots(folder);
  for (const AspectFile& file : aspectFiles(scene, frame, folder)) {
    writeFile(file.raw, aspectBytes(frame.images[file.image], file.aspect));
  }
  const std::vector<std::string> stems = fileStems(scene.buffers);
  for (Id id = 0; id < frame.buffers.size(); ++id) {
    if (!frame.buffers[id].empty()) writeFile(bufferPath(folder, stems[id]), frame.buffers[id]);
  }
}

void writeFrame(const Scene& scene, const Frame& frame, const std::string& folder, bool raw) {
  removeSnapshots(folder);
  writeFramePictures(scene, frame, folder);
  if (raw) writeFrameRaw(scene, frame, folder);
  // Raw files of an earlier run would be read in place of these pictures.
  if (raw || !hasRawFiles(scene, frame, folder)) writeSnapshots(scene, frame, folder);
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
  reader.dropImagesWithoutAlphaIfUsed(judged);
  if (!lossy) reader.saved.notes = readSnapshots(scene, folder, reader.saved.frame);
  return std::move(reader.saved);
}

void SavedFrame::markUnread(Scene& scene) const {
  if (unread.empty()) return;
  const cmd::Omitted omitted = {.what = "mip levels that a PNG lacks", .images = unread};
  scene.passes.push_back({.kind = PassKind::outside, .commands = {omitted}});
}

}  // namespace refrast
