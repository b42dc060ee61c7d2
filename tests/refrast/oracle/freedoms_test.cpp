// What the fixed-function stages and sampling leave open, and what a profile narrows.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <cstring>

#include "compare/files/output.h"
#include "compare/scene_file.h"
#include "refrast/oracle.h"
#include "refrast/render.h"
#include "tests/refrast/oracle/sketch.h"
#include "tests/support/paths.h"

namespace refrast::test {
namespace {

// One triangle over a 4 x 4 image named `color`. The members are pieces of TOML and GLSL.
struct Outline {
  std::string format = "R32G32B32A32_SFLOAT", clear = "[0, 0, 0, 0]";
  std::string vertex = "void main() { gl_Position = corner; }";
  std::string fragment = "void main() { o = vec4(1); }";
  std::string stages = "'vs', 'fs'", pipeline, objects, attachments, commands, passes;

  Scene build() const {
    const std::string path = scratchFolder() + "/scene.toml";
    writeFile(path, fmt::format(
                        R"(version = 1
[images.color]
format = '{}'
extent = [4, 4]
{}
[shaders.vs]
stage = 'VERTEX'
glsl = '''#version 450
#define corner vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 0.5, 1)
{}'''
[shaders.fs]
stage = 'FRAGMENT'
glsl = '''#version 450
layout(location = 0) out vec4 o;
{}'''
[pipelines.p]
stages = [{}]
{}
[[passes]]
{}
commands = [{}{{ cmd = 'bindPipeline', pipeline = 'p' }}, {{ cmd = 'draw', vertexCount = 3 }}]
{})",
                        format, objects, vertex, fragment, stages, pipeline,
                        attachments.empty()
                            ? "colorAttachments = [{ image = 'color', clearValue = " + clear + " }]"
                            : attachments,
                        commands, passes));
    return readSceneFile(path).scene;
  }
};

Plane planeOf(const Scene& scene, const std::string& name,
              VkImageAspectFlagBits aspect = VK_IMAGE_ASPECT_COLOR_BIT) {
  const auto found = std::ranges::find(scene.images, name, &Image::name);
  return {static_cast<Id>(found - scene.images.begin()), aspect};
}

AllowedValues allowedIn(const Scene& scene, const DeviceProfile& profile = referenceProfile(),
                        const std::string& image = "color") {
  return Oracle(scene, profile).allowed(planeOf(scene, image), 1, 1);
}

bool holds(const AllowedValues& allowed, double value, size_t component = 0) {
  return allowed.undefinedComponents == 0 &&
         std::ranges::any_of(allowed.alternatives, [&](const AllowedValues::Range& range) {
           return range.low[component] <= value && value <= range.high[component];
         });
}

// The finding for a device that leaves this red in every pixel of a 32-bit float image.
Finding findingFor(const Scene& scene, float red,
                   const DeviceProfile& profile = referenceProfile()) {
  Frame frame = render(scene);
  Bytes& texels = frame.images[planeOf(scene, "color").image].texels;
  for (size_t i = 0; i < texels.size(); i += 16) std::memcpy(&texels[i], &red, sizeof red);
  const std::vector<Finding> findings = Oracle(scene, profile).judge(frame).findings;
  EXPECT_EQ(findings.at(0).kind, Finding::Kind::violation);
  return findings.at(0);
}

DeviceProfile profileWith(const std::string& name, int64_t value) {
  DeviceProfile profile = referenceProfile();
  profile.values[name] = value;
  return profile;
}

Outline sampling(const std::string& image, const std::string& sampler, const std::string& type,
                 const std::string& expression, const std::string& view = "") {
  return {.fragment = "layout(binding = 0) uniform " + type + " m; void main() { o = vec4(" +
                      expression + "); }",
          .objects = "[images.map]\n" + image + "\n[samplers.s]\n" + sampler,
          .commands = "{ cmd = 'bindDescriptor', binding = 0, image = 'map', sampler = 's'" + view +
                      " }, "};
}

TEST(Blending, MayRoundTheSourceBeforeItFormsAFactor) {
  const auto overWhite = [](const char* format, const char* factor, const char* source) {
    return allowedIn(Outline{
        .format = format,
        .clear = "[1, 1, 1, 1]",
        .fragment = fmt::format("void main() {{ o = vec4({}); }}", source),
        .pipeline = fmt::format(
            "colorBlendState.attachments = [{{ blendEnable = true, srcColorBlendFactor = 'ZERO', "
            "dstColorBlendFactor = '{}' }}]",
            factor)}
                         .build());
  };
  // 0.99 lies between the halves 2027 / 2048 and 2028 / 2048.
  const AllowedValues half = overWhite("R16G16B16A16_SFLOAT", "ONE_MINUS_SRC_ALPHA", "0.99");
  EXPECT_TRUE(holds(half, 21.0 / 2048));
  EXPECT_TRUE(holds(half, 20.0 / 2048));
  EXPECT_FALSE(holds(half, 19.0 / 2048));
  // Without an alpha component too.
  EXPECT_TRUE(holds(overWhite("R16_SFLOAT", "ONE_MINUS_SRC_ALPHA", "0.99"), 21.0 / 2048));
  // 0.9999 rounds to 1, or down to 2047 / 2048.
  const AllowedValues srgb = overWhite("R8G8B8A8_SRGB", "ONE_MINUS_SRC_COLOR", "0.9999");
  EXPECT_TRUE(holds(srgb, 1.0 / 2048));
  EXPECT_FALSE(holds(srgb, 0.02));
}

TEST(Blending, MayMissACodeUnlessAnOperandPassesThrough) {
  for (const char* format : {"R8G8B8A8_UNORM", "R8_UNORM"}) {
    const auto whiteTimes = [&](const char* source, const char* destination) {
      return allowedIn(Outline{
          .format = format,
          .clear = "[1, 1, 1, 1]",
          .fragment = "void main() { o = vec4(1); }",
          .pipeline = "colorBlendState.attachments = [{ blendEnable = true, colorBlendOp = " +
                      fmt::format("'SUBTRACT', srcColorBlendFactor = '{}', ", source) +
                      fmt::format("dstColorBlendFactor = '{}' }}]", destination)}
                           .build());
    };
    // 1 - 1 may be a hair over 0, which may be stored as 1 / 255.
    EXPECT_TRUE(holds(whiteTimes("ONE", "ONE"), 1.0f / 255)) << format;
    EXPECT_FALSE(holds(whiteTimes("ONE", "ONE"), 2.0f / 255)) << format;
    EXPECT_FALSE(holds(whiteTimes("ONE", "ZERO"), 254.0f / 255)) << format;
  }
}

TEST(Conversion, MayRoundUpAnythingAboveZero) {
  const auto stored = [](const std::string& value) {
    return allowedIn(
        Outline{.format = "R8G8B8A8_UNORM", .fragment = "void main() { o = vec4(" + value + "); }"}
            .build());
  };
  EXPECT_TRUE(holds(stored("2e-10"), 1.0f / 255));
  EXPECT_FALSE(holds(stored("0"), 1.0f / 255));
}

TEST(Conversion, MayPassThroughEightBitsInARenderPass) {
  const auto stored = [](const std::string& value) {
    return allowedIn(Outline{.format = "R5G6B5_UNORM_PACK16",
                             .fragment = "void main() { o = vec4(" + value + "); }"}
                         .build());
  };
  // 10 / 31 is 82.26 / 255. A little more may be held as 82 / 255, which lies below it.
  EXPECT_TRUE(holds(stored("82.4 / 255"), 9.0f / 31));
  EXPECT_FALSE(holds(stored("83.1 / 255"), 9.0f / 31));
  EXPECT_FALSE(holds(stored("1"), 30.0f / 31));
}

TEST(ResolveCommand, MayTakeAnyMixOfTheSamples) {
  const Scene scene =
      Outline{
          .pipeline = "multisampleState.sampleMask = [2]",
          .objects = "[images.many]\nformat = 'R32G32B32A32_SFLOAT'\nextent = [4, 4]\nsamples = 4",
          .attachments = "colorAttachments = [{ image = 'many', clearValue = [0, 0, 0, 0] }]",
          .passes =
              "[[passes]]\ncommands = [{ cmd = 'resolveImage', srcImage = 'many', "
              "dstImage = 'color', regions = [{ extent = [4, 4] }] }]"}
          .build();
  for (const double mix : {0.0, 0.25, 0.4, 1.0}) EXPECT_TRUE(holds(allowedIn(scene), mix)) << mix;
  EXPECT_FALSE(holds(allowedIn(scene), 1.1));
}

TEST(Derivatives, VaryWithSampleLocationsThatAreNotStandard) {
  const Scene scene =
      Outline{
          .vertex =
              "layout(location = 0) out float v; "
              "void main() { gl_Position = corner; v = gl_Position.x; }",
          .fragment = "layout(location = 0) in float v; void main() { o = vec4(dFdx(v)); }",
          .objects = "[images.many]\nformat = 'R32G32B32A32_SFLOAT'\nextent = [4, 4]\nsamples = 4",
          .attachments = "colorAttachments = [{ image = 'many', resolveImage = 'color' }]"}
          .build();
  EXPECT_FALSE(holds(allowedIn(scene), 0.75));  // The slope is 0.5.
  DeviceProfile profile = referenceProfile();
  profile.limits.standardSampleLocations = VK_FALSE;
  EXPECT_TRUE(holds(allowedIn(scene, profile), 0.75));
}

TEST(DepthBias, OfAFloatAtZeroIsTheLeastDenormal) {
  const Scene scene =
      Outline{.vertex = "void main() { gl_Position = vec4(corner.xy, 0, 1); }",
              .pipeline =
                  "rasterizationState = { depthBiasEnable = true, "
                  "depthBiasConstantFactor = 1 }\ndepthStencilState = { depthTestEnable = "
                  "true, depthWriteEnable = true, depthCompareOp = 'ALWAYS' }",
              .objects = "[images.depth]\nformat = 'D32_SFLOAT'\nextent = [4, 4]",
              .attachments = "depthAttachment.image = 'depth'"}
          .build();
  const Plane depth = planeOf(scene, "depth", VK_IMAGE_ASPECT_DEPTH_BIT);
  EXPECT_TRUE(holds(Oracle(scene, referenceProfile()).allowed(depth, 1, 1), 0x1p-149));
}

TEST(Depth, IsExactOnlyIfTheViewportHasNothingToRound) {
  const auto width = [](const char* z, const char* range) {
    const Scene scene =
        Outline{.vertex = fmt::format("void main() {{ gl_Position = vec4(corner.xy, {}, 1); }}", z),
                .pipeline = fmt::format(
                    "viewportState.viewports = [{{ width = 4, height = 4, {} }}]\n"
                    "depthStencilState = {{ depthTestEnable = true, depthWriteEnable = true, "
                    "depthCompareOp = 'ALWAYS' }}",
                    range),
                .objects = "[images.depth]\nformat = 'D32_SFLOAT'\nextent = [4, 4]",
                .attachments = "depthAttachment.image = 'depth'"}
            .build();
    const AllowedValues::Range depth =
        Oracle(scene, referenceProfile())
            .allowed(planeOf(scene, "depth", VK_IMAGE_ASPECT_DEPTH_BIT), 1, 1)
            .alternatives.at(0);
    return depth.high[0] - depth.low[0];
  };
  EXPECT_EQ(width("0.53", "minDepth = 0, maxDepth = 1"), 0);
  EXPECT_EQ(width("0.25", "minDepth = 0.5, maxDepth = 1"), 0);
  EXPECT_GT(width("0.53", "minDepth = 0.5, maxDepth = 1"), 0x1p-17);
}

TEST(RelaxedPrecision, OnEitherSideLetsEachVertexHoldAHalf) {
  // The pixel lies 3/8 of the way from -100.03 to 166.7167, where the value is 0. As a half the
  // first may be -100, which adds 0.03 * 5/8.
  for (const auto& [output, input] :
       {std::pair{"mediump", "highp"}, {"highp", "mediump"}, {"highp", "highp"}}) {
    const Scene scene =
        Outline{
            .vertex = fmt::format(
                "layout(location = 0) out {} float v; void main() {{ gl_Position = min(corner, 1); "
                "v = gl_VertexIndex == 1 ? 166.7167 : -100.03; }}",
                output),
            .fragment = fmt::format(
                "layout(location = 0) in {} float v; void main() {{ o = vec4(v); }}", input)}
            .build();
    EXPECT_EQ(holds(allowedIn(scene), 0.018), output != std::string_view(input)) << output << input;
  }
}

TEST(RelaxedPrecision, OnAnImageAppliesToWhatIsRead) {
  const auto read = [](const char* type) {
    return allowedIn(sampling("format = 'R32_SFLOAT'\nextent = [1, 1]\nf32 = [1.0002]", "", type,
                              "texelFetch(m, ivec2(0), 0)")
                         .build());
  };
  EXPECT_TRUE(holds(read("mediump sampler2D"), 1));
  EXPECT_FALSE(holds(read("sampler2D"), 1));
}

TEST(BlockCompression, MayWidenEndpointsToEightBits) {
  // Red runs from 4 / 31 to 3 / 31, which widen to 33 and 24. A third of the way from the second
  // is 27 / 255, and a decoder may be a code below that. Without widening it is 27.4 / 255.
  const Scene scene =
      sampling("format = 'BC1_RGB_UNORM_BLOCK'\nextent = [4, 4]\nu16 = [8192, 6144, 65535, 65535]",
               "", "sampler2D", "texelFetch(m, ivec2(0), 0)")
          .build();
  EXPECT_TRUE(holds(allowedIn(scene), 26.0 / 255));
  EXPECT_TRUE(findingFor(scene, 0.2f).assumed);
}

TEST(DepthCompare, NeedNotWeighItsResults) {
  const auto shadow = [](const char* sampler, const char* depths) {
    return sampling(fmt::format("format = 'D32_SFLOAT'\nextent = [2, 1]\nf32 = {}", depths),
                    fmt::format("compareEnable = true\ncompareOp = 'LESS'\n{}", sampler),
                    "sampler2DShadow", "texture(m, vec3(0.3, 0.5, 0.5))")
        .build();
  };
  // Linear weights give 0.1.
  EXPECT_TRUE(holds(allowedIn(shadow("magFilter = 'LINEAR'", "[0.1, 0.9]")), 0.5));
  EXPECT_TRUE(holds(allowedIn(shadow("minFilter = 'LINEAR'", "[0.1, 0.9]")), 0.5));
  EXPECT_FALSE(findingFor(shadow("", "[0.1, 0.9]"), 0.5f).assumed);
  // The spec asks only for a value from 0 to 1.
  EXPECT_TRUE(findingFor(shadow("magFilter = 'LINEAR'", "[0.1, 0.1]"), 0.5f).assumed);
  EXPECT_FALSE(findingFor(shadow("magFilter = 'LINEAR'", "[0.1, 0.1]"), 1.5f).assumed);
}

TEST(Filtering, HasASpecBoundOnlyOutsideItsTexels) {
  const Scene scene = sampling("format = 'R32_SFLOAT'\nextent = [2, 1]\nf32 = [0, 1]",
                               "magFilter = 'LINEAR'", "sampler2D", "textureLod(m, vec2(0.5), 0)")
                          .build();
  EXPECT_TRUE(findingFor(scene, 0.6f).assumed);
  EXPECT_FALSE(findingFor(scene, 1.1f).assumed);
}

TEST(Sampling, LeavesOpenWhatAPropertyDoesNotPromise) {
  const Scene one = sampling("format = 'D32_SFLOAT'\nextent = [1, 1]", "", "sampler2D",
                             "texture(m, vec2(0))", ", components = { r = 'ONE' }")
                        .build();
  EXPECT_TRUE(holds(allowedIn(one), 1));
  EXPECT_EQ(allowedIn(one, profileWith("depthStencilSwizzleOneSupport", 0)).undefinedComponents,
            1u);

  const Scene border =
      sampling("format = 'R4G4B4A4_UNORM_PACK16'\nextent = [1, 1]",
               "addressModeU = 'CLAMP_TO_BORDER'\nborderColor = 'FLOAT_OPAQUE_BLACK'", "sampler2D",
               "texture(m, vec2(3, 0.5))")
          .build();
  EXPECT_FALSE(holds(allowedIn(border), 1));
  EXPECT_TRUE(holds(allowedIn(border, profileWith("rgba4OpaqueBlackSwizzled", 0)), 1));

  const Scene offset = sampling("format = 'R8_UNORM'\nextent = [16, 1]", "", "sampler2D",
                                "textureGatherOffset(m, vec2(0), ivec2(8, 0))")
                           .build();
  EXPECT_TRUE(holds(allowedIn(offset), 0));
  EXPECT_NE(allowedIn(offset, weakestProfile()).undefinedComponents, 0u);
}

TEST(Depth, MayBeFinerThanItsFormatUntilItIsStored) {
  const auto secondDraw = [](const char* format, bool samePass) {
    const std::string first =
        "{ cmd = 'bindPipeline', pipeline = 'first' }, { cmd = 'draw', vertexCount = 3 }";
    Outline outline{
        .vertex =
            "void main() { gl_Position = corner; gl_Position.z = 0.3 + 0.1713 * gl_VertexIndex; }",
        .fragment = "void main() { o = vec4(1, 0, 0, 0); }",
        .pipeline = "depthStencilState = { depthTestEnable = true, depthCompareOp = 'EQUAL' }",
        .objects = fmt::format("[images.depth]\nformat = '{}'\nextent = [4, "
                               "4]\n[pipelines.first]\nstages = ['vs', 'fs']\n"
                               "colorBlendState.attachments = [{{ colorWriteMask = 0 }}]\n"
                               "depthStencilState = {{ depthTestEnable = true, depthWriteEnable = "
                               "true, depthCompareOp = 'LESS' }}",
                               format),
        .attachments =
            "colorAttachments = [{ image = 'color', clearValue = [0, 0, 0, 0] }]\n"
            "depthAttachment = { image = 'depth', clearValue = 1.0 }\n",
        .commands = first + ", "};
    if (!samePass) {
      outline.attachments += "commands = [" + first +
                             "]\n[[passes]]\ncolorAttachments = [{ image = 'color' }]\n"
                             "depthAttachment = { image = 'depth' }";
      outline.commands.clear();
    }
    return outline.build();
  };
  EXPECT_TRUE(holds(allowedIn(secondDraw("D16_UNORM", false)), 0));
  EXPECT_FALSE(holds(allowedIn(secondDraw("D16_UNORM", true)), 0));
  EXPECT_TRUE(findingFor(secondDraw("D32_SFLOAT", false), 0).assumed);
}

TEST(Depth, IsUndefinedWhereTheShaderBreaksItsPromise) {
  const auto written = [](const char* depth) {
    const Scene scene =
        Outline{
            .fragment = fmt::format("layout(depth_greater) out float gl_FragDepth; void main() {{ "
                                    "o = vec4(1); gl_FragDepth = {}; }}",
                                    depth),
            .pipeline = "depthStencilState = { depthTestEnable = true, depthCompareOp = 'LESS' }",
            .objects = "[images.depth]\nformat = 'D32_SFLOAT'\nextent = [4, 4]",
            .attachments =
                "colorAttachments = [{ image = 'color', clearValue = [0, 0, 0, 0] }]\n"
                "depthAttachment = { image = 'depth', clearValue = 0.4 }"}
            .build();
    return allowedIn(scene).undefinedComponents;
  };
  EXPECT_EQ(written("0.6"), 0u);
  EXPECT_NE(written("0.3"), 0u);
}

TEST(EarlyTests, MayComeBeforeTheSampleMask) {
  const Scene scene =
      Outline{.fragment = "layout(early_fragment_tests) in; void main() { o = vec4(1); }",
              .pipeline =
                  "multisampleState.sampleMask = [0]\n"
                  "depthStencilState = { depthTestEnable = true, depthWriteEnable = true, "
                  "depthCompareOp = 'LESS' }",
              .objects = "[images.depth]\nformat = 'D32_SFLOAT'\nextent = [4, 4]",
              .attachments =
                  "colorAttachments = [{ image = 'color', clearValue = [0, 0, 0, 0] }]\n"
                  "depthAttachment = { image = 'depth', clearValue = 1.0 }"}
          .build();
  const Plane depth = planeOf(scene, "depth", VK_IMAGE_ASPECT_DEPTH_BIT);
  const DeviceProfile late = profileWith("earlyFragmentSampleMaskTestBeforeSampleCounting", 0);
  EXPECT_FALSE(holds(Oracle(scene, referenceProfile()).allowed(depth, 1, 1), 0.5));
  EXPECT_TRUE(holds(Oracle(scene, late).allowed(depth, 1, 1), 0.5));
  EXPECT_TRUE(holds(Oracle(scene, late).allowed(depth, 1, 1), 1));
  EXPECT_FALSE(holds(allowedIn(scene, late), 1));
}

Scene withGeometryShader(const std::string& body) {
  return Outline{.vertex =
                     "layout(location = 0) out float v; void main() { gl_Position = corner; v = "
                     "gl_VertexIndex + 1; }",
                 .fragment = "layout(location = 0) in float f; void main() { o = vec4(f); }",
                 .stages = "'vs', 'gs', 'fs'",
                 .objects = R"([shaders.gs]
stage = 'GEOMETRY'
glsl = '''#version 450
layout(triangles) in;
layout(triangle_strip, max_vertices = 6) out;
layout(location = 0) in float v[];
layout(location = 0) out float f;
#define EMIT(value) for (int i = 0; i < 3; ++i) { value; gl_Position = gl_in[i].gl_Position; EmitVertex(); }
void main() { )" + body + " }'''"}
      .build();
}

TEST(GeometryShader, MaySeeATriangleOfAListFromAnyVertex) {
  const AllowedValues first = allowedIn(withGeometryShader("EMIT(f = v[0])"));
  for (const double value : {1, 2, 3}) EXPECT_TRUE(holds(first, value));
  EXPECT_FALSE(holds(first, 1.5));
  // Where the order makes no difference, the triangles must be drawn.
  const AllowedValues same =
      allowedIn(withGeometryShader("EMIT(f = v[i]) EndPrimitive(); EMIT(f = v[0] + v[1] + v[2])"));
  EXPECT_TRUE(holds(same, 6));
  EXPECT_FALSE(holds(same, 0));
}

TEST(GeometryShader, LosesItsOutputsWithEachVertex) {
  EXPECT_NE(allowedIn(withGeometryShader("f = 1; EMIT(0)")).undefinedComponents, 0u);
}

TEST(UndeclaredOutput, MustLeaveItsAttachmentAloneFromSpec348On) {
  const Scene scene =
      Outline{.objects = "[images.second]\nformat = 'R8_UNORM'\nextent = [4, 4]",
              .attachments =
                  "colorAttachments = [{ image = 'color', clearValue = [0, 0, 0, 0] }, "
                  "{ image = 'second', clearValue = [1, 0, 0, 0] }]"}
          .build();
  const auto isDefined = [&](const DeviceProfile& profile) {
    return allowedIn(scene, profile, "second").undefinedComponents == 0;
  };
  EXPECT_TRUE(isDefined(profileWith("apiVersion", VK_MAKE_API_VERSION(0, 1, 4, 348))));
  EXPECT_FALSE(isDefined(profileWith("apiVersion", VK_MAKE_API_VERSION(0, 1, 4, 347))));
  EXPECT_FALSE(isDefined(weakestProfile()));
}

TEST(AlphaToCoverage, HasASpecBoundOnlyAtZeroAndOne) {
  const auto scene = [](const char* alpha) {
    return Outline{
        .fragment = fmt::format("void main() {{ o = vec4(1, 1, 1, {}); }}", alpha),
        .pipeline =
            "multisampleState.alphaToCoverageEnable = true\ncolorBlendState.attachments = [{ "
            "colorWriteMask = 'R' }]",
        .objects = "[images.ms]\nformat = 'R32G32B32A32_SFLOAT'\nextent = [4, 4]\nsamples = 4",
        .attachments =
            "colorAttachments = [{ image = 'ms', clearValue = [0, 0, 0, 0], resolveImage = 'color' "
            "}]"}
        .build();
  };
  EXPECT_TRUE(findingFor(scene("0.1"), 1).assumed);
  EXPECT_FALSE(findingFor(scene("0.0"), 1).assumed);
}

TEST(Weakest, AllowsTheLodBiasOfAnyDevice) {
  // Each level holds its number.
  std::string texels;
  for (int level = 0; level < 5; ++level) {
    for (int i = 0; i < 16 >> level; ++i) texels += fmt::format("{}, ", level);
  }
  const Scene scene =
      sampling("format = 'R32_SFLOAT'\nextent = [16, 1]\nmipLevels = 5\nf32 = [" + texels + "]",
               "mipLodBias = 4", "sampler2D", "textureLod(m, vec2(0.5), 0)")
          .build();
  const AllowedValues allowed = allowedIn(scene, weakestProfile());
  for (const double level : {2, 3, 4}) EXPECT_TRUE(holds(allowed, level));
  EXPECT_FALSE(holds(allowed, 1));
}

TEST(Weakest, AllowsTheTessellationLevelOfAnyDevice) {
  // One isoline of 128 segments, as points. A device that goes beyond 64 has one at u = 1 / 128.
  const Scene scene = Outline{.stages = "'vs', 'tcs', 'tes', 'fs'",
                              .pipeline =
                                  "inputAssemblyState.topology = "
                                  "'PATCH_LIST'\ntessellationState.patchControlPoints = 3",
                              .objects = R"([shaders.tcs]
stage = 'TESSELLATION_CONTROL'
glsl = '''#version 450
layout(vertices = 1) out;
void main() { gl_TessLevelOuter[0] = 1; gl_TessLevelOuter[1] = 128; }'''
[shaders.tes]
stage = 'TESSELLATION_EVALUATION'
glsl = '''#version 450
layout(isolines, point_mode) in;
void main() { gl_Position = vec4(gl_TessCoord.x * 64 - 0.75, -0.25, 0, 1); gl_PointSize = 1; }''')"}
                          .build();
  EXPECT_FALSE(holds(allowedIn(scene), 1));
  EXPECT_NE(allowedIn(scene, weakestProfile()).undefinedComponents, 0u);
}

// A conformant device's limits, each taken from the bits of `seed`.
DeviceProfile someProfile(uint32_t seed) {
  const auto pick = [&](auto... choices) {
    seed = seed * 1664525 + 1013904223;
    return std::array{choices...}[(seed >> 16) % sizeof...(choices)];
  };
  DeviceProfile profile = referenceProfile();
  VkPhysicalDeviceLimits& limits = profile.limits;
  limits.subPixelPrecisionBits = pick(4u, 6u, 12u);
  limits.subTexelPrecisionBits = pick(4u, 8u);
  limits.mipmapPrecisionBits = pick(4u, 8u);
  limits.viewportSubPixelBits = pick(0u, 3u, 13u);
  limits.maxSamplerLodBias = pick(2.0f, 15.0f);
  limits.pointSizeRange[0] = limits.lineWidthRange[0] = pick(0.0f, 0.125f, 1.0f);
  limits.pointSizeRange[1] = pick(1.0f, 64.0f);
  // A scene with wide lines needs wideLines. Vulkan spec, limits-minmax.
  limits.lineWidthRange[1] = std::max(limits.pointSizeRange[1], 7.875f);
  limits.pointSizeGranularity = limits.lineWidthGranularity = pick(0.0f, 0.125f);
  limits.strictLines = pick(0u, 1u);
  limits.standardSampleLocations = pick(0u, 1u);
  profile.values["lineSubPixelPrecisionBits"] = pick(4, 8);
  profile.values["pointClippingBehavior"] = pick(0, 1);
  profile.values["nonStrictSinglePixelWideLinesUseParallelogram"] = pick(0, 1);
  profile.values["nonStrictWideLinesUseParallelogram"] = pick(0, 1);
  return profile;
}

TEST(Weakest, AllowsWhatAnyProfileDoes) {
  for (int family = 0; family < familyCount; ++family) {
    const Scene scene = randomSketch(static_cast<Family>(family), family).build();
    Oracle weakest(scene, weakestProfile());
    for (uint32_t seed = 0; seed < 3; ++seed) {
      Oracle some(scene, someProfile(seed + 3 * family));
      int missing = 0;
      for (uint32_t pixel = seed; pixel < Sketch::size * Sketch::size; pixel += 5) {
        const uint32_t x = pixel % Sketch::size, y = pixel / Sketch::size;
        const AllowedValues wide = weakest.allowed({0}, x, y), narrow = some.allowed({0}, x, y);
        if (wide.undefinedComponents != 0 || narrow.widened) continue;
        for (const AllowedValues::Range& range : narrow.alternatives)
          missing += holds(wide, range.low[0]) && holds(wide, range.high[0]) ? 0 : 1;
      }
      EXPECT_EQ(missing, 0) << "family " << family << ", seed " << seed;
    }
  }
}

}  // namespace
}  // namespace refrast::test
