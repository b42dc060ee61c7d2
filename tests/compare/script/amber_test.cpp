#include <cstring>

#include "compare/files/output.h"
#include "compare/files/png.h"
#include "compare/glsl/compiler.h"
#include "compare/script/toml_form.h"
#include "refrast/base/fail.h"
#include "tests/compare/script/run_script.h"
#include "tests/support/paths.h"

namespace refrast::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::SizeIs;

std::vector<std::string> failures(const std::string& text) { return failuresOf("a.amber", text); }

// The words of a buffer named `b`.
std::vector<uint32_t> wordsOf(const std::string& declarations) {
  const Bytes bytes =
      readScript("a.amber", declarations + "\nEXPECT b EQ_BUFFER b").scene.buffers.at(0).contents;
  std::vector<uint32_t> words(bytes.size() / 4);
  std::memcpy(words.data(), bytes.data(), words.size() * 4);
  return words;
}

TEST(AmberData, TruncatesHalvesAsAmberDoes) {
  // 0.7 is 1.4 * 2^-1, and 0.4 * 1024 is 409.6: 0x199 when cut, and 0x19A when rounded.
  EXPECT_THAT(wordsOf("#!amber\nBUFFER b DATA_TYPE float16 DATA 0.7 -0.7 0.00005 65535 END"),
              ElementsAre(0xB9993999, 0x7BFF0000));
  EXPECT_THAT(wordsOf("#!amber\nBUFFER b DATA_TYPE float16 SIZE 2 FILL 0.7"),
              ElementsAre(0x39993999));
  EXPECT_THAT(wordsOf("#!amber\nBUFFER b DATA_TYPE float16 SIZE 2 SERIES_FROM 0.7 INC_BY 0.7"),
              ElementsAre(0x3D993999));
}

// Draws the colour in the push constants, at the depth after it.
const std::string painter = R"(#!amber
SHADER vertex vs GLSL
#version 450
layout(location = 0) in vec2 position;
layout(push_constant) uniform P { vec4 color; float depth; };
void main() { gl_Position = vec4(position, depth, 1); }
END
SHADER fragment fs GLSL
#version 450
layout(push_constant) uniform P { vec4 color; float depth; };
layout(location = 0) out vec4 result;
void main() { result = color; }
END
BUFFER red DATA_TYPE float DATA 1 0 0 1 0.25 END
BUFFER green DATA_TYPE float DATA 0 1 0 1 0.5 END
BUFFER frame FORMAT R8G8B8A8_UNORM
PIPELINE graphics paint
  ATTACH vs
  ATTACH fs
  BIND BUFFER frame AS color LOCATION 0
  BIND BUFFER red AS push_constant
  FRAMEBUFFER_SIZE 8 4
END
)";

const std::string counter = R"(#!amber
SHADER compute add GLSL
#version 450
layout(constant_id = 3) const uint amount = 1;
layout(binding = 0) buffer B { uint total; };
void main() { total += amount; }
END
BUFFER total DATA_TYPE uint32 DATA 10 END
PIPELINE compute count
  ATTACH add
  BIND BUFFER total AS storage DESCRIPTOR_SET 0 BINDING 0
END
)";

