#include "refrast/interval/shader_runner.h"

#include <gtest/gtest.h>

#include "compare/glsl/compiler.h"
#include "refrast/interval/commands.h"
#include "refrast/interval/conversion.h"

namespace refrast {
namespace {

constexpr double snapping = 1.0 / 16;

// A scene with one shader, a buffer at binding 0 and an image at binding 1.
class ShaderTest : public testing::Test, FragmentSource {
 protected:
  ShaderTest() {
    profile.limits.subTexelPrecisionBits = profile.limits.mipmapPrecisionBits = 8;
    profile.limits.maxSamplerLodBias = 16;
    scene.buffers.push_back({.contents = Bytes(64)});
    scene.samplers.emplace_back();
    // Level 0 is 0, 32, 64, 96 in each row; level 1 is 128; level 2 is 255.
    Bytes texels = {0,  32, 64, 96, 0,  32,  64,  96,  0,   32, 64,
                    96, 0,  32, 64, 96, 128, 128, 128, 128, 255};
    scene.images.push_back(
        {.format = VK_FORMAT_R8_UNORM, .extent = {4, 4, 1}, .mipLevels = 3, .contents = {texels}});
  }

  void load(VkShaderStageFlagBits stage, const std::string& text) {
    scene.shaders = {compileGlsl(stage, "#version 450\n" + text)};
    scene.pipelines.clear();
    const bool compute = stage == VK_SHADER_STAGE_COMPUTE_BIT;
    addPipeline(
        scene, "p",
        {.bindPoint = compute ? VK_PIPELINE_BIND_POINT_COMPUTE : VK_PIPELINE_BIND_POINT_GRAPHICS,
         .stages = {{stage, 0}}});
    state.emplace(scene);
    state->apply(cmd::BindPipeline{0});
    state->apply(cmd::BindDescriptor{.binding = 0, .buffer = 0});
    state->apply(cmd::BindDescriptor{.binding = 1, .view = {0}, .sampler = 0});
    cache.emplace(scene, profile, 1000);
    memory = initialMemory(scene);
  }

  // The input v is at.x + rate * x and at.y + rate * y, give or take a sixteenth of a pixel.
  ValueSet shade(const std::string& body, Interval x, Interval y = 0.5) {
    load(VK_SHADER_STAGE_FRAGMENT_BIT,
         "layout(location = 0) in vec2 v; layout(location = 0) out float o;\n"
         "layout(binding = 1) uniform sampler2D map;\nvoid main() {" +
             body + "}");
    const IntervalShader& shader = cache->shader(scene.pipelines[0].state->stages[0]);
    const IntervalBindings bindings(shader, *state->descriptors(), memory);
    inputs_ = programOf(shader).inputs;
    at_ = {x, y};
    ShaderRunner runner;
    runner.bind(bindings, state->pushConstants());
    for (uint32_t i = 0; i < inputs_.size(); ++i) runner.inputs()[i] = neighbour(i, 0);
    neighbourCalls = 0;
    discarded = runner.runFragment(*this, 0);
    return runner.outputs().empty() ? ValueSet() : runner.outputs()[0];
  }

  const BufferContents& compute(const std::string& body, uint32_t groups = 1) {
    load(VK_SHADER_STAGE_COMPUTE_BIT,
         "layout(local_size_x = 4) in; layout(binding = 0) buffer B { uint b[]; }; shared uint "
         "s[4];\n"
         "void main() { uint i = gl_GlobalInvocationID.x;" +
             body + "}");
    runOutside(*cache, cmd::Dispatch{groups}, *state, memory);
    return *memory.buffers[0];
  }

  void transfer(const Command& command) {
    if (!cache) load(VK_SHADER_STAGE_COMPUTE_BIT, "void main() {}");
    runOutside(*cache, command, *state, memory);
  }

  void filterLinearly() {
    VkSamplerCreateInfo& info = scene.samplers[0].info;
    info.magFilter = info.minFilter = VK_FILTER_LINEAR;
    info.mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR;
  }

  Scene scene;
  DeviceProfile profile;
  std::optional<CommandState> state;
  std::optional<ShaderCache> cache;
  Memory memory;
  double rate = 0;
  Truth discarded = Truth::no;
  int neighbourCalls = 0;

