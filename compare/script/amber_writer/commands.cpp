// Walks a scene's passes. In AmberScript all state belongs to a pipeline, so each distinct set of
// state and bindings becomes one.
#include <cstring>

#include "compare/script/amber_writer/attachments.h"
#include "compare/script/amber_writer/pipeline_text.h"
#include "compare/script/writer.h"
#include "refrast/command/written_objects.h"
#include "refrast/format/format.h"
#include "refrast/render.h"
#include "refrast/state/scene_queries.h"

namespace refrast {
namespace script {
namespace {

// Of the commands that AmberScript lacks.
const char* familyOf(CommandType type) {
  switch (type) {
    case CommandType::drawIndirect: return "drawIndirect";
    case CommandType::dispatchIndirect: return "dispatchIndirect";
    case CommandType::clearImage: return "clearColorImage or clearDepthStencilImage";
    case CommandType::copyBufferToImage: return "copyBufferToImage";
    case CommandType::copyImageToBuffer: return "copyImageToBuffer";
    case CommandType::blitImage: return "blitImage";
    case CommandType::resolveImage: return "resolveImage";
    case CommandType::fillBuffer: return "fillBuffer";
    case CommandType::updateBuffer: return "updateBuffer";
    default: return "queries";
  }
}

class Writer {
 public:
  explicit Writer(const SceneFile& file)
      : file_(file),
        scene_(file.scene),
        declarations_(scene_),
        bound_(scene_),
        written_(writtenObjects(scene_)) {}

  std::string write() {
    for (const Pass& pass : scene_.passes) {
      located(pass.line, [&] { writePass(pass); });
    }
    for (const BufferExpectation& expectation : file_.bufferExpectations) writeValues(expectation);
    std::string text = "#!amber\n";
    for (const std::string& line : split(scene_.description, '\n')) {
      if (!line.empty()) text += "# " + line + "\n";
    }
    return text + "\n" + declarations_.text() + commands_;
  }

 private:
  template <class Action>
  void located(int line, Action action) {
    try {
      action();
    } catch (const Error& error) {
      throw error.at(scene_.path, line);
    }
  }

  void writePass(const Pass& pass) {
    bound_.beginPass(pass);
    pass_ = &pass;
    if (pass.kind != PassKind::outside) attachments_.begin(pass);
    for (const Command& command : pass.commands) {
      if (!bound_.apply(command)) located(command.line(), [&] { writeCommand(command); });
    }
    attachments_.end();
  }

  // The draw's indices with its vertex offset added, which leaves VertexIndex as it was.
  std::string indexLine(const cmd::DrawIndexed& draw) {
    const cmd::BindIndexBuffer& bound = bound_.indexBuffer();
    refuseIf(written_.buffers[bound.buffer], "an index buffer that the scene writes");
    const size_t size = bound.indexType == VK_INDEX_TYPE_UINT32   ? 4
                        : bound.indexType == VK_INDEX_TYPE_UINT16 ? 2
                                                                  : 1;
    const uint8_t* first =
        scene_.buffers[bound.buffer].contents.data() + bound.offset + draw.firstIndex * size;
    Bytes indices;
    for (size_t i = 0; i < draw.indexCount; ++i) {
      uint32_t index = 0;
      std::memcpy(&index, first + i * size, size);
      appendBits(Scalar::u32, index + uint32_t(draw.vertexOffset), indices);
    }
    return "  INDEX_DATA " + declarations_.data("indices", indices, Scalar::u32) + "\n";
  }

  void writeDraw(const cmd::Draw& draw, const cmd::DrawIndexed* indexed) {
    if (draw.vertexCount == 0 || draw.instanceCount == 0) return;
    const Pipeline& pipeline = scene_.pipelines[bound_.graphicsPipeline()];
    GraphicsState state = *bound_.graphics();
    state.depthTestEnable &= pass_->depthAttachment.used();
    state.stencilTestEnable &= pass_->stencilAttachment.used();
    const ShaderStage* fragment = pipeline.state->find(VK_SHADER_STAGE_FRAGMENT_BIT);
    std::string lines = shaderLines(declarations_, scene_, *pipeline.state, bound_);
    lines += vertexLines(declarations_, bound_);
    // Amber demands vertex data even of a shader that reads none.
    if (state.vertexAttributes.empty()) lines += unusedVertexLine(draw);
    if (indexed) lines += indexLine(*indexed);
    lines += stateLines(declarations_, state, framebufferExtent(scene_, *pass_),
                        fragment ? reflect(scene_, *fragment).get() : nullptr);
    const std::string name = attachments_.prepareDraw(pipeline.name, lines);
    commands_ += fmt::format("RUN {} DRAW_ARRAY AS {}{} START_IDX {} COUNT {}", name,
                             shortEnumName(state.topology), indexed ? " INDEXED" : "",
                             draw.firstVertex, draw.vertexCount);
    if (draw.instanceCount != 1 || draw.firstInstance != 0) {
      commands_ += fmt::format(" START_INSTANCE {} INSTANCE_COUNT {}", draw.firstInstance,
                               draw.instanceCount);
    }
    commands_ += "\n";
  }

