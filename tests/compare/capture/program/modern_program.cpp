// modern_program [CASE]: a Vulkan 1.4 program, under the validation layer and between the two mock
// layers. Its second frame clears a bystander image, and draws on the left half of a 4 by 4 one:
//   red    a push constant, 1
//   green  a dynamic uniform buffer, 2
//   blue   a texture that the host has moved and written, 4
//   alpha  a pushed uniform buffer, 8
// Commands of Vulkan 1.0 set other values first, and those of 1.4 these. The draw also stores red,
// which is then copied. The program prints the first pixel.
// Each CASE, listed in modern_test.cpp, changes one thing.
#include <cstdio>
#include <cstring>

#include "compare/glsl/compiler.h"
#include "refrast/error.h"
#include "tests/compare/capture/mock/future.h"
#include "vk/common/handles.h"
#include "vk/common/memory_type.h"

#define FIND(name) reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr(device_, #name))

namespace refrast::front {
namespace {

constexpr uint32_t version14 = VK_MAKE_API_VERSION(0, 1, 4, 0);
constexpr VkFormat format = VK_FORMAT_R32G32B32A32_SFLOAT;
constexpr VkImageSubresourceRange color = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
constexpr VkImageSubresourceLayers colorLayer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
constexpr VkImageLayout general = VK_IMAGE_LAYOUT_GENERAL,
                        readOnly = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
constexpr VkPipelineBindPoint graphics = VK_PIPELINE_BIND_POINT_GRAPHICS;
constexpr VkShaderStageFlagBits fragment = VK_SHADER_STAGE_FRAGMENT_BIT;
constexpr VkPushConstantRange constantRange = {fragment, 0, 4};
constexpr VkViewport viewport = {0, 0, 4, 4, 0, 1};
constexpr VkRect2D scissor = {{}, {4, 4}};
// Places in the one buffer.
constexpr uint32_t verticesAt = 0, indicesAt = 256, wrongAt = 512, greenAt = 768, alphaAt = 1024,
                   storedAt = 1280, copiedAt = 1536, pixelAt = 1792, descriptorsAt = 2048,
                   bufferBytes = 8192;
constexpr VkFlags descriptorUsage = VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT |
                                    VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT;

constexpr const char* vertexShader = R"(#version 450
layout(location = 0) in vec2 position;
#ifdef FEEDS
layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out float fed;
#endif
void main() {
  gl_Position = vec4(position, 0, 1);
#ifdef FEEDS
  fed = 5;
#endif
})";

constexpr const char* fragmentShader = R"(#version 450
layout(push_constant) uniform Constants { float red; };
layout(set = 0, binding = 0) uniform Green { float green; };
layout(set = 0, binding = 1) uniform sampler2D blue;
layout(set = 1, binding = 0) uniform Alpha { float alpha; };
layout(location = 0) out vec4 result;
#ifdef STORES
layout(set = 0, binding = 2) writeonly buffer Stored { float stored; };
#endif
void main() {
  result = vec4(red, green, texture(blue, vec2(1.5, 0.5)).b, alpha);
#ifdef STORES
  stored = red;
#endif
})";

// A struct of Vulkan 1.4 by the number of its sType, which older headers have no name for.
template <class Info, class... Members>
Info numbered(int type, Members... members) {
  return {VkStructureType(type), nullptr, members...};
}

// One VkDevice, with all that a frame needs.
class Painter {
 public:
  Painter(VkPhysicalDevice physicalDevice, uint32_t version, std::string_view mode) : mode_(mode) {
    makeDevice(physicalDevice, version);
    makeBuffer();
    makeImages();
    makeSet();
    makePipeline();
    pool_ = make(vkCreateCommandPool, vkDestroyCommandPool,
                 {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO});
    setUp();
  }

