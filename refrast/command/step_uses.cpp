#include "refrast/command/step_uses.h"

#include "refrast/command/command_state.h"
#include "refrast/format/format.h"
#include "refrast/shader/spirv/reflection.h"
#include "refrast/state/scene_queries.h"

namespace refrast {
namespace {

using Objects = StepUses::Objects;

constexpr uint32_t allLevels = ~0u;

uint32_t levelBits(uint32_t first, uint32_t count = 1) {
  if (first >= 32) return 0;
  return (count >= 32 ? allLevels : (1u << count) - 1) << first;
}

void addImage(Objects& objects, Id image, uint32_t levels) {
  if (image != noId) objects[{.image = image}] |= levels;
}

void addBuffer(Objects& objects, Id buffer) {
  if (buffer != noId) objects[{.buffer = buffer}] = 1;
}

void addView(Objects& objects, const ImageView& view) {
  const VkImageSubresourceRange& range = view.subresourceRange;
  addImage(objects, view.image, levelBits(range.baseMipLevel, range.levelCount));
}

// Attachments and storage images have one level.
void addBaseLevel(Objects& objects, const ImageView& view) {
  addImage(objects, view.image, levelBits(view.subresourceRange.baseMipLevel));
}

void addAttachments(const Pass& pass, StepUses& uses) {
  for (const Attachment* attachment : outputAttachments(pass)) {
    if (attachment->loadOp != VK_ATTACHMENT_LOAD_OP_CLEAR &&
        attachment->loadOp != VK_ATTACHMENT_LOAD_OP_DONT_CARE)
      addBaseLevel(uses.loaded, attachment->view);
    addBaseLevel(uses.written, attachment->view);
    if (attachment->resolveMode != VK_RESOLVE_MODE_NONE)
      addBaseLevel(uses.written, attachment->resolveView);
  }
  for (const Attachment& input : pass.inputAttachments) {
    addBaseLevel(uses.loaded, input.view);
    if (input.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR) addBaseLevel(uses.written, input.view);
    // The device may then leave anything there, so the final frame need not show what was read.
    if (input.loadOp == VK_ATTACHMENT_LOAD_OP_DONT_CARE ||
        input.storeOp == VK_ATTACHMENT_STORE_OP_DONT_CARE)
      addBaseLevel(uses.omitted, input.view);
  }
}

bool isInPlace(const VkImageBlit&) { return false; }
bool isInPlace(const VkImageCopy&) { return false; }
bool isInPlace(const VkImageResolve& region) {
  return region.srcOffset.x == region.dstOffset.x && region.srcOffset.y == region.dstOffset.y;
}

template <class Copy>
void addImageToImage(const Copy* copy, StepUses& uses) {
  if (!copy) return;
  addImage(uses.written, copy->dstImage, 0);
  for (const auto& region : copy->regions) {
    addImage(isInPlace(region) ? uses.loaded : uses.read, copy->srcImage,
             levelBits(region.srcSubresource.mipLevel));
    addImage(uses.written, copy->dstImage, levelBits(region.dstSubresource.mipLevel));
  }
}

void addTransfer(const Command& command, StepUses& uses) {
  addImageToImage(command.as<cmd::CopyImage>(), uses);
  addImageToImage(command.as<cmd::BlitImage>(), uses);
  addImageToImage(command.as<cmd::ResolveImage>(), uses);
  if (const auto* c = command.as<cmd::ClearImage>()) {
    addImage(uses.written, c->image, 0);
    for (const VkImageSubresourceRange& range : c->ranges)
      addView(uses.written, {.image = c->image, .subresourceRange = range});
  }
  if (const auto* c = command.as<cmd::CopyBufferToImage>()) {
    addBuffer(uses.read, c->srcBuffer);
    addImage(uses.written, c->dstImage, 0);
    for (const VkBufferImageCopy& region : c->regions)
      addImage(uses.written, c->dstImage, levelBits(region.imageSubresource.mipLevel));
  }
  if (const auto* c = command.as<cmd::CopyImageToBuffer>()) {
    for (const VkBufferImageCopy& region : c->regions)
      addImage(uses.read, c->srcImage, levelBits(region.imageSubresource.mipLevel));
    addBuffer(uses.written, c->dstBuffer);
  }
  if (const auto* c = command.as<cmd::CopyBuffer>()) {
    addBuffer(uses.read, c->srcBuffer);
    addBuffer(uses.written, c->dstBuffer);
  }
  if (const auto* c = command.as<cmd::FillBuffer>()) addBuffer(uses.written, c->dstBuffer);
  if (const auto* c = command.as<cmd::UpdateBuffer>()) addBuffer(uses.written, c->dstBuffer);
  if (const auto* c = command.as<cmd::CopyQueryPoolResults>())
    addBuffer(uses.written, c->dstBuffer);
}

void addOmitted(const Scene& scene, const cmd::Omitted& omitted, Objects& objects) {
  for (const ImageView& view : omitted.images) addView(objects, view);
  for (const cmd::Omitted::BufferPart& part : omitted.buffers) addBuffer(objects, part.buffer);
  if (!omitted.everything) return;
  for (Id id = 0; id < scene.images.size(); ++id) addImage(objects, id, allLevels);
  for (Id id = 0; id < scene.buffers.size(); ++id) addBuffer(objects, id);
}

// For each pipeline, the bindings that its shaders may store to.
std::vector<std::vector<DescriptorBinding>> storedBindings(const Scene& scene) {
  std::vector<std::vector<DescriptorBinding>> byShader, byPipeline;
  for (const Shader& shader : scene.shaders) byShader.push_back(writtenBindings(shader.spirv));
  for (const Pipeline& pipeline : scene.pipelines) {
    std::vector<DescriptorBinding>& bindings = byPipeline.emplace_back();
    for (const ShaderStage& stage : pipeline.state->stages) {
      const std::vector<DescriptorBinding>& more = byShader.at(stage.shader);
      bindings.insert(bindings.end(), more.begin(), more.end());
    }
  }
  return byPipeline;
}

// Follows what is bound, and notes what draws and dispatches use of it.
class BoundUses {
 public:
  explicit BoundUses(const Scene& scene) : state_(scene), stored_(storedBindings(scene)) {}

