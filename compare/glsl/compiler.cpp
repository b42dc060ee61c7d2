#include "compare/glsl/compiler.h"

#include <cstring>
#include <map>
#include <mutex>
#include <tuple>

#include "compare/glsl/front_ends.h"
#include "refrast/base/fail.h"
#include "refrast/shader/spirv/sources.h"

namespace refrast {
namespace {

// Versions 1.1 and 1.2 need the same Vulkan as 1.3, and allow nothing that it does not.
constexpr uint32_t versions[] = {spirvVersion(1, 0), spirvVersion(1, 3), spirvVersion(1, 4),
                                 spirvVersion(1, 5), spirvVersion(1, 6)};

class Cache {
 public:
  std::optional<Translation> find(const ShaderSource& source) {
    const std::lock_guard lock(mutex_);
    const auto found = entries_.find(key(source));
    if (found == entries_.end()) return std::nullopt;
    return found->second;
  }

  void add(const ShaderSource& source, const Translation& translation) {
    constexpr size_t maxEntries = 1024;
    const std::lock_guard lock(mutex_);
    if (entries_.size() >= maxEntries) entries_.clear();
    entries_.emplace(key(source), translation);
  }

 private:
  using Key =
      std::tuple<VkShaderStageFlagBits, Shader::Language, uint32_t, std::string, std::string>;

  static Key key(const ShaderSource& source) {
    return {source.stage, source.language, source.version, source.entryPoint, source.text};
  }

  std::mutex mutex_;
  std::map<Key, Translation> entries_;
};

// glslang accepts some shaders for a version in which its output is not valid, so the validator
// has the last word. A module that no version makes valid is left to the scene's validation.
Translation compileTogether(std::span<const ShaderSource> sources) {
  if (sources[0].version) return translateGlsl(sources, sources[0].version);
  std::optional<Translation> firstCompiled;
  for (uint32_t version : versions) {
    try {
      Translation translation = translateGlsl(sources, version);
      if (!findFault(translation.spirv)) return translation;
      if (!firstCompiled) firstCompiled = std::move(translation);
    } catch (const Error&) {
      if (!firstCompiled && version == *std::rbegin(versions)) throw;
    }
  }
  return *firstCompiled;
}

// When no version fits, the fault to report is that of the version which got furthest.
Translation assembleInLowestVersion(const ShaderSource& source) {
  Translation translation = translateAssembly(source, *std::rbegin(versions));
  std::vector<uint32_t> candidates(std::begin(versions), std::end(versions));
  if (const uint32_t stated = commentedVersion(source.text)) {
    candidates.insert(candidates.begin(), stated);
  }
  std::optional<SpirvFault> furthest;
  for (uint32_t version : candidates) {
    translation.spirv[1] = version;
    const std::optional<SpirvFault> fault = findFault(translation.spirv);
    if (!fault) return translation;
    if (!furthest || fault->instruction > furthest->instruction) furthest = fault;
  }
  throw assemblyError(source, *furthest);
}

Translation translate(const ShaderSource& source) {
  if (source.language == Shader::Language::glsl) return compileTogether({&source, 1});
  if (!source.version) return assembleInLowestVersion(source);
  Translation translation = translateAssembly(source, source.version);
  if (const auto fault = findFault(translation.spirv)) throw assemblyError(source, *fault);
  return translation;
}

Translation translateOnce(const ShaderSource& source) {
  static Cache cache;
  if (std::optional<Translation> known = cache.find(source)) return std::move(*known);
  Translation translation = translate(source);
  if (!translation.readsOtherFiles) cache.add(source, translation);
  return translation;
}

bool textSuffices(const ShaderSource& source, const Translation& translation) {
  if (translation.readsOtherFiles) return false;
  if (source.language == Shader::Language::glsl && source.entryPoint != "main") return false;
  if (!source.version) return true;
  ShaderSource unversioned = source;
  unversioned.version = 0;
  return translateOnce(unversioned).spirv == translation.spirv;
}

// A spirv::LineFinder. GLSL is compiled once more for its lines, so the shader itself has none.
std::vector<uint32_t> findSourceLines(const Shader& shader) try {
  const ShaderSource source = {shader.name, shader.stage, shader.language, shader.source};
  const bool glsl = shader.language == Shader::Language::glsl;
  const spirv::Module module(glsl ? translateGlsl({&source, 1}, shader.spirv.at(1), true).spirv
                                  : shader.spirv);
  const std::vector<uint32_t> ofAssembly =
      glsl ? std::vector<uint32_t>() : instructionLines(shader.source);
  if (!glsl && ofAssembly.size() != module.instructions().size()) return {};
  std::vector<uint32_t> lines;
  for (const spirv::Source& each : spirv::listSources(module))
    lines.push_back(glsl ? each.line : ofAssembly[each.position]);
  return lines;
} catch (const Error&) {
  return {};  // The caller has changed the text.
}

}  // namespace

Shader compileShader(const ShaderSource& source) {
  spirv::setLineFinder(findSourceLines);
  if (source.version && (source.version < versions[0] || source.version > *std::rbegin(versions))) {
    throw Error(Error::Kind::unsupported, "a SPIR-V version outside 1.0 to 1.6", source.file,
                source.firstLine);
  }
  Translation translation = translateOnce(source);
  Shader shader{.name = source.name, .stage = source.stage, .line = source.firstLine};
  if (textSuffices(source, translation)) {
    shader.language = source.language;
    shader.source = source.text;
  }
  shader.spirv = std::move(translation.spirv);
  return shader;
}

Shader linkGlsl(const std::vector<ShaderSource>& sources) {
  const ShaderSource& first = sources.at(0);
  if (sources.size() == 1) return compileShader(first);
  return {.name = first.name,
          .stage = first.stage,
          .spirv = compileTogether(sources).spirv,
          .line = first.firstLine};
}

Shader compileGlsl(VkShaderStageFlagBits stage, const std::string& text, const std::string& name) {
  return compileShader({name, stage, Shader::Language::glsl, text});
}

Shader assembleSpirv(VkShaderStageFlagBits stage, const std::string& text,
                     const std::string& name) {
  return compileShader({name, stage, Shader::Language::spirvAsm, text});
}

std::vector<uint32_t> spirvFromBytes(const Bytes& bytes) {
  constexpr uint32_t magic = 0x07230203;
  constexpr size_t headerBytes = 20;
  if (bytes.size() < headerBytes || bytes.size() % 4 != 0) {
    failInvalid("not SPIR-V: {} bytes are not a header and whole 32-bit words", bytes.size());
  }
  std::vector<uint32_t> words(bytes.size() / 4);
  std::memcpy(words.data(), bytes.data(), bytes.size());
  if (words[0] == __builtin_bswap32(magic)) {
    for (uint32_t& word : words) word = __builtin_bswap32(word);
  }
  if (words[0] != magic) failInvalid("not SPIR-V: the first word is {:#010x}", words[0]);
  return words;
}

}  // namespace refrast
