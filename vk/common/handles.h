// Ownership of Vulkan objects, and results as exceptions.
#pragma once

#include <vulkan/vulkan_core.h>

#include <functional>
#include <vector>

namespace refrast {

// Throws Error for a failure: unsupported when memory ran out, else device.
void check(VkResult result, const char* what);

// Runs clean-ups in the reverse of the order in which they were added.
class Owner {
 public:
  Owner() = default;
  Owner(const Owner&) = delete;
  Owner& operator=(const Owner&) = delete;
  ~Owner() { release(); }

  void defer(std::function<void()> cleanUp) { cleanUps_.push_back(std::move(cleanUp)); }
  void release();

  // For example make(device, vkCreateFence, vkDestroyFence, info, "creating a fence").
  template <class Parent, class Info, class Handle>
  Handle make(Parent parent,
              VkResult (*create)(Parent, const Info*, const VkAllocationCallbacks*, Handle*),
              void (*destroy)(Parent, Handle, const VkAllocationCallbacks*), const Info& info,
              const char* what) {
    Handle handle = VK_NULL_HANDLE;
    check(create(parent, &info, nullptr, &handle), what);
    defer([=] { destroy(parent, handle, nullptr); });
    return handle;
  }

 private:
  std::vector<std::function<void()>> cleanUps_;
};

// Puts `link` at the front of the pNext chain of `head`.
template <class Head, class Link>
void chain(Head& head, Link& link) {
  link.pNext = const_cast<void*>(head.pNext);
  head.pNext = &link;
}

template <class Container>
uint32_t countOf(const Container& items) {
  return static_cast<uint32_t>(items.size());
}

}  // namespace refrast
