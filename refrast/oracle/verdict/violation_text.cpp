#include "refrast/oracle/verdict/violation_text.h"

#include <fmt/core.h>

#include <cstring>

#include "refrast/oracle/verdict/judge.h"
#include "refrast/oracle/verdict/value_text.h"

namespace refrast::oracle {
namespace {

bool looksLikeFloat(uint32_t word) {
  const float size = std::abs(asFloat(word));
  return size > 1e-20f && size < 1e20f;
}

// Words have no type, so they are shown as what the allowed ones seem to be.
std::string describeWord(const BufferContents& contents, const Subject& subject, const Spot& spot) {
  uint32_t word = 0;
  std::memcpy(&word, subject.device.at(static_cast<int32_t>(spot.offset / 4), 0), sizeof word);
  const ValueSet allowed = contents.word(spot.offset);
  if (allowed.cause()) return fmt::format("the device has {:#010x}", word);
  const bool isFloat =
      allowed.isFloatRange() ||
      (allowed.isExact() && looksLikeFloat(allowed.bits() == 0 ? word : allowed.bits()));
  const std::string own =
      isFloat ? fmt::format("{}", asFloat(word)) : std::to_string(static_cast<int32_t>(word));
  return fmt::format("the device has {} ({:#010x}), but it must be {}", own, word,
                     describe(allowed, isFloat));
}

std::string describePixel(const FinalPlane& plane, const Subject& subject, const Spot& spot) {
  const auto x = static_cast<int32_t>(spot.x), y = static_cast<int32_t>(spot.y);
  const bool isRendered = plane.isRendered(x, y);
  const FormatInfo& format = isRendered ? plane.snapshot()->format() : plane.format();
  if (!hasCodes(format)) return "";
  const Possibilities possible = isRendered
                                     ? PixelJudge(0).possibilities(plane, x, y)
                                     : Possibilities{{{codesOfStored(format, plane.texel(x, y))}}};
  const uint8_t* bytes = subject.device.at(x, y);
  const Match found = match(possible, format, bytes);
  const std::string own = "the device has " + describe(format, codesOfBytes(format, bytes));
  if (found.verdict != Verdict::violation) return own + ", which is allowed only by itself";
  return fmt::format("{}, but {} {}", own,
                     possible.list.size() == 1 ? "it must be" : "the nearest allowed value is",
                     describe(format, found.nearest->codes));
}

}  // namespace

std::string describeViolation(const Timeline& timeline, const std::vector<Subject>& subjects,
                              const Spot& spot) {
  const Subject& subject = *findSubject(subjects, spot);
  if (!subject.isBuffer()) return describePixel({timeline, spot.plane, spot.moment}, subject, spot);
  return describeWord(*timeline.heldInBuffer(spot.buffer, spot.moment).buffer, subject, spot);
}

}  // namespace refrast::oracle
