#include "compare/scene/scene_writer.h"

#include "compare/files/input.h"
#include "compare/files/output.h"
#include "compare/files/text.h"
#include "refrast/base/fail.h"
#include "refrast/base/float_mode.h"

namespace refrast {
namespace {

constexpr size_t largestInlineBytes = 4096;

template <class Object>
std::vector<std::string> uniqueNames(const std::vector<Object>& objects, const char* fallback) {
  UniqueNames used;
  std::vector<std::string> names;
  for (const Object& object : objects) {
    names.push_back(used.add(object.name.empty() ? fallback : object.name));
  }
  return names;
}

}  // namespace

SceneWriter::SceneWriter(const Scene& written, std::string stem)
    : scene(written), stem_(std::move(stem)), names_{uniqueNames(scene.images, "image"),
                                                     uniqueNames(scene.buffers, "buffer"),
                                                     uniqueNames(scene.samplers, "sampler"),
                                                     uniqueNames(scene.shaders, "shader"),
                                                     uniqueNames(scene.queryPools, "queries"),
                                                     uniqueNames(scene.pipelines, "pipeline")} {}

const std::string& SceneWriter::name(ObjectKind kind, Id id) const {
  const std::vector<std::string>& names = names_[static_cast<size_t>(kind)];
  if (id >= names.size()) failInvalid("the scene has no {} {}", objectKindName(kind), id);
  return names[id];
}

void SceneWriter::addContents(TomlValue& table, const Bytes& bytes, const std::string& owner,
                              std::optional<BufferExpectation::Type> preferred) {
  if (bytes.size() > largestInlineBytes) return addFile(table, bytes, owner, ".bin");
  writeContents(table, bytes, preferred);
}

void SceneWriter::addFile(TomlValue& table, Bytes bytes, const std::string& owner,
                          const char* extension) {
  const std::string name = fileStems_.add(safeFileName(stem_ + "." + owner)) + extension;
  table.set("file", encode(name));
  files_.emplace_back(name, std::move(bytes));
}

void writeSceneFile(const SceneFile& file, const std::string& path) {
  const DefaultFloatMode floats;
  const Scene& scene = file.scene;
  SceneWriter writer(scene, pathStem(path));
  TomlValue document, pipelines;
  document.set("version", encode(1));
  setIfChanged(document, "description", scene.description);
  setIfChanged(document, "requirements", scene.requirements);
  setIfChanged(document, "omissions", file.omissions);
  writeResources(writer, document);
  for (Id id = 0; id < scene.pipelines.size(); ++id) {
    pipelines.set(writer.name(ObjectKind::pipeline, id), writePipeline(writer, id));
  }
  document.setUnlessEmpty("pipelines", std::move(pipelines));
  document.setUnlessEmpty("passes", writePasses(writer));
  document.setUnlessEmpty("expect", writeExpectations(writer, file));
  // The scene comes last, so that it never names a file that is not there.
  for (const auto& [name, bytes] : writer.files()) writeFile(pathBeside(path, name), bytes);
  writeFile(path, printToml(document));
}

}  // namespace refrast
