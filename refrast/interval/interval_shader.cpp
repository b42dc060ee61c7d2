#include "refrast/interval/interval_shader.h"

#include <utility>

#include "refrast/interval/arithmetic.h"
#include "refrast/interval/sampling.h"
#include "refrast/interval/whole_numbers.h"
#include "refrast/shader/ir/builder.h"
#include "refrast/shader/lower/lower.h"
#include "refrast/shader/machine/executor.h"

namespace refrast {
namespace {

using ir::Op;

bool isBlockMark(Op op) { return op == Op::block || op == Op::endBlock || op == Op::loop; }

// Finds the registers that may differ within a quad, and the instructions where it may diverge.
class Divergence {
 public:
  explicit Divergence(const ir::Program& program)
      : varies(program.registerCount), diverges(program.code.size()), program_(program) {
    // An anisotropic sampler may use the quad even with an explicit LOD.
    while ((program.needsQuads || !program.imageAccesses.empty()) && spread()) {
    }
  }

  std::vector<bool> varies, diverges;

 private:
  bool spread() {
    changed_ = false;
    std::vector<uint32_t> loops;
    for (uint32_t at = 0; at < program_.code.size(); ++at) {
      const ir::Instruction& instruction = program_.code[at];
      if (instruction.op == Op::loop) loops.push_back(at);
      if (instruction.op == Op::endLoop) loops.pop_back();
      const bool fixed = instruction.op == Op::constant || instruction.op == Op::input;
      if (!readsVarying(instruction) && (fixed || !diverges[at])) continue;
      if (instruction.op == Op::exitIf) markUntil(at, instruction.index, loops);
      if (instruction.op == Op::kill) markUntil(at, static_cast<uint32_t>(diverges.size()), loops);
      const uint32_t results = instruction.op == Op::assign ? 1 : instruction.resultCount;
      for (uint32_t i = 0; i < results; ++i) mark(varies, instruction.result + i);
    }
    return changed_;
  }

  bool readsVarying(const ir::Instruction& instruction) const {
    if (instruction.op == Op::input) {
      const ir::Slot& slot = program_.inputs[instruction.index];
      if (slot.builtIn == noBuiltIn) return slot.interpolation != Interpolation::flat;
      return slot.builtIn != SpvBuiltInFrontFacing && slot.builtIn != SpvBuiltInPrimitiveId &&
             slot.builtIn != SpvBuiltInLayer && slot.builtIn != SpvBuiltInViewportIndex;
    }
    // Each pixel may find something else in memory that shaders write.
    if (instruction.op == Op::atomic || instruction.op == Op::imageAtomic ||
        (program_.sideEffects &&
         (instruction.op == Op::imageFetch ||
          (instruction.op == Op::load && !ir::isPure(program_, instruction)))))
      return true;
    const bool local = instruction.op == Op::load &&
                       program_.memories[instruction.index].kind == ir::Memory::Kind::local;
    if (local || instruction.op == Op::isHelper || instruction.op >= Op::interpolateAtCentroid) {
      return true;
    }
    return std::any_of(instruction.args.begin(), instruction.args.end(),
                       [this](ir::Reg arg) { return arg != ir::noReg && varies[arg]; });
  }

  // Those who stay behind also repeat the loops that the others leave.
  void markUntil(uint32_t from, uint32_t end, const std::vector<uint32_t>& loops) {
    for (uint32_t loop : loops) {
      if (program_.code[loop].index < end) from = std::min(from, loop);
    }
    for (uint32_t at = from; at < end; ++at) mark(diverges, at);
  }

  void mark(std::vector<bool>& flags, uint32_t index) {
    changed_ = changed_ || !flags[index];
    flags[index] = true;
  }