TEST(AmberData, FollowsTheStandardLayouts) {
  EXPECT_THAT(wordsOf("BUFFER b DATA_TYPE vec3<int32> DATA 1 2 3 4 5 6 END"),
              ElementsAre(1, 2, 3, 0, 4, 5, 6, 0));
  EXPECT_THAT(wordsOf("BUFFER b DATA_TYPE int32 STD140 DATA 1 2 END"), ElementsAre(1, 2));
  EXPECT_THAT(wordsOf("BUFFER b DATA_TYPE int32[] STD140 DATA 1 2 END"),
              ElementsAre(1, 0, 0, 0, 2, 0, 0, 0));
  EXPECT_THAT(wordsOf("BUFFER b DATA_TYPE mat2x2<int32> DATA 1 2 3 4 END"),
              ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(wordsOf("BUFFER b DATA_TYPE mat2x2<int32> STD140 DATA 1 2 3 4 END"),
              ElementsAre(1, 2, 0, 0, 3, 4, 0, 0));
  // A scalar fills the gap after a vec3, and the struct ends on its alignment.
  EXPECT_THAT(wordsOf("STRUCT s\n int32 a\n vec3<int32> b\n int32 c\nEND\nBUFFER b DATA_TYPE s "
                      "DATA 1 2 3 4 5 END"),
              ElementsAre(1, 0, 0, 0, 2, 3, 4, 5));
  EXPECT_THAT(wordsOf("STRUCT s STRIDE 24\n int32[2] a OFFSET 4 ARRAY_STRIDE 8\nEND\nBUFFER b "
                      "DATA_TYPE s DATA 1 2 END"),
              ElementsAre(0, 1, 0, 2, 0, 0));
}

TEST(AmberData, StoresNumbersAsTheirType) {
  EXPECT_THAT(wordsOf("BUFFER b DATA_TYPE float16 DATA 1 -2. END"), ElementsAre(0xC0003C00));
  EXPECT_THAT(wordsOf("BUFFER b DATA_TYPE int8 DATA -1 0x7f 3 +4 END"), ElementsAre(0x04037FFF));
  EXPECT_THAT(wordsOf("BUFFER b DATA_TYPE uint64 DATA 18446744073709551615 END"),
              ElementsAre(~0u, ~0u));
  EXPECT_THAT(wordsOf("BUFFER b DATA_TYPE B8G8R8A8_UNORM DATA 1 2 3 4 END"),
              ElementsAre(0x04030201));
  EXPECT_THAT(wordsOf("BUFFER b DATA_TYPE A8B8G8R8_UNORM_PACK32 DATA 0x1234 END"),
              ElementsAre(0x1234));
  EXPECT_THAT(wordsOf("BUFFER b DATA_TYPE int32 SIZE 3 SERIES_FROM 2 INC_BY -1"),
              ElementsAre(2, 1, 0));
  EXPECT_THAT(wordsOf("BUFFER b DATA_TYPE float SIZE 2 SERIES_FROM 0.5 INC_BY 1.5"),
              ElementsAre(0x3F000000, 0x40000000));
  EXPECT_THAT(wordsOf("BUFFER b DATA_TYPE vec3<uint32> \\\n SIZE 1 FILL 7"),
              ElementsAre(7, 7, 7, 0));
}

TEST(AmberData, ComesFromFilesBesideTheScript) {
  const std::string folder = scratchFolder();
  writeFile(folder + "/n.txt", "# Three\n1 2\n3");
  writeFile(folder + "/n.bin", Bytes{5, 0, 6, 0});
  writePng(folder + "/n.png", {2, 1, {1, 2, 3, 4, 255, 0, 51, 255}});
  EXPECT_THAT(failuresOf(folder + "/a.amber", R"(
BUFFER text DATA_TYPE int32 SIZE 3 FILE TEXT n.txt
BUFFER binary DATA_TYPE uint16 SIZE 2 FILE BINARY n.bin
BUFFER picture FORMAT R8G8B8A8_UNORM FILE PNG n.png
EXPECT text IDX 4 EQ 2 3
EXPECT binary IDX 0 EQ 5 6
EXPECT picture IDX 1 0 SIZE 1 1 EQ_RGBA 255 0 51 255)"),
              IsEmpty());
}

TEST(AmberExpect, ComparesNumbers) {
  const std::string data =
      "BUFFER b DATA_TYPE float DATA 1 100 END\nBUFFER c DATA_TYPE float DATA 4 104 END\nEXPECT b ";
  // The root of the mean of 3 * 3 and 4 * 4 is 3.54.
  for (const char* met : {"IDX 4 EQ 100", "IDX 0 NE 2 3", "IDX 0 LT 2", "IDX 0 LE 1", "IDX 4 GT 99",
                          "IDX 4 GE 100", "IDX 0 TOLERANCE 0.5 EQ 1.4 100.4",
                          "IDX 4 TOLERANCE 2% EQ 101", "RMSE_BUFFER c TOLERANCE 3.6"}) {
    EXPECT_THAT(failures(data + met), IsEmpty()) << met;
  }
  for (const char* unmet :
       {"IDX 0 EQ 100", "IDX 0 NE 1", "IDX 0 LT 1", "IDX 4 GT 100", "IDX 8 EQ 0",
        "IDX 0 TOLERANCE 2% EQ 2", "EQ_BUFFER c", "RMSE_BUFFER c TOLERANCE 3.5"}) {
    EXPECT_THAT(failures(data + unmet), SizeIs(1)) << unmet;
  }
}

TEST(AmberExpect, ComparesPixels) {
  const std::string cleared =
      painter + "CLEAR_COLOR paint 10 20 30 40\nCLEAR paint\nEXPECT frame IDX ";
  for (const char* met : {"0 0 SIZE 8 4 EQ_RGBA 10 20 30 40", "7 3 SIZE 1 1 EQ_RGB 10 20 30",
                          "0 0 SIZE 1 1 EQ_RGB 12 20 30 TOLERANCE 0.01 0 0"}) {
    EXPECT_THAT(failures(cleared + met), IsEmpty()) << met;
  }
  for (const char* unmet : {"0 0 SIZE 8 4 EQ_RGBA 10 20 30 41", "0 0 SIZE 9 4 EQ_RGB 10 20 30",
                            "0 0 SIZE 1 1 EQ_RGB 10 22 30 TOLERANCE 0.01 0 0"}) {
    EXPECT_THAT(failures(cleared + unmet), SizeIs(1)) << unmet;
  }
}

TEST(AmberExpect, ACheckOutsideItsObjectStillFailsAsToml) {
  const std::string script =
      painter + "EXPECT red IDX 20 EQ 0\nEXPECT frame IDX 8 0 SIZE 1 1 EQ_RGB 0 0 0";
  const std::string path = scratchFolder() + "/a.toml";
  writeSceneFile(withChecksInBounds(readScript("a.amber", script)), path);
  const SceneFile file = readSceneFile(path);
  EXPECT_THAT(checkExpectations(file, render(file.scene)), SizeIs(2));
}

TEST(AmberExpect, HoldsForTheMomentAtWhichItIsStated) {
  const std::string script =
      counter +
      "EXPECT total IDX 0 EQ 10\nREPEAT 3\n RUN count 1 1 1\nEND\nEXPECT total IDX 0 EQ 13\n";
  EXPECT_THAT(failures(script), IsEmpty());
  EXPECT_THAT(readScript("a.amber", script).scene.buffers, SizeIs(2))
      << "only the first needs a snapshot";
  EXPECT_THAT(failures(counter + "EXPECT total IDX 0 EQ 11\nRUN count 1 1 1"), SizeIs(1));
  EXPECT_THAT(failures(painter + R"(
RUN paint DRAW_RECT POS 0 0 SIZE 4 4
EXPECT frame IDX 4 0 SIZE 4 4 EQ_RGBA 0 0 0 0
EXPECT frame IDX 12 EQ 255 0 0 255 0
RUN paint DRAW_GRID POS 4 0 SIZE 4 4 CELLS 3 2
EXPECT frame IDX 0 0 SIZE 8 4 EQ_RGBA 255 0 0 255)"),
              IsEmpty());
}

TEST(AmberPipeline, SpecializesAndDerives) {
  EXPECT_THAT(failures(counter + R"(
DERIVE_PIPELINE faster FROM count
  ATTACH add SPECIALIZE 3 AS uint32 100
END
RUN faster 1 1 1
RUN TIMED_EXECUTION count 1 1 1
EXPECT total IDX 0 EQ 111)"),
              IsEmpty());
}

TEST(AmberPipeline, SetsDepthStencilAndBlending) {
  EXPECT_THAT(failures(painter + R"(
BUFFER depth FORMAT D32_SFLOAT_S8_UINT
DERIVE_PIPELINE near FROM paint
  BIND BUFFER depth AS depth_stencil
  DEPTH
    TEST on
    WRITE on
  END
  STENCIL front_and_back
    TEST on
    PASS_OP increment_and_clamp
  END
END
DERIVE_PIPELINE far FROM near
  BIND BUFFER green AS push_constant
  STENCIL front_and_back
    COMPARE_OP equal
    REFERENCE 8
  END
  BLEND
    DST_COLOR_FACTOR one
    COLOR_OP substract
  END
END
CLEAR_COLOR near 0 51 0 0
CLEAR_STENCIL near 7
CLEAR near
RUN near DRAW_RECT POS 0 0 SIZE 4 4
RUN far DRAW_RECT POS 2 0 SIZE 4 4
# The depth test passes ALWAYS unless told otherwise; the stencil test, where `near` drew.
EXPECT frame IDX 0 0 SIZE 2 4 EQ_RGB 255 0 0
EXPECT frame IDX 2 0 SIZE 2 4 EQ_RGB 0 255 0
EXPECT frame IDX 4 0 SIZE 4 4 EQ_RGB 0 51 0
EXPECT depth IDX 0 EQ 0.25 0.25 0.5 0.5 1)"),
              IsEmpty());
}

TEST(AmberPipeline, StartOfAnIndexedDrawIsTheVertexOffset) {
  EXPECT_THAT(failures(painter + R"(
BUFFER corners DATA_TYPE vec2<float> DATA 9 9  -1 -1  0 -1  -1 1  0 1 END
BUFFER order DATA_TYPE uint16 DATA 0 1 2 3 END
DERIVE_PIPELINE mesh FROM paint
  VERTEX_DATA corners LOCATION 0
  INDEX_DATA order
  VIEWPORT 4.0 0.0 SIZE 4.0 4.0
END
RUN mesh DRAW_ARRAY AS TRIANGLE_STRIP INDEXED START_IDX 1 COUNT 4
EXPECT frame IDX 0 0 SIZE 4 4 EQ_RGB 0 0 0
EXPECT frame IDX 4 0 SIZE 2 4 EQ_RGB 255 0 0
EXPECT frame IDX 6 0 SIZE 2 4 EQ_RGB 0 0 0)"),
              IsEmpty());
}

TEST(AmberPipeline, UsesOneResourceAsImageAndBuffer) {
  EXPECT_THAT(failures(painter + R"(
SHADER compute swap GLSL
#version 450
layout(binding = 0) buffer B { uint texels[]; };
void main() { texels[1] = texels[0] << 8; }
END
PIPELINE compute shift
  ATTACH swap
  BIND BUFFER frame AS storage DESCRIPTOR_SET 0 BINDING 0
END
BUFFER kept FORMAT R8G8B8A8_UNORM
RUN paint DRAW_RECT POS 0 0 SIZE 8 4
COPY frame TO kept
RUN shift 1 1 1
EXPECT frame IDX 1 0 SIZE 1 1 EQ_RGBA 0 255 0 0
EXPECT kept IDX 1 0 SIZE 1 1 EQ_RGBA 255 0 0 255)"),
              IsEmpty());
}

TEST(AmberPipeline, GivesADrawThatMayStoreAPassOfItsOwn) {
  const std::string storing = painter + R"(
DERIVE_PIPELINE store FROM paint
  BIND BUFFER green AS storage DESCRIPTOR_SET 0 BINDING 0
END
CLEAR paint
)";
  const auto passesOf = [&](const std::vector<std::string>& pipelines) {
    std::string script = storing;
    for (const std::string& name : pipelines)
      script += "RUN " + name + " DRAW_RECT POS 0 0 SIZE 1 1\n";
    return readScript("a.amber", script).scene.passes.size();
  };
  EXPECT_EQ(passesOf({"paint", "paint"}), 1u);
  EXPECT_EQ(passesOf({"store"}), 1u);
  EXPECT_EQ(passesOf({"paint", "store", "paint"}), 3u);
}

