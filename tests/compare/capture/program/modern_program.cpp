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
#include "tests/compare/capture/program/workbench.h"

namespace refrast::front {
namespace {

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

Workbench::Wishes wishesOf(std::string_view mode) {
  return {.twoQueues = mode == "two_queues" || mode == "signal_after_wait",
          .robust = mode == "robust",
          .feedback = mode == "transform_feedback",
          .descriptorBuffer = mode.starts_with("descriptor_buffer"),
          .shaderObjects = mode == "shader_objects"};
}

// One VkDevice, with all that a frame needs.
class Painter : Workbench {
 public:
  Painter(const MockedInstance& instance, std::string_view mode)
      : Workbench(instance, wishesOf(mode)), mode_(mode) {
    makeBuffer();
    makeImages();
    makeSet();
    makePipeline();
    setUp();
  }

  void drawFrame() {
    if (mode_ == "two_queues") {
      // Nothing orders these, and all read the texture.
      submit(1, {draws(target_)});
      submit(0, {draws(bystander_)});
      submit(1, {draws(target_)});
    } else if (mode_ == "signal_after_wait") {
      submit(0, {clears(bystander_)});
      const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                              VK_SEMAPHORE_TYPE_TIMELINE};
      timeline_ = make(vkCreateSemaphore, vkDestroySemaphore,
                       {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type});
      submit(1, {draws(target_)});
      submit(0, {clears(target_)});
    } else if (mode_ == "reused") {
      // Each draw is loaded by the next, over a right half of 64, 32, 16 and 8.
      const VkCommandBuffer again = draws(target_, VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT);
      submit(0, {again, draws(target_)});
      submit(0, {clears(target_, 32), again, draws(target_)});
      submit(0, {clears(target_, 16), again, draws(target_), clears(target_, 8), again,
                 draws(target_)});
    } else {
      submit(0, {clears(bystander_)});
      if (mode_ == "host_write") {
        vkDeviceWaitIdle(device_);
        submit(0, {draws(bystander_)});
        vkDeviceWaitIdle(device_);
        writeTexture(16);
      }
      submit(0, {draws(target_)});
    }
    vkDeviceWaitIdle(device_);
  }

  void present() {
    const VkBaseInStructure unknown = {unknownPresentType};
    const VkPresentInfoKHR info = {VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                   mode_ == "unknown_present" ? &unknown : nullptr};
    FIND(vkQueuePresentKHR)(queues_[0], &info);
  }

  void printPixel() {
    timeline_ = VK_NULL_HANDLE;
    const VkCommandBuffer commands = begin();
    const VkBufferImageCopy region = {pixelAt, 0, 0, colorLayer, {}, {1, 1, 1}};
    vkCmdCopyImageToBuffer(commands, target_, general, buffer_, 1, &region);
    submit(0, {commands});
    vkDeviceWaitIdle(device_);
    const auto* pixel = reinterpret_cast<const float*>(mapped_ + pixelAt);
    std::printf("pixel: %g %g %g %g\n", pixel[0], pixel[1], pixel[2], pixel[3]);
  }

 private:
  uint32_t viewMask() const { return mode_ == "multiview" ? 1 : 0; }

  void makeBuffer() {
    const VkFlags addressed =
        wishes_.descriptorBuffer ? VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | descriptorUsage : 0;
    const VkFlags fed = wishes_.feedback ? VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT : 0;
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
        wishes_.descriptorBuffer ? VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT : 0;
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
    if (!wishes_.twoQueues)
      glsl.insert(glsl.find('\n'), wishes_.feedback ? "\n#define FEEDS" : "\n#define STORES");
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
    if (wishes_.descriptorBuffer) flags.flags |= VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT;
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
    owner_.defer([this, pipeline = pipeline_] { vkDestroyPipeline(device_, pipeline, nullptr); });
  }

  VkCommandBuffer clears(VkImage image, float value = 32) {
    const VkCommandBuffer commands = begin();
    barrier(commands, image);
    const VkClearColorValue all = {{value, value, value, value}};
    vkCmdClearColorImage(commands, image, general, &all, 1, &color);
    return commands;
  }

  void setUp() {
    for (VkImage image : {target_, bystander_}) submit(0, {clears(image, 64)});
    vkDeviceWaitIdle(device_);
  }

  void bindSet(VkCommandBuffer commands) {
    if (!wishes_.descriptorBuffer) {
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

  VkCommandBuffer draws(VkImage image, VkCommandBufferUsageFlags usage = 0) {
    const VkCommandBuffer commands = begin(usage);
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
    if (wishes_.feedback) {
      FIND(vkCmdBindTransformFeedbackBuffersEXT)(commands, 0, 1, &buffer_, &fedAt, &fedBytes);
      FIND(vkCmdBeginTransformFeedbackEXT)(commands, 0, 0, nullptr, nullptr);
    }
    vkCmdDrawIndexed(commands, 6, 1, 0, 0, 0);
    if (wishes_.feedback) FIND(vkCmdEndTransformFeedbackEXT)(commands, 0, 0, nullptr, nullptr);
    vkCmdEndRendering(commands);
    if (wishes_.twoQueues) return commands;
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
  uint8_t* mapped_ = nullptr;
  VkBuffer buffer_ = {}, storage_ = {};
  VkImage target_ = {}, bystander_ = {}, texture_ = {};
  VkDescriptorSetLayout setLayouts_[2] = {};
  VkPipelineLayout layout_ = {};
  VkDescriptorSet set_ = {};
  VkPipeline pipeline_ = {};
};

void run(std::string_view mode) {
  const MockedInstance instance;
  Painter painter(instance, mode);
  painter.present();
  if (mode == "second_device") Painter(instance, mode).drawFrame();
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
