#include <cstring>

#include "compare/glsl/compiler.h"
#include "refrast/base/fail.h"
#include "tests/compare/script/run_script.h"

namespace refrast::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::SizeIs;

const std::string amber = "a.vkscript", vkRunner = "a.shader_test";

// The words of the buffer at binding 0.
std::vector<uint32_t> wordsOf(const std::string& path, const std::string& commands) {
  const std::string script =
      "[compute shader]\n#version 450\nvoid main() {}\n[test]\n" + commands + "\ncompute 1 1 1";
  const Bytes bytes = readScript(path, script).scene.buffers.at(0).contents;
  std::vector<uint32_t> words(bytes.size() / 4);
  std::memcpy(words.data(), bytes.data(), words.size() * 4);
  return words;
}

std::string painterWith(const std::string& block) {
  return "[vertex shader passthrough]\n[fragment shader]\n#version 450\nlayout(" + block +
         ") uniform U { vec4 color; };\nlayout(location = 0) out vec4 result;\n"
         "void main() { result = color; }\n[test]\n";
}

TEST(VkScript, LaysOutValuesAsItsToolDoes) {
  EXPECT_THAT(wordsOf(amber, "uniform ubo 0 int 4 1 2"), ElementsAre(0, 1, 2));
  EXPECT_THAT(wordsOf(vkRunner, "uniform ubo 0 int 4 1 2"), ElementsAre(0, 1, 0, 0, 0, 2));
  EXPECT_THAT(wordsOf(vkRunner, "ubo layout std430\nubo 0:0 subdata int 0 1 2"), ElementsAre(1, 2));
  EXPECT_THAT(wordsOf(vkRunner, "ssbo 0 subdata u8vec3 0 1 2 3 4 5 6\nssbo 0 8"),
              ElementsAre(0x030201, 0x060504));
  // Hexadecimal floats are bits to VkRunner, which keeps these numbers readable.
  EXPECT_THAT(
      wordsOf(vkRunner, "ssbo layout row_major\nssbo 0 subdata mat3x2 0 0x1 0x2 0x3 0x4 0x5 0x6"),
      ElementsAre(1, 3, 5, 0, 2, 4, 6));
  EXPECT_THAT(wordsOf(vkRunner, "ssbo 0 8\nssbo 0 subdata int 0 7"), ElementsAre(7, 0));
  EXPECT_THAT(wordsOf(amber, "ssbo 0 3\nssbo 0 subdata int 0 7"), ElementsAre(7, 0, 0));
}

TEST(VkScript, VkRunnersBufferUpdatesOvertakeDrawsUntilAProbe) {
  const std::string script = painterWith("binding = 0") + R"(
uniform ubo 0 vec4 0 0 0 1 1
draw rect -1 -1 2 2
probe all rgb 0 0 1
uniform ubo 0 vec4 0 1 0 0 1
draw rect -1 -1 1 2
uniform ubo 0 vec4 0 0 1 0 1
draw rect 0 -1 1 2
probe rgb (249, 0) (0, 1, 0)
probe rgb (0, 0) )";
  EXPECT_THAT(failuresOf(amber, script + "(1, 0, 0)"), IsEmpty());
  EXPECT_THAT(failuresOf(vkRunner, script + "(0, 1, 0)"), IsEmpty());
}

TEST(VkScript, EachToolHasItsOwnDefaults) {
  const std::string start = "[require]\nfbsize 4 4\ndepthstencil D16_UNORM\n" +
                            painterWith("push_constant") + "push vec4 0 1 0 0 1\n";
  const std::string offByTwoSteps = start + "draw rect -1 -1 2 2\nprobe all rgba 0.992 0 0 1";
  EXPECT_THAT(failuresOf(amber, offByTwoSteps), SizeIs(1));
  EXPECT_THAT(failuresOf(vkRunner, offByTwoSteps), IsEmpty());
  const std::string equalDepth =
      start + "clear depth 0\nclear\ndepthTestEnable true\ndraw rect -1 -1 2 2\nprobe all rgb ";
  EXPECT_THAT(failuresOf(amber, equalDepth + "1 0 0"), IsEmpty());
  EXPECT_THAT(failuresOf(vkRunner, equalDepth + "0 0 0"), IsEmpty());
}

TEST(VkScript, EachToolHasItsOwnOrderOfCorners) {
  const auto corners = [](const std::string& path) {
    const std::string script = "[vertex shader passthrough]\n[test]\ndraw rect ortho 0 125 250 125";
    std::vector<float> numbers(8);
    std::memcpy(numbers.data(), readScript(path, script).scene.buffers.at(0).contents.data(), 32);
    return numbers;
  };
  EXPECT_THAT(corners(amber), ElementsAre(-1, 1, -1, 0, 1, 1, 1, 0));
  EXPECT_THAT(corners(vkRunner), ElementsAre(-1, 0, 1, 0, -1, 1, 1, 1));
}

