// The keys of the commands that map one to one onto their structs, for reading and for writing.
// A `Fields` has value(key, member), flags<Bits>(key, member), object(key, kind, id) and
// objects(key, kind, ids).
#pragma once

#include <string>
#include <string_view>

#include "refrast/commands.h"

namespace refrast {

enum class ObjectKind { image, buffer, sampler, shader, queryPool, pipeline };
inline constexpr size_t objectKindCount = 6;

const char* objectKindName(ObjectKind kind);

// "setLineStipple" for "vkCmdSetLineStippleEXT", with or without its prefix and suffix.
std::string commandName(std::string_view name);

template <class Fields>
void describe(Fields& f, cmd::BindPipeline& c) {
  f.object("pipeline", ObjectKind::pipeline, c.pipeline);
}

template <class Fields>
void describe(Fields& f, cmd::BindVertexBuffers& c) {
  f.value("firstBinding", c.firstBinding);
  f.objects("buffers", ObjectKind::buffer, c.buffers);
  f.value("offsets", c.offsets);
  f.value("sizes", c.sizes);
  f.value("strides", c.strides);
}

template <class Fields>
void describe(Fields& f, cmd::BindIndexBuffer& c) {
  f.object("buffer", ObjectKind::buffer, c.buffer);
  f.value("offset", c.offset);
  f.value("indexType", c.indexType);
}

template <class Fields>
void describe(Fields& f, cmd::Draw& c) {
  f.value("vertexCount", c.vertexCount);
  f.value("instanceCount", c.instanceCount);
  f.value("firstVertex", c.firstVertex);
  f.value("firstInstance", c.firstInstance);
}

template <class Fields>
void describe(Fields& f, cmd::DrawIndexed& c) {
  f.value("indexCount", c.indexCount);
  f.value("instanceCount", c.instanceCount);
  f.value("firstIndex", c.firstIndex);
  f.value("vertexOffset", c.vertexOffset);
  f.value("firstInstance", c.firstInstance);
}

// The *Count commands are those whose countBuffer is set beforehand.
template <class Fields>
void describe(Fields& f, cmd::DrawIndirect& c) {
  f.object("buffer", ObjectKind::buffer, c.buffer);
  f.value("offset", c.offset);
  if (c.countBuffer != noId) {
    f.object("countBuffer", ObjectKind::buffer, c.countBuffer);
    f.value("countBufferOffset", c.countBufferOffset);
  }
  f.value(c.countBuffer != noId ? "maxDrawCount" : "drawCount", c.drawCount);
  f.value("stride", c.stride);
}

template <class Fields>
void describe(Fields& f, cmd::BeginQuery& c) {
  f.object("queryPool", ObjectKind::queryPool, c.queryPool);
  f.value("query", c.query);
  f.template flags<VkQueryControlFlagBits>("flags", c.flags);
}

template <class Fields>
void describe(Fields& f, cmd::EndQuery& c) {
  f.object("queryPool", ObjectKind::queryPool, c.queryPool);
  f.value("query", c.query);
}

template <class Fields>
void describe(Fields& f, cmd::Dispatch& c) {
  f.value("groupCountX", c.groupCountX);
  f.value("groupCountY", c.groupCountY);
  f.value("groupCountZ", c.groupCountZ);
}

template <class Fields>
void describe(Fields& f, cmd::DispatchIndirect& c) {
  f.object("buffer", ObjectKind::buffer, c.buffer);
  f.value("offset", c.offset);
}

// The copies, blits and resolves.
template <class Fields, class Transfer>
requires requires(Transfer c) { c.regions; }
void describe(Fields& f, Transfer& c) {
  if constexpr (requires { c.srcImage; }) {
    f.object("srcImage", ObjectKind::image, c.srcImage);
  } else {
    f.object("srcBuffer", ObjectKind::buffer, c.srcBuffer);
  }
  if constexpr (requires { c.dstImage; }) {
    f.object("dstImage", ObjectKind::image, c.dstImage);
  } else {
    f.object("dstBuffer", ObjectKind::buffer, c.dstBuffer);
  }
  f.value("regions", c.regions);
  if constexpr (requires { c.filter; }) f.value("filter", c.filter);
}

template <class Fields>
void describe(Fields& f, cmd::FillBuffer& c) {
  f.object("dstBuffer", ObjectKind::buffer, c.dstBuffer);
  f.value("dstOffset", c.dstOffset);
  f.value("size", c.size);
  f.value("data", c.data);
}

template <class Fields>
void describe(Fields& f, cmd::CopyQueryPoolResults& c) {
  f.object("queryPool", ObjectKind::queryPool, c.queryPool);
  f.value("firstQuery", c.firstQuery);
  f.value("queryCount", c.queryCount);
  f.object("dstBuffer", ObjectKind::buffer, c.dstBuffer);
  f.value("dstOffset", c.dstOffset);
  f.value("stride", c.stride);
  f.template flags<VkQueryResultFlagBits>("flags", c.flags);
}

}  // namespace refrast
