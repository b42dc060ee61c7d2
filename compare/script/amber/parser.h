// AmberScript, as docs/amber_script.md of the Amber project describes it.
#pragma once

#include <map>
#include <set>

#include "compare/script/script.h"

namespace refrast::script {

// Things of one kind that a script declares by name.
template <class T>
class Declared {
 public:
  explicit Declared(const char* kind) : kind_(kind) {}

  T& add(std::string_view name, T value) {
    const auto [entry, isNew] = byName_.try_emplace(std::string(name), std::move(value));
    if (!isNew) failInvalid("there is already a {} named '{}'", kind_, name);
    return entry->second;
  }

  T* find(std::string_view name) {
    const auto found = byName_.find(name);
    return found == byName_.end() ? nullptr : &found->second;
  }

  // The one that the next word names.
  T& read(Tokens& tokens) { return named(tokens.word(fmt::format("the name of a {}", kind_))); }

  T& named(std::string_view name) {
    if (T* found = find(name)) return *found;
    std::vector<std::string> names;
    for (const auto& entry : byName_) names.push_back(entry.first);
    failUnknown(kind_, name, names);
  }

 private:
  const char* kind_;
  std::map<std::string, T, std::less<>> byName_;
};

// Reads a statement of fixed-function state. False, with nothing read, for any other statement.
bool readPipelineState(Tokens& tokens, PipelineSetup& pipeline);

Sampler readSampler(Tokens& tokens);

// A path may stand in double quotes.
std::string_view unquoted(std::string_view word);

class AmberParser {
 public:
  AmberParser(const std::string& path, std::string_view text);

  SceneFile read();

 private:
  struct AmberPipeline {
    PipelineSetup setup;
    Bindings bindings;
    std::map<std::string, std::vector<std::string>> optimizations;  // By shader.
    std::map<VkShaderStageFlagBits, std::string> shaderNames;
    ClearValues clear;  // With colours from 0 to 255.

    bool isCompute() const { return setup.state.bindPoint == VK_PIPELINE_BIND_POINT_COMPUTE; }
  };

  struct AmberShader {
    ShaderSource source;  // Its stage is ALL for a `multi` shader.
    std::optional<Shader> compiled;
    std::map<std::pair<VkShaderStageFlagBits, std::vector<std::string>>, Id> variants;
  };

  using Action = std::function<void(SceneBuilder&)>;

  // parser.cpp
  void readStatement();
  void readRequirement();
  void readInstanceExtension();
  void readEngineData();
  void readSamplerDeclaration();
  std::string readPath();
  Resource& readResource() { return *resources_.read(tokens_); }

  // shaders.cpp
  void readShader();
  void readVirtualFile();
  void readShaderText(ShaderSource& source, std::string_view block);
  void readAttach(AmberPipeline& pipeline);
  void readSubgroup();
  Id shaderVariant(AmberShader& shader, VkShaderStageFlagBits stage,
                   const std::vector<std::string>& optimizations);

  // types.cpp
  void readStruct();
  DataType typeNamed(std::string_view name, Layout layout, uint32_t arrayStride = 0,
                     uint32_t matrixStride = 0);

  // buffers.cpp
  void readBuffer();
  bool readType(Resource& resource);
  bool readShape(Resource& resource, std::optional<uint32_t>& size);
  void readInitializer(Resource& resource, uint64_t count);
  void readData(Resource& resource, Tokens& tokens, bool inBlock);
  void readFile(Resource& resource);

  // pipelines.cpp
  void readPipeline();
  void readDerivedPipeline();
  void readPipelineBody(std::string_view name, AmberPipeline start);
  void readPipelineStatement(AmberPipeline& pipeline);
  void finishPipeline(AmberPipeline& pipeline);
  void sizeTarget(const Target& target, const Framebuffer& framebuffer);

  // bindings.cpp
  void readBind(Bindings& bindings);
  bool readAttachment(Bindings& bindings, std::string_view use, const Resource& resource);
  void readDescriptors(Bindings& bindings, std::vector<Descriptor> descriptors);
  void readVertexData(Bindings& bindings);

  // commands.cpp
  static std::span<const Keyword<Action (AmberParser::*)()>> commands();
  Action readRepeat();
  Action readRun();
  Action readClear();
  Action readClearColor();
  Action readClearDepth();
  Action readClearStencil();
  Action readCopy();
  AmberPipeline& readGraphicsPipeline();
  DrawCall readDrawArray(const Bindings& bindings);
  Rectangle readRectangle(const Framebuffer& framebuffer);

  // expectations.cpp
  Action readExpect();

  Tokens tokens_;
  Script script_;
  Declared<Resource*> resources_{"buffer"};
  Declared<AmberShader> shaders_{"shader"};
  Declared<ShaderSource> virtualFiles_{"virtual file"};
  Declared<Id> samplers_{"sampler"};
  Declared<std::array<DataType, 2>> structs_{"struct"};  // In std430, then in std140.
  Declared<AmberPipeline> pipelines_{"pipeline"};
  std::set<const Resource*> sizedByPipeline_;
};

}  // namespace refrast::script
