// Variables, pointers and atomics. Every variable starts as memory; simplify promotes most.
#include "refrast/shader/lower/lowering.h"

namespace refrast::ir {
namespace {

using spirv::Id;
using spirv::MatrixLayout;
using spirv::Module;
using spirv::Type;

// The words of a pointer.
enum PointerWord { rootWord, elementWord, offsetWord };

constexpr uint32_t wordBytes = 4;

bool hasExplicitLayout(SpvStorageClass storage) {
  if (storage == SpvStorageClassPhysicalStorageBuffer) {
    failUnsupported("the storage class PhysicalStorageBuffer");
  }
  return storage == SpvStorageClassUniform || storage == SpvStorageClassStorageBuffer ||
         storage == SpvStorageClassPushConstant;
}

bool isDescriptorArray(const Module& module, Id type, SpvStorageClass storage) {
  if (!module.type(type).isArray()) return false;
  if (storage == SpvStorageClassUniformConstant) return true;
  const Id element = module.type(type).element;
  return hasExplicitLayout(storage) && (module.decoration(element, SpvDecorationBlock) ||
                                        module.decoration(element, SpvDecorationBufferBlock));
}

// Where the parts of a composite lie: as decorated, or else a word after the other.
struct Layout {
  const Module& module;
  bool isExplicit;

  uint32_t stride(Id id, MatrixLayout matrix) const {
    const Type& type = module.type(id);
    if (!isExplicit) return module.type(type.element).words * wordBytes;
    if (type.isArray()) return module.decoration(id, SpvDecorationArrayStride).value_or(0);
    const bool acrossVectors = matrix.rowMajor != (type.kind == SpvOpTypeMatrix);
    return acrossVectors && matrix.stride != 0 ? matrix.stride : type.bits / 8;
  }

