#include "refrast/stages/tessellation_shading.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "refrast/base/fail.h"

namespace refrast {
namespace {

constexpr uint32_t absent = VertexLayout::absent;
constexpr size_t flushWords = 1 << 16;

auto interfaceKey(const ir::Slot& slot) {
  return std::tuple(slot.builtIn, slot.builtIn == noBuiltIn ? slot.location : 0, slot.component,
                    slot.perVertex ? slot.vertex : absent);
}

uint32_t wordOrZero(const uint32_t* words, uint32_t index) {
  return index == absent ? 0 : words[index];
}

}  // namespace

TessellationMode tessellationMode(const Reflection& control, const Reflection& evaluation,
                                  VkTessellationDomainOrigin origin) {
  const auto has = [&](SpvExecutionMode mode) {
    return control.findMode(mode) || evaluation.findMode(mode);
  };
  TessellationMode mode = {.clockwise = has(SpvExecutionModeVertexOrderCw),
                           .pointMode = has(SpvExecutionModePointMode),
                           .origin = origin};
  if (has(SpvExecutionModeQuads)) {
    mode.domain = TessellationDomain::quads;
  } else if (has(SpvExecutionModeIsolines)) {
    mode.domain = TessellationDomain::isolines;
  } else if (!has(SpvExecutionModeTriangles)) {
    failInvalid(
        "neither tessellation shader declares triangles, quads or isolines "
        "(VUID-VkGraphicsPipelineCreateInfo-pStages-00732)");
  }
  if (has(SpvExecutionModeSpacingFractionalEven))
    mode.spacing = TessellationSpacing::fractionalEven;
  if (has(SpvExecutionModeSpacingFractionalOdd)) mode.spacing = TessellationSpacing::fractionalOdd;
  return mode;
}

void TessellationShading::bind(const Bindings& control, const Bindings& evaluation,
                               const PushConstantBlock& pushConstants,
                               VkTessellationDomainOrigin origin) {
  controlBindings_ = &control;
  evaluationBindings_ = &evaluation;
  control_.bind(control, pushConstants);
  evaluation_.bind(evaluation, pushConstants);
  mode_ = tessellationMode(*control.program().reflection, *evaluation.program().reflection, origin);
  lastLevels_.reset();
  if (matched_[0] != control.executable() || matched_[1] != evaluation.executable()) {
    matched_ = {control.executable(), evaluation.executable()};
    matchInterfaces();
  }
}

void TessellationShading::matchInterfaces() {
  const std::vector<ir::Slot>& outputs = controlBindings_->program().outputs;
  std::map<decltype(interfaceKey({})), uint32_t> byKey;
  for (uint32_t i = 0; i < outputs.size(); ++i) byKey[interfaceKey(outputs[i])] = i;
  const auto find = [&](const ir::Slot& slot) {
    const auto found = byKey.find(interfaceKey(slot));
    return found == byKey.end() ? absent : found->second;
  };
  sources_.clear();
  for (const ir::Slot& slot : evaluationBindings_->program().inputs) sources_.push_back(find(slot));
  for (uint32_t i = 0; i < levelSources_.size(); ++i) {
    levelSources_[i] = find({.builtIn = i < 4 ? SpvBuiltInTessLevelOuter : SpvBuiltInTessLevelInner,
                             .component = i % 4});
  }
}

void TessellationShading::run(const PrimitiveList& patches, const VertexLayout& layout,
                              const PrimitiveSink& sink) {
  inputWords_ = vertexWords(*patches.layout, controlBindings_->program().inputs);
  outputWords_ = vertexWords(layout, evaluationBindings_->program().outputs);
  resetList(output_, layout, mode_.primitiveVertices());
  queued_ = 0;
  const size_t patchesPerRun = control_.capacity() / control_.groupLanes();
  for (size_t first = 0; first < patches.count(); first += patchesPerRun) {
    const auto count = static_cast<uint32_t>(std::min(patchesPerRun, patches.count() - first));
    runControl(patches, first, count);
    for (uint32_t patch = 0; patch < count; ++patch) {
      addPatch(control_.patchOutputs(patch), patches.ids[first + patch]);
      if (output_.vertices.size() >= flushWords) flush(sink);
    }
  }
  flush(sink);
}

void TessellationShading::runControl(const PrimitiveList& patches, size_t first, uint32_t count) {
  const std::vector<ir::Slot>& inputs = controlBindings_->program().inputs;
  const uint32_t group = control_.groupLanes();
  for (uint32_t i = 0; i < inputs.size(); ++i) {
    uint32_t* row = control_.input(i);
    for (uint32_t patch = 0; patch < count; ++patch) {
      const uint32_t value = primitiveInput(patches, first + patch, inputs[i], inputWords_[i]);
      for (uint32_t k = 0; k < group; ++k) {
        row[patch * group + k] = inputs[i].builtIn == SpvBuiltInInvocationId ? k : value;
      }
    }
  }
  if (!control_.run(count * group)) throw stepBudgetError(*controlBindings_);
}

const TessellatedPatch& TessellationShading::tessellatePatch(const uint32_t* controlOutputs) {
  const auto level = [&](size_t i) {
    return asFloat(wordOrZero(controlOutputs, levelSources_[i]));
  };
  const TessellationLevels levels = {{level(0), level(1), level(2), level(3)},
                                     {level(4), level(5)}};
  if (lastLevels_ != levels) {
    lastPatch_ = tessellate_(mode_, levels);
    lastLevels_ = levels;
  }
  return lastPatch_;
}

// Adds the patch's primitives, and queues its vertices behind those of earlier patches.
void TessellationShading::addPatch(const uint32_t* controlOutputs, uint32_t id) {
  const TessellatedPatch& patch = tessellatePatch(controlOutputs);
  const auto base =
      static_cast<uint32_t>(output_.vertices.size() / output_.layout->words) + queued_;
  for (uint32_t index : patch.indices) output_.indices.push_back(base + index);
  output_.ids.resize(output_.indices.size() / output_.size, id);
  output_.provoking.resize(output_.count(), 0);

  const std::vector<ir::Slot>& inputs = evaluationBindings_->program().inputs;
  for (size_t done = 0; done < patch.coordinates.size();) {
    const auto count = static_cast<uint32_t>(
        std::min<size_t>(batchLanes - queued_, patch.coordinates.size() - done));
    for (uint32_t i = 0; i < inputs.size(); ++i) {
      uint32_t* row = evaluation_.input(i) + queued_;
      switch (inputs[i].builtIn) {
        case SpvBuiltInTessCoord:
          for (uint32_t k = 0; k < count; ++k)
            row[k] = asWord(patch.coordinates[done + k][inputs[i].component]);
          break;
        case SpvBuiltInPrimitiveId: std::fill_n(row, count, id); break;
        case SpvBuiltInPatchVertices: std::fill_n(row, count, control_.groupLanes()); break;
        default: std::fill_n(row, count, wordOrZero(controlOutputs, sources_[i]));
      }
    }
    done += count;
    queued_ += count;
    if (queued_ == batchLanes) evaluateQueued();
  }
}

void TessellationShading::evaluateQueued() {
  if (queued_ == 0) return;
  if (!evaluation_.run(queued_)) throw stepBudgetError(*evaluationBindings_);
  const size_t words = output_.layout->words, first = output_.vertices.size();
  output_.vertices.resize(first + queued_ * words);
  for (uint32_t i = 0; i < outputWords_.size(); ++i) {
    if (outputWords_[i] == absent) continue;
    for (uint32_t lane = 0; lane < queued_; ++lane) {
      output_.vertices[first + lane * words + outputWords_[i]] = evaluation_.output(i)[lane];
    }
  }
  queued_ = 0;
}

void TessellationShading::flush(const PrimitiveSink& sink) {
  evaluateQueued();
  if (output_.count() != 0) sink(output_);
  resetList(output_, *output_.layout, output_.size);
}

}  // namespace refrast
