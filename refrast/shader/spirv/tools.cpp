#include "refrast/shader/spirv/tools.h"

#include <cstring>
#include <spirv-tools/optimizer.hpp>

#include "refrast/base/fail.h"
#include "refrast/shader/spirv/module.h"

namespace refrast::spirv {
namespace {

constexpr spv_target_env environment = SPV_ENV_VULKAN_1_3;

spvtools::MessageConsumer keepFirstError(std::string& problem) {
  return [&problem](spv_message_level_t level, const char*, const spv_position_t&,
                    const char* message) {
    if (level <= SPV_MSG_ERROR && problem.empty()) problem = message;
  };
}

std::vector<uint32_t> run(spvtools::Optimizer& optimizer, std::span<const uint32_t> words) {
  std::string problem;
  optimizer.SetMessageConsumer(keepFirstError(problem));
  spvtools::OptimizerOptions options;
  options.set_run_validator(false);
  std::vector<uint32_t> result;
  if (!optimizer.Run(words.data(), words.size(), &result, options)) {
    failUnsupported("SPIRV-Tools cannot transform the module: {}", problem);
  }
  return result;
}

using SpecializationValues = std::unordered_map<uint32_t, std::vector<uint32_t>>;

std::vector<uint32_t> entryValue(const ShaderStage& stage, const VkSpecializationMapEntry& entry,
                                 const Type& type) {
  const size_t available = stage.specializationData.size();
  if (entry.offset > available || entry.size > available - entry.offset) {
    failInvalid(
        "specialization constant {} lies outside the data "
        "(VUID-VkSpecializationInfo-pMapEntries-00774)",
        entry.constantID);
  }
  if (entry.size != type.bits / 8) {
    failInvalid(
        "specialization constant {} has size {}, but the shader declares {} bytes "
        "(VUID-VkSpecializationMapEntry-constantID-00776)",
        entry.constantID, entry.size, type.bits / 8);
  }
  std::vector<uint32_t> value(type.words);
  std::memcpy(value.data(), stage.specializationData.data() + entry.offset, entry.size);
  return value;
}

void requireValid(std::span<const uint32_t> words, const char* what) {
  spvtools::SpirvTools tools(environment);
  std::string problem;
  tools.SetMessageConsumer(keepFirstError(problem));
  spvtools::ValidatorOptions options;
  options.SetScalarBlockLayout(true);
  options.SetWorkgroupScalarBlockLayout(true);
  options.SetAllowLocalSizeId(true);
  if (tools.Validate(words.data(), words.size(), options)) return;
  failInvalid("invalid {}: {}", what, problem.substr(0, problem.find_last_not_of(" \n") + 1));
}

// The validator does not check the operands of OpSpecConstantOp, and the optimizer trusts them. So
// each is checked as a plain instruction, in a function added to a copy of the module.
void requireValidSpecOperations(std::span<const uint32_t> words) {
  constexpr size_t boundWord = 3;
  const Module module({words.begin(), words.end()});
  std::vector<uint32_t> copy(words.begin(), words.end());
  const auto add = [&](uint32_t op, std::initializer_list<uint32_t> first,
                       std::span<const uint32_t> rest = {}) {
    copy.push_back(static_cast<uint32_t>(1 + first.size() + rest.size()) << SpvWordCountShift | op);
    copy.insert(copy.end(), first);
    copy.insert(copy.end(), rest.begin(), rest.end());
  };
  Id entry = 0;
  for (const Instruction& in : module.instructions()) {
    if (in.op == SpvOpEntryPoint) entry = in[1];
    if (in.op != SpvOpSpecConstantOp) continue;
    if (copy.size() == words.size()) {
      const Instruction& function = module.definition(entry);
      add(SpvOpFunction,
          {function.type, copy[boundWord]++, SpvFunctionControlMaskNone, function[1]});
      add(SpvOpLabel, {copy[boundWord]++});
    }
    add(in[0], {in.type, copy[boundWord]++}, in.operands.subspan(1));
  }
  if (copy.size() == words.size()) return;
  add(SpvOpReturn, {});
  add(SpvOpFunctionEnd, {});
  requireValid(copy, "SPIR-V in OpSpecConstantOp");
}

}  // namespace

void validate(std::span<const uint32_t> words) {
  requireValid(words, "SPIR-V");
  requireValidSpecOperations(words);
}

std::vector<uint32_t> specialize(std::span<const uint32_t> words, const ShaderStage& stage) {
  const Module module({words.begin(), words.end()});
  SpecializationValues values;
  bool specializable = false;
  for (const Instruction& in : module.instructions()) {
    if (in.op < SpvOpSpecConstantTrue || in.op > SpvOpSpecConstantOp) continue;
    specializable = true;
    for (const VkSpecializationMapEntry& entry : stage.mapEntries) {
      if (module.decoration(in.id, SpvDecorationSpecId) != entry.constantID) continue;
      values[entry.constantID] = entryValue(stage, entry, module.type(in.type));
    }
  }
  if (!specializable) return {words.begin(), words.end()};
  spvtools::Optimizer optimizer(environment);
  optimizer.RegisterPass(spvtools::CreateSetSpecConstantDefaultValuePass(values))
      .RegisterPass(spvtools::CreateFreezeSpecConstantValuePass())
      .RegisterPass(spvtools::CreateFoldSpecConstantOpAndCompositePass());
  return run(optimizer, words);
}

std::vector<uint32_t> inlineAndPromote(const std::vector<uint32_t>& words) {
  spvtools::Optimizer optimizer(environment);
  optimizer.RegisterPass(spvtools::CreateInlineExhaustivePass())
      .RegisterPass(spvtools::CreateSSARewritePass());
  return run(optimizer, words);
}

}  // namespace refrast::spirv
