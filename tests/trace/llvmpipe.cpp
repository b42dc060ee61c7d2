#include <regex>

#include "refrast/oracle.h"
#include "refrast/state/scene_queries.h"
#include "tests/trace/workarounds.h"

namespace refrast::trace {
namespace {

bool shadesSamples(const Draw& draw) {
  return draw.says("sample ") || draw.says("gl_SampleID") || draw.state.sampleShadingEnable;
}

bool widenScissors(Scene& scene) {
  bool changed = false;
  for (Pass& pass : scene.passes) {
    if (attachmentSamples(scene, pass) == 1 || pass.renderArea.extent.width == 0) continue;
    pass.renderArea = {};
    changed = true;
  }
  changed |= editDraws(scene, [&](Draw& draw) {
    const VkExtent2D whole = framebufferExtent(scene, draw.pass);
    bool cuts = false;
    for (VkRect2D& scissor : draw.state.scissors) {
      cuts |= scissor.offset.x > 0 || scissor.offset.y > 0 || scissor.extent.width < whole.width ||
              scissor.extent.height < whole.height;
      scissor = {{0, 0}, whole};
    }
    return draw.isMultisampled() && cuts;
  });
  return changed;
}

bool enlargeSmallPoints(Scene& scene) {
  return editCommands<cmd::PushConstants>(scene, [](cmd::PushConstants& command) {
    auto* size = reinterpret_cast<float*>(command.values.data());
    return change(*size, std::max(*size, 1.0f));
  });
}

bool bindIndicesAtZero(Scene& scene) {
  std::vector<Id> buffers;
  editDraws(scene, [&](Draw& draw) {
    const auto* indirect = draw.command.as<cmd::DrawIndirect>();
    if (indirect && indirect->indexed) buffers.push_back(draw.bound.indexBuffer().buffer);
    return false;
  });
  return editCommands<cmd::BindIndexBuffer>(scene, [&](cmd::BindIndexBuffer& bind) {
    if (std::count(buffers.begin(), buffers.end(), bind.buffer) == 0) return false;
    Bytes& bytes = scene.buffers[bind.buffer].contents;
    bytes.erase(bytes.begin(), bytes.begin() + static_cast<ptrdiff_t>(bind.offset));
    return change(bind.offset, 0);
  });
}

bool unpackAttribute(Draw& draw) {
  VkFormat& format = draw.state.vertexAttributes[1].format;
  const FormatInfo& info = formatInfo(format);
  return info.texelBytes == 2 && info.components[0].bits < 8 &&
         change(format, VK_FORMAT_R8G8_UNORM);
}

// Lines take their inputs and depth half a pixel away, which does not show where those are level.
bool levelLines(Draw& draw) {
  if (!draw.isMultisampled() || !draw.rasterizesLines()) return false;
  bool changed = draw.replace("centroid in", "flat in");
  changed |= draw.replace("sample in", "sample flat in");
  changed |= shadesSamples(draw) && draw.replace("noperspective in", "flat in");
  changed |= shadesSamples(draw) && draw.replace(") in vec4 tint;", ") flat in vec4 tint;");
  const bool readsDepth = draw.says("gl_FragCoord.zw");
  changed |= readsDepth && dropPerspective(draw);
  changed |= (readsDepth || draw.state.depthTestEnable) && levelDepth(draw);
  return changed;
}

// The corners of each primitive that comes near a pixel, as the oracle's explanation gives them.
std::vector<std::vector<std::array<double, 2>>> primitivesNear(const Scene& scene, uint32_t x,
                                                               uint32_t y) {
  std::vector<std::vector<std::array<double, 2>>> primitives;
  const std::regex corner(R"(\((-?[0-9.]+), (-?[0-9.]+), z)");
  for (const Explanation::Event& event : Oracle(scene, referenceProfile()).explain(x, y).events) {
    for (const Explanation::Step& step : event.steps) {
      if (step.stage != "vertices") continue;
      primitives.emplace_back();
      for (std::sregex_iterator at(step.text.begin(), step.text.end(), corner), end; at != end;
           ++at)
        primitives.back().push_back({std::stod((*at)[1]), std::stod((*at)[2])});
    }
  }
  return primitives;
}

// A line's box starts at the next whole coordinate, and so may leave out a column and a row.
bool liesBeforeLineBox(Scene& scene, uint32_t x, uint32_t y) {
  double reach = 0;
  bool endsViewport = false;  // Clipping may leave a piece whose box lies beyond it.
  editDraws(scene, [&](Draw& draw) {
    if (!draw.isMultisampled() || !draw.rasterizesLines()) return false;
    reach = std::max(reach, draw.state.lineWidth / 2.0);
    for (const VkViewport& view : draw.state.viewports) {
      endsViewport |=
          x + 1.0 >= view.x + view.width || y + 1.0 >= std::max(view.y, view.y + view.height);
    }
    return false;
  });
  if (reach == 0 || endsViewport) return endsViewport;
  for (const auto& corners : primitivesNear(scene, x, y)) {
    for (size_t i = 0; i < corners.size(); ++i) {
      const auto &a = corners[i], &b = corners[(i + 1) % corners.size()];
      const auto before = [&](int axis, double pixel) {
        const double end = std::min(a[axis], b[axis]);
        return pixel < end && pixel + 1 > end - reach;
      };
      if (before(0, x) || before(1, y)) return true;
    }
  }
  return false;
}

bool dropTestsOfAbsentAspects(Draw& draw) {
  bool changed = false;
  if (draw.depthFormat() && draw.depthFormat()->hasStencil && !draw.stencilFormat())
    changed |= change(draw.state.stencilTestEnable, false);
  if (draw.stencilFormat() && draw.stencilFormat()->hasDepth && !draw.depthFormat())
    changed |= change(draw.state.depthTestEnable, false);
  return changed;
}

// The fault needs the last of three triangles to have one y.
bool tiltLastTriangle(Draw& draw) {
  if (!draw.hasTriangles()) return false;
  bool changed = false;
  for (size_t i = 0; i < draw.positions.size(); ++i) {
    Color& position = draw.positions[i];
    const auto level = [&](const Color& each) {
      return each[1] / each[3] == position[1] / position[3];
    };
    if (std::count_if(draw.positions.begin(), draw.positions.end(), level) < 3) continue;
    position[1] += position[3] * static_cast<float>(i + 1) / 4096;
    changed = true;
  }
  return changed;
}

bool keepMadePointsInView(Draw& draw) {
  const std::string guard =
      "gl_Position.xy = clamp(gl_Position.xy, -abs(gl_Position.ww), abs(gl_Position.ww));";
  return draw.glsl.size() > 2 && draw.hasPoints() && !draw.says(guard) &&
         draw.replace("gl_PointSize = ", guard + " gl_PointSize = ");
}

bool keepMadeLinesInView(Draw& draw) {
  const std::string guard =
      "gl_Position.xy = clamp(gl_Position.xy, -abs(gl_Position.w), abs(gl_Position.w)); ";
  return draw.hasLines() && !draw.says(guard) &&
         draw.replace("EmitVertex();", "{ " + guard + "EmitVertex(); }");
}

bool hasNarrowComponents(const Draw& draw) {
  return std::any_of(draw.pass.colorAttachments.begin(), draw.pass.colorAttachments.end(),
                     [&](const Attachment& each) {
                       const FormatInfo* format = findFormat(attachmentFormat(draw.scene, each));
                       return format && format->components[0].bits % 8 != 0;
                     });
}

bool raiseLowestSnormCodes(Draw& draw) {
  const FormatInfo& format = formatInfo(draw.state.vertexAttributes[1].format);
  if (format.kind() != NumericKind::snorm || format.components[0].bits != 8) return false;
  bool changed = false;
  for (uint8_t& code : draw.scene.buffers[(*draw.bound.vertexBuffers())[1].buffer].contents)
    changed |= code == 0x80 && change(code, 0x81);
  return changed;
}

}  // namespace

std::vector<Workaround> llvmpipeWorkarounds() {
  return {
      {"findings/llvmpipe/geometry_point_outside", eachDraw(keepMadePointsInView), nullptr, true},
      {"findings/llvmpipe/tessellation_wireframe_facing", eachDraw([](Draw& draw) {
         return draw.state.polygonMode != VK_POLYGON_MODE_FILL && draw.says("gl_TessCoord") &&
                draw.dropLines("gl_FrontFacing");
       }),
       nullptr, true},
      // Binding any edited pipeline hides this one too, so it must come before the others.
      {"scenes/dynamic_state/logic_op", eachDraw([](Draw& draw) {
         return draw.state.logicOpEnable && draw.makeStatic(VK_DYNAMIC_STATE_LOGIC_OP_EXT);
       })},
      {"findings/llvmpipe/dynamic_alpha_to_one", eachDraw([](Draw& draw) {
         return !draw.isMultisampled() && draw.makeStatic(VK_DYNAMIC_STATE_ALPHA_TO_ONE_ENABLE_EXT);
       })},
      {"findings/llvmpipe/integer_alpha_to_one", eachDraw([](Draw& draw) {
         return (draw.says("ivec4 result") || draw.says("uvec4 result")) &&
                change(draw.state.alphaToOneEnable, false);
       })},
      {"findings/llvmpipe/sample_mask_alpha_to_one", eachDraw([](Draw& draw) {
         return (draw.says("gl_SampleMask") || draw.says("gl_FragDepth")) &&
                change(draw.state.alphaToOneEnable, false);
       })},
      {"findings/llvmpipe/integer_alpha_to_coverage", eachDraw(dropIntegerAlphaToCoverage)},
      {"findings/llvmpipe/sample_alpha_to_coverage", eachDraw([](Draw& draw) {
         return draw.isMultisampled() && shadesSamples(draw) &&
                change(draw.state.alphaToCoverageEnable, false);
       })},
      {"findings/llvmpipe/absent_aspect", eachDraw(dropTestsOfAbsentAspects)},
      {"findings/llvmpipe/dynamic_depth_clamp", eachDraw([](Draw& draw) {
         return draw.makeStatic(VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT);
       })},
      {"findings/llvmpipe/bias_clamped_at_vertices", eachDraw([](Draw& draw) {
         return (draw.hasOutlines() || draw.state.stippledLineEnable) &&
                change(draw.state.depthBiasEnable, false);
       })},
      {"findings/llvmpipe/stipple_adjacency", eachDraw([](Draw& draw) {
         const bool splits =
             draw.state.topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY ||
             draw.says("gl_PrimitiveID");
         return splits && draw.state.stippledLineEnable &&
                change(draw.state.lineStipplePattern, 0xFFFF);
       })},
      {"findings/llvmpipe/geometry_wireframe_facing", eachDraw([](Draw& draw) {
         return draw.state.polygonMode != VK_POLYGON_MODE_FILL && draw.says("EmitVertex") &&
                draw.dropLines("gl_FrontFacing");
       })},
      {"findings/llvmpipe/clipped_wireframe_cull", eachDraw([](Draw& draw) {
         return draw.hasOutlines() && change(draw.state.cullMode, VK_CULL_MODE_NONE);
       })},
      {"findings/llvmpipe/clipped_wireframe_scissor", eachDraw([](Draw& draw) {
         return (draw.hasOutlines() || draw.state.stippledLineEnable) &&
                draw.dropLines("gl_ViewportIndex");
       })},
      {"findings/llvmpipe/narrow_logic_op", eachDraw([](Draw& draw) {
         return hasNarrowComponents(draw) && change(draw.state.logicOpEnable, false);
       })},
      {"findings/llvmpipe/lowest_snorm_attribute", eachDraw(raiseLowestSnormCodes)},
      {"findings/llvmpipe/anisotropy_1d", eachDraw([](Draw& draw) {
         return draw.says("sampler1D") && draw.sampler() &&
                change(draw.sampler()->info.anisotropyEnable, false);
       })},
      {"findings/llvmpipe/single_sample_mask", eachDraw([](Draw& draw) {
         return !draw.isMultisampled() && change(draw.state.sampleMask, draw.state.sampleMask | 1);
       })},
      {"findings/llvmpipe/wireframe_facing",
       eachDraw([](Draw& draw) { return draw.hasOutlines() && useFrontStencilForBoth(draw); })},
      {"findings/llvmpipe/small_point", enlargeSmallPoints},
      {"findings/llvmpipe/indirect_index_offset", bindIndicesAtZero},
      {"findings/llvmpipe/packed_vertex_format", eachDraw(unpackAttribute)},
      {"findings/llvmpipe/snorm_two_bit_alpha",
       [](Scene& scene) {
         const bool bgr = replaceFormat(scene, VK_FORMAT_A2B10G10R10_SNORM_PACK32,
                                        VK_FORMAT_A2B10G10R10_UNORM_PACK32);
         return replaceFormat(scene, VK_FORMAT_A2R10G10B10_SNORM_PACK32,
                              VK_FORMAT_A2R10G10B10_UNORM_PACK32) ||
                bgr;
       }},
      {"findings/llvmpipe/linear_rasterizer",
       [](Scene& scene) {
         return replaceFormat(scene, VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_R8G8B8A8_UNORM);
       }},
      {"findings/llvmpipe/gather_anisotropy", eachDraw([](Draw& draw) {
         return draw.says("textureGather") && change(draw.sampler()->info.anisotropyEnable, false);
       })},
      {"findings/llvmpipe/anisotropy_line_footprint", eachDraw([](Draw& draw) {
         return draw.sampler() && draw.sampler()->info.anisotropyEnable &&
                draw.texture()->mipLevels > 1 && change(draw.sampler()->info.maxAnisotropy, 16.0f);
       })},
      {"scenes/multisample/sample_shading", eachDraw([](Draw& draw) {
         return draw.isMultisampled() &&
                draw.makeStatic(VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT);
       })},
      {"findings/llvmpipe/multisample_scissor", widenScissors},
      {"findings/llvmpipe/three_triangles", eachDraw(tiltLastTriangle)},
      {"findings/llvmpipe/clipped_no_perspective", eachDraw([](Draw& draw) {
         if (!draw.replace("noperspective ", "")) return false;
         dropPerspective(draw);
         return true;
       })},
      {"findings/llvmpipe/stipple_interpolation", eachDraw([](Draw& draw) {
         return draw.rasterizesLines() && draw.state.stippledLineEnable && dropPerspective(draw);
       })},
      {"findings/llvmpipe/centroid_interpolation", eachDraw([](Draw& draw) {
         return draw.isMultisampled() && draw.says("centroid ") && dropPerspective(draw);
       })},
      {"findings/llvmpipe/sample_interpolation", eachDraw([](Draw& draw) {
         return draw.isMultisampled() && shadesSamples(draw) && dropPerspective(draw);
       })},
      {"findings/llvmpipe/multisample_line_inputs", eachDraw(levelLines)},
      {"findings/llvmpipe/multisample_line_box", nullptr, liesBeforeLineBox},
      // Each dash has a box of its own.
      {"findings/llvmpipe/multisample_line_box", eachDraw([](Draw& draw) {
         return draw.isMultisampled() && draw.rasterizesLines() && draw.state.stippledLineEnable &&
                change(draw.state.lineStipplePattern, 0xFFFF);
       })},
  };
}

std::vector<Workaround> llvmpipe25Workarounds() {
  return {
      {"findings/llvmpipe/anisotropy_zero_footprint", eachDraw([](Draw& draw) {
         return draw.sampler() && change(draw.sampler()->info.anisotropyEnable, false);
       })},
      {"findings/llvmpipe/line_through_eye_plane",
       eachDraw([](Draw& draw) { return draw.rasterizesLines() && bringInFront(draw); })},
      {"findings/llvmpipe/geometry_line_outside", eachDraw(keepMadeLinesInView)},
  };
}

}  // namespace refrast::trace
