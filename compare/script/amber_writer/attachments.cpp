#include "compare/script/amber_writer/attachments.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "refrast/format/codec.h"
#include "refrast/state/scene_queries.h"

namespace refrast::script {
namespace {

// The colour as CLEAR_COLOR's integers, if those store the same texel.
std::optional<std::string> clearColorText(VkFormat format, const VkClearColorValue& value) {
  const FormatInfo& info = formatInfo(format);
  Color nearest = {};
  std::string text;
  for (size_t i = 0; i < nearest.size(); ++i) {
    const float clamped = value.float32[i] > 0 ? std::min(value.float32[i], 1.0f) : 0;
    const int code = info.isInteger() ? 0 : int(std::lround(clamped * 255));
    nearest[i] = float(code) / 255;
    text += fmt::format(" {}", code);
  }
  std::array<uint8_t, maxTexelBytes> wanted = {}, written = {};
  encodeTexel(info, asTexel(value), wanted.data());
  encodeTexel(info, asTexel(nearest), written.data());
  return wanted == written ? std::optional(text) : std::nullopt;
}

std::string constantColorShader(VkFormat format, const VkClearColorValue& value) {
  const FormatInfo& info = formatInfo(format);
  const char* type = !info.isInteger()                  ? "vec4"
                     : info.kind() == NumericKind::sint ? "ivec4"
                                                        : "uvec4";
  return fmt::format(
      "GLSL\n#version 450\nlayout(location = 0) out {} color;\n"
      "void main() {{ color = {}(uvec4({:#x}u, {:#x}u, {:#x}u, {:#x}u)); }}\nEND",
      type, info.isInteger() ? type : "uintBitsToFloat", value.uint32[0], value.uint32[1],
      value.uint32[2], value.uint32[3]);
}

}  // namespace

void AttachmentWriter::begin(const Pass& pass) {
  pass_ = &pass;
  loadsPending_ = true;
  extent_ = framebufferExtent(scene_, pass);
  const VkRect2D area = renderArea(scene_, pass);
  refuseIf(area.extent.width != extent_.width || area.extent.height != extent_.height,
           "renderArea");
  refuseIf(pass.layerCount != 1, "layerCount");
  refuseIf(pass.depthAttachment.resolveMode || pass.stencilAttachment.resolveMode,
           "a depth or stencil resolveMode");
  for (const Attachment* attachment : outputAttachments(pass)) {
    const ImageView view = resolveView(scene_, attachment->view);
    const Image& image = scene_.images[view.image];
    const uint32_t level = view.subresourceRange.baseMipLevel;
    refuseIf(image.imageType != VK_IMAGE_TYPE_2D, "an attachment that is not a 2D image");
    refuseIf(view.format != image.format, "an image view with its own format");
    refuseIf(level != 0 && !formatInfo(image.format).isColor(),
             "a depth attachment's baseMipLevel");
    refuseIf(image.extent.width != extent_.width << level || image.extent.height != extent_.height
                                                                                        << level,
             "an attachment whose extent is not the framebuffer's");
  }
}

const Attachment& AttachmentWriter::depthStencil() const {
  return pass_->depthAttachment.used() ? pass_->depthAttachment : pass_->stencilAttachment;
}

std::string AttachmentWriter::colorLine(const ImageView& view, size_t location) {
  const uint32_t level = view.subresourceRange.baseMipLevel;
  return fmt::format("  BIND BUFFER {} AS color LOCATION {}{}\n", declarations_.image(view.image),
                     location, level ? fmt::format(" BASE_MIP_LEVEL {}", level) : "");
}

// Every pipeline of Amber's has a colour attachment.
std::string AttachmentWriter::scratchLine() {
  const int samples = attachmentSamples(scene_, *pass_);
  const std::string image = fmt::format("FORMAT R8G8B8A8_UNORM{} DIM_2D WIDTH {} HEIGHT {}",
                                        samples > 1 ? fmt::format(" SAMPLES {}", samples) : "",
                                        extent_.width, extent_.height);
  return "  BIND BUFFER " + declarations_.other("IMAGE", scratchImageName, image) +
         " AS color LOCATION 0\n";
}

std::string AttachmentWriter::depthStencilLine() {
  if (!depthStencil().used()) return "";
  return "  BIND BUFFER " + declarations_.image(depthStencil().view.image) + " AS depth_stencil\n";
}

std::string AttachmentWriter::attachmentLines() {
  std::string colors, resolves;
  bool allResolved = true;
  for (size_t i = 0; i < pass_->colorAttachments.size(); ++i) {
    const Attachment& color = pass_->colorAttachments[i];
    refuseIf(!color.used(), "an unused colour attachment");
    colors += colorLine(color.view, i);
    const bool resolved = color.resolveMode != VK_RESOLVE_MODE_NONE;
    refuseIf(resolved && !allResolved, "a resolve after an attachment with none");
    allResolved &= resolved;
    if (!resolved) continue;
    refuseIf(color.resolveView.subresourceRange.baseMipLevel != 0, "a resolve to a baseMipLevel");
    resolves += "  BIND BUFFER " + declarations_.image(color.resolveView.image) + " AS resolve\n";
  }
  return (colors.empty() ? scratchLine() : colors) + resolves + depthStencilLine();
}

// Amber keeps a multisampled image only within one pipeline.
std::string AttachmentWriter::graphicsPipeline(const std::string& name, const std::string& lines) {
  const std::string declared = declarations_.other(
      "PIPELINE graphics", name,
      fmt::format("\n{}  FRAMEBUFFER_SIZE {} {}\nEND", lines, extent_.width, extent_.height));
  for (const Attachment* attachment : outputAttachments(*pass_)) {
    if (scene_.images[attachment->view.image].samples == VK_SAMPLE_COUNT_1_BIT) continue;
    refuseIf(multisampleOwners_.emplace(attachment->view.image, declared).first->second != declared,
             "a multisampled image under more than one set of state and bindings");
  }
  return declared;
}

std::string AttachmentWriter::fillPipeline(const std::string& shader,
                                           const std::string& attachments) {
  const std::string vertex = declarations_.other("SHADER vertex", "passthrough", "PASSTHROUGH");
  const std::string fragment = declarations_.other("SHADER fragment", "clear_color", shader);
  return graphicsPipeline(
      "clear", fmt::format("  ATTACH {}\n  ATTACH {}\n{}", vertex, fragment, attachments));
}

// A colour that CLEAR cannot give is drawn.
void AttachmentWriter::drawColor(const ImageView& view, const VkClearColorValue& value,
                                 const VkRect2D& rect) {
  const std::string shader = constantColorShader(scene_.images[view.image].format, value);
  commands_ += fmt::format("RUN {} DRAW_RECT POS {} {} SIZE {} {}\n",
                           fillPipeline(shader, colorLine(view, 0)), rect.offset.x, rect.offset.y,
                           rect.extent.width, rect.extent.height);
}

// Whether the pass clears its depth and stencil image. CLEAR takes both aspects at once.
bool AttachmentWriter::clearsDepthStencil() {
  const auto clears = [](const Attachment& each) {
    return each.used() && each.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR;
  };
  const Attachment &depth = pass_->depthAttachment, &stencil = pass_->stencilAttachment;
  if (!depthStencil().used()) return false;
  const Image& image = scene_.images[depthStencil().view.image];
  const bool isBlank =
      drawnImages_.insert(depthStencil().view.image).second && image.contents == ImageData{};
  if (!clears(depth) && !clears(stencil)) return false;
  const bool hasBoth = formatInfo(image.format).hasDepth && formatInfo(image.format).hasStencil;
  refuseIf(hasBoth && !isBlank && clears(depth) != clears(stencil),
           "a loadOp that clears only depth or only stencil");
  depthStencilValue_ = {clears(depth) ? depth.clearValue.depthStencil.depth : 0,
                        clears(stencil) ? stencil.clearValue.depthStencil.stencil & 0xFF : 0};
  return true;
}

void AttachmentWriter::writeClear(const std::string& pipeline, const std::string& color,
                                  bool withDepthStencil) {
  if (!color.empty()) commands_ += fmt::format("CLEAR_COLOR {}{}\n", pipeline, color);
  if (withDepthStencil) {
    commands_ += fmt::format("CLEAR_DEPTH {0} {1}\nCLEAR_STENCIL {0} {2}\n", pipeline,
                             decimal(depthStencilValue_.depth), depthStencilValue_.stencil);
  }
  commands_ += "CLEAR " + pipeline + "\n";
}

// The pass's first pipeline, if there is one, clears all the attachments at once if it can.
void AttachmentWriter::writeLoads(const std::string& pipeline) {
  if (!std::exchange(loadsPending_, false)) return;
  const bool withDepthStencil = clearsDepthStencil();
  std::vector<std::optional<std::string>> colors;
  for (const Attachment& color : pass_->colorAttachments) {
    const bool clears = color.used() && color.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR;
    colors.push_back(clears
                         ? clearColorText(attachmentFormat(scene_, color), color.clearValue.color)
                         : std::nullopt);
  }
  const bool oneColor = std::all_of(colors.begin(), colors.end(),
                                    [&](const auto& color) { return color && color == colors[0]; });
  if (!pipeline.empty() && oneColor && withDepthStencil == depthStencil().used()) {
    return writeClear(pipeline, colors.empty() ? "" : *colors[0], withDepthStencil);
  }
  const std::string anyShader = constantColorShader(VK_FORMAT_R8G8B8A8_UNORM, {});
  if (withDepthStencil)
    writeClear(fillPipeline(anyShader, scratchLine() + depthStencilLine()), "", true);
  for (const Attachment& color : pass_->colorAttachments) {
    if (!color.used() || color.loadOp != VK_ATTACHMENT_LOAD_OP_CLEAR) continue;
    drawColor(color.view, color.clearValue.color, {{}, extent_});
  }
}

void AttachmentWriter::clear(const cmd::ClearAttachments& command) {
  writeLoads("");
  for (const VkClearAttachment& each : command.attachments) {
    refuseIf(each.aspectMask != VK_IMAGE_ASPECT_COLOR_BIT, "clearAttachments on depth or stencil");
    const Attachment& color = pass_->colorAttachments[each.colorAttachment];
    if (!color.used()) continue;
    for (const VkClearRect& rect : command.rects)
      drawColor(color.view, each.clearValue.color, rect.rect);
  }
}

void AttachmentWriter::end() {
  if (!loadsPending_) return;
  const auto resolves = [](const Attachment& each) {
    return each.resolveMode != VK_RESOLVE_MODE_NONE;
  };
  refuseIf(std::any_of(pass_->colorAttachments.begin(), pass_->colorAttachments.end(), resolves),
           "a resolve in a pass with no draws");
  writeLoads("");
}

std::string AttachmentWriter::prepareDraw(const std::string& name, const std::string& lines) {
  const std::string pipeline = graphicsPipeline(name, lines + attachmentLines());
  writeLoads(pipeline);
  return pipeline;
}

}  // namespace refrast::script
