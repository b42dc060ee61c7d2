// Reads a TOML scene. Each part of the format has its own read_*.cpp.
#pragma once

#include <map>

#include "compare/scene/command_fields.h"
#include "compare/scene/vulkan_values.h"
#include "compare/scene_file.h"
#include "refrast/state/pipeline_state.h"

namespace refrast {

// `path` is for messages, and for finding the files that the scene names.
SceneFile readTomlScene(const std::string& path, std::string_view text);

// What has been read so far. Its errors carry a line but no file.
struct SceneReader {
  SceneFile file;
  Scene& scene = file.scene;
  std::map<std::string, Id> names[objectKindCount];
  std::map<std::string, ImageView> views;
  std::vector<ShaderStage> shaderDefaults;  // By shader: its entry point and specialization.
  uint64_t sceneBytes = 0;

  void define(ObjectKind kind, const std::string& name, size_t id);
  Id find(ObjectKind kind, const TomlValue& name) const;
};

void readImage(SceneReader& reader, const TomlValue& value);
void readBuffers(SceneReader& reader, std::span<const TomlValue> buffers);
void readSampler(SceneReader& reader, const TomlValue& value);
void readQueryPool(SceneReader& reader, const TomlValue& value);
// The name of an image or a view, or a table as below.
ImageView readView(const SceneReader& reader, const TomlValue& value);
// `image` and the members of VkImageViewCreateInfo. Without `image`, the view is unused.
ImageView readView(const SceneReader& reader, TomlTable& table);

void readShader(SceneReader& reader, const TomlValue& value);
// The name of a shader, or a VkPipelineShaderStageCreateInfo.
ShaderStage readStage(const SceneReader& reader, const TomlValue& value);
void readPipelines(SceneReader& reader, std::span<const TomlValue> pipelines);

void readPass(SceneReader& reader, const TomlValue& value);
void readRenderPass(SceneReader& reader, TomlTable& table, const Pass& common);
// Its load op, store op and clear value, for one aspect.
void readAttachmentOps(const Scene& scene, TomlTable& table, VkImageAspectFlags aspect,
                       Attachment& attachment);
VkResolveModeFlagBits defaultResolveMode(VkFormat format);

// The command's name, spelled as commandName does.
std::string readCommandName(const TomlValue& value);
// Appends it to the pass, unless it has no effect.
void readCommand(const SceneReader& reader, const TomlValue& value, Pass& pass);

void readExpectation(SceneReader& reader, const TomlValue& value);

}  // namespace refrast
