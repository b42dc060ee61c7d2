#include "refrast/shader/spirv/sources.h"

#include <spirv/unified1/GLSL.std.450.h>

#include <atomic>

#include "refrast/base/fail.h"

namespace refrast::spirv {
namespace {

// NonSemantic.Shader.DebugInfo.100.
constexpr uint32_t debugLine = 103, debugNoLine = 104;

std::atomic<LineFinder> lineFinder = nullptr;

// By their numbers, which start at 1.
std::string glslInstructionName(uint32_t number) {
  std::string_view names =
      "Round RoundEven Trunc FAbs SAbs FSign SSign Floor Ceil Fract Radians Degrees Sin Cos Tan "
      "Asin Acos Atan Sinh Cosh Tanh Asinh Acosh Atanh Atan2 Pow Exp Log Exp2 Log2 Sqrt "
      "InverseSqrt Determinant MatrixInverse Modf ModfStruct FMin UMin SMin FMax UMax SMax FClamp "
      "UClamp SClamp FMix IMix Step SmoothStep Fma Frexp FrexpStruct Ldexp PackSnorm4x8 "
      "PackUnorm4x8 PackSnorm2x16 PackUnorm2x16 PackHalf2x16 PackDouble2x32 UnpackSnorm2x16 "
      "UnpackUnorm2x16 UnpackHalf2x16 UnpackSnorm4x8 UnpackUnorm4x8 UnpackDouble2x32 Length "
      "Distance Cross Normalize FaceForward Reflect Refract FindILsb FindSMsb FindUMsb "
      "InterpolateAtCentroid InterpolateAtSample InterpolateAtOffset NMin NMax NClamp";
  if (number == 0 || number > GLSLstd450NClamp) return "OpExtInst";
  while (--number > 0) names.remove_prefix(names.find(' ') + 1);
  return std::string(names.substr(0, names.find(' ')));
}

// Of an instruction in a function.
bool isSource(const Instruction& in) {
  switch (in.op) {
    case SpvOpStore:
    case SpvOpImageWrite: return true;
    case SpvOpFunction:
    case SpvOpFunctionParameter:
    case SpvOpVariable:
    case SpvOpUndef:
    case SpvOpPhi:
    case SpvOpVectorShuffle:
    case SpvOpCompositeConstruct:
    case SpvOpCompositeExtract:
    case SpvOpCompositeInsert: return false;
    default: return in.type != 0;
  }
}

bool precedesStrings(SpvOp op) {
  return op == SpvOpCapability || op == SpvOpExtension || op == SpvOpExtInstImport ||
         op == SpvOpMemoryModel || op == SpvOpEntryPoint || op == SpvOpExecutionMode ||
         op == SpvOpExecutionModeId;
}

// Sets `place` from an instruction of the debug information, and ignores the others.
void readDebugLine(const Module& module, const Instruction& in, Source& place) {
  if (in[1] == debugNoLine) place = {};
  if (in[1] != debugLine || in.size() < 4) return;
  const Instruction& source = module.definition(in[2]);
  place.file = source.size() > 2 ? module.definition(source[2]).text(0) : "";
  place.line = module.constant(in[3]).value_or(0);
}

}  // namespace

std::vector<Source> listSources(const Module& module) {
  std::vector<Source> sources(1);
  Source place;
  bool inFunction = false;
  for (const Instruction& in : module.instructions()) {
    if (in.op == SpvOpFunction || in.op == SpvOpFunctionEnd) inFunction = in.op == SpvOpFunction;
    if (in.op == SpvOpLine) place = {.file = module.definition(in[0]).text(0), .line = in[1]};
    if (in.op == SpvOpNoLine || in.op == SpvOpFunctionEnd) place = {};
    if (!inFunction || !isSource(in)) continue;
    const std::string set = in.op == SpvOpExtInst ? module.definition(in[0]).text(0) : "";
    if (set == "NonSemantic.Shader.DebugInfo.100") readDebugLine(module, in, place);
    if (!set.empty() && set != "GLSL.std.450") continue;
    place.position = static_cast<size_t>(&in - module.instructions().data());
    place.name = set.empty() ? opcodeName(in.op) : glslInstructionName(in[1]);
    sources.push_back(place);
  }
  return sources;
}

std::vector<uint32_t> numberSources(std::span<const uint32_t> words, const Module& module,
                                    std::span<const Source> sources) {
  constexpr size_t idBoundWord = 3, firstInstructionWord = 5;
  std::vector<uint32_t> numbered(words.data(), words.data() + firstInstructionWord);
  const uint32_t* next = words.data() + firstInstructionWord;
  Id file = 0;
  uint32_t source = 1;
  for (size_t position = 0; position < module.instructions().size(); ++position) {
    const SpvOp op = module.instructions()[position].op;
    if (file == 0 && !precedesStrings(op)) {
      file = numbered[idBoundWord]++;
      numbered.insert(numbered.end(), {3u << SpvWordCountShift | SpvOpString, file, 0});
    }
    if (source < sources.size() && sources[source].position == position)
      numbered.insert(numbered.end(), {4u << SpvWordCountShift | SpvOpLine, file, source++, 0});
    const uint32_t* end = next + (*next >> SpvWordCountShift);
    if (op != SpvOpLine && op != SpvOpNoLine) numbered.insert(numbered.end(), next, end);
    next = end;
  }
  return numbered;
}

std::string describe(const Module& module, const Source& source) {
  if (source.name.empty()) return "";
  if (source.line != 0 && source.file.empty())
    return fmt::format("{} at line {}", source.name, source.line);
  if (source.line != 0) return fmt::format("{} at {}:{}", source.name, source.file, source.line);
  const Instruction& in = module.instructions()[source.position];
  return in.id != 0 ? fmt::format("{} %{}", source.name, in.id)
                    : fmt::format("{} to %{}", source.name, in[0]);
}

void setLineFinder(LineFinder finder) { lineFinder = finder; }

std::vector<uint32_t> findLines(const Shader& shader) {
  const LineFinder finder = lineFinder;
  return finder && !shader.source.empty() ? finder(shader) : std::vector<uint32_t>();
}

}  // namespace refrast::spirv
