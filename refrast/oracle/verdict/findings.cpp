#include "refrast/oracle/verdict/findings.h"

#include <set>
#include <tuple>

namespace refrast::oracle {
namespace {

auto orderOf(const Spot& spot) {
  return std::tuple(spot.buffer != noId, spot.buffer, spot.offset, spot.plane.image,
                    spot.plane.aspect, spot.plane.mipLevel, spot.plane.arrayLayer, spot.y, spot.x,
                    spot.moment);
}

bool hasSuspect(const Diagnosis& diagnosis) {
  return diagnosis.suspects != decltype(diagnosis.suspects){};
}

// An earlier rule says more, so it wins when it explains nearly as many pixels as the best.
bool explainsEnough(uint64_t explained, uint64_t most) { return 10 * explained >= 9 * most; }

const Blame& blameOfRule(const Diagnosis& diagnosis, size_t rule) {
  const Blame* own = diagnosis.ruleBlames[rule];
  return own ? *own : blameFor(static_cast<Rule>(rule));
}

// The pixels of one finding that each other cause would explain too.
class OtherCauses {
 public:
  void add(const Diagnosis& diagnosis, std::optional<Rule> chosen, uint64_t count) {
    const bool byRule = chosen.has_value();
    std::vector<std::string_view> stages;
    for (size_t rule = 0; byRule && rule < static_cast<size_t>(Rule::farEdge); ++rule) {
      if (diagnosis.suspects[rule]) stages.emplace_back(blameOfRule(diagnosis, rule).stage);
    }
    // A primitive that seems lost may just have the colour of what is behind it.
    if (chosen == Rule::presence) stages.emplace_back(diagnosis.blame->stage);
    for (const Blame* each : diagnosis.otherBlames) {
      if (each && !byRule) stages.emplace_back(each->stage);
    }
    for (const std::string_view stage : std::set(stages.begin(), stages.end()))
      counts_[stage] += count;
  }

  std::vector<std::string> besides(const Finding& finding) const {
    std::vector<std::string> stages;
    for (const auto& [stage, count] : counts_) {
      if (finding.stage.find(stage) == std::string::npos && explainsEnough(count, finding.count))
        stages.emplace_back(stage);
    }
    return stages;
  }

 private:
  std::map<std::string_view, uint64_t> counts_;
};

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
  distance = std::max(distance, other.distance);
}

void Findings::addUndefined(const Cause& cause, const CommandPlace* place, const Spot& spot) {
  undefined_[{objectOf(spot), &cause, place}].add({1, spot});
}

void Findings::addViolation(const Diagnosis& diagnosis, const Spot& spot, bool proven,
                            int64_t distance) {
  violations_[{objectOf(spot), diagnosis}].add({1, spot, proven, distance});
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
    while (!explainsEnough(explained[rule], most)) ++rule;
    std::erase_if(open, [&](const auto& each) {
      return each.first->suspects[rule] &&
             chosen.emplace(each.first, static_cast<Rule>(rule)).second;
    });
  }
  return chosen;
}

std::vector<SpotFinding> Findings::groupViolations() const {
  // So many pixels that are all so little off point at rounding.
  constexpr uint64_t manyPixels = 64;
  constexpr int64_t fewCodes = 2;
  struct Group {
    Tally tally;
    OtherCauses others;
    bool onlyConverts = true;
  };
  std::map<std::tuple<Object, const Blame*, const CommandPlace*>, Group> groups;
  const std::map<const Diagnosis*, Rule> rules = chooseRules();
  for (const auto& [key, tally] : violations_) {
    const Diagnosis& diagnosis = key.second;
    const auto chosen = rules.find(&diagnosis);
    const bool byRule = chosen != rules.end();
    const size_t rule = byRule ? static_cast<size_t>(chosen->second) : 0;
    Group& group =
        byRule ? groups[{key.first, &blameOfRule(diagnosis, rule), diagnosis.suspects[rule]}]
               : groups[{key.first, diagnosis.blame, diagnosis.place}];
    group.tally.add(tally);
    group.others.add(diagnosis, byRule ? std::optional(chosen->second) : std::nullopt, tally.count);
    group.onlyConverts &= !byRule && diagnosis.onlyConverts;
  }

  std::vector<SpotFinding> findings;
  for (const auto& [key, group] : groups) {
    const Tally& tally = group.tally;
    const bool rounds =
        group.onlyConverts && tally.count >= manyPixels && tally.distance <= fewCodes;
    const Blame& blame = rounds ? blames::conversion : *std::get<const Blame*>(key);
    Finding finding = findingAt(tally.first, tally.count, std::get<const CommandPlace*>(key));
    finding.cause = blame.cause;
    finding.stage = blame.stage;
    finding.anchor = blame.anchor;
    finding.assumed = !tally.proven;
    finding.otherStages = group.others.besides(finding);
    findings.push_back({std::move(finding), tally.first});
  }
  return findings;
}

std::vector<SpotFinding> Findings::summary() const {
  std::vector<SpotFinding> findings = groupViolations();
  for (const auto& [key, tally] : undefined_) {
    const Cause& cause = *std::get<const Cause*>(key);
    Finding finding = findingAt(tally.first, tally.count, std::get<const CommandPlace*>(key));
    finding.kind =
        cause.kind == Cause::Kind::undefined ? Finding::Kind::undefined : Finding::Kind::notBounded;
    finding.cause = cause.text;
    finding.anchor = cause.anchor;
    findings.push_back({std::move(finding), tally.first});
  }
  std::ranges::sort(findings, {}, [](const SpotFinding& each) {
    return std::tuple(each.finding.kind != Finding::Kind::violation, ~each.finding.count,
                      orderOf(each.spot));
  });
  return findings;
}

}  // namespace refrast::oracle
