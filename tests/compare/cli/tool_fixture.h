// Runs the real program in a scratch folder.
#pragma once

#include <gmock/gmock.h>
#include <sys/wait.h>

#include <cstdlib>

#include "compare/files/input.h"
#include "compare/files/output.h"
#include "compare/results/json.h"
#include "tests/support/paths.h"

namespace refrast::test {

class Tool : public testing::Test {
 protected:
  // Returns the exit status, and keeps both streams in `output`.
  int shell(const std::string& command) {
    const int status = std::system(("cd '" + folder + "' && " + command + " >.log 2>&1").c_str());
    output = readText(folder + "/.log");
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }

  int run(const std::string& arguments) {
    return shell("'" + binaryPath("bin/refrast") + "' " + arguments);
  }

  std::string path(const std::string& name) const { return folder + "/" + name; }

  std::vector<std::string> verdicts(const std::string& json) const {
    std::vector<std::string> names;
    for (const Result& result : readResults(path(json)))
      names.emplace_back(outcomeName(result.verdict));
    return names;
  }

  // An 8 x 4 image, cleared to black, whose left half a draw fills with (0.2, 0.4, 0.6, 1).
  void writeScene(const std::string& name, const std::string& expectedRed = "0.2",
                  const std::string& description = "") {
    writeFile(path(name), "version = 1\ndescription = '" + description + R"('
images.color = { format = "R8G8B8A8_UNORM", extent = [8, 4] }
shaders.vs = { stage = "VERTEX", glsl = """#version 450
void main() { gl_Position = vec4(vec2[](vec2(0, -9), vec2(0, 9), vec2(-9, 0))[gl_VertexIndex], 0, 1); }""" }
shaders.fs = { stage = "FRAGMENT", glsl = """#version 450
// )" + description + R"(
layout(location = 0) out vec4 color;
void main() { color = vec4(0.2, 0.4, 0.6, 1); }""" }
pipelines.p.stages = ["vs", "fs"]
[[passes]]
colorAttachments = [{ image = "color", clearValue = [0, 0, 0, 1] }]
commands = [{ cmd = "bindPipeline", pipeline = "p" }, { cmd = "draw", vertexCount = 3 }]
[[expect]]
image = "color"
rect = [0, 0, 1, 1]
value = )" + expectedRed);
  }

  // What a device would save for that scene, with `error` added to the green of pixel (2, 1).
  static Bytes savedPixels(int error = 0) {
    Bytes bytes;
    for (int i = 0; i < 32; ++i) {
      const Bytes pixel = i % 8 < 4 ? Bytes{51, 102, 153, 255} : Bytes{0, 0, 0, 255};
      bytes.insert(bytes.end(), pixel.begin(), pixel.end());
    }
    bytes[(8 + 2) * 4 + 1] += error;
    return bytes;
  }

  const std::string folder = scratchFolder();
  std::string output;
};

}  // namespace refrast::test
