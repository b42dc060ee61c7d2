#include "refrast/shader/machine/native.h"

#include <asmjit/x86.h>
#include <hwy/detect_targets.h>

#include <unordered_map>
#include <unordered_set>

#include "refrast/base/fail.h"
#include "refrast/format/numeric.h"
#include "refrast/shader/ir/builder.h"
#include "refrast/shader/machine/kernels.h"

namespace refrast {
namespace {

namespace x86 = asmjit::x86;
using ir::Instruction;
using ir::noReg;
using ir::Op;
using ir::Reg;
using x86::CmpImm;
using x86::Vec;
using x86::Inst::Id;

// Never destroyed, because cached executables may be released after it would be.
asmjit::JitRuntime& runtime() {
  static auto* const instance = new asmjit::JitRuntime;
  return *instance;
}

bool hasAvx512() { return kernelTarget() == HWY_AVX3 || kernelTarget() == HWY_AVX3_DL; }

// The operations that are one instruction with two sources.
std::optional<Id> binaryInstruction(Op op) {
  switch (op) {
    case Op::iAdd: return Id::kIdVpaddd;
    case Op::iSub: return Id::kIdVpsubd;
    case Op::iMul: return Id::kIdVpmulld;
    case Op::sMin: return Id::kIdVpminsd;
    case Op::sMax: return Id::kIdVpmaxsd;
    case Op::uMin: return Id::kIdVpminud;
    case Op::uMax: return Id::kIdVpmaxud;
    case Op::bitAnd: return Id::kIdVandps;
    case Op::bitOr: return Id::kIdVorps;
    case Op::bitXor: return Id::kIdVxorps;
    case Op::fMin: return Id::kIdVminps;
    case Op::fMax: return Id::kIdVmaxps;
    case Op::fAdd: return Id::kIdVaddps;
    case Op::fSub: return Id::kIdVsubps;
    case Op::fMul: return Id::kIdVmulps;
    case Op::fDiv: return Id::kIdVdivps;
    default: return std::nullopt;
  }
}

std::optional<CmpImm> floatPredicate(Op op) {
  switch (op) {
    case Op::fEqual: return CmpImm::kEQ;
    case Op::fLess: return CmpImm::kLT;
    case Op::fLessEqual: return CmpImm::kLE;
    case Op::isNan: return CmpImm::kUNORD;
    default: return std::nullopt;
  }
}

class Emitter {
 public:
  Emitter(const NativeRun& run, x86::Compiler& compiler)
      : run_(run), cc_(compiler), wide_(hasAvx512()) {
    for (uint32_t position = run.begin; position < run.end; ++position) {
      const Instruction& in = run.program.code[position];
      const size_t conditions = in.op == Op::select || in.op == Op::exitIf ? 1 : 0;
      usedAsData_.insert(in.args.begin() + conditions, in.args.end());
    }
  }

  void emitFunction() {
    asmjit::FuncNode* function =
        cc_.addFunc(asmjit::FuncSignatureT<void, void*, const void*, const void*, size_t>());
    function->frame().setAvxEnabled();
    function->frame().setAvxCleanup();
    if (wide_) function->frame().setAvx512Enabled();
    x86::Gp lanes;
    uint32_t position = 0;
    for (x86::Gp* argument : {&rows_, &uniforms_, &memories_, &lanes}) {
      *argument = cc_.newUIntPtr();
      function->setArg(position++, *argument);
    }
    const asmjit::Label nextVector = cc_.newLabel();
    cc_.bind(nextVector);
    for (position = run_.begin; position < run_.end; ++position) emitInstruction(position);
    const uint32_t vectorLanes = wide_ ? 16 : 8;
    cc_.add(rows_, vectorLanes * sizeof(uint32_t));
    cc_.sub(lanes, vectorLanes);
    cc_.jnz(nextVector);
    cc_.endFunc();
  }

 private:
  Vec newVector() { return wide_ ? Vec(cc_.newZmm()) : Vec(cc_.newYmm()); }

  x86::Mem rowOf(Reg reg) const {
    return x86::ptr(rows_,
                    static_cast<int32_t>(run_.places[reg].row * run_.rowWords * sizeof(uint32_t)));
  }

  x86::Mem uniformOf(Reg reg) const {
    return x86::dword_ptr(uniforms_,
                          static_cast<int32_t>(run_.places[reg].uniform * sizeof(uint32_t)));
  }

  template <class... Sources>
  Vec compute(Id instruction, const Sources&... sources) {
    const Vec result = newVector();
    cc_.emit(instruction, result, sources...);
    return result;
  }

