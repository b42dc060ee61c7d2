// One device's frame, judged against the reference's.
#pragma once

#include <memory>

#include "compare/comparison/planes.h"
#include "compare/scene_file.h"

namespace refrast {

struct JudgeOptions {
  OracleOptions oracle;
  std::optional<Threshold> threshold;  // Judges in place of the oracle.
};

// The file and both frames must outlive it.
struct Comparison {
  // Throws Error.
  Comparison(const SceneFile& sceneFile, const Frame& referenceFrame, const Frame& deviceFrame,
             const DeviceProfile& profile, const JudgeOptions& judgeOptions = {});

  // Sets the verdict, counts, differences, findings and failed expectations.
  void describe(Result& result) const;

  const SceneFile& file;
  const Frame &reference, &device;
  const JudgeOptions options;
  std::unique_ptr<Oracle> oracle;  // Null with a threshold.
  Judgement judgement;
};

// Sets the verdict, pass or fail, and the failed expectations.
void describeRender(const SceneFile& file, const Frame& frame, Result& result);

}  // namespace refrast