  std::string unusedVertexLine(const cmd::Draw& draw) {
    const std::string data = fmt::format("DATA_TYPE float SIZE {} FILL 0",
                                         uint64_t(draw.firstVertex) + draw.vertexCount);
    return "  VERTEX_DATA " + declarations_.other("BUFFER", "unused_vertices", data) +
           " LOCATION 0\n";
  }

  void writeDispatch(const cmd::Dispatch& groups) {
    const Pipeline& pipeline = scene_.pipelines[bound_.computePipeline()];
    const std::string lines = shaderLines(declarations_, scene_, *pipeline.state, bound_);
    commands_ +=
        fmt::format("RUN {} {} {} {}\n",
                    declarations_.other("PIPELINE compute", pipeline.name, "\n" + lines + "END"),
                    groups.groupCountX, groups.groupCountY, groups.groupCountZ);
  }

  void writeCopy(const cmd::CopyImage& copy) {
    const Image &from = scene_.images[copy.srcImage], &to = scene_.images[copy.dstImage];
    const auto isWhole = [](const VkExtent3D& part, const Image& image) {
      return part.width == image.extent.width && part.height == image.extent.height &&
             part.depth == image.extent.depth;
    };
    const VkImageCopy& region = copy.regions[0];
    refuseIf(from.format != to.format || from.samples != 1 || !isWhole(region.extent, from) ||
                 !isWhole(region.extent, to) ||
                 region.srcSubresource.aspectMask != formatInfo(from.format).aspects(),
             "a copyImage that is not of all of an image to a like one");
    const std::string source = declarations_.image(copy.srcImage);
    commands_ += fmt::format("COPY {} TO {}\n", source, declarations_.image(copy.dstImage));
  }

  void writeCopy(const cmd::CopyBuffer& copy) {
    const VkDeviceSize size = copy.regions[0].size;
    refuseIf(size != scene_.buffers[copy.srcBuffer].contents.size() ||
                 size != scene_.buffers[copy.dstBuffer].contents.size(),
             "a copyBuffer of part of a buffer");
    const std::string source = declarations_.buffer(copy.srcBuffer);
    commands_ += fmt::format("COPY {} TO {}\n", source, declarations_.buffer(copy.dstBuffer));
  }

  void writeCommand(const Command& command) {
    if (const auto* draw = command.as<cmd::Draw>()) {
      writeDraw(*draw, nullptr);
    } else if (const auto* indexed = command.as<cmd::DrawIndexed>()) {
      writeDraw({indexed->indexCount, indexed->instanceCount, 0, indexed->firstInstance}, indexed);
    } else if (const auto* dispatch = command.as<cmd::Dispatch>()) {
      writeDispatch(*dispatch);
    } else if (const auto* clear = command.as<cmd::ClearAttachments>()) {
      attachments_.clear(*clear);
    } else if (const auto* imageCopy = command.as<cmd::CopyImage>()) {
      writeCopy(*imageCopy);
    } else if (const auto* bufferCopy = command.as<cmd::CopyBuffer>()) {
      writeCopy(*bufferCopy);
    } else {
      refuseIf(true, familyOf(command.type()));
    }
  }

  // Amber reads a buffer in the type that it was declared with, so only such values carry over.
  void writeValues(const BufferExpectation& expectation) {
    if (expectation.compareOp != VK_COMPARE_OP_EQUAL) return;
    const VkFormat declared = declarations_.bufferFormat(expectation.buffer);
    for (const BufferExpectation::Value& value : expectation.values) {
      const Scalar scalar = value.type == Scalar::i32 ? Scalar::u32 : value.type;
      const bool exact = value.tolerance.absolute == 0 && value.tolerance.relative == 0;
      if (!exact || vectorType(scalar, 1).format != declared) continue;
      commands_ += fmt::format("EXPECT {} IDX {} EQ {}\n", declarations_.buffer(expectation.buffer),
                               value.offset,
                               numberText(scalar, reinterpret_cast<const uint8_t*>(&value.bits)));
    }
  }

  const SceneFile& file_;
  const Scene& scene_;
  Declarations declarations_;
  CommandState bound_;
  WrittenObjects written_;
  std::string commands_;
  AttachmentWriter attachments_{scene_, declarations_, commands_};
  const Pass* pass_ = nullptr;
};

}  // namespace
}  // namespace script

std::string amberScriptOf(const SceneFile& file) {
  validate(file.scene);
  return script::Writer(file).write();
}

}  // namespace refrast
