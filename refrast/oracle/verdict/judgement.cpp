#include "refrast/oracle/verdict/judgement.h"

#include "refrast/oracle/verdict/checked.h"
#include "refrast/oracle/verdict/final_picture.h"
#include "refrast/oracle/verdict/leads.h"
#include "refrast/oracle/verdict/noise.h"
#include "refrast/oracle/verdict/sweep.h"
#include "refrast/oracle/verdict/violation_text.h"
#include "refrast/oracle/verdict/what_if.h"

namespace refrast::oracle {
namespace {

// The first observation with a violation, among the subjects that are chosen or among the others.
size_t firstFault(const std::vector<Subject>& subjects, bool chosen) {
  size_t first = atEnd;
  for (const Subject& each : subjects) {
    if (each.isChosen == chosen && each.moment < first && each.has(Verdict::violation))
      first = each.moment;
  }
  return first;
}

bool hasFaultAfter(const Evidence& evidence, const std::vector<Subject>& subjects, size_t moment) {
  return std::ranges::any_of(subjects, [&](const Subject& each) {
    return (each.moment == atEnd ||
            evidence[each.moment].point.step > evidence[moment].point.step) &&
           each.has(Verdict::violation);
  });
}

Evidence doubtingViolations(Evidence evidence, const std::vector<Subject>& subjects) {
  for (Observation& seen : evidence) seen.levels = seen.point.levels;
  for (const Subject& each : subjects) {
    if (each.moment == atEnd || each.isBuffer() || !each.has(Verdict::violation)) continue;
    Observation::Doubts doubts{each.plane.aspect, each.plane.mipLevel, each.plane.arrayLayer,
                               each.device.extent().width};
    for (const Verdict verdict : each.verdicts)
      doubts.texels.push_back(verdict == Verdict::violation);
    evidence[each.moment].doubts.push_back(std::move(doubts));
  }
  return evidence;
}

// What a snapshot has counts for the same pixel of the result.
void foldSnapshots(std::vector<Subject>& subjects) {
  for (const Subject& each : subjects) {
    if (!each.result) continue;
    Subject& result = subjects[*each.result];
    for (size_t i = 0; i < each.verdicts.size(); ++i) {
      if (each.verdicts[i] > Verdict::allowed)
        result.verdicts[i] = std::max(result.verdicts[i], each.verdicts[i]);
    }
  }
}

// For subjects whose snapshots are folded in.
void findUnusual(Inquiry& inquiry, const Subject* picture, std::vector<Subject>& subjects,
                 std::vector<Question> questions, Judgement& judgement) {
  const auto resultOf = [&](const Question& question) -> Subject& {
    return subjects[question.subject->result.value_or(question.subject - subjects.data())];
  };
  std::erase_if(questions, [&](const Question& each) {
    return resultOf(each).verdicts[each.subject->indexOf(each.x, each.y)] == Verdict::violation;
  });
  const size_t count = questions.size();
  const CheckedShare checked(inquiry, picture, subjects, questions);
  settleQuestions(inquiry, questions);
  judgement.checked = checked.share(std::span(questions).subspan(count));
  questions.resize(count);
  judgement.leads = leadsOf(questions);
  for (const Question& each : questions) {
    if (!each.isUnusual()) continue;
    Subject& result = resultOf(each);
    result.unusual.resize(result.verdicts.size());
    auto mark = result.unusual[result.indexOf(each.x, each.y)];
    judgement.unusual += mark ? 0 : 1;
    mark = true;
  }
}

void addResult(Subject& subject, Judgement& judgement) {
  VerdictCounts counts;
  for (const Verdict verdict : subject.verdicts) counts.add(verdict);
  (subject.isBuffer() ? judgement.words : judgement.pixels) += counts;
  if (subject.isBuffer()) {
    judgement.buffers.push_back(
        {subject.buffer, std::move(subject.verdicts), counts, std::move(subject.unusual)});
  } else {
    const VkExtent3D& extent = subject.device.extent();
    judgement.planes.push_back({subject.plane, extent.width, extent.height,
                                std::move(subject.verdicts), counts, std::move(subject.unusual)});
  }
}

}  // namespace

Judgement judge(Inquiry& inquiry, const Frame& reference, const Frame& device) {
  std::vector<Subject> subjects = subjectsOf(inquiry, reference, device);
  rerunReference(inquiry, subjects);
  SweepNotes notes;
  sweep(inquiry, inquiry.options.allPixels ? Sweep::all : Sweep::differing, subjects, notes);

  // A fault that nobody is told of must not excuse what is made from it.
  if (const size_t fault = firstFault(subjects, false); fault != atEnd) {
    const Step step = inquiry.evidence[fault].point.step;
    Inquiry narrower(inquiry.scene, inquiry.profile, inquiry.options,
                     evidenceOf(inquiry.scene, device, [&](const Checkpoint& point) {
                       return point.step < step ||
                              isChosen(inquiry.options, point.image, point.buffer);
                     }));
    return judge(narrower, reference, device);
  }

  // A wrong value may have been read back wrongly, or be unstable, so later steps need not agree
  // with it.
  std::optional<Inquiry> doubting;
  if (const size_t fault = firstFault(subjects, true);
      fault != atEnd && hasFaultAfter(inquiry.evidence, subjects, fault)) {
    doubting.emplace(inquiry.scene, inquiry.profile, inquiry.options,
                     doubtingViolations(inquiry.evidence, subjects));
    notes.findings.forgetViolations();
    sweep(*doubting, Sweep::violations, subjects, notes);
  }

  Judgement judgement;
  std::vector<SpotFinding> findings = notes.findings.summary();
  if (inquiry.options.askModels) tryHypotheses(inquiry, subjects, findings);
  for (auto& [finding, spot] : findings) {
    if (finding.kind == Finding::Kind::violation)
      finding.values =
          describeViolation((doubting ? *doubting : inquiry).timeline(), subjects, spot);
    judgement.findings.push_back(std::move(finding));
  }
  const Subject* picture = finalPicture(inquiry.scene, subjects);
  if (picture) judgement.finalPicture = picture->plane;
  foldSnapshots(subjects);
  if (inquiry.options.askModels)
    findUnusual(inquiry, picture, subjects, std::move(notes.questions), judgement);
  for (Subject& each : subjects) {
    if (each.isChosen && !each.result) addResult(each, judgement);
  }
  return judgement;
}

}  // namespace refrast::oracle
