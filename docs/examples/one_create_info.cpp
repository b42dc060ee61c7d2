// Hands one VkGraphicsPipelineCreateInfo to both a driver and refrast.
#include <vulkan/vulkan.h>

#include <cstdio>
#include <cstdlib>

#include "refrast/pipeline.h"
#include "refrast/render.h"

namespace {

const std::vector<uint32_t> vertexCode = {
#include "triangle.vert.inc"
};
const std::vector<uint32_t> fragmentCode = {
#include "triangle.frag.inc"
};

void check(VkResult result) {
  if (result >= VK_SUCCESS) return;
  std::fprintf(stderr, "Vulkan error %d\n", result);
  std::exit(1);
}

// The first device, with dynamic rendering.
VkDevice openDevice(VkInstance& instance) {
  const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                         .apiVersion = VK_API_VERSION_1_3};
  const VkInstanceCreateInfo instanceInfo = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                             .pApplicationInfo = &application};
  check(vkCreateInstance(&instanceInfo, nullptr, &instance));
  uint32_t count = 1;
  VkPhysicalDevice physical = {};
  check(vkEnumeratePhysicalDevices(instance, &count, &physical));
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue = {.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                         .queueCount = 1,
                                         .pQueuePriorities = &priority};
  const VkPhysicalDeviceVulkan13Features features = {
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, .dynamicRendering = VK_TRUE};
  const VkDeviceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                   .pNext = &features,
                                   .queueCreateInfoCount = 1,
                                   .pQueueCreateInfos = &queue};
  VkDevice device = {};
  check(vkCreateDevice(physical, &info, nullptr, &device));
  return device;
}

}  // namespace

int main() {
  VkInstance instance = {};
  VkDevice device = openDevice(instance);
  refrast::Scene scene;
  refrast::Handles handles;

  // Each shader goes to both sides, and `handles` ties the two together.
  const auto addStage = [&](VkShaderStageFlagBits stage, const std::vector<uint32_t>& code) {
    const VkShaderModuleCreateInfo moduleInfo = {
        .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
        .codeSize = code.size() * 4,
        .pCode = code.data()};
    VkShaderModule module = {};
    check(vkCreateShaderModule(device, &moduleInfo, nullptr, &module));
    handles.shaders[module] = scene.shaders.size();
    scene.shaders.push_back({.stage = stage, .spirv = code});
    return VkPipelineShaderStageCreateInfo{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
        .stage = stage,
        .module = module,
        .pName = "main"};
  };
  const VkPipelineShaderStageCreateInfo stages[] = {
      addStage(VK_SHADER_STAGE_VERTEX_BIT, vertexCode),
      addStage(VK_SHADER_STAGE_FRAGMENT_BIT, fragmentCode)};

  const VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
  const VkViewport viewport = {0, 0, 64, 64, 0, 1};
  const VkRect2D scissor = {{0, 0}, {64, 64}};
  const VkPipelineColorBlendAttachmentState opaque = {.colorWriteMask = 0xF};
  const VkPipelineRenderingCreateInfo rendering = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
      .colorAttachmentCount = 1,
      .pColorAttachmentFormats = &format};
  const VkPipelineVertexInputStateCreateInfo vertexInput = {
      VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
  const VkPipelineInputAssemblyStateCreateInfo assembly = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
      .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
  const VkPipelineViewportStateCreateInfo viewports = {
      VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, nullptr, 0, 1, &viewport, 1, &scissor};
  const VkPipelineRasterizationStateCreateInfo rasterization = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
      .cullMode = VK_CULL_MODE_BACK_BIT,
      .frontFace = VK_FRONT_FACE_CLOCKWISE,
      .lineWidth = 1};
  const VkPipelineMultisampleStateCreateInfo multisample = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
      .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
  const VkPipelineColorBlendStateCreateInfo blend = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
      .attachmentCount = 1,
      .pAttachments = &opaque};
  const VkPipelineLayoutCreateInfo layoutInfo = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO};
  VkGraphicsPipelineCreateInfo info = {.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                       .pNext = &rendering,
                                       .stageCount = 2,
                                       .pStages = stages,
                                       .pVertexInputState = &vertexInput,
                                       .pInputAssemblyState = &assembly,
                                       .pViewportState = &viewports,
                                       .pRasterizationState = &rasterization,
                                       .pMultisampleState = &multisample,
                                       .pColorBlendState = &blend};
  check(vkCreatePipelineLayout(device, &layoutInfo, nullptr, &info.layout));

  // The same struct, twice.
  VkPipeline onDevice = {};
  check(vkCreateGraphicsPipelines(device, VK_NULL_HANDLE, 1, &info, nullptr, &onDevice));
  const refrast::Id onReference = refrast::addPipeline(scene, "triangle", info, handles);

  scene.images.push_back({.name = "color", .format = format, .extent = {64, 64, 1}});
  scene.passes.push_back(
      {.colorAttachments = {{.view = {.image = 0}, .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR}},
       .commands = {refrast::cmd::BindPipeline{onReference}, refrast::cmd::Draw{3}}});
  const refrast::Frame frame = refrast::render(scene);
  const uint8_t* centre = &frame.images[0].texels[(32 * 64 + 32) * 4];
  std::printf("The centre pixel is %d %d %d %d\n", centre[0], centre[1], centre[2], centre[3]);

  vkDestroyPipeline(device, onDevice, nullptr);
  vkDestroyPipelineLayout(device, info.layout, nullptr);
  for (const auto& stage : stages) vkDestroyShaderModule(device, stage.module, nullptr);
  vkDestroyDevice(device, nullptr);
  vkDestroyInstance(instance, nullptr);
  return centre[0] == 255 && centre[1] == 51 ? 0 : 1;
}
