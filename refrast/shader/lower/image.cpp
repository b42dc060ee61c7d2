// Image instructions.
#include "refrast/shader/lower/lowering.h"

namespace refrast::ir {
namespace {

// A cube takes a direction, or x, y and face.
uint32_t axesOf(VkImageViewType viewType) {
  switch (viewType) {
    case VK_IMAGE_VIEW_TYPE_1D:
    case VK_IMAGE_VIEW_TYPE_1D_ARRAY: return 1;
    case VK_IMAGE_VIEW_TYPE_2D:
    case VK_IMAGE_VIEW_TYPE_2D_ARRAY: return 2;
    default: return 3;
  }
}

}  // namespace

// `image` is an image or a sampled image.
Instruction Lowering::imageInstruction(Op op, const Value& image) {
  const auto descriptorAt = [&](size_t position) {
    const auto found = variables_.find(builder_.constantOf(image.regs.at(position)).value_or(0));
    if (found != variables_.end()) return found->second.descriptor;
    failUnsupported("an image or sampler that is chosen at run time among different bindings");
  };
  const size_t sampler = image.regs.size() == 2 * spirv::handleWords ? spirv::handleWords : 0;
  Instruction in{
      .op = op,
      .flags = static_cast<uint8_t>(builder_.flags() | (image.relaxed ? relaxedPrecision : 0)),
      .index = static_cast<uint32_t>(program_.imageAccesses.size()),
      .args = std::vector<Reg>(imageArgCount, noReg)};
  program_.imageAccesses.push_back({descriptorAt(0), descriptorAt(sampler)});
  in.args[imageElementArg] = image.regs[1];
  in.args[samplerElementArg] = image.regs[sampler + 1];
  return in;
}

// Takes at most `count` components, as 32-bit values.
void Lowering::setArguments(Instruction& instruction, uint32_t first, Id id, size_t count) {
  const ScalarType type = module_.typeOf(id).scalar;
  const Numbers scalars = numbers(id);
  for (size_t i = 0; i < std::min(count, scalars.size()); ++i) {
    instruction.args[first + i] = convert(scalars[i], type, type, 32).low;
  }
}

void Lowering::addCoordinate(Instruction& in, Id coordinate, bool projective) {
  const DescriptorInfo& image =
      program_.reflection->descriptors[program_.imageAccesses.back().image];
  const bool filtered = in.op == Op::imageSample || in.op == Op::imageGather;
  const bool hasLayer = in.op != Op::imageQueryLod &&
                        image.viewType >= VK_IMAGE_VIEW_TYPE_1D_ARRAY &&
                        (filtered || image.viewType != VK_IMAGE_VIEW_TYPE_CUBE_ARRAY);
  const uint32_t count = axesOf(image.viewType) + hasLayer;
  std::fill_n(in.args.begin() + coordinateArg, count, builder_.constant(0));
  setArguments(in, coordinateArg, coordinate, count);
  if (projective) {
    const Number q = numbers(coordinate).at(count);
    in.args[projectionArg] = convert(q, ScalarType::floating, ScalarType::floating, 32).low;
  }
  if (image.type != VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT) return;
  for (uint32_t axis = 0; axis < 2; ++axis) {
    const Number position = builtInInput(SpvBuiltInFragCoord, axis, ScalarType::floating);
    in.args[coordinateArg + axis] = apply(Op::floatToSigned, position).low;
  }
  in.args[coordinateArg + 2] = builtInInput(SpvBuiltInLayer, 0, ScalarType::signedInt).low;
}

void Lowering::addImageOperands(Instruction& instruction, const Source& in, size_t next) {
  if (next >= in.size()) return;
  const uint32_t mask = in[next++];
  const auto take = [&](uint32_t bit, uint32_t argument, size_t count) {
    if ((mask & bit) != 0) setArguments(instruction, argument, in[next++], count);
  };
  take(SpvImageOperandsBiasMask, biasArg, 1);
  take(SpvImageOperandsLodMask, lodArg, 1);
  take(SpvImageOperandsGradMask, gradientXArg, 3);
  take(SpvImageOperandsGradMask, gradientYArg, 3);
  take(SpvImageOperandsConstOffsetMask, offsetArg, 3);
  take(SpvImageOperandsOffsetMask, offsetArg, 3);
  if ((mask & SpvImageOperandsConstOffsetsMask) != 0) {
    for (const Number& each : numbers(in[next++])) {
      const Number offset = convert(each, ScalarType::signedInt, ScalarType::signedInt, 32);
      program_.imageAccesses.back().gatherOffsets.push_back(
          builder_.constantOf(offset.low).value_or(0));
    }
  }
  take(SpvImageOperandsSampleMask, sampleArg, 1);
  take(SpvImageOperandsMinLodMask, minLodArg, 1);
  if ((mask & SpvImageOperandsOffsetsMask) != 0) failUnsupported("the image operand Offsets");
}

void Lowering::finishImage(const Source& in, Instruction instruction, uint32_t resultCount) {
  const Type& type = module_.type(in.type);
  instruction.resultCount = resultCount;
  const bool relaxed = instruction.flags & relaxedPrecision && instruction.op <= Op::imageFetch;
  const Reg first = builder_.emit(std::move(instruction));
  Numbers result;
  for (uint32_t i = 0; i < std::clamp(type.count, 1u, resultCount); ++i) {
    result.push_back(convert(word(first + i), type.scalar, type.scalar, type.bits));
  }
  define(in, result);
  if (relaxed) markRelaxed(values_[in.id], in.type, true);
}

void Lowering::sample(const Source& in, Op op, bool dref, bool projective) {
  Instruction instruction = imageInstruction(op, value(in[0]));
  addCoordinate(instruction, in[1], projective);
  size_t next = 2;
  if (dref) {
    setArguments(instruction, drefArg, in[next++], 1);
  } else if (op == Op::imageGather) {
    const uint32_t component = builder_.constantOf(number(in[next++]).low).value_or(0);
    program_.imageAccesses.back().gatherComponent = component % 4;
  }
  addImageOperands(instruction, in, next);
  const bool single = dref && op == Op::imageSample;
  finishImage(in, std::move(instruction), single ? 1 : op == Op::imageQueryLod ? 2 : 4);
}

Instruction Lowering::texelPointerInstruction(const Source& pointer) {
  Instruction instruction = imageInstruction(Op::imageAtomic, load(pointer[0]));
  addCoordinate(instruction, pointer[1], false);
  setArguments(instruction, sampleArg, pointer[2], 1);
  instruction.resultCount = 1;
  return instruction;
}

bool Lowering::lowerImage(const Source& in) {
  if (!builder_.reachable() && in.op >= SpvOpSampledImage && in.op <= SpvOpImageQuerySamples) {
    // Handles are not followed through dead code, and its results are not used.
    if (in.id != 0) define(in, Numbers(module_.type(in.type).words, integer(0)));
    return true;
  }
  switch (in.op) {
    case SpvOpSampledImage: {
      const Numbers image = numbers(in[0]), sampler = numbers(in[1]);
      define(in, {image.at(0), image.at(1), sampler.at(0), sampler.at(1)});
      values_[in.id].relaxed = value(in[0]).relaxed;
      break;
    }
    case SpvOpImage:
      define(in, {numbers(in[0]).at(0), numbers(in[0]).at(1)});
      values_[in.id].relaxed = value(in[0]).relaxed;
      break;
    case SpvOpImageTexelPointer: values_[in.id] = Value(value(in[0])); break;
    case SpvOpImageSampleImplicitLod:
    case SpvOpImageSampleExplicitLod: sample(in, Op::imageSample, false, false); break;
    case SpvOpImageSampleDrefImplicitLod:
    case SpvOpImageSampleDrefExplicitLod: sample(in, Op::imageSample, true, false); break;
    case SpvOpImageSampleProjImplicitLod:
    case SpvOpImageSampleProjExplicitLod: sample(in, Op::imageSample, false, true); break;
    case SpvOpImageSampleProjDrefImplicitLod:
    case SpvOpImageSampleProjDrefExplicitLod: sample(in, Op::imageSample, true, true); break;
    case SpvOpImageFetch:
    case SpvOpImageRead: sample(in, Op::imageFetch, false, false); break;
    case SpvOpImageGather: sample(in, Op::imageGather, false, false); break;
    case SpvOpImageDrefGather: sample(in, Op::imageGather, true, false); break;
    case SpvOpImageQueryLod: sample(in, Op::imageQueryLod, false, false); break;
    case SpvOpImageWrite: {
      Instruction instruction = imageInstruction(Op::imageWrite, value(in[0]));
      addCoordinate(instruction, in[1], false);
      setArguments(instruction, texelArg, in[2], 4);
      if (value(in[0]).relaxed && module_.typeOf(in[2]).bits == 32) {
        Value texel = value(in[2]);
        markRelaxed(texel, module_.definition(in[2]).type, true);
        std::copy_n(texel.regs.begin(), std::min<size_t>(texel.regs.size(), 4),
                    instruction.args.begin() + texelArg);
      }
      addImageOperands(instruction, in, 3);
      builder_.emit(std::move(instruction));
      break;
    }
    case SpvOpImageQuerySize:
    case SpvOpImageQuerySizeLod: {
      Instruction instruction = imageInstruction(Op::imageSize, value(in[0]));
      if (in.size() > 1) setArguments(instruction, lodArg, in[1], 1);
      finishImage(in, std::move(instruction), 4);
      break;
    }
    case SpvOpImageQueryLevels:
      finishImage(in, imageInstruction(Op::imageLevels, value(in[0])), 1);
      break;
    case SpvOpImageQuerySamples:
      finishImage(in, imageInstruction(Op::imageSamples, value(in[0])), 1);
      break;
    default: return false;
  }
  return true;
}

}  // namespace refrast::ir
