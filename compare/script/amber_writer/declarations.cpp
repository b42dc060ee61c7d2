#include "compare/script/amber_writer/declarations.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "compare/glsl/compiler.h"
#include "compare/script/amber/names.h"
#include "refrast/format/image_layout.h"
#include "refrast/registry/limits.h"
#include "refrast/registry/structs.h"

namespace refrast::script {
namespace {

bool allZero(const uint8_t* begin, const uint8_t* end) {
  return std::all_of(begin, end, [](uint8_t byte) { return byte == 0; });
}

// Any of these keeps the bytes. Floats are for the reader, when every word looks like one.
Scalar likelyScalar(const Bytes& bytes) {
  if (bytes.size() % 4 != 0) return Scalar::u8;
  bool anyFloat = false;
  for (size_t i = 0; i < bytes.size(); i += 4) {
    float value = 0;
    std::memcpy(&value, &bytes[i], 4);
    if (value == 0) continue;
    if (!std::isnormal(value) || float(parseReal(realText(value))) != value) return Scalar::u32;
    anyFloat = true;
  }
  return anyFloat ? Scalar::f32 : Scalar::u32;
}

std::string scalarName(Scalar scalar) {
  const auto matches = [&](const Keyword<Scalar>& type) { return type.value == scalar; };
  return std::string(std::find_if(std::begin(scalarTypes), std::end(scalarTypes), matches)->name);
}

std::string dataBlock(const DataType& type, const uint8_t* bytes, size_t size) {
  const size_t perLine = std::max<size_t>(8 / type.fields.size(), 1) * type.fields.size();
  std::string text = "DATA";
  for (size_t i = 0; i < size / type.stride * type.fields.size(); ++i) {
    text += i % perLine == 0 ? "\n  " : " ";
    const std::string number = numberText(type.field(i).scalar, bytes + type.offset(i));
    refuseIf(number.ends_with("inf") || number.ends_with("nan"), "infinite or NaN texels");
    const double size = std::abs(parseReal(number));
    refuseIf(type.field(i).scalar == Scalar::f16 && size > 0 && size < 0x1p-14,
             "denormal 16-bit texels");
    text += number;
  }
  return text + "\nEND";
}

// Amber has names for the core formats but this one, and for no compressed ones.
std::string formatText(VkFormat format) {
  refuseIf(format >= VK_FORMAT_BC1_RGB_UNORM_BLOCK || format == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32,
           "format " + shortEnumName(format));
  return shortEnumName(format);
}

std::string imageText(const Image& image) {
  refuseIf(image.arrayLayers != 1, "arrayLayers");
  std::string text = "FORMAT " + formatText(image.format);
  if (image.mipLevels != 1) text += fmt::format(" MIP_LEVELS {}", image.mipLevels);
  if (image.samples != 1) text += fmt::format(" SAMPLES {}", int(image.samples));
  text += fmt::format(" DIM_{} WIDTH {}", shortEnumName(image.imageType), image.extent.width);
  if (image.imageType != VK_IMAGE_TYPE_1D) text += fmt::format(" HEIGHT {}", image.extent.height);
  if (image.imageType == VK_IMAGE_TYPE_3D) text += fmt::format(" DEPTH {}", image.extent.depth);

  const Bytes &texels = image.contents.texels, &stencil = image.contents.stencil;
  const uint8_t* end = texels.data() + texels.size();
  refuseIf(!allZero(stencil.data(), stencil.data() + stencil.size()), "stencil contents");
  if (allZero(texels.data(), end)) return image.samples == 1 ? text + " FILL 0" : text;
  const size_t firstLevel = levelLayout(image, 0).size;
  refuseIf(!allZero(texels.data() + firstLevel, end), "contents for mipLevels after the first");
  refuseIf(formatInfo(image.format).hasStencil, "contents of a depth and stencil image");
  return text + " " + dataBlock(texelType(image.format), texels.data(), firstLevel);
}

std::string samplerText(const Sampler& sampler) {
  const VkSamplerCreateInfo& info = sampler.info;
  refuseIf(info.mipLodBias != 0, "mipLodBias");
  refuseIf(info.anisotropyEnable, "anisotropyEnable");
  refuseIf(info.borderColor > VK_BORDER_COLOR_INT_OPAQUE_WHITE, "customBorderColor");
  refuseIf(sampler.reductionMode != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE, "reductionMode");
  std::string text = fmt::format(
      "MAG_FILTER {} MIN_FILTER {} \\\n  ADDRESS_MODE_U {} ADDRESS_MODE_V {} ADDRESS_MODE_W {} \\\n"
      "  BORDER_COLOR {} MIN_LOD {} MAX_LOD {}",
      amberName(info.magFilter), amberName(info.minFilter),
      spelled(info.addressModeU, addressModeSpellings),
      spelled(info.addressModeV, addressModeSpellings),
      spelled(info.addressModeW, addressModeSpellings), amberName(info.borderColor),
      decimal(info.minLod), decimal(info.maxLod));
  if (info.unnormalizedCoordinates) text += " UNNORMALIZED_COORDS";
  if (info.compareEnable) text += " COMPARE on COMPARE_OP " + amberName(info.compareOp);
  return text;
}

// Amber ends a shader at the first "END", even inside a word.
std::string shaderText(const Shader& shader) {
  const auto fits = [](const std::string& text) { return text.find("END") == std::string::npos; };
  const auto block = [&](const char* format, const std::string& text) {
    return fmt::format("{} TARGET_ENV spv1.{}\n{}\nEND", format, shader.spirv[1] >> 8 & 0xFF,
                       trimmed(text));
  };
  if (shader.language == Shader::Language::glsl && fits(shader.source) &&
      shader.source.find("#version") != std::string::npos) {
    return block("GLSL", shader.source);
  }
  const std::string assembly = disassemble(shader.spirv);
  if (fits(assembly)) return block("SPIRV-ASM", assembly);
  std::string hex;
  for (size_t i = 0; i < shader.spirv.size() * 4; ++i) {
    hex += fmt::format("{}{:#04x}", i % 16 ? " " : "\n", shader.spirv[i / 4] >> i % 4 * 8 & 0xFF);
  }
  return "SPIRV-HEX" + hex + "\nEND";
}

// Amber knows a few features beyond VkPhysicalDeviceFeatures, each after a name for its struct.
std::string requirementLine(const std::string& name) {
  // Amber cannot ask for a limit.
  if (booleanLimit({}, name).has_value()) return "# Needs the limit " + name;
  static constexpr Keyword<const char*> structs[] = {
      {"variablePointers", "VariablePointerFeatures"},
      {"variablePointersStorageBuffer", "VariablePointerFeatures"},
      {"shaderFloat16", "Float16Int8Features"},
      {"shaderInt8", "Float16Int8Features"},
      {"vulkanMemoryModel", "VulkanMemoryModelFeatures"},
      {"vulkanMemoryModelDeviceScope", "VulkanMemoryModelFeatures"},
      {"shaderZeroInitializeWorkgroupMemory", "ZeroInitializeWorkgroupMemoryFeatures"},
      {"storageBuffer8BitAccess", "Storage8BitFeatures"},
      {"uniformAndStorageBuffer8BitAccess", "Storage8BitFeatures"},
      {"storagePushConstant8", "Storage8BitFeatures"},
      {"storageBuffer16BitAccess", "Storage16BitFeatures"},
      {"uniformAndStorageBuffer16BitAccess", "Storage16BitFeatures"},
      {"storagePushConstant16", "Storage16BitFeatures"},
      {"storageInputOutput16", "Storage16BitFeatures"},
      {"depthClampZeroOne", "DepthClampZeroOneFeatures"}};
  if (name.starts_with("VK_")) return "DEVICE_EXTENSION " + name;
  if (const auto* owner = findKeyword(structs, name)) {
    return fmt::format("DEVICE_FEATURE {}.{}", *owner, name);
  }
  refuseIf(!registry::structInfo<VkPhysicalDeviceFeatures>().member(name), "feature " + name);
  return "DEVICE_FEATURE " + name;
}

}  // namespace

void refuseIf(bool present, std::string_view what) {
  if (present) failUnsupported("AmberScript cannot express {}", what);
}

std::string decimal(float value) {
  refuseIf(!std::isfinite(value), "an infinite or NaN setting");
  return realText(value);
}

Declarations::Declarations(const Scene& scene)
    : scene_(scene), requirements_(scene.requirements.begin(), scene.requirements.end()) {}

std::string Declarations::uniqueName(const std::string& wanted) {
  std::string base = wanted;
  for (char& c : base) c = std::isalnum(uint8_t(c)) ? char(std::tolower(c)) : '_';
  if (base.empty() || !std::isalpha(uint8_t(base[0])) || isNumber(base)) base = "the_" + base;
  std::string name = base;
  for (int i = 2; !names_.insert(name).second; ++i) name = fmt::format("{}_{}", base, i);
  return name;
}

std::string Declarations::declare(const std::string& keyword, const std::string& wanted,
                                  const std::string& text) {
  const std::string name = uniqueName(wanted);
  text_ += fmt::format("{} {}{}{}\n\n", keyword, name, text.starts_with('\n') ? "" : " ", text);
  return name;
}

std::string Declarations::other(const std::string& keyword, const std::string& name,
                                const std::string& text) {
  std::string& known = others_[keyword + text];
  if (known.empty()) known = declare(keyword, name, text);
  return known;
}

std::string Declarations::data(const std::string& name, const Bytes& bytes,
                               std::optional<Scalar> scalar) {
  const Scalar unit = scalar.value_or(likelyScalar(bytes));
  return other("BUFFER", name,
               fmt::format("DATA_TYPE {} {}", scalarName(unit),
                           dataBlock(vectorType(unit, 1), bytes.data(), bytes.size())));
}

std::string Declarations::image(Id id) {
  std::string& name = images_[id];
  if (name.empty()) name = declare("IMAGE", scene_.images[id].name, imageText(scene_.images[id]));
  return name;
}

std::string Declarations::buffer(Id id, VkFormat texelFormat) {
  auto& [name, format] = buffers_[id];
  const bool isTexels = texelFormat != VK_FORMAT_UNDEFINED;
  refuseIf(!name.empty() && isTexels && format != texelFormat, "a buffer used in two formats");
  if (!name.empty()) return name;
  const Bytes& bytes = scene_.buffers[id].contents;
  const Scalar unit = likelyScalar(bytes);
  format = isTexels ? texelFormat : vectorType(unit, 1).format;
  const DataType type = texelType(format);
  const std::string contents = allZero(bytes.data(), bytes.data() + bytes.size())
                                   ? fmt::format("SIZE {} FILL 0", bytes.size() / type.stride)
                                   : dataBlock(type, bytes.data(), bytes.size());
  const std::string typeName = isTexels ? formatText(format) : scalarName(unit);
  return name = declare("BUFFER", scene_.buffers[id].name,
                        fmt::format("DATA_TYPE {} {}", typeName, contents));
}

VkFormat Declarations::bufferFormat(Id id) const {
  const auto found = buffers_.find(id);
  return found == buffers_.end() ? VK_FORMAT_UNDEFINED : found->second.second;
}

std::string Declarations::sampler(Id id) {
  const Sampler& sampler = scene_.samplers[id];
  for (VkSamplerAddressMode mode :
       {sampler.info.addressModeU, sampler.info.addressModeV, sampler.info.addressModeW}) {
    if (mode == VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE) {
      require(VK_KHR_SAMPLER_MIRROR_CLAMP_TO_EDGE_EXTENSION_NAME);
    }
  }
  return other("SAMPLER", sampler.name, samplerText(sampler));
}

std::string Declarations::shader(Id id) {
  const Shader& shader = scene_.shaders[id];
  std::string& name = shaders_[id];
  if (name.empty())
    name = declare("SHADER " + spelled(shader.stage, shaderTypes), shader.name, shaderText(shader));
  return name;
}

void Declarations::require(const std::string& featureOrExtension) {
  requirements_.insert(featureOrExtension);
}

void Declarations::requireFor(const Reflection& shader) {
  // Vulkan spec, spirvenv-capabilities-table.
  static constexpr Keyword<SpvCapability> features[] = {
      {"geometryShader", SpvCapabilityGeometry},
      {"tessellationShader", SpvCapabilityTessellation},
      {"shaderTessellationAndGeometryPointSize", SpvCapabilityTessellationPointSize},
      {"shaderTessellationAndGeometryPointSize", SpvCapabilityGeometryPointSize},
      {"shaderClipDistance", SpvCapabilityClipDistance},
      {"shaderCullDistance", SpvCapabilityCullDistance},
      {"sampleRateShading", SpvCapabilitySampleRateShading},
      {"sampleRateShading", SpvCapabilityInterpolationFunction},
      {"shaderImageGatherExtended", SpvCapabilityImageGatherExtended},
      {"shaderStorageImageMultisample", SpvCapabilityStorageImageMultisample},
      {"shaderStorageImageReadWithoutFormat", SpvCapabilityStorageImageReadWithoutFormat},
      {"shaderStorageImageWriteWithoutFormat", SpvCapabilityStorageImageWriteWithoutFormat},
      {"shaderResourceMinLod", SpvCapabilityMinLod},
      {"multiViewport", SpvCapabilityMultiViewport},
      {"shaderFloat64", SpvCapabilityFloat64},
      {"shaderFloat16", SpvCapabilityFloat16},
      {"shaderInt64", SpvCapabilityInt64},
      {"shaderInt16", SpvCapabilityInt16},
      {"shaderInt8", SpvCapabilityInt8},
      {"storageBuffer16BitAccess", SpvCapabilityStorageBuffer16BitAccess},
      {"storageBuffer8BitAccess", SpvCapabilityStorageBuffer8BitAccess},
      {"variablePointers", SpvCapabilityVariablePointers},
      {"variablePointersStorageBuffer", SpvCapabilityVariablePointersStorageBuffer}};
  for (const auto& feature : features) {
    if (shader.hasCapability(feature.value)) require(std::string(feature.name));
  }
  for (const DescriptorInfo& descriptor : shader.descriptors) {
    if (!descriptor.written || shader.stage == VK_SHADER_STAGE_COMPUTE_BIT) continue;
    require(shader.stage == VK_SHADER_STAGE_FRAGMENT_BIT ? "fragmentStoresAndAtomics"
                                                         : "vertexPipelineStoresAndAtomics");
  }
}

std::string Declarations::text() const {
  std::string text;
  for (const std::string& name : requirements_) text += requirementLine(name) + "\n";
  return text + (text.empty() ? "" : "\n") + text_;
}

}  // namespace refrast::script
