#include "refrast/oracle/stages/stage_stores.h"

#include <cfloat>

#include "refrast/interval/bounds.h"
#include "refrast/stages/tessellation_shading.h"

namespace refrast::oracle {
namespace {

// More than the vertices or the primitives of a patch at the highest level.
constexpr uint32_t mostInAPatch =
    2 * (limits::tessellationLevel + 1) * (limits::tessellationLevel + 1);
constexpr size_t cellsToEnter = 4096;

bool mayStore(const IntervalBindings* stage) {
  return stage && programOf(stage->shader()).sideEffects;
}

uint32_t modeOperand(const IntervalBindings* stage, SpvExecutionMode which, uint32_t otherwise) {
  const ExecutionMode* mode = programOf(stage->shader()).reflection->findMode(which);
  return mode ? mode->operands[0] : otherwise;
}

class StageStores {
 public:
  StageStores(const StageInputs& inputs, const Draw& draw, Ledger& ledger)
      : inputs_(inputs), draw_(draw), ledger_(ledger) {
    const IntervalBindings* before = inputs.vertex;
    for (const auto& [stage, bindings] : {std::pair(&control_, inputs.control),
                                          {&evaluation_, inputs.evaluation},
                                          {&geometry_, inputs.geometry}}) {
      if (!bindings) continue;
      stage->link.emplace(programOf(before->shader()), programOf(bindings->shader()));
      stage->runner.bind(*bindings, draw.pushConstants);
      stage->runner.recordStores(ledger);
      before = bindings;
    }
  }

  const Cause* run(const DrawParameters& parameters) {
    const Cause* cause = walkVertices(
        inputs_, draw_, parameters, ledger_,
        [this](ShaderRunner& runner, uint32_t uses, bool needed) {
          runner.takeEffects(actor_);
          add(needed, uses);
        },
        [this](const StagePrimitive& primitive) {
          if (inputs_.control) {
            runTessellation(primitive);
          } else if (mayStore(inputs_.geometry)) {
            runGeometry(primitive, true, 1);
          }
        });
    ledger_.enter(log_);
    return cause;
  }

 private:
  struct Stage {
    std::optional<StageLink> link;
    ShaderRunner runner;
  };

  void add(bool certain, uint32_t uses) {
    if (!certain) actor_.makeOptional();
    const double most =
        std::min(uses * refrast::bounds::vertexRuns.value, 1.0 * AtomicTally::anyNumber);
    actor_.repeat(draw_.latitude->isLifted() ? AtomicTally::anyNumber
                                             : static_cast<uint32_t>(most));
    log_.append(actor_);
    if (log_.cells.size() < cellsToEnter) return;
    ledger_.enter(log_);
    log_.clear();
  }

  // Vulkan spec, tessellation-patch-discard.
  Truth keepsPatch(TessellationDomain domain) const {
    const ir::Program& control = programOf(inputs_.control->shader());
    const uint32_t count = domain == TessellationDomain::quads      ? 4
                           : domain == TessellationDomain::isolines ? 2
                                                                    : 3;
    Truth keeps = Truth::yes;
    for (uint32_t i = 0; i < count; ++i) {
      const ValueSet level = readOutput(control_.runner.outputs().data(),
                                        findBuiltIn(control.outputs, SpvBuiltInTessLevelOuter, i));
      keeps = std::min(keeps, level.floatCause()
                                  ? Truth::maybe
                                  : truthOf(level.highFloat() > 0, level.lowFloat() < FLT_MIN));
    }
    return keeps;
  }

  // One run of the evaluation shader over the whole domain stands for each of the device's.
  void runTessellation(const StagePrimitive& patch) {
    const bool storesLater = mayStore(inputs_.evaluation) || mayStore(inputs_.geometry);
    if (!storesLater && !mayStore(inputs_.control)) return;
    control_.link->fill(patch, control_.runner.inputs());
    control_.runner.runPatch();
    control_.runner.takeEffects(actor_);
    add(true, 1);
    const TessellationMode mode = tessellationMode(
        *programOf(inputs_.control->shader()).reflection,
        *programOf(inputs_.evaluation->shader()).reflection, draw_.state->domainOrigin);
    const Truth keeps = keepsPatch(mode.domain);
    if (!storesLater || keeps == Truth::no) return;

    Vertices outputs, evaluated;
    outputs.append(control_.runner.outputs());
    std::vector<uint32_t> indices(
        modeOperand(inputs_.control, SpvExecutionModeOutputVertices,
                    modeOperand(inputs_.evaluation, SpvExecutionModeOutputVertices, 0)));
    const std::span<ValueSet> inputs = evaluation_.runner.inputs();
    evaluation_.link->fill({outputs, indices, patch.id}, inputs);
    for (uint32_t c = 0; c < 3; ++c)
      evaluation_.link->set(SpvBuiltInTessCoord, c, ValueSet::between({0, 1}), inputs);
    evaluation_.runner.run();
    evaluation_.runner.takeEffects(actor_);
    add(keeps == Truth::yes, mostInAPatch);
    if (!mayStore(inputs_.geometry)) return;
    evaluated.append(evaluation_.runner.outputs());
    indices.assign(mode.primitiveVertices(), 0);
    runGeometry({evaluated, indices, patch.id}, keeps == Truth::yes, mostInAPatch);
  }

  // Vulkan spec, geometry-input: a triangle may start at any of its vertices.
  void runGeometry(const StagePrimitive& primitive, bool certain, uint32_t uses) {
    std::vector<uint32_t> indices(primitive.indices.begin(), primitive.indices.end());
    const uint32_t turns = primitive.mayRotate ? 3 : 1;
    const uint32_t invocations = modeOperand(inputs_.geometry, SpvExecutionModeInvocations, 1);
    const std::span<ValueSet> inputs = geometry_.runner.inputs();
    for (uint32_t invocation = 0; invocation < invocations; ++invocation) {
      for (uint32_t turn = 0; turn < turns; ++turn) {
        geometry_.link->fill({primitive.vertices, indices, primitive.id}, inputs);
        geometry_.link->set(SpvBuiltInInvocationId, 0, ValueSet::exact(invocation), inputs);
        geometry_.runner.runGeometry();
        geometry_.runner.takeEffects(turn == 0 ? actor_ : turned_);
        if (turn > 0) actor_.either(turned_);
        std::rotate(indices.begin(), indices.begin() + std::ssize(indices) / turns, indices.end());
      }
      add(certain, uses);
    }
  }

  const StageInputs& inputs_;
  const Draw& draw_;
  Ledger& ledger_;
  Stage control_, evaluation_, geometry_;
  Effects actor_, turned_, log_;
};

}  // namespace

const Cause* enterStageStores(const StageInputs& inputs, const Draw& draw,
                              const DrawParameters& parameters, Ledger& ledger) {
  if (std::ranges::none_of(
          std::array{inputs.vertex, inputs.control, inputs.evaluation, inputs.geometry}, mayStore))
    return nullptr;
  return StageStores(inputs, draw, ledger).run(parameters);
}

}  // namespace refrast::oracle
