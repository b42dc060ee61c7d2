// The shader IR: a flat list of instructions over 32-bit scalar registers, read as the program of
// one invocation. The executor runs it over batches, and the oracle over intervals.
//
// A register is written by one instruction, which comes before its uses on every path. Only a
// variable (a phi, or a variable of the shader) is written many times, always by Op::assign.
// Booleans are 0 or ~0. 8- and 16-bit integers are kept zero-extended, 16-bit floats as the
// 32-bit float of the same value, and 64-bit values in two registers, the low word first.
#pragma once

#include <limits>

#include "refrast/shader/spirv/reflection.h"

namespace refrast::ir {

using Reg = uint32_t;
inline constexpr Reg noReg = std::numeric_limits<Reg>::max();

// Below, a, b and c are the arguments in order.
enum class Op : uint8_t {
  constant,   // The bits in `index`.
  undefined,  // OpUndef, or a variable or output not yet written. The reference reads 0.
  input,      // Program::inputs[index].
  copy,       // a, as it is now.
  assign,     // Sets the variable `result` to a.

  // Control flow. Blocks and loops nest, and `index` is the position of the construct's end (for
  // an end: of its beginning). If, switch, break, continue and return are all exits.
  block,
  endBlock,
  loop,
  endLoop,  // Goes back to the loop's beginning. Only an exit leaves a loop.
  exitIf,   // If a, goes on after the endBlock at `index`, which closes an enclosing block.
  kill,     // Ends the invocation and discards its fragment.
  demote,   // Makes the invocation a helper.
  isHelper,
  barrier,  // OpControlBarrier. The executor runs a group in lockstep, and has no need of it.

  // Integer and boolean operations, which wrap. Shifts take b modulo 32. Division by zero gives
  // ~0, where SPIR-V leaves it undefined.
  iAdd,
  iSub,
  iMul,
  uMulHigh,
  sMulHigh,
  uDiv,
  sDiv,
  uMod,
  sRem,
  sMod,
  sMin,
  sMax,
  uMin,
  uMax,
  bitAnd,
  bitAndNot,  // a & ~b.
  bitOr,
  bitXor,
  bitNot,
  shiftLeft,
  shiftRight,
  shiftRightSigned,
  bitCount,
  bitReverse,
  findMsb,  // Of an unsigned value; ~0 for 0.
  iEqual,
  sLess,
  uLess,
  select,  // a ? b : c, for values of any type.

  // Conversions. To integers they truncate and saturate, and NaN gives 0.
  bitsToFloat,  // OpBitcast.
  floatToBits,
  halfToFloat,  // From the low 16 bits.
  signedToFloat,
  unsignedToFloat,
  floatToHalf,
  floatToSigned,
  floatToUnsigned,

  // Float operations that are exact or correctly rounded. Comparisons with NaN are false.
  fEqual,
  fLess,
  fLessEqual,
  isNan,
  fNegate,
  fAbs,
  fMin,  // a < b ? a : b. With a NaN, SPIR-V allows either.
  fMax,  // a > b ? a : b.
  fAdd,
  fSub,
  fMul,
  floor,
  ceil,
  trunc,
  roundEven,
  round,  // Halves may go either way. The reference rounds them to even.
  fract,
  roundToHalf,  // To a 16-bit float's value. It follows each inexact 16-bit operation.
  ldexp,        // b is an integer.

  // Float operations with their own row in spirvenv-op-prec.
  fDiv,
  sqrt,
  inverseSqrt,
  exp,
  exp2,
  log,
  log2,
  pow,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  atan2,  // a is y and b is x.
  sinh,
  cosh,
  tanh,
  asinh,
  acosh,
  atanh,
  dot,  // The arguments are x0, y0, x1, y1 and so on. Matrix products use it too.

  wide,  // WideOp `index` on the 64-bit values (a, b) and (c, d). Two results.

  // Program::memories[index], with a the element of a descriptor array and b the byte offset.
  // Out of range, loads give 0 and stores are dropped.
  load,        // `bytes` bytes, zero-extended.
  store,       // The low `bytes` bytes of c.
  atomic,      // `atomicOp` with the value c and the comparator d. Gives the old value.
  bufferSize,  // In bytes; it has no b.

  // Program::imageAccesses[index]. The arguments are in ImageArg's order, noReg where absent.
  imageSample,    // Four results, or one with a dref. Implicit LOD without lod and gradients.
  imageGather,    // Four results.
  imageQueryLod,  // Two results.
  imageFetch,     // Four results. Also OpImageRead; for an input attachment x, y and layer.
  imageWrite,
  imageAtomic,  // `atomicOp` with the value texel[0] and the comparator texel[1].
  imageSize,    // Four results, as querySize gives them.
  imageLevels,
  imageSamples,

  // `index` is a Derivative. The reference takes the fine one where it has the choice.
  derivativeX,
  derivativeY,
  interpolateAtCentroid,  // Of Program::inputs[index].
  interpolateAtSample,    // At sample a.
  interpolateAtOffset,    // At offset (a, b).

  emitVertex,  // The arguments are the values of Program::outputs.
  endPrimitive,

