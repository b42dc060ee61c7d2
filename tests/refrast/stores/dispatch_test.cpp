// Workgroups that share buffers, images and shared memory.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <bit>

#include "refrast/render.h"
#include "tests/refrast/stores/words.h"

namespace refrast::test {
namespace {

// Groups of four invocations. i is the local index, and g the global one.
Scene groupsOf(const std::string& body, int groups = 1, const std::string& declarations = "") {
  return sceneWithBuffer(
      "images.map = { format = 'R32G32_SFLOAT', extent = [128, 128] }\n" +
      shaderText("COMPUTE",
                 declarations + "\nlayout(local_size_x = 4) in; shared uint s[4];\n"
                                "layout(binding = 1, rg32f) uniform image2D map;",
                 "uint i = gl_LocalInvocationIndex, g = gl_GlobalInvocationID.x;" + body) +
      fmt::format(R"([pipelines.p]
stages = ["COMPUTE"]
[[passes]]
commands = [{{ cmd = "bindPipeline", pipeline = "p" }}, {{ cmd = "bindDescriptor", buffer = "b" }},
  {{ cmd = "bindDescriptor", binding = 1, image = "map" }},
  {{ cmd = "dispatch", groupCountX = {} }}])",
                  groups));
}

void expectOfGroups(const std::string& body, int groups, const std::vector<Words>& expected) {
  SCOPED_TRACE(body);
  expectWords(groupsOf(body, groups), referenceProfile(), expected);
}

TEST(Workgroups, SeeTheirOwnStoresButRaceWithOthers) {
  expectOfGroups("v[g] += g; v[g] *= 2", 2, {0, 2, 4, 6, 8, 10, 12, 14});
  // The first group reads what the second stores, and the other way round.
  expectOfGroups("if (g == 4) v[0] = 1; if (g == 0) v[1] = v[0]", 2, {1, anyWord});
  expectOfGroups("if (g == 0) v[0] = 1; if (g == 4) v[1] = v[0]", 2, {1, anyWord});
  expectOfGroups("if (i == 0) v[0] += 1", 2, {anyWord});
  expectOfGroups("if (g == 0) v[0] = 5; if (g == 4) atomicAdd(v[0], 1)", 2, {anyWord});
}

TEST(Workgroups, CombineAtomicsOfOneKind) {
  expectOfGroups(
      "atomicAdd(v[0], g); atomicMax(v[1], g); atomicOr(v[2], 1u << g); atomicXor(v[3], g + 1);"
      "atomicAdd(v[4], 0xC0000001u); atomicAdd(v[5], 1); atomicMax(v[5], 3)",
      2, {28, 7, 255, 8, 8, anyWord});
}

TEST(Workgroups, BoundWhatARacingAtomicReturns) {
  expectOfGroups("uint n = atomicAdd(v[0], 2); if (g == 5) v[1] = n", 2, {16, {0, 16}});
  expectOfGroups(
      "if (i == 0) s[0] = 10; barrier(); uint n = atomicAdd(s[0], 1); barrier();"
      "if (i == 0) { v[0] = n; v[1] = s[0]; }",
      1, {{10, 14}, 14});
  // The operand grows with the result.
  expectOfGroups("atomicAdd(v[0], atomicAdd(v[0], 1))", 2, {anyWord});
}

TEST(Workgroups, LoseOnlyTheWordsThatAStoreMayReach) {
  expectOfGroups("if (g < 2) v[4 + atomicAdd(v[0], 1)] = 9", 1,
                 {2, 0, 0, 0, {0, 9}, {0, 9}, {0, 9}});
  expectOfGroups("v[g + 100] = 1", 1, std::vector<Words>(64, anyWord));
}

TEST(Workgroups, CountInEitherBinWhereThatIsInDoubt) {
  // 0, 1/3 and 2/3 fall in the first bin, and 3 / 3 may be just under 1.
  expectOfGroups("atomicAdd(v[uint(float(g) / 3.0)], 1)", 1, {{3, 4}, {0, 1}});
}

TEST(Workgroups, KeepNarrowStoresApart) {
  const std::string halves =
      "#extension GL_EXT_shader_16bit_storage : require\n"
      "layout(binding = 0) buffer H { uint16_t h[]; };";
  expectWords(groupsOf("h[i] = uint16_t(i + 1); v[2] = 7", 1, halves), referenceProfile(),
              {0x20001, 0x40003, 7});
  expectWords(groupsOf("if (i == 0) v[0] = 7; else h[1] = uint16_t(1)", 1, halves),
              referenceProfile(), {anyWord});
}

TEST(Workgroups, GiveTheSameVerdictsOnAnyNumberOfThreads) {
  // 16 parts of the grid. Each texel is a third of a neighbour's index, through shared memory.
  const Scene scene = groupsOf(
      "s[i] = g; barrier(); atomicAdd(v[0], 1);"
      "imageStore(map, ivec2(g % 128, g / 128), vec4(s[3 - i] / 3.0))",
      4096);
  Frame frame = render(scene);
  frame.images[0].texels[8 * 1000 + 2] ^= 1;
  for (const int threads : {1, 3}) {
    const Judgement judgement =
        Oracle(scene, weakestProfile(), {.allPixels = true, .threads = threads}).judge(frame);
    EXPECT_EQ(judgement.pixels.identical, 128u * 128 - 1);
    EXPECT_EQ(judgement.planes.at(0).pixels.at(1000), Verdict::violation);
    EXPECT_EQ(judgement.words.identical, 64u);
  }
}

TEST(Workgroups, PartAndMeetAgain) {
  const Scene scene = groupsOf(
      "uint sum = 0; for (uint k = 0; k < i; ++k) { if (k == 1) continue; sum += k + 10; }"
      "s[i] = sum; barrier(); uint t[4] = uint[](1, 2, 3, 4); t[i] = 50; if (i == 2) return;"
      "float third = float(g) / 3.0; v[g] = s[3 - i] + t[1] + (third < 1.0 ? 100 : 200)",
      2);
  // 3 / 3 may be just under 1.
  expectWords(scene, referenceProfile(), {124, 160, 0, {102, 202}, 224, 260, 0, 202});
  expectDevicesPass(scene);
}

}  // namespace
}  // namespace refrast::test
