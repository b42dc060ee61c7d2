// Commands, with the names and parameters of vkCmd*. Layouts and barriers are implied: every
// command sees the results of all earlier ones, except that draws in one pass are ordered only
// as Vulkan orders them. Bound state lasts from one pass to the next.
#pragma once

#include <array>
#include <cstring>
#include <memory>
#include <type_traits>
#include <vector>

#include "refrast/resources.h"

namespace refrast {

enum class CommandType {
  bindPipeline,
  bindVertexBuffers,
  bindIndexBuffer,
  bindDescriptor,
  pushConstants,
  setState,
  setVertexInput,
  draw,
  drawIndexed,
  drawIndirect,
  clearAttachments,
  beginQuery,
  endQuery,
  dispatch,
  dispatchIndirect,
  clearImage,
  copyBuffer,
  copyImage,
  copyBufferToImage,
  copyImageToBuffer,
  blitImage,
  resolveImage,
  fillBuffer,
  updateBuffer,
  copyQueryPoolResults,
  omitted,
};

// VkVertexInputBindingDescription2EXT without its chain.
struct VertexBinding {
  uint32_t binding = 0;
  uint32_t stride = 0;
  VkVertexInputRate inputRate = VK_VERTEX_INPUT_RATE_VERTEX;
  uint32_t divisor = 1;
};

namespace cmd {

// Binds a graphics or a compute pipeline, whichever it is.
struct BindPipeline {
  static constexpr CommandType type = CommandType::bindPipeline;
  Id pipeline = noId;
};

// Also vkCmdBindVertexBuffers2. `offsets`, `sizes` and `strides` may each be empty.
struct BindVertexBuffers {
  static constexpr CommandType type = CommandType::bindVertexBuffers;
  uint32_t firstBinding = 0;
  std::vector<Id> buffers;
  std::vector<VkDeviceSize> offsets, sizes, strides;
};

struct BindIndexBuffer {
  static constexpr CommandType type = CommandType::bindIndexBuffer;
  Id buffer = noId;
  VkDeviceSize offset = 0;
  VkIndexType indexType = VK_INDEX_TYPE_UINT16;
};

// Binds one descriptor for graphics and compute alike. Its type comes from the shader.
struct BindDescriptor {
  static constexpr CommandType type = CommandType::bindDescriptor;
  uint32_t set = 0, binding = 0, arrayElement = 0;
  Id buffer = noId;
  VkDeviceSize offset = 0, range = VK_WHOLE_SIZE;  // WHOLE_SIZE: the rest, after both offsets.
  bool dynamic = false;                            // A *_BUFFER_DYNAMIC descriptor.
  uint32_t dynamicOffset = 0;
  VkFormat format = VK_FORMAT_UNDEFINED;  // Of a texel buffer.
  ImageView view;
  Id sampler = noId;
};

// All stages share one block of push constants.
struct PushConstants {
  static constexpr CommandType type = CommandType::pushConstants;
  uint32_t offset = 0;
  Bytes values;
};

// Any vkCmdSet* but vkCmdSetVertexInputEXT. Make one with setState or setStates.
struct SetState {
  static constexpr CommandType type = CommandType::setState;
  VkDynamicState state = VK_DYNAMIC_STATE_VIEWPORT;
  uint32_t first = 0;  // firstViewport, firstScissor, firstAttachment or faceMask.
  // The other parameters in order, less array counts, as 32-bit words.
  std::vector<uint32_t> words;
};

// For example setStates(VK_DYNAMIC_STATE_VIEWPORT, 0, std::vector{viewport}) or
// setStates(VK_DYNAMIC_STATE_STENCIL_REFERENCE, VK_STENCIL_FACE_FRONT_BIT, std::vector{7u}).
template <class T>
SetState setStates(VkDynamicState state, uint32_t first, const std::vector<T>& values) {
  static_assert(std::is_trivially_copyable_v<T> && alignof(T) == sizeof(uint32_t));
  SetState command{state, first, std::vector<uint32_t>(values.size() * (sizeof(T) / 4))};
  if (!values.empty()) std::memcpy(command.words.data(), values.data(), command.words.size() * 4);
  return command;
}

// For example setState(VK_DYNAMIC_STATE_DEPTH_BOUNDS, 0.25f, 0.75f).
template <class... T>
SetState setState(VkDynamicState state, const T&... values) {
  SetState command{state};
  for (const SetState& part : {setStates(state, 0, std::vector<T>{values})...}) {
    for (uint32_t word : part.words) command.words.push_back(word);
  }
  return command;
}

struct SetVertexInput {
  static constexpr CommandType type = CommandType::setVertexInput;
  std::vector<VertexBinding> vertexBindingDescriptions;
  std::vector<VkVertexInputAttributeDescription> vertexAttributeDescriptions;
};

// The commands from here to EndQuery belong in a pass that renders.

struct Draw {
  static constexpr CommandType type = CommandType::draw;
  uint32_t vertexCount = 0, instanceCount = 1, firstVertex = 0, firstInstance = 0;
};

struct DrawIndexed {
  static constexpr CommandType type = CommandType::drawIndexed;
  uint32_t indexCount = 0, instanceCount = 1, firstIndex = 0;
  int32_t vertexOffset = 0;
  uint32_t firstInstance = 0;
};

// vkCmdDraw[Indexed]Indirect[Count]. With a countBuffer, drawCount is maxDrawCount.
struct DrawIndirect {
  static constexpr CommandType type = CommandType::drawIndirect;
  bool indexed = false;
  Id buffer = noId;
  VkDeviceSize offset = 0;
  uint32_t drawCount = 1, stride = 0;
  Id countBuffer = noId;
  VkDeviceSize countBufferOffset = 0;
};

struct ClearAttachments {
  static constexpr CommandType type = CommandType::clearAttachments;
  std::vector<VkClearAttachment> attachments;
  std::vector<VkClearRect> rects;
};

struct BeginQuery {
  static constexpr CommandType type = CommandType::beginQuery;
  Id queryPool = noId;
  uint32_t query = 0;
  VkQueryControlFlags flags = 0;
};

struct EndQuery {
  static constexpr CommandType type = CommandType::endQuery;
  Id queryPool = noId;
  uint32_t query = 0;
};

// The commands from here on belong in a pass that does not render.

struct Dispatch {
  static constexpr CommandType type = CommandType::dispatch;
  uint32_t groupCountX = 1, groupCountY = 1, groupCountZ = 1;
};

struct DispatchIndirect {
  static constexpr CommandType type = CommandType::dispatchIndirect;
  Id buffer = noId;
  VkDeviceSize offset = 0;
};

// vkCmdClearColorImage or vkCmdClearDepthStencilImage, as the image's format demands.
struct ClearImage {
  static constexpr CommandType type = CommandType::clearImage;
  Id image = noId;
  VkClearValue value = {};
  std::vector<VkImageSubresourceRange> ranges;
};

struct CopyBuffer {
  static constexpr CommandType type = CommandType::copyBuffer;
  Id srcBuffer = noId, dstBuffer = noId;
  std::vector<VkBufferCopy> regions;
};

struct CopyImage {
  static constexpr CommandType type = CommandType::copyImage;
  Id srcImage = noId, dstImage = noId;
  std::vector<VkImageCopy> regions;
};

struct CopyBufferToImage {
  static constexpr CommandType type = CommandType::copyBufferToImage;
  Id srcBuffer = noId, dstImage = noId;
  std::vector<VkBufferImageCopy> regions;
};

struct CopyImageToBuffer {
  static constexpr CommandType type = CommandType::copyImageToBuffer;
  Id srcImage = noId, dstBuffer = noId;
  std::vector<VkBufferImageCopy> regions;
};

struct BlitImage {
  static constexpr CommandType type = CommandType::blitImage;
  Id srcImage = noId, dstImage = noId;
  std::vector<VkImageBlit> regions;
  VkFilter filter = VK_FILTER_NEAREST;
};

struct ResolveImage {
  static constexpr CommandType type = CommandType::resolveImage;
  Id srcImage = noId, dstImage = noId;
  std::vector<VkImageResolve> regions;
};

struct FillBuffer {
  static constexpr CommandType type = CommandType::fillBuffer;
  Id dstBuffer = noId;
  VkDeviceSize dstOffset = 0, size = VK_WHOLE_SIZE;
  uint32_t data = 0;
};

// Unlike vkCmdUpdateBuffer, it takes any size and alignment.
struct UpdateBuffer {
  static constexpr CommandType type = CommandType::updateBuffer;
  Id dstBuffer = noId;
  VkDeviceSize dstOffset = 0;
  Bytes data;
};

// VK_QUERY_RESULT_WAIT_BIT is implied.
struct CopyQueryPoolResults {
  static constexpr CommandType type = CommandType::copyQueryPoolResults;
  Id queryPool = noId;
  uint32_t firstQuery = 0, queryCount = 1;
  Id dstBuffer = noId;
  VkDeviceSize dstOffset = 0, stride = 0;
  VkQueryResultFlags flags = 0;
};

// Stands, in a pass of any kind, where a capture left something out. It does nothing, but what it
// may have written is unknown from here on, and the oracle judges nothing that depends on that.
struct Omitted {
  static constexpr CommandType type = CommandType::omitted;
  struct BufferPart {
    Id buffer = noId;
    VkDeviceSize offset = 0, size = VK_WHOLE_SIZE;
  };

  std::string what;
  bool attachments = false;       // The render area of its pass's outputs, and the active query.
  bool everything = false;        // Every image, buffer and query.
  std::vector<ImageView> images;  // An aspectMask of 0 stands for all aspects.
  std::vector<BufferPart> buffers;
};

}  // namespace cmd

// Holds one of the structs above, unchangeable and cheap to copy.
class Command {
 public:
  template <class T>
  requires std::is_same_v<decltype(T::type), const CommandType> Command(T value, int line = 0)
      : type_(T::type), line_(line), value_(std::make_shared<const T>(std::move(value))) {}

  CommandType type() const { return type_; }
  int line() const { return line_; }

  // Null when the command is of another type.
  template <class T>
  const T* as() const {
    return type_ == T::type ? static_cast<const T*>(value_.get()) : nullptr;
  }

 private:
  CommandType type_;
  int line_;
  std::shared_ptr<const void> value_;
};

}  // namespace refrast
