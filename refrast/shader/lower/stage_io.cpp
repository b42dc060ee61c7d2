// Inputs, outputs, and the instructions that belong to one stage.
#include "refrast/shader/lower/lowering.h"

namespace refrast::ir {
namespace {

void checkBuiltIn(const Slot& slot) {
  switch (slot.builtIn) {
    case SpvBuiltInBaseVertex:
    case SpvBuiltInBaseInstance:
    case SpvBuiltInDrawIndex:
    case noBuiltIn: return;
    default:
      if (slot.builtIn <= SpvBuiltInInstanceIndex) return;
      failUnsupported("the built-in {} (BuiltIn {})", slot.name, static_cast<int>(slot.builtIn));
  }
}

// Calls visit(slot, part) for each word of the variable, in order.
template <class Visit>
void forEachSlot(const spirv::Interface& interface, const Visit& visit) {
  for (uint32_t vertex = 0; vertex < std::max(interface.vertexCount, 1u); ++vertex) {
    for (const spirv::InterfacePart& part : interface.parts) {
      for (uint32_t i = 0; i < part.componentCount; ++i) {
        Slot slot{.name = part.name,
                  .builtIn = part.builtIn,
                  .location = part.location,
                  .component = part.component + i,
                  .index = part.index,
                  .vertex = vertex,
                  .perVertex = interface.vertexCount != 0,
                  .patch = part.patch,
                  .invariant = part.invariant,
                  .type = part.bits == 64 ? ScalarType::unsignedInt : part.type,
                  .interpolation = part.interpolation,
                  .at = part.at};
        if (!slot.name.empty() && part.componentCount > 1) slot.name += {'.', "xyzw"[i % 4]};
        visit(slot, part);
      }
    }
  }
}

}  // namespace

void Lowering::declareInput(const spirv::Interface& interface) {
  if (!usage_.uses(interface.variable)) return;
  const Id type = module_.typeOf(interface.variable).element;
  Variable& variable =
      addVariable(interface.variable, addMemory(Memory::Kind::local, module_.type(type).words));
  const std::vector<bool> relaxed = relaxedWords(type, isRelaxed(interface.variable));
  std::vector<Reg> words;
  forEachSlot(interface, [&](const Slot& slot, const spirv::InterfacePart& part) {
    variable.isHelperInvocation |= slot.builtIn == SpvBuiltInHelperInvocation;
    variable.inputs.push_back(static_cast<uint32_t>(program_.inputs.size()));
    program_.inputs.push_back(slot);
    uint8_t flags = 0;
    if (judging_ && slot.type == ScalarType::floating) {
      flags = part.bits == 16 ? halfPrecision : relaxed.at(words.size()) ? relaxedPrecision : 0;
    }
    variable.inputFlags.push_back(flags);
    words.push_back(part.used ? readInput(part.bits, flags) : builder_.undefined());
  });
  store(interface.variable, words);
}

// Of the slot that was added last.
Reg Lowering::readInput(uint32_t bits, uint8_t flags) {
  const Slot slot = program_.inputs.back();
  if (const std::optional<Number> supplied = suppliedBuiltIn(slot)) return supplied->low;
  checkBuiltIn(slot);
  const Number raw = word(builder_.emit({.op = Op::input,
                                         .flags = flags,
                                         .index = static_cast<uint32_t>(program_.inputs.size() - 1),
                                         .resultCount = 1}));
  if (slot.type == ScalarType::boolean) return (~isEqual(raw, 0)).low;
  return convert(raw, slot.type, slot.type, std::min(bits, 32u)).low;
}

std::optional<Number> Lowering::suppliedBuiltIn(const Slot& slot) {
  const bool ofSubgroup =
      (slot.builtIn >= SpvBuiltInSubgroupSize &&
       slot.builtIn <= SpvBuiltInSubgroupLocalInvocationId) ||
      (slot.builtIn >= SpvBuiltInSubgroupEqMask && slot.builtIn <= SpvBuiltInSubgroupLtMask);
  if (judging_ && ofSubgroup) return subgroupBuiltIn(slot.builtIn, slot.component);
  const auto mask = [&](uint32_t ofLaneZero, bool inverted) {
    const Number shifted = apply(Op::shiftLeft, integer(ofLaneZero), subgroupLane());
    const Number lanes = (inverted ? ~shifted : shifted) & allLanes();
    return slot.component == 0 ? lanes : integer(0);
  };
  const std::array<uint32_t, 3>& size = program_.reflection->workgroupSize;
  switch (slot.builtIn) {
    case SpvBuiltInHelperInvocation:
    case SpvBuiltInViewIndex:
    case SpvBuiltInDeviceIndex: return integer(0);
    case SpvBuiltInSubgroupSize: return integer(subgroupLanes_);
    case SpvBuiltInSubgroupLocalInvocationId: return subgroupLane();
    case SpvBuiltInNumSubgroups:
      return integer((size[0] * size[1] * size[2] + subgroupLanes_ - 1) / subgroupLanes_);
    case SpvBuiltInSubgroupId:
      return apply(Op::uDiv,
                   builtInInput(SpvBuiltInLocalInvocationIndex, 0, ScalarType::unsignedInt),
                   integer(subgroupLanes_));
    case SpvBuiltInSubgroupEqMask: return mask(1, false);
    case SpvBuiltInSubgroupGeMask: return mask(allOnes, false);
    case SpvBuiltInSubgroupGtMask: return mask(allOnes << 1, false);
    case SpvBuiltInSubgroupLeMask: return mask(allOnes << 1, true);
    case SpvBuiltInSubgroupLtMask: return mask(allOnes, true);
    default: return std::nullopt;
  }
}

// An input that we need, whether or not the shader declares it.
Number Lowering::builtInInput(SpvBuiltIn builtIn, uint32_t component, ScalarType type) {
  std::vector<Slot>& inputs = program_.inputs;
  const auto position =
      std::find_if(inputs.begin(), inputs.end(),
                   [&](const Slot& slot) {
                     return slot.builtIn == builtIn && slot.component == component;
                   }) -
      inputs.begin();
  if (static_cast<size_t>(position) == inputs.size()) {
    inputs.push_back({.builtIn = builtIn, .component = component, .type = type});
  }
  return word(emit(Op::input, {}, static_cast<uint32_t>(position)));
}

void Lowering::declareOutput(const spirv::Interface& interface) {
  const bool shared = program_.reflection->stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT;
  const uint32_t memory = shared ? 0 : addMemory(Memory::Kind::local, 0);
  uint32_t& size = program_.memories[memory].size;
  addVariable(interface.variable, memory, size);
  forEachSlot(interface, [&](const Slot& slot, const spirv::InterfacePart& part) {
    if (part.used) checkBuiltIn(slot);
    if (shared || part.used || slot.builtIn == noBuiltIn) {
      program_.outputs.push_back(slot);
      outputs_.push_back({memory, size, part.bits});
    }
    size += sizeof(uint32_t);
  });
}

std::vector<Reg> Lowering::outputValues() {
  std::vector<Reg> values;
  for (size_t i = 0; i < outputs_.size(); ++i) {
    const Output& output = outputs_[i];
    const ScalarType type = program_.outputs[i].type;
    Number stored =
        word(emit(Op::load, {integer(0).low, integer(output.offset).low}, output.memory));
    stored.bits = std::min(output.bits, 32u);
    values.push_back(convert(stored, type, type, 32).low);
  }
  return values;
}

// The pointer may be indexed dynamically, so each word picks among the variable's inputs.
void Lowering::interpolateAt(const Source& in, Op op) {
  const Numbers pointer = numbers(in[2]);
  const auto root = variables_.find(builder_.constantOf(pointer[0].low).value_or(0));
  if (root == variables_.end()) failUnsupported("InterpolateAt* through a variable pointer");
  std::vector<Reg> args;
  if (in.size() > 3) args = value(in[3]).regs;
  Value result = load(in[2]);
  for (uint32_t i = 0; i < result.regs.size(); ++i) {
    const Number offset = apply(Op::iAdd, pointer[2], integer(i * sizeof(uint32_t)));
    for (size_t k = 0; k < root->second.inputs.size(); ++k) {
      const uint32_t input = root->second.inputs[k];
      const Slot& slot = program_.inputs[input];
      if (slot.interpolation == Interpolation::flat || slot.builtIn != noBuiltIn) continue;
      const Number chosen = isEqual(offset, k * sizeof(uint32_t));
      const Reg interpolated = builder_.emit({.op = op,
                                              .flags = root->second.inputFlags[k],
                                              .index = input,
                                              .resultCount = 1,
                                              .args = args});
      result.regs[i] = select(chosen, word(interpolated), word(result.regs[i])).low;
    }
  }
  values_[in.id] = std::move(result);
}

bool Lowering::lowerStageInstruction(const Source& in) {
  if (in.op >= SpvOpDPdx && in.op <= SpvOpFwidthCoarse) {
    // The nine opcodes are x, y and width, for each kind of derivative in turn.
    const uint32_t kind = (in.op - SpvOpDPdx) / 3, which = (in.op - SpvOpDPdx) % 3;
    componentwise(in, 0, [&](const Numbers& x) {
      const auto along = [&](Op op) {
        return word(builder_.emit({.op = op,
                                   .flags = builder_.flags(),
                                   .index = kind,
                                   .resultCount = 1,
                                   .args = {x[0].low}}));
      };
      if (which < 2) return along(which == 0 ? Op::derivativeX : Op::derivativeY);
      const Number width = apply(Op::fAbs, along(Op::derivativeX));
      return width + apply(Op::fAbs, along(Op::derivativeY));
    });
    return true;
  }
  switch (in.op) {
    case SpvOpDemoteToHelperInvocation: emit(Op::demote, {}, 0, 0); break;
    case SpvOpIsHelperInvocationEXT: define(in, {word(emit(Op::isHelper))}); break;
    case SpvOpControlBarrier: {
      const bool ofSubgroup = judging_ && module_.constant(in[0]) == uint32_t{SpvScopeSubgroup};
      emit(Op::barrier, {}, ofSubgroup ? subgroupBarrier : 0, 0);
      break;
    }
    case SpvOpEmitVertex:
      emit(Op::emitVertex, outputValues(), 0, 0);
      // It leaves every output undefined.
      for (size_t i = 0; judging_ && i < outputs_.size(); ++i) {
        emit(Op::store, {integer(0).low, integer(outputs_[i].offset).low, builder_.undefined()},
             outputs_[i].memory, 0);
      }
      break;
    case SpvOpEndPrimitive: emit(Op::endPrimitive, {}, 0, 0); break;
    case SpvOpMemoryBarrier: break;  // Side effects already happen in one order.
    default: return false;
  }
  return true;
}

}  // namespace refrast::ir
