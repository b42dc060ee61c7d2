#include <gmock/gmock.h>

#include "compare/glsl/compiler.h"
#include "tests/support/shader_runs.h"

namespace refrast {
namespace {

ShaderRun vertexShader(const std::string& text) {
  return ShaderRun(compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(#version 450
    #extension GL_EXT_shader_explicit_arithmetic_types : require
    #extension GL_EXT_nonuniform_qualifier : require
    layout(location = 0) in int x;
    layout(location = 0) out uint y;)" + text));
}

// Word i holds the float i.
Words numberedFloats(size_t count) {
  std::vector<float> values(count);
  for (size_t i = 0; i < count; ++i) values[i] = static_cast<float>(i);
  return floatWords(values);
}

TEST(ShaderResources, BlocksFollowTheirOffsetsAndStrides) {
  ShaderRun run = vertexShader(R"(
    layout(std140, binding = 0) uniform U {
      float padded[2];                  // Words 0 and 4.
      layout(row_major) mat2x3 rows;    // Row r at word 8 + 4 r.
      mat2x3 columns;                   // Column c at word 20 + 4 c.
    };
    void main() {
      mat2x3 whole = rows;
      y = uint(padded[x] * 1e6 + whole[x].z * 1e4 + rows[x][1] * 1e2 + columns[x].z);
    })");
  run.bindBuffer(0, numberedFloats(28));
  EXPECT_EQ(run.run(2, {{"x", {0, 1}}}).outputs["y"], (Words{161222, 4171326}));
}

TEST(ShaderResources, AccessesStayInsideTheBoundRange) {
  ShaderRun run = vertexShader(R"(
    layout(binding = 0) buffer B { uint header; uint data[]; };
    void main() { y = data[x] + data.length() * 100; data[x] = 9; })");
  run.bindBuffer(0, {1, 2, 3, 4, 5, 6});
  run.descriptors[{0, 0, 0}].offset = 4;
  run.descriptors[{0, 0, 0}].range = 14;  // The header, two words and half of a third.
  auto result = run.run(4, {{"x", {1, 2, ~1u, 1 << 29}}});
  EXPECT_EQ(result.outputs["y"], (Words{204, 200, 200, 200}));
  EXPECT_EQ(toWords(result.frame.buffers[0]), (Words{1, 2, 3, 9, 5, 6}));
}

TEST(ShaderResources, ReadOnlyBuffersGiveZeroOutOfRangeWhetherOrNotLanesAgree) {
  ShaderRun run = vertexShader(R"(
    layout(binding = 0) readonly buffer B { uint data[]; };
    void main() { y = data[x]; })");
  run.bindBuffer(0, {7, 8});
  EXPECT_EQ(run.run(4, {{"x", {1, 2, ~0u, 0}}}).outputs["y"], (Words{8, 0, 0, 7}));
  EXPECT_EQ(run.run(16, {{"x", Words(16, 1)}}).outputs["y"], Words(16, 8));
  EXPECT_EQ(run.run(16, {{"x", Words(16, 2)}}).outputs["y"], Words(16, 0));
}

TEST(ShaderResources, NarrowMembersTouchOnlyTheirBytes) {
  ShaderRun run = vertexShader(R"(
    layout(push_constant) uniform P { int8_t small[2]; float16_t half_; };
    layout(binding = 0) buffer B { uint8_t bytes[2]; float16_t result; };
    void main() { y = uint(int(small[1])); bytes[1] = uint8_t(0x12); result = half_ * 2.0hf; })");
  run.pushConstants = {0x01, 0xFE, 0x00, 0x3C};
  run.bindBuffer(0, {0xAAAAAAAA});
  auto result = run.run(1);
  EXPECT_EQ(result.outputs["y"], Words{~1u});
  EXPECT_EQ(toWords(result.frame.buffers[0]), Words{0x400012AA});
}

TEST(ShaderResources, LanesPickTheirOwnArrayElements) {
  ShaderRun run = vertexShader(R"(
    layout(binding = 0) uniform U { uint value; } blocks[3];
    layout(binding = 1) uniform utexture2D images[2];
    layout(binding = 2) uniform sampler nearest;
    void main() {
      y = blocks[nonuniformEXT(x)].value +
          textureLod(usampler2D(images[nonuniformEXT(x)], nearest), vec2(0.75, 0.5), 0.0).r;
    })");
  run.scene.samplers.emplace_back();
  run.descriptors[{0, 2, 0}].sampler = 0;
  for (uint32_t i = 0; i < 2; ++i) {
    run.bindBuffer(0, {100 * (i + 1)}, i);
    run.scene.images.push_back(
        {.format = VK_FORMAT_R32_UINT, .extent = {2, 1, 1}, .contents = {toBytes({0, i + 5})}});
    run.descriptors[{0, 1, i}].view.image = i;
  }
  EXPECT_EQ(run.run(5, {{"x", {1, 0, 1, 2, 77}}}).outputs["y"], (Words{206, 105, 206, 0, 0}));
}

TEST(ShaderResources, AtomicsRunInLaneOrder) {
  ShaderRun run = vertexShader(R"(
    layout(binding = 0) buffer B { uint counter; int least; uint owner; };
    layout(binding = 1, r32ui) uniform uimage2D image;
    void main() {
      y = atomicAdd(counter, 2);
      atomicMin(least, x);
      atomicCompSwap(owner, 0, uint(x));
      imageAtomicAdd(image, ivec2(x, 0), 1);
    })");
  run.bindBuffer(0, {10, 0, 0});
  run.scene.images.push_back({.format = VK_FORMAT_R32_UINT, .extent = {2, 1, 1}});
  run.descriptors[{0, 1, 0}].view.image = 0;
  auto result = run.run(3, {{"x", {1, ~2u, 1}}});
  EXPECT_EQ(result.outputs["y"], (Words{10, 12, 14}));
  EXPECT_EQ(toWords(result.frame.buffers[0]), (Words{16, ~2u, 1}));
  EXPECT_EQ(toWords(result.frame.images[0].texels), (Words{0, 2}));
}

TEST(ShaderResources, VariablePointersCrossBuffers) {
  ShaderRun run(assembleSpirv(VK_SHADER_STAGE_VERTEX_BIT, R"(
    OpCapability Shader
    OpCapability VariablePointers
    OpExtension "SPV_KHR_variable_pointers"
    OpExtension "SPV_KHR_storage_buffer_storage_class"
    OpMemoryModel Logical GLSL450
    OpEntryPoint Vertex %main "main" %x
    OpName %x "x"
    OpDecorate %x Location 0
    OpDecorate %array ArrayStride 4
    OpDecorate %word_ptr ArrayStride 4
    OpDecorate %block Block
    OpMemberDecorate %block 0 Offset 0
    OpDecorate %a DescriptorSet 0
    OpDecorate %a Binding 0
    OpDecorate %b DescriptorSet 0
    OpDecorate %b Binding 1
    %void = OpTypeVoid
    %function = OpTypeFunction %void
    %bool = OpTypeBool
    %uint = OpTypeInt 32 0
    %zero = OpConstant %uint 0
    %one = OpConstant %uint 1
    %array = OpTypeRuntimeArray %uint
    %block = OpTypeStruct %array
    %block_ptr = OpTypePointer StorageBuffer %block
    %word_ptr = OpTypePointer StorageBuffer %uint
    %input_ptr = OpTypePointer Input %uint
    %x = OpVariable %input_ptr Input
    %a = OpVariable %block_ptr StorageBuffer
    %b = OpVariable %block_ptr StorageBuffer
    %main = OpFunction %void None %function
    %entry = OpLabel
    %index = OpLoad %uint %x
    %first = OpIEqual %bool %index %zero
    %in_a = OpAccessChain %word_ptr %a %zero %zero
    %in_b = OpAccessChain %word_ptr %b %zero %one
    %chosen = OpSelect %word_ptr %first %in_a %in_b
    %next = OpPtrAccessChain %word_ptr %chosen %one
    OpCopyMemory %next %chosen
    OpReturn
    OpFunctionEnd)"));
  run.bindBuffer(0, {1, 2, 3});
  run.bindBuffer(1, {4, 5, 6});
  const Frame frame = run.run(2, {{"x", {0, 1}}}).frame;
  EXPECT_EQ(toWords(frame.buffers[0]), (Words{1, 1, 3}));
  EXPECT_EQ(toWords(frame.buffers[1]), (Words{4, 5, 5}));
}

TEST(ShaderResources, SpecializationSetsValuesAndArraySizes) {
  ShaderRun run = vertexShader(R"(
    layout(constant_id = 3) const int size = 1;
    layout(constant_id = 4) const bool flag = false;
    layout(constant_id = 5) const int64_t wide = 2;
    layout(constant_id = 6) const uint kept = 7;
    const int cut = int(wide >> 32);
    void main() {
      uint list[size * 2];
      for (int i = 0; i < size * 2; ++i) list[i] = i;
      y = list[x] * 1000 + (flag ? 100 : 0) + cut * 10 + kept;
    })");
  run.stage.mapEntries = {{3, 0, 4}, {4, 4, 4}, {5, 8, 8}};
  run.stage.specializationData = toBytes({3, 1, 0, 4});
  EXPECT_EQ(run.run(1, {{"x", {5}}}).outputs["y"], Words{5147});
}

TEST(ShaderResources, RebindingTakesNewPushConstants) {
  ShaderRun run =
      vertexShader("layout(push_constant) uniform P { uint p; }; void main() { y = p * 3; }");
  const Bindings bindings(compile(run.scene, run.stage), {MemoryTable(), {}, run.descriptors});
  Executor executor;
  for (uint8_t value : {5, 0, 7}) {
    executor.bind(bindings, {value});
    ASSERT_TRUE(executor.run(batchLanes));
    EXPECT_EQ(executor.output(0)[batchLanes - 1], value * 3u);
  }
}

}  // namespace
}  // namespace refrast
