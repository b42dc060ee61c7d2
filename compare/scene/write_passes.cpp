#include "compare/scene/clear_value.h"
#include "compare/scene/scene_reader.h"
#include "compare/scene/scene_writer.h"
#include "refrast/format/format.h"
#include "refrast/state/scene_queries.h"

namespace refrast {
namespace {

// An `aspect` of 0 stands for all that the image has.
TomlValue writeAttachment(const SceneWriter& writer, const Attachment& attachment,
                          VkImageAspectFlags aspect) {
  TomlValue table = writeView(writer, attachment.view);
  if (!attachment.used()) return table;
  const VkFormat format = attachmentFormat(writer.scene, attachment);
  if (attachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR) {
    table.set("clearValue", writeClearValue(attachment.clearValue, format,
                                            aspect ? aspect : formatInfo(format).aspects()));
  } else {
    setIfChanged(table, "loadOp", attachment.loadOp, VK_ATTACHMENT_LOAD_OP_LOAD);
  }
  setIfChanged(table, "storeOp", attachment.storeOp, VK_ATTACHMENT_STORE_OP_STORE);
  if (attachment.resolveMode != VK_RESOLVE_MODE_NONE) {
    const TomlValue view = writeView(writer, attachment.resolveView);
    table.set("resolveImage", view.items.size() == 1 ? view.items[0] : view);
    setIfChanged(table, "resolveMode", attachment.resolveMode, defaultResolveMode(format));
  }
  return table;
}

void writeFramebuffer(const SceneWriter& writer, const Pass& pass, TomlValue& table) {
  const VkRect2D& area = pass.renderArea;
  if (area.extent.width != 0 && area.extent.height != 0) table.set("renderArea", encode(area));
  setIfChanged(table, "layerCount", pass.layerCount, 1u);
  const auto addList = [&](const char* key, const std::vector<Attachment>& attachments,
                           VkImageAspectFlags aspect) {
    TomlValue list = TomlValue::ofArray();
    for (const Attachment& each : attachments) {
      list.items.push_back(writeAttachment(writer, each, aspect));
    }
    table.setUnlessEmpty(key, std::move(list));
  };
  addList("inputAttachments", pass.inputAttachments, 0);
  addList("colorAttachments", pass.colorAttachments, VK_IMAGE_ASPECT_COLOR_BIT);
  table.setUnlessEmpty("depthAttachment",
                       writeAttachment(writer, pass.depthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT));
  table.setUnlessEmpty("stencilAttachment", writeAttachment(writer, pass.stencilAttachment,
                                                            VK_IMAGE_ASPECT_STENCIL_BIT));
}

}  // namespace

TomlValue writePasses(SceneWriter& writer) {
  TomlValue passes = TomlValue::ofArray();
  uint32_t subpass = 0;
  for (const Pass& pass : writer.scene.passes) {
    TomlValue table, commands = TomlValue::ofArray();
    if (pass.kind == PassKind::firstSubpass || pass.kind == PassKind::nextSubpass) {
      subpass = pass.kind == PassKind::firstSubpass ? 0 : subpass + 1;
      table.set("subpass", encode(subpass));
    }
    if (pass.kind != PassKind::outside) writeFramebuffer(writer, pass, table);
    for (const Command& command : pass.commands) {
      commands.items.push_back(writeCommand(writer, pass, command));
    }
    table.setUnlessEmpty("commands", std::move(commands));
    passes.items.push_back(std::move(table));
  }
  return passes;
}

}  // namespace refrast
