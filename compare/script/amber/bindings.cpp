// A pipeline's BIND and VERTEX_DATA.
#include "compare/script/amber/parser.h"

namespace refrast::script {
namespace {

struct Use {
  Descriptor::Kind kind;
  bool storage = false, dynamic = false;
};

constexpr Keyword<Use> descriptorUses[] = {
    {"uniform", {Descriptor::Kind::buffer}},
    {"storage", {Descriptor::Kind::buffer, true}},
    {"uniform_dynamic", {Descriptor::Kind::buffer, false, true}},
    {"storage_dynamic", {Descriptor::Kind::buffer, true, true}},
    {"uniform_texel_buffer", {Descriptor::Kind::texelBuffer}},
    {"storage_texel_buffer", {Descriptor::Kind::texelBuffer, true}},
    {"sampled_image", {Descriptor::Kind::image}},
    {"combined_image_sampler", {Descriptor::Kind::image}},
    {"storage_image", {Descriptor::Kind::image, true}}};

VkFormat formatOf(const Resource& resource) {
  if (resource.type.format == VK_FORMAT_UNDEFINED) {
    failInvalid("the type of '{}' matches no format", resource.name);
  }
  return resource.type.format;
}

Descriptor descriptorFor(const Resource& resource, const Use& use, Id sampler) {
  Descriptor descriptor{use.kind, use.storage, &resource};
  descriptor.command.dynamic = use.dynamic;
  descriptor.command.sampler = sampler;
  if (use.kind == Descriptor::Kind::texelBuffer) descriptor.command.format = formatOf(resource);
  if (use.kind == Descriptor::Kind::image && use.storage) {
    descriptor.command.view.subresourceRange.levelCount = 1;
  }
  return descriptor;
}

// Every option but the level takes one number for each element of the array.
void readOption(Tokens& tokens, std::vector<Descriptor>& descriptors) {
  const std::string_view key = tokens.word("an option");
  const uint32_t level = key == "BASE_MIP_LEVEL" ? tokens.uint32("a level") : 0;
  for (Descriptor& descriptor : descriptors) {
    cmd::BindDescriptor& command = descriptor.command;
    if (key == "BASE_MIP_LEVEL" && descriptor.kind == Descriptor::Kind::image) {
      command.view.subresourceRange.baseMipLevel = level;
    } else if (key == "OFFSET" && command.dynamic) {
      command.dynamicOffset = tokens.uint32("an offset for each buffer");
    } else if (key == "DESCRIPTOR_OFFSET" && descriptor.kind == Descriptor::Kind::buffer) {
      command.offset = tokens.uint32("an offset for each buffer");
    } else if (key == "DESCRIPTOR_RANGE" && descriptor.kind == Descriptor::Kind::buffer) {
      command.range = parseInteger(tokens.word("a range for each buffer")).bits;
    } else {
      failInvalid("this kind of binding has no option '{}'", key);
    }
  }
}

}  // namespace

void AmberParser::readBind(Bindings& bindings) {
  const std::string_view kind = tokens_.word("BUFFER or SAMPLER");
  if (kind == "ACCELERATION_STRUCTURE") failUnsupported("ray tracing");
  const auto moreNames = [&](std::string_view end) {
    return kind.ends_with("_ARRAY") && tokens_.peek() != end;
  };
  std::vector<Descriptor> descriptors;
  if (kind == "SAMPLER" || kind == "SAMPLER_ARRAY") {
    do {
      descriptors.push_back({Descriptor::Kind::sampler});
      descriptors.back().command.sampler = samplers_.read(tokens_);
    } while (moreNames("DESCRIPTOR_SET"));
    return readDescriptors(bindings, std::move(descriptors));
  }
  if (kind != "BUFFER" && kind != "BUFFER_ARRAY") {
    failUnknown("kind of binding", kind, {"BUFFER", "BUFFER_ARRAY", "SAMPLER", "SAMPLER_ARRAY"});
  }
  std::vector<const Resource*> resources;
  do {
    resources.push_back(&readResource());
  } while (moreNames("AS"));
  tokens_.expect("AS");
  const std::string_view name = tokens_.word("a buffer type");
  if (kind == "BUFFER" && readAttachment(bindings, name, *resources[0])) return;
  const Use use = lookUp(descriptorUses, name, "buffer type");
  Id sampler = noId;
  if (name == "combined_image_sampler") {
    tokens_.expect("SAMPLER");
    sampler = samplers_.read(tokens_);
  }
  for (const Resource* each : resources) descriptors.push_back(descriptorFor(*each, use, sampler));
  readDescriptors(bindings, std::move(descriptors));
}

bool AmberParser::readAttachment(Bindings& bindings, std::string_view use,
                                 const Resource& resource) {
  Framebuffer& framebuffer = bindings.framebuffer;
  if (use == "color") {
    tokens_.expect("LOCATION");
    const uint32_t location = tokens_.uint32("a location");
    if (location >= limits::colorAttachments) {
      failUnsupported("more than {} colour attachments", limits::colorAttachments);
    }
    if (location >= framebuffer.colors.size()) framebuffer.colors.resize(location + 1);
    const uint32_t level = tokens_.accept("BASE_MIP_LEVEL") ? tokens_.uint32("a level") : 0;
    framebuffer.colors[location] = {&resource, level};
  } else if (use == "depth_stencil") {
    framebuffer.depthStencil = {&resource};
  } else if (use == "resolve") {
    framebuffer.resolves.push_back({&resource});
  } else if (use == "push_constant") {
    bindings.pushConstants = &resource;
  } else {
    return false;
  }
  return true;
}

void AmberParser::readDescriptors(Bindings& bindings, std::vector<Descriptor> descriptors) {
  tokens_.expect("DESCRIPTOR_SET");
  const uint32_t set = tokens_.uint32("a descriptor set");
  tokens_.expect("BINDING");
  const uint32_t binding = tokens_.uint32("a binding");
  while (tokens_.more()) readOption(tokens_, descriptors);
  std::erase_if(bindings.descriptors, [&](const auto& entry) {
    return entry.first.set == set && entry.first.binding == binding;
  });
  for (uint32_t i = 0; i < descriptors.size(); ++i) {
    bindings.descriptors[{set, binding, i}] = descriptors[i];
  }
}

void AmberParser::readVertexData(Bindings& bindings) {
  VertexData data{&readResource()};
  tokens_.expect("LOCATION");
  const uint32_t location = tokens_.uint32("a location");
  std::optional<uint32_t> stride;
  while (tokens_.more()) {
    const std::string_view key = tokens_.word("an option");
    if (key == "RATE") {
      data.rate = tokens_.enumerant<VkVertexInputRate>();
    } else if (key == "FORMAT") {
      data.format = tokens_.enumerant<VkFormat>();
    } else if (key == "OFFSET") {
      data.offset = tokens_.uint32("an offset");
    } else if (key == "STRIDE") {
      stride = tokens_.uint32("a stride");
    } else {
      failUnknown("option", key, {"RATE", "FORMAT", "OFFSET", "STRIDE"});
    }
  }
  const bool ownFormat = data.format == VK_FORMAT_UNDEFINED;
  if (ownFormat) data.format = formatOf(*data.resource);
  data.stride =
      stride.value_or(ownFormat ? data.resource->type.stride : texelType(data.format).stride);
  bindings.vertexData[location] = data;
}

}  // namespace refrast::script
