// A program that takes the less usual ways through Vulkan, under the validation layer. Its second
// submission has two batches, which each add a colour to the left half of a 4 by 4 image:
//   red    a dynamic uniform buffer that the device wrote through an aliasing buffer: 1
//   green  a pushed uniform buffer that the host changes between the batches: 2, then 4
//   blue   a linear texture that the host changes between the batches: 8, then 16
//   alpha  an inline uniform block, 32, plus a push constant, 64
// The first submission has cleared the image to 256. With an argument, the draws are conditional.
#include <cstdio>
#include <cstring>
#include <thread>

#include "compare/glsl/compiler.h"
#include "refrast/error.h"
#include "vk/common/memory_type.h"
#include "vk/device/context/context.h"
#include "vk/device/context/memory.h"
#include "vk/device/run/graphics_create_info.h"

namespace refrast {
namespace {

constexpr VkFormat format = VK_FORMAT_R32G32B32A32_SFLOAT;
constexpr VkImageUsageFlags targetUsage =
    VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
constexpr VkImageSubresourceRange wholeImage = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
constexpr VkRect2D area = {{0, 0}, {4, 4}};
constexpr VkShaderStageFlagBits vertexStage = VK_SHADER_STAGE_VERTEX_BIT,
                                fragmentStage = VK_SHADER_STAGE_FRAGMENT_BIT;
// Places in the one large buffer.
constexpr VkDeviceSize heapBytes = 16 << 20, verticesAt = 1 << 20, indicesAt = 5 << 20,
                       redAt = 9 << 20, greenAt = 13 << 20;

constexpr const char* vertexShader = R"(#version 450
layout(push_constant) uniform Constants { float shift; };
layout(location = 0) in vec2 position;
void main() { gl_Position = vec4(position.x + shift, position.y, 0, 1); })";

constexpr const char* fragmentShader = R"(#version 450
layout(push_constant) uniform Constants { layout(offset = 16) float pushed; };
layout(set = 0, binding = 0) uniform Red { float red; };
layout(set = 0, binding = 1) uniform Inline { float inlined; };
layout(set = 0, binding = 2) uniform sampler2D blue;
layout(set = 1, binding = 0) uniform Green { float green; };
layout(location = 0) out vec4 result;
void main() { result = vec4(red, green, texture(blue, vec2(0.5)).r, inlined + pushed); })";

class TrickyProgram {
 public:
  explicit TrickyProgram(bool conditional) : conditional_(conditional) {
    makeBuffers();
    makeImages();
    makeLayout();
    makeSet();
    makeRenderPass();
    makePipeline();
    pool_ = make(vkCreateCommandPool, vkDestroyCommandPool,
                 {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO});
  }