  Vec splat(uint32_t bits) {
    return compute(Id::kIdVbroadcastss, cc_.newUInt32Const(asmjit::ConstPoolScope::kLocal, bits));
  }

  // What comes from outside is loaded at each use, which keeps registers free.
  Vec vector(Reg reg) {
    if (const auto found = vectors_.find(reg); found != vectors_.end()) return found->second;
    if (run_.places[reg].uniform != noReg) return compute(Id::kIdVbroadcastss, uniformOf(reg));
    if (run_.places[reg].row != noReg) return compute(Id::kIdVmovaps, rowOf(reg));
    return vectors_[reg] = newVector();  // A variable that is not assigned yet.
  }

  // An instruction's last source, which may be in memory.
  asmjit::Operand source(Reg reg) {
    const RegisterPlace& place = run_.places[reg];
    if (place.uniform != noReg && wide_) return uniformOf(reg)._1to16();
    if (place.uniform == noReg && place.row != noReg && !vectors_.contains(reg)) return rowOf(reg);
    return vector(reg);
  }

  const asmjit::Label& labelAt(uint32_t position) {
    const auto [entry, isNew] = labels_.try_emplace(position);
    if (isNew) entry->second = cc_.newLabel();
    return entry->second;
  }

  void jumpIfNone(const x86::KReg& bits, const asmjit::Label& target) {
    cc_.kortestw(bits, bits);
    cc_.jz(target);
  }

  void jumpIfNone(const Vec& mask, const asmjit::Label& target) {
    if (wide_) return jumpIfNone(compareIntoBits(Id::kIdVptestmd, mask, mask), target);
    cc_.vtestps(mask, mask);
    cc_.jz(target);
  }

  void emitInstruction(uint32_t position) {
    const Instruction& in = run_.program.code[position];
    switch (in.op) {
      case Op::block: return;
      case Op::endBlock:
      case Op::loop: cc_.bind(labelAt(position)); return;
      case Op::endLoop: cc_.jmp(labelAt(in.index)); return;
      case Op::exitIf:
        if (const auto bits = conditions_.find(in.args[0]); bits != conditions_.end()) {
          return jumpIfNone(bits->second, labelAt(in.index));
        }
        return jumpIfNone(vector(in.args[0]), labelAt(in.index));
      case Op::assign:
        if (run_.places[in.result].row != noReg) {
          cc_.vmovaps(rowOf(in.result), vector(in.args[0]));
        } else {
          cc_.vmovaps(vector(in.result), vector(in.args[0]));
        }
        return;
      default: {
        if (emitCondition(in)) return;
        const Vec result = vectors_[in.result] = resultOf(in);
        if (run_.places[in.result].row != noReg) cc_.vmovaps(rowOf(in.result), result);
      }
    }
  }

  template <class... Sources>
  x86::KReg compareIntoBits(Id instruction, const Sources&... sources) {
    const x86::KReg bits = cc_.newKw();
    cc_.emit(instruction, bits, sources...);
    return bits;
  }

  // AVX-512 compares into a mask register, which is then spread over the lanes.
  template <class... Sources>
  Vec compare(Id instruction, const Sources&... sources) {
    if (!wide_) return compute(instruction, sources...);
    return compute(Id::kIdVpmovm2d, compareIntoBits(instruction, sources...));
  }

  // A comparison that only steers selects and exits stays in its mask register.
  bool emitCondition(const Instruction& in) {
    const std::optional<CmpImm> predicate = floatPredicate(in.op);
    if (!wide_ || !predicate || usedAsData_.contains(in.result) ||
        run_.places[in.result].row != noReg) {
      return false;
    }
    conditions_[in.result] = compareIntoBits(Id::kIdVcmpps, vector(in.args[0]),
                                             source(in.args.back()), asmjit::imm(*predicate));
    return true;
  }

  Vec compareFloats(const Vec& a, const asmjit::Operand& b, CmpImm predicate) {
    return compare(Id::kIdVcmpps, a, b, asmjit::imm(predicate));
  }

  Vec invert(const Vec& a) { return compute(Id::kIdVxorps, a, splat(ir::allOnes)); }

  Vec unsignedLess(const Vec& a, const Vec& b) {
    if (wide_) return compare(Id::kIdVpcmpud, a, b, asmjit::imm(x86::VPCmpImm::kLT));
    return invert(compute(Id::kIdVpcmpeqd, compute(Id::kIdVpmaxud, a, b), a));
  }

