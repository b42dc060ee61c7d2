#include "refrast/shader/lower/lower.h"
#include "refrast/shader/lower/lowering.h"
#include "refrast/shader/passes/passes.h"
#include "refrast/shader/spirv/cache.h"
#include "refrast/shader/spirv/sources.h"
#include "refrast/shader/spirv/tools.h"

namespace refrast::ir {
namespace {

constexpr uint32_t maxValueWords = 1 << 16;

void dropUnreadInputs(Program& program) {
  std::vector<Slot> read;
  std::unordered_map<uint32_t, uint32_t> positions;
  for (Instruction& in : program.code) {
    if (in.op != Op::input &&
        (in.op < Op::interpolateAtCentroid || in.op > Op::interpolateAtOffset)) {
      continue;
    }
    const auto [entry, isNew] = positions.try_emplace(in.index, read.size());
    if (isNew) read.push_back(program.inputs[in.index]);
    in.index = entry->second;
  }
  program.inputs = std::move(read);
}

void summarize(Program& program) {
  program.sideEffects = false;
  for (const Instruction& in : program.code) {
    switch (in.op) {
      case Op::kill:
      case Op::demote: program.kills = true; break;
      case Op::store:
      case Op::atomic:
        program.sideEffects |= program.memories[in.index].kind == Memory::Kind::buffer;
        break;
      case Op::imageWrite:
      case Op::imageAtomic: program.sideEffects = true; break;
      case Op::imageFetch:
        program.readsInputAttachments |=
            program.reflection->descriptors[program.imageAccesses[in.index].image].type ==
            VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
        break;
      case Op::interpolateAtCentroid:
      case Op::interpolateAtSample:
      case Op::interpolateAtOffset: program.interpolatesAt = true; break;
      default: program.needsQuads |= readsQuad(in) || in.op >= Op::subgroupLane;
    }
  }
}

// Only promotion shows which descriptor such a variable stands for.
bool keepsHandlesInVariables(const spirv::Module& module) {
  return std::ranges::any_of(module.instructions(), [&](const spirv::Instruction& in) {
    if (in.op != SpvOpVariable || in[0] == SpvStorageClassUniformConstant) return false;
    const SpvOp kind = module.type(module.type(in.type).element).kind;
    return kind == SpvOpTypePointer || (kind >= SpvOpTypeImage && kind <= SpvOpTypeSampledImage);
  });
}

// Gives the module whose OpLines are indices into `sources`.
std::vector<uint32_t> withSources(std::span<const uint32_t> words,
                                  std::vector<std::string>& sources) {
  const spirv::Module module({words.begin(), words.end()});
  const std::vector<spirv::Source> listed = spirv::listSources(module);
  for (const spirv::Source& source : listed) sources.push_back(spirv::describe(module, source));
  return spirv::numberSources(words, module, listed);
}

}  // namespace

Lowering::Lowering(const spirv::Module& module, const ShaderStage& stage, Program& program,
                   Purpose purpose, uint32_t subgroupLanes)
    : module_(module),
      entryPoint_(module.entryPoint(stage.stage, stage.entryPoint)),
      usage_(module, entryPoint_[1]),
      program_(program),
      builder_(program, Builder::Folding::exact),
      subgroupLanes_(subgroupLanes),
      judging_(purpose == Purpose::judging),
      marksPrecision_(judging_ && hasRelaxedPrecision(module)) {}

void Lowering::run() {
  checkSupport();
  for (const DescriptorInfo& descriptor : program_.reflection->descriptors) {
    program_.sideEffects |= descriptor.written;
  }
  declareGlobals();
  call(entryPoint_[1], {});
  if (program_.reflection->stage != VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT) {
    const std::vector<Reg> values = outputValues();
    for (size_t i = 0; i < values.size(); ++i) {
      program_.outputs[i].value = builder_.reachable() ? values[i] : builder_.undefined();
    }
  }
  builder_.finish(program_);
}

void Lowering::checkSupport() const {
  const Reflection& reflection = *program_.reflection;
  for (const auto& [mode, name] :
       {std::pair{SpvExecutionModeDenormFlushToZero, "DenormFlushToZero"},
        {SpvExecutionModeRoundingModeRTZ, "RoundingModeRTZ"}}) {
    if (reflection.findMode(mode)) failUnsupported("the execution mode {}", name);
  }
  for (const auto& [capability, name] :
       {std::pair{SpvCapabilityWorkgroupMemoryExplicitLayoutKHR,
                  "WorkgroupMemoryExplicitLayoutKHR"},
        {SpvCapabilityFragmentBarycentricKHR, "FragmentBarycentricKHR"},
        {SpvCapabilityInt64ImageEXT, "Int64ImageEXT"}}) {
    if (reflection.hasCapability(capability)) failUnsupported("the capability {}", name);
  }
}

void Lowering::lowerInstruction(const Source& in) {
  if (in.op == SpvOpLine && judging_) return builder_.setSource(in[1]);
  if (in.op == SpvOpNoLine && judging_) return;
  if (++effort_ > maxInstructions) {
    failUnsupported("more than {} instructions after inlining", maxInstructions);
  }
  uint8_t flags = 0;
  if (module_.decoration(in.id, SpvDecorationRelaxedPrecision)) flags |= relaxedPrecision;
  if (module_.decoration(in.id, SpvDecorationNoContraction)) flags |= noContraction;
  builder_.setFlags(flags);
  lowerOpcode(in);
  if (isRelaxed(in.id) && values_.contains(in.id)) markRelaxed(values_[in.id], in.type, true);
}

void Lowering::lowerOpcode(const Source& in) {
  switch (in.op) {
    case SpvOpNop:
    case SpvOpLine:
    case SpvOpNoLine:
    case SpvOpUndef: return;
    case SpvOpExtInst: return lowerExtendedInstruction(in);
    case SpvOpFunctionCall: values_[in.id] = call(in[0], in.operands.subspan(1)); return;
    default:
      if (lowerMemory(in) || lowerComposite(in) || lowerArithmetic(in) || lowerLinearAlgebra(in) ||
          lowerImage(in) || lowerAtomic(in) || lowerStageInstruction(in) || lowerSubgroup(in)) {
        return;
      }
      failUnsupported("the instruction {}", spirv::opcodeName(in.op));
  }
}

const Lowering::Value& Lowering::value(Id id) {
  const auto found = values_.find(id);
  if (found != values_.end()) return found->second;
  Value made = constantValue(module_.definition(id));
  return values_[id] = std::move(made);
}

Lowering::Value Lowering::constantValue(const Source& in) {
  const Type& type = module_.type(in.type);
  const auto repeat = [&](Reg reg) { return Value{std::vector<Reg>(wordCount(type), reg)}; };
  switch (in.op) {
    case SpvOpUndef: return repeat(builder_.undefined());
    case SpvOpConstantNull:
    case SpvOpConstantFalse:
    case SpvOpSpecConstantFalse: return repeat(builder_.constant(0));
    case SpvOpConstantTrue:
    case SpvOpSpecConstantTrue: return repeat(builder_.constant(allOnes));
    case SpvOpConstant:
    case SpvOpSpecConstant:
      if (type.bits == 64) return {{builder_.constant(in[0]), builder_.constant(in[1])}};
      if (type.bits == 16 && type.scalar == ScalarType::floating) {
        return repeat(builder_.constant(evaluate(Op::halfToFloat, in[0])));
      }
      return repeat(builder_.constant(in[0] & (allOnes >> (32 - type.bits))));
    case SpvOpConstantComposite:
    case SpvOpSpecConstantComposite: {
      Value whole;
      whole.regs.reserve(wordCount(type));
      for (Id id : in.operands) {
        const std::vector<Reg>& part = value(id).regs;
        whole.regs.insert(whole.regs.end(), part.begin(), part.end());
      }
      if (whole.regs.size() != type.words) failInvalid("a constant does not fit its type");
      return whole;
    }
    default: failInvalid("invalid SPIR-V: id {} is used where it has no value", in.id);
  }
}

uint32_t Lowering::wordCount(const Type& type) const {
  if (type.words > maxValueWords) {
    failUnsupported("a value or variable of more than {} scalars", maxValueWords);
  }
  return type.words;
}

Numbers Lowering::numbers(Id id) {
  const uint32_t bits = module_.typeOf(id).bits;
  const std::vector<Reg>& regs = value(id).regs;
  Numbers scalars;
  for (size_t i = 0; i < regs.size(); i += bits == 64 ? 2 : 1) {
    scalars.push_back({&builder_, regs[i], bits == 64 ? regs.at(i + 1) : noReg, bits});
  }
  return scalars;
}

Number Lowering::index(Id id) {
  return convert(number(id), ScalarType::signedInt, ScalarType::signedInt, 32);
}

void Lowering::define(const Source& in, const Numbers& scalars) {
  Value result;
  for (const Number& scalar : scalars) {
    result.regs.push_back(scalar.low);
    if (scalar.bits == 64) result.regs.push_back(scalar.high);
  }
  if (result.regs.size() != module_.type(in.type).words) {
    failInvalid("invalid SPIR-V: the operands of {} do not fit its type", spirv::opcodeName(in.op));
  }
  values_[in.id] = std::move(result);
}

Reg Lowering::emit(Op op, std::vector<Reg> args, uint32_t index, uint32_t resultCount) {
  return builder_.emit(
      {.op = op, .index = index, .resultCount = resultCount, .args = std::move(args)});
}

std::shared_ptr<const Program> lower(const Scene& scene, const ShaderStage& stage, Purpose purpose,
                                     uint32_t subgroupLanes) {
  static StageCache<Program> forRunning, forJudging;
  StageCache<Program>& cache = purpose == Purpose::judging ? forJudging : forRunning;
  return withShader(scene, stage, [&](std::span<const uint32_t> words) {
    return cache.get(std::to_string(subgroupLanes) + ";" + stageKey(words, stage), [&] {
      std::vector<std::string> sources;
      const auto lowerModule = [&](const spirv::Module& module) {
        auto program = std::make_shared<Program>();
        program->reflection = reflect(words, stage);
        program->sources = std::move(sources);
        Lowering(module, stage, *program, purpose, subgroupLanes).run();
        simplify(*program, Builder::Folding::exact);
        dropUnreadInputs(*program);
        summarize(*program);
        return program;
      };
      reflect(words, stage);  // It validates the module, which SPIRV-Tools' passes trust.
      const std::vector<uint32_t> specialized =
          purpose == Purpose::judging ? spirv::specialize(withSources(words, sources), stage)
                                      : spirv::specialize(words, stage);
      if (purpose == Purpose::judging) {
        // Inlining and promotion lose the precision of variables, parameters and results.
        const spirv::Module asWritten(specialized);
        if (hasRelaxedPrecision(asWritten) && !keepsHandlesInVariables(asWritten)) {
          return lowerModule(asWritten);
        }
      }
      return lowerModule(spirv::Module(spirv::inlineAndPromote(specialized)));
    });
  });
}

}  // namespace refrast::ir
