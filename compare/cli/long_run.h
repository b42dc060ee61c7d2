// What fuzz and reduce share: one device, Ctrl-C and a line of progress.
#pragma once

#include "compare/cli/run_arguments.h"
#include "compare/fuzz/generator.h"
#include "compare/reduce/fault.h"

namespace refrast::cli {

class LongRun {
 public:
  void declare(Arguments& arguments);
  // Opens the device. From here on Ctrl-C only sets interrupted(); a later one ends the program.
  void start();
  static bool interrupted();

  // What the device can do.
  fuzz::Target abilities();
  const reduce::Subject& subject() const { return subject_; }
  // With the names filled in.
  Result startResult(const std::string& scene) const { return target_.startResult(scene); }

  // Replaces the line of progress, if standard error is a terminal. An empty text clears it.
  static void showProgress(const std::string& text);

 private:
  std::string name_, build_ = buildNames[0];
  JudgeOptions judge_;
  ChildOptions child_;
  Target target_;
  std::unique_ptr<ChildDevice> device_;
  reduce::Subject subject_;
};

}  // namespace refrast::cli