  const ir::Program& program_;
  bool changed_ = false;
};

void markWhatFeedsQuads(std::vector<IntervalStep>& steps, size_t registers) {
  std::vector<bool> needed(registers);
  bool changed = true;
  const auto need = [&](const IntervalStep& step, size_t first, size_t end) {
    const std::vector<ir::Reg>& args = step.instruction->args;
    for (size_t i = first; i < std::min(end, args.size()); ++i) {
      if (args[i] != ir::noReg && !needed[args[i]]) needed[args[i]] = changed = true;
    }
  };
  while (std::exchange(changed, false)) {
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
      const Op op = step->op;
      const bool samples = op >= Op::imageSample && op <= Op::imageFetch;
      step->feedsQuad = !samples && op > Op::assign && (op < Op::iAdd || op > Op::load);
      const uint32_t results = op == Op::assign ? 1 : step->instruction->resultCount;
      for (uint32_t i = 0; i < results; ++i) step->feedsQuad |= needed[step->result + i];
      if (step->feedsQuad) need(*step, 0, SIZE_MAX);
      if (op == Op::imageSample || op == Op::imageQueryLod)
        need(*step, ir::coordinateArg, ir::drefArg);
    }
  }
}

IntervalStep makeStep(const ir::Instruction& instruction, ir::Reg zero) {
  const auto arg = [&](size_t i) {
    return i < instruction.args.size() && instruction.args[i] != ir::noReg ? instruction.args[i]
                                                                           : zero;
  };
  return {instruction.op,
          instruction.flags,
          false,
          Remainder::none,
          instruction.result,
          arg(0),
          arg(1),
          arg(2),
          instruction.index,
          &instruction};
}

// Counts the additions of each sum that may be reordered with the next one.
void countAdditions(std::vector<IntervalStep>& steps, size_t registerCount) {
  std::vector<uint8_t> counts(registerCount);
  for (IntervalStep& step : steps) {
    if (step.flags & ir::noContraction) continue;
    if (step.op == Op::fNegate) counts[step.result] = counts[step.a];
    if (step.op == Op::dot) counts[step.result] = step.instruction->args.size() / 2 - 1;
    if (step.op != Op::fAdd && step.op != Op::fSub) continue;
    step.additions = {counts[step.a], counts[step.b]};
    counts[step.result] = std::min(counts[step.a] + counts[step.b] + 1, UINT8_MAX);
  }
}

IntervalBindings::Element bindElement(const ShaderCache& cache, const DescriptorInfo& info,
                                      const cmd::BindDescriptor& descriptor, const Memory& memory) {
  const Scene& scene = cache.scene();
  IntervalBindings::Element element = {.bound = true};
  if (descriptor.buffer != noId) {
    element.range = descriptorRange(scene, descriptor);
    element.buffer = memory.buffers[descriptor.buffer];
    element.texelFormat = findFormat(descriptor.format);
  }
  if (descriptor.view.image != noId && info.type != VK_DESCRIPTOR_TYPE_SAMPLER) {
    const bool attachment = info.type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
    element.texture = std::make_shared<TextureSet>(
        scene, descriptor.view, attachment ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : info.viewType,
        memory.images[descriptor.view.image], cache.sampling());
  }
  if (descriptor.sampler != noId) element.sampler = &scene.samplers[descriptor.sampler];
  return element;
}

// A shader's type says which aspect of a depth and stencil attachment it reads.
cmd::BindDescriptor inputAttachment(const Scene& scene, const DescriptorInfo& info,
                                    ImageView view) {
  const FormatInfo& format = formatInfo(scene.images[view.image].format);
  if (format.hasDepth && format.hasStencil) {
    view.subresourceRange.aspectMask = info.sampledType == ScalarType::floating
                                           ? VK_IMAGE_ASPECT_DEPTH_BIT
                                           : VK_IMAGE_ASPECT_STENCIL_BIT;
  }
  view.viewType = VK_IMAGE_VIEW_TYPE_MAX_ENUM;
  return {.view = view};
}

}  // namespace

