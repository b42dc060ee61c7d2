#include "refrast/oracle/verdict/leads.h"

#include <fmt/core.h>

#include "refrast/oracle/verdict/value_text.h"

namespace refrast::oracle {
namespace {

TexelCodes codesOfAnswers(const Question& question) {
  const FormatInfo& format = *question.subject->format;
  TexelCodes codes = codesOfLevels(format, question.answers[0]);
  for (const Levels& each : question.answers) codes = hullCodes(codes, codesOfLevels(format, each));
  return codes;
}

auto positionOf(const Question& question) {
  const Subject& subject = *question.subject;
  return std::tuple(subject.buffer, subject.plane.image, subject.plane.mipLevel,
                    subject.plane.arrayLayer, subject.moment, question.y, question.x);
}

Finding leadOf(const Question& first, uint64_t count) {
  const Subject& subject = *first.subject;
  Finding lead = findingAt(subject.spotOf(first.x, first.y), count, first.place);
  lead.kind = Finding::Kind::notBounded;
  lead.cause = "the value is far from those of all model devices, though ";
  lead.cause +=
      first.cause ? std::string("it has no bound: ") + first.cause->text : "the spec allows it";
  lead.stage = first.blame->stage;
  lead.anchor = first.cause ? first.cause->anchor : first.blame->anchor;
  if (hasCodes(*subject.format)) {
    const TexelCodes own = codesOfBytes(*subject.format, subject.device.at(first.x, first.y));
    lead.values = fmt::format("the device has {}, the models {}", describe(*subject.format, own),
                              describe(*subject.format, codesOfAnswers(first)));
  }
  return lead;
}

}  // namespace

AllowedValues::Range rangeOfAnswers(const Question& question) {
  const FormatInfo& format = *question.subject->format;
  AllowedValues::Range range;
  if (!hasCodes(format)) return range;
  const TexelCodes codes = codesOfAnswers(question);
  for (uint32_t c = 0; c < format.componentCount; ++c) {
    const CodeRange own = codes[c].range;
    const Interval values = format.isInteger()
                                ? Interval(static_cast<double>(own.lo), static_cast<double>(own.hi))
                                : codeValues(format.components[c], own);
    range.low[c] = values.lo;
    range.high[c] = values.hi;
  }
  return range;
}

std::vector<Finding> leadsOf(std::span<const Question> questions) {
  using Group = std::pair<const Question*, uint64_t>;
  std::map<std::tuple<Id, Id, const Blame*, const CommandPlace*, const Cause*>, Group> groups;
  for (const Question& each : questions) {
    if (!each.isUnusual()) continue;
    auto& [first, count] = groups[{each.subject->plane.image, each.subject->buffer, each.blame,
                                   each.place, each.cause}];
    if (count++ == 0 || positionOf(each) < positionOf(*first)) first = &each;
  }
  std::vector<Group> sorted;
  for (const auto& each : groups) sorted.push_back(each.second);
  std::ranges::sort(sorted, {}, [](const Group& each) {
    return std::pair(~each.second, positionOf(*each.first));
  });
  std::vector<Finding> leads;
  for (const auto& [first, count] : sorted) leads.push_back(leadOf(*first, count));
  return leads;
}

}  // namespace refrast::oracle
