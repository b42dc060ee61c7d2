#include <algorithm>

#include "compare/scene/clear_value.h"
#include "compare/scene/scene_reader.h"
#include "refrast/base/limits.h"
#include "refrast/format/format.h"
#include "refrast/state/scene_queries.h"

namespace refrast {
namespace {

Attachment readAttachment(const SceneReader& reader, const TomlValue& value,
                          VkImageAspectFlags aspect) {
  if (value.isString()) return {.view = readView(reader, value)};
  TomlTable table(value);
  if (!value.items.empty() && !value.find("imageView")) table.require("image");
  Attachment attachment = {.view = readView(reader, table)};
  if (!attachment.used()) return attachment;
  readAttachmentOps(reader.scene, table, aspect, attachment);
  if (const TomlValue* resolve = table.take("resolveImage", "resolveImageView")) {
    attachment.resolveView = readView(reader, *resolve);
    attachment.resolveMode = defaultResolveMode(attachmentFormat(reader.scene, attachment));
  }
  decodeInto(table.take("resolveMode"), attachment.resolveMode);
  checkOnly<VkStructureType>(table.take("sType"));
  checkOnly<VkImageLayout>(table.take("imageLayout"));
  checkOnly<VkImageLayout>(table.take("resolveImageLayout"));
  table.finish();
  return attachment;
}

void readAttachments(const SceneReader& reader, TomlTable& table, Pass& pass) {
  for (const TomlValue& each : table.list("colorAttachments")) {
    pass.colorAttachments.push_back(readAttachment(reader, each, VK_IMAGE_ASPECT_COLOR_BIT));
  }
  if (const TomlValue* depth = table.take("depthAttachment")) {
    pass.depthAttachment = readAttachment(reader, *depth, VK_IMAGE_ASPECT_DEPTH_BIT);
  }
  if (const TomlValue* stencil = table.take("stencilAttachment")) {
    pass.stencilAttachment = readAttachment(reader, *stencil, VK_IMAGE_ASPECT_STENCIL_BIT);
  }
  for (const TomlValue& each : table.list("inputAttachments")) {
    // Only the image tells the type of a clear value here.
    pass.inputAttachments.push_back(readAttachment(reader, each, 0));
  }
}

// The keys that both ways to write a pass have.
Pass readFramebuffer(TomlTable& table) {
  Pass pass = {.line = table.value().line};
  if (const TomlValue* area = table.take("renderArea")) {
    pass.renderArea = decode<VkRect2D>(*area);
    if (pass.renderArea.extent.width == 0 || pass.renderArea.extent.height == 0) {
      area->fail("the extent must not be zero; leave renderArea out for the whole attachment");
    }
  }
  if (const TomlValue* layers = table.take("layerCount")) {
    pass.layerCount = static_cast<uint32_t>(layers->asInteger(1, limits::imageLayers));
  }
  const TomlValue* viewMask = table.take("viewMask");
  if (viewMask && decode<uint32_t>(*viewMask) != 0) {
    viewMask->failUnsupported("multiview is not supported");
  }
  const TomlValue* flags = table.take("flags");
  if (decodeFlags<VkRenderingFlagBits>(flags) != 0) flags->failUnsupported("only 0 is supported");
  checkOnly<VkStructureType>(table.take("sType"));
  return pass;
}

bool needsRendering(const Command& command) {
  return command.type() >= CommandType::draw && command.type() <= CommandType::endQuery;
}

bool forbidsRendering(const Command& command) {
  return command.type() >= CommandType::dispatch && command.type() != CommandType::omitted;
}

template <class Change>
void forEachOutput(Pass& pass, Change change) {
  for (Attachment& each : pass.colorAttachments) change(each);
  change(pass.depthAttachment);
  change(pass.stencilAttachment);
}

// Ends rendering around each run of dispatches and transfers, keeping the attachments' contents.
void appendRendering(Pass pass, std::vector<Pass>& passes) {
  std::vector<Command> rest = std::move(pass.commands);
  pass.commands.clear();
  Pass outside = {.kind = PassKind::outside, .line = pass.line};
  bool drawn = false;
  for (Command& command : rest) {
    if (needsRendering(command) && !outside.commands.empty()) {
      if (drawn) {
        forEachOutput(passes.emplace_back(pass), [](Attachment& each) {
          each = {each.view, each.loadOp, VK_ATTACHMENT_STORE_OP_STORE, each.clearValue};
        });
        forEachOutput(pass, [](Attachment& each) { each.loadOp = VK_ATTACHMENT_LOAD_OP_LOAD; });
      } else {
        outside.commands.insert(outside.commands.begin(), pass.commands.begin(),
                                pass.commands.end());
      }
      passes.push_back(outside);
      pass.commands.clear();
      outside.commands.clear();
    }
    drawn = drawn || needsRendering(command);
    const bool isOutside = forbidsRendering(command) || !outside.commands.empty();
    (isOutside ? outside : pass).commands.push_back(std::move(command));
  }
  passes.push_back(std::move(pass));
  if (!outside.commands.empty()) passes.push_back(std::move(outside));
}

}  // namespace

VkResolveModeFlagBits defaultResolveMode(VkFormat format) {
  const FormatInfo* info = findFormat(format);
  return info && info->isColor() && !info->isInteger() ? VK_RESOLVE_MODE_AVERAGE_BIT
                                                       : VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
}

void readAttachmentOps(const Scene& scene, TomlTable& table, VkImageAspectFlags aspect,
                       Attachment& attachment) {
  if (const TomlValue* clear = table.take("clearValue")) {
    const VkFormat format = attachmentFormat(scene, attachment);
    const VkImageAspectFlags present =
        formatInfo(scene.images[attachment.view.image].format).aspects();
    if (aspect != 0 && (present & aspect) == 0) {
      table.value().fail(enumName(format) + " has no " + flagNames<VkImageAspectFlagBits>(aspect) +
                         " aspect");
    }
    attachment.clearValue = readClearValue(*clear, format, aspect ? aspect : present);
    attachment.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;
  }
  decodeInto(table.take("loadOp"), attachment.loadOp);
  decodeInto(table.take("storeOp"), attachment.storeOp);
}

void readPass(SceneReader& reader, const TomlValue& value) {
  TomlTable table(value);
  Pass pass = readFramebuffer(table);
  if (table.take("subpasses")) return readRenderPass(reader, table, pass);
  readAttachments(reader, table, pass);
  if (const TomlValue* subpass = table.take("subpass")) {
    pass.kind = decode<uint32_t>(*subpass) == 0 ? PassKind::firstSubpass : PassKind::nextSubpass;
  }
  const std::span<const TomlValue> commands = table.list("commands");
  table.finish();
  for (const TomlValue& each : commands) readCommand(reader, each, pass);

  const bool renders = !outputAttachments(pass).empty() || value.find("renderArea") ||
                       std::any_of(pass.commands.begin(), pass.commands.end(), needsRendering);
  if (pass.kind == PassKind::rendering) {
    if (renders) return appendRendering(std::move(pass), reader.scene.passes);
    pass.kind = PassKind::outside;
  }
  reader.scene.passes.push_back(std::move(pass));
}

}  // namespace refrast