  Vec select(Reg condition, Reg ifTrue, Reg ifFalse) {
    if (!wide_)
      return compute(Id::kIdVblendvps, vector(ifFalse), source(ifTrue), vector(condition));
    if (const auto bits = conditions_.find(condition); bits != conditions_.end()) {
      const Vec result = newVector(), otherwise = vector(ifFalse);
      const asmjit::Operand chosen = source(ifTrue);
      cc_.k(bits->second).emit(Id::kIdVblendmps, result, otherwise, chosen);
      return result;
    }
    constexpr uint32_t secondPicksThirdOrFirst = 0xB8;  // The truth table of b ? c : a.
    const Vec result = compute(Id::kIdVmovaps, vector(ifFalse));
    cc_.emit(Id::kIdVpternlogd, result, vector(condition), source(ifTrue),
             asmjit::imm(secondPicksThirdOrFirst));
    return result;
  }

  Vec shift(const Instruction& in, Id byConstant, Id byLane) {
    if (const std::optional<uint32_t> distance = run_.places[in.args[1]].constant) {
      return compute(byConstant, vector(in.args[0]), asmjit::imm(*distance % 32));
    }
    return compute(byLane, vector(in.args[0]),
                   compute(Id::kIdVandps, vector(in.args[1]), splat(31)));
  }

  Vec round(Reg a, x86::RoundImm mode) {
    return compute(wide_ ? Id::kIdVrndscaleps : Id::kIdVroundps, vector(a),
                   asmjit::imm(mode | x86::RoundImm::kSuppress));
  }

  // The instruction gives INT32_MIN for whatever does not fit.
  Vec floatToSigned(const Vec& x) {
    const Vec tooLarge = compareFloats(splat(asWord(0x1p31f)), x, CmpImm::kLE);
    const Vec saturated = compute(Id::kIdVxorps, compute(Id::kIdVcvttps2dq, x), tooLarge);
    return compute(Id::kIdVandps, saturated, compareFloats(x, x, CmpImm::kORD));
  }

  Vec derivative(const Instruction& in) {
    const uint32_t axis = in.op == Op::derivativeX ? 1 : 2;
    const bool coarse = in.index == static_cast<uint32_t>(ir::Derivative::coarse);
    uint32_t far = 0, near = 0;
    for (uint32_t lane = 0; lane < 4; ++lane) {
      const uint32_t at = coarse ? 0 : lane;
      far |= (at | axis) << (2 * lane);
      near |= (at & ~axis) << (2 * lane);
    }
    const Vec a = vector(in.args[0]);
    return compute(Id::kIdVsubps, compute(Id::kIdVpermilps, a, asmjit::imm(far)),
                   compute(Id::kIdVpermilps, a, asmjit::imm(near)));
  }

  // Gathers are slow, and an index such as a loop's counter is often the same in every lane.
  Vec load(const Instruction& in) {
    const auto entry = static_cast<int32_t>(in.index * sizeof(ReadableMemory));
    const x86::Mem limit = x86::dword_ptr(memories_, entry + offsetof(ReadableMemory, wordOffsets));
    const x86::Gp base = cc_.newUIntPtr(), first = cc_.newUIntPtr();
    const Vec offsets = vector(in.args[1]), result = newVector();
    const asmjit::Label same = cc_.newLabel(), done = cc_.newLabel();
    cc_.mov(base, x86::ptr(memories_, entry));
    const Vec firstOffset = compute(Id::kIdVpbroadcastd, offsets.xmm());
    const Vec inRange = unsignedLess(offsets, compute(Id::kIdVbroadcastss, limit));
    jumpIfNone(
        invert(compute(Id::kIdVandps, inRange, compare(Id::kIdVpcmpeqd, offsets, firstOffset))),
        same);
    cc_.vxorps(result, result, result);
    if (wide_) {
      const x86::KReg bits = cc_.newKw();
      cc_.vpmovd2m(bits, inRange);
      cc_.k(bits).vgatherdps(result, x86::ptr(base, offsets));
    } else {
      cc_.vgatherdps(result, x86::ptr(base, offsets), inRange);
    }
    cc_.jmp(done);
    cc_.bind(same);
    // Not vmovd: with its source spilled, AsmJit would encode the form that loads a vector.
    cc_.vpextrd(first.r32(), offsets.xmm(), 0);
    cc_.vbroadcastss(result, x86::dword_ptr(base, first));
    cc_.bind(done);
    return result;
  }

