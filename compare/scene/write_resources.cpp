#include <algorithm>

#include "compare/scene/clear_value.h"
#include "compare/scene/scene_writer.h"
#include "refrast/format/format.h"

namespace refrast {
namespace {

using Type = BufferExpectation::Type;

bool allZero(const Bytes& bytes) {
  return std::all_of(bytes.begin(), bytes.end(), [](uint8_t byte) { return byte == 0; });
}

// The numbers that show a format's components best.
Type texelType(const FormatInfo& format) {
  const uint32_t bits = format.components[0].bits;
  if (bits == 8 || format.isCompressed()) return Type::u8;
  if (format.kind() == NumericKind::sfloat) return bits == 16 ? Type::f16 : Type::f32;
  return bits == 16 || format.texelBytes == 2 ? Type::u16 : Type::u32;
}

TomlValue writeImage(SceneWriter& writer, const Image& image, const std::string& name) {
  TomlValue table;
  table.set("format", encode(image.format));
  table.set("extent", encode(image.extent));
  setIfChanged(table, "imageType", image.imageType,
               image.extent.depth > 1 ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D);
  setIfChanged(table, "mipLevels", image.mipLevels, 1u);
  setIfChanged(table, "arrayLayers", image.arrayLayers, 1u);
  setIfChanged(table, "samples", image.samples, VK_SAMPLE_COUNT_1_BIT);
  if (!allZero(image.contents.texels)) {
    writer.addContents(table, image.contents.texels, name, texelType(formatInfo(image.format)));
  }
  if (!allZero(image.contents.stencil)) {
    TomlValue stencil;
    writer.addContents(stencil, image.contents.stencil, name + ".stencil", Type::u8);
    table.set("stencil", std::move(stencil));
  }
  return table;
}

// The type of the indices, if the buffer holds some.
std::optional<Type> indexType(const Scene& scene, const Buffer& buffer) {
  for (const Pass& pass : scene.passes) {
    for (const Command& command : pass.commands) {
      const auto* bind = command.as<cmd::BindIndexBuffer>();
      if (!bind || scene.buffers.data() + bind->buffer != &buffer) continue;
      if (bind->indexType == VK_INDEX_TYPE_UINT8_EXT) return Type::u8;
      return bind->indexType == VK_INDEX_TYPE_UINT16 ? Type::u16 : Type::u32;
    }
  }
  return std::nullopt;
}

TomlValue writeBuffer(SceneWriter& writer, const Buffer& buffer, const std::string& name) {
  TomlValue table;
  if (allZero(buffer.contents)) {
    table.set("size", encode(buffer.contents.size()));
  } else {
    writer.addContents(table, buffer.contents, name, indexType(writer.scene, buffer));
  }
  return table;
}

TomlValue writeSampler(SceneWriter&, const Sampler& sampler, const std::string&) {
  TomlValue table = encode(sampler.info), chain = TomlValue::ofArray();
  if (sampler.reductionMode != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE) {
    auto reduction = withDefaults<VkSamplerReductionModeCreateInfo>();
    reduction.reductionMode = sampler.reductionMode;
    chain.items.push_back(writeChained(reduction));
  }
  const VkBorderColor border = sampler.info.borderColor;
  if (border == VK_BORDER_COLOR_FLOAT_CUSTOM_EXT || border == VK_BORDER_COLOR_INT_CUSTOM_EXT) {
    chain.items.push_back(writeChained(withDefaults<VkSamplerCustomBorderColorCreateInfoEXT>()));
    chain.items.back().set("customBorderColor",
                           writeClearValue({sampler.customBorderColor}, borderColorFormat(border),
                                           VK_IMAGE_ASPECT_COLOR_BIT));
  }
  table.setUnlessEmpty("next", std::move(chain));
  return table;
}

TomlValue writeQueryPool(SceneWriter&, const QueryPool& pool, const std::string&) {
  TomlValue table;
  table.set("queryCount", encode(pool.queryCount));
  return table;
}

TomlValue writeShader(SceneWriter& writer, const Shader& shader, const std::string& name) {
  TomlValue table;
  table.set("stage", encode(shader.stage));
  if (shader.language != Shader::Language::binary) {
    table.set(shader.language == Shader::Language::glsl ? "glsl" : "spirvAsm",
              encode(shader.source));
  } else {
    const auto* words = reinterpret_cast<const uint8_t*>(shader.spirv.data());
    writer.addFile(table, Bytes(words, words + shader.spirv.size() * 4), name, ".spv");
  }
  return table;
}

}  // namespace

void writeResources(SceneWriter& writer, TomlValue& document) {
  const auto add = [&](const char* key, ObjectKind kind, const auto& objects, auto write) {
    TomlValue tables;
    for (Id id = 0; id < objects.size(); ++id) {
      const std::string& name = writer.name(kind, id);
      tables.set(name, write(writer, objects[id], name));
    }
    document.setUnlessEmpty(key, std::move(tables));
  };
  const Scene& scene = writer.scene;
  add("images", ObjectKind::image, scene.images, writeImage);
  add("buffers", ObjectKind::buffer, scene.buffers, writeBuffer);
  add("samplers", ObjectKind::sampler, scene.samplers, writeSampler);
  add("queryPools", ObjectKind::queryPool, scene.queryPools, writeQueryPool);
  add("shaders", ObjectKind::shader, scene.shaders, writeShader);
}

TomlValue writeView(const SceneWriter& writer, const ImageView& view) {
  TomlValue table;
  if (view.image == noId) return table;
  table.set("image", encode(writer.name(ObjectKind::image, view.image)));
  setIfChanged(table, "viewType", view.viewType, VK_IMAGE_VIEW_TYPE_MAX_ENUM);
  setIfChanged(table, "format", view.format);
  table.setUnlessEmpty("components", encode(view.components));
  for (TomlValue& item : encode(view.subresourceRange).items)
    table.items.push_back(std::move(item));
  return table;
}

}  // namespace refrast
