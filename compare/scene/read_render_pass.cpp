// A pass in the form of VkRenderPassCreateInfo becomes one Pass for each subpass.
#include <fmt/core.h>

#include <set>

#include "compare/scene/scene_reader.h"
#include "refrast/format/format.h"
#include "refrast/state/scene_queries.h"

namespace refrast {
namespace {

// VkAttachmentDescription, with its image.
struct Description {
  Attachment main, stencil;  // The colour or depth aspect, and the stencil aspect.
  VkImageAspectFlags aspects = 0;
  std::set<size_t> usedIn, preservedIn;  // Subpasses.
};

struct Reference {
  uint32_t attachment = VK_ATTACHMENT_UNUSED;
  VkImageAspectFlags aspectMask = 0;
};

struct Subpass {
  const TomlValue* value = nullptr;
  std::vector<Reference> inputs, colors, resolves;
  Reference depthStencil, depthStencilResolve;
  VkResolveModeFlagBits depthResolveMode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
  VkResolveModeFlagBits stencilResolveMode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
  std::span<const TomlValue> commands;
};

class RenderPassReader {
 public:
  explicit RenderPassReader(const SceneReader& reader) : reader_(reader) {}

  void addAttachment(const TomlValue& value) {
    TomlTable table(value);
    if (!value.find("imageView")) table.require("image");
    Description description = {.main = {.view = readView(reader_, table)}};
    const Image& image = reader_.scene.images[description.main.view.image];
    description.aspects = formatInfo(image.format).aspects();
    readAttachmentOps(reader_.scene, table, description.aspects, description.main);
    description.stencil = description.main;
    decodeInto(table.take("stencilLoadOp"), description.stencil.loadOp);
    decodeInto(table.take("stencilStoreOp"), description.stencil.storeOp);
    const TomlValue* samples = table.take("samples");
    if (samples && decode<VkSampleCountFlagBits>(*samples) != image.samples) {
      samples->fail(fmt::format("the image has {} samples", static_cast<int>(image.samples)));
    }
    checkOnly<VkImageLayout>(table.take("initialLayout"));
    checkOnly<VkImageLayout>(table.take("finalLayout"));
    table.finish();
    descriptions_.push_back(std::move(description));
  }

  void addSubpass(const TomlValue& value) {
    TomlTable table(value);
    Subpass subpass = {.value = &value};
    subpass.inputs = use(table.list("inputAttachments"));
    subpass.colors = use(table.list("colorAttachments"));
    subpass.resolves = use(table.list("resolveAttachments"));
    if (!subpass.resolves.empty() && subpass.resolves.size() != subpass.colors.size()) {
      table.require("resolveAttachments").fail("give one for each colour attachment");
    }
    subpass.depthStencil = use(table.take("depthStencilAttachment"));
    for (const TomlValue& each : table.list("preserveAttachments")) {
      const uint32_t index = readIndex(each);
      if (index != VK_ATTACHMENT_UNUSED) descriptions_[index].preservedIn.insert(subpasses_.size());
    }
    for (const TomlValue& each : table.list("next")) readDepthStencilResolve(each, subpass);
    checkOnly<VkPipelineBindPoint>(table.take("pipelineBindPoint"));
    subpass.commands = table.list("commands");
    table.finish();
    subpasses_.push_back(std::move(subpass));
  }

  std::vector<Pass> passes(const Pass& common) const {
    std::vector<Pass> result;
    for (size_t i = 0; i < subpasses_.size(); ++i) {
      result.push_back(makePass(i, common));
      for (const TomlValue& each : subpasses_[i].commands) readCommand(reader_, each, result[i]);
    }
    return result;
  }

 private:
  // An index, or the name of an attachment's image.
  uint32_t readIndex(const TomlValue& value) const {
    for (uint32_t i = 0; value.isString() && i < descriptions_.size(); ++i) {
      if (reader_.scene.images[descriptions_[i].main.view.image].name == value.text) return i;
    }
    const auto index = decode<uint32_t>(value);
    if (index != VK_ATTACHMENT_UNUSED && index >= descriptions_.size()) {
      value.fail(fmt::format("the pass has {} attachments", descriptions_.size()));
    }
    return index;
  }

  Reference use(const TomlValue* value) {
    Reference reference;
    if (!value) return reference;
    if (value->isTable()) {
      TomlTable table(*value);
      const TomlValue* index = table.take("attachment");
      reference = {readIndex(index ? *index : TomlValue::ofInteger(0)),
                   decodeFlags<VkImageAspectFlagBits>(table.take("aspectMask"))};
      checkOnly<VkImageLayout>(table.take("layout"));
      table.finish();
    } else {
      reference.attachment = readIndex(*value);
    }
    if (reference.attachment != VK_ATTACHMENT_UNUSED) {
      descriptions_[reference.attachment].usedIn.insert(subpasses_.size());
    }
    return reference;
  }

  std::vector<Reference> use(std::span<const TomlValue> list) {
    std::vector<Reference> references;
    for (const TomlValue& each : list) references.push_back(use(&each));
    return references;
  }

