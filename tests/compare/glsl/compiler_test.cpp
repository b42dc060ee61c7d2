#include "compare/glsl/compiler.h"

#include <gmock/gmock.h>

#include <cstring>
#include <fstream>
#include <thread>

#include "refrast/error.h"

namespace refrast {
namespace {

using testing::HasSubstr;

constexpr auto compute = VK_SHADER_STAGE_COMPUTE_BIT;
constexpr auto glsl = Shader::Language::glsl, spirvAsm = Shader::Language::spirvAsm;
const std::string emptyMain = "#version 450\nvoid main() {}\n";

std::string assembly(const std::string& body, const std::string& interface = "") {
  return R"(OpCapability Shader ; OpNop in a comment
OpMemoryModel Logical GLSL450
OpEntryPoint GLCompute %main "main OpNop" )" +
         interface + R"(
OpExecutionMode %main LocalSize 1 1 1
%void = OpTypeVoid
%int = OpTypeInt 32 1
%one = OpConstant %int 1
%pointer = OpTypePointer Private %int
%private = OpVariable %pointer Private
%type = OpTypeFunction %void
%main = OpFunction %void None %type
%start = OpLabel
)" + body +
         "\nOpReturn\nOpFunctionEnd\n";
}

Error errorOf(const ShaderSource& source) {
  try {
    compileShader(source);
  } catch (const Error& error) {
    return error;
  }
  return Error(Error::Kind::device, "it compiled");
}

TEST(ShaderCompiler, PicksTheLowestVersion) {
  EXPECT_EQ(compileGlsl(compute, emptyMain).spirv[1], spirvVersion(1, 0));
  const std::string subgroups =
      "#version 450\n#extension GL_KHR_shader_subgroup_basic : require\n"
      "void main() { subgroupBarrier(); }";
  EXPECT_EQ(compileGlsl(compute, subgroups).spirv[1], spirvVersion(1, 3));
  EXPECT_EQ(assembleSpirv(compute, assembly("")).spirv[1], spirvVersion(1, 0));
  // Only from 1.4 on may an entry point list a private variable.
  EXPECT_EQ(assembleSpirv(compute, assembly("", "%private")).spirv[1], spirvVersion(1, 4));
}

TEST(ShaderCompiler, KeepsTextOnlyWhenItMakesTheSameModule) {
  EXPECT_EQ(compileGlsl(compute, emptyMain).source, emptyMain);
  const Shader stated = compileShader({"s", compute, glsl, emptyMain, "", 1, spirvVersion(1, 5)});
  EXPECT_EQ(stated.spirv[1], spirvVersion(1, 5));
  EXPECT_EQ(stated.language, Shader::Language::binary);
}

TEST(ShaderCompiler, ErrorsHaveTheLineInTheUsersFile) {
  const std::string undeclared = "#version 450\nvoid main() {\n  x = 1;\n}";
  EXPECT_THAT(errorOf({"s", compute, glsl, undeclared, "a.toml", 10}).what(),
              HasSubstr("a.toml:12: shader 's': 'x' : undeclared identifier"));
  // The body is the 13th line of the assembly.
  EXPECT_THAT(errorOf({"s", compute, spirvAsm, assembly("OpWrong"), "a.toml", 10}).what(),
              HasSubstr("a.toml:22: "));
  const std::string illTyped = assembly("%sum = OpFAdd %int %one %one");
  EXPECT_THAT(errorOf({"s", compute, spirvAsm, illTyped, "a.toml", 10}).what(),
              HasSubstr("a.toml:22: "));
}

TEST(ShaderCompiler, IncludesFilesToALimitedDepth) {
  const std::string folder = testing::TempDir();
  std::ofstream(folder + "refrast_size.glsl") << "layout(local_size_x = 7) in;\n";
  std::ofstream(folder + "refrast_wrong.glsl") << "\nint a = b;\n";
  std::ofstream(folder + "refrast_loop.glsl") << "#include \"refrast_loop.glsl\"\n";
  const auto including = [&](const std::string& name) {
    return ShaderSource{"s", compute, glsl,
                        "#version 450\n#include \"" + name + "\"\nvoid main() {}", folder + "a"};
  };
  EXPECT_THAT(disassemble(compileShader(including("refrast_size.glsl")).spirv),
              HasSubstr("LocalSize 7 1 1"));
  EXPECT_THAT(errorOf(including("refrast_wrong.glsl")).what(), HasSubstr("refrast_wrong.glsl:2:"));
  EXPECT_THAT(errorOf(including("refrast_loop.glsl")).what(), HasSubstr("nesting"));
  EXPECT_THAT(errorOf(including("refrast_none.glsl")).what(), HasSubstr("refrast_none.glsl"));
}

TEST(ShaderCompiler, DisassemblyAssemblesToTheSameInstructions) {
  auto first = compileShader({"s", compute, glsl, emptyMain, "", 1, spirvVersion(1, 3)}).spirv;
  auto second = assembleSpirv(compute, disassemble(first)).spirv;
  first[2] = second[2] = 0;  // The generator.
  EXPECT_EQ(first, second);
}

TEST(ShaderCompiler, ReadsBinariesOfEitherByteOrder) {
  const std::vector<uint32_t> words = compileGlsl(compute, emptyMain).spirv;
  Bytes bytes(words.size() * 4);
  std::memcpy(bytes.data(), words.data(), bytes.size());
  EXPECT_EQ(spirvFromBytes(bytes), words);
  for (auto word = bytes.begin(); word != bytes.end(); word += 4) std::reverse(word, word + 4);
  EXPECT_EQ(spirvFromBytes(bytes), words);
  EXPECT_THROW(spirvFromBytes(Bytes(24)), Error);
}

TEST(ShaderCompiler, CompilesOnManyThreads) {
  std::vector<std::string> texts(4);
  std::vector<std::thread> threads;
  for (size_t i = 0; i < texts.size(); ++i) {
    threads.emplace_back([&texts, i] {
      const std::string size = "layout(local_size_x = " + std::to_string(i + 2) + ") in;";
      texts[i] = disassemble(compileGlsl(compute, emptyMain + size).spirv);
    });
  }
  for (size_t i = 0; i < texts.size(); ++i) {
    threads[i].join();
    EXPECT_THAT(texts[i], HasSubstr("LocalSize " + std::to_string(i + 2)));
  }
}

}  // namespace
}  // namespace refrast
