// Times a scene on the reference and on devices, interleaved. docs/commands.md states the rules.
#pragma once

#include "compare/comparison/comparison.h"
#include "compare/run/targets.h"

namespace refrast {

struct BenchOptions {
  uint32_t frames = 10;
  // The reference's thread counts, in rising order. The last is set beside the devices.
  std::vector<int> threads;
  std::string simd;  // The name of the target in use.
  JudgeOptions judge;
};

// The reference's result, then one for each device. Only a frame that passed gets a timing.
std::vector<Result> benchScene(const std::string& path, const std::vector<Target>& devices,
                               DevicePool& pool, const BenchOptions& options);

// The thread count that the reference takes by default.
int defaultThreads();

// The frame times, the geometric means of the ratios, the thread sweep and the time by stage.
std::string benchTables(const std::vector<Result>& results);

}  // namespace refrast
