#include "refrast/shader/machine/executor.h"

#include <cstring>

#include "refrast/base/fail.h"
#include "refrast/registry/enums.h"
#include "refrast/shader/machine/machine.h"
#include "refrast/shader/passes/passes.h"

namespace refrast {
namespace {

constexpr uint32_t quadLanes = 4, wholeQuad = 0xF;

// Writes the masks of a quad's lanes from four bits.
void writeQuad(uint32_t* lanes, uint32_t bits) {
  static constexpr auto table = [] {
    std::array<std::array<uint32_t, quadLanes>, wholeQuad + 1> masks = {};
    for (uint32_t each = 0; each <= wholeQuad; ++each) {
      for (uint32_t i = 0; i < quadLanes; ++i) masks[each][i] = 0 - (each >> i & 1);
    }
    return masks;
  }();
  std::memcpy(lanes, table[bits].data(), sizeof table[bits]);
}

uint32_t* systemInput(const Machine& machine, ir::SystemInput which) {
  const std::vector<uint32_t>& rows = machine.executable().inputRows;
  return machine.row(rows[rows.size() - ir::systemInputCount + which]);
}

const uint32_t* systemOutput(const Machine& machine, ir::SystemOutput which) {
  const std::vector<uint32_t>& rows = machine.executable().outputRows;
  return machine.row(rows[rows.size() - ir::systemOutputCount + which]);
}

}  // namespace

Executor::Executor() : machine_(std::make_unique<Machine>()) {}
Executor::Executor(Executor&&) noexcept = default;
Executor& Executor::operator=(Executor&&) noexcept = default;
Executor::~Executor() = default;

void Executor::bind(const Bindings& bindings, const PushConstantBlock& pushConstants) {
  if (!machine_->bind(bindings, pushConstants)) return;
  const Executable& executable = machine_->executable();
  inputs_.clear();
  outputs_.clear();
  for (uint32_t row : executable.inputRows) inputs_.push_back(machine_->row(row));
  for (uint32_t row : executable.outputRows) outputs_.push_back(machine_->row(row));
  if (uint32_t* lanes = systemInput(*machine_, ir::laneInput)) {
    for (uint32_t i = 0; i < executable.capacity; ++i) lanes[i] = i % executable.subgroupLanes;
  }
}

void Executor::markLanes(uint32_t count, const LaneMask* live) {
  uint32_t* active = systemInput(*machine_, ir::activeInput);
  uint32_t* helper = systemInput(*machine_, ir::helperInput);
  if (active == nullptr && helper == nullptr) return;
  const Executable& executable = machine_->executable();
  const bool hasHelpers = live != nullptr && executable.program->needsQuads;
  for (uint32_t first = 0; first < roundUp(count, kernelLanes); first += quadLanes) {
    uint32_t present = count - std::min(first, count);
    if (executable.groupLanes != executable.invocationsPerGroup) {
      const uint32_t size = executable.invocationsPerGroup;
      present = std::min(present, size - std::min(first % executable.groupLanes, size));
    }
    uint32_t bits = wholeQuad >> (quadLanes - std::min(present, quadLanes));
    if (live != nullptr) bits &= live->words[first / 64] >> (first % 64);
    if (active != nullptr) writeQuad(active + first, hasHelpers && bits != 0 ? wholeQuad : bits);
    if (helper != nullptr) writeQuad(helper + first, bits ^ wholeQuad);
  }
}

bool Executor::run(uint32_t count, LaneMask* live, StageCallbacks* callbacks) {
  if (count == 0) return true;
  markLanes(count, live);
  machine_->run(count, callbacks);
  const uint32_t* discarded = systemOutput(*machine_, ir::discardedOutput);
  for (uint32_t first = 0; discarded != nullptr && live != nullptr && first < count; first += 64) {
    uint64_t bits = 0;
    for (uint32_t i = 0; i < std::min(64u, count - first); ++i) {
      bits |= uint64_t{discarded[first + i] & 1} << i;
    }
    live->words[first / 64] &= ~bits;
  }
  const uint32_t* overBudget = systemOutput(*machine_, ir::overBudgetOutput);
  return overBudget == nullptr ||
         std::all_of(overBudget, overBudget + count, [](uint32_t word) { return word == 0; });
}

uint32_t Executor::capacity() const { return machine_->executable().capacity; }
uint32_t Executor::groupLanes() const { return machine_->executable().groupLanes; }
const uint32_t* Executor::patchOutputs(uint32_t patch) const {
  return machine_->sharedMemory(patch);
}

Error stepBudgetError(const Bindings& bindings) {
  return Error(
      Error::Kind::invalid,
      fmt::format("an invocation of the {} shader took more than {} loop iterations; if its "
                  "loop does end, raise the budget with --step-budget or "
                  "RenderOptions::stepBudget",
                  shortEnumName(bindings.program().reflection->stage), bindings.stepBudget()));
}

}  // namespace refrast
