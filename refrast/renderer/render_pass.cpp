#include "refrast/renderer/render_pass.h"

namespace refrast {
namespace {

class RenderPass {
 public:
  RenderPass(FrameContext& context, const Pass& pass)
      : context_(context),
        state_(context.state),
        pass_(pass),
        framebuffer_(context.scene, pass, context.memory) {}

  void run() {
    state_.beginPass(pass_);
    context_.hardware.beginPass(pass_, framebuffer_);
    for (const Command& command : pass_.commands) {
      try {
        execute(command);
      } catch (const Error& error) {
        throw error.at(context_.scene.path, command.line());
      }
    }
    context_.hardware.endPass();
  }

 private:
  void execute(const Command& command) {
    switch (command.type()) {
      case CommandType::draw: return draw(drawParameters(*command.as<cmd::Draw>()));
      case CommandType::drawIndexed: return draw(drawParameters(*command.as<cmd::DrawIndexed>()));
      case CommandType::drawIndirect: return drawIndirect(*command.as<cmd::DrawIndirect>());
      case CommandType::clearAttachments: return clear(*command.as<cmd::ClearAttachments>());
      case CommandType::beginQuery: return context_.queries.begin(*command.as<cmd::BeginQuery>());
      case CommandType::endQuery: return context_.queries.end(*command.as<cmd::EndQuery>());
      case CommandType::pushConstants: pushConstants_.reset(); [[fallthrough]];
      default: state_.apply(command);
    }
  }

  ByteSpan bufferBytes(Id buffer, VkDeviceSize offset = 0,
                       VkDeviceSize size = VK_WHOLE_SIZE) const {
    return context_.memory.bufferRange(buffer, offset, size).bytes();
  }

  void drawIndirect(const cmd::DrawIndirect& command) {
    for (const DrawParameters& each : decodeIndirectDraws(command, bufferBytes(command.buffer),
                                                          bufferBytes(command.countBuffer))) {
      draw(each);
    }
  }

  void draw(const DrawParameters& parameters) {
    if (parameters.count == 0 || parameters.instanceCount == 0) return;
    if (!pushConstants_)
      pushConstants_ = std::make_shared<const PushConstantBlock>(state_.pushConstants());
    updateDrawState();
    const cmd::BindIndexBuffer& indices = state_.indexBuffer();
    const VertexSequence sequence(parameters, bufferBytes(indices.buffer, indices.offset),
                                  indices.indexType, fixed_->graphics->primitiveRestartEnable);
    context_.hardware.draw({drawState_, pushConstants_, parameters, sequence});
  }

  // Remakes the parts of the state that commands have changed.
  void updateDrawState() {
    const std::shared_ptr<const GraphicsState>& graphics = state_.graphics();
    const LinkedPipeline& pipeline = context_.linked(state_.graphicsPipeline());
    uint64_t* const counter = context_.queries.activeCounter();
    if (!fixed_ || &fixed_->pipeline != &pipeline || descriptors_ != state_.descriptors()) {
      descriptors_ = state_.descriptors();
      shaders_ = std::make_shared<const BoundShaders>(pipeline, context_.shaderResources(&pass_));
    }
    if (!fixed_ || fixed_->graphics != graphics || fixed_->countsSamples != (counter != nullptr)) {
      fixed_ =
          std::make_shared<const FixedState>(pipeline, graphics, framebuffer_, counter != nullptr);
    }
    if (drawState_ && drawState_->fixed == fixed_ && drawState_->shaders == shaders_ &&
        vertexBuffers_ == state_.vertexBuffers() && counter_ == counter &&
        (!pipeline.fragment.readsPushConstants ||
         drawState_->fragmentPushConstants == pushConstants_)) {
      return;
    }
    vertexBuffers_ = state_.vertexBuffers();
    counter_ = counter;
    drawState_ = makeDrawState();
  }

  std::shared_ptr<const DrawState> makeDrawState() const {
    DrawState state{.fixed = fixed_, .shaders = shaders_, .fragmentPushConstants = pushConstants_};
    for (const FetchedAttribute& fetched : fixed_->attributes) {
      const BufferRange& range = (*vertexBuffers_)[fetched.attribute.binding.binding];
      state.attributeBytes.push_back(bufferBytes(range.buffer, range.offset, range.size));
    }
    for (const Viewport& viewport : fixed_->viewports) {
      state.fragmentStates.push_back({&fixed_->fragment, viewport.scissor, viewport.minDepth,
                                      viewport.maxDepth, shaders_->find(fragmentStage),
                                      pushConstants_.get(), counter_, shaders_->readsOwnPixels});
    }
    return std::make_shared<const DrawState>(std::move(state));
  }

  // Vulkan spec, clears-inside.
  void clear(const cmd::ClearAttachments& command) {
    for (const VkClearAttachment& each : command.attachments) {
      const auto clearAspect = [&](const Attachment& attachment, uint32_t target) {
        if (!attachment.used() || (each.aspectMask & Framebuffer::aspectOf(target)) == 0) return;
        for (const VkClearRect& rect : command.rects) {
          context_.hardware.clear(target, attachment, each.clearValue, rect, context_.memory);
        }
      };
      if (each.colorAttachment < pass_.colorAttachments.size()) {
        clearAspect(pass_.colorAttachments[each.colorAttachment], each.colorAttachment);
      }
      clearAspect(pass_.depthAttachment, Framebuffer::depth);
      clearAspect(pass_.stencilAttachment, Framebuffer::stencil);
    }
  }

  FrameContext& context_;
  CommandState& state_;
  const Pass& pass_;
  const Framebuffer framebuffer_;
  // The last draw's state, and what it was made from.
  std::shared_ptr<const DrawState> drawState_;
  std::shared_ptr<const FixedState> fixed_;
  std::shared_ptr<const BoundShaders> shaders_;
  std::shared_ptr<const Descriptors> descriptors_;
  std::shared_ptr<const VertexBuffers> vertexBuffers_;
  std::shared_ptr<const PushConstantBlock> pushConstants_;
  uint64_t* counter_ = nullptr;
};

}  // namespace

void runRenderPass(FrameContext& context, const Pass& pass) { RenderPass(context, pass).run(); }

}  // namespace refrast
