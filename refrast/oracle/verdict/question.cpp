#include "refrast/oracle/verdict/question.h"

#include <cstring>

namespace refrast::oracle {
namespace {

// Whether the models' values say anything: they differ in arithmetic, sampling and geometry, but
// not in what is left out, never written or a matter of order.
bool isModelled(const Cause* cause) {
  if (!cause || cause == &causes::tooMuchWork) return true;
  const std::string_view anchor = cause->anchor;
  if (cause->kind == Cause::Kind::undefined) return anchor.starts_with("spirvenv-");
  return !anchor.empty() && !anchor.starts_with("shaders-execution") &&
         !anchor.starts_with("shaders-scope") && !anchor.starts_with("queries");
}

Rect neighbourhood(const Subject& subject, int32_t x, int32_t y, int32_t reach = 1) {
  return overlap({x - reach, y - reach, x + reach + 1, y + reach + 1},
                 {0, 0, subject.width(), subject.height()});
}

// An edge that falls on the other side of a pixel is no surprise.
bool isNearNeighbour(const Subject& subject, int32_t x, int32_t y, const Levels& value) {
  const Rect around = neighbourhood(subject, x, y);
  for (int32_t row = around.y0; row < around.y1; ++row) {
    for (int32_t column = around.x0; column < around.x1; ++column) {
      const Levels other = levelsOf(*subject.format, subject.rerun.at(column, row));
      if (distanceBetween(other, value) <= usualMargin) return true;
    }
  }
  return false;
}

// Whether nearly all of the device's pixels within reach are far from the rerun's.
bool isInFarArea(const Subject& subject, int32_t x, int32_t y, int32_t reach) {
  const Rect around = neighbourhood(subject, x, y, reach);
  int32_t spare = (around.x1 - around.x0) * (around.y1 - around.y0) / 9;
  for (int32_t row = around.y0; row < around.y1; ++row) {
    for (int32_t column = around.x0; column < around.x1; ++column) {
      if (!isFarFromRerun(subject, column, row, subject.device.at(column, row)) && spare-- == 0)
        return false;
    }
  }
  return true;
}

bool isAmongNeighbours(const Subject& subject, int32_t x, int32_t y, const Levels& value) {
  const Rect around = neighbourhood(subject, x, y);
  std::array<Interval, 4> ranges;
  ranges.fill(Interval::none());
  for (int32_t row = around.y0; row < around.y1; ++row) {
    for (int32_t column = around.x0; column < around.x1; ++column) {
      const Levels own = levelsOf(*subject.format, subject.rerun.at(column, row));
      for (size_t c = 0; c < own.size(); ++c) ranges[c] = hull(ranges[c], own[c]);
    }
  }
  for (size_t c = 0; c < value.size(); ++c) {
    if (!widen(ranges[c], usualMargin).contains(value[c])) return false;
  }
  return true;
}

// A filter's rounding may move such vertices, and the panel does not vary that.
bool samplesForVertices(const Primitive& primitive) {
  if (!primitive.draw) return false;
  const Linkage& linkage = *primitive.draw->linkage;
  return std::ranges::any_of(
      std::array{linkage.vertex, linkage.control, linkage.evaluation, linkage.geometry},
      [](const IntervalShader* each) { return each && !programOf(*each).imageAccesses.empty(); });
}

bool anyInTile(const FinalPlane& plane, int32_t x, int32_t y, bool (*test)(const Primitive&)) {
  const Framebuffer& framebuffer = *plane.snapshot()->framebuffer;
  return std::ranges::any_of(framebuffer.inTile(framebuffer.tiling().at(x, y)),
                             [&](uint32_t each) { return test(framebuffer.primitive(each)); });
}

// What such a shader reads may depend on the order of invocations, which the models share.
bool storesFromFragments(const Primitive& primitive) {
  return primitive.draw && primitive.draw->linkage->fragmentProgram->sideEffects;
}

bool isLine(const Primitive& primitive) {
  return primitive.kind == Primitive::Kind::line ||
         (primitive.draw && primitive.draw->state->polygonMode == VK_POLYGON_MODE_LINE);
}

// Devices draw lines in more ways than a few models can, and the oracle checks each line whole.
bool mayBeOfLine(const FinalPlane& plane, int32_t x, int32_t y, uint32_t writer, bool isNarrow) {
  if (writer != noId && isLine(plane.snapshot()->framebuffer->primitive(writer))) return true;
  return isNarrow && anyInTile(plane, x, y, isLine);
}

}  // namespace

bool Question::isNearAnswers() const {
  for (size_t c = 0; c < value.size(); ++c) {
    Interval range = Interval::none();
    for (const Levels& each : answers) range = hull(range, each[c]);
    if (!widen(range, usualMargin).contains(value[c])) return false;
  }
  return true;
}

// The margin grows with the scatter of the answers. That leaves out the two outermost, since one
// blurry filter does not make a value chaotic. Answers that span half the scale say nothing.
bool Question::isUnusual() const {
  if (isNoise || !hasAllAnswers()) return false;
  std::array<Interval, 4> ranges;
  float scatter = 0;
  for (size_t c = 0; c < value.size(); ++c) {
    std::array<float, 1 + model::panelSize> sorted;
    std::ranges::transform(answers, sorted.begin(), [&](const Levels& each) { return each[c]; });
    std::ranges::sort(sorted);
    ranges[c] = {sorted.front(), sorted.back()};
    if (ranges[c].width() > 0.5) return false;
    scatter = std::max(scatter, sorted[sorted.size() - 2] - sorted[1]);
  }
  for (size_t c = 0; c < value.size(); ++c) {
    // The panel rounds to nearest, and a step of a narrow component is more than the margin.
    const Component& component = subject->format->components[c];
    const bool isUnorm = component.bits > 0 && component.kind == NumericKind::unorm;
    const float step = isUnorm ? 1.5f / static_cast<float>(component.mask()) : 0;
    if (!widen(ranges[c], std::max({usualMargin, scatter / 2, step})).contains(value[c]))
      return true;
  }
  return false;
}

bool isFarFromRerun(const Subject& subject, int32_t x, int32_t y, const uint8_t* bytes) {
  return subject.rerun.isPresent() &&
         distanceBetween(levelsOf(*subject.format, subject.rerun.at(x, y)),
                         levelsOf(*subject.format, bytes)) > usualMargin;
}

std::optional<Question> questionOfPixel(const Subject& subject, const FinalPlane& plane,
                                        const Possibilities* possible, int32_t x, int32_t y,
                                        const uint8_t* bytes) {
  const FormatInfo& format = possible ? plane.snapshot()->format() : plane.format();
  Possibilities stored;
  if (!possible) stored.list = {{codesOfStored(format, plane.texel(x, y))}};
  const Possibilities& all = possible ? *possible : stored;
  for (const Possibility& each : all.list) {
    for (uint32_t c = 0; c < format.componentCount; ++c) {
      if (!isModelled(each.codes[c].cause)) return {};
    }
  }
  const Match found = match(all, format, bytes);
  Question question{&subject, x, y, levelsOf(*subject.format, bytes)};
  const bool isNarrow = widthOf(format, found.nearest->codes) <= usualMargin;
  if (isNarrow && isNearNeighbour(subject, x, y, question.value)) return {};
  if (possible && anyInTile(plane, x, y, storesFromFragments)) return {};
  if (possible && mayBeOfLine(plane, x, y, found.nearest->writer, isNarrow)) return {};
  if (bytes == subject.device.at(x, y)) {
    if (possible && !isInFarArea(subject, x, y, 3) && anyInTile(plane, x, y, samplesForVertices))
      return {};
    question.mayBeNoise =
        isAmongNeighbours(subject, x, y, question.value) && !isInFarArea(subject, x, y, 1);
  }
  question.cause = found.cause;
  question.place = possible ? placeOf(*plane.snapshot()->framebuffer, found.nearest->writer)
                            : &plane.outsideWriter();
  question.blame = possible ? blameWriter(*plane.snapshot(), found.nearest->writer)[0]
                            : &blameOutsidePass(plane.scene(), plane.outsideWriter());
  return question;
}

std::optional<Question> questionOfWord(const Scene& scene, const Subject& subject,
                                       const Timeline::Held& held, int32_t word,
                                       const uint8_t* bytes) {
  const size_t offset = size_t{4} * word;
  const Cause* cause = held.buffer->cause(offset);
  // Words have no type, and the distance is that of floats.
  if (cause ? !isModelled(cause) : !held.buffer->word(offset).isFloatRange()) return {};
  Question question{&subject, word, 0, levelsOf(*subject.format, bytes)};
  question.cause = cause;
  question.place = held.writer;
  question.blame = &blameOutsidePass(scene, *held.writer);
  return question;
}

}  // namespace refrast::oracle
