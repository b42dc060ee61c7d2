// The oracle: says whether the spec allows each value that a device produced, and why.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "refrast/profile.h"
#include "refrast/scene.h"

namespace refrast {

// From best to worst. `undefined`: the spec promises nothing there, or the oracle cannot bound it.
enum class Verdict : uint8_t { identical, allowed, undefined, violation };

const char* verdictName(Verdict verdict);

struct VerdictCounts {
  uint64_t identical = 0, allowed = 0, undefined = 0, violation = 0;

  void add(Verdict verdict, uint64_t count = 1);
  VerdictCounts& operator+=(const VerdictCounts& other);
  uint64_t total() const { return identical + allowed + undefined + violation; }
  Verdict worst() const;
};

// One aspect of one layer of one level of an image. arrayLayer is the slice of a 3D image.
struct Plane {
  Id image = noId;
  VkImageAspectFlagBits aspect = VK_IMAGE_ASPECT_COLOR_BIT;
  uint32_t mipLevel = 0, arrayLayer = 0;

  bool operator==(const Plane&) const = default;
};

struct PlaneVerdicts {
  Plane plane;
  uint32_t width = 0, height = 0;
  std::vector<Verdict> pixels;  // Row by row.
  VerdictCounts counts;
  std::vector<bool> unusual = {};  // Like `pixels`, or empty when there is none.
};

struct BufferVerdicts {
  Id buffer = noId;
  std::vector<Verdict> words;  // One for every four bytes.
  VerdictCounts counts;
  std::vector<bool> unusual = {};  // Like `words`, or empty when there is none.
};

// Where a command is. A pass's load, store and resolve operations have no `command`.
struct CommandPlace {
  Id pass = noId, command = noId;  // Into Scene::passes and Pass::commands.
  Id draw = noId;                  // Counts the scene's draw commands from 0.
  Id pipeline = noId;
  int line = 0;
};

// Pixels or buffer words that are violations, or undefined, for the same likely cause.
struct Finding {
  enum class Kind {
    violation,
    undefined,   // The spec promises nothing: usually a bug in the scene.
    notBounded,  // The oracle cannot bound the value. Counted as Verdict::undefined.
  };

  Kind kind = Kind::violation;
  std::string cause;     // One sentence.
  std::string stage;     // Where the device's value became impossible: "coverage", "depth test".
  std::string anchor;    // In the Vulkan spec.
  bool assumed = false;  // The broken bound is an assumed one, since the spec states none.
  CommandPlace place;
  uint64_t count = 0;
  // A sample: a pixel of `plane`, or else a byte offset into `buffer`.
  Plane plane;
  uint32_t x = 0, y = 0;
  Id buffer = noId;
  uint64_t offset = 0;
  std::string values = {};  // At the sample: what the device has, and what it should have.
  std::vector<std::string> otherStages = {};  // Causes that fit as well as `stage` does.
};

struct Judgement {
  std::vector<PlaneVerdicts> planes;    // Every single-sample plane that the device's frame holds.
  std::vector<BufferVerdicts> buffers;  // Every buffer that it holds.
  VerdictCounts pixels, words;          // Sums over `planes` and over `buffers`.
  std::vector<Finding> findings;        // Violations first, then by falling count.
  // The presented image, or else the colour image that is written last. No image if there is none.
  Plane finalPicture = {};

  // The rest needs OracleOptions::askModels. A pixel or word is unusual when it is allowed or
  // undefined, yet lies far outside what every model device gives.
  uint64_t unusual = 0;
  std::vector<Finding> leads = {};  // The unusual values by cause. Their `kind` is notBounded.
  // The share of the final picture in which an error of 16/255 would be a violation or unusual.
  // Without a picture, it is the share of the buffers' written words.
  std::optional<double> checked = {};

  Verdict worst() const;
};

// The values that a pixel may hold, as a shader would read them.
struct AllowedValues {
  struct Range {
    std::array<double, 4> low = {}, high = {};  // Inclusive. Depth and stencil use element 0.
  };

  uint32_t components = 0;
  std::vector<Range> alternatives;  // The pixel lies in at least one.
  // A bit for each component that may hold anything in some alternative, and the reason.
  uint32_t undefinedComponents = 0;
  std::string undefinedCause;
  bool widened = false;  // Alternatives were merged, so some values in the ranges are not legal.
};

// One pixel's history.
struct Explanation {
  // What one stage did, with its operands: {"depth test", "0.25 LESS 1: passes", "fragops-depth"}.
  struct Step {
    std::string stage, text, anchor;
  };
  // A primitive that touched or nearly touched the pixel, or a load, clear, store or resolve.
  struct Event {
    CommandPlace place;
    std::string title;    // "draw 2 (pipeline sky, line 40), triangle 7"
    std::string outcome;  // "written", "may be written", "culled", "fails the depth test"
    std::vector<Step> steps;
  };
  struct Value {
    Plane plane;
    std::string name;  // "color", "depth (stencil)"
    AllowedValues allowed;
    std::vector<double> reference, device;  // `device` is empty without a device's frame.
    std::optional<Verdict> verdict;         // Likewise.
    std::optional<Finding> finding;         // For a violation, an undefined or an unusual value.
    // With OracleOptions::askModels: the least and the greatest that the model devices give.
    std::optional<AllowedValues::Range> models = {};
    bool unusual = false;
  };

  uint32_t x = 0, y = 0;
  std::vector<Event> events;  // In the order of the scene.
  std::vector<Value> values;
};

struct OracleOptions {
  bool allPixels = false;  // Also replays the pixels that equal the reference's.
  int threads = 0;         // As in RenderOptions.
  uint64_t stepBudget = 0;
  bool askModels = false;  // Also finds what is unusual, and how much was checked.
  // Unless both are empty, only these are judged. The rest of a frame still serves as their input.
  std::vector<Id> onlyImages = {}, onlyBuffers = {};
};

// The limits of the reference renderer itself, and the loosest ones that Vulkan permits: what
// holds under the second holds on every conformant device.
DeviceProfile referenceProfile();
DeviceProfile weakestProfile();

// The work for a scene is done once and kept, so ask one Oracle for many pixels. Use it from one
// thread at a time. Every member throws Error for an invalid or unsupported scene, and for a frame
// whose sizes do not fit the scene. A frame's empty entries are not judged.
class Oracle {
 public:
  // `scene` must outlive the oracle. `reference` is render(scene), which is called if it is absent.
  Oracle(const Scene& scene, const DeviceProfile& profile, const OracleOptions& options = {},
         std::optional<Frame> reference = {});
  ~Oracle();

  const Frame& reference();

  // Each pass is judged from what the frame says that it read, so a fault shows only in the first
  // pass that has it. A violation in a snapshot counts for the same pixel of the final image.
  Judgement judge(const Frame& device);

  // What any device with this profile may leave in a pixel at the end of the scene.
  AllowedValues allowed(const Plane& plane, uint32_t x, uint32_t y);

  // Pixel (x, y) of `plane`, or of level 0 and layer 0 of every image that the scene writes.
  // `device` may be null.
  Explanation explain(uint32_t x, uint32_t y, const Frame* device = nullptr,
                      std::optional<Plane> plane = {});

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

// Plain text for a terminal, ending in a newline.
std::string toText(const Explanation& explanation);
std::string toText(const Scene& scene, const Finding& finding);

}  // namespace refrast
