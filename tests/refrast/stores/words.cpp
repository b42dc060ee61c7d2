#include "tests/refrast/stores/words.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cstring>
#include <fstream>

#include "compare/scene_file.h"
#include "refrast/error.h"
#include "refrast/model/model.h"
#include "tests/support/paths.h"
#include "vk/device.h"

namespace refrast::test {
namespace {

constexpr size_t wordCount = 64;

void expectPass(const Scene& scene, const DeviceProfile& profile, const Frame& frame) {
  for (const DeviceProfile& each : {profile, weakestProfile()}) {
    const Judgement judgement = Oracle(scene, each, {.allPixels = true}).judge(frame);
    EXPECT_NE(judgement.worst(), Verdict::violation)
        << profile.name << " under " << each.name << ", byte " << judgement.findings.at(0).offset;
  }
}

}  // namespace

Scene sceneWithBuffer(const std::string& text) {
  const std::string path = scratchFolder() + "/scene.toml";
  std::ofstream(path) << fmt::format("version = 1\nbuffers.b.size = {}\n{}", 4 * wordCount, text);
  return readSceneFile(path).scene;
}

std::string shaderText(const std::string& stage, const std::string& declarations,
                       const std::string& body) {
  return fmt::format(R"([shaders.{0}]
stage = "{0}"
glsl = """
#version 450
{1}
layout(binding = 0) buffer V {{ uint v[]; }};
layout(binding = 0) buffer F {{ float f[]; }};
void main() {{ {2}; }}
"""
)",
                     stage, declarations, body);
}

void expectWords(const Scene& scene, const DeviceProfile& profile, std::vector<Words> expected) {
  expected.resize(wordCount, 0);
  Oracle oracle(scene, profile, {.allPixels = true});
  for (const int probe : {0, 1, 2, 3}) {
    std::vector<uint32_t> words;
    for (const Words& each : expected)
      words.push_back(std::array{each.low, each.high, each.low - 1, each.high + 1}[probe]);
    Frame frame = {.buffers = {Bytes(4 * wordCount)}};
    std::memcpy(frame.buffers[0].data(), words.data(), 4 * wordCount);
    const std::vector<Verdict> verdicts = oracle.judge(frame).buffers.at(0).words;
    for (size_t i = 0; i < wordCount; ++i) {
      const Verdict right = expected[i].high - expected[i].low == ~0u ? Verdict::undefined
                            : probe < 2                               ? Verdict::allowed
                                                                      : Verdict::violation;
      EXPECT_STREQ(verdictName(std::max(verdicts[i], Verdict::allowed)), verdictName(right))
          << "word " << i << " = " << words[i];
    }
  }
}

Finding findingFor(const Scene& scene, const DeviceProfile& profile, uint32_t value) {
  Oracle oracle(scene, profile);
  Frame frame = oracle.reference();
  std::memcpy(frame.buffers[0].data(), &value, sizeof value);
  return oracle.judge(frame).findings.at(0);
}

void expectDevicesPass(const Scene& scene) {
  static Device lavapipe("llvmpipe"), swiftShader("SwiftShader");
  for (Device* device : {&lavapipe, &swiftShader}) {
    try {
      expectPass(scene, device->profile(), device->render(scene));
    } catch (const Error& error) {
      if (error.kind() != Error::Kind::unsupported) throw;
    }
  }
  for (const char* name : {"model:0+subgroup-size=8", "model:1+subgroup-size=32"}) {
    const model::Model model(name);
    expectPass(scene, model.profile(), model.render(scene));
  }
}

}  // namespace refrast::test
