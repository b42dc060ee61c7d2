// Vulkan spec, shaders-group-operations.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <bit>

#include "tests/refrast/stores/words.h"

namespace refrast::test {
namespace {

// One workgroup. i is the local index.
Scene workgroup(const std::string& body, int width = 64, int height = 1) {
  std::string declarations;
  for (const char* each :
       {"arithmetic", "ballot", "vote", "shuffle", "shuffle_relative", "quad", "clustered"}) {
    declarations += fmt::format("#extension GL_KHR_shader_subgroup_{} : require\n", each);
  }
  declarations += "#extension GL_EXT_shader_explicit_arithmetic_types : require\n";
  for (const char* each : {"int8", "int16", "int64", "float16"}) {
    declarations +=
        fmt::format("#extension GL_EXT_shader_subgroup_extended_types_{} : require\n", each);
  }
  declarations += fmt::format("layout(local_size_x = {}, local_size_y = {}) in; shared uint s[64];",
                              width, height);
  return sceneWithBuffer(
      shaderText("COMPUTE", declarations, "uint i = gl_LocalInvocationIndex;" + body) + R"(
[pipelines.p]
stages = ["COMPUTE"]
[[passes]]
commands = [{ cmd = "bindPipeline", pipeline = "p" }, { cmd = "bindDescriptor", buffer = "b" },
  { cmd = "dispatch", groupCountX = 1 }])");
}

DeviceProfile withSubgroups(int size, int least) {
  DeviceProfile profile = weakestProfile();
  profile.values["subgroupSize"] = profile.values["maxSubgroupSize"] = size;
  profile.values["minSubgroupSize"] = least;
  return profile;
}

TEST(Subgroups, GiveTotalsThatNoSizeChanges) {
  const std::string body =
      "uint sum = subgroupAdd(i), odd = subgroupBallotBitCount(subgroupBallot((i & 1) != 0));"
      "uint most = subgroupMax(i * 3); bool any = subgroupAny(i == 17);"
      "float halves = subgroupAdd(0.5);"
      "if (subgroupElect()) { atomicAdd(v[0], sum); atomicAdd(v[1], odd); atomicMax(v[2], most);"
      "  if (any) atomicAdd(v[3], 1); atomicAdd(v[4], uint(halves * 2)); s[gl_SubgroupID] = sum; }"
      "barrier(); if (i == 0) for (uint k = 0; k < gl_NumSubgroups; ++k) v[5] += s[k];"
      "if (i % 3 == 0) { uint n = subgroupAdd(1); if (subgroupElect()) atomicAdd(v[6], n); }";
  for (const Scene& scene : {workgroup(body), workgroup(body, 8, 8)}) {
    expectWords(scene, weakestProfile(), {2016, 32, 189, 1, 64, 2016, 22});
    expectDevicesPass(scene);
  }
}

TEST(Subgroups, HaveTheSizesOfTheProfile) {
  const Scene scene = workgroup(
      "uint n = subgroupAdd(1); if (i == 45) { v[0] = gl_SubgroupSize; v[1] = n;"
      "v[2] = gl_SubgroupInvocationID; v[3] = gl_SubgroupID; v[4] = gl_NumSubgroups; }");
  expectWords(scene, weakestProfile(), {{1, 128}, {1, 64}, {0, 45}, {0, 45}, {1, 64}});
  expectWords(scene, withSubgroups(32, 32), {32, 32, 13, 1, 2});
  // Its subgroups need not be full.
  expectWords(scene, withSubgroups(32, 8), {32, {8, 32}, {5, 13}, {1, 5}, {2, 8}});
  EXPECT_FALSE(findingFor(scene, withSubgroups(32, 32), 16).assumed);
  expectDevicesPass(scene);
}

TEST(Subgroups, ScanBroadcastAndShuffle) {
  const Scene scene = workgroup(
      "uvec4 odd = subgroupBallot((i & 1) != 0);"
      "uint r[] = uint[](subgroupInclusiveAdd(i), subgroupExclusiveMax(i), subgroupBroadcast(i, 2),"
      "subgroupBroadcastFirst(i), subgroupShuffleXor(i, 1), subgroupShuffleUp(i, 2),"
      "subgroupShuffleDown(i, 7), odd.x, odd.y, subgroupBallotExclusiveBitCount(odd),"
      "subgroupBallotFindLSB(odd), subgroupBallotFindMSB(odd), gl_SubgroupLtMask.x,"
      "gl_SubgroupGeMask.x, subgroupQuadSwapVertical(i), subgroupQuadBroadcast(i, 1),"
      "uint(subgroupAllEqual(i / 8)), uint(subgroupAll(i < 9)), uint(subgroupInverseBallot(odd)),"
      "subgroupInclusiveMul(i), subgroupXor(i * i), uint(subgroupInclusiveXor(i > 8)));"
      "if (i == 11) for (int k = 0; k < r.length(); ++k) v[k] = r[k]",
      16);
  // Invocation 11 is lane 3 of the eight from 8 on. 64^81^100^121^144^169^196^225 = 16.
  expectWords(scene, withSubgroups(8, 8), {38, 10, 10,   8, 10, 9, anyWord, 0xAA, 0,    1,  1,
                                           7,  7,  0xF8, 9, 9,  1, 0,       1,    7920, 16, 1});
  expectDevicesPass(scene);
}

TEST(Subgroups, LeaveOutInactiveLanes) {
  const Scene scene = workgroup(
      "if (i >= 2) { uint first = subgroupBroadcastFirst(i), n = subgroupAdd(1);"
      "  uint gone = subgroupShuffle(i, 0); if (i == 3) { v[0] = first; v[1] = n; v[2] = gone; } }"
      "uint sum = 0; for (uint k = 0; k <= i; ++k) sum += subgroupAdd(1); if (i == 3) v[3] = sum;"
      // Only lane 3 is in doubt, since 3 / 3 may be just under 1.
      "if (float(i) / 3.0 < 1.0) { uint n = subgroupAdd(1); if (i == 0) v[4] = n; }",
      4);
  expectWords(scene, withSubgroups(4, 4), {2, 2, anyWord, 10, {3, 4}});
  expectDevicesPass(scene);
}

TEST(Subgroups, WorkOnOtherWidths) {
  const Scene scene = workgroup(
      "int16_t least = subgroupMin(int16_t(1 - i)), none = subgroupExclusiveMin(int16_t(i));"
      "uint8_t wrapped = subgroupAdd(uint8_t(100 + i)); float16_t sum = subgroupAdd(float16_t(i));"
      "uint64_t wide = uint64_t(i + 1) << 32, bits = subgroupOr(wide), all = subgroupAdd(wide);"
      "if (i == 0) { v[0] = -least; v[1] = none; v[2] = wrapped; v[3] = uint(sum + 0.5);"
      "  v[4] = uint(bits >> 32); v[5] = uint(all >> 32); }",
      4);
  expectWords(scene, withSubgroups(4, 4), {2, 32767, 406 - 256, 6, 7, anyWord});
}

TEST(Subgroups, ReduceClusters) {
  const Scene scene = workgroup("v[i] = subgroupClusteredAdd(i, 2)", 4);
  expectWords(scene, withSubgroups(8, 8), {1, 1, 5, 5});
  expectWords(scene, weakestProfile(), {anyWord, anyWord, anyWord, anyWord});
}

TEST(Subgroups, AddFloatsInAnyOrder) {
  // 2^24 + 1 + 1 - 2^24 is 0 from the left, and 2 from the middle.
  const Scene scene = workgroup(
      "float sum = subgroupAdd(i == 0 ? 16777216.0 : i == 3 ? -16777216.0 : 1.0);"
      "if (i == 0) f[0] = sum",
      4);
  const auto isWrong = [&](float sum) {
    Oracle oracle(scene, withSubgroups(4, 4), {.allPixels = true});
    Frame frame = oracle.reference();
    std::ranges::copy(std::bit_cast<std::array<uint8_t, 4>>(sum), frame.buffers[0].begin());
    return oracle.judge(frame).words.violation == 1;
  };
  EXPECT_FALSE(isWrong(0) || isWrong(2) || isWrong(4));
  EXPECT_TRUE(isWrong(100));
}

TEST(Subgroups, HaveNoOneOrderInTwoDimensions) {
  const Scene scene = workgroup("uint n = subgroupAdd(i); if (i == 9) v[0] = n", 8, 8);
  expectWords(scene, withSubgroups(8, 8), {anyWord});
}

TEST(Subgroups, OrderOnlyTheirOwnAccessesAtTheirBarrier) {
  const Scene scene =
      workgroup("s[i] = i; subgroupBarrier(); if (i == 0) { v[0] = s[3]; v[1] = s[4]; }", 8);
  expectWords(scene, withSubgroups(4, 4), {3, anyWord});
  expectWords(scene, withSubgroups(8, 8), {3, 4});
}

}  // namespace
}  // namespace refrast::test
