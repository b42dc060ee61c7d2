#include "refrast/oracle/verdict/findings.h"

#include <tuple>

namespace refrast::oracle {
namespace {

auto orderOf(const Spot& spot) {
  return std::tuple(spot.buffer != noId, spot.buffer, spot.offset, spot.plane.image,
                    spot.plane.aspect, spot.plane.mipLevel, spot.plane.arrayLayer, spot.y, spot.x,
                    spot.moment);
}

Spot spotOf(const Finding& finding) {
  return {finding.plane, finding.x, finding.y, finding.buffer, finding.offset};
}

bool hasSuspect(const Diagnosis& diagnosis) {
  return diagnosis.suspects != decltype(diagnosis.suspects){};
}

// An earlier rule says more, so it wins when it explains nearly as many pixels as the best. But
// most of a small primitive lies near an edge, whatever is wrong with it.
bool explainsEnough(Rule rule, uint64_t explained, uint64_t most) {
  return rule == Rule::farEdge ? explained == most : 10 * explained >= 9 * most;
}

}  // namespace

Finding findingAt(const Spot& spot, uint64_t count, const CommandPlace* place) {
  return {.place = place ? *place : CommandPlace{},
          .count = count,
          .plane = spot.plane,
          .x = spot.x,
          .y = spot.y,
          .buffer = spot.buffer,
          .offset = spot.offset};
}

void Findings::Tally::add(const Tally& other) {
  const bool earlier = count == 0 || orderOf(other.first) < orderOf(first);
  if (other.proven == proven ? earlier : other.proven) first = other.first;
  proven |= other.proven;
  count += other.count;
}

void Findings::addUndefined(const Cause& cause, const CommandPlace* place, const Spot& spot) {
  undefined_[{objectOf(spot), &cause, place}].add({1, spot});
}

void Findings::addViolation(const Diagnosis& diagnosis, const Spot& spot, bool proven) {
  violations_[{objectOf(spot), diagnosis}].add({1, spot, proven});
}

bool Findings::isProvenBefore(const Diagnosis& diagnosis, const Spot& spot) const {
  const auto found = violations_.find({objectOf(spot), diagnosis});
  return found != violations_.end() && found->second.proven &&
         orderOf(found->second.first) < orderOf(spot);
}

void Findings::merge(const Findings& other) {
  for (const auto& [key, tally] : other.undefined_) undefined_[key].add(tally);
  for (const auto& [key, tally] : other.violations_) violations_[key].add(tally);
}

// A waiver may explain a few pixels by chance. So a stage whose values are mostly unexplained takes
// the blame for them all, and of the rest, the rule that explains the most takes its pixels first.
std::map<const Diagnosis*, Rule> Findings::chooseRules() const {
  std::map<std::pair<Object, const CommandPlace*>, int64_t> balance;
  for (const auto& [key, tally] : violations_) {
    balance[{key.first, key.second.place}] +=
        (hasSuspect(key.second) ? 2 : -1) * static_cast<int64_t>(tally.count);
  }
  std::vector<std::pair<const Diagnosis*, uint64_t>> open;
  for (const auto& [key, tally] : violations_) {
    if (hasSuspect(key.second) && balance[{key.first, key.second.place}] >= 0)
      open.emplace_back(&key.second, tally.count);
  }
  std::map<const Diagnosis*, Rule> chosen;
  while (!open.empty()) {
    std::array<uint64_t, ruleCount> explained = {};
    for (const auto& [diagnosis, count] : open) {
      for (size_t rule = 0; rule < ruleCount; ++rule)
        explained[rule] += diagnosis->suspects[rule] ? count : 0;
    }
    const uint64_t most = *std::max_element(explained.begin(), explained.end());
    size_t rule = 0;
    while (!explainsEnough(static_cast<Rule>(rule), explained[rule], most)) ++rule;
    std::erase_if(open, [&](const auto& each) {
      return each.first->suspects[rule] &&
             chosen.emplace(each.first, static_cast<Rule>(rule)).second;
    });
  }
  return chosen;
}

std::vector<Finding> Findings::summary(
    const std::function<std::string(const Spot&)>& valuesAt) const {
  std::map<std::tuple<Object, const Blame*, const CommandPlace*>, Tally> groups;
  const std::map<const Diagnosis*, Rule> rules = chooseRules();
  for (const auto& [key, tally] : violations_) {
    const Diagnosis& diagnosis = key.second;
    const auto rule = rules.find(&diagnosis);
    Tally& group = rule == rules.end()
                       ? groups[{key.first, diagnosis.blame, diagnosis.place}]
                       : groups[{key.first, &blameFor(rule->second),
                                 diagnosis.suspects[static_cast<size_t>(rule->second)]}];
    group.add(tally);
  }

  std::vector<Finding> findings;
  for (const auto& [key, group] : groups) {
    const Blame& blame = *std::get<const Blame*>(key);
    Finding& finding = findings.emplace_back(
        findingAt(group.first, group.count, std::get<const CommandPlace*>(key)));
    finding.cause = blame.cause;
    finding.stage = blame.stage;
    finding.anchor = blame.anchor;
    finding.assumed = !group.proven;
    if (valuesAt) finding.values = valuesAt(group.first);
  }
  for (const auto& [key, tally] : undefined_) {
    const Cause& cause = *std::get<const Cause*>(key);
    Finding& finding = findings.emplace_back(
        findingAt(tally.first, tally.count, std::get<const CommandPlace*>(key)));
    finding.kind =
        cause.kind == Cause::Kind::undefined ? Finding::Kind::undefined : Finding::Kind::notBounded;
    finding.cause = cause.text;
    finding.anchor = cause.anchor;
  }
  const auto rank = [](const Finding& finding) {
    return std::tuple(finding.kind != Finding::Kind::violation, ~finding.count,
                      orderOf(spotOf(finding)));
  };
  std::sort(findings.begin(), findings.end(),
            [&](const Finding& a, const Finding& b) { return rank(a) < rank(b); });
  return findings;
}

}  // namespace refrast::oracle
