// PIPELINE and DERIVE_PIPELINE.
#include <algorithm>

#include "compare/script/amber/parser.h"

namespace refrast::script {

void AmberParser::readPipeline() {
  static constexpr Keyword<VkPipelineBindPoint> types[] = {
      {"graphics", VK_PIPELINE_BIND_POINT_GRAPHICS}, {"compute", VK_PIPELINE_BIND_POINT_COMPUTE}};
  if (tokens_.accept("ray_tracing")) failUnsupported("ray tracing");
  AmberPipeline pipeline{defaultPipeline(Tool::amber)};
  pipeline.setup.state.bindPoint = lookUp(types, tokens_.word("a pipeline type"), "pipeline type");
  readPipelineBody(tokens_.word("the pipeline's name"), std::move(pipeline));
}

void AmberParser::readDerivedPipeline() {
  const std::string_view name = tokens_.word("the pipeline's name");
  tokens_.expect("FROM");
  readPipelineBody(name, pipelines_.read(tokens_));
}

void AmberParser::readPipelineBody(std::string_view name, AmberPipeline start) {
  AmberPipeline& pipeline = pipelines_.add(name, std::move(start));
  pipeline.setup.name = name;
  pipeline.setup.line = tokens_.line();
  tokens_.endLine();
  while (tokens_.nextInBlock("PIPELINE")) {
    if (!readPipelineState(tokens_, pipeline.setup)) readPipelineStatement(pipeline);
    tokens_.endLine();
  }
  finishPipeline(pipeline);
}

void AmberParser::readPipelineStatement(AmberPipeline& pipeline) {
  Bindings& bindings = pipeline.bindings;
  const std::string_view keyword = tokens_.word("a statement");
  if (keyword == "ATTACH") {
    readAttach(pipeline);
  } else if (keyword == "BIND") {
    readBind(bindings);
  } else if (keyword == "VERTEX_DATA") {
    readVertexData(bindings);
  } else if (keyword == "INDEX_DATA") {
    bindings.indices = &readResource();
  } else if (keyword == "FRAMEBUFFER_SIZE") {
    bindings.framebuffer.width = readDimension(tokens_, "the width");
    bindings.framebuffer.height = readDimension(tokens_, "the height");
  } else if (keyword == "SHADER_OPTIMIZATION") {
    std::vector<std::string>& flags = pipeline.optimizations[shaders_.read(tokens_).source.name];
    flags.clear();
    while (tokens_.nextInBlock(keyword)) {
      const std::string flag(tokens_.word("a pass"));
      flags.push_back(flag.starts_with('-') ? flag : "--" + flag);
    }
  } else if (keyword == "SUBGROUP") {
    readSubgroup();
  } else if (keyword == "COMPILE_OPTIONS" || keyword == "SET") {
    failUnsupported("OpenCL kernels ({})", keyword);
  } else {
    failUnknown("pipeline statement", keyword,
                {"ATTACH", "BIND", "BLEND", "DEPTH", "END", "FRAMEBUFFER_SIZE", "INDEX_DATA",
                 "PATCH_CONTROL_POINTS", "POLYGON_MODE", "SHADER_OPTIMIZATION", "STENCIL",
                 "SUBGROUP", "VERTEX_DATA", "VIEWPORT"});
  }
}

// An attachment takes its pipelines' size, whatever size it was declared with.
void AmberParser::sizeTarget(const Target& target, const Framebuffer& framebuffer) {
  if (!target.resource) return;
  Resource& resource = *resources_.named(target.resource->name);
  if (target.mipLevel >= resource.mipLevels) {
    failInvalid("'{}' has no level {}", resource.name, target.mipLevel);
  }
  if (sizedByPipeline_.insert(&resource).second) {
    resource.extent = {1, 1, resource.extent ? resource.extent->depth : 1};
  }
  VkExtent3D& extent = *resource.extent;
  extent.width = std::max(extent.width, framebuffer.width << target.mipLevel);
  extent.height = std::max(extent.height, framebuffer.height << target.mipLevel);
  if (std::max(extent.width, extent.height) > limits::imageDimension) {
    failInvalid("'{}' would be larger than {} pixels", resource.name, limits::imageDimension);
  }
}

void AmberParser::finishPipeline(AmberPipeline& pipeline) {
  PipelineState& state = pipeline.setup.state;
  if (!state.find(pipeline.isCompute() ? VK_SHADER_STAGE_COMPUTE_BIT
                                       : VK_SHADER_STAGE_VERTEX_BIT)) {
    failInvalid("pipeline '{}' has no {} shader", pipeline.setup.name,
                pipeline.isCompute() ? "compute" : "vertex");
  }
  for (ShaderStage& stage : state.stages) {
    const std::string& name = pipeline.shaderNames[stage.stage];
    stage.shader = shaderVariant(shaders_.named(name), stage.stage, pipeline.optimizations[name]);
  }

  Framebuffer& framebuffer = pipeline.bindings.framebuffer;
  for (const auto& [slot, descriptor] : pipeline.bindings.descriptors) {
    if (descriptor.kind != Descriptor::Kind::image || descriptor.resource->extent) continue;
    resources_.named(descriptor.resource->name)->extent = {framebuffer.width, framebuffer.height,
                                                           1};
  }
  if (pipeline.isCompute()) return;
  if (framebuffer.colors.empty()) {
    if (!resources_.find(defaultFramebufferName)) {
      resources_.add(defaultFramebufferName,
                     &script_.addResource(defaultFramebufferName, pipeline.setup.line,
                                          texelType(defaultFramebufferFormat)));
    }
    framebuffer.colors = {{resources_.named(defaultFramebufferName)}};
  }
  for (const Target& target : framebuffer.colors) sizeTarget(target, framebuffer);
  for (const Target& target : framebuffer.resolves) sizeTarget(target, framebuffer);
  sizeTarget(framebuffer.depthStencil, framebuffer);

  // Scripts state BOUNDS as a matter of course, also for devices that have no such test.
  const std::vector<std::string>& required = script_.scene.requirements;
  state.graphics.depthBoundsTestEnable =
      std::count(required.begin(), required.end(), "depthBounds") != 0 &&
      (state.graphics.minDepthBounds != 0 || state.graphics.maxDepthBounds != 1);
}

}  // namespace refrast::script
