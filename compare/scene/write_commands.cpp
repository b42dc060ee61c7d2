#include "compare/scene/clear_value.h"
#include "compare/scene/scene_writer.h"
#include "compare/scene/state_commands.h"
#include "refrast/format/format.h"
#include "refrast/state/scene_queries.h"

namespace refrast {
namespace {

// The Fields of command_fields.h.
struct Output {
  const SceneWriter& writer;
  TomlValue table;

  template <class T>
  void value(const char* key, const T& member) {
    table.set(key, encode(member));
  }
  template <class Bits>
  void flags(const char* key, VkFlags member) {
    table.set(key, encodeFlags<Bits>(member));
  }
  void object(const char* key, ObjectKind kind, Id id) {
    if (id != noId) value(key, writer.name(kind, id));
  }
  void objects(const char* key, ObjectKind kind, const std::vector<Id>& ids) {
    std::vector<std::string> names;
    for (const Id id : ids) names.push_back(writer.name(kind, id));
    value(key, names);
  }
};

TomlValue named(const std::string& name) {
  TomlValue table;
  table.set("cmd", encode(name));
  return table;
}

template <class T>
TomlValue writePlain(const SceneWriter& writer, const std::string& name, const Command& command) {
  T given = *command.as<T>(), initial;
  Output out = {writer, named(name)}, defaults = {writer};
  describe(out, given);
  describe(defaults, initial);
  for (const TomlValue& item : defaults.table.items) {
    const TomlValue* written = out.table.find(item.key);
    if (written && written->sameAs(item) && item.key != "regions") out.table.erase(item.key);
  }
  return out.table;
}

std::string indirectName(const cmd::DrawIndirect& command) {
  return std::string(command.indexed ? "drawIndexedIndirect" : "drawIndirect") +
         (command.countBuffer != noId ? "Count" : "");
}

TomlValue write(const SceneWriter& writer, const cmd::BindDescriptor& command) {
  Output out = {writer, named("bindDescriptor")};
  setIfChanged(out.table, "set", command.set);
  out.value("binding", command.binding);
  setIfChanged(out.table, "arrayElement", command.arrayElement);
  if (command.buffer != noId) {
    out.object("buffer", ObjectKind::buffer, command.buffer);
    setIfChanged(out.table, "offset", command.offset);
    setIfChanged<VkDeviceSize>(out.table, "range", command.range, VK_WHOLE_SIZE);
    setIfChanged(out.table, "format", command.format);
    if (command.dynamic) out.value("dynamicOffset", command.dynamicOffset);
  } else {
    for (TomlValue& item : writeView(writer, command.view).items) {
      out.table.items.push_back(std::move(item));
    }
    out.object("sampler", ObjectKind::sampler, command.sampler);
  }
  return out.table;
}

TomlValue write(const cmd::PushConstants& command) {
  TomlValue table = named("pushConstants");
  setIfChanged(table, "offset", command.offset);
  writeContents(table, command.values);
  return table;
}

TomlValue write(SceneWriter& writer, const cmd::UpdateBuffer& command) {
  Output out = {writer, named("updateBuffer")};
  out.object("dstBuffer", ObjectKind::buffer, command.dstBuffer);
  setIfChanged(out.table, "dstOffset", command.dstOffset);
  writer.addContents(out.table, command.data, writer.name(ObjectKind::buffer, command.dstBuffer));
  return out.table;
}

TomlValue write(const cmd::SetVertexInput& command) {
  std::vector<VkVertexInputBindingDescription2EXT> bindings;
  for (const VertexBinding& each : command.vertexBindingDescriptions) {
    bindings.push_back({{}, nullptr, each.binding, each.stride, each.inputRate, each.divisor});
  }
  TomlValue table = named("setVertexInput");
  table.setUnlessEmpty("vertexBindingDescriptions", encode(bindings));
  table.setUnlessEmpty("vertexAttributeDescriptions", encode(command.vertexAttributeDescriptions));
  return table;
}

TomlValue write(const Scene& scene, const Pass& pass, const cmd::ClearAttachments& command) {
  TomlValue table = named("clearAttachments"), attachments = TomlValue::ofArray();
  for (const VkClearAttachment& clear : command.attachments) {
    TomlValue& each = attachments.items.emplace_back();
    each.set("aspectMask", encodeFlags<VkImageAspectFlagBits>(clear.aspectMask));
    setIfChanged(each, "colorAttachment", clear.colorAttachment);
    const VkFormat format =
        clear.colorAttachment < pass.colorAttachments.size()
            ? attachmentFormat(scene, pass.colorAttachments[clear.colorAttachment])
            : VK_FORMAT_UNDEFINED;
    each.set("clearValue", writeClearValue(clear.clearValue, format, clear.aspectMask));
  }
  table.set("attachments", std::move(attachments));
  table.set("rects", encode(command.rects));
  return table;
}

TomlValue write(const SceneWriter& writer, const cmd::ClearImage& command) {
  const std::string& name = writer.name(ObjectKind::image, command.image);
  const FormatInfo& format = formatInfo(writer.scene.images[command.image].format);
  TomlValue table = named(format.isColor() ? "clearColorImage" : "clearDepthStencilImage");
  table.set("image", encode(name));
  table.set(format.isColor() ? "color" : "depthStencil",
            writeClearValue(command.value, format.format, format.aspects()));
  table.set("ranges", encode(command.ranges));
  return table;
}

TomlValue write(const SceneWriter& writer, const cmd::Omitted& command) {
  TomlValue table = named("omitted"), images = TomlValue::ofArray(), buffers = TomlValue::ofArray();
  table.set("what", encode(command.what));
  setIfChanged(table, "attachments", command.attachments);
  setIfChanged(table, "everything", command.everything);
  for (const ImageView& view : command.images) images.items.push_back(writeView(writer, view));
  for (const cmd::Omitted::BufferPart& part : command.buffers) {
    TomlValue& each = buffers.items.emplace_back();
    each.set("buffer", encode(writer.name(ObjectKind::buffer, part.buffer)));
    setIfChanged(each, "offset", part.offset);
    setIfChanged<VkDeviceSize>(each, "size", part.size, VK_WHOLE_SIZE);
  }
  table.setUnlessEmpty("images", std::move(images));
  table.setUnlessEmpty("buffers", std::move(buffers));
  return table;
}

TomlValue write(const cmd::SetState& command) {
  TomlValue table;
  writeSetState(command, table);
  return table;
}

}  // namespace

TomlValue writeCommand(SceneWriter& writer, const Pass& pass, const Command& c) {
  using namespace cmd;
  switch (c.type()) {
    case BindPipeline::type: return writePlain<BindPipeline>(writer, "bindPipeline", c);
    case BindVertexBuffers::type:
      return writePlain<BindVertexBuffers>(writer, "bindVertexBuffers", c);
    case BindIndexBuffer::type: return writePlain<BindIndexBuffer>(writer, "bindIndexBuffer", c);
    case BindDescriptor::type: return write(writer, *c.as<BindDescriptor>());
    case PushConstants::type: return write(*c.as<PushConstants>());
    case SetState::type: return write(*c.as<SetState>());
    case SetVertexInput::type: return write(*c.as<SetVertexInput>());
    case Draw::type: return writePlain<Draw>(writer, "draw", c);
    case DrawIndexed::type: return writePlain<DrawIndexed>(writer, "drawIndexed", c);
    case DrawIndirect::type:
      return writePlain<DrawIndirect>(writer, indirectName(*c.as<DrawIndirect>()), c);
    case ClearAttachments::type: return write(writer.scene, pass, *c.as<ClearAttachments>());
    case BeginQuery::type: return writePlain<BeginQuery>(writer, "beginQuery", c);
    case EndQuery::type: return writePlain<EndQuery>(writer, "endQuery", c);
    case Dispatch::type: return writePlain<Dispatch>(writer, "dispatch", c);
    case DispatchIndirect::type: return writePlain<DispatchIndirect>(writer, "dispatchIndirect", c);
    case ClearImage::type: return write(writer, *c.as<ClearImage>());
    case CopyBuffer::type: return writePlain<CopyBuffer>(writer, "copyBuffer", c);
    case CopyImage::type: return writePlain<CopyImage>(writer, "copyImage", c);
    case CopyBufferToImage::type:
      return writePlain<CopyBufferToImage>(writer, "copyBufferToImage", c);
    case CopyImageToBuffer::type:
      return writePlain<CopyImageToBuffer>(writer, "copyImageToBuffer", c);
    case BlitImage::type: return writePlain<BlitImage>(writer, "blitImage", c);
    case ResolveImage::type: return writePlain<ResolveImage>(writer, "resolveImage", c);
    case FillBuffer::type: return writePlain<FillBuffer>(writer, "fillBuffer", c);
    case UpdateBuffer::type: return write(writer, *c.as<UpdateBuffer>());
    case CopyQueryPoolResults::type:
      return writePlain<CopyQueryPoolResults>(writer, "copyQueryPoolResults", c);
    case Omitted::type: return write(writer, *c.as<Omitted>());
  }
  std::abort();  // Our bug: the switch names every type.
}

}  // namespace refrast
