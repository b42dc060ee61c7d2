#include "refrast/state/scene_queries.h"
#include "tests/trace/workarounds.h"

namespace refrast::trace {
namespace {

bool runsPerSample(const Draw& draw) {
  const GraphicsState& state = draw.state;
  return draw.isMultisampled() && (draw.says("sample ") || draw.says("gl_SampleID") ||
                                   (state.sampleShadingEnable && state.minSampleShading > 0));
}

bool stopMirroring(Draw& draw) {
  VkSamplerCreateInfo& info = draw.sampler()->info;
  bool changed = false;
  for (VkSamplerAddressMode* mode : {&info.addressModeU, &info.addressModeV}) {
    if (*mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT ||
        *mode == VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE) {
      changed |= change(*mode, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    }
  }
  return changed;
}

bool blitNearest(Scene& scene, bool srgb) {
  return editCommands<cmd::BlitImage>(scene, [&](cmd::BlitImage& blit) {
    return formatInfo(scene.images[blit.srcImage].format).isSrgb() == srgb &&
           change(blit.filter, VK_FILTER_NEAREST);
  });
}

bool fetchFromFirstLevel(Scene& scene) {
  const auto fetches = [](const Shader& each) {
    return each.source.find("texelFetch") != std::string::npos;
  };
  return std::any_of(scene.shaders.begin(), scene.shaders.end(), fetches) &&
         editCommands<cmd::BindDescriptor>(scene, [](cmd::BindDescriptor& bind) {
           return change(bind.view.subresourceRange.baseMipLevel, 0);
         });
}

bool unpackAttachments(Scene& scene) {
  const bool srgb = replaceFormat(scene, VK_FORMAT_A8B8G8R8_SRGB_PACK32, VK_FORMAT_R8G8B8A8_SRGB);
  return replaceFormat(scene, VK_FORMAT_A8B8G8R8_UNORM_PACK32, VK_FORMAT_R8G8B8A8_UNORM) || srgb;
}

}  // namespace

std::vector<Workaround> swiftShaderWorkarounds() {
  return {
      {"findings/swiftshader/stale_depth_bias", eachDraw([](Draw& draw) {
         return !draw.hasTriangles() && change(draw.state.depthBiasEnable, false);
       }),
       nullptr, true},
      {"scenes/rasterization/wireframe_flat_colour",
       eachDraw([](Draw& draw) { return draw.hasOutlines() && draw.replace("flat ", ""); })},
      {"findings/swiftshader/wireframe_facing",
       eachDraw([](Draw& draw) { return draw.hasOutlines() && useFrontStencilForBoth(draw); })},
      {"findings/swiftshader/point_mode_facing",
       eachDraw([](Draw& draw) { return draw.hasOutlines() && draw.dropLines("gl_FrontFacing"); })},
      {"findings/swiftshader/wireframe_slope_bias", eachDraw([](Draw& draw) {
         return draw.hasOutlines() && draw.state.depthBiasEnable &&
                change(draw.state.depthBiasSlopeFactor, 0);
       })},
      {"findings/swiftshader/point_mode_constant_bias", eachDraw([](Draw& draw) {
         return draw.hasOutlines() && draw.state.depthBiasEnable && draw.depthFormat() &&
                draw.depthFormat()->components[0].bits == 32 &&
                change(draw.state.depthBiasConstantFactor, 0);
       })},
      {"findings/swiftshader/wireframe_cull_distance", eachDraw([](Draw& draw) {
         return draw.hasOutlines() && draw.dropLines("gl_CullDistance");
       })},
      {"findings/swiftshader/point_mode_flipped_viewport", eachDraw([](Draw& draw) {
         return draw.hasOutlines() && draw.rasterizesPoints() &&
                draw.state.viewports[0].height < 0 &&
                change(draw.state.cullMode, VK_CULL_MODE_NONE);
       })},
      {"findings/swiftshader/integer_alpha_to_coverage", eachDraw(dropIntegerAlphaToCoverage)},
      {"findings/swiftshader/masked_frag_coord", eachDraw([](Draw& draw) {
         return draw.says("gl_FragCoord.zw") &&
                change(draw.state.sampleMask, draw.state.sampleMask | 1);
       })},
      {"findings/swiftshader/texture_offset", eachDraw([](Draw& draw) {
         if (!draw.says("textureOffset")) return false;
         const VkSamplerCreateInfo& info = draw.sampler()->info;
         return (info.anisotropyEnable || info.mipmapMode == VK_SAMPLER_MIPMAP_MODE_LINEAR) &&
                draw.replace("ivec2(-3, 2)", "ivec2(0)");
       })},
      {"findings/swiftshader/anisotropy_line_footprint", eachDraw([](Draw& draw) {
         return draw.sampler() && draw.texture()->mipLevels > 1 &&
                change(draw.sampler()->info.anisotropyEnable, false);
       })},
      {"findings/swiftshader/fetch_base_level", fetchFromFirstLevel},
      {"findings/swiftshader/cube_corner", eachDraw([](Draw& draw) {
         return draw.replace("tint.xyz - 0.45", "tint.xyz - vec3(0.45, 0.452, 0.454)");
       })},
      {"findings/swiftshader/multisample_clip_distance", eachDraw([](Draw& draw) {
         return draw.isMultisampled() && draw.dropLines("gl_ClipDistance");
       })},
      {"findings/swiftshader/early_tests_clip_distance", eachDraw([](Draw& draw) {
         return draw.says("gl_ClipDistance") && draw.dropLines("early_fragment_tests");
       })},
      {"findings/swiftshader/depth_bounds_stencil", eachDraw([](Draw& draw) {
         return draw.state.stencilTestEnable && change(draw.state.depthBoundsTestEnable, false);
       })},
      {"findings/swiftshader/blend_packed_srgb", unpackAttachments},
      {"findings/swiftshader/blit_srgb", [](Scene& scene) { return blitNearest(scene, true); }},
      {"scenes/transfer/blit", [](Scene& scene) { return blitNearest(scene, false); }},
      {"findings/swiftshader/gather_mirrored",
       eachDraw([](Draw& draw) { return draw.says("textureGather") && stopMirroring(draw); })},
      {"scenes/dynamic_state/stencil_ops", eachDraw([](Draw& draw) {
         return draw.state.stencilTestEnable &&
                draw.makeStatic(VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE);
       })},
      {"findings/swiftshader/line_behind_eye",
       eachDraw([](Draw& draw) { return draw.rasterizesLines() && bringInFront(draw); })},
      {"findings/swiftshader/clip_distance_behind_eye",
       eachDraw([](Draw& draw) { return draw.says("gl_ClipDistance") && bringInFront(draw); })},
      {"findings/swiftshader/sample_interpolation",
       eachDraw([](Draw& draw) { return runsPerSample(draw) && dropPerspective(draw); })},
      {"scenes/multisample/depth_per_sample", eachDraw([](Draw& draw) {
         return draw.isMultisampled() && draw.depthFormat() && draw.state.depthTestEnable &&
                levelDepth(draw);
       })},
  };
}

}  // namespace refrast::trace