TEST(VkScript, DrawsVertexDataUnderChangingProperties) {
  EXPECT_THAT(failuresOf(vkRunner, R"(
[comment]
Sections come in any order.
[require]
fbsize 10 10
[test]
clear color 0 0 1 1
clear
colorWriteMask VK_COLOR_COMPONENT_R_BIT | \
               VK_COLOR_COMPONENT_G_BIT
draw arrays indexed GL_TRIANGLE_STRIP 1 4
relative probe rect rgb (0, 0, 0.5, 1) (1, 0.2, 1)
relative probe rect rgb (0.5, 0, 0.5, 1) (0, 0, 1)
blendEnable true
dstColorBlendFactor VK_BLEND_FACTOR_ONE
draw arrays instanced TRIANGLE_STRIP 1 4 2
tolerance 1% 0.001 0 0
probe rect rgba (0, 0, 5, 10) (1, 0.6, 1, 1)
[indices]
0 1
2 3
[vertex data]
0/short/vec2  1/A8B8G8R8_UNORM_PACK32
 9  9  0  # Skipped by the vertex offset.
-1 -1  0xff0033ff
 0 -1  0xff0033ff
-1  1  0xff0033ff
 0  1  0xff0033ff
[vertex shader]
#version 450
layout(location = 0) in vec4 position;
layout(location = 1) in vec4 color;
layout(location = 0) out vec4 tint;
void main() { gl_Position = position; tint = color; }
[fragment shader]
#version 450
layout(location = 0) out vec4 result;
vec4 shade();
void main() { result = shade(); }
[fragment shader]
#version 450
layout(location = 0) in vec4 tint;
vec4 shade() { return tint; }
)"),
              IsEmpty());
}

TEST(VkScript, ProbesStorageBuffers) {
  const std::string doubled = R"([compute shader]
#version 450
layout(set = 1, binding = 2) buffer B { vec2 value; };
void main() { value *= 2; }
[test]
ssbo 1:2 subdata vec2 0 1 50
compute 1 1 1
tolerance 0.5 2% 0 0
probe ssbo vec2 1:2 0 )";
  for (const char* met : {"== 2 100", "!= 1 50", "< 3 101", ">= 2 100", "~= 2.4 101"}) {
    EXPECT_THAT(failuresOf(vkRunner, doubled + met), IsEmpty()) << met;
  }
  for (const char* unmet : {"== 2.4 100", "> 2 99", "~= 2 103", "~= 2.6 100"}) {
    EXPECT_THAT(failuresOf(vkRunner, doubled + unmet), SizeIs(1)) << unmet;
  }
}

TEST(VkScript, TakesPrecompiledShadersAndEntryPoints) {
  const Shader shader = compileShader(
      {.stage = VK_SHADER_STAGE_COMPUTE_BIT,
       .text = "#version 450\nlayout(binding = 0) buffer B { int x; };\nvoid main() { x = 5; }",
       .entryPoint = "five"});
  std::string words;
  for (uint32_t word : shader.spirv) words += fmt::format("{:x} ", word);
  const std::string test =
      "\n[test]\nssbo 0 4\ncompute entrypoint five\ncompute 1 1 1\nprobe ssbo int 0 0 == 5";
  EXPECT_THAT(failuresOf(vkRunner, "[compute shader binary]\n" + words + test), IsEmpty());
  EXPECT_THAT(failuresOf("a.amber",
                         "# Licence\n[compute shader spirv]\n" + disassemble(shader.spirv) + test),
              IsEmpty());
}

TEST(VkScript, ErrorsGiveTheFileLineAndCause) {
  const BadScript scripts[] = {
      {"", 1, "empty"},
      {"\nclear", 2, "expected a section"},
      {"[tests]", 1, "did you mean \"test\""},
      {"[test]\n\ndepthTestEnabled true", 3, "did you mean \"depthTestEnable\""},
      {"[test]\ncullMode VK_CULL_MODE_SIDE_BIT", 2, "VK_CULL_MODE_SIDE_BIT"},
      {"[test]\nprobe all rgba 1 0 0", 2, "colour component"},
      {"[test]\nprobe all rgb 1 0 0 1", 2, "unexpected '1'"},
      {"[test]\npush vec2 0 1 2 3", 2, "there are 3 numbers"},
      {"[test]\npush uint8_t 0 256", 2, "does not fit in 8 bits"},
      {"[test]\nprobe ssbo int 4 0 == 1", 2, "no buffer at 0:4"},
      {"[test]\nssbo 0 4\nubo 0 4", 3, "both a ubo and an ssbo"},
      {"[test]\nclear\ndraw rect 0 0 1 1", 3, "needs a vertex shader"},
      {"[vertex data]\n0/R8G8_UNORM\n1 2\n3", 4, "a value for each column"},
      {"[vertex shader binary]\n7230203\nxyz", 3, "xyz"},
      {"[test]\n[vertex shader]\n#version 450\nint x = y;", 4, "'y'"},
      {"[require]\nsubgroup_size 32", 2, "subgroupSizeControl", Error::Kind::unsupported}};
  for (const BadScript& script : scripts) expectRefused(vkRunner, script);
}

}  // namespace
}  // namespace refrast::test
