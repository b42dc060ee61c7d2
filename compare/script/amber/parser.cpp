#include "compare/script/amber/parser.h"

#include "compare/files/input.h"
#include "compare/script/scene_builder.h"

namespace refrast::script {

std::string_view unquoted(std::string_view word) {
  const bool quoted = word.size() >= 2 && word.starts_with('"') && word.ends_with('"');
  return quoted ? word.substr(1, word.size() - 2) : word;
}

AmberParser::AmberParser(const std::string& path, std::string_view text) : tokens_(text) {
  script_.scene.path = path;
}

SceneFile AmberParser::read() {
  try {
    while (tokens_.nextLine()) {
      readStatement();
      tokens_.endLine();
    }
  } catch (const Error& error) {
    throw error.at(script_.scene.path, tokens_.line());
  }
  return buildScene(std::move(script_));
}

void AmberParser::readStatement() {
  static constexpr Keyword<void (AmberParser::*)()> declarations[] = {
      {"BUFFER", &AmberParser::readBuffer},
      {"DERIVE_PIPELINE", &AmberParser::readDerivedPipeline},
      {"DEVICE_EXTENSION", &AmberParser::readRequirement},
      {"DEVICE_FEATURE", &AmberParser::readRequirement},
      {"DEVICE_PROPERTY", &AmberParser::readRequirement},
      {"IMAGE", &AmberParser::readBuffer},
      {"INSTANCE_EXTENSION", &AmberParser::readInstanceExtension},
      {"PIPELINE", &AmberParser::readPipeline},
      {"SAMPLER", &AmberParser::readSamplerDeclaration},
      {"SET", &AmberParser::readEngineData},
      {"SHADER", &AmberParser::readShader},
      {"STRUCT", &AmberParser::readStruct},
      {"VIRTUAL_FILE", &AmberParser::readVirtualFile}};

  const int line = tokens_.line();
  const std::string_view keyword = tokens_.word("a statement");
  if (keyword == "ACCELERATION_STRUCTURE") failUnsupported("ray tracing");
  if (keyword == "DEBUG") failUnsupported("the shader debugger (DEBUG)");
  if (const auto* declare = findKeyword(declarations, keyword)) {
    (this->**declare)();
  } else if (const auto* command = findKeyword(commands(), keyword)) {
    script_.steps.push_back({line, (this->**command)()});
  } else {
    std::vector<std::string> choices;
    for (const auto& each : declarations) choices.emplace_back(each.name);
    for (const auto& each : commands()) choices.emplace_back(each.name);
    failUnknown("statement", keyword, choices);
  }
}

std::string AmberParser::readPath() {
  const std::string name(unquoted(tokens_.word("a path")));
  const std::string path = pathBeside(script_.scene.path, name);
  if (!isFile(path)) failInvalid("there is no file '{}'", path);
  return path;
}

void AmberParser::readRequirement() { script_.require(tokens_.word("a name")); }

// No instance extension changes what is rendered.
void AmberParser::readInstanceExtension() { tokens_.word("an extension"); }

void AmberParser::readEngineData() {
  tokens_.expect("ENGINE_DATA");
  tokens_.expect("fence_timeout_ms");
  tokens_.uint32("a time");
}

void AmberParser::readSamplerDeclaration() {
  Sampler sampler = readSampler(tokens_);
  samplers_.add(sampler.name, Id(script_.scene.samplers.size()));
  script_.scene.samplers.push_back(std::move(sampler));
}

}  // namespace refrast::script
