#include "compare/fuzz/generator.h"

#include <fmt/core.h>

#include "compare/fuzz/parts.h"
#include "refrast/base/limits.h"
#include "refrast/oracle.h"
#include "refrast/state/dynamic_state.h"
#include "refrast/state/scene_queries.h"

namespace refrast::fuzz {
namespace {

class Generator {
 public:
  Generator(uint64_t seed, const Target& target, std::span<const Topic> only)
      : dice_(seed, target, only) {
    scene_.description = fmt::format("fuzz seed {}: {}", seed, dice_.topicList());
  }

  Scene generate() {
    Pass pass = newPass();
    addDraws(pass, noId);
    if (dice_.sometimes(Topic::passes, 40)) addDraws(loadingAgain(pass), noId);
    const Attachment& first = pass.colorAttachments[0];
    const Id picture = first.resolveMode ? first.resolveView.image : first.view.image;
    const bool sampled =
        dice_.supports(scene_.images[picture].format, VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT);
    if (sampled && dice_.varies(Topic::passes) && dice_.sometimes(Topic::texture, 60))
      addDraws(newPass(), picture);
    if (dice_.varies(Topic::transfer)) addRandomTransfer(dice_, scene_, picture);
    return std::move(scene_);
  }

 private:
  bool multisamples(const FormatInfo& format) const {
    return dice_.target().formatSupport(format.format).attachmentSamples & framebuffer_.samples;
  }

  VkFormat colorFormat() {
    const auto fits = [&](const FormatInfo& each) {
      return each.isColor() && multisamples(each) && !(framebuffer_.dualSource && each.isInteger());
    };
    if (!dice_.sometimes(Topic::formats, 90)) return VK_FORMAT_R8G8B8A8_UNORM;
    return dice_.format(VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_TRANSFER_SRC_BIT,
                        fits, VK_FORMAT_R8G8B8A8_UNORM);
  }

  VkFormat depthStencilFormat() {
    const bool stencil = dice_.varies(Topic::stencil);
    const bool depth = dice_.varies(Topic::depth) || dice_.varies(Topic::depthBias);
    if (!depth && !stencil) return VK_FORMAT_UNDEFINED;
    const auto fits = [&](const FormatInfo& each) {
      return (each.hasDepth || !depth) && (each.hasStencil || !stencil) && multisamples(each);
    };
    return dice_.format(VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT, fits, VK_FORMAT_UNDEFINED);
  }

  void chooseFramebuffer() {
    const auto size = [&] {
      return dice_.percent(60) ? dice_.pick({8u, 16u, 32u}) : 3 + dice_.below(38);
    };
    framebuffer_ = {.extent = {size(), size()}};
    if (dice_.sometimes(Topic::multisample, 85)) {
      const VkSampleCountFlags offered =
          dice_.target().formatSupport(VK_FORMAT_R8G8B8A8_UNORM).attachmentSamples;
      const auto wanted = static_cast<VkSampleCountFlagBits>(2 << dice_.below(4));
      framebuffer_.samples = offered & wanted ? wanted : VK_SAMPLE_COUNT_4_BIT;
    }
    framebuffer_.dualSource = dice_.varies(Topic::blend) && dice_.sometimesWith("dualSrcBlend", 20);
    const bool several = !framebuffer_.dualSource &&
                         (dice_.sometimes(Topic::blend, 25) || dice_.sometimes(Topic::formats, 30));
    for (int count = several ? dice_.between(2, 3) : 1; count > 0; --count)
      framebuffer_.colors.push_back(colorFormat());
    framebuffer_.depthStencil = depthStencilFormat();
    if (dice_.varies(Topic::viewport) && dice_.varies(Topic::stages) &&
        dice_.sometimesWith("multiViewport", 60))
      framebuffer_.viewports = 2;
    if (dice_.varies(Topic::interpolation) && dice_.sometimesWith("provokingVertexLast", 35)) {
      framebuffer_.provokingVertexMode = VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
    }
  }

  VkClearValue clearValue(VkFormat format) {
    const FormatInfo& info = formatInfo(format);
    VkClearValue value = {};
    if (!info.isColor()) {
      value.depthStencil = {dice_.pick({1.0f, 1.0f, 0.5f, 0.7f, 0.0f}),
                            dice_.pick({0u, 0u, 1u, 127u, 254u, 255u})};
      return value;
    }
    for (size_t i = 0; i < 4; ++i) {
      if (info.isInteger()) {
        value.color.uint32[i] = dice_.below(i == 3 ? 2 : 128);
      } else {
        value.color.float32[i] = dice_.unit();
      }
    }
    return value;
  }