  void readDepthStencilResolve(const TomlValue& value, Subpass& subpass) {
    TomlTable table(value);
    const registry::StructInfo& info =
        chainedStruct(registry::structInfo<VkSubpassDescription2>(), table);
    if (info.sType != VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE) {
      value.failUnsupported(fmt::format("{} is not supported", info.name));
    }
    decodeInto(table.take("depthResolveMode"), subpass.depthResolveMode);
    decodeInto(table.take("stencilResolveMode"), subpass.stencilResolveMode);
    subpass.depthStencilResolve = use(table.take("depthStencilResolveAttachment"));
    table.finish();
  }

  // Vulkan spec, renderpass-load-operations and renderpass-store-operations.
  Attachment attachment(const Reference& reference, size_t subpass, bool stencil = false) const {
    if (reference.attachment == VK_ATTACHMENT_UNUSED) return {};
    const Description& description = descriptions_[reference.attachment];
    stencil = stencil || description.aspects == VK_IMAGE_ASPECT_STENCIL_BIT ||
              reference.aspectMask == VK_IMAGE_ASPECT_STENCIL_BIT;
    Attachment result = stencil ? description.stencil : description.main;
    if (subpass != *description.usedIn.rbegin()) result.storeOp = VK_ATTACHMENT_STORE_OP_STORE;
    if (subpass == *description.usedIn.begin()) return result;
    result.loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
    for (size_t before = subpass - 1; !description.usedIn.contains(before); --before) {
      if (!description.preservedIn.contains(before))
        result.loadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE;
    }
    return result;
  }

  void setResolve(Attachment& source, const Reference& target, VkResolveModeFlagBits mode) const {
    if (!source.used() || target.attachment == VK_ATTACHMENT_UNUSED) return;
    source.resolveView = descriptions_[target.attachment].main.view;
    source.resolveMode = mode;
  }

  void setDepthStencil(size_t index, Pass& pass) const {
    const Subpass& subpass = subpasses_[index];
    if (subpass.depthStencil.attachment == VK_ATTACHMENT_UNUSED) return;
    const VkImageAspectFlags aspects = descriptions_[subpass.depthStencil.attachment].aspects;
    // A colour image goes on as depth, for validation to refuse.
    if (aspects != VK_IMAGE_ASPECT_STENCIL_BIT) {
      pass.depthAttachment = attachment({subpass.depthStencil.attachment}, index);
    }
    if (aspects & VK_IMAGE_ASPECT_STENCIL_BIT) {
      pass.stencilAttachment = attachment(subpass.depthStencil, index, true);
    }
    setResolve(pass.depthAttachment, subpass.depthStencilResolve, subpass.depthResolveMode);
    setResolve(pass.stencilAttachment, subpass.depthStencilResolve, subpass.stencilResolveMode);
  }

  Pass makePass(size_t index, Pass pass) const {
    const Subpass& subpass = subpasses_[index];
    pass.kind = index == 0 ? PassKind::firstSubpass : PassKind::nextSubpass;
    pass.line = subpass.value->line;
    for (const Reference& each : subpass.inputs) {
      Attachment& input = pass.inputAttachments.emplace_back(attachment(each, index));
      if (each.aspectMask) input.view.subresourceRange.aspectMask = each.aspectMask;
    }
    for (size_t i = 0; i < subpass.colors.size(); ++i) {
      Attachment& color = pass.colorAttachments.emplace_back(attachment(subpass.colors[i], index));
      if (subpass.resolves.empty()) continue;
      setResolve(color, subpass.resolves[i],
                 defaultResolveMode(attachmentFormat(reader_.scene, color)));
    }
    setDepthStencil(index, pass);
    return pass;
  }

  const SceneReader& reader_;
  std::vector<Description> descriptions_;
  std::vector<Subpass> subpasses_;
};

}  // namespace

void readRenderPass(SceneReader& reader, TomlTable& table, const Pass& common) {
  const std::span<const TomlValue> attachments = table.list("attachments");
  const std::span<const TomlValue> commands = table.list("commands");
  checkOnly<std::vector<VkSubpassDependency>>(table.take("dependencies"));
  table.finish();
  RenderPassReader renderPass(reader);
  for (const TomlValue& each : attachments) renderPass.addAttachment(each);
  for (const TomlValue& each : table.list("subpasses")) renderPass.addSubpass(each);
  std::vector<Pass> passes = renderPass.passes(common);
  if (passes.empty()) table.require("subpasses").fail("a render pass needs a subpass");

  size_t current = 0;
  for (const TomlValue& each : commands) {
    if (!readCommandName(each).starts_with("nextSubpass")) {
      readCommand(reader, each, passes[current]);
    } else if (++current == passes.size()) {
      each.fail("this is the last subpass already (VUID-vkCmdNextSubpass-None-00909)");
    }
  }
  for (Pass& pass : passes) reader.scene.passes.push_back(std::move(pass));
}

}  // namespace refrast