  // The reference's subgroups have subgroupSize invocations.
  subgroupLane,
  subgroupBallot,   // A bit for each active invocation in which a is true.
  subgroupShuffle,  // a in invocation b; 0 if that one is not active.
};

inline constexpr uint32_t subgroupSize = 4;

enum class Derivative : uint32_t { any, fine, coarse };

// clang-format off
enum class AtomicOp : uint8_t {
  exchange, compareExchange, add, sMin, uMin, sMax, uMax, bitAnd, bitOr, bitXor, fAdd, fMin, fMax
};

// Those that start with f work on doubles. A 32-bit operand or result is in the low word.
enum class WideOp : uint32_t {
  uDiv, sDiv, uMod, sRem, shiftLeft, shiftRight, shiftRightSigned,
  fAdd, fSub, fMul, fDiv, fSqrt, fFloor, fCeil, fTrunc, fRoundEven, fLdexp,
  fEqual, fLess, fLessEqual,
  floatToDouble, doubleToFloat, signedToDouble, unsignedToDouble, doubleToSigned, doubleToUnsigned,
  signedToFloat, unsignedToFloat
};
// clang-format on

// Bits of Instruction::flags.
enum Flag : uint8_t {
  relaxedPrecision = 1,
  noContraction = 2,
  halfPrecision = 4,  // An operation on 16-bit floats.
  // A step of a formula that the spec gives as "inherited from": fma, mix, mod, smoothstep,
  // length, distance, cross, normalize, faceforward, reflect, refract, radians and degrees.
  inherited = 8,
  noStatedPrecision = 16,  // A step of determinant or inverse.
};

struct Instruction {
  Op op = Op::undefined;
  uint8_t flags = 0;
  uint8_t bytes = 4;
  AtomicOp atomicOp = AtomicOp::exchange;
  uint32_t index = 0;
  Reg result = noReg;  // The first of resultCount consecutive registers.
  uint32_t resultCount = 0;
  std::vector<Reg> args;
  uint32_t source = 0;  // Into Program::sources, if that has so many.
};

// One 32-bit scalar of the stage's interface.
struct Slot {
  std::string name;  // As "color.x" or "gl_Position.w"; may be empty.
  SpvBuiltIn builtIn = noBuiltIn;
  uint32_t location = 0;
  uint32_t component = 0;  // Of a built-in: its scalar, such as the index into ClipDistance.
  uint32_t index = 0;      // For dual-source blending.
  uint32_t vertex = 0;     // In a per-vertex array of a tessellation or geometry shader.
  bool perVertex = false;
  bool patch = false;
  bool invariant = false;
  ScalarType type = ScalarType::floating;
  Interpolation interpolation = Interpolation::perspective;
  InterpolationLocation at = InterpolationLocation::center;
  Reg value = noReg;  // Of an output: the register that holds it when the program ends.
};

struct Memory {
  enum class Kind {
    pushConstants,
    buffer,
    local,   // An invocation's own, for a variable that is indexed dynamically.
    shared,  // A workgroup's, or the outputs of a patch.
  };

  Kind kind = Kind::local;
  uint32_t descriptor = 0;  // Of a buffer: an index into Reflection::descriptors.
  uint32_t size = 0;        // Of local and shared memory, in bytes. Both start undefined.
};

// Positions in an image instruction's arguments. They mean what ImageOperands' members do.
enum ImageArg : uint32_t {
  imageElementArg,  // Into an array of descriptors.
  samplerElementArg,
  coordinateArg,
  projectionArg = coordinateArg + 4,
  drefArg,
  biasArg,
  lodArg,
  minLodArg,
  gradientXArg,
  gradientYArg = gradientXArg + 3,
  offsetArg = gradientYArg + 3,
  sampleArg = offsetArg + 3,
  texelArg,
  imageArgCount = texelArg + 4,
};

struct ImageAccess {
  // Indices into Reflection::descriptors; the same one for a combined image sampler, and where
  // no sampler is used.
  uint32_t image = 0, sampler = 0;
  uint32_t gatherComponent = 0;
  std::vector<int32_t> gatherOffsets;  // Empty, or x and y for each of four texels.
};

struct Program {
  std::shared_ptr<const Reflection> reflection;
  std::vector<Instruction> code;
  uint32_t registerCount = 0;
  std::vector<Slot> inputs;  // Only those that are read.
  // Those that are declared, less unused built-ins. A tessellation control shader lists those too,
  // and keeps output i at byte 4 * i of memories[0], not in a register.
  std::vector<Slot> outputs;
  std::vector<Memory> memories;
  std::vector<ImageAccess> imageAccesses;
  std::vector<std::string> sources;  // The SPIR-V instructions, for messages.

  bool kills = false;        // It has kill or demote.
  bool sideEffects = false;  // It writes a buffer or an image.
  bool needsQuads = false;   // It has derivatives, implicit LOD or subgroup operations.
  bool interpolatesAt = false;
  bool readsInputAttachments = false;
};

// Whether the result follows from the arguments alone: iAdd to atanh.
constexpr bool isArithmetic(Op op) { return op >= Op::iAdd && op <= Op::atanh; }

// The reference's result for iAdd to sqrt. A NaN that it computes is quietNan.
uint32_t evaluate(Op op, uint32_t a, uint32_t b = 0, uint32_t c = 0);
uint64_t evaluateWide(WideOp op, uint64_t a, uint64_t b);
// The value that an atomic operation leaves in memory.
uint32_t evaluateAtomic(AtomicOp op, uint32_t stored, uint32_t value, uint32_t comparator);

inline constexpr uint32_t quietNan = 0x7FC00000;

}  // namespace refrast::ir
