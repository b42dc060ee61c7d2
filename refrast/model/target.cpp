#include "refrast/model/target.h"

#include <cstring>

namespace refrast::model {
namespace {

uint32_t finerBitsOf(const Choices& choices, const FormatInfo& format) {
  const uint32_t bits = format.components[0].bits;
  if (format.hasDepth) {
    if (format.isFloat()) return 0;
    switch (choices.depthStorage) {
      case DepthStorage::format: return 0;
      case DepthStorage::d24AsFloat: return bits == 24 ? 32 : 0;
      case DepthStorage::d16AsD24: return bits == 16 ? 24 : 0;
      case DepthStorage::floats: return 32;
    }
  }
  if (format.isInteger() || format.sharedExponent || bits % 8 == 0) return 0;
  if (choices.colorStorage == ColorStorage::eightBits) return bits < 8 ? 8 : 0;
  return choices.colorStorage == ColorStorage::floats ? 32 : 0;
}

}  // namespace

Target::Target(const Choices& choices, const Framebuffer& framebuffer, uint32_t index,
               std::vector<float>& finer)
    : choices_(choices),
      framebuffer_(framebuffer),
      target_(framebuffer.targets[index]),
      finerBits_(finerBitsOf(choices, format())) {
  if (finerBits_ == 0) return;
  const size_t size = size_t{framebuffer.layers} * framebuffer.samples * framebuffer.area.y1 *
                      framebuffer.area.x1 * format().componentCount;
  if (finer.size() != size) finer.assign(size, NAN);
  finer_ = finer.data();
}

float* Target::finerAt(const SampleAddress& at) const {
  const size_t plane = size_t{at.layer} * framebuffer_.samples + at.sample;
  const Rect& area = framebuffer_.area;
  return finer_ + ((plane * area.y1 + at.y) * area.x1 + at.x) * format().componentCount;
}

Texel Target::read(const SampleAddress& at) const {
  Texel texel = decodeTexel(format(), bytes(at));
  for (uint32_t c = 0; finer_ && c < format().componentCount; ++c) {
    const float value = finerAt(at)[c];
    if (!std::isnan(value)) texel[c] = asWord(value);
  }
  return texel;
}

Texel Target::kept(const Texel& value, double dither) const {
  if (finerBits_ == 0) return toFormat(choices_, format(), value, dither);
  Color color = asColor(value);
  for (uint32_t c = 0; c < format().componentCount; ++c) {
    color[c] = toRange(choices_, format().components[c], color[c]);
    if (finerBits_ != asFloats) color[c] = toUnorm(color[c], finerBits_, Rounding::nearest);
  }
  return asTexel(color);
}

void Target::write(const SampleAddress& at, const Texel& value, uint32_t components,
                   double dither) const {
  uint8_t codes[maxTexelBytes];
  encodeTexel(format(), finer_ ? toFormat(choices_, format(), value, dither) : value, codes);
  writeCodes(at, codes, components);
  for (uint32_t c = 0; finer_ && c < format().componentCount; ++c) {
    if (components >> c & 1) finerAt(at)[c] = asFloat(value[c]);
  }
}

void Target::writeCodes(const SampleAddress& at, const uint8_t* codes, uint32_t components) const {
  if (components == allComponents) std::memcpy(bytes(at), codes, format().texelBytes);
  for (uint32_t c = 0; c < format().componentCount; ++c) {
    if ((components >> c & 1) == 0) continue;
    const Component& component = format().components[c];
    if (components != allComponents) writeCode(component, readCode(component, codes), bytes(at));
    if (finer_) finerAt(at)[c] = NAN;
  }
}

void Target::fill(const Texel& value, const Rect& area, uint32_t firstLayer, uint32_t layers,
                  const Focus* focus) const {
  const Rect inside = area.intersect(framebuffer_.area);
  const Color finer = asColor(kept(value, noDither));
  uint8_t codes[maxTexelBytes];
  encodeTexel(format(), toFormat(choices_, format(), asTexel(finer)), codes);
  const uint32_t samples = framebuffer_.samples;
  const uint32_t endLayer = std::min(firstLayer + layers, framebuffer_.layers);
  for (uint32_t plane = firstLayer * samples; plane < endLayer * samples; ++plane) {
    for (int32_t y = inside.y0; y < inside.y1; ++y) {
      forEachInFocus(focus, y, inside.x0, inside.x1, [&](int32_t x0, int32_t x1) {
        for (int32_t x = x0; x < x1; ++x) {
          const SampleAddress at = {static_cast<uint32_t>(x), static_cast<uint32_t>(y),
                                    plane / samples, plane % samples};
          std::memcpy(bytes(at), codes, format().texelBytes);
          if (finer_) std::copy_n(finer.begin(), format().componentCount, finerAt(at));
        }
      });
    }
  }
}

}  // namespace refrast::model
