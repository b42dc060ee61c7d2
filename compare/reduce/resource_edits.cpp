#include <set>
#include <utility>

#include "compare/files/text.h"
#include "compare/glsl/compiler.h"
#include "compare/reduce/edits.h"
#include "refrast/format/codec.h"
#include "refrast/format/image_layout.h"

namespace refrast::reduce {
namespace {

constexpr size_t mostShaderLines = 400;

// So that pipelines follow whatever becomes of the attachments.
void takeFormatsFromPasses(Scene& scene) {
  for (Id id = 0; id < scene.pipelines.size(); ++id) {
    PipelineState& pipeline = changePipeline(scene, id);
    pipeline.formats.reset();
    pipeline.graphics.rasterizationSamples = {};
  }
}

void dropMultisampling(Scene& scene) {
  takeFormatsFromPasses(scene);
  const auto renderToResolveImage = [](Attachment& attachment) {
    if (attachment.resolveMode == VK_RESOLVE_MODE_NONE) return;
    attachment.view = std::exchange(attachment.resolveView, {});
    attachment.resolveMode = VK_RESOLVE_MODE_NONE;
  };
  for (Pass& pass : scene.passes) {
    std::for_each(pass.colorAttachments.begin(), pass.colorAttachments.end(), renderToResolveImage);
    renderToResolveImage(pass.depthAttachment);
    renderToResolveImage(pass.stencilAttachment);
  }
  for (Image& image : scene.images) image.samples = VK_SAMPLE_COUNT_1_BIT;
}

void forEachPipelineIn(Scene& scene, const Pass& pass,
                       const std::function<void(GraphicsState&)>& change) {
  for (const Command& command : pass.commands) {
    if (const auto* bind = command.as<cmd::BindPipeline>())
      change(changePipeline(scene, bind->pipeline).graphics);
  }
}

// A test that is left on without its attachment would be a case that the scene did not have.
void dropDepthStencil(Scene& scene, size_t passIndex, bool depth, bool stencil) {
  takeFormatsFromPasses(scene);
  Pass& pass = scene.passes[passIndex];
  if (depth) pass.depthAttachment = {};
  if (stencil) pass.stencilAttachment = {};
  forEachPipelineIn(scene, pass, [=](GraphicsState& state) {
    if (depth) state.depthTestEnable = state.depthBoundsTestEnable = false;
    if (stencil) state.stencilTestEnable = false;
  });
}

void dropColorAttachment(Scene& scene, size_t passIndex, size_t index) {
  takeFormatsFromPasses(scene);
  std::vector<Attachment>& attachments = scene.passes[passIndex].colorAttachments;
  attachments[index] = {};
  while (!attachments.empty() && !attachments.back().used()) attachments.pop_back();
  forEachPipelineIn(scene, scene.passes[passIndex], [&](GraphicsState& state) {
    state.blendAttachments.resize(std::min(state.blendAttachments.size(), attachments.size()));
    state.colorWriteEnables.resize(std::min(state.colorWriteEnables.size(), attachments.size()));
  });
}

void convertToRgba8(Scene& scene, VkFormat format) {
  takeFormatsFromPasses(scene);
  const FormatInfo &from = formatInfo(format), &to = formatInfo(VK_FORMAT_R8G8B8A8_UNORM);
  for (Image& image : scene.images) {
    if (image.format != format) continue;
    const Bytes old = std::move(image.contents.texels);
    image.format = to.format;
    image.contents.texels.assign(old.empty() ? 0 : aspectSize(image), 0);
    for (size_t i = 0; i * to.texelBytes < image.contents.texels.size(); ++i) {
      uint8_t* texel = &image.contents.texels[i * to.texelBytes];
      if (from.isCompressed()) {
        std::copy_n(&old[i * to.texelBytes % old.size()], to.texelBytes,
                    texel);  // Any pattern will do.
      } else {
        encodeTexel(to, decodeTexel(from, &old[i * from.texelBytes]), texel);
      }
    }
  }
}

void keepFirstLevel(Image& image) {
  image.mipLevels = 1;
  if (!image.contents.texels.empty()) image.contents.texels.resize(aspectSize(image));
  if (!image.contents.stencil.empty())
    image.contents.stencil.resize(aspectSize(image, VK_IMAGE_ASPECT_STENCIL_BIT));
}

Edit dropStages(Id pipeline, VkShaderStageFlags stages) {
  return [=](Scene& scene) {
    PipelineState& state = changePipeline(scene, pipeline);
    std::erase_if(state.stages, [stages](const ShaderStage& each) { return each.stage & stages; });
    if (!(stages & VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT)) return;
    state.graphics.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    state.graphics.patchControlPoints = 0;
  };
}

// The shader is compiled once all of the edits have been made: see compileEditedShaders.
Edit eraseText(Id shader, size_t offset, size_t size) {
  return [=](Scene& scene) {
    scene.shaders[shader].source.erase(offset, size);
    scene.shaders[shader].spirv.clear();
  };
}

void addTextEdits(Id id, const std::string& source, bool points, Edits& edits) {
  const std::vector<std::string> lines = split(source, '\n');
  size_t offset = 0;
  for (size_t i = 0; i < lines.size() && lines.size() <= mostShaderLines;
       offset += lines[i++].size() + 1) {
    const std::string& line = lines[i];
    bool qualified = false;
    for (const std::string_view word : {"flat ", "noperspective ", "centroid ", "sample "}) {
      const size_t found =
          qualified || line.find("layout") == line.npos ? line.npos : line.find(word);
      if (found != line.npos) edits.push_back(eraseText(id, offset + found, word.size()));
      qualified |= found != line.npos;
    }
    // Without these the scene would be undefined, and no longer show the same fault.
    const bool essential = trimmed(line).starts_with("gl_Position =") ||
                           trimmed(line).starts_with("layout(location") ||
                           (points && trimmed(line).starts_with("gl_PointSize ="));
    if (!qualified && !essential && trimmed(line).ends_with(';'))
      edits.push_back(eraseText(id, offset, line.size() + 1));
  }
}

}  // namespace

Edits dropColorAttachments(const Scene& scene) {
  Edits edits;
  for (size_t pass = 0; pass < scene.passes.size(); ++pass) {
    const std::vector<Attachment>& attachments = scene.passes[pass].colorAttachments;
    for (size_t index = 0; index < attachments.size(); ++index) {
      if (attachments[index].used())
        edits.emplace_back([=](Scene& s) { dropColorAttachment(s, pass, index); });
    }
  }
  return edits;
}

Edits simplifyAttachments(const Scene& scene) {
  Edits edits;
  for (size_t i = 0; i < scene.passes.size(); ++i) {
    const Pass& pass = scene.passes[i];
    const auto drop = [&](bool depth, bool stencil) {
      edits.emplace_back([=](Scene& s) { dropDepthStencil(s, i, depth, stencil); });
    };
    // A device may be unable to resolve one without the other.
    if (pass.depthAttachment.used() && pass.stencilAttachment.used()) drop(true, true);
    if (pass.depthAttachment.used()) drop(true, false);
    if (pass.stencilAttachment.used()) drop(false, true);
    if (pass.renderArea.extent.width > 0)
      edits.emplace_back([i](Scene& s) { s.passes[i].renderArea = {}; });
    if (pass.kind == PassKind::firstSubpass || pass.kind == PassKind::nextSubpass) {
      edits.emplace_back([i](Scene& s) { s.passes[i].kind = PassKind::rendering; });
    }
  }
  const auto multisampled = [](const Image& image) { return image.samples > 1; };
  if (std::any_of(scene.images.begin(), scene.images.end(), multisampled))
    edits.emplace_back(dropMultisampling);
  return edits;
}

Edits simplifyImages(const Scene& scene) {
  Edits edits;
  std::set<VkFormat> formats = {VK_FORMAT_R8G8B8A8_UNORM};
  for (Id id = 0; id < scene.images.size(); ++id) {
    const Image& image = scene.images[id];
    const FormatInfo& format = formatInfo(image.format);
    if (format.isColor() && !format.isInteger() && formats.insert(image.format).second) {
      edits.emplace_back([from = image.format](Scene& s) { convertToRgba8(s, from); });
    }
    if (image.mipLevels > 1) edits.emplace_back([id](Scene& s) { keepFirstLevel(s.images[id]); });
    if (image.contents != ImageData())
      edits.emplace_back([id](Scene& s) { s.images[id].contents = {}; });
  }
  forEachCommand(scene, [&](CommandPosition position, const Command& command, CommandState&) {
    const auto* bind = command.as<cmd::BindDescriptor>();
    if (!bind || !isSwizzled(bind->view)) return;
    cmd::BindDescriptor plain = *bind;
    plain.view.components = {};
    edits.push_back(replaceCommand(position, {plain}));
  });
  return edits;
}

Edits simplifyShaders(const Scene& scene) {
  Edits edits;
  bool points = false;
  for (Id id = 0; id < scene.pipelines.size(); ++id) {
    const PipelineState& pipeline = *scene.pipelines[id].state;
    points |= pipeline.graphics.topology == VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    if (pipeline.find(VK_SHADER_STAGE_GEOMETRY_BIT))
      edits.push_back(dropStages(id, VK_SHADER_STAGE_GEOMETRY_BIT));
    if (pipeline.find(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT)) {
      edits.push_back(dropStages(id, VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT |
                                         VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT));
    }
  }
  for (Id id = 0; id < scene.shaders.size(); ++id) {
    if (scene.shaders[id].language == Shader::Language::glsl)
      addTextEdits(id, scene.shaders[id].source, points, edits);
  }
  return edits;
}

void compileEditedShaders(Scene& scene) {
  for (Shader& shader : scene.shaders) {
    if (shader.spirv.empty()) shader = compileGlsl(shader.stage, shader.source, shader.name);
  }
}

bool isSwizzled(const ImageView& view) {
  return view.components.r || view.components.g || view.components.b || view.components.a;
}

}  // namespace refrast::reduce
