#include "vk/device/run/scene_objects.h"

#include <algorithm>

#include "refrast/format/format.h"
#include "vk/common/wire.h"

namespace refrast {
namespace {

// The layout that suits all of a step's uses of an image. A render pass itself moves an attachment
// to the layout for input, in the subpasses that read it.
VkImageLayout layoutFor(VkImageUsageFlags uses) {
  switch (uses & ~VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT) {
    case VK_IMAGE_USAGE_TRANSFER_SRC_BIT: return VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    case VK_IMAGE_USAGE_TRANSFER_DST_BIT: return VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
    case 0:
    case VK_IMAGE_USAGE_SAMPLED_BIT: return VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
    case VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT: return VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
    case VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT:
      return VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL;
    default: return VK_IMAGE_LAYOUT_GENERAL;
  }
}

VkImageSubresourceRange wholeOf(const Image& image) {
  return {formatInfo(image.format).aspects(), 0, VK_REMAINING_MIP_LEVELS, 0,
          VK_REMAINING_ARRAY_LAYERS};
}

}  // namespace

SceneObjects::SceneObjects(const LogicalDevice& device, const Scene& scene, const ScenePlan& plan)
    : device_(device),
      scene_(scene),
      plan_(plan),
      allocator_(device, owner_),
      images_(scene.images.size()),
      layouts_(scene.images.size(), VK_IMAGE_LAYOUT_UNDEFINED),
      buffers_(scene.buffers.size()),
      samplers_(scene.samplers.size()) {
  for (Id id = 0; id < images_.size(); ++id) {
    const Image& image = scene.images[id];
    if (plan.images[id].usage == 0) continue;
    images_[id] = allocator_.makeImage({.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                        .flags = plan.images[id].flags,
                                        .imageType = image.imageType,
                                        .format = image.format,
                                        .extent = image.extent,
                                        .mipLevels = image.mipLevels,
                                        .arrayLayers = image.arrayLayers,
                                        .samples = image.samples,
                                        .usage = plan.images[id].usage});
  }
  for (Id id = 0; id < buffers_.size(); ++id) {
    if (plan.buffers[id] == 0) continue;
    buffers_[id] = allocator_.makeBuffer(scene.buffers[id].contents.size(), plan.buffers[id]);
  }
  for (const QueryPool& pool : scene.queryPools) {
    const VkQueryPoolCreateInfo info = {.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
                                        .queryType = VK_QUERY_TYPE_OCCLUSION,
                                        .queryCount = pool.queryCount};
    queryPools_.push_back(owner_.make(device.handle(), vkCreateQueryPool, vkDestroyQueryPool, info,
                                      "creating a query pool"));
  }
}

VkImageView SceneObjects::view(const ImageView& view, VkImageUsageFlags usage) {
  const ScenePlan::ImageUse& use = plan_.images[view.image];
  // The image's other uses may not suit this view's format.
  const bool narrows = use.flags & VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT;
  VkImageViewUsageCreateInfo ownUsage = {VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO, nullptr,
                                         narrows ? usage & use.usage : use.usage};
  VkImageView& handle = views_[Wire().put(view, ownUsage.usage).bytes()];
  if (handle) return handle;
  VkImageViewCreateInfo info = {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                .image = images_[view.image],
                                .viewType = view.viewType,
                                .format = view.format,
                                .components = view.components,
                                .subresourceRange = view.subresourceRange};
  if (narrows) chain(info, ownUsage);
  handle = owner_.make(device_.handle(), vkCreateImageView, vkDestroyImageView, info,
                       "creating an image view");
  return handle;
}

VkBufferView SceneObjects::bufferView(const BufferRange& range, VkFormat format) {
  VkBufferView& handle =
      bufferViews_[Wire().put(range.buffer, range.offset, range.size, format).bytes()];
  if (handle) return handle;
  const VkBufferViewCreateInfo info = {
      .sType = VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO,
      .buffer = buffers_[range.buffer],
      .format = format,
      .offset = range.offset,
      .range = range.size - range.size % formatInfo(format).texelBytes};
  handle = owner_.make(device_.handle(), vkCreateBufferView, vkDestroyBufferView, info,
                       "creating a buffer view");
  return handle;
}

VkSampler SceneObjects::sampler(Id id) {
  if (samplers_[id]) return samplers_[id];
  const Sampler& sampler = scene_.samplers[id];
  VkSamplerCreateInfo info = sampler.info;
  info.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO;
  info.pNext = nullptr;
  VkSamplerReductionModeCreateInfo reduction = {
      VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO, nullptr, sampler.reductionMode};
  if (sampler.reductionMode != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE) chain(info, reduction);
  VkSamplerCustomBorderColorCreateInfoEXT border = {
      VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT, nullptr,
      sampler.customBorderColor};
  if (info.borderColor > VK_BORDER_COLOR_INT_OPAQUE_WHITE) chain(info, border);
  samplers_[id] =
      owner_.make(device_.handle(), vkCreateSampler, vkDestroySampler, info, "creating a sampler");
  return samplers_[id];
}

VkBuffer SceneObjects::stage(const Bytes& bytes) {
  const HostBuffer staging = allocator_.makeHostBuffer(bytes.size());
  std::copy(bytes.begin(), bytes.end(), staging.bytes);
  return staging.handle;
}

void SceneObjects::recordBarrier(VkCommandBuffer commands,
                                 const std::map<Id, VkImageUsageFlags>& uses) {
  const VkMemoryBarrier memory = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr,
                                  VK_ACCESS_MEMORY_WRITE_BIT,
                                  VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
  std::vector<VkImageMemoryBarrier> transitions;
  for (const auto& [id, usage] : uses) {
    const VkImageLayout wanted = layoutFor(usage);
    if (layouts_[id] == wanted) continue;
    transitions.push_back({VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, nullptr, memory.srcAccessMask,
                           memory.dstAccessMask, layouts_[id], wanted, VK_QUEUE_FAMILY_IGNORED,
                           VK_QUEUE_FAMILY_IGNORED, images_[id], wholeOf(scene_.images[id])});
    layouts_[id] = wanted;
  }
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                       VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 1, &memory, 0, nullptr,
                       countOf(transitions), transitions.data());
}

