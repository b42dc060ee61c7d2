// VkScript (docs/vk_script.md of the Amber project) and VkRunner's format (its README), of which
// VkScript is a copy. Each takes all the commands of both; `Tool` decides where they differ.
#pragma once

#include <deque>
#include <map>

#include "compare/script/script.h"

namespace refrast::script {

// "vec3", "i64vec2", "dmat2x3" and the like, as one value rather than an array's element.
DataType glslType(std::string_view name, Layout layout);

// The name of a VkPrimitiveTopology, or OpenGL's.
VkPrimitiveTopology readTopology(Tokens& tokens);

// Reads the value of the pipeline property `name`. Fails when there is no such property.
void readProperty(Tokens& tokens, std::string_view name, PipelineSetup& pipeline);

// Takes the words of a stage's name, if they come next.
std::optional<VkShaderStageFlagBits> acceptStage(Tokens& tokens);

class VkScriptParser {
 public:
  VkScriptParser(const std::string& path, std::string_view text, Tool tool);

  SceneFile read();

 private:
  using Action = std::function<void(SceneBuilder&)>;

  struct StageText {
    enum class Format { glsl, assembly, hex, passthrough };

    Format format = Format::glsl;
    std::vector<ShaderSource> sources;
  };

  // A uniform or storage buffer.
  struct Block {
    Resource* resource = nullptr;
    uint32_t statedSize = 0;   // In Amber it counts elements, else bytes.
    uint32_t elementSize = 0;  // Of the first type that a command gives it.
  };

  // sections.cpp
  void readSection();
  void readShaderSection(Tokens& header, VkShaderStageFlagBits stage);
  void readRequirement();
  bool nextInSection();
  void finish();

  // vertex_data.cpp
  void readVertexData();
  void readIndices();

  // commands.cpp
  void readCommand();
  void readStageCommand(VkShaderStageFlagBits stage);
  void readDraw();
  DrawCall readDrawRect();
  void readClear();
  void readProbe(bool relative);
  PipelineSetup& changedPipeline();
  const PipelineSetup& usedPipeline();
  void addStep(Action action);
  void addCheck(Action action);

  // blocks.cpp
  void readBlockCommand(bool storage);
  void readPush();
  void readBlockProbe();
  void readSubdata(Block& block, bool storage);
  bool acceptLayout(Layout& layout);
  Block& readBlock(bool storage);
  DataType readType(Layout layout);
  std::vector<BufferExpectation::Value> readWholeValues(const DataType& type, uint32_t offset);

  Tool tool_;
  Tokens tokens_;
  int commandLine_ = 0;
  Script script_;
  Bindings bindings_;
  Resource* color_;
  Resource* depthStencil_ = nullptr;
  Resource* indices_ = nullptr;
  std::map<VkShaderStageFlagBits, StageText> stages_;
  std::map<DescriptorSlot, Block> blocks_;
  Layout pushLayout_, uniformLayout_ = {.std140 = true}, storageLayout_;
  Bytes pushConstants_;
  ClearValues clear_;
  std::vector<Tolerance> tolerances_;
  // One for each state that commands use, and last the one that the script is setting.
  std::deque<PipelineSetup> pipelines_;
  bool pipelineUsed_ = false;
  size_t firstBlockUse_ = SIZE_MAX;  // The step before which data is a buffer's first contents.
  size_t firstUnflushedStep_ = 0;
};

}  // namespace refrast::script
