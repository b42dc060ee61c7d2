#include "refrast/model/color_write.h"

#include "refrast/fragment/blend.h"
#include "refrast/fragment/logic_op.h"

namespace refrast::model {
namespace {

// Vulkan spec, framebuffer-blending: no less precise than the destination's component.
class ComponentBlend {
 public:
  ComponentBlend(const Choices& choices, const ColorOutput& output, int c, double dither)
      : choices_(choices),
        output_(output),
        component_(output.format->components[c]),
        c_(c),
        dither_(dither) {}

  float run(BlendOperands<float> in) const {
    for (int c = 0; c < 4; ++c) {
      if (c != c_ && c != 3) continue;
      in.source[c] = asSource(in.source[c]);
      in.source1[c] = asSource(in.source1[c]);
      in.constant[c] = narrowed(clamped(in.constant[c]));
    }
    const BlendEquation equation = blendEquation(output_.blend, c_);
    const float source = in.source[c_], destination = in.destination[c_];
    if (equation.op == VK_BLEND_OP_MIN || equation.op == VK_BLEND_OP_MAX) {
      return applyBlendOp(equation.op, source, 1.0f, destination, 1.0f);
    }
    const auto term = [&](float value, VkBlendFactor factor) {
      return narrowed(value * narrowed(clamped(blendFactor(factor, in, c_))));
    };
    return narrowed(applyBlendOp(equation.op, term(source, equation.sourceFactor), 1.0f,
                                 term(destination, equation.destinationFactor), 1.0f));
  }

 private:
  float clamped(float value) const {
    return output_.format->isNormalized() ? toRange(choices_, component_, value) : value;
  }
  float rounded(float value) const {
    return output_.format->sharedExponent ? value
                                          : toPrecision(choices_, component_, value, dither_);
  }
  // In fixed point sums and differences are exact, so a float's error must not move one to another
  // code.
  float narrowed(float value) const {
    if (!choices_.narrowBlending) return value;
    if (!output_.format->isNormalized()) return rounded(value);
    const float code =
        asFloat(decodeComponent(component_, encodeComponent(component_, asWord(value))));
    return std::abs(code - value) <= 0x1p-22f ? code : rounded(value);
  }

  float asSource(float value) const {
    value = clamped(value);
    const bool halfWillDo = component_.bits <= (output_.format->isFloat() ? 16 : 10);
    if (choices_.blendSource == BlendSource::half && halfWillDo) {
      return static_cast<float>(roundFloat(value, 10, Rounding::towardZero, -14));
    }
    return choices_.blendSource == BlendSource::destination ? rounded(value) : value;
  }

  const Choices& choices_;
  const ColorOutput& output_;
  const Component& component_;
  int c_;
  double dither_;
};

uint32_t writtenComponents(const ColorOutput& output) {
  return output.writesEverything ? Target::allComponents : output.blend.colorWriteMask;
}

}  // namespace

void writeColor(const Choices& choices, const ColorOutput& output, const Target& target,
                const SampleAddress& at, const Texel& source, const Texel& source1) {
  const FormatInfo& format = *output.format;
  const double dither = ditherAt(at.x, at.y);
  if (output.logicOp) {
    uint8_t codes[maxTexelBytes];
    encodeTexel(format, toFormat(choices, format, source, dither), codes);
    for (uint32_t i = 0; i < format.texelBytes; ++i) {
      codes[i] = static_cast<uint8_t>(applyLogicOp(*output.logicOp, codes[i], target.bytes(at)[i]));
    }
    return target.writeCodes(at, codes, writtenComponents(output));
  }
  Texel value = source;
  if (output.blend.blendEnable) {
    const BlendOperands<float> in = {asColor(source), asColor(source1), asColor(target.read(at)),
                                     output.blendConstants};
    for (uint32_t c = 0; c < format.componentCount; ++c) {
      const float result = ComponentBlend(choices, output, static_cast<int>(c), dither).run(in);
      value[c] = std::isnan(result) ? ir::quietNan : asWord(result);
    }
  }
  target.write(at, target.kept(value, dither), writtenComponents(output), dither);
}

}  // namespace refrast::model
