#include "vk/layer/frame_builder.h"

#include <utility>

#include "refrast/base/fail.h"
#include "refrast/format/format.h"
#include "refrast/state/scene_queries.h"
#include "vk/layer/transfers.h"

namespace refrast::capture {
namespace {

constexpr VkPipelineBindPoint graphics = VK_PIPELINE_BIND_POINT_GRAPHICS;

uint32_t bytesPerIndex(VkIndexType type) {
  return type == VK_INDEX_TYPE_UINT32 ? 4 : type == VK_INDEX_TYPE_UINT16 ? 2 : 1;
}

bool coversLevel(const TrackedView& view, const PassUse& pass) {
  const VkExtent3D level =
      levelExtent(view.image->description, view.view.subresourceRange.baseMipLevel);
  return pass.renderArea.extent.width == level.width &&
         pass.renderArea.extent.height == level.height && level.depth <= pass.layerCount;
}

// An aspect of 0 takes the view's own.
VkImageSubresourceRange attachedRange(const TrackedView& view, const PassUse& pass,
                                      VkImageAspectFlags aspect) {
  const VkImageSubresourceRange& given = view.view.subresourceRange;
  return {aspect ? aspect : given.aspectMask, given.baseMipLevel, 1, given.baseArrayLayer,
          pass.layerCount};
}

ImageView attachedView(const TrackedView& view, Id image) {
  ImageView result = {image};
  if (view.view.format != view.image->description.format) result.format = view.view.format;
  result.subresourceRange.baseMipLevel = view.view.subresourceRange.baseMipLevel;
  result.subresourceRange.baseArrayLayer = view.view.subresourceRange.baseArrayLayer;
  return result;
}

}  // namespace

size_t FrameBuilder::beginBatch() {
  scene_.passes.push_back({.kind = PassKind::outside});
  batchPass_ = scene_.passes.size() - 1;
  return batchPass_;
}

void FrameBuilder::run(const Recording& recording) {
  for (const Recording::Step& step : recording.steps) {
    try {
      std::visit([this](const auto& operation) { add(operation); }, step.operation);
    } catch (const Error& error) {
      notes_.omit(fmt::format("{}, because {}", step.command, error.cause()));
    }
  }
}

void FrameBuilder::add(op::Unhandled) { failUnsupported("scenes have no such command"); }

void FrameBuilder::add(const Transfer& transfer) {
  addOutside(sceneCommand(transfer, images_, buffers_));
}

void FrameBuilder::add(const LayoutChange& change) {
  if (change.from == VK_IMAGE_LAYOUT_UNDEFINED && change.to != change.from) {
    images_.discard(change.image, change.range);
  }
}

// `aspect` is 0 for an input attachment.
Attachment FrameBuilder::attachmentOf(const AttachmentUse& use, const PassUse& pass,
                                      VkImageAspectFlags aspect) {
  if (!use.view) return {};
  requireUsable(use.view.get(), "attachment");
  requireUsable(use.view->image.get(), "attachment");
  const ImagePtr& image = use.view->image;
  const VkImageSubresourceRange range = attachedRange(*use.view, pass, aspect);
  Attachment attachment = use.ops;
  if (aspect && attachment.loadOp == VK_ATTACHMENT_LOAD_OP_LOAD &&
      images_.isDiscarded(image, range)) {
    attachment.loadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE;
  }
  const bool whole = coversLevel(*use.view, pass);
  const Access access = !aspect ? Access::read
                        : whole && attachment.loadOp != VK_ATTACHMENT_LOAD_OP_LOAD
                            ? Access::overwrite
                            : Access::write;
  attachment.view = attachedView(*use.view, images_.use(image, range, access));
  if (whole && attachment.storeOp == VK_ATTACHMENT_STORE_OP_DONT_CARE) images_.abandon(image);
  if (const ViewPtr& target = use.resolveView) {
    requireUsable(target->image.get(), "resolve attachment");
    attachment.resolveView = attachedView(
        *target, images_.use(target->image, attachedRange(*target, pass, aspect),
                             coversLevel(*target, pass) ? Access::overwrite : Access::write));
  }
  return attachment;
}

void FrameBuilder::beginPass(const PassUse& use) {
  place_ = Place::inOmittedPass;
  const bool continues = use.resumes || use.kind == PassKind::nextSubpass;
  if (std::exchange(passWasOmitted_, true) && continues) return;
  if (!use.problem.empty()) failUnsupported("it has {}", use.problem);
  Pass pass = {use.kind, use.renderArea, use.layerCount};
  for (const AttachmentUse& each : use.inputs)
    pass.inputAttachments.push_back(attachmentOf(each, use, 0));
  for (const AttachmentUse& each : use.colors) {
    pass.colorAttachments.push_back(attachmentOf(each, use, VK_IMAGE_ASPECT_COLOR_BIT));
  }
  pass.depthAttachment = attachmentOf(use.depth, use, VK_IMAGE_ASPECT_DEPTH_BIT);
  pass.stencilAttachment = attachmentOf(use.stencil, use, VK_IMAGE_ASPECT_STENCIL_BIT);
  // A pass that resumes another has the same attachments, and no load op.
  if (!use.resumes) scene_.passes.push_back(std::move(pass));
  place_ = Place::inPass;
  passWasOmitted_ = false;
}

void FrameBuilder::add(const op::BeginPass& begin) {
  subpasses_ = begin.subpasses;
  subpass_ = 0;
  beginPass(subpasses_.at(0));
}

void FrameBuilder::add(op::NextSubpass) {
  if (++subpass_ < subpasses_.size()) beginPass(subpasses_[subpass_]);
}

void FrameBuilder::add(op::EndPass) { place_ = Place::outside; }

void FrameBuilder::addInPass(const Command& command) {
  if (place_ == Place::inPass) scene_.passes.back().commands.push_back(command);
}

void FrameBuilder::openOutsidePass() {
  if (scene_.passes.back().kind != PassKind::outside || scene_.passes.size() - 1 == batchPass_) {
    scene_.passes.push_back({.kind = PassKind::outside});
  }
}

void FrameBuilder::addOutside(const Command& command) {
  openOutsidePass();
  scene_.passes.back().commands.push_back(command);
}

void FrameBuilder::prepareDraw(const VertexDemand& demand) {
  binder_.bindPipeline(state_, graphics);
  binder_.bindDynamicState(state_);
  binder_.bindVertexBuffers(state_, demand);
}

void FrameBuilder::add(const cmd::Draw& draw) {
  if (place_ != Place::inPass || draw.vertexCount == 0 || draw.instanceCount == 0) return;
  prepareDraw({draw});
  addInPass(draw);
}

void FrameBuilder::add(cmd::DrawIndexed draw) {
  if (place_ != Place::inPass || draw.indexCount == 0 || draw.instanceCount == 0) return;
  // The scene gets only this draw's indices, so they start at 0.
  const uint32_t size = bytesPerIndex(state_.indexType);
  const BoundBuffer range = {
      state_.indexBuffer.buffer,
      state_.indexBuffer.offset + VkDeviceSize{std::exchange(draw.firstIndex, 0)} * size,
      VkDeviceSize{draw.indexCount} * size};
  const Id indices = buffers_.use(range, Access::read, "indices");
  prepareDraw({cmd::Draw{0, draw.instanceCount, 0, draw.firstInstance},
               IndexedReach{indices, size, draw.indexCount, draw.vertexOffset}});
  binder_.bindIndexBuffer(indices, state_.indexType);
  addInPass(draw);
}

void FrameBuilder::add(const op::DrawIndirect& draw) {
  if (place_ != Place::inPass || draw.drawCount == 0) return;
  prepareDraw({});
  if (draw.indexed)
    binder_.bindIndexBuffer(buffers_.use(state_.indexBuffer, Access::read, "indices"),
                            state_.indexType);
  BoundBuffer parameters = draw.parameters;
  parameters.size =
      VkDeviceSize{draw.drawCount - 1} * draw.stride +
      (draw.indexed ? sizeof(VkDrawIndexedIndirectCommand) : sizeof(VkDrawIndirectCommand));
  cmd::DrawIndirect command = {draw.indexed, buffers_.use(parameters, Access::read, "indirect"), 0,
                               draw.drawCount, draw.stride};
  if (draw.count.buffer) {
    command.countBuffer = buffers_.use({draw.count.buffer, draw.count.offset, sizeof(uint32_t)},
                                       Access::read, "count");
  }
  addInPass(command);
}

// The draws of one multi-draw command differ from single ones in their DrawIndex alone.
template <class Draw>
void FrameBuilder::add(const op::MultiDraw<Draw>& multi) {
  if (place_ != Place::inPass) return;
  for (const auto& shader : binder_.interfaceOf(state_.pipelines[graphics]).shaders) {
    if (multi.draws.size() > 1 && shader->findInput(SpvBuiltInDrawIndex))
      failUnsupported("its draws read DrawIndex, which is 0 for all in the scene");
  }
  for (const Draw& draw : multi.draws) add(draw);
}

void FrameBuilder::add(const op::Dispatch& dispatch) {
  if (dispatch.base != std::array<uint32_t, 3>{}) failUnsupported("its first workgroup is not 0");
  addDispatch(dispatch.counts);
}

void FrameBuilder::add(const op::DispatchIndirect& dispatch) {
  addDispatch(cmd::DispatchIndirect{buffers_.use(dispatch.counts, Access::read, "indirect")});
}

void FrameBuilder::addDispatch(const Command& command) {
  openOutsidePass();
  binder_.bindPipeline(state_, VK_PIPELINE_BIND_POINT_COMPUTE);
  addOutside(command);
}

// A scene's queries are used once, and lie within one pass.
void FrameBuilder::add(const op::BeginQuery& begin) {
  const auto& [query, flags] = begin;
  queries_.erase(query);
  if (place_ != Place::inPass) return;
  if (scene_.queryPools.empty()) scene_.queryPools.push_back({"queries", 0});
  queries_[query] = scene_.queryPools[0].queryCount++;
  addInPass(cmd::BeginQuery{0, queries_[query], flags});
}

void FrameBuilder::add(const op::EndQuery& end) {
  if (queries_.contains(end.query)) addInPass(cmd::EndQuery{0, queries_[end.query]});
}

void FrameBuilder::add(const op::CopyQueryResult& copy) {
  auto [query, target, flags] = copy;
  if (!queries_.contains(query))
    failUnsupported("it is not an occlusion query within one pass of this frame");
  const VkDeviceSize word = flags & VK_QUERY_RESULT_64_BIT ? 8 : 4;
  target.size = flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT ? 2 * word : word;
  addOutside(cmd::CopyQueryPoolResults{0, queries_[query], 1,
                                       buffers_.use(target, Access::write, "query_result"), 0,
                                       target.size, flags});
}

CapturedFrame FrameBuilder::finish() {
  Frame results;
  results.buffers = buffers_.finish(scene_);
  results.images = images_.finish();
  results.buffers.resize(scene_.buffers.size());
  results.images.resize(scene_.images.size());
  std::erase_if(scene_.passes, [](const Pass& pass) {
    return pass.kind == PassKind::outside && pass.commands.empty();
  });
  return {
      .scene = std::move(scene_), .results = std::move(results), .omissions = notes_.omissions()};
}

}  // namespace refrast::capture
