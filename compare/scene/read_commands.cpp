#include <fmt/core.h>

#include <functional>

#include "compare/files/text.h"
#include "compare/scene/clear_value.h"
#include "compare/scene/contents.h"
#include "compare/scene/scene_reader.h"
#include "compare/scene/state_commands.h"
#include "refrast/base/limits.h"
#include "refrast/format/format.h"
#include "refrast/state/scene_queries.h"

namespace refrast {
namespace {

// The Fields of command_fields.h, and all else that reading a command needs.
struct Input {
  const SceneReader& reader;
  const Pass& pass;
  TomlTable& table;
  int line;

  template <class T>
  void value(const char* key, T& member) {
    decodeInto(table.take(key), member);
  }
  template <class Bits>
  void flags(const char* key, VkFlags& member) {
    member = decodeFlags<Bits>(table.take(key));
  }
  void object(const char* key, ObjectKind kind, Id& id) {
    id = reader.find(kind, table.require(key));
  }
  void objects(const char* key, ObjectKind kind, std::vector<Id>& ids) {
    for (const TomlValue& name : table.require(key).asList())
      ids.push_back(reader.find(kind, name));
  }

  VkImageAspectFlags aspectsOf(Id image) const {
    return formatInfo(reader.scene.images[image].format).aspects();
  }
  // Takes a count that Vulkan has beside an array, which must agree with it.
  void count(const char* key, size_t size) {
    const TomlValue* given = table.take(key);
    if (given && decode<uint32_t>(*given) != size) {
      given->fail(fmt::format("the array has {} entries", size));
    }
  }
};

template <class T>
T described(Input& in, T command = {}) {
  describe(in, command);
  return command;
}

template <class T>
Command readPlain(Input& in) {
  return {described<T>(in), in.line};
}

Command readBindPipeline(Input& in) {
  checkOnly<VkPipelineBindPoint>(in.table.take("pipelineBindPoint"));
  return readPlain<cmd::BindPipeline>(in);
}

Command readBindVertexBuffers(Input& in) {
  auto command = described<cmd::BindVertexBuffers>(in);
  in.count("bindingCount", command.buffers.size());
  return {std::move(command), in.line};
}

template <bool indexed, bool counted>
Command readDrawIndirect(Input& in) {
  return {described<cmd::DrawIndirect>(in, {.indexed = indexed, .countBuffer = counted ? 0 : noId}),
          in.line};
}

// A left-out aspect is the image's. A copy to or from a buffer takes one: depth before stencil.
void fillAspect(VkImageSubresourceLayers& layers, VkImageAspectFlags aspects, bool single = false) {
  if (layers.aspectMask == 0) layers.aspectMask = single ? aspects & (~aspects + 1) : aspects;
}

template <class Transfer>
Command readTransfer(Input& in) {
  auto command = described<Transfer>(in);
  in.table.require("regions");
  in.count("regionCount", command.regions.size());
  for (auto& region : command.regions) {
    if constexpr (requires { region.srcSubresource; }) {
      fillAspect(region.srcSubresource, in.aspectsOf(command.srcImage));
      fillAspect(region.dstSubresource, in.aspectsOf(command.dstImage));
    } else if constexpr (requires { command.srcImage; }) {
      fillAspect(region.imageSubresource, in.aspectsOf(command.srcImage), true);
    } else if constexpr (requires { command.dstImage; }) {
      fillAspect(region.imageSubresource, in.aspectsOf(command.dstImage), true);
    }
    // Corners given as [x, y] span the one slice of a 2D image.
    if constexpr (requires { region.srcOffsets; }) {
      for (VkOffset3D* corners : {region.srcOffsets, region.dstOffsets}) {
        if (corners[0].z == 0 && corners[1].z == 0) corners[1].z = 1;
      }
    }
  }
  if (in.table.taken("srcImage")) checkOnly<VkImageLayout>(in.table.take("srcImageLayout"));
  if (in.table.taken("dstImage")) checkOnly<VkImageLayout>(in.table.take("dstImageLayout"));
  return {std::move(command), in.line};
}

// vkCmdCopyImage2 and its like hold their parameters in one struct, which may be left out.
template <class Transfer>
Command readTransfer2(Input& in) {
  for (const TomlValue& item : in.table.value().items) {
    if (!item.isTable() || !item.key.ends_with("Info")) continue;
    TomlTable info(*in.table.take(item.key));
    Input inner = {in.reader, in.pass, info, in.line};
    checkOnly<VkStructureType>(info.take("sType"));
    Command command = readTransfer<Transfer>(inner);
    info.finish();
    return command;
  }
  return readTransfer<Transfer>(in);
}

Command readBindDescriptor(Input& in) {
  TomlTable& table = in.table;
  cmd::BindDescriptor command;
  in.value("set", command.set);
  in.value("binding", command.binding);
  decodeInto(table.take("arrayElement", "dstArrayElement"), command.arrayElement);
  command.view = readView(in.reader, table);
  if (table.take("sampler")) in.object("sampler", ObjectKind::sampler, command.sampler);
  VkDescriptorType type = VK_DESCRIPTOR_TYPE_MAX_ENUM;
  in.value("descriptorType", type);
  if (table.take("buffer")) {
    in.object("buffer", ObjectKind::buffer, command.buffer);
    in.value("offset", command.offset);
    in.value("range", command.range);
    in.value("format", command.format);
    in.value("dynamicOffset", command.dynamicOffset);
    command.dynamic = table.take("dynamicOffset") ||
                      type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
                      type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
  }
  checkOnly<VkImageLayout>(table.take("imageLayout"));
  checkOnly<VkPipelineBindPoint>(table.take("pipelineBindPoint"));
  table.finish();
  if ((command.buffer != noId) == (command.view.image != noId || command.sampler != noId)) {
    table.value().fail("a descriptor is a buffer, or else an image, a sampler or both");
  }
  return {command, in.line};
}

Command readPushConstants(Input& in) {
  cmd::PushConstants command;
  in.value("offset", command.offset);
  decodeFlags<VkShaderStageFlagBits>(in.table.take("stageFlags"));
  command.values = readData(in.table, "values", in.reader.scene.path, limits::pushConstantBytes);
  in.count("size", command.values.size());
  return {std::move(command), in.line};
}

Command readUpdateBuffer(Input& in) {
  cmd::UpdateBuffer command;
  in.object("dstBuffer", ObjectKind::buffer, command.dstBuffer);
  in.value("dstOffset", command.dstOffset);
  command.data = readData(in.table, "data", in.reader.scene.path,
                          in.reader.scene.buffers[command.dstBuffer].contents.size());
  in.count("dataSize", command.data.size());
  return {std::move(command), in.line};
}

Command readSetVertexInput(Input& in) {
  cmd::SetVertexInput command;
  for (const TomlValue& each : in.table.list("vertexBindingDescriptions")) {
    const auto binding = decode<VkVertexInputBindingDescription2EXT>(each);
    command.vertexBindingDescriptions.push_back(
        {binding.binding, binding.stride, binding.inputRate, binding.divisor});
  }
  for (const TomlValue& each : in.table.list("vertexAttributeDescriptions")) {
    const auto attribute = decode<VkVertexInputAttributeDescription2EXT>(each);
    command.vertexAttributeDescriptions.push_back(
        {attribute.location, attribute.binding, attribute.format, attribute.offset});
  }
  in.count("vertexBindingDescriptionCount", command.vertexBindingDescriptions.size());
  in.count("vertexAttributeDescriptionCount", command.vertexAttributeDescriptions.size());
  return {std::move(command), in.line};
}

VkClearAttachment readClearAttachment(const Input& in, const TomlValue& value) {
  TomlTable table(value);
  VkClearAttachment clear = {decodeFlags<VkImageAspectFlagBits>(table.take("aspectMask"))};
  if (clear.aspectMask == 0) clear.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT;
  decodeInto(table.take("colorAttachment"), clear.colorAttachment);
  const std::vector<Attachment>& colors = in.pass.colorAttachments;
  const VkFormat format = clear.colorAttachment < colors.size()
                              ? attachmentFormat(in.reader.scene, colors[clear.colorAttachment])
                              : VK_FORMAT_UNDEFINED;
  if (const TomlValue* given = table.take("clearValue")) {
    clear.clearValue = readClearValue(*given, format, clear.aspectMask);
  }
  table.finish();
  return clear;
}

Command readClearAttachments(Input& in) {
  cmd::ClearAttachments command;
  for (const TomlValue& each : in.table.require("attachments").asList()) {
    command.attachments.push_back(readClearAttachment(in, each));
  }
  command.rects = decode<std::vector<VkClearRect>>(in.table.require("rects"));
  in.count("attachmentCount", command.attachments.size());
  in.count("rectCount", command.rects.size());
  return {std::move(command), in.line};
}

template <bool color>
Command readClearImage(Input& in) {
  cmd::ClearImage command = {.ranges = {withDefaults<VkImageSubresourceRange>()}};
  in.object("image", ObjectKind::image, command.image);
  const VkFormat format = in.reader.scene.images[command.image].format;
  if (formatInfo(format).isColor() != color) {
    in.table.require("image").fail(
        fmt::format("it is {}, so use {}", enumName(format),
                    color ? "clearDepthStencilImage" : "clearColorImage"));
  }
  in.value("ranges", command.ranges);
  in.count("rangeCount", command.ranges.size());
  VkImageAspectFlags aspects = 0;
  for (VkImageSubresourceRange& range : command.ranges) {
    if (range.aspectMask == 0) range.aspectMask = in.aspectsOf(command.image);
    aspects |= range.aspectMask;
  }
  if (const TomlValue* value = in.table.take(color ? "color" : "depthStencil")) {
    command.value =
        readClearValue(*value, format, color ? VkFlags{VK_IMAGE_ASPECT_COLOR_BIT} : aspects);
  }
  checkOnly<VkImageLayout>(in.table.take("imageLayout"));
  return {std::move(command), in.line};
}

Command readOmitted(Input& in) {
  cmd::Omitted command = {.what = in.table.require("what").asString()};
  in.value("attachments", command.attachments);
  in.value("everything", command.everything);
  for (const TomlValue& each : in.table.list("images")) {
    command.images.push_back(readView(in.reader, each));
  }
  for (const TomlValue& each : in.table.list("buffers")) {
    TomlTable table(each);
    cmd::Omitted::BufferPart& part = command.buffers.emplace_back();
    part.buffer = in.reader.find(ObjectKind::buffer, table.require("buffer"));
    decodeInto(table.take("offset"), part.offset);
    decodeInto(table.take("size"), part.size);
    table.finish();
  }
  return {std::move(command), in.line};
}

using Readers = std::map<std::string, std::function<Command(Input&)>>;

Readers makeReaders() {
  constexpr std::pair<const char*, Command (*)(Input&)> table[] = {
      {"bindPipeline", readBindPipeline},
      {"bindVertexBuffers", readBindVertexBuffers},
      {"bindVertexBuffers2", readBindVertexBuffers},
      {"bindIndexBuffer", readPlain<cmd::BindIndexBuffer>},
      {"bindDescriptor", readBindDescriptor},
      {"pushConstants", readPushConstants},
      {"setVertexInput", readSetVertexInput},
      {"draw", readPlain<cmd::Draw>},
      {"drawIndexed", readPlain<cmd::DrawIndexed>},
      {"drawIndirect", readDrawIndirect<false, false>},
      {"drawIndexedIndirect", readDrawIndirect<true, false>},
      {"drawIndirectCount", readDrawIndirect<false, true>},
      {"drawIndexedIndirectCount", readDrawIndirect<true, true>},
      {"clearAttachments", readClearAttachments},
      {"beginQuery", readPlain<cmd::BeginQuery>},
      {"endQuery", readPlain<cmd::EndQuery>},
      {"dispatch", readPlain<cmd::Dispatch>},
      {"dispatchIndirect", readPlain<cmd::DispatchIndirect>},
      {"clearColorImage", readClearImage<true>},
      {"clearDepthStencilImage", readClearImage<false>},
      {"copyBuffer", readTransfer<cmd::CopyBuffer>},
      {"copyBuffer2", readTransfer2<cmd::CopyBuffer>},
      {"copyImage", readTransfer<cmd::CopyImage>},
      {"copyImage2", readTransfer2<cmd::CopyImage>},
      {"copyBufferToImage", readTransfer<cmd::CopyBufferToImage>},
      {"copyBufferToImage2", readTransfer2<cmd::CopyBufferToImage>},
      {"copyImageToBuffer", readTransfer<cmd::CopyImageToBuffer>},
      {"copyImageToBuffer2", readTransfer2<cmd::CopyImageToBuffer>},
      {"blitImage", readTransfer<cmd::BlitImage>},
      {"blitImage2", readTransfer2<cmd::BlitImage>},
      {"resolveImage", readTransfer<cmd::ResolveImage>},
      {"resolveImage2", readTransfer2<cmd::ResolveImage>},
      {"fillBuffer", readPlain<cmd::FillBuffer>},
      {"updateBuffer", readUpdateBuffer},
      {"copyQueryPoolResults", readPlain<cmd::CopyQueryPoolResults>},
      {"omitted", readOmitted},
  };
  Readers readers(std::begin(table), std::end(table));
  for (const DynamicStateInfo& info : dynamicStateTable()) {
    if (info.shape == DynamicStateInfo::Shape::other) continue;
    readers[commandName(info.command)] = [&info](Input& in) {
      return Command(readSetState(info, in.table), in.line);
    };
  }
  return readers;
}

// Synchronization is implied, and queries start out reset.
bool hasNoEffect(std::string_view name) {
  for (const std::string_view start :
       {"pipelineBarrier", "setEvent", "resetEvent", "waitEvents", "resetQueryPool"}) {
    if (name.starts_with(start)) return true;
  }
  return name.ends_with("DebugUtilsLabel");
}

// What to write in place of a command that scene files express another way.
const char* replacement(std::string_view name) {
  if (name == "bindDescriptorSets" || name.starts_with("pushDescriptorSet")) {
    return "bind each descriptor with bindDescriptor";
  }
  if (name.starts_with("nextSubpass")) return "this pass has no subpasses";
  if (name.starts_with("beginRender") || name.starts_with("endRender")) {
    return "each [[passes]] table begins and ends rendering itself";
  }
  return nullptr;
}

void readOtherCommand(const std::string& name, const Readers& readers, TomlTable& table) {
  const TomlValue& cmd = table.require("cmd");
  if (const char* advice = replacement(name)) cmd.fail(advice);
  for (const registry::StructInfo& command : registry::commands()) {
    if (commandName(command.name) != name) continue;
    if (!hasNoEffect(name)) cmd.failUnsupported(fmt::format("{} is not supported", command.name));
    for (const registry::Member& parameter : command.members) table.take(parameter.key);
    return;
  }
  std::vector<std::string> choices;
  for (const auto& entry : readers) choices.push_back(entry.first);
  cmd.fail(fmt::format("unknown command \"{}\"{}", cmd.text, didYouMean(name, choices)));
}

}  // namespace

std::string readCommandName(const TomlValue& value) {
  return commandName(TomlTable(value).require("cmd").asString());
}

void readCommand(const SceneReader& reader, const TomlValue& value, Pass& pass) {
  static const Readers readers = makeReaders();
  const std::string name = readCommandName(value);
  TomlTable table(value);
  table.take("cmd");
  if (const auto found = readers.find(name); found != readers.end()) {
    Input input = {reader, pass, table, value.line};
    pass.commands.push_back(found->second(input));
  } else {
    readOtherCommand(name, readers, table);
  }
  table.finish();
}

}  // namespace refrast
