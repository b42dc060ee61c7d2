// What all three formats are parsed into. A script may size a resource after the commands that use
// it, so commands wait as Steps until the whole file is read.
#pragma once

#include <array>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include "compare/glsl/compiler.h"
#include "compare/script/data_type.h"
#include "refrast/command/command_state.h"

namespace refrast::script {

inline constexpr VkExtent2D defaultFramebufferSize = {250, 250};
inline constexpr VkFormat defaultFramebufferFormat = VK_FORMAT_B8G8R8A8_UNORM;
inline constexpr const char* defaultFramebufferName = "framebuffer";
// The most that a script's data may take, snapshots for its expectations included.
inline constexpr uint64_t maxDataBytes = uint64_t{1} << 30;

class DataBudget {
 public:
  void spend(uint64_t bytes);  // Throws Error once the sum passes maxDataBytes.

 private:
  uint64_t left_ = maxDataBytes;
};

// A script's "buffer": bytes that it may use as a Vulkan buffer, as an image, or as both.
struct Resource {
  std::string name;
  int line = 0;
  DataType type;
  Bytes contents;  // May stop short of the size as an image; the rest is zeros.
  std::optional<VkExtent3D> extent;
  VkImageType imageType = VK_IMAGE_TYPE_2D;
  uint32_t mipLevels = 1;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;

  size_t count() const { return contents.size() / type.stride; }
};

struct Descriptor {
  enum class Kind { buffer, texelBuffer, image, sampler };

  Kind kind = Kind::buffer;
  bool storage = false;
  const Resource* resource = nullptr;
  cmd::BindDescriptor command;  // All but the Ids of the buffer and the image.
};

struct VertexData {
  const Resource* resource = nullptr;
  VkFormat format = VK_FORMAT_UNDEFINED;
  uint32_t offset = 0, stride = 0;
  VkVertexInputRate rate = VK_VERTEX_INPUT_RATE_VERTEX;
};

struct Target {
  const Resource* resource = nullptr;
  uint32_t mipLevel = 0;

  bool operator==(const Target&) const = default;
};

struct Framebuffer {
  uint32_t width = defaultFramebufferSize.width, height = defaultFramebufferSize.height;
  std::vector<Target> colors;    // By location.
  std::vector<Target> resolves;  // For the multisampled colours, in order.
  Target depthStencil;

  bool operator==(const Framebuffer&) const = default;
};

// What a pipeline reads and writes.
struct Bindings {
  Framebuffer framebuffer;
  std::map<DescriptorSlot, Descriptor> descriptors;
  std::map<uint32_t, VertexData> vertexData;  // By location.
  const Resource* indices = nullptr;
  const Resource* pushConstants = nullptr;
};

// Each draw adds its own topology and vertex input to `state`.
struct PipelineSetup {
  std::string name;
  int line = 0;
  PipelineState state;
  VkPipelineColorBlendAttachmentState blend = defaultBlendAttachment;  // For all attachments.
};

struct ClearValues {
  std::array<float, 4> color = {};  // Converted for an integer format.
  VkClearDepthStencilValue depthStencil = {1, 0};
};

struct DrawCall {
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  bool indexed = false;
  uint32_t first = 0, count = 0;  // `first` of an indexed draw is the vertex offset.
  uint32_t firstInstance = 0, instanceCount = 1;
  const Resource* positions = nullptr;  // For location 0, in place of all the vertex data.
};

class SceneBuilder;

struct Step {
  int line = 0;
  std::function<void(SceneBuilder&)> run;
};

struct Script {
  Scene scene;  // Its path, requirements, shaders and samplers.
  std::deque<Resource> resources;
  std::vector<Step> steps;
  DataBudget budget;

  Resource& addResource(std::string name, int line, DataType type);
  // Grows the contents to at least `size` bytes.
  void grow(Resource& resource, uint64_t size);
  void require(std::string_view featureOrExtension);
};

// The state that both tools start a pipeline with.
PipelineSetup defaultPipeline(Tool tool);

// A width, height or depth within the limit of images.
uint32_t readDimension(Tokens& tokens, std::string_view what);
cmd::Dispatch readGroupCounts(Tokens& tokens);

// A rectangle in normalized device coordinates.
struct Rectangle {
  float x = 0, y = 0, width = 0, height = 0;
};

Rectangle fromPixels(const Rectangle& pixels, const Framebuffer& framebuffer);
DrawCall rectangleDraw(Script& script, int line, const Rectangle& rectangle, Tool tool);
DrawCall gridDraw(Script& script, int line, const Rectangle& area, uint32_t columns, uint32_t rows);

// Copies the vec4 at location 0 to the position.
Shader passthroughShader(const std::string& name, int line);

// SPIR-V as hexadecimal bytes or words.
std::vector<uint32_t> spirvFromHex(const ShaderSource& source);

}  // namespace refrast::script