void SceneObjects::uploadImage(VkCommandBuffer commands, Id id) {
  const Image& image = scene_.images[id];
  if (image.samples != VK_SAMPLE_COUNT_1_BIT) {
    return recordClear(commands, *this, {id, {}, {wholeOf(image)}});
  }
  const ImageCopies copies = imageCopies(image);
  const HostBuffer staging = allocator_.makeHostBuffer(copies.bufferSize);
  writeImageData(copies, image.contents, staging.bytes);
  for (const LevelCopy& level : copies.levels) {
    // Depth and stencil may share their memory, so one is written after the other.
    if (level.region.bufferOffset != 0 && level.dataOffset == 0) recordBarrier(commands, {});
    vkCmdCopyBufferToImage(commands, staging.handle, images_[id], layouts_[id], 1, &level.region);
  }
}

void SceneObjects::recordUpload(VkCommandBuffer commands) {
  std::map<Id, VkImageUsageFlags> uses;
  for (Id id = 0; id < images_.size(); ++id) {
    if (images_[id]) uses[id] = VK_IMAGE_USAGE_TRANSFER_DST_BIT;
  }
  recordBarrier(commands, uses);
  for (const auto& use : uses) uploadImage(commands, use.first);
  for (Id id = 0; id < buffers_.size(); ++id) {
    const Bytes& contents = scene_.buffers[id].contents;
    const VkBufferCopy region = {0, 0, contents.size()};
    if (!buffers_[id] || contents.empty()) continue;
    vkCmdCopyBuffer(commands, stage(contents), buffers_[id], 1, &region);
  }
  for (Id id = 0; id < queryPools_.size(); ++id) {
    vkCmdResetQueryPool(commands, queryPools_[id], 0, scene_.queryPools[id].queryCount);
  }
}

