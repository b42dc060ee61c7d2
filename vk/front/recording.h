// A command buffer's contents, as plain data. A command with several regions, sets or buffers is
// recorded as one for each.
#pragma once

#include <optional>
#include <variant>

#include "vk/front/descriptor_set.h"
#include "vk/front/render_pass.h"

namespace refrast::front {

struct Recording;

using Query = std::pair<VkQueryPool, uint32_t>;

// What a command that has no form here may do.
enum class Effect {
  action,              // It writes anything.
  draw,                // It draws with the bound shaders.
  fixedFunctionState,  // It changes how later draws fill their attachments.
  state,               // It changes what later draws and dispatches do, and what they write.
  unknown,             // Any of these. It may also begin or end a render pass.
};

// Besides these, a few of a scene's commands serve as they are.
namespace op {

struct BindPipeline {
  VkPipelineBindPoint point;
  PipelinePtr pipeline;
};

struct BindSet {
  VkPipelineBindPoint point;
  uint32_t index;
  BoundSet bound;
};

struct BindShader {
  VkShaderStageFlagBits stage;
  ShaderPtr shader;
};

struct BindDescriptorBuffer {
  uint32_t index;
  BoundBuffer bound;
};

struct BindSetInBuffer {
  VkPipelineBindPoint point;
  uint32_t index;
  SetLayoutPtr layout;
  uint32_t buffer;
  VkDeviceSize offset;
};

struct PushSet {
  VkPipelineBindPoint point;
  uint32_t index;
  SetPtr pushed;  // Holds only the descriptors that the command gives.
};

struct PushConstants {
  VkShaderStageFlags stages;
  uint32_t offset;
  Bytes values;
};

struct BindVertexBuffer {
  uint32_t binding;
  BoundBuffer bound;
  std::optional<VkDeviceSize> stride;
};

struct BindIndexBuffer {
  BoundBuffer bound;
  VkIndexType type;
};

struct BindFeedbackBuffer {
  uint32_t binding;
  BoundBuffer bound;
};

// For one of allSwitches.
struct SetSwitch {
  VkDynamicState state;
  bool on;
};

// Begins or ends conditional rendering.
struct SetConditional {
  bool on;
};

// Begins or ends transform feedback.
struct SwitchFeedback {
  std::vector<BoundBuffer> counters;  // Those that it writes.
};

// Dynamic rendering has one subpass.
struct BeginPass {
  std::vector<PassUse> subpasses;
};
struct NextSubpass {};
struct EndPass {};

// Each draw's DrawIndex is its place in the list.
template <class Draw>
struct MultiDraw {
  std::vector<Draw> draws;
};

struct DrawIndirect {
  bool indexed = false;
  BoundBuffer parameters, count;
  uint32_t drawCount = 0, stride = 0;
};

struct Dispatch {
  cmd::Dispatch counts;
  std::array<uint32_t, 3> base = {};
};

struct DispatchIndirect {
  BoundBuffer counts;
};

// Of occlusion queries only.
struct BeginQuery {
  Query query;
  VkQueryControlFlags flags;
};

struct EndQuery {
  Query query;
};

struct CopyQueryResult {
  Query query;
  BoundBuffer target;
  VkQueryResultFlags flags;
};

struct CopyBuffer {
  BoundBuffer source, target;
};

struct CopyImage {
  ImagePtr source, target;
  VkImageCopy region;
  bool resolves;
};

struct BlitImage {
  ImagePtr source, target;
  VkImageBlit region;
  VkFilter filter;
};

struct CopyBufferAndImage {
  BufferPtr buffer;
  ImagePtr image;
  VkBufferImageCopy region;
  bool toImage;
};

struct ClearImage {
  ImagePtr image;
  VkImageSubresourceRange range;
  VkClearValue value;
};

struct FillBuffer {
  BoundBuffer target;
  uint32_t data;
};

struct UpdateBuffer {
  BoundBuffer target;
  Bytes data;
};

struct Execute {
  std::shared_ptr<const Recording> secondary;
};

// Commands that a layer has added of its own. They live as long as the recording.
struct Inserted {
  struct Commands {
    virtual ~Commands() = default;
  };

  std::shared_ptr<const Commands> commands;
};

struct Unhandled {
  Effect effect;
  std::string reason;
};

}  // namespace op

// What BoundState takes in.
using StateChange =
    std::variant<op::BindPipeline, op::BindShader, op::BindSet, op::BindDescriptorBuffer,
                 op::BindSetInBuffer, op::BindFeedbackBuffer, op::SetSwitch, op::PushSet,
                 op::PushConstants, op::BindVertexBuffer, op::BindIndexBuffer, cmd::SetState,
                 cmd::SetVertexInput>;

using Transfer = std::variant<op::CopyBuffer, op::CopyImage, op::BlitImage, op::CopyBufferAndImage,
                              op::ClearImage, op::FillBuffer, op::UpdateBuffer>;

using Operation =
    std::variant<StateChange, Transfer, LayoutChange, op::BeginPass, op::NextSubpass, op::EndPass,
                 cmd::Draw, cmd::DrawIndexed, op::MultiDraw<cmd::Draw>,
                 op::MultiDraw<cmd::DrawIndexed>, op::DrawIndirect, cmd::ClearAttachments,
                 op::Dispatch, op::DispatchIndirect, op::BeginQuery, op::EndQuery,
                 op::CopyQueryResult, op::SetConditional, op::SwitchFeedback, op::Execute,
                 op::Inserted, op::Unhandled>;

struct Recording : Tracked {
  struct Step {
    const char* command;  // As vk.xml names it.
    Operation operation;
  };

  std::vector<Step> steps;
  // Those of the steps and of secondary command buffers, for a reader that needs nothing else.
  std::vector<LayoutChange> layoutChanges;
};

}  // namespace refrast::front
