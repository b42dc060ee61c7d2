#include "compare/reduce/fault.h"

#include <fmt/core.h>

#include <algorithm>

#include "refrast/error.h"
#include "refrast/render.h"

namespace refrast::reduce {
namespace {

void addPlaces(Fault& fault, const std::string& name, const std::vector<Verdict>& verdicts) {
  std::vector<uint32_t> places;
  for (uint32_t i = 0; i < verdicts.size(); ++i) {
    if (verdicts[i] == Verdict::violation) places.push_back(i);
  }
  if (!places.empty()) fault.places[name] = std::move(places);
}

}  // namespace

Subject modelSubject(const model::Model& model, const OracleOptions& oracle) {
  const RenderOptions options = {oracle.threads, oracle.stepBudget};
  return {model.profile(), [=](const Scene& scene) { return model.render(scene, options); },
          oracle};
}

uint64_t Fault::count() const {
  uint64_t total = 0;
  for (const auto& each : places) total += each.second.size();
  return total;
}

bool Fault::resembles(const Fault& other) const {
  if (!finding || !other.finding) return !finding && !other.finding && cause == other.cause;
  for (const auto& [name, mine] : places) {
    const auto theirs = other.places.find(name);
    if (theirs == other.places.end()) continue;
    for (uint32_t place : mine) {
      if (std::binary_search(theirs->second.begin(), theirs->second.end(), place)) return true;
    }
  }
  return false;
}

bool Fault::liesWithin(const Fault& other) const {
  return std::all_of(places.begin(), places.end(), [&](const auto& mine) {
    const auto theirs = other.places.find(mine.first);
    return theirs != other.places.end() &&
           std::includes(theirs->second.begin(), theirs->second.end(), mine.second.begin(),
                         mine.second.end());
  });
}

bool Fault::isAsDefinedAs(const Fault& other) const {
  return (other.partlyUndefined || !partlyUndefined) &&
         std::includes(other.undefinedCauses.begin(), other.undefinedCauses.end(),
                       undefinedCauses.begin(), undefinedCauses.end());
}

std::optional<Fault> findFault(const Scene& scene, const Subject& subject, VerdictCounts* counts) {
  // The reference goes first, so that a scene that it refuses is not blamed on the device.
  Frame reference = render(scene, {subject.oracle.threads, subject.oracle.stepBudget});
  Frame frame;
  try {
    frame = subject.render(scene);
  } catch (const Error& error) {
    if (error.kind() != Error::Kind::device) throw;
    return Fault{.cause = error.cause()};
  }
  Oracle oracle(scene, subject.profile, subject.oracle, std::move(reference));
  const Judgement judgement = oracle.judge(frame);
  if (counts) *counts += judgement.pixels;
  if (judgement.worst() != Verdict::violation) return std::nullopt;

  Fault fault = {judgement.findings.at(0), judgement.findings[0].cause};
  for (const Finding& each : judgement.findings) {
    if (each.kind != Finding::Kind::violation) fault.undefinedCauses.insert(each.cause);
  }
  if (const Finding& first = *fault.finding; first.buffer == noId)
    fault.partlyUndefined = oracle.allowed(first.plane, first.x, first.y).undefinedComponents != 0;
  for (const PlaneVerdicts& each : judgement.planes) {
    const Plane& plane = each.plane;
    addPlaces(fault,
              fmt::format("{} {} {} {}", scene.images[plane.image].name, int{plane.aspect},
                          plane.mipLevel, plane.arrayLayer),
              each.pixels);
  }
  for (const BufferVerdicts& each : judgement.buffers)
    addPlaces(fault, scene.buffers[each.buffer].name, each.words);
  return fault;
}

}  // namespace refrast::reduce
