#include "refrast/base/float_mode.h"
#include "refrast/command/written_objects.h"
#include "refrast/render.h"
#include "refrast/state/dynamic_state.h"
#include "refrast/state/scene_queries.h"
#include "refrast/validation/checks.h"
#include "refrast/validation/queries.h"

namespace refrast::validation {
namespace {

bool isLibrary(const PipelineState& pipeline) {
  return pipeline.flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
}

// Walks the commands in order, with the state that each one sees.
class CommandChecker {
 public:
  CommandChecker(const Scene& scene, std::vector<Reflections> shaders)
      : scene_(scene), shaders_(std::move(shaders)), state_(scene), queries_(scene) {}

  void checkPassCommands(const Pass& pass) {
    pass_ = &pass;
    state_.beginPass(pass);
    for (const Command& command : pass.commands) {
      within(scene_, command.line(), nullptr, {}, [&] { check(command); });
    }
    queries_.endPass();
  }

 private:
  void check(const Command& command) {
    if (state_.apply(command)) return checkBinding(command);
    if (const auto* omitted = command.as<cmd::Omitted>()) return checkOmitted(*omitted);
    const bool renders = command.type() <= CommandType::endQuery;
    const bool inside = pass_->kind != PassKind::outside;
    require(inside || !renders, "vkCmdDraw-renderpass",
            "this command needs a pass with attachments or a renderArea");
    require(renders || !inside,
            isDispatch(command.type()) ? "vkCmdDispatch-renderpass" : "vkCmdCopyImage-renderpass",
            "dispatches and transfers need a pass of their own, with no attachments");
    if (isDraw(command.type())) return checkDraw(command);
    if (isDispatch(command.type())) return checkDispatch(command);
    if (const auto* c = command.as<cmd::ClearAttachments>())
      checkClearAttachments(scene_, *pass_, *c);
    if (const auto* c = command.as<cmd::BeginQuery>()) queries_.begin(*c);
    if (const auto* c = command.as<cmd::EndQuery>()) queries_.end(*c);
    if (const auto* c = command.as<cmd::CopyQueryPoolResults>()) queries_.copy(*c);
    checkTransfer(scene_, command);
  }

  void checkBinding(const Command& command) {
    if (const auto* c = command.as<cmd::BindPipeline>())
      checkBindPipeline(scene_.pipelines[c->pipeline]);
    if (const auto* c = command.as<cmd::BindVertexBuffers>()) checkBindVertexBuffers(scene_, *c);
    if (const auto* c = command.as<cmd::BindIndexBuffer>()) checkBindIndexBuffer(scene_, *c);
    if (const auto* c = command.as<cmd::BindDescriptor>()) checkBindDescriptor(scene_, *c);
    if (const auto* c = command.as<cmd::PushConstants>()) {
      require(c->offset % 4 == 0, "vkCmdPushConstants-offset-00368",
              "offset must be a multiple of 4");
      require(c->values.size() % 4 == 0, "vkCmdPushConstants-size-00369",
              "the values must be a multiple of 4 bytes");
      pushed_ = true;
    }
    if (const auto* c = command.as<cmd::SetState>()) {
      checkSetState(*c);
      setSinceBind_.insert(c->state);
    }
    if (command.as<cmd::SetVertexInput>()) setSinceBind_.insert(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT);
  }

  // Ranges may reach past their objects, since nothing is accessed.
  void checkOmitted(const cmd::Omitted& omitted) const {
    if (omitted.attachments && pass_->kind == PassKind::outside) {
      failInvalid("omitted: `attachments` needs a pass that renders");
    }
    for (const ImageView& view : omitted.images) requireObject(scene_.images, view.image, "image");
    for (const auto& part : omitted.buffers) requireObject(scene_.buffers, part.buffer, "buffer");
  }

  void checkBindPipeline(const Pipeline& pipeline) {
    require(!isLibrary(*pipeline.state), "vkCmdBindPipeline-pipeline-03382",
            "pipeline '{}' has LIBRARY in its flags, so it can only be linked", pipeline.name);
    if (pipeline.state->bindPoint == VK_PIPELINE_BIND_POINT_GRAPHICS) setSinceBind_.clear();
  }

