#include "refrast/oracle/verdict/ask_models.h"

#include "refrast/command/step_uses.h"
#include "refrast/error.h"
#include "refrast/model/model_hardware.h"
#include "refrast/renderer/rerun.h"

namespace refrast::oracle {
namespace {

enum class Need { none, focus, all };

// Goes back through the steps to find how much of each the questions depend on.
class StepNeeds {
 public:
  StepNeeds(const Inquiry& inquiry, const std::vector<StepUses>& steps,
            const std::vector<Question*>& questions)
      : inquiry_(inquiry) {
    for (const Question* each : questions) {
      const Subject& subject = *each->subject;
      asked_[subject.moment][{subject.plane.image, subject.buffer}] |= 1u << subject.plane.mipLevel;
    }
    want(asked_[atEnd], Need::focus);
    size_t moment = inquiry.evidence.size();
    for (auto uses = steps.rbegin(); uses != steps.rend(); ++uses) {
      while (moment > 0 && inquiry.evidence[moment - 1].point.step == uses->step) observe(--moment);
      add(*uses);
    }
  }

  // A query counts every pixel of steps that seem to have nothing to do with it.
  Need of(const Step& step) const {
    if (!inquiry_.scene.queryPools.empty()) return Need::all;
    const auto found = needs_.find(step);
    return found == needs_.end() ? Need::none : found->second;
  }

 private:
  void want(const StepUses::Objects& objects, Need need) {
    for (const auto& [object, levels] : objects)
      (need == Need::all ? wantedWhole_ : wantedInFocus_)[object] |= levels;
  }

  void observe(size_t moment) {
    const Observation& seen = inquiry_.runnable[moment];
    const ObjectId object{seen.point.image, seen.point.buffer};
    if (object.image == noId
            ? seen.aspects != 0
            : replacedAspects(seen) ==
                  formatInfo(inquiry_.scene.images[object.image].format).aspects()) {
      wantedWhole_[object] &= ~seen.point.levels;
      wantedInFocus_[object] &= ~seen.point.levels;
    }
    want(asked_[moment], Need::focus);
  }

  void add(const StepUses& uses) {
    Need need = Need::none;
    for (const auto& [object, levels] : uses.written) {
      const bool inFocus = (wantedInFocus_[object] & levels) != 0;
      if (inFocus) need = std::max(need, Need::focus);
      if ((wantedWhole_[object] & levels) != 0 || (inFocus && uses.stored.contains(object)))
        need = Need::all;
    }
    needs_[uses.step] = need;
    if (need == Need::none) return;
    want(uses.read, Need::all);
    want(uses.loaded, need);
  }

  const Inquiry& inquiry_;
  std::map<size_t, StepUses::Objects> asked_;  // By moment.
  StepUses::Objects wantedWhole_, wantedInFocus_;
  std::map<Step, Need> needs_;
};

void askModel(const Inquiry& inquiry, const model::Choices& choices,
              const std::vector<StepUses>& steps, const std::vector<Question*>& questions) {
  const StepNeeds needs(inquiry, steps, questions);
  model::Focus focus;
  std::map<const Subject*, std::vector<Question*>> bySubject;
  for (Question* each : questions) {
    if (!each->subject->isBuffer()) focus.add(each->x, each->y);
    bySubject[each->subject].push_back(each);
  }
  std::vector<bool> skipped(inquiry.scene.pipelines.size(), true);
  for (const StepUses& uses : steps) {
    for (const Id pipeline : uses.pipelines)
      skipped[pipeline] = skipped[pipeline] && needs.of(uses.step) == Need::none;
  }
  auto owned = std::make_unique<model::ModelHardware>(choices, threadCount(inquiry.renderOptions()),
                                                      model::Extent::fewPixels);
  model::ModelHardware& hardware = *owned;
  Renderer renderer(inquiry.renderOptions(), std::move(owned));
  const auto answer = [&](size_t moment, const MemoryTable& memory) {
    for (const auto& [subject, own] : bySubject) {
      if (subject->moment != moment) continue;
      const PlaneBytes bytes = subject->in(inquiry.scene, memory);
      for (Question* each : own)
        each->answers.push_back(levelsOf(*subject->format, bytes.at(each->x, each->y)));
    }
  };
  rerun(
      renderer, inquiry.scene, inquiry.runnable, answer,
      [&](const Step& step) {
        hardware.focus = needs.of(step) == Need::focus ? &focus : nullptr;
        return needs.of(step) != Need::none;
      },
      skipped);
}

std::span<const Levels> keptAnswers(Inquiry& inquiry, const Question& question) {
  const auto& ofPlane = inquiry.answers[question.subject->place()];
  const auto found = ofPlane.find(question.subject->indexOf(question.x, question.y));
  return found == ofPlane.end() ? std::span<const Levels>() : found->second;
}

void askPanel(const Inquiry& inquiry, std::vector<Question*> open) {
  std::vector<StepUses> steps;
  if (!open.empty())
    forEachStep(inquiry.scene, [&](const StepUses& uses) { steps.push_back(uses); });
  for (const model::Choices& choices : model::panelFor(inquiry.profile)) {
    if (open.empty()) return;
    try {
      askModel(inquiry, choices, steps, open);
    } catch (const Error&) {
      return;
    }
    std::erase_if(open, [](const Question* each) { return each->isNearAnswers(); });
  }
}

}  // namespace

// A report explains many pixels one by one, so the answers are kept.
void askModels(Inquiry& inquiry, std::span<Question* const> questions) {
  std::vector<Question*> open;
  for (Question* each : questions) {
    const Subject& subject = *each->subject;
    const std::span<const Levels> kept = keptAnswers(inquiry, *each);
    if (kept.size() > each->answers.size()) each->answers.assign(kept.begin(), kept.end());
    if (each->hasAllAnswers() || each->isNearAnswers()) continue;
    each->answers.reserve(1 + model::panelSize);
    each->answers.assign(1, levelsOf(*subject.format, subject.rerun.at(each->x, each->y)));
    open.push_back(each);
  }
  askPanel(inquiry, open);
  constexpr size_t mostKept = 1 << 16;
  for (const Question* each : open) {
    if (open.size() > mostKept && !each->isUnusual()) continue;
    const Subject& subject = *each->subject;
    inquiry.answers[subject.place()][subject.indexOf(each->x, each->y)] = each->answers;
  }
}

}  // namespace refrast::oracle
