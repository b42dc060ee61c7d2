#include "compare/scene/scene_reader.h"

#include <fmt/core.h>

#include "compare/files/text.h"
#include "refrast/error.h"

namespace refrast {
namespace {

void readDocument(SceneReader& reader, const TomlValue& value) {
  TomlTable document(value);
  document.requireVersion(1);
  decodeInto(document.take("description"), reader.scene.description);
  decodeInto(document.take("requirements"), reader.scene.requirements);
  decodeInto(document.take("omissions"), reader.file.omissions);
  // A misspelled table is a better message than the names that are missing because of it.
  for (const char* key : {"images", "imageViews", "buffers", "samplers", "queryPools", "shaders",
                          "pipelines", "passes", "expect"}) {
    document.take(key);
  }
  document.finish();

  for (const TomlValue& each : document.entries("images")) readImage(reader, each);
  for (const TomlValue& each : document.entries("imageViews")) {
    reader.views[each.key] = readView(reader, each);
  }
  readBuffers(reader, document.entries("buffers"));
  for (const TomlValue& each : document.entries("samplers")) readSampler(reader, each);
  for (const TomlValue& each : document.entries("queryPools")) readQueryPool(reader, each);
  for (const TomlValue& each : document.entries("shaders")) readShader(reader, each);
  readPipelines(reader, document.entries("pipelines"));
  for (const TomlValue& each : document.list("passes")) readPass(reader, each);
  for (const TomlValue& each : document.list("expect")) readExpectation(reader, each);
}

}  // namespace

void SceneReader::define(ObjectKind kind, const std::string& name, size_t id) {
  names[static_cast<size_t>(kind)][name] = static_cast<Id>(id);
}

Id SceneReader::find(ObjectKind kind, const TomlValue& name) const {
  const std::map<std::string, Id>& known = names[static_cast<size_t>(kind)];
  if (const auto found = known.find(name.asString()); found != known.end()) return found->second;
  std::vector<std::string> choices;
  for (const auto& entry : known) choices.push_back(entry.first);
  name.fail(fmt::format("there is no {} named \"{}\"{}", objectKindName(kind), name.text,
                        didYouMean(name.text, choices)));
}

SceneFile readTomlScene(const std::string& path, std::string_view text) {
  try {
    SceneReader reader;
    reader.scene.path = path;
    readDocument(reader, *parseToml(text));
    return std::move(reader.file);
  } catch (const Error& error) {
    if (!error.file().empty()) throw;
    throw Error(error.kind(), error.cause(), path, error.line());
  }
}

}  // namespace refrast
