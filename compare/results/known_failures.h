// Lists of the scenes that a driver is known to fail. docs/ci.md describes the format.
#pragma once

#include "compare/results/driver_version.h"
#include "compare/results/result.h"

namespace refrast {

class KnownFailures {
 public:
  // Throws Error with the file and line.
  explicit KnownFailures(const std::vector<std::string>& paths = {});

  // Sets result.knownFailure if an entry covers the result.
  void mark(Result& result) const;

 private:
  struct Entry {
    std::string scene, device, build, reason;
    bool crash = false;
    std::optional<Version> since, before;

    bool covers(const std::string& driverVersion) const;
  };

  void read(const std::string& path);

  std::vector<Entry> entries_;
};

}  // namespace refrast