  void checkDraw(const Command& command) {
    const std::shared_ptr<const GraphicsState>& graphics = state_.graphics();
    const Pipeline& pipeline = scene_.pipelines[state_.graphicsPipeline()];
    const Reflections& shaders = shaders_[state_.graphicsPipeline()];
    for (VkDynamicState which : setSinceBind_) {
      if (pipeline.state->isDynamic(which)) continue;
      failInvalid(
          "{} came after pipeline '{}' was bound, but {} is not in its dynamicStates "
          "(VUID-vkCmdDraw-None-08608)",
          findDynamicState(which)->command, pipeline.name, enumName(which));
    }
    if (graphics != checkedGraphics_) {
      const bool isStatic = pipeline.state->dynamicStates.empty();
      within(scene_, isStatic ? pipeline.line : command.line(), "pipeline", pipeline.name,
             [&] { checkDrawState(scene_, *pass_, *pipeline.state, shaders, *graphics); });
    }
    if (graphics != checkedGraphics_ || state_.descriptors() != checkedDescriptors_) {
      checkResourcesBound(shaders, graphics.get());
    }
    checkedGraphics_ = graphics;
    checkedDescriptors_ = state_.descriptors();
    if (!written_) written_ = writtenObjects(scene_);
    checkDrawRanges(scene_, written_->buffers, *shaders.front(), state_, command);
  }

  void checkDispatch(const Command& command) {
    require(state_.computePipeline() != noId, "vkCmdDispatch-None-08606",
            "dispatch with no compute pipeline bound: add a bindPipeline");
    const Reflections& shaders = shaders_[state_.computePipeline()];
    checkResourcesBound(shaders, nullptr);
    checkDispatchSize(scene_, *shaders.front(), command);
  }

  void checkResourcesBound(const Reflections& shaders, const GraphicsState* graphics) {
    checkDescriptors(scene_, *pass_, shaders, graphics, *state_.descriptors());
    for (const auto& shader : shaders) {
      requireLimit(shader->pushConstantSize, limits::pushConstantBytes,
                   "the push constant block's size");
      require(pushed_ || shader->pushConstantSize == 0, "vkCmdDraw-None-08601",
              "the {} shader reads push constants, but no pushConstants command has set them",
              shortEnumName(shader->stage));
    }
  }

  const Scene& scene_;
  const std::vector<Reflections> shaders_;  // By pipeline.
  const Pass* pass_ = nullptr;
  CommandState state_;
  QueryChecker queries_;
  std::optional<WrittenObjects> written_;
  std::set<VkDynamicState> setSinceBind_;
  bool pushed_ = false;
  std::shared_ptr<const GraphicsState> checkedGraphics_;
  std::shared_ptr<const Descriptors> checkedDescriptors_;
};

// These change results just by being enabled, so nothing else in a scene would reveal them.
void checkRequirements(const Scene& scene) {
  for (const char* name : {"VK_EXT_depth_range_unrestricted", "VK_EXT_depth_clamp_zero_one",
                           "VK_KHR_depth_clamp_zero_one", "depthClampZeroOne"}) {
    if (hasRequirement(scene, name)) throw Error(Error::Kind::unsupported, name, scene.path);
  }
}

Reflections checkPipeline(const Scene& scene, const Pipeline& pipeline) {
  if (!pipeline.state) failInvalid("it has no state; make it with addPipeline");
  for (const ShaderStage& stage : pipeline.state->stages) {
    requireObject(scene.shaders, stage.shader, "a shader in stages");
  }
  return isLibrary(*pipeline.state) ? Reflections{} : checkStages(scene, *pipeline.state);
}

}  // namespace
}  // namespace refrast::validation

void refrast::validate(const Scene& scene) {
  using namespace validation;
  const DefaultFloatMode floats;
  checkRequirements(scene);
  checkResources(scene);
  std::vector<Reflections> shaders;
  for (const Pipeline& pipeline : scene.pipelines) {
    within(scene, pipeline.line, "pipeline", pipeline.name,
           [&] { shaders.push_back(checkPipeline(scene, pipeline)); });
  }
  CommandChecker commands(scene, std::move(shaders));
  const Pass* previous = nullptr;
  for (const Pass& pass : scene.passes) {
    within(scene, pass.line, nullptr, {}, [&] {
      checkPass(scene, pass, previous);
      commands.checkPassCommands(pass);
    });
    previous = &pass;
  }
}