  Attachment addAttachment(const std::string& name, VkFormat format) {
    const FormatInfo& info = formatInfo(format);
    Image image = {.format = format,
                   .extent = {framebuffer_.extent.width, framebuffer_.extent.height, 1}};
    Attachment attachment = {.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                             .clearValue = clearValue(format)};
    if (framebuffer_.samples == 1 && info.isColor() && dice_.sometimes(Topic::passes, 20)) {
      attachment.loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
      image.contents.texels =
          randomTexels(dice_, info, size_t{image.extent.width} * image.extent.height);
    }
    attachment.view.image = addNamed(scene_.images, name, image);
    if (framebuffer_.samples == 1) return attachment;
    image.samples = framebuffer_.samples;
    attachment.resolveView = attachment.view;
    attachment.view.image = addNamed(scene_.images, "samples", image);
    attachment.resolveMode = info.isColor() && !info.isInteger() ? VK_RESOLVE_MODE_AVERAGE_BIT
                                                                 : VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
    const int64_t modes = dice_.target().profile.value("supportedDepthResolveModes") &
                          dice_.target().profile.value("supportedStencilResolveModes");
    const VkResolveModeFlagBits extreme =
        dice_.pick({VK_RESOLVE_MODE_MIN_BIT, VK_RESOLVE_MODE_MAX_BIT});
    if (!info.isColor() && (modes & extreme) && dice_.percent(40)) attachment.resolveMode = extreme;
    return attachment;
  }

  Pass newPass() {
    chooseFramebuffer();
    Pass pass;
    for (VkFormat format : framebuffer_.colors)
      pass.colorAttachments.push_back(addAttachment("color", format));
    if (const FormatInfo* format = findFormat(framebuffer_.depthStencil)) {
      const Attachment attachment = addAttachment("depth", format->format);
      if (format->hasDepth) pass.depthAttachment = attachment;
      if (format->hasStencil) pass.stencilAttachment = attachment;
    }
    if (dice_.sometimes(Topic::passes, 40)) pass.kind = PassKind::firstSubpass;
    return pass;
  }

  // Another pass over the same attachments, perhaps over a part of them.
  Pass loadingAgain(Pass pass) {
    if (dice_.percent(60)) pass.renderArea = randomRect(dice_, {{0, 0}, framebuffer_.extent});
    const auto vary = [&](Attachment& attachment) {
      if (attachment.used() && dice_.percent(75)) attachment.loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
    };
    for (Attachment& attachment : pass.colorAttachments) vary(attachment);
    vary(pass.depthAttachment);
    vary(pass.stencilAttachment);
    return pass;
  }

  // With its defaults filled in, and drawing kept inside the render area, as Vulkan demands.
  GraphicsState stateFor(const Pass& pass) {
    GraphicsState state =
        resolveForPass(scene_, {.graphics = randomState(dice_, framebuffer_)}, pass).graphics;
    for (VkRect2D& scissor : state.scissors) {
      if (pass.renderArea.extent.width > 0) scissor = randomRect(dice_, pass.renderArea);
    }
    return state;
  }

  // The pipeline holds other values for its dynamic states, which a driver must ignore.
  void bindNewPipeline(Pass& pass, const TextureUse* texture) {
    const GraphicsState previous = state_;
    state_ = stateFor(pass);
    const bool sameShaders =
        !pipeline_.stages.empty() && previous.topology == state_.topology &&
        previous.vertexAttributes[1].format == state_.vertexAttributes[1].format &&
        dice_.percent(70);
    if (!sameShaders)
      pipeline_.stages = addRandomShaders(dice_, scene_, framebuffer_, state_, texture);
    pipeline_.graphics = state_;
    // All true is the default, and needs no extension.
    std::vector<VkBool32>& enables = pipeline_.graphics.colorWriteEnables;
    if (std::count(enables.begin(), enables.end(), VK_FALSE) == 0) enables.clear();
    pipeline_.dynamicStates = randomDynamicStates(dice_, state_);
    const GraphicsState decoy = stateFor(pass);
    for (VkDynamicState which : pipeline_.dynamicStates)
      takeDynamicState(which, decoy, pipeline_.graphics);
    const Id id =
        addPipeline(scene_, fmt::format("pipeline{}", scene_.pipelines.size() + 1), pipeline_);
    pass.commands.emplace_back(cmd::BindPipeline{id});
    for (VkDynamicState which : pipeline_.dynamicStates) setState(pass, which);
  }