  void drawFrame() {
    if (mode_ == "two_queues") {
      // Nothing orders these, and all read the texture.
      submit(1, draws(target_));
      submit(0, draws(bystander_));
      submit(1, draws(target_));
    } else if (mode_ == "signal_after_wait") {
      submit(0, clears(bystander_));
      const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                              VK_SEMAPHORE_TYPE_TIMELINE};
      timeline_ = make(vkCreateSemaphore, vkDestroySemaphore,
                       {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type});
      submit(1, draws(target_));
      submit(0, clears(target_));
    } else {
      submit(0, clears(bystander_));
      if (mode_ == "host_write") {
        vkDeviceWaitIdle(device_);
        submit(0, draws(bystander_));
        vkDeviceWaitIdle(device_);
        writeTexture(16);
      }
      submit(0, draws(target_));
    }
    vkDeviceWaitIdle(device_);
  }

  void present() {
    const VkPresentInfoKHR info = {VK_STRUCTURE_TYPE_PRESENT_INFO_KHR};
    FIND(vkQueuePresentKHR)(queues_[0], &info);
  }

  void printPixel() {
    timeline_ = VK_NULL_HANDLE;
    const VkCommandBuffer commands = begin();
    const VkBufferImageCopy region = {pixelAt, 0, 0, colorLayer, {}, {1, 1, 1}};
    vkCmdCopyImageToBuffer(commands, target_, general, buffer_, 1, &region);
    submit(0, commands);
    vkDeviceWaitIdle(device_);
    const auto* pixel = reinterpret_cast<const float*>(mapped_ + pixelAt);
    std::printf("pixel: %g %g %g %g\n", pixel[0], pixel[1], pixel[2], pixel[3]);
  }

 private:
  template <class Info, class Handle>
  Handle make(VkResult (*create)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
              void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*), const Info& info) {
    return owner_.make(device_, create, destroy, info, "making an object");
  }

  bool hasTwoQueues() const { return mode_ == "two_queues" || mode_ == "signal_after_wait"; }

  bool feeds() const { return mode_ == "transform_feedback"; }
  uint32_t viewMask() const { return mode_ == "multiview" ? 1 : 0; }
  bool usesDescriptorBuffer() const { return mode_.starts_with("descriptor_buffer"); }

  void makeDevice(VkPhysicalDevice physicalDevice, uint32_t version) {
    // VkPhysicalDeviceVulkan14Features, of which four are wanted: maintenance5, maintenance6,
    // hostImageCopy and pushDescriptor.
    struct {
      VkStructureType sType = VkStructureType(55);
      void* pNext = nullptr;
      VkBool32 features[21] = {};
    } of14;
    of14.features[15] = of14.features[16] = of14.features[19] = of14.features[20] = VK_TRUE;
    VkPhysicalDeviceVulkan13Features of13 = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
        .pNext = version >= version14 ? &of14 : nullptr,
        .dynamicRendering = VK_TRUE};
    VkPhysicalDeviceVulkan12Features of12 = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
        .pNext = &of13,
        .timelineSemaphore = VK_TRUE,
        .bufferDeviceAddress = usesDescriptorBuffer()};
    std::vector<const char*> extensions = {VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME};
    VkPhysicalDeviceDescriptorBufferFeaturesEXT descriptors = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT,
        .descriptorBuffer = VK_TRUE,
        .descriptorBufferPushDescriptors = VK_TRUE};
    if (usesDescriptorBuffer()) {
      extensions.push_back(VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME);
      chain(of12, descriptors);
    }
    VkPhysicalDeviceMultiviewFeatures views = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTIVIEW_FEATURES,
                                               nullptr, VK_TRUE};
    chain(of12, views);
    VkPhysicalDeviceTransformFeedbackFeaturesEXT feedback = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT, nullptr, VK_TRUE};
    if (feeds()) {
      extensions.push_back(VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME);
      chain(of12, feedback);
    }
#ifdef VK_EXT_shader_object
    VkPhysicalDeviceShaderObjectFeaturesEXT objects = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT, nullptr, VK_TRUE};
    if (mode_ == "shader_objects") {
      extensions.push_back(VK_EXT_SHADER_OBJECT_EXTENSION_NAME);
      chain(of12, objects);
    }