TEST(AmberPipeline, BindsArraysOffsetsAndSamplers) {
  EXPECT_THAT(failures(R"(
VIRTUAL_FILE "look.comp"
#version 450
layout(binding = 0) buffer B { float value; } results[2];
layout(set = 1, binding = 2) uniform sampler2D picture;
void main() {
  results[0].value = textureLod(picture, vec2(0.5), 0).r;
  results[1].value = textureLod(picture, vec2(-1, 0.5), 0).r;
}
END
SHADER compute look GLSL VIRTUAL_FILE "look.comp"
IMAGE picture FORMAT R8_UNORM DIM_2D WIDTH 2 HEIGHT 1 DATA 0 102 END
SAMPLER smooth MAG_FILTER linear ADDRESS_MODE_U clamp_to_border BORDER_COLOR float_opaque_white
BUFFER results DATA_TYPE float SIZE 129 FILL 0
PIPELINE compute p
  ATTACH look
  BIND BUFFER_ARRAY results results AS storage_dynamic DESCRIPTOR_SET 0 BINDING 0 \
    OFFSET 0 256 DESCRIPTOR_OFFSET 0 256 DESCRIPTOR_RANGE 4 -1
  BIND BUFFER picture AS combined_image_sampler SAMPLER smooth DESCRIPTOR_SET 1 BINDING 2
END
RUN p 1 1 1
EXPECT results IDX 0 TOLERANCE 0.01 EQ 0.2
EXPECT results IDX 512 EQ 1)"),
              IsEmpty());
}