 private:
  QuadSlope slope(uint32_t input) override {
    return inputs_[input].component ? QuadSlope{0, rate} : QuadSlope{rate, 0};
  }
  ValueSet neighbour(uint32_t input, uint32_t pixel) override {
    ++neighbourCalls;
    const uint32_t axis = inputs_[input].component;
    return ValueSet::between(widen(at_[axis] + rate * (pixel >> axis & 1), rate * snapping));
  }
  ValueSet interpolateAt(ir::Op, uint32_t input, uint32_t pixel, const ValueSet&,
                         const ValueSet&) override {
    return neighbour(input, pixel);
  }

  std::vector<ir::Slot> inputs_;
  std::array<Interval, 2> at_;
};

// `value` holds all of `inner`, and reaches at most `slack` further.
testing::AssertionResult spans(const ValueSet& value, Interval inner, double slack) {
  if (value.floatCause()) return testing::AssertionFailure() << value.floatCause()->text;
  const Interval range = value.floats();
  if (intersect(range, inner) == inner && intersect(range, widen(inner, slack)) == range) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << range.lo << " to " << range.hi;
}

testing::AssertionResult isLocated(const ValueSet& value, const Cause& cause, const char* place) {
  if (!value.cause()) return testing::AssertionFailure() << "it has no cause";
  const std::string_view text = value.cause()->text;
  const bool named = text.starts_with(cause.text) && text.find(place) != std::string_view::npos;
  return testing::AssertionResult(named && value.cause()->kind == cause.kind) << text;
}

TEST_F(ShaderTest, FollowsOneWayOrBothWaysOfABranch) {
  const std::string body = "o = 9; if (v.x < 1) o = 2; else o = 3;";
  EXPECT_TRUE(spans(shade(body, {0, 0.9}), 2, 0));
  EXPECT_TRUE(spans(shade(body, {0.9, 1.1}), {2, 3}, 0));
}

TEST_F(ShaderTest, ALoopMayEndAtSeveralIterations) {
  EXPECT_TRUE(spans(shade("o = 0; for (int i = 0; i < v.x; ++i) o += 2;", {2.5, 4.5}), {6, 10}, 0));
  EXPECT_EQ(shade("o = 0; while (v.x > 0) o += 1;", 1).cause(), &causes::tooMuchWork);
}

TEST_F(ShaderTest, ADiscardMayGoEitherWay) {
  const std::string body = "o = 1; if (v.x < 0) discard; o = 5;";
  EXPECT_TRUE(spans(shade(body, {-1, 1}), 5, 0));
  EXPECT_EQ(discarded, Truth::maybe);
  shade(body, -1);
  EXPECT_EQ(discarded, Truth::yes);
  shade(body, 1);
  EXPECT_EQ(discarded, Truth::no);
}

TEST_F(ShaderTest, ArraysTakeInexactIndices) {
  const std::string body = "float a[4] = float[](1, 20, 30, 400); o = a[int(v.x)];";
  EXPECT_TRUE(spans(shade(body, {1.5, 2.5}), {20, 30}, 0));
  EXPECT_TRUE(isLocated(shade(body, 4.5), causes::outOfRange, "OpAccessChain in line 4"));
  EXPECT_TRUE(isLocated(shade(body, {3.5, 4.5}), causes::mayLeaveRange, "in line 4"));
}

TEST_F(ShaderTest, ACauseNamesItsInstructionAndLine) {
  const std::string body = "float x = v.x * 2;\n  o = 1 + sqrt(x);\n";
  EXPECT_TRUE(isLocated(shade(body, -1), causes::outsideDomain,
                        "(Sqrt in line 5 of shader 'shader': o = 1 + sqrt(x);)"));
  EXPECT_TRUE(isLocated(shade(body, {-1, 1}), causes::mayLeaveDomain, "Sqrt in line 5"));
  EXPECT_TRUE(
      isLocated(shade("\no = v.x * v.x;", {1, 1e30}), causes::mayOverflow, "OpFMul in line 5"));
  EXPECT_TRUE(isLocated(shade("o = clamp(1, v.x, 2);", {1, 3}), causes::mayLeaveDomain, "FClamp"));
}

TEST_F(ShaderTest, AGuardKeepsAnOperationInItsDomain) {
  EXPECT_TRUE(spans(shade("o = 0; if (v.x >= 0) o = sqrt(v.x);", {-1, 4}), {0, 2}, 1e-5));
  EXPECT_TRUE(spans(shade("float r = 1 / v.x; o = v.x > 0.5 ? 1 / (v.x + 1) : 0;", {-2, 1}),
                    {0, 2.0 / 3}, 1e-5));
}

TEST_F(ShaderTest, FloorAndFractJumpTogether) {
  EXPECT_TRUE(spans(shade("o = floor(v.x) + fract(v.x);", {0.99, 1.01}), {0.99, 1.01}, 1e-5));
  EXPECT_TRUE(spans(shade("o = abs(v.x - floor(v.x) - 0.5);", {0.99, 1.01}), {0.49, 0.5}, 1e-5));
}

TEST_F(ShaderTest, AHashOfWholeNumbersIsExact) {
  // 250 * (34 * 250 + 1) = 7353 * 289 + 233, and 483 * (34 * 483 + 1) = 27447 * 289 + 126.
  const std::string body =
      "float x = floor(v.x); o = mod((x * 34 + 1) * x, 289) + x; o = mod((o * 34 + 1) * o, 289);";
  EXPECT_TRUE(spans(shade(body, {250.4, 250.6}), 126, 0));
}

TEST_F(ShaderTest, ALoopThatConvergesStaysNarrow) {
  EXPECT_TRUE(spans(shade("o = 1; for (int i = 0; i < 99; ++i) o *= 2 - v.x * o;", {0.8, 0.801}),
                    {1 / 0.801, 1 / 0.8}, 1e-4));
}

TEST_F(ShaderTest, AnUnwrittenOutputIsUndefined) {
  EXPECT_EQ(shade("if (v.x > 0) o = 1;", -1).cause(), &causes::unwrittenOutput);
}

TEST_F(ShaderTest, DerivativesKeepTheCorrelationOfNeighbours) {
  rate = 0.125;
  // The difference of the neighbours' intervals alone would be 0.375 give or take 0.047.
  EXPECT_TRUE(spans(shade("o = dFdx(3 * v.x + 1);", 0.5), 0.375, 0.004));
  // The rows differ: 0.125 * 0.5 and 0.125 * 0.625.
  EXPECT_TRUE(spans(shade("o = dFdxCoarse(v.x * v.y);", 0), {0.0625, 0.078125}, 0.012));
  EXPECT_TRUE(
      spans(shade("o = dFdxFine(floor(v.x * 8) * floor(v.y * 8));", 0.0625, 0.5625), 4, 1e-5));
  EXPECT_EQ(shade("o = 0; if (v.x < 0.55) o = dFdx(v.x);", 0.5).cause(),
            &causes::divergentDerivative);
}

TEST_F(ShaderTest, NearestFilteringMayTakeEitherTexelAtAnEdge) {
  EXPECT_TRUE(spans(shade("o = textureLod(map, v, 0).r * 255;", 0.375), 32, 0.01));
  EXPECT_TRUE(spans(shade("o = textureLod(map, v, 0).r * 255;", 0.5), {32, 64}, 0.01));
  EXPECT_TRUE(spans(shade("o = textureLod(map, v, 0.5).r * 255;", 0.375), {32, 128}, 0.01));
  EXPECT_TRUE(spans(shade("o = textureGather(map, v).y * 255;", 0.5), 64, 0.01));
  EXPECT_TRUE(isLocated(shade("o = texelFetch(map, ivec2(4, 0), 0).r;", 0), causes::outOfRange,
                        "OpImageFetch"));
}

TEST_F(ShaderTest, LinearFilteringHasItsExtremesAtTexelCentres) {
  filterLinearly();
  EXPECT_TRUE(spans(shade("o = textureLod(map, v, 0).r * 255;", 0.5), 48, 3.2));
  // From 80 up to the last texel's 96, then down toward the first texel's 0.
  EXPECT_TRUE(spans(shade("o = textureLod(map, v, 0).r * 255;", {0.75, 0.9375}), {72, 96}, 3.5));
  EXPECT_TRUE(spans(shade("o = textureLod(map, v, 0.25).r * 255;", 0.5), 68, 3.2));
}

TEST_F(ShaderTest, BlendingLevelsIsInexactEvenAtAWholeLevel) {
  EXPECT_TRUE(spans(shade("o = textureLod(map, v, 0).r * 255;", 0.375), 32, 0.01));
  scene.samplers[0].info.mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR;
  EXPECT_TRUE(spans(shade("o = textureLod(map, v, 0).r * 255;", 0.375), {31.1, 32.9}, 0.2));
}

TEST_F(ShaderTest, ImplicitLodSpansTheScaleFactorsWithoutHelpers) {
  filterLinearly();
  rate = 0.25;  // With the 2 below, rho is 2 to 2.83 texels, so the LOD is 1 to 1.5.
  EXPECT_TRUE(spans(shade("o = texture(map, 2 * v).r * 255;", 0.25), {128, 191.5}, 8));
  EXPECT_EQ(neighbourCalls, 0);
}

TEST_F(ShaderTest, BarriersOrderSharedMemory) {
  EXPECT_EQ(compute("s[i] = i * 3; barrier(); b[i] = s[3 - i];").word(0), ValueSet::exact(9));
  const BufferContents& racing = compute("s[i] = i * 3; b[i] = s[3 - i];");
  EXPECT_EQ(racing.cause(0), &causes::race);  // It was read before it was stored.
  EXPECT_EQ(racing.cause(12), &causes::race);
}

TEST_F(ShaderTest, OnlyStoresThatDisagreeRace) {
  const BufferContents& buffer =
      compute("b[0] = 7; b[1] = i; atomicAdd(b[2], i); b[4 + i] = atomicAdd(b[3], 1);", 2);
  EXPECT_EQ(buffer.word(0), ValueSet::exact(7));
  EXPECT_EQ(buffer.cause(4), &causes::race);
  EXPECT_EQ(buffer.word(8), ValueSet::exact(28));
  EXPECT_EQ(buffer.word(12), ValueSet::exact(8));
  EXPECT_EQ(buffer.word(16), ValueSet::integers(0, 8));
  EXPECT_FALSE(buffer.allows(8, 27));
}

TEST_F(ShaderTest, AStoreToAnUnknownPlaceLosesTheBuffer) {
  EXPECT_EQ(compute("b[1 + atomicExchange(b[0], i)] = i;").cause(60), &causes::race);
}

TEST_F(ShaderTest, CopiesCarryRangesOfCodes) {
  const VkImageSubresourceLayers level = {VK_IMAGE_ASPECT_COLOR_BIT, 1, 0, 1};
  transfer(cmd::ClearImage{0, {.color = {{0.5f}}}, {{VK_IMAGE_ASPECT_COLOR_BIT, 1, 1, 0, 1}}});
  transfer(cmd::CopyImageToBuffer{
      0, 0, {{.bufferOffset = 4, .imageSubresource = level, .imageExtent = {2, 1, 1}}}});
  const BufferContents& buffer = *memory.buffers[0];
  EXPECT_EQ(buffer.cause(4), nullptr);
  EXPECT_TRUE(buffer.allows(4, 0x7F80));
  EXPECT_FALSE(buffer.allows(4, 0x7F81));
  EXPECT_FALSE(buffer.allows(4, 0x17F80));
  EXPECT_EQ(buffer.texel(formatInfo(VK_FORMAT_R8_UINT), 5)[0], ValueSet::integers(127, 128));
}

TEST_F(ShaderTest, ALinearBlitAverages) {
  const auto level = [](uint32_t i) {
    return VkImageSubresourceLayers{VK_IMAGE_ASPECT_COLOR_BIT, i, 0, 1};
  };
  transfer(cmd::BlitImage{
      0, 0, {{level(0), {{}, {4, 4, 1}}, level(1), {{2, 0, 0}, {0, 2, 1}}}}, VK_FILTER_LINEAR});
  EXPECT_TRUE(spans(memory.images[0]->texel({.level = 1})[0], 80.0 / 255, 3.1 / 255));  // Mirrored.
}

TEST(Resolve, SrgbMayBeAveragedDecodedOrNot) {
  const std::array samples = {TexelSet{}, TexelSet{ValueSet::exactFloat(1)}};
  const FormatInfo& format = formatInfo(VK_FORMAT_R8_SRGB);
  const ValueSet mean = resolveSamples(format, VK_RESOLVE_MODE_AVERAGE_BIT, samples)[0];
  // The codes average to 127.5, and linear 0.5 is code 187.52. Half a step more each way, and then
  // either neighbour, gives 127 and 189: the 1.5 steps that the conformance suite takes.
  EXPECT_EQ(allowedCodes(format.components[0], mean.floats()), (CodeRange{127, 189}));
}

}  // namespace
}  // namespace refrast
