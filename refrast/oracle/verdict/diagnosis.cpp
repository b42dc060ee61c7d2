#include "refrast/oracle/verdict/diagnosis.h"

#include "refrast/state/scene_queries.h"

namespace refrast::oracle {
namespace {

constexpr Blame stencilOp = {
    "stencil op", "the stored value is not the one that the stencil op gives", "fragops-stencil"};
constexpr Blame flatShading = {"flat shading",
                               "a flat input comes from another vertex than the provoking one",
                               "vertexpostproc-flatshading"};

// In the order of Rule.
constexpr std::array<Blame, ruleCount> ruleBlames = {{
    {"coverage",
     "a sample on a shared edge is covered twice or not at all: a crack or a double hit",
     "primsrast-polygons-basic"},
    flatShading,
    flatShading,
    {"interpolation", "perspective correction is left out, or applied to a NoPerspective input",
     "shaders-interpolation-decorations"},
    {"sample mask", "the wrong samples pass the sample mask", "fragops-samplemask"},
    {"write mask", "a component is written that the write mask protects",
     "framebuffer-color-write-mask"},
    {"scissor test", "the wrong pixels pass the scissor test", "fragops-scissor"},
    {"coverage", "an edge is up to a pixel out of place", "primsrast"},
    {"alpha to coverage", "samples are kept or dropped against the fragment's alpha",
     "fragops-covg"},
    {"culling", "a polygon has the wrong facing, or is wrongly culled or kept",
     "primsrast-polygons-basic"},
    {"clipping", "a part of a primitive is drawn that must be clipped or culled",
     "vertexpostproc-clipping"},
    {"depth clamp", "a fragment outside the depth range is not clamped into it", "fragops-depth"},
    {"depth test", "a fragment passes or fails the depth test against the rule", "fragops-depth"},
    {"stencil test", "a fragment passes or fails the stencil test against the rule",
     "fragops-stencil"},
    stencilOp,
    {"coverage", "an edge is more than a pixel out of place", "primsrast"},
    {"coverage", "a primitive that must cover the sample is missing", "primsrast"},
}};

constexpr Blame untouched = {"coverage or load", "a pixel that nothing may write has changed",
                             "renderpass-load-operations"};
constexpr Blame computeShader = {"compute shader", "the value is not one that the shader can store",
                                 "spirvenv-op-prec"};
constexpr Blame graphicsStore = {
    "shader store", "the value is not one that the draw's shaders can leave", "shaders-execution"};
constexpr Blame blit = {"blit", "the value is not one that scaling the source can give",
                        "copies-imagescaling"};
constexpr Blame imageCopy = {"image copy", "the image is not as the copy must leave it",
                             "copies-images"};
constexpr Blame bufferCopy = {"buffer copy", "the buffer is not as the copy must leave it",
                              "copies-buffers"};
constexpr Blame mixedCopy = {"copy between a buffer and an image",
                             "the destination is not as the copy must leave it",
                             "copies-buffers-images"};
constexpr Blame resolveCommand = {
    "resolve", "the value is not one that resolving the samples can give", "copies-resolve"};
constexpr Blame clearCommand = {"clear", "the destination is not as the command must leave it",
                                "clears"};
constexpr Blame query = {"occlusion query", "the result is not a count that the draws can give",
                         "queries-occlusion"};
constexpr Blame cleared = {"coverage or clear",
                           "a pixel that must keep its clear value has another", "clears"};
constexpr Blame shading = {"interpolation or fragment shader",
                           "the colour is not one that the fragment's inputs can give",
                           "spirvenv-op-prec"};
constexpr Blame sampling = {"sampling or fragment shader",
                            "the colour is not one that the texture and its coordinates can give",
                            "textures"};
constexpr Blame anisotropy = {
    "sampling or fragment shader",
    "the colour is not one that the texels in reach of anisotropic filtering can give",
    "textures-texel-anisotropic-filtering"};
constexpr Blame blending = {"blending", "the colour is not one that the blend equation can give",
                            "framebuffer-blending"};
constexpr Blame logicOp = {"logic op", "the bits are not those that the logic op gives",
                           "framebuffer-logicop"};
constexpr Blame resolve = {"resolve", "the value is not one that resolving the samples can give",
                           "renderpass-resolve-operations"};
constexpr Blame depthValue = {"depth",
                              "the stored depth is not that of the fragment that must write it",
                              "fragops-depth-write"};
constexpr Blame depthBias = {"depth bias",
                             "the stored depth is outside the range that the bias allows",
                             "primsrast-depthbias-computation"};
constexpr Blame depthClamp = {
    "depth clamp", "the stored depth is not the clamped depth of the fragment", "fragops-depth"};
constexpr Blame undeclared = {"fragment output",
                              "an attachment changes although the shader declares no output for it",
                              "interfaces-fragmentoutput"};

class Trial {
 public:
  Trial(const Snapshot& snapshot, const Pixel& pixel, const uint8_t* bytes, PixelReplay& replay)
      : snapshot_(snapshot),
        pixel_(pixel),
        bytes_(bytes),
        replay_(replay),
        near_(snapshot.framebuffer->near(Rect::pixel(pixel.x, pixel.y))) {}

  bool allows(const Snapshot& snapshot, uint32_t sample = 0) {
    return match(replay_.possibilities(snapshot, sample), snapshot.format(), bytes_).verdict ==
           Verdict::allowed;
  }

