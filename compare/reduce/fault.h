// What a device does wrong in a scene.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>

#include "refrast/model/model.h"
#include "refrast/oracle.h"

namespace refrast::reduce {

// The device under test.
struct Subject {
  DeviceProfile profile;
  // Throws Error, of the kind `device` for a crash or a hang.
  std::function<Frame(const Scene&)> render;
  OracleOptions oracle;
};

Subject modelSubject(const model::Model& model, const OracleOptions& oracle);

struct Fault {
  std::optional<Finding> finding;  // The commonest violation. None for a crash.
  std::string cause;
  // The pixels or words that are violations, in order, by the name of their plane or buffer.
  std::map<std::string, std::vector<uint32_t>> places;
  std::set<std::string> undefinedCauses;  // Of the scene's undefined pixels and words.
  bool partlyUndefined = false;  // The finding's pixel is undefined in its other components.

  uint64_t count() const;
  // The same crash, or a violation in some of the same places.
  bool resembles(const Fault& other) const;
  // It has no violation in a place where the other has none.
  bool liesWithin(const Fault& other) const;
  // Its scene has no kind of undefined behaviour that the other's lacks.
  bool isAsDefinedAs(const Fault& other) const;
};

// Adds the scene's pixels to `counts`, if given. Throws Error for an invalid or unsupported scene.
std::optional<Fault> findFault(const Scene& scene, const Subject& subject,
                               VerdictCounts* counts = nullptr);

}  // namespace refrast::reduce
