// What became of one scene on one device. docs/commands.md describes its JSON.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "refrast/error.h"
#include "refrast/oracle.h"

namespace refrast {

inline constexpr const char* referenceName = "reference";

// In the order of PipelineBuild.
inline constexpr const char* buildNames[] = {"monolithic", "library", "dynamic"};

// From best to worst.
enum class Outcome { pass, identical, allowed, undefined, skipped, fail, violation, error };

inline constexpr const char* outcomeNames[] = {"pass",    "identical", "allowed",   "undefined",
                                               "skipped", "fail",      "violation", "error"};

inline const char* outcomeName(Outcome outcome) { return outcomeNames[static_cast<int>(outcome)]; }

// How one plane of an image differs from the reference's.
struct Difference {
  std::string name;  // "color", "depth (stencil)", "map (level 1, layer 2)"
  std::string format;
  uint64_t pixels = 0, differing = 0;
  uint64_t largestSteps = 0;  // Codes of the format; for floats, representable values.
  double largest = 0;         // As a shader would read it.
  VerdictCounts verdicts = {};
  uint64_t unusual = 0;
};

// A Finding, with names in place of ids.
struct FindingText {
  std::string kind, cause, stage, anchor, bound, text, where;
  uint64_t count = 0;
  uint32_t x = 0, y = 0;
  int draw = -1, line = 0;
  std::string values = {};
  std::vector<std::string> otherStages = {};
};

struct Timing {
  struct Stage {
    std::string name;
    double ms = 0;
  };
  struct Threads {
    int threads = 0;
    double frameMs = 0;
  };

  double frameMs = 0, firstFrameMs = 0;
  double minMs = 0, lowerQuartileMs = 0, upperQuartileMs = 0, maxMs = 0;
  uint32_t frames = 0;
  double trianglesPerSecond = 0, fragmentsPerSecond = 0;
  // A device's: the median by its own timestamps, and its frameMs over the reference's. Else 0.
  double deviceMs = 0, ratio = 0;
  // The reference's.
  int threads = 0;
  std::string simd;
  std::vector<Stage> stages;
  std::vector<Threads> sweep;
};

struct Result {
  std::string scene, device;
  std::string driverVersion;  // "25.0.7". Empty when it is unknown.
  std::string build;          // Empty for monolithic pipelines.
  std::string description;
  Outcome verdict = Outcome::pass;
  std::string message;       // Of a skip or an error.
  bool deviceError = false;  // The error is the device's, not the input's.
  std::optional<VerdictCounts> pixels, words;
  // These two are there when the models were asked.
  std::optional<uint64_t> unusual;
  std::optional<double> checked;
  std::string finalPicture;  // The name of one of `attachments`, or empty.
  std::vector<Difference> attachments;
  std::vector<FindingText> findings, leads;
  std::vector<std::string> failedOn;  // The words of --fail-on that apply.
  std::vector<std::string> failedExpectations;
  std::vector<std::string> omissions;  // What the verdict does not cover.
  std::vector<std::string> notes;
  std::optional<std::string> knownFailure;  // The reason, when it is on a known-failures list.
  std::optional<Timing> timing;
  std::string pictures;  // The folder that -o wrote.
  std::string details;   // The folder of its pictures and explanations in a report.
  double seconds = 0;

  // Takes the verdict and the message from the error.
  void setError(const Error& error);
  // A violation, a failed expectation, a device's error or what --fail-on names, known or not.
  bool failed() const;
  bool unexpectedPass() const;
  int exitStatus() const;
  // "llvmpipe", or "llvmpipe [library]".
  std::string target() const;
  // Null when there is none.
  const Difference* finalAttachment() const;
};

// The worst of the results; exitSkipped only if all were skipped.
int exitStatus(const std::vector<Result>& results);

// "llvmpipe" for "llvmpipe (LLVM 15.0.6, 256 bits)".
std::string shortDeviceName(const std::string& name);

// Calls `work` and turns whatever it throws into the result's error. False if it threw.
template <class Work>
bool attempt(Result& result, Work work) {
  try {
    work();
    return true;
  } catch (const Error& error) {
    result.setError(error);
  } catch (const std::bad_alloc&) {
    result.setError(Error(Error::Kind::invalid, "out of memory"));
  } catch (const std::exception& error) {
    result.setError(Error(Error::Kind::invalid, std::string("internal error: ") + error.what()));
  }
  return false;
}

}  // namespace refrast