  uint32_t offset(Id id, uint32_t member) const {
    if (isExplicit) return module.decoration(id, SpvDecorationOffset, member).value_or(0);
    uint32_t words = 0;
    for (Id each : module.type(id).members.first(member)) words += module.type(each).words;
    return words * wordBytes;
  }
};

// What one register of a value is loaded from.
struct Piece {
  uint32_t offset = 0;
  uint8_t bytes = wordBytes;
  bool isHalf = false;
};

void listPieces(const Layout& layout, Id id, MatrixLayout matrix, uint32_t offset,
                std::vector<Piece>& pieces) {
  const Type& type = layout.module.type(id);
  if (type.words == 0) return;
  if (layout.isExplicit && type.kind == SpvOpTypePointer) hasExplicitLayout(type.storage);
  if (layout.isExplicit && type.isScalar() && type.bits < 32) {
    pieces.push_back({offset, static_cast<uint8_t>(type.bits / 8), type.kind == SpvOpTypeFloat});
  } else if (!layout.isExplicit || type.count == 0) {
    for (uint32_t i = 0; i < type.words; ++i) pieces.push_back({offset + i * wordBytes});
  } else if (type.kind == SpvOpTypeStruct) {
    for (uint32_t i = 0; i < type.count; ++i) {
      listPieces(layout, type.members[i], layout.module.matrixLayout(id, i),
                 offset + layout.offset(id, i), pieces);
    }
  } else {
    for (uint32_t i = 0; i < type.count; ++i) {
      listPieces(layout, type.element, matrix, offset + i * layout.stride(id, matrix), pieces);
    }
  }
}

std::vector<Piece> piecesOf(const Module& module, const Type& pointer, MatrixLayout matrix) {
  std::vector<Piece> pieces;
  listPieces({module, hasExplicitLayout(pointer.storage)}, pointer.element, matrix, 0, pieces);
  return pieces;
}

std::optional<AtomicOp> atomicOpOf(SpvOp op) {
  switch (op) {
    case SpvOpAtomicStore:
    case SpvOpAtomicExchange: return AtomicOp::exchange;
    case SpvOpAtomicCompareExchange: return AtomicOp::compareExchange;
    case SpvOpAtomicIIncrement:
    case SpvOpAtomicIDecrement:
    case SpvOpAtomicIAdd:
    case SpvOpAtomicISub: return AtomicOp::add;
    case SpvOpAtomicSMin: return AtomicOp::sMin;
    case SpvOpAtomicUMin: return AtomicOp::uMin;
    case SpvOpAtomicSMax: return AtomicOp::sMax;
    case SpvOpAtomicUMax: return AtomicOp::uMax;
    case SpvOpAtomicAnd: return AtomicOp::bitAnd;
    case SpvOpAtomicLoad:
    case SpvOpAtomicOr: return AtomicOp::bitOr;
    case SpvOpAtomicXor: return AtomicOp::bitXor;
    case SpvOpAtomicFAddEXT: return AtomicOp::fAdd;
    case SpvOpAtomicFMinEXT: return AtomicOp::fMin;
    case SpvOpAtomicFMaxEXT: return AtomicOp::fMax;
    default: return std::nullopt;
  }
}

}  // namespace

uint32_t Lowering::addMemory(Memory::Kind kind, uint32_t words) {
  program_.memories.push_back({.kind = kind, .size = words * wordBytes});
  return static_cast<uint32_t>(program_.memories.size() - 1);
}

Lowering::Variable& Lowering::addVariable(Id id, uint32_t memory, uint32_t offset) {
  values_[id] = {{builder_.constant(id), builder_.constant(0), builder_.constant(offset)}};
  values_[id].relaxed = isRelaxed(id);
  return variables_[id] = {module_.typeOf(id).storage, memory};
}

void Lowering::declareGlobals() {
  for (const Source& in : module_.instructions()) {
    if (in.op == SpvOpTypeArray && module_.type(in.id).count == 0) {
      failUnsupported("an array whose length is zero, or a specialization that cannot be folded");
    }
    if (in.op != SpvOpSpecConstantOp) continue;
    lowerInstruction({static_cast<SpvOp>(in[0]), in.type, in.id, in.operands.subspan(1), in.ids});
  }
  if (program_.reflection->stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT) {
    addMemory(Memory::Kind::shared, 0);
  }
  for (const spirv::Interface& interface : spirv::interfaces(module_, entryPoint_, usage_)) {
    interface.output ? declareOutput(interface) : declareInput(interface);
  }
  uint32_t descriptor = 0;
  for (Id id : spirv::descriptorVariables(module_)) {
    if (usage_.uses(id)) {
      addVariable(id, addMemory(Memory::Kind::buffer, 0)).descriptor = descriptor;
      program_.memories.back().descriptor = descriptor;
    }
    ++descriptor;
  }
  for (const Source& in : module_.instructions()) {
    if (in.op == SpvOpFunction) break;
    if (in.op == SpvOpVariable && (usage_.uses(in.id) || variables_.contains(in.id))) {
      declareVariable(in);
    }
  }
}

void Lowering::declareVariable(const Source& in) {
  const auto add = [&](Memory::Kind kind) {
    addVariable(in.id, addMemory(kind, wordCount(module_.type(module_.type(in.type).element))));
  };
  switch (in[0]) {
    case SpvStorageClassFunction:
    case SpvStorageClassPrivate: add(Memory::Kind::local); break;
    case SpvStorageClassWorkgroup: add(Memory::Kind::shared); break;
    case SpvStorageClassPushConstant: add(Memory::Kind::pushConstants); break;
    default:
      if (!variables_.contains(in.id)) failUnsupported("a variable of storage class {}", in[0]);
  }
  if (in.size() < 2) return;
  store(in.id, value(in[1]).regs);
  const Memory& memory = program_.memories[variables_[in.id].memory];
  if (memory.kind == Memory::Kind::shared) emit(Op::barrier, {}, 0, 0);
}

void Lowering::step(Value& pointer, Id& typeId, SpvStorageClass storage, Id indexId) {
  const Layout layout{module_, hasExplicitLayout(storage)};
  const Type& type = module_.type(typeId);
  const auto advance = [&](PointerWord which, Number distance) {
    pointer.regs[which] = builder_.op(Op::iAdd, pointer.regs[which], distance.low);
  };
  if (type.kind == SpvOpTypeStruct) {
    const uint32_t member = module_.constant(indexId).value_or(type.count);
    if (member >= type.count) failInvalid("invalid SPIR-V: an access chain leaves its struct");
    advance(offsetWord, integer(layout.offset(typeId, member)));
    pointer.matrix = module_.matrixLayout(typeId, member);
    pointer.relaxed |=
        marksPrecision_ && module_.decoration(typeId, SpvDecorationRelaxedPrecision, member);
    typeId = type.members[member];
    return;
  }
  if (isDescriptorArray(module_, typeId, storage)) {
    advance(elementWord, index(indexId));
  } else {
    const uint32_t stride = layout.stride(typeId, pointer.matrix);
    // An index into a runtime array must not wrap around to what lies before it.
    const uint32_t count = type.count != 0 ? type.count : INT32_MAX / std::max(stride, 1u);
    advance(offsetWord,
            withinCount(indexId, count, apply(Op::iMul, index(indexId), integer(stride))));
  }
  typeId = type.element;
}

Lowering::Value Lowering::accessChain(const Source& in, size_t firstIndex) {
  Value pointer = value(in[0]);
  const Id pointerType = module_.definition(in[0]).type;
  const SpvStorageClass storage = module_.type(pointerType).storage;
  Id type = module_.type(pointerType).element;
  if (firstIndex == 2) {
    const bool isBlock = module_.decoration(type, SpvDecorationBlock).has_value();
    const uint32_t stride =
        hasExplicitLayout(storage)
            ? module_.decoration(pointerType, SpvDecorationArrayStride).value_or(0)
            : module_.type(type).words * wordBytes;
    Reg& moved = pointer.regs[isBlock ? elementWord : offsetWord];
    moved = builder_.op(Op::iAdd, moved,
                        apply(Op::iMul, index(in[1]), integer(isBlock ? 1 : stride)).low);
  }
  for (Id indexId : in.operands.subspan(firstIndex)) step(pointer, type, storage, indexId);
  return pointer;
}

// A variable pointer tries every variable of its storage class, out of range in all but its own.
Reg Lowering::access(Instruction in, Id pointerId, uint32_t offset, std::vector<Reg> operands) {
  const std::vector<Reg>& pointer = value(pointerId).regs;
  const Number address = apply(Op::iAdd, word(pointer[offsetWord]), integer(offset));
  operands.insert(operands.begin(), {pointer[elementWord], address.low});
  in.args = std::move(operands);
  in.resultCount = in.op == Op::store ? 0 : 1;
  Number result = integer(0);
  const auto tryVariable = [&](Id id, const Variable& variable) {
    const Number chosen = isEqual(word(pointer[rootWord]), id);
    in.index = variable.memory;
    in.args[1] = select(chosen, address, integer(allOnes)).low;
    if (in.op == Op::bufferSize) in.args[1] = noReg;
    const Reg reg = builder_.emit(in);
    if (reg != noReg) result = select(chosen, word(reg), result);
  };
  if (const std::optional<Id> root = builder_.constantOf(pointer[rootWord])) {
    if (variables_.contains(*root)) tryVariable(*root, variables_[*root]);
    return result.low;
  }
  for (const auto& [id, variable] : variables_) {
    if (variable.storage == module_.typeOf(pointerId).storage) tryVariable(id, variable);
  }
  return result.low;
}

Lowering::Value Lowering::load(Id pointer) {
  const Type& type = module_.typeOf(pointer);
  const Type& pointee = module_.type(type.element);
  const uint32_t words = wordCount(pointee);
  const Value& address = value(pointer);
  Value result;
  if (type.storage == SpvStorageClassUniformConstant) {
    const uint32_t elementWords = pointee.isArray() ? module_.type(pointee.element).words : words;
    for (uint32_t i = 0; i < words; i += spirv::handleWords) {
      const Number element =
          apply(Op::iAdd, word(address.regs[elementWord]), integer(i / elementWords));
      result.regs.insert(result.regs.end(), {address.regs[rootWord], element.low});
    }
    result.relaxed = address.relaxed;
    return result;
  }
  const auto root = variables_.find(builder_.constantOf(address.regs[rootWord]).value_or(0));
  if (root != variables_.end() && root->second.isHelperInvocation) return {{emit(Op::isHelper)}};
  for (const Piece& piece : piecesOf(module_, type, address.matrix)) {
    const Reg reg = access({.op = Op::load, .bytes = piece.bytes}, pointer, piece.offset);
    result.regs.push_back(piece.isHalf ? builder_.op(Op::halfToFloat, reg) : reg);
  }
  markRelaxed(result, type.element, address.relaxed);
  return result;
}

void Lowering::store(Id pointer, std::vector<Reg> regs) {
  const Type& type = module_.typeOf(pointer);
  if (regs.size() != wordCount(module_.type(type.element))) {
    failInvalid("invalid SPIR-V: a value does not fit where it is stored");
  }
  Value stored = {std::move(regs)};
  markRelaxed(stored, type.element, value(pointer).relaxed);
  if (judging_ && hasExplicitLayout(type.storage)) markStoredZeros(stored.regs, type.element);
  const std::vector<Piece> pieces = piecesOf(module_, type, value(pointer).matrix);
  for (size_t i = 0; i < pieces.size(); ++i) {
    const Reg reg =
        pieces[i].isHalf ? builder_.op(Op::floatToHalf, stored.regs[i]) : stored.regs[i];
    access({.op = Op::store, .bytes = pieces[i].bytes}, pointer, pieces[i].offset, {reg});
  }
}

void Lowering::arrayLength(const Source& in) {
  const Layout layout{module_, true};
  const Id block = module_.typeOf(in[0]).element;
  const Number start = integer(layout.offset(block, in[1]));
  const Number end = apply(Op::uMax, word(access({.op = Op::bufferSize}, in[0], 0)), start);
  const Number stride = integer(layout.stride(module_.type(block).members[in[1]], {}));
  define(in, {apply(Op::uDiv, apply(Op::iSub, end, start), stride)});
}

bool Lowering::lowerMemory(const Source& in) {
  switch (in.op) {
    case SpvOpVariable: declareVariable(in); break;
    case SpvOpLoad: values_[in.id] = load(in[0]); break;
    case SpvOpStore: store(in[0], value(in[1]).regs); break;
    case SpvOpCopyMemory: store(in[0], load(in[1]).regs); break;
    case SpvOpAccessChain:
    case SpvOpInBoundsAccessChain: values_[in.id] = accessChain(in, 1); break;
    case SpvOpPtrAccessChain: values_[in.id] = accessChain(in, 2); break;
    case SpvOpArrayLength: arrayLength(in); break;
    case SpvOpPtrEqual:
    case SpvOpPtrNotEqual: {
      const Numbers a = numbers(in[0]), b = numbers(in[1]);
      const Number equal = isEqual((a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2]), 0);
      define(in, {in.op == SpvOpPtrEqual ? equal : ~equal});
      break;
    }
    case SpvOpPtrDiff: {
      const Id type = module_.definition(in[0]).type;
      const uint32_t stride =
          module_.decoration(type, SpvDecorationArrayStride)
              .value_or(module_.type(module_.type(type).element).words * wordBytes);
      const Number bytes = apply(Op::iSub, numbers(in[0])[offsetWord], numbers(in[1])[offsetWord]);
      define(in, {convert(apply(Op::sDiv, bytes, integer(stride)), ScalarType::signedInt,
                          ScalarType::signedInt, module_.type(in.type).bits)});
      break;
    }
    default: return false;
  }
  return true;
}