  void setState(Pass& pass, VkDynamicState which) {
    for (const cmd::SetState& command : extractState(which, state_))
      pass.commands.emplace_back(command);
    if (which == VK_DYNAMIC_STATE_VERTEX_INPUT_EXT) {
      pass.commands.emplace_back(
          cmd::SetVertexInput{state_.vertexBindings, state_.vertexAttributes});
    }
  }

  void changeDynamicState(Pass& pass) {
    const GraphicsState next = stateFor(pass);
    for (VkDynamicState which : pipeline_.dynamicStates) {
      if (dice_.percent(50) && takeDynamicState(which, next, state_)) setState(pass, which);
    }
  }

  void clearSomething(Pass& pass) {
    const VkFormat depth = framebuffer_.depthStencil;
    const auto index = dice_.below(static_cast<uint32_t>(framebuffer_.colors.size()));
    VkClearAttachment clear = {VK_IMAGE_ASPECT_COLOR_BIT, index,
                               clearValue(framebuffer_.colors[index])};
    if (depth != VK_FORMAT_UNDEFINED && dice_.percent(50)) {
      const VkImageAspectFlags all = formatInfo(depth).aspects();
      const VkImageAspectFlags some =
          all & dice_.pick({VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT});
      clear = {some ? some : all, 0, clearValue(depth)};
    }
    pass.commands.emplace_back(
        cmd::ClearAttachments{{clear}, {{randomRect(dice_, renderArea(scene_, pass)), 0, 1}}});
  }

  void addDraws(Pass pass, Id sampled) {
    std::optional<TextureUse> texture;
    if (dice_.varies(Topic::texture)) {
      texture = addRandomTexture(dice_, scene_, sampled);
      pass.commands.emplace_back(texture->descriptor);
    }
    pipeline_ = {};
    const int draws = dice_.between(1, dice_.varies(Topic::dynamic) ? 4 : 3);
    for (int draw = 0; draw < draws; ++draw) {
      if (draw == 0 || dice_.percent(dice_.varies(Topic::dynamic) ? 25 : 60)) {
        bindNewPipeline(pass, texture ? &*texture : nullptr);
      } else {
        changeDynamicState(pass);
      }
      const bool large = dice_.varies(Topic::points) && dice_.has("largePoints");
      const float pointSize = large ? dice_.pick({1.0f, 2.0f, 3.0f, 2.5f, 4.75f, 9.0f, 0.5f}) : 1;
      if (draw == 0 || large)
        pass.commands.emplace_back(cmd::PushConstants{0, bytesOf(std::vector{pointSize})});
      addRandomDraw(dice_, scene_, framebuffer_, pipeline_, state_, pass.commands);
      if (dice_.sometimes(Topic::passes, 20)) clearSomething(pass);
    }
    scene_.passes.push_back(std::move(pass));
  }

  Dice dice_;
  Scene scene_;
  Framebuffer framebuffer_;
  PipelineState pipeline_;  // The bound one.
  GraphicsState state_;     // With the dynamic values in place.
};

FormatSupport referenceFormatSupport(VkFormat format) {
  const FormatInfo& info = formatInfo(format);
  const bool scaled = info.kind() == NumericKind::uscaled || info.kind() == NumericKind::sscaled;
  FormatSupport support = {VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_BLIT_SRC_BIT |
                           VK_FORMAT_FEATURE_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_TRANSFER_DST_BIT};
  if (!info.isInteger()) {
    support.imageFeatures |= VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT |
                             VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_MINMAX_BIT;
  }
  if (info.isCompressed() || info.sharedExponent) return support;
  if (info.isColor() && !info.isSrgb())
    support.bufferFeatures = VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT;
  if (scaled) return support;
  support.attachmentSamples = 2 * limits::samples - 1;
  support.imageFeatures |=
      info.isColor() ? VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_BLIT_DST_BIT
                     : VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT;
  if (info.isColor() && !info.isInteger())
    support.imageFeatures |= VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT;
  return support;
}

}  // namespace

Target referenceTarget() { return modelTarget(referenceProfile()); }

Target modelTarget(const DeviceProfile& profile) { return {profile, referenceFormatSupport, true}; }

Scene generateScene(uint64_t seed, const Target& target, std::span<const Topic> only) {
  return Generator(seed, target, only).generate();
}

}  // namespace refrast::fuzz
