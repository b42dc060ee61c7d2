#include "refrast/oracle/renderer/pass_recorder.h"

#include <utility>

#include "refrast/format/codec.h"
#include "refrast/interval/commands.h"
#include "refrast/oracle/base/bounds.h"
#include "refrast/oracle/renderer/omitted.h"
#include "refrast/state/scene_queries.h"

namespace refrast::oracle {
namespace {

constexpr std::array aspects = {VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_ASPECT_DEPTH_BIT,
                                VK_IMAGE_ASPECT_STENCIL_BIT};

bool hasSideEffects(const Linkage& linkage) {
  const auto stages = {linkage.vertex, linkage.control, linkage.evaluation, linkage.geometry,
                       linkage.fragment};
  return std::any_of(stages.begin(), stages.end(), [](const IntervalShader* shader) {
    return shader && programOf(*shader).sideEffects;
  });
}

}  // namespace

PassRecorder::PassRecorder(Timeline& timeline, Id pass)
    : timeline_(timeline),
      pass_(timeline.scene_.passes[pass]),
      place_{.pass = pass, .line = pass_.line},
      area_(renderArea(timeline.scene_, pass_)) {
  spoilInputAttachments(false);
  findUses();
  framebuffer_ = findLoadedFramebuffer();
  if (!framebuffer_) {
    framebuffer_ = &timeline.framebuffers_.emplace_back(
        timeline.latitude_, framebufferExtent(timeline.scene_, pass_), pass_.layerCount,
        attachmentSamples(timeline.scene_, pass_));
    assignSlots(*framebuffer_);
  }
  for (Use& use : uses_) {
    if (!framebuffer_->surfaces[use.slot].used()) framebuffer_->surfaces[use.slot] = use.surface;
    const Attachment& attachment = *use.attachment;
    if (attachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR) {
      clear(use, attachment.clearValue, {area_, 0, pass_.layerCount}, place_, "load op CLEAR");
    } else if (attachment.loadOp == VK_ATTACHMENT_LOAD_OP_DONT_CARE) {
      spoil(use, causes::loadDontCare, "load op DONT_CARE");
    } else if (attachment.loadOp != VK_ATTACHMENT_LOAD_OP_LOAD &&
               attachment.storeOp != VK_ATTACHMENT_STORE_OP_NONE) {
      spoil(use, causes::loadDontCare, "load op NONE");
    }
  }
  publish();
}

Surface PassRecorder::surfaceOf(const ImageView& given, VkImageAspectFlagBits aspect) const {
  const ImageView view = resolveView(timeline_.scene_, given);
  const VkImageSubresourceRange& range = view.subresourceRange;
  return {{view.image, aspect, range.baseMipLevel, range.baseArrayLayer},
          &aspectInfo(view.format, aspect),
          &aspectInfo(timeline_.scene_.images[view.image].format, aspect),
          timeline_.memory_.images[view.image]};
}

ImagePart PassRecorder::partOf(const Surface& surface) const {
  return {surface.first, pass_.layerCount, Rect::of(area_)};
}

void PassRecorder::findUses() {
  const auto add = [&](const Attachment& attachment, VkImageAspectFlagBits aspect,
                       uint32_t location) {
    if (attachment.used())
      uses_.push_back({&attachment, location, surfaceOf(attachment.view, aspect)});
  };
  for (uint32_t i = 0; i < pass_.colorAttachments.size(); ++i)
    add(pass_.colorAttachments[i], VK_IMAGE_ASPECT_COLOR_BIT, i);
  add(pass_.depthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT, noId);
  add(pass_.stencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT, noId);
}

// A Framebuffer that this pass can go on with, or null.
Framebuffer* PassRecorder::findLoadedFramebuffer() {
  const Rect extent = Rect::of({{0, 0}, framebufferExtent(timeline_.scene_, pass_)});
  for (const Use& use : uses_) {
    Framebuffer* framebuffer = timeline_.publications_[use.surface.first.image].framebuffer;
    if (use.attachment->loadOp == VK_ATTACHMENT_LOAD_OP_LOAD && framebuffer &&
        framebuffer->tiling().area == extent && framebuffer->layerCount() == pass_.layerCount &&
        assignSlots(*framebuffer)) {
      return framebuffer;
    }
  }
  return nullptr;
}

// False when the framebuffer has no room for an attachment, or holds old contents of its image.
bool PassRecorder::assignSlots(const Framebuffer& framebuffer) {
  std::array<Surface, slotCount> surfaces = framebuffer.surfaces;
  for (Use& use : uses_) {
    const Plane& plane = use.surface.first;
    const Timeline::Publication& last = timeline_.publications_[plane.image];
    const bool isCurrent =
        last.framebuffer == &framebuffer && last.contents == timeline_.memory_.images[plane.image];
    const auto found = std::find_if(
        framebuffer.surfaces.begin(), framebuffer.surfaces.end(), [&](const Surface& each) {
          return each.first.image == plane.image && each.first.aspect == plane.aspect;
        });
    if (found != framebuffer.surfaces.end()) {
      if (!isCurrent || found->first != plane || found->format != use.surface.format) return false;
      use.slot = static_cast<uint32_t>(found - framebuffer.surfaces.begin());
      continue;
    }
    use.slot = plane.aspect == VK_IMAGE_ASPECT_DEPTH_BIT ? depthSlot : stencilSlot;
    if (plane.aspect == VK_IMAGE_ASPECT_COLOR_BIT) {
      use.slot = 0;
      while (use.slot + 1 < depthSlot && surfaces[use.slot].used()) ++use.slot;
    }
    if (surfaces[use.slot].used()) return false;
    for (const Surface& other : framebuffer.surfaces) {
      if (other.first.image == plane.image && !isCurrent) return false;
    }
    surfaces[use.slot] = use.surface;
  }
  return true;
}

// Makes the attachments' images show the framebuffer as it stands.
void PassRecorder::publish() {
  timeline_.bindings_.clear();
  for (const Use& use : uses_) {
    const Id image = use.surface.first.image;
    std::shared_ptr<const ImageContents> contents;
    for (uint32_t slot = 0; slot < slotCount; ++slot) {
      const Surface& surface = framebuffer_->surfaces[slot];
      if (surface.first.image != image) continue;
      contents = std::make_shared<RenderedImage>(
          Snapshot{framebuffer_, framebuffer_->size(), slot},
          ImagePart{surface.first, framebuffer_->layerCount(), framebuffer_->tiling().area},
          *surface.imageFormat, contents ? contents : surface.before);
    }
    timeline_.memory_.images[image] = contents;
    timeline_.publications_[image] = {framebuffer_, contents};
  }
}

// An attachment whose first or last use is as an input takes its load or store op there.
void PassRecorder::spoilInputAttachments(bool atEnd) {
  for (const Attachment& input : pass_.inputAttachments) {
    const bool lost = atEnd ? input.storeOp == VK_ATTACHMENT_STORE_OP_DONT_CARE
                            : input.loadOp == VK_ATTACHMENT_LOAD_OP_DONT_CARE;
    if (!input.used() || !lost) continue;
    for (const VkImageAspectFlagBits aspect : aspects) {
      if ((formatInfo(attachmentFormat(timeline_.scene_, input)).aspects() & aspect) == 0) continue;
      const Surface surface = surfaceOf(input.view, aspect);
      timeline_.memory_.images[input.view.image] = spoilImage(
          partOf(surface), atEnd ? causes::storeDontCare : causes::loadDontCare, surface.before);
    }
  }
}

void PassRecorder::clear(const Use& use, const VkClearValue& value, const VkClearRect& rect,
                         const CommandPlace& place, const char* name) {
  framebuffer_->add({place, name, use.slot, Rect::of(rect.rect), rect.baseArrayLayer,
                     rect.layerCount,
                     convertToCodes(*use.surface.format,
                                    exactTexel(clearTexel(value, use.surface.first.aspect)))});
}

void PassRecorder::spoil(const Use& use, const Cause& cause, const char* name) {
  framebuffer_->add(
      {place_, name, use.slot, Rect::of(area_), 0, pass_.layerCount, anyCodes(cause)});
}

// Nothing orders a later draw's reads after this write.
void PassRecorder::markWritten(Use& use) {
  if (std::exchange(use.written, true)) return;
  std::shared_ptr<const ImageContents>& contents =
      timeline_.memory_.images[use.surface.first.image];
  contents = spoilImage(partOf(use.surface), causes::feedbackLoop, contents);
  timeline_.bindings_.clear();
}

void PassRecorder::record(const Command& command, const CommandPlace& place) {
  if (isDraw(command.type())) {
    draw(command, place);
  } else if (const auto* clear = command.as<cmd::ClearAttachments>()) {
    clearAttachments(*clear, place);
  } else if (const auto* begin = command.as<cmd::BeginQuery>()) {
    timeline_.queries_[{begin->queryPool, begin->query}] = {
        framebuffer_, framebuffer_->size(), framebuffer_->size(),
        (begin->flags & VK_QUERY_CONTROL_PRECISE_BIT) != 0, true};
  } else if (const auto* end = command.as<cmd::EndQuery>()) {
    Timeline::Query& query = timeline_.queries_[{end->queryPool, end->query}];
    query.end = framebuffer_->size();
    query.active = false;
  } else if (const auto* omitted = command.as<cmd::Omitted>()) {
    omit(*omitted, place);
  }
}

void PassRecorder::omit(const cmd::Omitted& omitted, const CommandPlace& place) {
  timeline_.omit(omitted, place);
  stores_.giveUp();
  bool namesAttachment = false;
  for (Use& use : uses_) {
    const bool named = names(omitted, use.surface.first.image);
    namesAttachment |= named;
    if (!named && !omitted.attachments) continue;
    framebuffer_->add({place, omitted.what.c_str(), use.slot, Rect::of(area_), 0, pass_.layerCount,
                       anyCodes(leftOut)});
    use.written = true;
    std::shared_ptr<const ImageContents>& contents =
        timeline_.memory_.images[use.surface.first.image];
    contents = spoilImage(partOf(use.surface), leftOut, contents);
  }
  if (namesAttachment) omittedAttachments_.emplace_back(&omitted, place);
}

void PassRecorder::clearAttachments(const cmd::ClearAttachments& command,
                                    const CommandPlace& place) {
  for (const VkClearAttachment& cleared : command.attachments) {
    for (Use& use : uses_) {
      if ((cleared.aspectMask & use.surface.first.aspect) == 0) continue;
      if (use.location != noId && use.location != cleared.colorAttachment) continue;
      for (const VkClearRect& rect : command.rects)
        clear(use, cleared.clearValue, rect, place, "clearAttachments");
      markWritten(use);
    }
  }
}

// Empty when an indirect draw's parameters are not known.
std::optional<std::vector<DrawParameters>> PassRecorder::drawsOf(const Command& command) const {
  if (const auto* plain = command.as<cmd::Draw>()) return std::vector{drawParameters(*plain)};
  if (const auto* indexed = command.as<cmd::DrawIndexed>())
    return std::vector{drawParameters(*indexed)};
  const cmd::DrawIndirect& indirect = *command.as<cmd::DrawIndirect>();
  const BufferContents& records = *timeline_.memory_.buffers[indirect.buffer];
  const size_t size =
      indirect.indexed ? sizeof(VkDrawIndexedIndirectCommand) : sizeof(VkDrawIndirectCommand);
  for (size_t i = 0; i < indirect.drawCount; ++i) {
    const size_t offset = indirect.offset + i * indirect.stride;
    if (offset + size <= records.size() && !records.isExact(offset, size)) return {};
  }
  if (indirect.countBuffer == noId) return decodeIndirectDraws(indirect, records.bytes(), {});
  const BufferContents& count = *timeline_.memory_.buffers[indirect.countBuffer];
  if (!count.isExact(indirect.countBufferOffset, sizeof(uint32_t))) return {};
  return decodeIndirectDraws(indirect, records.bytes(), count.bytes());
}

Draw& PassRecorder::beginDraw(const CommandPlace& place) {
  Draw& draw = timeline_.draws_.emplace_back();
  draw.place = place;
  draw.state = timeline_.state_.graphics();
  draw.linkage = &timeline_.linkage(place.pipeline);
  draw.latitude = &timeline_.latitude_;
  draw.fragmentBindings = timeline_.bind(draw.linkage->fragment, pass_);
  draw.pushConstants = timeline_.state_.pushConstants();
  draw.renderPass = place_.pass;
  while (timeline_.scene_.passes[draw.renderPass].kind == PassKind::nextSubpass) --draw.renderPass;
  draw.renderArea = Rect::of(area_);
  draw.layerCount = pass_.layerCount;
  for (const Use& use : uses_) {
    if (use.slot == depthSlot) {
      draw.depth = use.surface.format->components.data();
    } else if (use.slot == stencilSlot) {
      draw.hasStencil = true;
    } else {
      draw.colors.push_back(colorOutput(draw, use.location, *use.surface.format));
      draw.colors.back().slot = use.slot;
    }
  }
  return draw;
}

void PassRecorder::draw(const Command& command, CommandPlace place) {
  CommandState& state = timeline_.state_;
  place.draw = timeline_.drawCount_++;
  place.pipeline = state.graphicsPipeline();
  const Linkage& linkage = timeline_.linkage(place.pipeline);
  if (hasSideEffects(linkage)) {
    const Memory before = timeline_.memory_;
    forgetGraphicsStores(timeline_.shaders_, state, timeline_.memory_);
    timeline_.noteWrites(before, place);
    stores_.add(before, timeline_.memory_, state, linkage, drawsOf(command));
  }
  if (state.graphics()->rasterizerDiscardEnable) return;

  Draw& draw = beginDraw(place);
  Primitives sink(draw);
  const auto bind = [&](const IntervalShader* shader) {
    return timeline_.bind(shader, pass_).get();
  };
  const StageInputs inputs{timeline_.memory_,     *state.vertexBuffers(), state.indexBuffer(),
                           bind(linkage.vertex),  bind(linkage.control),  bind(linkage.evaluation),
                           bind(linkage.geometry)};
  const std::optional<std::vector<DrawParameters>> draws = drawsOf(command);
  if (!draws) {
    sink.addUnknown(causes::uncertainCommand);
  } else if (draw.samples() != framebuffer_->samples()) {
    sink.addUnknown(causes::queryResult);  // There are no attachments, so only a query sees it.
  } else {
    for (const DrawParameters& each : *draws) runVertexStages(inputs, each, sink);
  }
  finishPrimitives(sink);
  if (hasSideEffects(linkage)) stores_.addFragments(draw, framebuffer_->size());
  framebuffer_->add(sink.primitives());

  for (Use& use : uses_) {
    const ColorOutput* color = draw.color(use.slot);
    const bool writes = use.slot == depthSlot ? draw.writesDepth() : draw.writesStencil();
    if (color ? color->writeMask != 0 : writes) markWritten(use);
  }
}

void PassRecorder::finish() {
  stores_.finish(timeline_.scene_, pass_, *framebuffer_, timeline_.memory_);
  for (const Use& use : uses_) {
    const Attachment& attachment = *use.attachment;
    if (attachment.resolveMode == VK_RESOLVE_MODE_NONE || attachment.resolveView.image == noId)
      continue;
    const Surface into = surfaceOf(attachment.resolveView, use.surface.first.aspect);
    timeline_.memory_.images[into.first.image] = std::make_shared<RenderedImage>(
        Snapshot{framebuffer_, framebuffer_->size(), use.slot, attachment.resolveMode},
        partOf(into), *into.imageFormat, into.before);
  }
  for (const Use& use : uses_) {
    const Attachment& attachment = *use.attachment;
    const bool loadWrites = attachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR ||
                            attachment.loadOp == VK_ATTACHMENT_LOAD_OP_DONT_CARE;
    if (attachment.storeOp == VK_ATTACHMENT_STORE_OP_DONT_CARE) {
      spoil(use, causes::storeDontCare, "store op DONT_CARE");
    } else if (attachment.storeOp == VK_ATTACHMENT_STORE_OP_NONE && (use.written || loadWrites)) {
      spoil(use, causes::storeDontCare, "store op NONE");
    }
  }
  publish();
  spoilInputAttachments(true);
  // Publishing has brought back those images' texels outside the framebuffer.
  for (const auto& [omitted, place] : omittedAttachments_) timeline_.omit(*omitted, place);
}

}  // namespace refrast::oracle