#endif
    const VkPhysicalDeviceFeatures features = {.robustBufferAccess = mode_ == "robust",
                                               .fragmentStoresAndAtomics = VK_TRUE};
    const float priorities[] = {1, 1};
    const VkDeviceQueueCreateInfo queues = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                            nullptr,
                                            0,
                                            0,
                                            hasTwoQueues() ? 2u : 1u,
                                            priorities};
    const VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                     &of12,
                                     0,
                                     1,
                                     &queues,
                                     0,
                                     nullptr,
                                     countOf(extensions),
                                     extensions.data(),
                                     &features};
    check(vkCreateDevice(physicalDevice, &info, nullptr, &device_), "making a device");
    owner_.defer([this] { vkDestroyDevice(device_, nullptr); });
    for (uint32_t i = 0; i < queues.queueCount; ++i) vkGetDeviceQueue(device_, 0, i, &queues_[i]);
    vkGetPhysicalDeviceMemoryProperties(physicalDevice, &memory_);
    VkPhysicalDeviceProperties2 properties = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                              &descriptorSizes_};
    if (usesDescriptorBuffer()) vkGetPhysicalDeviceProperties2(physicalDevice, &properties);
    // Fetching a command is no use of it.
    if (!FIND(vkCmdPaintMOCK) || !FIND(vkCmdSetRedMOCK) || !FIND(vkMoveImageMOCK)) {
      throw Error(Error::Kind::device, "the mock's commands are missing");
    }
  }

  VkDeviceMemory allocate(const VkMemoryRequirements& needed) {
    const uint32_t type =
        chooseMemoryType(memory_, needed.memoryTypeBits, VK_MEMORY_PROPERTY_HOST_COHERENT_BIT, 0);
    const VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                             VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    return make(vkAllocateMemory, vkFreeMemory,
                {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, usesDescriptorBuffer() ? &flags : nullptr,
                 needed.size, type});
  }

  void makeBuffer() {
    const VkFlags addressed =
        usesDescriptorBuffer() ? VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | descriptorUsage : 0;
    const VkFlags fed = feeds() ? VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT : 0;
    const VkBufferUsageFlags2CreateInfo usage = {
        VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO, nullptr,
        addressed | fed | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT |
            VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    buffer_ = make(vkCreateBuffer, vkDestroyBuffer,
                   {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &usage, 0, bufferBytes});
    storage_ =
        make(vkCreateBuffer, vkDestroyBuffer,
             {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, 4,
              addressed | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_SRC_BIT});
    VkMemoryRequirements needed;
    vkGetBufferMemoryRequirements(device_, buffer_, &needed);
    const VkDeviceMemory memory = allocate(needed);
    vkBindBufferMemory(device_, buffer_, memory, 0);
    vkBindBufferMemory(device_, storage_, memory, storedAt);
    vkMapMemory(device_, memory, 0, VK_WHOLE_SIZE, 0, reinterpret_cast<void**>(&mapped_));
    std::memset(mapped_, 0, bufferBytes);
    const float leftHalf[] = {-1, -1, 0, -1, -1, 1, 0, 1}, wrong = 100, green = 2, alpha = 8;
    const uint16_t indices[] = {0, 1, 2, 2, 1, 3};
    std::memcpy(mapped_ + verticesAt, leftHalf, sizeof leftHalf);
    std::memcpy(mapped_ + indicesAt, indices, sizeof indices);
    std::memcpy(mapped_ + wrongAt, &wrong, 4);
    std::memcpy(mapped_ + greenAt, &green, 4);
    std::memcpy(mapped_ + alphaAt, &alpha, 4);
  }

  VkImage makeImage(uint32_t size, VkImageUsageFlags usage) {
    const VkImage image = make(vkCreateImage, vkDestroyImage,
                               {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                nullptr,
                                0,
                                VK_IMAGE_TYPE_2D,
                                format,
                                {size, size, 1},
                                1,
                                1,
                                VK_SAMPLE_COUNT_1_BIT,
                                VK_IMAGE_TILING_OPTIMAL,
                                usage});
    VkMemoryRequirements needed;
    vkGetImageMemoryRequirements(device_, image, &needed);
    vkBindImageMemory(device_, image, allocate(needed), 0);
    return image;
  }

  VkImageView viewOf(VkImage image) {
    return make(vkCreateImageView, vkDestroyImageView,
                {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                 nullptr,
                 0,
                 image,
                 VK_IMAGE_VIEW_TYPE_2D,
                 format,
                 {},
                 color});
  }

  void makeImages() {
    constexpr VkFlags usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                              VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    target_ = makeImage(4, usage);
    bystander_ = makeImage(4, usage);
    texture_ = makeImage(1, VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_HOST_TRANSFER_BIT);
    moveTexture(VK_IMAGE_LAYOUT_UNDEFINED, readOnly);
    writeTexture(4);
  }

  void moveTexture(VkImageLayout from, VkImageLayout to) {
    const auto info =
        numbered<VkHostImageLayoutTransitionInfo>(1000270006, texture_, from, to, color);
    check(FIND(vkTransitionImageLayout)(device_, 1, &info), "moving the texture");
  }

  void writeTexture(float blue) {
    moveTexture(readOnly, general);
    const float texel[] = {0, 0, blue, 0};
    const auto region = numbered<VkMemoryToImageCopy>(1000270002, texel, 0u, 0u, colorLayer,
                                                      VkOffset3D{}, VkExtent3D{1, 1, 1});
    const auto info =
        numbered<VkCopyMemoryToImageInfo>(1000270005, 0u, texture_, general, 1u, &region);
    check(FIND(vkCopyMemoryToImage)(device_, &info), "writing the texture");
    if (mode_ != "unknown_host_command") return moveTexture(general, readOnly);
    if (FIND(vkMoveImageMOCK)(device_, texture_, general, readOnly) != VK_INCOMPLETE) {
      throw Error(Error::Kind::device, "a result was lost");
    }
  }

  VkDeviceAddress addressOf(VkBuffer buffer) const {
    const VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr,
                                            buffer};
    return vkGetBufferDeviceAddress(device_, &info);
  }

  void fillDescriptorBuffer(const VkDescriptorImageInfo& image) {
    const auto put = [&](uint32_t binding, VkDescriptorType type, VkDescriptorDataEXT data,
                         size_t size) {
      VkDeviceSize offset = 0;
      FIND(vkGetDescriptorSetLayoutBindingOffsetEXT)(device_, setLayouts_[0], binding, &offset);
      const VkDescriptorGetInfoEXT info = {VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, nullptr, type,
                                           data};
      FIND(vkGetDescriptorEXT)(device_, &info, size, mapped_ + descriptorsAt + offset);
    };
    constexpr auto type = VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT;
    const VkDescriptorAddressInfoEXT green = {type, nullptr, addressOf(buffer_) + greenAt, 4},
                                     stored = {type, nullptr, addressOf(storage_), 4};
    put(0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, {.pUniformBuffer = &green},
        descriptorSizes_.uniformBufferDescriptorSize);
    put(1, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, {.pCombinedImageSampler = &image},
        descriptorSizes_.combinedImageSamplerDescriptorSize);
    put(2, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, {.pStorageBuffer = &stored},
        descriptorSizes_.storageBufferDescriptorSize);
  }

  void makeSet() {
    const VkFlags inBuffer =
        usesDescriptorBuffer() ? VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT : 0;
    const VkDescriptorSetLayoutBinding bindings[] = {
        {0,
         inBuffer ? VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER : VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC,
         1, fragment},
        {1, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, fragment},
        {2, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, fragment}};
    const VkDescriptorSetLayoutBinding pushed = {0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, fragment};
    constexpr auto type = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO;
    setLayouts_[0] = make(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                          {type, nullptr, inBuffer, 3, bindings});
    setLayouts_[1] =
        make(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
             {type, nullptr, inBuffer | VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR, 1,
              &pushed});
    layout_ = make(vkCreatePipelineLayout, vkDestroyPipelineLayout,
                   {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 2, setLayouts_, 1,
                    &constantRange});
    const VkBaseInStructure white = {whiteSamplerType};
    const VkSampler sampler =
        make(vkCreateSampler, vkDestroySampler,
             {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, mode_ == "unknown_struct" ? &white : nullptr});
    const VkDescriptorImageInfo image = {sampler, viewOf(texture_), readOnly};
    if (inBuffer) return fillDescriptorBuffer(image);
    std::vector<VkDescriptorPoolSize> sizes;
    for (const auto& each : bindings) sizes.push_back({each.descriptorType, 1});
    const VkDescriptorPool pool =
        make(vkCreateDescriptorPool, vkDestroyDescriptorPool,
             {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 3, sizes.data()});
    const VkDescriptorSetAllocateInfo allocation = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                                    nullptr, pool, 1, setLayouts_};
    vkAllocateDescriptorSets(device_, &allocation, &set_);
    const VkDescriptorBufferInfo buffers[] = {{buffer_, 0, 4}, {}, {storage_, 0, 4}};
    for (uint32_t i = 0; i < 3; ++i) {
      const VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                          nullptr,
                                          set_,
                                          i,
                                          0,
                                          1,
                                          bindings[i].descriptorType,
                                          &image,
                                          &buffers[i]};
      vkUpdateDescriptorSets(device_, 1, &write, 0, nullptr);
    }
  }

  std::vector<uint32_t> codeOf(VkShaderStageFlagBits stage) const {
    std::string glsl = stage == fragment ? fragmentShader : vertexShader;
    if (!hasTwoQueues())
      glsl.insert(glsl.find('\n'), feeds() ? "\n#define FEEDS" : "\n#define STORES");
    return compileGlsl(stage, glsl).spirv;
  }

  void bindShaderObjects([[maybe_unused]] VkCommandBuffer commands) {
#ifdef VK_EXT_shader_object
    for (VkShaderStageFlagBits stage : {VK_SHADER_STAGE_VERTEX_BIT, fragment}) {
      const std::vector<uint32_t> code = codeOf(stage);
      const VkShaderCreateInfoEXT info = {VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
                                          nullptr,
                                          0,
                                          stage,
                                          stage == fragment ? 0 : VkFlags{fragment},
                                          VK_SHADER_CODE_TYPE_SPIRV_EXT,
                                          4 * code.size(),
                                          code.data(),
                                          "main",
                                          2,
                                          setLayouts_,
                                          1,
                                          &constantRange};
      VkShaderEXT shader = VK_NULL_HANDLE;
      check(FIND(vkCreateShadersEXT)(device_, 1, &info, nullptr, &shader), "making a shader");
      owner_.defer([this, shader] { FIND(vkDestroyShaderEXT)(device_, shader, nullptr); });
      FIND(vkCmdBindShadersEXT)(commands, 1, &stage, &shader);
    }
    const VkVertexInputBindingDescription2EXT binding = {
        VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT,
        nullptr,
        0,
        8,
        VK_VERTEX_INPUT_RATE_VERTEX,
        1};
    const VkVertexInputAttributeDescription2EXT attribute = {
        VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT, nullptr, 0, 0,
        VK_FORMAT_R32G32_SFLOAT};
    const uint32_t off = VK_FALSE, allButAlpha = 0x7, oneSample = 1;
    FIND(vkCmdSetVertexInputEXT)(commands, 1, &binding, 1, &attribute);
    vkCmdSetPrimitiveTopology(commands, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
    vkCmdSetViewportWithCount(commands, 1, &viewport);
    vkCmdSetScissorWithCount(commands, 1, &scissor);
    FIND(vkCmdSetPolygonModeEXT)(commands, VK_POLYGON_MODE_FILL);
    vkCmdSetFrontFace(commands, VK_FRONT_FACE_CLOCKWISE);
    FIND(vkCmdSetRasterizationSamplesEXT)(commands, VK_SAMPLE_COUNT_1_BIT);
    FIND(vkCmdSetSampleMaskEXT)(commands, VK_SAMPLE_COUNT_1_BIT, &oneSample);
    FIND(vkCmdSetColorBlendEnableEXT)(commands, 0, 1, &off);
    FIND(vkCmdSetColorWriteMaskEXT)(commands, 0, 1, &allButAlpha);
    for (auto set :
         {vkCmdSetPrimitiveRestartEnable, vkCmdSetRasterizerDiscardEnable, vkCmdSetCullMode,
          vkCmdSetDepthBiasEnable, vkCmdSetDepthTestEnable, vkCmdSetDepthWriteEnable,
          vkCmdSetStencilTestEnable, FIND(vkCmdSetAlphaToCoverageEnableEXT)}) {
      set(commands, off);
    }
#endif
  }

  VkPipelineShaderStageCreateInfo makeStage(VkShaderStageFlagBits stage) {
    const std::vector<uint32_t> code = codeOf(stage);
    const VkShaderModuleCreateInfo info = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0,
                                           4 * code.size(), code.data()};
    return {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,     nullptr, 0, stage,
            make(vkCreateShaderModule, vkDestroyShaderModule, info), "main"};
  }

  void makePipeline() {
    const VkPipelineShaderStageCreateInfo stages[] = {makeStage(VK_SHADER_STAGE_VERTEX_BIT),
                                                      makeStage(fragment)};
    const VkVertexInputBindingDescription binding = {0, 8};
    const VkVertexInputAttributeDescription attribute = {0, 0, VK_FORMAT_R32G32_SFLOAT};
    const VkPipelineVertexInputStateCreateInfo input = {
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        nullptr,
        0,
        1,
        &binding,
        1,
        &attribute};
    const VkPipelineInputAssemblyStateCreateInfo assembly = {
        VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO, nullptr, 0,
        VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
    const VkPipelineViewportStateCreateInfo viewports = {
        VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
        nullptr,
        0,
        1,
        &viewport,
        1,
        &scissor};
    const VkPipelineRasterizationStateCreateInfo rasterization = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1};
    const VkPipelineMultisampleStateCreateInfo samples = {
        VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO, nullptr, 0,
        VK_SAMPLE_COUNT_1_BIT};
    const VkPipelineColorBlendAttachmentState output = {.colorWriteMask = 0xF};
    const VkPipelineColorBlendStateCreateInfo blend = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
        .attachmentCount = 1,
        .pAttachments = &output};
    const VkPipelineRenderingCreateInfo rendering = {
        VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, nullptr, viewMask(), 1, &format};
    VkPipelineCreateFlags2CreateInfo flags = {VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO,
                                              &rendering, VK_PIPELINE_CREATE_ALLOW_DERIVATIVES_BIT};
    if (mode_ == "unknown_flag") flags.flags |= discardingPipelineFlag;
    if (usesDescriptorBuffer()) flags.flags |= VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT;
    const VkGraphicsPipelineCreateInfo info = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                               &flags,
                                               0,
                                               2,
                                               stages,
                                               &input,
                                               &assembly,
                                               nullptr,
                                               &viewports,
                                               &rasterization,
                                               &samples,
                                               nullptr,
                                               &blend,
                                               nullptr,
                                               layout_};
    check(vkCreateGraphicsPipelines(device_, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline_),
          "making the pipeline");
    owner_.defer([this] { vkDestroyPipeline(device_, pipeline_, nullptr); });
  }

  // It waits for all earlier work in its queue. With an image, it also discards that.
  static void barrier(VkCommandBuffer commands, VkImage image = VK_NULL_HANDLE) {
    constexpr VkFlags any = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                      all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkMemoryBarrier memory = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, any, any};
    const VkImageMemoryBarrier discard = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                          nullptr,
                                          any,
                                          any,
                                          VK_IMAGE_LAYOUT_UNDEFINED,
                                          general,
                                          0,
                                          0,
                                          image,
                                          color};
    vkCmdPipelineBarrier(commands, all, all, 0, 1, &memory, 0, nullptr, image ? 1 : 0, &discard);
  }

  VkCommandBuffer begin() {
    const VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                              nullptr, pool_, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    vkAllocateCommandBuffers(device_, &info, &commands);
    const VkCommandBufferBeginInfo plain = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    vkBeginCommandBuffer(commands, &plain);
    barrier(commands);
    return commands;
  }

  // With a timeline, the second queue waits for it and the first signals it.
  void submit(uint32_t queue, VkCommandBuffer commands) {
    vkEndCommandBuffer(commands);
    const uint64_t one = 1;
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const uint32_t waits = timeline_ && queue == 1, signals = timeline_ && queue == 0;
    const VkTimelineSemaphoreSubmitInfo values = {
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, waits, &one, signals, &one};
    const VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO,
                               &values,
                               waits,
                               &timeline_,
                               &stage,
                               1,
                               &commands,
                               signals,
                               &timeline_};
    check(vkQueueSubmit(queues_[queue], 1, &info, VK_NULL_HANDLE), "submitting");
  }

  VkCommandBuffer clears(VkImage image, float value = 32) {
    const VkCommandBuffer commands = begin();
    barrier(commands, image);
    const VkClearColorValue all = {{value, value, value, value}};
    vkCmdClearColorImage(commands, image, general, &all, 1, &color);
    return commands;
  }

  void setUp() {
    for (VkImage image : {target_, bystander_}) submit(0, clears(image, 64));
    vkDeviceWaitIdle(device_);
  }

  void bindSet(VkCommandBuffer commands) {
    if (!usesDescriptorBuffer()) {
      const auto info = numbered<VkBindDescriptorSetsInfo>(1000545003, VkFlags{fragment}, layout_,
                                                           0u, 1u, &set_, 1u, &greenAt);
      vkCmdBindDescriptorSets(commands, graphics, layout_, 0, 1, &set_, 1, &wrongAt);
      return FIND(vkCmdBindDescriptorSets2)(commands, &info);
    }
    const VkDescriptorBufferBindingInfoEXT info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, nullptr, addressOf(buffer_) + 1024,
        descriptorUsage};
    const uint32_t index = 0;
    const VkDeviceSize offset = descriptorsAt - 1024;
    FIND(vkCmdBindDescriptorBuffersEXT)(commands, 1, &info);
    FIND(vkCmdSetDescriptorBufferOffsetsEXT)(commands, graphics, layout_, 0, 1, &index, &offset);
  }

  void bindValues(VkCommandBuffer commands) {
    const float wrong = 100, red = 1;
    VkDescriptorBufferInfo alpha = {buffer_, wrongAt, 4};
    const VkWriteDescriptorSet write = {
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, VK_NULL_HANDLE, 0, 0, 1,
        VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER,      nullptr, &alpha};
    vkCmdPushConstants(commands, layout_, fragment, 0, 4, &wrong);
    bindSet(commands);
    FIND(vkCmdPushDescriptorSetKHR)(commands, graphics, layout_, 1, 1, &write);
    vkCmdBindIndexBuffer(commands, buffer_, indicesAt + 64, VK_INDEX_TYPE_UINT32);

    alpha.offset = alphaAt;
    const VkFlags stages = fragment;
    const auto constants = numbered<VkPushConstantsInfo>(1000545004, layout_, stages, 0u, 4u, &red);
    const auto pushed =
        numbered<VkPushDescriptorSetInfo>(1000545005, stages, layout_, 1u, 1u, &write);
    FIND(vkCmdPushConstants2)(commands, &constants);
    FIND(vkCmdPushDescriptorSet2)(commands, &pushed);
    FIND(vkCmdBindIndexBuffer2)(commands, buffer_, indicesAt, 12, VK_INDEX_TYPE_UINT16);
    if (mode_ == "unknown_state") FIND(vkCmdSetRedMOCK)(commands, layout_, 3);
  }

  VkCommandBuffer draws(VkImage image) {
    const VkCommandBuffer commands = begin();
    const bool discards = mode_ == "discard";
    if (discards) barrier(commands, image);
    const VkRenderingAttachmentInfo attachment = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
        .imageView = viewOf(image),
        .imageLayout = general};
    const VkRenderingInfo rendering = {VK_STRUCTURE_TYPE_RENDERING_INFO,
                                       nullptr,
                                       0,
                                       {{}, {discards ? 2u : 4u, 4}},
                                       1,
                                       viewMask(),
                                       1,
                                       &attachment};
    vkCmdBeginRendering(commands, &rendering);
    vkCmdBindPipeline(commands, graphics, pipeline_);
    if (mode_ == "shader_objects") bindShaderObjects(commands);
    bindValues(commands);
    // Robust access lets the last vertex lie past the end.
    const VkDeviceSize offset = verticesAt, size = mode_ == "robust" ? 24 : 32;
    vkCmdBindVertexBuffers2(commands, 0, 1, &buffer_, &offset, &size, nullptr);
    const VkDeviceSize fedAt = storedAt, fedBytes = 6 * sizeof(float);
    if (feeds()) {
      FIND(vkCmdBindTransformFeedbackBuffersEXT)(commands, 0, 1, &buffer_, &fedAt, &fedBytes);
      FIND(vkCmdBeginTransformFeedbackEXT)(commands, 0, 0, nullptr, nullptr);
    }
    vkCmdDrawIndexed(commands, 6, 1, 0, 0, 0);
    if (feeds()) FIND(vkCmdEndTransformFeedbackEXT)(commands, 0, 0, nullptr, nullptr);
    vkCmdEndRendering(commands);
    if (hasTwoQueues()) return commands;
    barrier(commands);
    const VkBufferCopy region = {0, copiedAt, 4};
    vkCmdCopyBuffer(commands, storage_, buffer_, 1, &region);
    if (mode_ == "descriptor_buffer_overwritten")
      vkCmdFillBuffer(commands, buffer_, descriptorsAt, VK_WHOLE_SIZE, 0);
    if (mode_ == "unknown_command") {
      FIND(vkCmdPaintMOCK)
      (commands, 1, .5, 2, 1, 3, 1.5, 4, 2, 5, 2.5, 6, 3, 7, 3.5, 8, 4, 9, 4.5, 10, 5, image);
    }
    return commands;
  }

  std::string_view mode_;
  VkDevice device_ = {};
  VkQueue queues_[2] = {};
  VkPhysicalDeviceMemoryProperties memory_ = {};
  uint8_t* mapped_ = nullptr;
  VkBuffer buffer_ = {}, storage_ = {};
  VkImage target_ = {}, bystander_ = {}, texture_ = {};
  VkPhysicalDeviceDescriptorBufferPropertiesEXT descriptorSizes_ = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
  VkDescriptorSetLayout setLayouts_[2] = {};
  VkPipelineLayout layout_ = {};
  VkDescriptorSet set_ = {};
  VkPipeline pipeline_ = {};
  VkCommandPool pool_ = {};
  VkSemaphore timeline_ = {};
  Owner owner_;
};

