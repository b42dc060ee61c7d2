#include "refrast/oracle.h"
#include "refrast/base/float_mode.h"
#include "refrast/error.h"
#include "refrast/oracle/verdict/judgement.h"

#include <omp.h>

#include "refrast/oracle/verdict/explain.h"
#include "refrast/render.h"

namespace refrast {
namespace {

// Sets OpenMP's thread count and the floating-point mode for the length of one call.
class CallScope {
 public:
  explicit CallScope(int threads) : before_(omp_get_max_threads()) {
    if (threads > 0) omp_set_num_threads(threads);
  }
  ~CallScope() { omp_set_num_threads(before_); }

 private:
  int before_;
  DefaultFloatMode floats_;
};

}  // namespace

const char* verdictName(Verdict verdict) {
  constexpr std::array names = {"identical", "allowed", "undefined", "violation"};
  return names[static_cast<size_t>(verdict)];
}

void VerdictCounts::add(Verdict verdict, uint64_t count) {
  switch (verdict) {
    case Verdict::identical: identical += count; break;
    case Verdict::allowed: allowed += count; break;
    case Verdict::undefined: undefined += count; break;
    case Verdict::violation: violation += count; break;
  }
}

VerdictCounts& VerdictCounts::operator+=(const VerdictCounts& other) {
  identical += other.identical;
  allowed += other.allowed;
  undefined += other.undefined;
  violation += other.violation;
  return *this;
}

Verdict VerdictCounts::worst() const {
  if (violation > 0) return Verdict::violation;
  if (undefined > 0) return Verdict::undefined;
  return allowed > 0 ? Verdict::allowed : Verdict::identical;
}

Verdict Judgement::worst() const { return std::max(pixels.worst(), words.worst()); }

struct Oracle::Impl {
  const Scene& scene;
  DeviceProfile profile;
  OracleOptions options;
  std::optional<Frame> reference;
  bool isValidated = false;
  // Without evidence, and with that of the last frame that had some.
  std::optional<oracle::Inquiry> plain, informed;
  oracle::PixelJudge pixels{0};  // Keeps its tile from one call of allowed() to the next.

  oracle::Inquiry& inquiry(const Frame* device) {
    if (!isValidated) validate(scene);
    isValidated = true;
    if (device) oracle::checkFrame(scene, *device);
    Evidence evidence = device ? evidenceOf(scene, *device) : Evidence();
    std::optional<oracle::Inquiry>& kept = evidence.empty() ? plain : informed;
    if (!kept || !isSameEvidence(kept->evidence, evidence))
      kept.emplace(scene, profile, options, withOwnData(std::move(evidence)));
    return *kept;
  }

  // A device's wrong texel may make a later step endless. Then its inputs are done without.
  template <class Ask>
  auto withEvidenceOf(const Frame* device, Ask ask) {
    oracle::Inquiry& first = inquiry(device);
    try {
      return ask(first);
    } catch (const Error&) {
      if (first.evidence.empty()) throw;
      return ask(inquiry(nullptr));
    }
  }
};

Oracle::Oracle(const Scene& scene, const DeviceProfile& profile, const OracleOptions& options,
               std::optional<Frame> reference)
    : impl_(new Impl{scene, profile, options, std::move(reference)}) {
  if (impl_->reference) oracle::checkFrame(scene, *impl_->reference);
}

Oracle::~Oracle() = default;

const Frame& Oracle::reference() {
  if (!impl_->reference)
    impl_->reference = render(impl_->scene, {impl_->options.threads, impl_->options.stepBudget});
  return *impl_->reference;
}

Judgement Oracle::judge(const Frame& device) {
  const CallScope scope(impl_->options.threads);
  const Frame& own = reference();
  return impl_->withEvidenceOf(
      &device, [&](oracle::Inquiry& inquiry) { return oracle::judge(inquiry, own, device); });
}

AllowedValues Oracle::allowed(const Plane& plane, uint32_t x, uint32_t y) {
  const CallScope scope(impl_->options.threads);
  return oracle::allowedValues(impl_->inquiry(nullptr).timeline(), plane, x, y, impl_->pixels);
}

Explanation Oracle::explain(uint32_t x, uint32_t y, const Frame* device,
                            std::optional<Plane> plane) {
  const CallScope scope(impl_->options.threads);
  const Frame& own = reference();
  return impl_->withEvidenceOf(device, [&](oracle::Inquiry& inquiry) {
    return oracle::explainPixel(inquiry, own, device, plane, x, y);
  });
}

}  // namespace refrast