TEST(AmberPipeline, MakesADefaultFramebufferAndResolves) {
  const std::string shaders = painter.substr(0, painter.find("BUFFER frame"));
  const std::string start =
      shaders +
      "BUFFER many FORMAT R8G8B8A8_UNORM SAMPLES 4\nBUFFER one FORMAT R8G8B8A8_UNORM\n"
      "PIPELINE graphics p\n ATTACH vs\n ATTACH fs\n BIND BUFFER red AS push_constant\n";
  const Image made = readScript("a.amber", start + "END\nCLEAR p").scene.images.at(0);
  EXPECT_EQ(made.name, "framebuffer");
  EXPECT_EQ(made.format, VK_FORMAT_B8G8R8A8_UNORM);
  EXPECT_EQ(made.extent.width, 250u);
  // Two of the four standard sample locations lie in a pixel's left half.
  EXPECT_THAT(failures(start + " BIND BUFFER many AS color LOCATION 0\n BIND BUFFER one AS "
                               "resolve\n FRAMEBUFFER_SIZE 2 2\nEND\n"
                               "CLEAR p\nRUN p DRAW_RECT POS 0 0 SIZE 0.5 2\nEXPECT one IDX 0 0 "
                               "SIZE 1 2 EQ_RGB 128 0 0 TOLERANCE 0.005"),
              IsEmpty());
}

