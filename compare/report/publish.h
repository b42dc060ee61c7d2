// The files that a run leaves behind.
#pragma once

#include "compare/results/result.h"
#include "compare/results/shard.h"

namespace refrast {

// Each is a path, or empty for none.
struct Publication {
  std::string json;  // "-" is standard output.
  std::string junit, report;
  Shard shard;

  bool jsonOnStdout() const { return json == "-"; }
};

// Makes the folders, so that a wrong path is found before the work is done. Throws Error.
void preparePublication(const Publication& publication);

// Writes the files and prints where they are. Returns the exit status. Throws Error.
int publish(std::vector<Result> results, const Publication& publication);

}  // namespace refrast
