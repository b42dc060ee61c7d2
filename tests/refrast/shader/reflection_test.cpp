#include "refrast/shader/spirv/reflection.h"

#include <gmock/gmock.h>

#include "compare/glsl/compiler.h"
#include "refrast/error.h"

namespace refrast {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

Reflection reflectGlsl(VkShaderStageFlagBits stage, const std::string& text) {
  return *reflect(compileGlsl(stage, "#version 450\n" + text).spirv, {stage});
}

constexpr const char* everyDescriptor = R"(#version 450
  layout(set = 1, binding = 0) buffer Unused { uint u; };
  layout(binding = 0) uniform U { vec3 a; layout(row_major) mat3x2 m; };
  layout(binding = 1) buffer In { uint n; float source[]; };
  layout(binding = 2) buffer Out { float whole; } results[2];
  layout(binding = 3) uniform textureCubeArray depths;
  layout(binding = 4) uniform samplerShadow comparing;
  layout(binding = 5, r32i) uniform iimage2DMS counts;
  layout(binding = 6) uniform usamplerBuffer texels;
  layout(binding = 7, input_attachment_index = 2) uniform subpassInput previous;
  layout(push_constant) uniform P { layout(offset = 16) vec3 p; };
  float shadow(textureCubeArray t) { return texture(samplerCubeArrayShadow(t, comparing), vec4(p, 0), 0.5); }
  void main() {
    modf(a.x + source[n] + shadow(depths) + subpassLoad(previous).r, results[1].whole);
    imageAtomicAdd(counts, ivec2(0), 0, int(texelFetch(texels, 0).r));
  })";

TEST(Reflection, DescribesDescriptors) {
  const Shader shader = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, everyDescriptor);
  const auto reflection = reflect(shader.spirv, {shader.stage});
  const std::vector<DescriptorInfo>& all = reflection->descriptors;
  std::vector<VkDescriptorType> types;
  for (const DescriptorInfo& each : all) types.push_back(each.type);
  ASSERT_THAT(types,
              ElementsAre(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                          VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE,
                          VK_DESCRIPTOR_TYPE_SAMPLER, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE,
                          VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER,
                          VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER));
  EXPECT_EQ(all[0].blockSize, 16u + 16 + 12);  // The matrix is two rows of three.
  EXPECT_EQ(all[1].blockSize, 4u);
  EXPECT_EQ(all[2].count, 2u);
  EXPECT_EQ(all[3].viewType, VK_IMAGE_VIEW_TYPE_CUBE_ARRAY);
  EXPECT_TRUE(all[3].depthCompare && all[4].depthCompare);
  EXPECT_TRUE(all[5].multisampled && all[5].atomic);
  EXPECT_EQ(all[5].format, SpvImageFormatR32i);
  EXPECT_EQ(all[6].sampledType, ScalarType::unsignedInt);
  EXPECT_EQ(all[7].inputAttachmentIndex, 2u);
  EXPECT_TRUE(all[7].used && !all[8].used);
  EXPECT_EQ(reflection->pushConstantSize, 28u);
  EXPECT_THAT(writtenBindings(shader.spirv),
              ElementsAre(DescriptorBinding{0, 2}, DescriptorBinding{0, 5}));
}

TEST(Reflection, AssignsLocationsAndComponents) {
  const Reflection reflection = reflectGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
    layout(location = 1) out Block { flat dvec3 wide; mat2 m; layout(location = 9, component = 2) vec2 late; } b;
    void main() { b.late = vec2(0); gl_ClipDistance[2] = 1.0; })");
  std::vector<std::array<uint32_t, 3>> places;
  for (const InterfaceVariable& each : reflection.outputs) {
    places.push_back({each.location, each.component, each.componentCount});
  }
  using Place = std::array<uint32_t, 3>;
  ASSERT_THAT(places, ElementsAre(Place{1, 0, 4}, Place{2, 0, 2}, Place{3, 0, 2}, Place{4, 0, 2},
                                  Place{9, 2, 2}));
  EXPECT_EQ(reflection.outputs[0].interpolation, Interpolation::flat);
  EXPECT_EQ(reflection.outputs[3].name, "b.m[1]");
  EXPECT_EQ(reflection.findOutput(SpvBuiltInClipDistance)->count, 3u);
  EXPECT_EQ(reflection.findOutput(SpvBuiltInPointSize), nullptr);
}

