#include "compare/reduce/reducer.h"

#include <fmt/core.h>

#include <algorithm>

#include "compare/files/output.h"
#include "compare/files/text.h"
#include "refrast/error.h"

namespace refrast::reduce {
namespace {

constexpr size_t longestName = 120, fewEdits = 16;

}  // namespace

Reducer::Reducer(Scene scene, Fault fault, const Subject& subject, std::function<bool()> keepGoing)
    : scene_(std::move(scene)),
      fault_(std::move(fault)),
      subject_(subject),
      keepGoing_(std::move(keepGoing)) {}

bool Reducer::tryScene(const Scene& base, const Edits& edits, const std::vector<bool>& taken) {
  ++trials_;
  try {
    Scene scene = base;
    for (size_t i = edits.size(); i-- > 0;) {
      if (taken[i]) edits[i](scene);
    }
    compileEditedShaders(scene);
    std::optional<Fault> fault = findFault(scene, subject_);
    if (!fault || !fault->resembles(fault_) || fault->count() < leastCount_) return false;
    if (!faultMaySpread_ && !fault->liesWithin(fault_)) return false;
    // A report should not rest on undefined behaviour that the reducer has brought in.
    if (!fault->isAsDefinedAs(fault_)) return false;
    scene_ = std::move(scene);
    fault_ = std::move(*fault);
    return true;
  } catch (const Error&) {
    return false;
  }
}

bool Reducer::tryRange(const Scene& base, const Edits& edits, std::vector<bool>& taken,
                       size_t first, size_t end) {
  std::vector<bool> more = taken;
  for (size_t i = first; i < end; ++i) more[i] = true;
  if (!keepGoing_() || !tryScene(base, edits, more)) return false;
  taken = std::move(more);
  return true;
}

// Takes what it can of a range of edits that has failed as a whole.
void Reducer::tryParts(const Scene& base, const Edits& edits, std::vector<bool>& taken,
                       size_t first, size_t end) {
  if (end - first == 1 || !keepGoing_()) return;
  // After the first round most edits fail, and halving would double the trials.
  if (faultMaySpread_ && end - first <= fewEdits) {
    for (size_t i = first; i < end; ++i) tryRange(base, edits, taken, i, i + 1);
    return;
  }
  const size_t middle = (first + end) / 2;
  // With all of the first half, the second would make the whole again.
  const bool allOfFirst = tryRange(base, edits, taken, first, middle);
  if (!allOfFirst) tryParts(base, edits, taken, first, middle);
  if (allOfFirst || !tryRange(base, edits, taken, middle, end))
    tryParts(base, edits, taken, middle, end);
}

bool Reducer::apply(const Edits& edits) {
  if (edits.empty()) return false;
  const Scene base = scene_;
  std::vector<bool> taken(edits.size());
  if (!tryRange(base, edits, taken, 0, edits.size())) tryParts(base, edits, taken, 0, edits.size());
  return std::find(taken.begin(), taken.end(), true) != taken.end();
}

bool Reducer::dropWork() {
  bool changed = apply(dropPasses(scene_));
  changed |= apply(dropActions(scene_));
  while (apply(simplifyDrawCommands(scene_))) {
    changed = true;
    apply(dropActions(scene_));
  }
  changed |= apply(dropIdleSettings(scene_));
  apply(dropUnusedObjects(scene_));
  for (uint32_t parts : {2, 4, 16}) {
    while (apply(trimDraws(scene_, parts, false)) || apply(trimDraws(scene_, parts, true)))
      changed = true;
  }
  return changed;
}

bool Reducer::dropState() {
  bool changed = apply(makeStatesStatic(scene_));
  changed |= apply(resetStates(scene_));
  changed |= apply(simplifyShaders(scene_));
  changed |= apply(simplifyAttachments(scene_));
  changed |= apply(simplifyImages(scene_));
  changed |= apply(flattenDraws(scene_, true)) || apply(flattenDraws(scene_, false));
  changed |= apply(dropInstanceRates(scene_));
  changed |= apply(levelDepths(scene_));
  return apply(dropPrimitives(scene_)) || changed;
}

void Reducer::isolate() {
  // An edit that makes more pixels wrong may have uncovered another fault, which could then take
  // this one's place. So such edits wait until the state that another fault would need is gone.
  faultMaySpread_ = false;
  dropWork();
  dropState();
  faultMaySpread_ = true;
  // What one edit drops may free another, so they go round until nothing changes.
  for (bool changed = true; changed;) {
    dropWork();
    changed = dropState();
    changed |= apply(drawOneTriangle(scene_, false)) || apply(drawOneTriangle(scene_, true));
    // Colour goes last, or the fault would need a depth or stencil test to be seen.
    changed = changed || apply(dropColorAttachments(scene_));
  }
  // Bindings that no shader reads any more would still count as needs.
  if (apply(dropSettings(scene_))) apply(dropUnusedObjects(scene_));
}

void Reducer::polish() {
  // A rounded scene must still show the fault plainly, not just at its margin.
  leastCount_ = (fault_.count() + 1) / 2;
  apply(omitDefaults(scene_));
  apply(roundStates(scene_));
  for (uint32_t steps : {0, 2, 10, 100}) apply(roundVertices(scene_, steps));
  leastCount_ = 0;
}

std::string Reducer::needsText() const {
  std::vector<std::string> parts;
  for (const Need& need : needsOf(scene_))
    parts.push_back(need.value.empty() ? need.name : need.name + " = " + need.value);
  return parts.empty() ? "only default state" : join(parts, ", ");
}

std::string Reducer::causeName() const {
  std::vector<std::string> parts;
  if (!fault_.finding) parts.emplace_back("crash");
  for (const Need& need : tellingNeeds(needsOf(scene_))) {
    const std::string part =
        safeFileName(need.valueMatters ? need.name + "-" + need.value : need.name);
    if (parts.empty() || parts.back() != part) parts.push_back(part);
  }
  if (parts.empty()) return "default-state";
  return join(parts, "+").substr(0, longestName);
}

SceneFile Reducer::sceneFile() const {
  SceneFile file = {scene_};
  file.scene.description = fmt::format("On {}: {}. The fault needs: {}.", subject_.profile.name,
                                       fault_.cause, needsText());
  return file;
}

}  // namespace refrast::reduce
