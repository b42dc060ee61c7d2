// The binary form in which scenes and frames pass between processes of one build.
#pragma once

#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "refrast/profile.h"
#include "refrast/scene.h"

namespace refrast {

// Writes or reads, so that one list of a struct's members serves both ways.
class Wire {
 public:
  Wire() = default;
  explicit Wire(Bytes received) : bytes_(std::move(received)), reading_(true) {}

  template <class... T>
  Wire& put(const T&... values) {
    pass(const_cast<T&>(values)...);  // Writing leaves them unchanged.
    return *this;
  }

  // Throws Error (device) when the bytes end early.
  template <class T>
  T get() {
    T value = {};
    pass(value);
    return value;
  }

  const Bytes& bytes() const { return bytes_; }

 private:
  template <class... T>
  void pass(T&... values) {
    (field(values), ...);
  }

  void raw(void* data, size_t size);
  size_t count(size_t size);

  template <class T>
  requires std::is_trivially_copyable_v<T>
  void field(T& value) { raw(&value, sizeof value); }

  template <class T>
  void field(std::vector<T>& items) {
    const size_t size = count(items.size());
    if (reading_) items.resize(size);
    if constexpr (std::is_trivially_copyable_v<T>) {
      raw(items.data(), size * sizeof(T));
    } else {
      for (T& item : items) field(item);
    }
  }

  template <class T>
  void field(std::optional<T>& value) {
    if (count(value.has_value()) == 0) return;
    if (reading_) value.emplace();
    field(*value);
  }

  void field(std::string& text);
  void field(ImageData& data);
  void field(Image& image);
  void field(Buffer& buffer);
  void field(Sampler& sampler);
  void field(Shader& shader);
  void field(QueryPool& pool);
  void field(struct ShaderStage& stage);
  void field(struct AttachmentFormats& formats);
  void field(struct GraphicsState& state);
  void field(PipelineState& state);
  void field(Pipeline& pipeline);
  void field(cmd::BindVertexBuffers& command);
  void field(cmd::PushConstants& command);
  void field(cmd::SetState& command);
  void field(cmd::SetVertexInput& command);
  void field(cmd::ClearAttachments& command);
  void field(cmd::ClearImage& command);
  void field(cmd::CopyBuffer& command);
  void field(cmd::CopyImage& command);
  void field(cmd::CopyBufferToImage& command);
  void field(cmd::CopyImageToBuffer& command);
  void field(cmd::BlitImage& command);
  void field(cmd::ResolveImage& command);
  void field(cmd::UpdateBuffer& command);
  void field(cmd::Omitted& c);
  void field(std::vector<Command>& commands);
  void field(Pass& pass);
  void field(Scene& scene);
  void field(Frame::Snapshot& snapshot);
  void field(Frame& frame);
  void field(DeviceProfile& profile);

  Bytes bytes_;
  size_t position_ = 0;
  bool reading_ = false;
};

}  // namespace refrast