const uint8_t* SceneObjects::downloadImage(VkCommandBuffer commands, Id id) {
  const ImageCopies copies = imageCopies(scene_.images[id]);
  const HostBuffer target = allocator_.makeHostBuffer(copies.bufferSize);
  for (const LevelCopy& level : copies.levels) {
    vkCmdCopyImageToBuffer(commands, images_[id], layouts_[id], target.handle, 1, &level.region);
  }
  return target.bytes;
}

const uint8_t* SceneObjects::downloadBuffer(VkCommandBuffer commands, Id id) {
  const VkBufferCopy region = {0, 0, scene_.buffers[id].contents.size()};
  const HostBuffer target = allocator_.makeHostBuffer(region.size);
  vkCmdCopyBuffer(commands, buffers_[id], target.handle, 1, &region);
  return target.bytes;
}

void SceneObjects::recordSnapshots(VkCommandBuffer commands,
                                   std::span<const Frame::Snapshot> snapshots) {
  if (snapshots.empty()) return;
  std::map<Id, VkImageUsageFlags> uses;
  for (const Frame::Snapshot& each : snapshots) {
    if (each.image != noId) uses[each.image] = VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
  }
  recordBarrier(commands, uses);
  for (const Frame::Snapshot& each : snapshots) {
    snapshots_.emplace_back(each, each.image != noId ? downloadImage(commands, each.image)
                                                     : downloadBuffer(commands, each.buffer));
  }
}

void SceneObjects::recordDownload(VkCommandBuffer commands) {
  std::map<Id, VkImageUsageFlags> uses;
  for (Id id = 0; id < images_.size(); ++id) {
    if (plan_.written.images[id] && scene_.images[id].samples == VK_SAMPLE_COUNT_1_BIT) {
      uses[id] = VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    }
  }
  recordBarrier(commands, uses);
  for (const auto& [id, usage] : uses) imageDownloads_[id] = downloadImage(commands, id);
  for (Id id = 0; id < buffers_.size(); ++id) {
    if (plan_.written.buffers[id] && !scene_.buffers[id].contents.empty())
      bufferDownloads_[id] = downloadBuffer(commands, id);
  }
  const VkMemoryBarrier toHost = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr,
                                  VK_ACCESS_TRANSFER_WRITE_BIT, VK_ACCESS_HOST_READ_BIT};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1,
                       &toHost, 0, nullptr, 0, nullptr);
}

ImageData SceneObjects::imageAt(const uint8_t* bytes, Id id) const {
  return readImageData(scene_.images[id], imageCopies(scene_.images[id]), bytes);
}

Bytes SceneObjects::bufferAt(const uint8_t* bytes, Id id) const {
  return {bytes, bytes + scene_.buffers[id].contents.size()};
}

Frame SceneObjects::download() const {
  allocator_.invalidate();
  Frame frame = {std::vector<ImageData>(images_.size()), std::vector<Bytes>(buffers_.size())};
  for (const auto& [id, bytes] : imageDownloads_) frame.images[id] = imageAt(bytes, id);
  for (const auto& [id, bytes] : bufferDownloads_) frame.buffers[id] = bufferAt(bytes, id);
  for (const auto& [each, bytes] : snapshots_) {
    frame.snapshots.emplace_back(each).data =
        each.image != noId ? imageAt(bytes, each.image) : ImageData{bufferAt(bytes, each.buffer)};
  }
  return frame;
}

void recordClear(VkCommandBuffer commands, const SceneObjects& objects,
                 const cmd::ClearImage& clear) {
  const Id id = clear.image;
  if (formatInfo(objects.scene().images[id].format).isColor()) {
    vkCmdClearColorImage(commands, objects.image(id), objects.layout(id), &clear.value.color,
                         countOf(clear.ranges), clear.ranges.data());
  } else {
    vkCmdClearDepthStencilImage(commands, objects.image(id), objects.layout(id),
                                &clear.value.depthStencil, countOf(clear.ranges),
                                clear.ranges.data());
  }
}

}  // namespace refrast