  void load(const Waiver& waiver) {
    replay_.loadPixel(*snapshot_.framebuffer, snapshot_.end, near_, pixel_.x, pixel_.y,
                      pixel_.layer, waiver);
  }

  // The last draw that explains the value by breaking this rule alone, if any does.
  const CommandPlace* findSuspect(Rule rule) {
    constexpr size_t maxSuspects = 8;
    load({Waiver::bit(rule)});
    if (!allows(snapshot_)) return nullptr;
    std::vector<const Draw*> draws;
    for (const Fragment& fragment : replay_.fragments().list()) {
      const Draw* draw = fragment.shape->primitive->draw;
      if (draw && (draws.empty() || draws.back() != draw)) draws.push_back(draw);
    }
    if (draws.empty()) return nullptr;
    for (size_t i = 1; draws.size() > 1 && i <= std::min(draws.size(), maxSuspects); ++i) {
      const CommandPlace& place = draws[draws.size() - i]->place;
      load({Waiver::bit(rule), place.draw});
      if (allows(snapshot_)) return &place;
    }
    return &draws.back()->place;
  }

  // For a pixel that no draw may write: blames the last one that comes near it.
  void blameNearby(Diagnosis& diagnosis) {
    load({Waiver::bit(Rule::farEdge)});
    for (const Fragment& fragment : replay_.fragments().list()) {
      const Draw* draw = fragment.shape->primitive->draw;
      if (!draw) continue;
      diagnosis.place = &draw->place;
      const ColorOutput* color = draw->color(snapshot_.slot);
      if (color && !color->declared) diagnosis.blame = &undeclared;
    }
  }

  // Whether the value is that of one sample alone.
  bool isOneSample() {
    load({});
    Snapshot samples = snapshot_;
    samples.resolveMode = VK_RESOLVE_MODE_NONE;
    for (uint32_t sample = 0; sample < snapshot_.framebuffer->samples(); ++sample) {
      if (allows(samples, sample)) return true;
    }
    return false;
  }

 private:
  const Snapshot& snapshot_;
  Pixel pixel_;
  const uint8_t* bytes_;
  PixelReplay& replay_;
  std::vector<uint32_t> near_;
};

}  // namespace

const Blame& blameWriter(const Snapshot& snapshot, uint32_t writer) {
  if (writer == noId) return untouched;
  const Draw* draw = snapshot.framebuffer->primitive(writer).draw;
  if (!draw) return snapshot.framebuffer->primitive(writer).fill->seen ? untouched : cleared;
  if (snapshot.slot == stencilSlot) return stencilOp;
  if (snapshot.slot == depthSlot) {
    if (draw->state->depthBiasEnable) return depthBias;
    return draw->state->depthClampEnable ? depthClamp : depthValue;
  }
  switch (draw->color(snapshot.slot)->mode) {
    case ColorOutput::Mode::blend: return blending;
    case ColorOutput::Mode::logicOp: return logicOp;
    default: break;
  }
  if (draw->linkage->fragmentProgram->imageAccesses.empty()) return shading;
  return draw->fragmentBindings->hasAnisotropicSampler() ? anisotropy : sampling;
}

const Blame& blameOutsidePass(const Scene& scene, const CommandPlace& writer) {
  if (writer.pass == noId) return untouched;
  const CommandType type = scene.passes[writer.pass].commands[writer.command].type();
  if (isDispatch(type)) return computeShader;
  if (isDraw(type)) return graphicsStore;
  switch (type) {
    case CommandType::blitImage: return blit;
    case CommandType::copyImage: return imageCopy;
    case CommandType::copyBuffer: return bufferCopy;
    case CommandType::copyBufferToImage:
    case CommandType::copyImageToBuffer: return mixedCopy;
    case CommandType::resolveImage: return resolveCommand;
    case CommandType::copyQueryPoolResults: return query;
    case CommandType::omitted: return untouched;
    default: return clearCommand;
  }
}

const Blame& blameFor(Rule rule) {
  return ruleBlames[static_cast<size_t>(rule == Rule::previousProvokes ? Rule::nextProvokes
                                                                       : rule)];
}

const CommandPlace* placeOf(const Framebuffer& framebuffer, uint32_t primitive) {
  if (primitive == noId) return nullptr;
  const Primitive& found = framebuffer.primitive(primitive);
  return found.draw ? &found.draw->place : &found.fill->place;
}

Diagnosis diagnose(const Snapshot& snapshot, const Pixel& pixel, const uint8_t* bytes,
                   const Match& match, PixelReplay& replay) {
  Diagnosis diagnosis{&blameWriter(snapshot, match.nearest->writer),
                      placeOf(*snapshot.framebuffer, match.nearest->writer)};
  Trial trial(snapshot, pixel, bytes, replay);
  for (size_t rule = 0; rule < ruleCount; ++rule)
    diagnosis.suspects[rule] = trial.findSuspect(static_cast<Rule>(rule));
  if (snapshot.resolveMode != VK_RESOLVE_MODE_NONE && trial.isOneSample())
    diagnosis.blame = &resolve;
  if (diagnosis.blame == &untouched || diagnosis.blame == &cleared) trial.blameNearby(diagnosis);
  return diagnosis;
}

}  // namespace refrast::oracle
