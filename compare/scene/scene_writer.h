// Writes a scene as TOML, leaving out defaults. Each part of the format has its own write_*.cpp.
#pragma once

#include "compare/files/text.h"
#include "compare/scene/command_fields.h"
#include "compare/scene/contents.h"
#include "compare/scene/vulkan_values.h"
#include "compare/scene_file.h"

namespace refrast {

class SceneWriter {
 public:
  // `stem` starts the names of the files beside the scene.
  SceneWriter(const Scene& written, std::string stem);

  const Scene& scene;

  // Unique among its kind, even where the scene's own names are empty or repeat.
  const std::string& name(ObjectKind kind, Id id) const;
  // Adds the bytes as an array, or as a file when they are many.
  void addContents(TomlValue& table, const Bytes& bytes, const std::string& owner,
                   std::optional<BufferExpectation::Type> preferred = {});
  void addFile(TomlValue& table, Bytes bytes, const std::string& owner, const char* extension);
  // By name, relative to the scene.
  const std::vector<std::pair<std::string, Bytes>>& files() const { return files_; }

 private:
  std::string stem_;
  std::vector<std::string> names_[objectKindCount];
  std::vector<std::pair<std::string, Bytes>> files_;
  UniqueNames fileStems_;
};

// Adds the tables of images, buffers, samplers, query pools and shaders.
void writeResources(SceneWriter& writer, TomlValue& document);
// `image`, and the view's members that are not the default.
TomlValue writeView(const SceneWriter& writer, const ImageView& view);
TomlValue writePipeline(SceneWriter& writer, Id pipeline);
TomlValue writePasses(SceneWriter& writer);
TomlValue writeCommand(SceneWriter& writer, const Pass& pass, const Command& command);
TomlValue writeExpectations(const SceneWriter& writer, const SceneFile& file);

// A table for a `next` list, with the sType first.
template <class Struct>
TomlValue writeChained(const Struct& info) {
  TomlValue table;
  table.set("sType", encode(registry::structInfo<Struct>().sType));
  for (TomlValue& item : encode(info).items) table.items.push_back(std::move(item));
  return table;
}

}  // namespace refrast