TEST(AmberShader, TakesEveryFormOfSpirv) {
  const std::vector<uint32_t> spirv =
      compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, "#version 450\nvoid main() {}").spirv;
  Bytes bytes(spirv.size() * 4);
  std::memcpy(bytes.data(), spirv.data(), bytes.size());
  std::string hex;
  for (uint8_t byte : bytes) hex += fmt::format("{:#04x} ", byte);
  const std::string folder = scratchFolder();
  writeFile(folder + "/s.spv", bytes);
  const auto attached = [&](const std::string& shader, const std::string& options = "") {
    return readScript(folder + "/a.amber",
                      "SHADER " + shader + "\nPIPELINE compute p\n ATTACH s" + options + "\nEND")
        .scene.shaders.at(0);
  };
  EXPECT_EQ(attached("compute s SPIRV-HEX\n" + hex + "\nEND").spirv, spirv);
  EXPECT_EQ(attached("compute s SPIRV-BIN FILE s.spv").spirv, spirv);
  const Shader multi =
      attached("multi s SPIRV-ASM TARGET_ENV vulkan1.1\n" + disassemble(spirv) + "END",
               " TYPE compute ENTRY_POINT main");
  EXPECT_EQ(multi.stage, VK_SHADER_STAGE_COMPUTE_BIT);
  EXPECT_EQ(multi.spirv[1], spirvVersion(1, 3));
}

