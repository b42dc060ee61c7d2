#include "tests/compare/capture/program/workbench.h"

#include <algorithm>
#include <cstdio>

#include "refrast/error.h"
#include "vk/common/memory_type.h"

namespace refrast::front {

MockedInstance::MockedInstance() {
  vkEnumerateInstanceVersion(&version);
  const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                         .apiVersion = std::min(version, version14)};
  const char* layers[] = {"VK_LAYER_MOCK_future", "VK_LAYER_KHRONOS_validation",
                          "VK_LAYER_MOCK_two_queues"};
  const VkInstanceCreateInfo info = {
      VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, nullptr, 0, &application, 3, layers};
  VkInstance instance = VK_NULL_HANDLE;
  check(vkCreateInstance(&info, nullptr, &instance), "making an instance");
  owner.defer([instance] { vkDestroyInstance(instance, nullptr); });
  uint32_t one = 1;
  vkEnumeratePhysicalDevices(instance, &one, &physicalDevice);
  VkPhysicalDeviceProperties properties;
  vkGetPhysicalDeviceProperties(physicalDevice, &properties);
  version = std::min(application.apiVersion, properties.apiVersion);
  std::puts(version >= version14 ? "Vulkan 1.4 is the driver's" : "Vulkan 1.4 is the mock's");
}

Workbench::Workbench(const MockedInstance& instance, const Wishes& wishes) : wishes_(wishes) {
  const VkPhysicalDevice physicalDevice = instance.physicalDevice;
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
      .pNext = instance.version >= version14 ? &of14 : nullptr,
      .dynamicRendering = VK_TRUE};
  VkPhysicalDeviceVulkan12Features of12 = {
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
      .pNext = &of13,
      .timelineSemaphore = VK_TRUE,
      .bufferDeviceAddress = wishes_.descriptorBuffer};
  std::vector<const char*> extensions = {VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME};
  VkPhysicalDeviceDescriptorBufferFeaturesEXT descriptors = {
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT,
      .descriptorBuffer = VK_TRUE,
      .descriptorBufferPushDescriptors = VK_TRUE};
  if (wishes_.descriptorBuffer) {
    extensions.push_back(VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME);
    chain(of12, descriptors);
  }
  VkPhysicalDeviceMultiviewFeatures views = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTIVIEW_FEATURES,
                                             nullptr, VK_TRUE};
  chain(of12, views);
  VkPhysicalDeviceTransformFeedbackFeaturesEXT feedback = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT, nullptr, VK_TRUE};
  if (wishes_.feedback) {
    extensions.push_back(VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME);
    chain(of12, feedback);
  }
#ifdef VK_EXT_shader_object
  VkPhysicalDeviceShaderObjectFeaturesEXT objects = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT, nullptr, VK_TRUE};
  if (wishes_.shaderObjects) {
    extensions.push_back(VK_EXT_SHADER_OBJECT_EXTENSION_NAME);
    chain(of12, objects);
  }
#endif
  const VkPhysicalDeviceFeatures features = {.robustBufferAccess = wishes_.robust,
                                             .fragmentStoresAndAtomics = VK_TRUE};
  const float priorities[] = {1, 1};
  const VkDeviceQueueCreateInfo queues = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                          nullptr,
                                          0,
                                          0,
                                          wishes_.twoQueues ? 2u : 1u,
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
  if (wishes_.descriptorBuffer) vkGetPhysicalDeviceProperties2(physicalDevice, &properties);
  pool_ =
      make(vkCreateCommandPool, vkDestroyCommandPool, {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO});
  // Fetching a command is no use of it.
  if (!FIND(vkCmdPaintMOCK) || !FIND(vkCmdSetRedMOCK) || !FIND(vkMoveImageMOCK)) {
    throw Error(Error::Kind::device, "the mock's commands are missing");
  }
}

VkDeviceMemory Workbench::allocate(const VkMemoryRequirements& needed) {
  const uint32_t type =
      chooseMemoryType(memory_, needed.memoryTypeBits, VK_MEMORY_PROPERTY_HOST_COHERENT_BIT, 0);
  const VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                           VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
  return make(vkAllocateMemory, vkFreeMemory,
              {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, wishes_.descriptorBuffer ? &flags : nullptr,
               needed.size, type});
}

VkImage Workbench::makeImage(uint32_t size, VkImageUsageFlags usage) {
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

VkImageView Workbench::viewOf(VkImage image) {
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

void Workbench::barrier(VkCommandBuffer commands, VkImage image) {
  constexpr VkFlags any = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                    all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  const VkMemoryBarrier memory = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, any, any};
  const VkImageMemoryBarrier discard = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                        nullptr,
                                        any,
                                        any,
                                        VK_IMAGE_LAYOUT_UNDEFINED,
                                        VK_IMAGE_LAYOUT_GENERAL,
                                        0,
                                        0,
                                        image,
                                        color};
  vkCmdPipelineBarrier(commands, all, all, 0, 1, &memory, 0, nullptr, image ? 1 : 0, &discard);
}

VkCommandBuffer Workbench::begin(VkCommandBufferUsageFlags usage) {
  const VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr,
                                            pool_, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  VkCommandBuffer commands = VK_NULL_HANDLE;
  vkAllocateCommandBuffers(device_, &info, &commands);
  const VkCommandBufferBeginInfo plain = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                          usage};
  vkBeginCommandBuffer(commands, &plain);
  barrier(commands);
  return commands;
}

void Workbench::submit(uint32_t queue, const std::vector<VkCommandBuffer>& batch) {
  for (VkCommandBuffer commands : batch) {
    if (ended_.insert(commands).second) vkEndCommandBuffer(commands);
  }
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
                             countOf(batch),
                             batch.data(),
                             signals,
                             &timeline_};
  check(vkQueueSubmit(queues_[queue], 1, &info, VK_NULL_HANDLE), "submitting");
}

}  // namespace refrast::front