void run(std::string_view mode) {
  uint32_t version = 0;
  vkEnumerateInstanceVersion(&version);
  const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                         .apiVersion = std::min(version, version14)};
  const char* layers[] = {"VK_LAYER_MOCK_future", "VK_LAYER_KHRONOS_validation",
                          "VK_LAYER_MOCK_two_queues"};
  const VkInstanceCreateInfo info = {
      VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, nullptr, 0, &application, 3, layers};
  VkInstance instance = VK_NULL_HANDLE;
  check(vkCreateInstance(&info, nullptr, &instance), "making an instance");
  Owner owner;
  owner.defer([instance] { vkDestroyInstance(instance, nullptr); });
  uint32_t one = 1;
  VkPhysicalDevice device = VK_NULL_HANDLE;
  vkEnumeratePhysicalDevices(instance, &one, &device);
  VkPhysicalDeviceProperties properties;
  vkGetPhysicalDeviceProperties(device, &properties);
  version = std::min(application.apiVersion, properties.apiVersion);
  std::puts(version >= version14 ? "Vulkan 1.4 is the driver's" : "Vulkan 1.4 is the mock's");

  Painter painter(device, version, mode);
  painter.present();
  if (mode == "second_device") Painter(device, version, mode).drawFrame();
  painter.drawFrame();
  painter.present();
  painter.printPixel();
}

}  // namespace
}  // namespace refrast::front

int main(int argc, char** argv) {
  try {
    refrast::front::run(argc > 1 ? argv[1] : "");
    return 0;
  } catch (const refrast::Error& error) {
    std::puts(error.what());
    return 1;
  }
}
