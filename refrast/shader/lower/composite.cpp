// Instructions that move scalars about without computing anything.
#include "refrast/shader/lower/lowering.h"

namespace refrast::ir {
namespace {

// The first register of the part that the literal indices lead to.
size_t partOffset(const spirv::Module& module, const spirv::Type* type,
                  std::span<const uint32_t> indices) {
  size_t offset = 0;
  for (uint32_t index : indices) {
    if (index >= type->count) failInvalid("invalid SPIR-V: index {} leaves its composite", index);
    if (type->kind == SpvOpTypeStruct) {
      for (spirv::Id member : type->members.first(index)) offset += module.type(member).words;
    } else {
      offset += size_t{index} * module.type(type->element).words;
    }
    type = &module.type(type->child(index));
  }
  return offset;
}

Number resize(Number bits, uint32_t width) {
  return convert(bits, ScalarType::unsignedInt, ScalarType::unsignedInt, width);
}

// The same bits in integers of another width, the lowest first.
Numbers regroup(const Numbers& pieces, uint32_t width) {
  Numbers result;
  uint32_t position = 0;
  for (const Number& piece : pieces) {
    for (uint32_t shift = 0; shift < piece.bits; shift += width) {
      const Number part = resize(shift == 0 ? piece : piece >> shift, width);
      if (position == 0) {
        result.push_back(part);
      } else {
        result.back() = result.back() | part << position;
      }
      position = (position + std::min(piece.bits, width)) % width;
    }
  }
  return result;
}

}  // namespace

void Lowering::bitcast(const Source& in) {
  const Type &from = module_.typeOf(in[0]), &to = module_.type(in.type);
  if (from.kind == SpvOpTypePointer || to.kind == SpvOpTypePointer) {
    failUnsupported("OpBitcast of a pointer");
  }
  Numbers scalars = numbers(in[0]);
  if (from.scalar == ScalarType::floating) {
    for (Number& scalar : scalars) scalar = toBits(scalar);
  }
  scalars = regroup(scalars, to.bits);
  if (to.scalar == ScalarType::floating) {
    for (Number& scalar : scalars) scalar = fromBits(scalar);
  }
  define(in, scalars);
}

void Lowering::selectValue(const Source& in) {
  const std::vector<Reg>&conditions = value(in[0]).regs, &ifFalse = value(in[2]).regs;
  Value result = value(in[1]);
  for (size_t i = 0; i < result.regs.size(); ++i) {
    const Reg condition = conditions.at(i * conditions.size() / result.regs.size());
    result.regs[i] = builder_.op(Op::select, condition, result.regs[i], ifFalse.at(i));
  }
  values_[in.id] = std::move(result);
}

bool Lowering::lowerComposite(const Source& in) {
  Numbers result;
  const auto append = [&](Id id) {
    for (Reg reg : value(id).regs) result.push_back(word(reg));
  };
  switch (in.op) {
    case SpvOpCopyObject:
    case SpvOpCopyLogical: values_[in.id] = Value(value(in[0])); return true;
    case SpvOpBitcast: bitcast(in); return true;
    case SpvOpSelect: selectValue(in); return true;
    case SpvOpCompositeConstruct:
      wordCount(module_.type(in.type));
      for (Id id : in.operands) append(id);
      break;
    case SpvOpCompositeExtract: {
      const size_t first = partOffset(module_, &module_.typeOf(in[0]), in.operands.subspan(1));
      for (size_t i = 0; i < module_.type(in.type).words; ++i) {
        result.push_back(word(value(in[0]).regs.at(first + i)));
      }
      break;
    }
    case SpvOpCompositeInsert: {
      append(in[1]);
      size_t position = partOffset(module_, &module_.typeOf(in[1]), in.operands.subspan(2));
      for (Reg reg : value(in[0]).regs) result.at(position++) = word(reg);
      break;
    }
    case SpvOpVectorShuffle: {
      Numbers both = numbers(in[0]);
      for (const Number& scalar : numbers(in[1])) both.push_back(scalar);
      const Number undefined = {&builder_, builder_.undefined(), builder_.undefined(),
                                both.at(0).bits};
      for (uint32_t i : in.operands.subspan(2))
        result.push_back(i < both.size() ? both[i] : undefined);
      break;
    }
    case SpvOpVectorExtractDynamic: {
      const Numbers vector = numbers(in[0]);
      result = {{&builder_, builder_.undefined(), builder_.undefined(), vector[0].bits}};
      for (size_t i = 0; i < vector.size(); ++i) {
        result[0] = select(isEqual(index(in[1]), i), vector[i], result[0]);
      }
      result[0] = withinCount(in[1], static_cast<uint32_t>(vector.size()), result[0]);
      break;
    }
    case SpvOpVectorInsertDynamic:
      result = numbers(in[0]);
      for (size_t i = 0; i < result.size(); ++i) {
        result[i] = select(isEqual(index(in[2]), i), number(in[1]), result[i]);
        result[i] = withinCount(in[2], static_cast<uint32_t>(result.size()), result[i]);
      }
      break;
    default: return false;
  }
  define(in, result);
  return true;
}

}  // namespace refrast::ir