bool Lowering::lowerAtomic(const Source& in) {
  const std::optional<AtomicOp> op = atomicOpOf(in.op);
  if (!op) return false;
  const uint32_t bits = module_.type(module_.typeOf(in[0]).element).bits;
  if (bits != 32) failUnsupported("{} on {} bits", spirv::opcodeName(in.op), bits);
  Number operand = integer(0), comparator = integer(0);
  switch (in.op) {
    case SpvOpAtomicLoad: break;
    case SpvOpAtomicIIncrement: operand = integer(1); break;
    case SpvOpAtomicIDecrement: operand = integer(allOnes); break;
    case SpvOpAtomicISub: operand = apply(Op::iSub, operand, number(in[3])); break;
    case SpvOpAtomicCompareExchange:
      operand = number(in[4]);
      comparator = number(in[5]);
      break;
    default: operand = number(in[3]);
  }
  const Source* pointer = &module_.definition(in[0]);
  while (pointer->op == SpvOpCopyObject) pointer = &module_.definition((*pointer)[0]);
  Reg result = noReg;
  if (pointer->op == SpvOpImageTexelPointer) {
    Instruction atomic = texelPointerInstruction(*pointer);
    atomic.atomicOp = *op;
    atomic.args[texelArg] = operand.low;
    atomic.args[texelArg + 1] = comparator.low;
    result = builder_.emit(std::move(atomic));
  } else {
    result = access({.op = Op::atomic, .atomicOp = *op}, in[0], 0, {operand.low, comparator.low});
  }
  if (in.id != 0) define(in, {word(result)});
  return true;
}

}  // namespace refrast::ir