IntervalShader::IntervalShader(const ShaderCache& owner, const ShaderStage& stage)
    : cache(owner),
      program(ir::lower(owner.scene(), stage, ir::Purpose::judging)),
      locator(owner.scene().shaders[stage.shader], *program),
      zero(program->registerCount),
      demoted(zero + 1),
      initialState(demoted + 1),
      definitions(demoted + 1, noStep) {
  for (const ir::Memory& memory : program->memories) {
    localStarts.push_back(static_cast<uint32_t>(initialState.size()));
    if (memory.kind != ir::Memory::Kind::local) continue;
    initialState.resize(initialState.size() + (memory.size + 3) / 4,
                        ValueSet::anything(causes::uninitialized));
  }

  Divergence divergence(*program);
  varies = std::move(divergence.varies);
  varies.resize(demoted + 1);
  std::vector<uint32_t> stepAt;
  for (const ir::Instruction& instruction : program->code) {
    const size_t at = stepAt.size();
    stepAt.push_back(static_cast<uint32_t>(steps.size()));
    if (instruction.op != Op::assign && instruction.resultCount == 1) {
      definitions[instruction.result] = stepAt.back();
    }
    if (instruction.op == Op::constant) {
      initialState[instruction.result] = ValueSet::exact(instruction.index);
    } else if (!isBlockMark(instruction.op)) {
      steps.push_back(makeStep(instruction, zero));
      steps.back().mayDiverge = divergence.diverges[at];
      for (size_t i = 0; i < std::min<size_t>(instruction.args.size(), 32); ++i)
        steps.back().present |= instruction.args[i] != ir::noReg ? 1u << i : 0;
      const bool rounds = instruction.op >= Op::fAdd || instruction.op == Op::input;
      if (rounds && cache.sampling().isLifted()) steps.back().flags |= liftedFlag;
    }
  }
  for (IntervalStep& step : steps) {
    if (step.op == Op::exitIf || step.op == Op::endLoop) step.index = stepAt[step.index];
    if (step.op == Op::assign) definitions[step.result] = noStep;
  }
  countAdditions(steps, definitions.size());
  markRemainders(*this);
  markWhatFeedsQuads(steps, initialState.size());
  for (const ExecutionMode& each : program->reflection->executionModes)
    keepsInfinities |=
        each.mode == SpvExecutionModeSignedZeroInfNanPreserve && each.operands.at(0) == 32;
}

bool IntervalShader::isUndefined(ir::Reg reg) const {
  const uint32_t at = definitions[reg];
  return at < steps.size() && steps[at].op == Op::undefined && steps[at].result == reg;
}

const ir::Program& programOf(const IntervalShader& shader) { return *shader.program; }

ShaderCache::ShaderCache(const Scene& scene, DeviceProfile profile, uint64_t stepBudget,
                         Assumptions assumptions)
    : scene_(scene),
      profile_(std::move(profile)),
      sampling_(profile_, assumptions),
      stepBudget_(stepBudget ? stepBudget : defaultStepBudget) {}

const IntervalShader& ShaderCache::shader(const ShaderStage& stage) {
  const std::lock_guard lock(mutex_);
  std::shared_ptr<const IntervalShader>& entry = shaders_[&stage];
  if (!entry) entry = std::make_shared<IntervalShader>(*this, stage);
  return *entry;
}

IntervalBindings::IntervalBindings(const IntervalShader& shader, const Descriptors& descriptors,
                                   const Memory& memory, const Pass* pass)
    : shader_(shader) {
  const Scene& scene = shader.cache.scene();
  for (const DescriptorInfo& info : shader.program->reflection->descriptors) {
    std::vector<Element>& elements = elements_.emplace_back();
    if (!info.used) continue;
    if (info.type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT) {
      for (size_t i = info.inputAttachmentIndex; pass && i < pass->inputAttachments.size(); ++i) {
        if (elements.size() == info.count) break;
        const Attachment& attachment = pass->inputAttachments[i];
        elements.push_back(attachment.used()
                               ? bindElement(shader.cache, info,
                                             inputAttachment(scene, info, attachment.view), memory)
                               : Element());
      }
      continue;
    }
    const auto end =
        descriptors.lower_bound({info.set, info.binding, info.count ? info.count : ~0u});
    for (auto each = descriptors.lower_bound({info.set, info.binding, 0}); each != end; ++each) {
      elements.resize(each->first.arrayElement);
      elements.push_back(bindElement(shader.cache, info, each->second, memory));
    }
  }
}

IntervalBindings::~IntervalBindings() = default;

const IntervalBindings::Element* IntervalBindings::element(uint32_t descriptor,
                                                           uint32_t arrayElement) const {
  const std::vector<Element>& elements = elements_[descriptor];
  return arrayElement < elements.size() && elements[arrayElement].bound ? &elements[arrayElement]
                                                                        : nullptr;
}

bool IntervalBindings::hasAnisotropicSampler() const {
  for (const std::vector<Element>& elements : elements_) {
    for (const Element& each : elements) {
      if (each.sampler && isAnisotropic(*each.sampler)) return true;
    }
  }
  return false;
}

}  // namespace refrast