  void run() {
    const VkCommandBuffer setUp = recordSetUp();
    const VkSubmitInfo first = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &setUp};
    check(vkQueueSubmit(logical_.queue(), 1, &first, VK_NULL_HANDLE), "submitting");
    vkQueueWaitIdle(logical_.queue());
    VkCommandBuffer draws = VK_NULL_HANDLE;
    std::thread([&] { draws = recordDraws(); }).join();
    submitTwice(recordPass(draws));
    context_.instance().checkMessages();
  }

 private:
  template <class Info, class Handle>
  Handle make(VkResult (*create)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
              void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*), const Info& info,
              Owner* owner = nullptr) {
    return (owner ? *owner : owner_).make(device_, create, destroy, info, "creating an object");
  }

  VkDeviceMemory allocateMapped(VkDeviceSize size, uint8_t*& address) {
    const uint32_t type =
        chooseMemoryType(logical_.memory(), ~0u, VK_MEMORY_PROPERTY_HOST_COHERENT_BIT, 0);
    const VkDeviceMemory memory =
        make(vkAllocateMemory, vkFreeMemory,
             {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, size, type});
    check(vkMapMemory(device_, memory, 0, size, 0, reinterpret_cast<void**>(&address)), "mapping");
    return memory;
  }

  void makeBuffers() {
    const VkDeviceMemory memory = allocateMapped(heapBytes, heap_);
    const auto makeBuffer = [&](VkDeviceSize offset, VkBufferUsageFlags usage) {
      const VkBuffer buffer =
          make(vkCreateBuffer, vkDestroyBuffer,
               {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, heapBytes - offset, usage});
      vkBindBufferMemory(device_, buffer, memory, offset);
      return buffer;
    };
    buffer_ = makeBuffer(0, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT |
                                VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT |
                                VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT);
    alias_ = makeBuffer(redAt, VK_BUFFER_USAGE_TRANSFER_DST_BIT);
    std::memset(heap_, 0, heapBytes);
    const float rightHalf[] = {0, -1, 1, -1, 0, 1, 1, 1};
    const uint32_t indices[] = {0, 1, 2, 2, 1, 3};
    std::memcpy(heap_ + verticesAt, rightHalf, sizeof rightHalf);
    std::memcpy(heap_ + indicesAt, indices, sizeof indices);
  }

  void makeImages() {
    VkImageCreateInfo info = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              .imageType = VK_IMAGE_TYPE_2D,
                              .format = format,
                              .extent = {4, 4, 1},
                              .mipLevels = 1,
                              .arrayLayers = 1,
                              .samples = VK_SAMPLE_COUNT_1_BIT,
                              .usage = targetUsage};
    target_ = Allocator(logical_, owner_).makeImage(info);
    info.extent = {1, 1, 1};
    info.tiling = VK_IMAGE_TILING_LINEAR;
    info.usage = VK_IMAGE_USAGE_SAMPLED_BIT;
    info.initialLayout = VK_IMAGE_LAYOUT_PREINITIALIZED;
    texture_ = make(vkCreateImage, vkDestroyImage, info);
    vkBindImageMemory(device_, texture_, allocateMapped(1 << 16, texel_), 0);
    std::memset(texel_, 0, 16);
    writeHostValues(2, 8);
  }

  void writeHostValues(float green, float blue) {
    std::memcpy(heap_ + greenAt, &green, sizeof green);
    std::memcpy(texel_, &blue, sizeof blue);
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
                 wholeImage});
  }

  void makeLayout() {
    const VkSampler sampler =
        make(vkCreateSampler, vkDestroySampler, {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO});
    const VkDescriptorSetLayoutBinding bindings[] = {
        {0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, 1, fragmentStage},
        {1, VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, 4, fragmentStage},
        {2, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, fragmentStage, &sampler},
        {0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, fragmentStage}};
    const auto makeSetLayout = [&](VkFlags flags, uint32_t first, uint32_t count) {
      return make(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                  {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, flags, count,
                   bindings + first});
    };
    setLayout_ = makeSetLayout(0, 0, 3);
    const VkDescriptorSetLayout sets[] = {
        setLayout_, makeSetLayout(VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR, 3, 1)};
    const VkPushConstantRange ranges[] = {{vertexStage, 0, 4}, {fragmentStage, 16, 4}};
    layout_ = make(vkCreatePipelineLayout, vkDestroyPipelineLayout,
                   {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 2, sets, 2, ranges});
  }

  // A template fills one set, from which the set that is used copies its buffer and its texture.
  void makeSet() {
    const VkDescriptorPoolSize sizes[] = {{VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, 2},
                                          {VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, 8},
                                          {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 2}};
    const VkDescriptorPoolInlineUniformBlockCreateInfo blocks = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO, nullptr, 2};
    const VkDescriptorSetAllocateInfo allocation = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr,
        make(vkCreateDescriptorPool, vkDestroyDescriptorPool,
             {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, &blocks, 0, 2, 3, sizes}),
        1, &setLayout_};
    VkDescriptorSet source = VK_NULL_HANDLE;
    vkAllocateDescriptorSets(device_, &allocation, &source);
    vkAllocateDescriptorSets(device_, &allocation, &set_);
    const struct Data {
      VkDescriptorBufferInfo buffer;
      VkDescriptorImageInfo image;
    } data = {{buffer_, 1024, 4}, {VK_NULL_HANDLE, viewOf(texture_), VK_IMAGE_LAYOUT_GENERAL}};
    const VkDescriptorUpdateTemplateEntry entries[] = {
        {0, 0, 1, sizes[0].type, offsetof(Data, buffer)},
        {2, 0, 1, sizes[2].type, offsetof(Data, image)}};
    const VkDescriptorUpdateTemplate steps =
        make(vkCreateDescriptorUpdateTemplate, vkDestroyDescriptorUpdateTemplate,
             {VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO, nullptr, 0, 2, entries,
              VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET, setLayout_});
    vkUpdateDescriptorSetWithTemplate(device_, source, steps, &data);
    const float inlined = 32;
    const VkWriteDescriptorSetInlineUniformBlock block = {
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK, nullptr, 4, &inlined};
    const VkWriteDescriptorSet write = {
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, &block, set_, 1, 0, 4, sizes[1].type};
    const VkCopyDescriptorSet copies[] = {
        {VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, nullptr, source, 0, 0, set_, 0, 0, 1},
        {VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, nullptr, source, 2, 0, set_, 2, 0, 1}};
    vkUpdateDescriptorSets(device_, 1, &write, 2, copies);
  }

  void makeRenderPass() {
    const VkAttachmentDescription attachment = {.format = format,
                                                .samples = VK_SAMPLE_COUNT_1_BIT,
                                                .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
                                                .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
    const VkAttachmentReference color = {0, VK_IMAGE_LAYOUT_GENERAL};
    const VkSubpassDescription subpass = {.colorAttachmentCount = 1, .pColorAttachments = &color};
    renderPass_ =
        make(vkCreateRenderPass, vkDestroyRenderPass,
             {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, 1, &attachment, 1, &subpass});
    const VkFramebufferAttachmentImageInfo image = {
        VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENT_IMAGE_INFO,
        nullptr,
        0,
        targetUsage,
        4,
        4,
        1,
        1,
        &format};
    const VkFramebufferAttachmentsCreateInfo images = {
        VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO, nullptr, 1, &image};
    framebuffer_ = make(vkCreateFramebuffer, vkDestroyFramebuffer,
                        {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, &images,
                         VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT, renderPass_, 1, nullptr, 4, 4, 1});
  }

  void makePipeline() {
    Owner modules;  // They are gone before the pipeline is used.
    const auto stageOf = [&](VkShaderStageFlagBits stage, const char* glsl) {
      const std::vector<uint32_t> words = compileGlsl(stage, glsl).spirv;
      const VkShaderModule module = make(
          vkCreateShaderModule, vkDestroyShaderModule,
          {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, 4 * words.size(), words.data()},
          &modules);
      return VkPipelineShaderStageCreateInfo{
          VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, stage, module, "main"};
    };
    const VkPipelineShaderStageCreateInfo stages[] = {stageOf(vertexStage, vertexShader),
                                                      stageOf(fragmentStage, fragmentShader)};
    constexpr VkBlendFactor one = VK_BLEND_FACTOR_ONE;
    const PipelineState state = {
        .graphics = {.vertexBindings = {{0, 8}},
                     .vertexAttributes = {{0, 0, VK_FORMAT_R32G32_SFLOAT}},
                     .viewports = {{0, 0, 4, 4, 0, 1}},
                     .scissors = {area},
                     .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT,
                     .blendAttachments = {
                         {true, one, one, VK_BLEND_OP_ADD, one, one, VK_BLEND_OP_ADD, 0xF}}}};
    GraphicsCreateInfo fixedFunction(logical_, state);
    VkGraphicsPipelineCreateInfo info = fixedFunction.info(allPipelineParts);
    info.stageCount = 2;
    info.pStages = stages;
    info.layout = layout_;
    info.renderPass = renderPass_;
    check(vkCreateGraphicsPipelines(device_, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline_),
          "creating the pipeline");
    owner_.defer([this] { vkDestroyPipeline(device_, pipeline_, nullptr); });
  }

  VkCommandBuffer begin(bool secondary) {
    const VkCommandBufferAllocateInfo info = {
        VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_,
        secondary ? VK_COMMAND_BUFFER_LEVEL_SECONDARY : VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    vkAllocateCommandBuffers(device_, &info, &commands);
    const VkCommandBufferInheritanceInfo inherited = {
        VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, nullptr, renderPass_};
    VkCommandBufferBeginInfo how = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                    VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT, &inherited};
    if (secondary) how.flags |= VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT;
    vkBeginCommandBuffer(commands, &how);
    return commands;
  }

  static void barrier(VkCommandBuffer commands, VkImage image,
                      VkImageLayout from = VK_IMAGE_LAYOUT_GENERAL) {
    constexpr VkAccessFlags any = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;
    const VkMemoryBarrier memory = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, any, any};
    const VkImageMemoryBarrier layout = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                         nullptr,
                                         any,
                                         any,
                                         from,
                                         VK_IMAGE_LAYOUT_GENERAL,
                                         0,
                                         0,
                                         image,
                                         wholeImage};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 1, &memory, 0, nullptr, 1, &layout);
  }

  VkCommandBuffer recordSetUp() {
    const VkCommandBuffer commands = begin(false);
    barrier(commands, texture_, VK_IMAGE_LAYOUT_PREINITIALIZED);
    barrier(commands, target_, VK_IMAGE_LAYOUT_UNDEFINED);
    const VkClearColorValue color = {{256, 256, 256, 256}};
    vkCmdClearColorImage(commands, target_, VK_IMAGE_LAYOUT_GENERAL, &color, 1, &wholeImage);
    vkEndCommandBuffer(commands);
    return commands;
  }

  VkCommandBuffer recordDraws() {
    constexpr VkPipelineBindPoint graphics = VK_PIPELINE_BIND_POINT_GRAPHICS;
    const VkCommandBuffer commands = begin(true);
    vkCmdBindPipeline(commands, graphics, pipeline_);
    const uint32_t dynamicOffset = redAt - 1024;
    vkCmdBindDescriptorSets(commands, graphics, layout_, 0, 1, &set_, 1, &dynamicOffset);
    const VkDescriptorBufferInfo green = {buffer_, greenAt, 4};
    const VkWriteDescriptorSet write = {.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                        .descriptorCount = 1,
                                        .descriptorType = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER,
                                        .pBufferInfo = &green};
    logical_.find<PFN_vkCmdPushDescriptorSetKHR>("vkCmdPushDescriptorSetKHR")(
        commands, graphics, layout_, 1, 1, &write);
    const float shift = -1, pushed = 64;
    vkCmdPushConstants(commands, layout_, vertexStage, 0, 4, &shift);
    vkCmdPushConstants(commands, layout_, fragmentStage, 16, 4, &pushed);
    vkCmdBindVertexBuffers(commands, 0, 1, &buffer_, &verticesAt);
    vkCmdBindIndexBuffer(commands, buffer_, 0, VK_INDEX_TYPE_UINT32);
    const VkConditionalRenderingBeginInfoEXT condition = {
        VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, nullptr, buffer_};
    if (conditional_)
      logical_.find<PFN_vkCmdBeginConditionalRenderingEXT>("vkCmdBeginConditionalRenderingEXT")(
          commands, &condition);
    const VkMultiDrawIndexedInfoEXT draws[] = {{indicesAt / 4, 3, 0}, {indicesAt / 4 + 3, 3, 0}};
    logical_.find<PFN_vkCmdDrawMultiIndexedEXT>("vkCmdDrawMultiIndexedEXT")(
        commands, 2, draws, 1, 0, sizeof draws[0], nullptr);
    if (conditional_)
      logical_.find<PFN_vkCmdEndConditionalRenderingEXT>("vkCmdEndConditionalRenderingEXT")(
          commands);
    vkEndCommandBuffer(commands);
    return commands;
  }

  VkCommandBuffer recordPass(VkCommandBuffer draws) {
    const VkCommandBuffer commands = begin(false);
    const float red = 1;
    barrier(commands, target_);
    vkCmdUpdateBuffer(commands, alias_, 0, sizeof red, &red);
    barrier(commands, target_);
    const VkImageView view = viewOf(target_);
    const VkRenderPassAttachmentBeginInfo views = {
        VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO, nullptr, 1, &view};
    const VkRenderPassBeginInfo pass = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, &views,
                                        renderPass_, framebuffer_, area};
    vkCmdBeginRenderPass(commands, &pass, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
    vkCmdExecuteCommands(commands, 1, &draws);
    vkCmdEndRenderPass(commands);
    vkEndCommandBuffer(commands);
    return commands;
  }

  // The second batch waits for a signal that the host gives only after the submission.
  void submitTwice(VkCommandBuffer commands) {
    const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                            VK_SEMAPHORE_TYPE_TIMELINE};
    const VkSemaphore timeline = make(vkCreateSemaphore, vkDestroySemaphore,
                                      {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type});
    const auto point = [&](uint64_t value) {
      return VkSemaphoreSubmitInfo{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, timeline,
                                   value, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    };
    const VkSemaphoreSubmitInfo firstDone = point(1), hostDone = point(2);
    const VkCommandBufferSubmitInfo work = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr,
                                            commands};
    const VkSubmitInfo2 batches[] = {
        {VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, 0, nullptr, 1, &work, 1, &firstDone},
        {VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, 1, &hostDone, 1, &work}};
    check(vkQueueSubmit2(logical_.queue(), 2, batches, VK_NULL_HANDLE), "submitting");
    const VkSemaphoreWaitInfo wait = {
        VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &timeline, &firstDone.value};
    vkWaitSemaphores(device_, &wait, UINT64_MAX);
    writeHostValues(4, 16);
    const VkSemaphoreSignalInfo signal = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr,
                                          timeline, hostDone.value};
    vkSignalSemaphore(device_, &signal);
    vkQueueWaitIdle(logical_.queue());
  }

  bool conditional_;
  DeviceContext context_{"llvmpipe", {.validation = true}};
  const LogicalDevice& logical_ =
      context_.open({VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME, "multiDraw", "conditionalRendering"});
  VkDevice device_ = logical_.handle();
  uint8_t *heap_ = nullptr, *texel_ = nullptr;
  VkBuffer buffer_ = {}, alias_ = {};
  VkImage target_ = {}, texture_ = {};
  VkDescriptorSetLayout setLayout_ = {};
  VkPipelineLayout layout_ = {};
  VkDescriptorSet set_ = {};
  VkRenderPass renderPass_ = {};
  VkFramebuffer framebuffer_ = {};
  VkPipeline pipeline_ = {};
  VkCommandPool pool_ = {};
  Owner owner_;
};

}  // namespace
}  // namespace refrast

int main(int argc, char**) {
  try {
    refrast::TrickyProgram(argc > 1).run();
    std::puts("the program ran cleanly");
    return 0;
  } catch (const refrast::Error& error) {
    std::puts(error.what());
    return 1;
  }
}
