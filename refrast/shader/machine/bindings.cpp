#include "refrast/base/fail.h"
#include "refrast/shader/machine/executable.h"

namespace refrast {
namespace {

// Lanes count their steps in signed 32-bit words, and may run a little over.
constexpr uint64_t maxStepBudget = 2'000'000'000;
constexpr uint32_t maxArrayElements = 1 << 20;

void bindBuffer(const DescriptorInfo& info, const cmd::BindDescriptor& descriptor,
                const ShaderResources& resources, Bindings::Element& element) {
  const MemoryRange range = resources.memory.bufferRange(
      descriptor.buffer, descriptor.offset + descriptor.dynamicOffset, descriptor.range);
  element.bytes = range.bytes().data();
  element.size = static_cast<uint32_t>(std::min<size_t>(range.size(), INT32_MAX));
  if (info.written) element.writableBytes = range.writableBytes();
  if (info.type != VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER &&
      info.type != VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER) {
    return;
  }
  element.texture = std::make_shared<Texture>(
      element.writableBytes != nullptr
          ? makeStorageTexelBuffer(descriptor.format, element.writableBytes, element.size)
          : makeTexelBuffer(descriptor.format, element.bytes, element.size));
}

std::shared_ptr<const Texture> bindImage(const ImageView& view, VkImageViewType viewType,
                                         bool written, const ShaderResources& resources) {
  return std::make_shared<Texture>(makeTexture(resources.memory.images[view.image], view, viewType,
                                               written ? Access::write : Access::read));
}

std::vector<Bindings::Element> bindInputAttachments(const DescriptorInfo& info,
                                                    const ShaderResources& resources) {
  std::vector<Bindings::Element> elements;
  if (resources.pass == nullptr) return elements;
  const std::vector<Attachment>& attachments = resources.pass->inputAttachments;
  for (size_t i = info.inputAttachmentIndex; i < attachments.size(); ++i) {
    if (info.count != 0 && elements.size() == info.count) break;
    elements.emplace_back();
    if (!attachments[i].used()) continue;
    ImageView view = attachments[i].view;
    view.viewType = VK_IMAGE_VIEW_TYPE_2D_ARRAY;
    view.subresourceRange.levelCount = 1;
    elements.back().texture = bindImage(view, view.viewType, false, resources);
  }
  return elements;
}

std::vector<Bindings::Element> bindArray(const DescriptorInfo& info,
                                         const ShaderResources& resources) {
  if (info.type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT)
    return bindInputAttachments(info, resources);
  const bool takesBuffer = info.type >= VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER;
  const uint32_t count = info.count == 0 ? ~0u : info.count;
  std::vector<Bindings::Element> elements;
  const auto end = resources.descriptors.lower_bound({info.set, info.binding, count});
  for (auto each = resources.descriptors.lower_bound({info.set, info.binding, 0}); each != end;
       ++each) {
    const cmd::BindDescriptor& descriptor = each->second;
    if (each->first.arrayElement >= maxArrayElements) {
      failUnsupported("an array of over {} descriptors", maxArrayElements);
    }
    elements.resize(each->first.arrayElement + 1);
    Bindings::Element& element = elements.back();
    if (descriptor.sampler < resources.samplers.size())
      element.sampler = &resources.samplers[descriptor.sampler];
    if (takesBuffer && descriptor.buffer < resources.memory.buffers.size()) {
      bindBuffer(info, descriptor, resources, element);
    } else if (!takesBuffer && info.type != VK_DESCRIPTOR_TYPE_SAMPLER &&
               descriptor.view.image < resources.memory.images.size()) {
      element.texture = bindImage(descriptor.view, info.viewType, info.written, resources);
    }
  }
  return elements;
}

}  // namespace

Bindings::Bindings(std::shared_ptr<const Executable> executable, const ShaderResources& resources)
    : executable_(std::move(executable)),
      stepBudget_(static_cast<uint32_t>(resources.stepBudget == 0
                                            ? executable_->stepBudget
                                            : std::min(resources.stepBudget, maxStepBudget))) {
  for (const DescriptorInfo& info : program().reflection->descriptors) {
    elements_.push_back(info.used ? bindArray(info, resources) : std::vector<Element>());
  }
}

const Bindings::Element& Bindings::element(uint32_t descriptor, uint32_t arrayElement) const {
  static const Element unbound;
  const std::vector<Element>& array = elements_[descriptor];
  return arrayElement < array.size() ? array[arrayElement] : unbound;
}

}  // namespace refrast