TEST(AmberScript, ListsItsRequirements) {
  EXPECT_THAT(
      readScript(
          "a.amber",
          "DEVICE_FEATURE Float16Int8Features.shaderInt8\nDEVICE_EXTENSION VK_KHR_8bit_storage\n"
          "INSTANCE_EXTENSION VK_KHR_surface\nSET ENGINE_DATA fence_timeout_ms 9")
          .scene.requirements,
      ElementsAre("shaderInt8", "VK_KHR_8bit_storage"));
}

TEST(AmberScript, ReadsTheSameHoweverItIsSaved) {
  std::string saved = "\xEF\xBB\xBF";
  for (char c : counter + "RUN count \\\n 1 1 1 # Once\nEXPECT total IDX 0 EQ 11") {
    saved += c == '\n' ? "\r\n" : c == ' ' ? "\t" : std::string(1, c);
  }
  saved += "\r\nCOPY\xC2\xA0total TO copy";
  saved.insert(saved.find("BUFFER"), "BUFFER copy DATA_TYPE uint32 DATA 0 END\r\n");
  const std::string path = scratchFolder() + "/a.amber";
  writeFile(path, saved);
  const SceneFile file = readSceneFile(path);
  EXPECT_THAT(file.bufferExpectations, SizeIs(1));
  EXPECT_THAT(checkExpectations(file, render(file.scene)), IsEmpty());
}

TEST(AmberScript, ErrorsGiveTheFileLineAndCause) {
  constexpr auto unsupported = Error::Kind::unsupported;
  const BadScript scripts[] = {
      {"#!amber\n\nBUFER b", 3, "did you mean \"BUFFER\""},
      {"BUFFER b DATA_TYPE vec5<float> DATA END", 1, "vec5<float>"},
      {"BUFFER b DATA_TYPE int32 DATA\n1\n2.5\nEND", 3, "expected an integer, not '2.5'"},
      {"BUFFER b DATA_TYPE vec2<float> DATA 1 2 3 END", 1, "has 3 numbers"},
      {"BUFFER b DATA_TYPE float DATA 1", 1, "DATA has no END"},
      {"BUFFER b DATA_TYPE double SIZE 4000000000 FILL 0", 1, "limit"},
      {"BUFFER b DATA_TYPE float SIZE 1 FILE TEXT absent.txt", 1, "absent.txt"},
      {"BUFFER b FORMAT R8_UNORM\nBUFFER b FORMAT R8_UNORM", 2, "already a buffer"},
      {"IMAGE i FORMAT R8_UNORM DIM_2D WIDTH 2 HEIGHT 2 DATA 1 END", 1, "4 texels"},
      {"\nSHADER vertex v GLSL\nvoid main() {}\n", 2, "SHADER has no END"},
      {"SHADER compute c GLSL\n#version 450\nint x = y;\nEND\nPIPELINE compute p\nATTACH c\nEND", 3,
       "'y'"},
      {counter + "RUN cont 1 1 1", 13, "did you mean \"count\""},
      {counter + "RUN count 1 1 1 1", 13, "unexpected '1'"},
      {counter + "CLEAR count", 13, "not a graphics pipeline"},
      {counter + "REPEAT 4000000000\nEND", 13, "more than"},
      {"SHADER vertex v HLSL\nEND", 1, "HLSL", unsupported},
      {"SHADER compute c OPENCL-C\nEND", 1, "OPENCL-C", unsupported},
      {"SHADER miss m GLSL\nEND", 1, "ray tracing", unsupported},
      {"PIPELINE graphics p\nBLEND\nCOLOR_OP color_dodge", 3, "blend_operation_advanced",
       unsupported}};
  for (const BadScript& script : scripts) expectRefused("a.amber", script);
}

}  // namespace
}  // namespace refrast::test
