#include "vk/layer/frame_builder.h"

#include <utility>

#include "refrast/base/fail.h"
#include "refrast/format/format.h"
#include "refrast/state/scene_queries.h"
#include "vk/layer/transfers.h"

namespace refrast::capture {
namespace {

constexpr VkPipelineBindPoint graphics = VK_PIPELINE_BIND_POINT_GRAPHICS;
constexpr VkPipelineBindPoint compute = VK_PIPELINE_BIND_POINT_COMPUTE;
constexpr const char* noSuchCommand = "scenes have no such command";

template <class... T>
bool isOneOf(const Operation& operation) {
  return (std::holds_alternative<T>(operation) || ...);
}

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
  place_ = Place::outside;
  return batchPass_;
}

void FrameBuilder::addPrimary(const Recording& recording) {
  state_ = {};
  doubt_.reset();
  conditional_ = false;
  openOutsidePassUnlessInPass();
  run(recording);
  if (!doubt_ || doubt_->effect != Effect::unknown) return;
  // It may have changed any later command, and begun or ended a pass.
  openOutsidePass();
  notes_.mark(fmt::format("what {} did to the rest of its command buffer", doubt_->command),
              {.everything = true}, scene_.passes.size() - 1);
}

void FrameBuilder::run(const Recording& recording) {
  for (const Recording::Step& step : recording.steps) {
    command_ = step.command;
    try {
      std::visit([this](const auto& operation) { add(operation); }, step.operation);
    } catch (const Error& error) {
      omit(fmt::format("{}, because {}", step.command, error.cause()), reachOf(step.operation));
    }
  }
}

void FrameBuilder::omit(const std::string& what, Reach reach) {
  openOutsidePassUnlessInPass();
  // A pass that is left out has named its attachments. With no pass, they could be any images.
  reach.everything |= reach.attachments && place_ == Place::outside;
  reach.attachments &= place_ == Place::inPass;
  notes_.omit(what, std::move(reach), scene_.passes.size() - 1);
}

Reach FrameBuilder::reachOfWork(VkPipelineBindPoint point) {
  if (doubt_ && doubt_->effect >= Effect::state) return {.everything = true};
  Reach reach = reachOfShaders(device_, state_, point, buffers_.descriptorsRead());
  reach.attachments = point == graphics;
  return reach;
}

Reach FrameBuilder::reachOf(const Operation& operation) {
  if (const auto* transfer = std::get_if<Transfer>(&operation)) return capture::reachOf(*transfer);
  if (isOneOf<op::BeginPass, op::NextSubpass>(operation))
    return capture::reachOf(subpasses_.at(subpass_));
  if (isOneOf<cmd::Draw, cmd::DrawIndexed, op::MultiDraw<cmd::Draw>,
              op::MultiDraw<cmd::DrawIndexed>, op::DrawIndirect>(operation)) {
    return reachOfWork(graphics);
  }
  if (isOneOf<op::Dispatch, op::DispatchIndirect>(operation)) return reachOfWork(compute);
  if (isOneOf<cmd::ClearAttachments>(operation)) return {.attachments = true};
  Reach reach;
  if (const auto* copy = std::get_if<op::CopyQueryResult>(&operation)) {
    reach.add(copy->target);
  } else if (const auto* feedback = std::get_if<op::SwitchFeedback>(&operation)) {
    reach.everything = doubt_ && doubt_->effect >= Effect::state;
    for (const auto& entry : state_.feedbackBuffers) reach.add(entry.second);
    for (const BoundBuffer& counter : feedback->counters) reach.add(counter);
  } else if (const auto* other = std::get_if<op::Unhandled>(&operation)) {
    if (other->effect == Effect::draw) return reachOfWork(graphics);
    reach.everything = other->effect == Effect::action || other->effect == Effect::unknown;
  } else {
    reach.everything = !isOneOf<op::SetConditional>(operation);
  }
  return reach;
}

void FrameBuilder::requireNoDoubt(VkPipelineBindPoint point) const {
  if (conditional_) failUnsupported("it is conditional");
  if (doubt_ && (point == graphics || doubt_->effect >= Effect::state)) {
    failUnsupported("it follows {}", doubt_->command);
  }
}

void FrameBuilder::requirePass() const {
  requireNoDoubt(graphics);
  if (place_ != Place::inPass) failUnsupported("its render pass is left out");
}

void FrameBuilder::add(const op::Unhandled& unhandled) {
  const Effect effect = unhandled.effect;
  if (effect >= Effect::fixedFunctionState && (!doubt_ || effect > doubt_->effect))
    doubt_ = {effect, command_};
  failUnsupported("{}", unhandled.reason);
}

Step FrameBuilder::moment() const {
  const Pass& last = scene_.passes.back();
  if (last.kind != PassKind::outside) return {countOf(scene_.passes), 0};
  return {countOf(scene_.passes) - 1, countOf(last.commands)};
}

void FrameBuilder::add(const op::Inserted& inserted) {
  if (place_ == Place::outside && !(doubt_ && doubt_->effect >= Effect::state))
    readBacks_.noteInserted(inserted, moment());
}

void FrameBuilder::add(op::SetConditional set) {
  conditional_ = set.on;
  if (set.on) failUnsupported(noSuchCommand);
}

// The draws in between stay, since transform feedback changes none of their pixels.
void FrameBuilder::add(const op::SwitchFeedback&) { failUnsupported(noSuchCommand); }

void FrameBuilder::add(const Transfer& transfer) {
  openOutsidePass();
  addOutside(sceneCommand(transfer, images_, buffers_));
}

void FrameBuilder::add(const cmd::ClearAttachments& clear) {
  requirePass();
  addInPass(clear);
}

void FrameBuilder::add(const LayoutChange& change) {
  if (change.from == VK_IMAGE_LAYOUT_UNDEFINED && change.to != change.from) {
    openOutsidePass();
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
  const bool continues = use.resumes || use.kind == PassKind::nextSubpass;
  if (!continues) openOutsidePass();
  const bool followsItsStart = place_ == Place::inPass;
  place_ = Place::inOmittedPass;
  if (continues && !followsItsStart) failUnsupported("the start of its render pass is left out");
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
}

void FrameBuilder::add(const op::BeginPass& begin) {
  subpasses_ = begin.subpasses;
  subpass_ = 0;
  beginPass(subpasses_.at(0));
}

void FrameBuilder::add(op::NextSubpass) {
  if (subpass_ + 1 < subpasses_.size()) beginPass(subpasses_[++subpass_]);
}

void FrameBuilder::add(op::EndPass) {
  if (subpasses_.empty() || !subpasses_[0].suspends) place_ = Place::outside;
}

void FrameBuilder::addInPass(const Command& command) {
  if (place_ == Place::inPass) scene_.passes.back().commands.push_back(command);
}

void FrameBuilder::openOutsidePassUnlessInPass() {
  if (place_ == Place::inPass) return;
  const Place place = place_;
  openOutsidePass();
  place_ = place;
}

void FrameBuilder::openOutsidePass() {
  place_ = Place::outside;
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
  if (draw.vertexCount == 0 || draw.instanceCount == 0) return;
  requirePass();
  prepareDraw({draw});
  addInPass(draw);
}

void FrameBuilder::add(cmd::DrawIndexed draw) {
  if (draw.indexCount == 0 || draw.instanceCount == 0) return;
  requirePass();
  // The scene gets only this draw's indices, so they start at 0.
  const uint32_t size = bytesPerIndex(state_.indexType);
  const VkDeviceSize skipped = VkDeviceSize{std::exchange(draw.firstIndex, 0)} * size;
  const BoundBuffer range = {state_.indexBuffer.buffer, state_.indexBuffer.offset + skipped,
                             VkDeviceSize{draw.indexCount} * size};
  requireUsable(range.buffer.get(), "index buffer");
  if (skipped + range.size > state_.indexBuffer.reach())
    failUnsupported("it reads past the bound indices");
  const Id indices = buffers_.use(range, Access::read, "indices");
  prepareDraw({cmd::Draw{0, draw.instanceCount, 0, draw.firstInstance},
               IndexedReach{indices, size, draw.indexCount, draw.vertexOffset}});
  binder_.bindIndexBuffer(indices, state_.indexType);
  addInPass(draw);
}

void FrameBuilder::add(const op::DrawIndirect& draw) {
  if (draw.drawCount == 0) return;
  requirePass();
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
  requirePass();
  for (const auto& shader : binder_.interfaceAt(state_, graphics).shaders) {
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
  openOutsidePass();
  addDispatch(cmd::DispatchIndirect{buffers_.use(dispatch.counts, Access::read, "indirect")});
}

void FrameBuilder::addDispatch(const Command& command) {
  openOutsidePass();
  requireNoDoubt(compute);
  binder_.bindPipeline(state_, compute);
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
  const auto& [query, target, flags] = copy;
  openOutsidePass();
  if (!queries_.contains(query))
    failUnsupported("it is not an occlusion query within one pass of this frame");
  if (!(flags & VK_QUERY_RESULT_WAIT_BIT)) failUnsupported("it does not wait for the result");
  addOutside(cmd::CopyQueryPoolResults{0, queries_[query], 1,
                                       buffers_.use(target, Access::overwrite, "query_result"), 0,
                                       target.size, flags});
}

void FrameBuilder::resolveMarks() {
  for (const FrameNotes::Mark& mark : notes_.marks()) {
    Command& command = scene_.passes[mark.pass].commands[mark.command];
    cmd::Omitted omitted = *command.as<cmd::Omitted>();
    for (const Reach::ImagePart& part : mark.reach.images) {
      if (const auto view = images_.viewOf(part, mark.pass)) omitted.images.push_back(*view);
    }
    for (const Reach::MemoryPart& part : mark.reach.memory) {
      for (const auto& each : buffers_.partsOf(part, mark.pass)) omitted.buffers.push_back(each);
    }
    command = std::move(omitted);
  }
}

std::vector<Frame::Snapshot> FrameBuilder::takenSnapshots() const {
  try {
    return readBacks_.snapshots(scene_, [&](const Frame::Snapshot& each) {
      return each.image != noId ? images_.originOf(each.image) : buffers_.originOf(each.buffer);
    });
  } catch (const Error&) {
    return {};  // The scene has yet to be validated.
  }
}

void FrameBuilder::dropEmptyPasses(std::vector<Frame::Snapshot>& snapshots) {
  const auto isEmpty = [](const Pass& pass) {
    return pass.kind == PassKind::outside && pass.commands.empty();
  };
  for (Frame::Snapshot& each : snapshots)
    each.pass -= std::ranges::count_if(std::span(scene_.passes).first(each.pass), isEmpty);
  std::erase_if(scene_.passes, isEmpty);
}

CapturedFrame FrameBuilder::finish() {
  openOutsidePass();
  if (!buffers_.descriptorsStayed()) {
    omit("descriptors that changed in their buffer after they were submitted",
         {.everything = true});
  }
  Frame results;
  results.buffers = buffers_.finish(scene_);
  results.images = images_.finish();
  resolveMarks();
  results.buffers.resize(scene_.buffers.size());
  results.images.resize(scene_.images.size());
  results.snapshots = takenSnapshots();
  dropEmptyPasses(results.snapshots);
  return {
      .scene = std::move(scene_), .results = std::move(results), .omissions = notes_.omissions()};
}

}  // namespace refrast::capture