TEST(Reflection, DropsThePerVertexArrayButNotAPatchsOwn) {
  const Reflection reflection = reflectGlsl(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, R"(
    layout(quads) in;
    layout(location = 0) in float corner[];
    layout(location = 1) patch in float pair[2];
    void main() { gl_Position = gl_in[1].gl_Position * corner[0] * pair[1]; })");
  EXPECT_EQ(reflection.inputs.size(), 3u);
  EXPECT_EQ(reflection.findInput(SpvBuiltInPosition)->count, 4u);
  EXPECT_NE(reflection.findMode(SpvExecutionModeQuads), nullptr);
}

TEST(Reflection, SpecializesTheWorkgroupSize) {
  const Shader shader = compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, R"(#version 450
    layout(local_size_x_id = 7, local_size_y = 2) in;
    void main() {})");
  ShaderStage stage{shader.stage, 0, "main", {{7, 0, 4}}, {5, 0, 0, 0}};
  EXPECT_THAT(reflect(shader.spirv, stage)->workgroupSize, ElementsAre(5, 2, 1));
  stage.specializationData.pop_back();
  EXPECT_THAT([&] { reflect(shader.spirv, stage); }, ThrowsMessage<Error>(HasSubstr("00774")));
}

TEST(Reflection, ErrorsNameTheShaderAndItsLine) {
  Scene scene{.path = "scene.toml"};
  scene.shaders = {
      compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, "#version 450\nvoid main() {}", "corner")};
  scene.shaders[0].line = 4;
  const auto failure = [&](const ShaderStage& stage) {
    return [&, stage] { reflect(scene, stage); };
  };
  EXPECT_THAT(failure({VK_SHADER_STAGE_VERTEX_BIT, 0, "other"}),
              ThrowsMessage<Error>(HasSubstr(
                  "scene.toml:4: shader 'corner': the module has no entry point 'other'")));
  scene.shaders[0].spirv.pop_back();
  EXPECT_THAT(failure({VK_SHADER_STAGE_VERTEX_BIT, 0}),
              ThrowsMessage<Error>(HasSubstr("invalid SPIR-V")));
}

TEST(Reflection, RefusesASpecializationOperationWithWrongOperands) {
  const auto reflection = [](const std::string& operation) {
    Scene scene;
    scene.shaders.push_back(assembleSpirv(VK_SHADER_STAGE_COMPUTE_BIT, R"(
        OpCapability Shader
        OpMemoryModel Logical GLSL450
        OpEntryPoint GLCompute %main "main"
        OpExecutionMode %main LocalSize 1 1 1
%void = OpTypeVoid
%type = OpTypeFunction %void
%uint = OpTypeInt 32 0
%pair = OpTypeVector %uint 2
 %one = OpSpecConstant %uint 1
%ones = OpSpecConstantComposite %pair %one %one
%made = OpSpecConstantOp %uint )" + operation + R"(
%main = OpFunction %void None %type
%body = OpLabel
        OpReturn
        OpFunctionEnd)"));
    return [scene] { reflect(scene, {VK_SHADER_STAGE_COMPUTE_BIT, 0}); };
  };
  EXPECT_NO_THROW(reflection("CompositeExtract %ones 1")());
  for (const char* wrong : {"CompositeExtract %ones 7", "CompositeExtract %one 0",
                            "IAdd %ones %one", "VectorShuffle %ones %ones 9"}) {
    EXPECT_THAT(reflection(wrong), ThrowsMessage<Error>(HasSubstr("in OpSpecConstantOp"))) << wrong;
  }
}

}  // namespace
}  // namespace refrast