  void add(const Command& command, StepUses& uses) {
    const CommandType type = command.type();
    const auto* bind = command.as<cmd::BindPipeline>();
    if (type == CommandType::bindDescriptor || (bind && bind->pipeline < stored_.size()))
      state_.apply(command);
    if (const auto* c = command.as<cmd::BindIndexBuffer>()) indexBuffer_ = c->buffer;
    if (const auto* c = command.as<cmd::BindVertexBuffers>()) {
      for (uint32_t i = 0; i < c->buffers.size(); ++i)
        vertexBuffers_[c->firstBinding + i] = c->buffers[i];
    }
    if (isDraw(type)) addDraw(command, uses);
    if (isDispatch(type)) addDescriptors(state_.computePipeline(), uses);
    if (const auto* c = command.as<cmd::DispatchIndirect>()) addBuffer(uses.read, c->buffer);
  }

 private:
  void addDraw(const Command& command, StepUses& uses) {
    addDescriptors(state_.graphicsPipeline(), uses);
    addBuffer(uses.read, indexBuffer_);
    for (const auto& bound : vertexBuffers_) addBuffer(uses.read, bound.second);
    if (const auto* c = command.as<cmd::DrawIndirect>()) {
      addBuffer(uses.read, c->buffer);
      addBuffer(uses.read, c->countBuffer);
    }
  }

  void addDescriptors(Id pipeline, StepUses& uses) {
    if (pipeline == noId) return;
    uses.pipelines.insert(pipeline);
    const Descriptors& descriptors = *state_.descriptors();
    for (const auto& bound : descriptors) {
      addBuffer(uses.read, bound.second.buffer);
      addView(uses.read, bound.second.view);
    }
    for (const DescriptorBinding& binding : stored_[pipeline]) {
      const auto end = descriptors.upper_bound({binding.set, binding.binding, UINT32_MAX});
      for (auto each = descriptors.lower_bound({binding.set, binding.binding}); each != end;
           ++each) {
        for (Objects* objects : {&uses.written, &uses.stored}) {
          addBuffer(*objects, each->second.buffer);
          addBaseLevel(*objects, each->second.view);
        }
      }
    }
  }

  CommandState state_;
  std::vector<std::vector<DescriptorBinding>> stored_;
  std::map<uint32_t, Id> vertexBuffers_;
  Id indexBuffer_ = noId;
};

bool isPlainWrite(CommandType type) {
  return type == CommandType::clearImage || type == CommandType::fillBuffer ||
         type == CommandType::updateBuffer || type == CommandType::omitted;
}

}  // namespace

bool isReadable(const Image& image) {
  return image.samples == VK_SAMPLE_COUNT_1_BIT && !formatInfo(image.format).isCompressed();
}

void forEachStep(const Scene& scene, const std::function<void(const StepUses&)>& visit) {
  BoundUses bound(scene);
  StepUses uses;
  const auto finish = [&](Step step) {
    uses.step = step;
    visit(uses);
    uses = {};
  };
  for (Id id = 0; id < scene.passes.size(); ++id) {
    const Pass& pass = scene.passes[id];
    const bool outside = pass.kind == PassKind::outside;
    if (!outside) addAttachments(pass, uses);
    for (Id i = 0; i < pass.commands.size(); ++i) {
      const Command& command = pass.commands[i];
      bound.add(command, uses);
      addTransfer(command, uses);
      if (const auto* omitted = command.as<cmd::Omitted>()) {
        addOmitted(scene, *omitted, uses.omitted);
        uses.hasOmission = !outside || !uses.omitted.empty();
      }
      if (!outside || (uses.written.empty() && uses.omitted.empty())) continue;
      uses.isPlain = isPlainWrite(command.type());
      finish({id, i});
    }
    const bool goesOn =
        id + 1 < scene.passes.size() && scene.passes[id + 1].kind == PassKind::nextSubpass;
    if (!outside && !goesOn) finish({id});
  }
}

}  // namespace refrast
