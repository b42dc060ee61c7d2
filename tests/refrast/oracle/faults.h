// Faults that a driver might have. Each is planted by giving a correct renderer a scene that
// differs in that one way, and judging the result against the scene as it was.
#pragma once

#include <functional>
#include <span>

#include "tests/refrast/oracle/sketch.h"

namespace refrast::test {

struct Fault {
  const char* name;
  Family family;
  const char* stage;  // A part of the stage that the oracle should blame.
  std::function<void(Sketch&)> plant;
  std::function<void(Sketch&)> prepare = [](Sketch&) {};  // Changes the scene for both.
};

std::span<const Fault> allFaults();

}  // namespace refrast::test