  Vec resultOf(const Instruction& in) {
    const Reg a = in.args[0], b = in.args.size() > 1 ? in.args[1] : noReg;
    if (const auto instruction = binaryInstruction(in.op)) {
      return compute(*instruction, vector(a), source(b));
    }
    if (const auto predicate = floatPredicate(in.op)) {
      return compareFloats(vector(a), source(in.args.back()), *predicate);
    }
    switch (in.op) {
      case Op::copy: return compute(Id::kIdVmovaps, vector(a));
      case Op::bitAndNot: return compute(Id::kIdVandnps, vector(b), source(a));
      case Op::bitNot: return invert(vector(a));
      case Op::shiftLeft: return shift(in, Id::kIdVpslld, Id::kIdVpsllvd);
      case Op::shiftRight: return shift(in, Id::kIdVpsrld, Id::kIdVpsrlvd);
      case Op::shiftRightSigned: return shift(in, Id::kIdVpsrad, Id::kIdVpsravd);
      case Op::iEqual: return compare(Id::kIdVpcmpeqd, vector(a), source(b));
      case Op::sLess: return compare(Id::kIdVpcmpgtd, vector(b), source(a));
      case Op::uLess: return unsignedLess(vector(a), vector(b));
      case Op::select: return select(a, b, in.args[2]);
      case Op::signedToFloat: return compute(Id::kIdVcvtdq2ps, vector(a));
      case Op::floatToSigned: return floatToSigned(vector(a));
      case Op::floor: return round(a, x86::RoundImm::kDown);
      case Op::ceil: return round(a, x86::RoundImm::kUp);
      case Op::trunc: return round(a, x86::RoundImm::kTrunc);
      case Op::roundEven: return round(a, x86::RoundImm::kNearest);
      case Op::sqrt: return compute(Id::kIdVsqrtps, vector(a));
      case Op::load: return load(in);
      default: return derivative(in);
    }
  }

  const NativeRun& run_;
  x86::Compiler& cc_;
  const bool wide_;  // AVX-512 rather than AVX2.
  x86::Gp rows_, uniforms_, memories_;
  std::unordered_set<Reg> usedAsData_;
  std::unordered_map<Reg, Vec> vectors_;
  std::unordered_map<Reg, x86::KReg> conditions_;
  std::unordered_map<uint32_t, asmjit::Label> labels_;
};

class FirstError : public asmjit::ErrorHandler {
 public:
  // The call of errorAsString is also what links asmjit_messages.cpp in.
  void handleError(asmjit::Error error, const char* message, asmjit::BaseEmitter*) override {
    if (text.empty()) text = message ? message : asmjit::DebugUtils::errorAsString(error);
  }

  std::string text;
};

bool canExecuteMemory() {
  asmjit::CodeHolder code;
  code.init(runtime().environment());
  x86::Assembler(&code).ret();
  NativeFunction function = nullptr;
  return runtime().add(&function, &code) == asmjit::kErrorOk &&
         runtime().release(function) == asmjit::kErrorOk;
}

}  // namespace

bool hasNativeBackend() {
  static const bool possible = runtime().arch() == asmjit::Arch::kX64 && canExecuteMemory();
  return possible && (hasAvx512() || kernelTarget() == HWY_AVX2);
}

bool hasNativeForm(const ir::Program& program, const Instruction& in) {
  switch (in.op) {
    case Op::block:
    case Op::endBlock:
    case Op::loop:
    case Op::endLoop:
    case Op::exitIf:
    case Op::trunc:
    case Op::roundEven:
    case Op::derivativeX:
    case Op::derivativeY: return true;
    case Op::load:
      return isPure(program, in) && in.args[0] == noReg && in.bytes == sizeof(uint32_t);
    default: return findKernel(in.op) != nullptr;
  }
}

NativeCode::~NativeCode() {
  for (NativeFunction function : functions_) runtime().release(function);
}

NativeFunction NativeCode::add(const NativeRun& run) {
  FirstError error;
  asmjit::CodeHolder code;
  code.init(runtime().environment());
  code.setErrorHandler(&error);
  x86::Compiler compiler(&code);
  Emitter(run, compiler).emitFunction();
  NativeFunction function = nullptr;
  if (!error.text.empty() || compiler.finalize() != asmjit::kErrorOk ||
      runtime().add(&function, &code) != asmjit::kErrorOk) {
    failUnsupported("native code could not be made: {}", error.text);
  }
  functions_.push_back(function);
  return function;
}

}  // namespace refrast
