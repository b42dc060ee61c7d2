#include "compare/fuzz/campaign.h"

#include <fmt/core.h>

namespace refrast::fuzz {

Campaign::Campaign(const Target& target, const reduce::Subject& subject, Options options)
    : target_(target), subject_(subject), options_(std::move(options)) {}

const Group* Campaign::run(uint64_t seed) {
  Scene scene;
  std::optional<reduce::Fault> fault;
  try {
    scene = generateScene(seed, target_, options_.only);
    fault = findFault(scene, subject_, &pixels_);
  } catch (const Error& error) {
    if (error.kind() == Error::Kind::device) throw;
    addRefusal(seed, error);
    return nullptr;
  }
  ++scenes_;
  return fault ? addFault(seed, std::move(scene), std::move(*fault)) : nullptr;
}

const Group* Campaign::addFault(uint64_t seed, Scene scene, reduce::Fault fault) {
  const std::string seedName = fmt::format("seed-{}", seed);
  if (!options_.reduce)
    return &groups_.emplace_back(Group{seedName, {std::move(scene)}, std::move(fault), {seed}});

  reduce::Reducer reducer(std::move(scene), std::move(fault), subject_, options_.keepGoing);
  reducer.isolate();
  // A reduction that was cut short has not found the cause.
  const std::string name = options_.keepGoing() ? reducer.causeName() : seedName;
  for (Group& group : groups_) {
    if (group.name != name) continue;
    group.seeds.push_back(seed);
    return nullptr;
  }
  reducer.polish();
  return &groups_.emplace_back(Group{name, reducer.sceneFile(), reducer.fault(), {seed}});
}

void Campaign::addRefusal(uint64_t seed, const Error& error) {
  for (Refusal& refusal : refusals_) {
    if (refusal.error.cause() != error.cause()) continue;
    ++refusal.count;
    return;
  }
  refusals_.push_back({error, seed, 1});
}

uint64_t Campaign::faults() const {
  uint64_t count = 0;
  for (const Group& group : groups_) count += group.seeds.size();
  return count;
}

}  // namespace refrast::fuzz
