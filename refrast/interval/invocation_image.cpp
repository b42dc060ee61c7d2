// The image instructions: their operands, and all of them that do not sample.
#include "refrast/interval/arithmetic.h"
#include "refrast/interval/conversion.h"
#include "refrast/interval/invocation.h"

namespace refrast {
namespace {

using ir::Op;
using Element = IntervalBindings::Element;

constexpr double mostFetches = 256, mostStoredTexels = 64;

bool has(const IntervalStep& step, size_t arg) { return (step.present >> arg & 1) != 0; }

size_t axisCount(const Texture& shape) { return shape.isCube() ? 3 : shape.dimensions(); }

// The arguments that hold the members of a TexelAddress.
std::array<size_t, 5> addressArgs(const Element& image) {
  const bool line = !image.texture || image.texture->shape().dimensions() == 1;
  constexpr size_t first = ir::coordinateArg;
  return {first, line ? first + 2 : first + 1, line ? first + 1 : first + 2, ir::lodArg,
          ir::sampleArg};
}

const FormatInfo& viewFormat(const Element& image) {
  return image.texture ? *image.texture->shape().format : *image.texelFormat;
}

std::optional<Location> locateTexel(const Element& image, const TexelAddress& address) {
  if (image.texture) {
    const std::optional<TexelPlace> place = image.texture->place(address);
    if (!place) return std::nullopt;
    return Location{Location::Space::image, image.texture->image(), &image.texture->imageFormat(),
                    0, *place};
  }
  const size_t size = image.texelFormat->texelBytes,
               offset = static_cast<uint32_t>(address.x) * size;
  if (offset + size > image.range.size) return std::nullopt;
  return Location{Location::Space::buffer, image.range.buffer, image.texelFormat,
                  image.range.offset + offset};
}

// Goes on to the next address in a box, counting like the digits of a number. False at the last.
bool nextAddress(std::array<int32_t, 5>& address, const std::array<int32_t, 5>& first,
                 const std::array<int32_t, 5>& last) {
  if (address == last) return false;
  size_t digit = 0;
  for (; address[digit] == last[digit]; ++digit) address[digit] = first[digit];
  ++address[digit];
  return true;
}

TexelSet querySet(Op op, const Element& image, const ValueSet& level) {
  if (!image.texture)
    return {
        ValueSet::exact(static_cast<uint32_t>(image.range.size / image.texelFormat->texelBytes))};
  const Texture& shape = image.texture->shape();
  if (op != Op::imageSize)
    return {ValueSet::exact(op == Op::imageLevels ? shape.levelCount : shape.samples)};
  const Interval levels = level.unsignedIntegers();
  if (levels.hi >= shape.levelCount)
    return anyTexel(level.cause() ? *level.cause() : causes::outOfRange);
  return hullTexels(formatInfo(VK_FORMAT_R32_UINT),
                    exactTexel(querySize(shape, static_cast<int32_t>(levels.lo))),
                    exactTexel(querySize(shape, static_cast<int32_t>(levels.hi))));
}

}  // namespace

const Cause* Invocation::readSampleOperands(const IntervalStep& step, const Texture& shape,
                                            SampleRequest& request) const {
  const Cause* cause = nullptr;
  const auto rareNumber = [&](size_t position, bool projected) -> Interval {
    const ValueSet value =
        projected ? evaluateSet(Op::fDiv, 0, arg(step, position), arg(step, ir::projectionArg))
                  : arg(step, position);
    if (value.isOrdinary() || (!value.floatCause() && value.floats().isFinite()))
      return value.floats();
    cause = value.floatCause() ? value.floatCause() : &causes::notFinite;
    return 0;
  };
  const auto number = [&](size_t position, bool projected = false) __attribute__((always_inline)) {
    const ValueSet& value = arg(step, position);
    projected = projected && has(step, ir::projectionArg);
    return value.isOrdinary() && !projected ? value.floats() : rareNumber(position, projected);
  };
  const size_t axes = axisCount(shape);
  for (size_t i = 0; i < axes + shape.isArray(); ++i)
    request.coordinate[i] = number(ir::coordinateArg + i, i < axes);
  if (has(step, ir::drefArg)) request.reference = number(ir::drefArg, true);
  if (has(step, ir::biasArg)) request.bias = number(ir::biasArg);
  if (has(step, ir::lodArg)) request.lod = number(ir::lodArg);
  if (has(step, ir::minLodArg)) request.minLod = number(ir::minLodArg);
  for (size_t i = 0; i < axes && has(step, ir::gradientXArg); ++i) {
    request.gradientX[i] = number(ir::gradientXArg + i);
    request.gradientY[i] = number(ir::gradientYArg + i);
  }
  if (!has(step, ir::offsetArg) && step.op != Op::imageGather) return cause;
  for (size_t i = 0; i < axes && has(step, ir::offsetArg); ++i) {
    request.offset[i] = arg(step, ir::offsetArg + i).signedIntegers();
  }
  const SamplingLatitude& latitude = shader_->cache.sampling();
  const Interval limits = step.op == Op::imageGather ? latitude.gatherOffsets : latitude.offsets;
  Interval offsets = hull(request.offset[0], hull(request.offset[1], request.offset[2]));
  for (const int32_t each : shader_->program->imageAccesses[step.index].gatherOffsets)
    offsets = hull(offsets, each);
  return hull(limits, offsets) == limits ? cause : &causes::farOffset;
}

// False when it needs the quad.
bool Invocation::findGradients(const IntervalStep& step, const Texture& shape, const Quad* quad,
                               SampleRequest& request) const {
  const std::vector<ir::Reg>& args = step.instruction->args;
  std::optional<Slope> divisor;
  for (size_t axis = 0; axis < axisCount(shape); ++axis) {
    std::optional<Slope> slope = difference(args[ir::coordinateArg + axis], step, quad);
    if (slope && !slope->cause && has(step, ir::projectionArg)) {
      if (!divisor) divisor = difference(args[ir::projectionArg], step, quad);
      if (!divisor) return false;
      const std::optional<QuadSlope> quotient =
          divisor->cause ? std::nullopt
                         : quotientSlope(arg(step, ir::coordinateArg + axis).floats(), *slope,
                                         arg(step, ir::projectionArg).floats(), *divisor);
      slope = quotient ? Slope{*quotient}
                       : Slope{{}, divisor->cause ? divisor->cause : &causes::outsideDomain};
    }
    if (!slope) return false;
    if (slope->cause) request.gradientCause = slope->cause;
    request.gradientX[axis] = slope->x;
    request.gradientY[axis] = slope->y;
  }
  request.gradientsOfQuad = true;
  return true;
}

// False when it needs the quad.
bool Invocation::sample(const IntervalStep& step, const Quad* quad) {
  const ir::ImageAccess& access = shader_->program->imageAccesses[step.index];
  const Element* image = element(access.image, arg(step, ir::imageElementArg));
  const Element* sampler = access.sampler == access.image
                               ? image
                               : element(access.sampler, arg(step, ir::samplerElementArg));
  SampleRequest request;
  const Cause* cause = image && image->texture && sampler && sampler->sampler
                           ? readSampleOperands(step, image->texture->shape(), request)
                           : &causes::outOfRange;
  if (cause) {
    setResults(step, anyTexel(*cause));
    return true;
  }
  const SamplingContext context = {*image->texture, *sampler->sampler};
  if (step.op == Op::imageGather) {
    request.lod = 0;
    setResults(step, gatherSet(context, request, access.gatherComponent, access.gatherOffsets));
    return true;
  }
  request.anyAnisotropy =
      isAnisotropic(context.sampler) &&
      (!environment_->fragment || environment_->fragment->allowsAnyAnisotropy());
  const bool implicit = !request.lod && !has(step, ir::gradientXArg);
  if (implicit && !environment_->fragment) {
    request.gradientCause = &causes::divergentDerivative;
  } else if (implicit && (step.op == Op::imageQueryLod || usesGradients(context))) {
    if (!findGradients(step, context.texture.shape(), quad, request)) return false;
  } else if (request.lod && environment_->fragment && isAnisotropic(context.sampler)) {
    if (!findGradients(step, context.texture.shape(), quad, request)) return false;
    // The shader is right to do without derivatives, but the device may use them.
    if (request.gradientCause) request.gradientCause = &causes::wideFootprint;
  }
  setResults(step, step.op == Op::imageSample ? sampleSet(context, request)
                                              : queryLodSet(context, request));
  return true;
}

TexelSet Invocation::fetch(const Element& image, const TexelAddress& address) {
  const std::optional<Location> location = locateTexel(image, address);
  if (!location) return anyTexel(causes::outOfRange);
  Storage* storage = environment_->storage;
  const bool written = storage && storage->holds(*location);
  if (image.texture) {
    return image.texture->swizzle(written ? image.texture->fromStored(readStorage(*location))
                                          : image.texture->read(address));
  }
  return readTexelSet(
      *image.texelFormat,
      written ? readStorage(*location) : image.buffer->texel(*image.texelFormat, location->offset));
}

// Gives the result of an atomic operation.
TexelSet Invocation::writeImage(const IntervalStep& step, const Element& image) {
  Storage* storage = environment_->storage;
  const std::optional<Location> start = locateTexel(image, {});
  const bool held = storage && start && storage->holds(*start);
  if (!start || (!held && step.op != Op::imageAtomic)) return anyTexel(causes::graphicsStore);
  if (writesMemory() == Truth::no) return anyTexel(causes::helperAtomic);
  std::array<int32_t, 5> first, last;
  const std::array<size_t, 5> positions = addressArgs(image);
  const Cause* unknown = nullptr;
  double count = 1;
  for (size_t i = 0; i < positions.size(); ++i) {
    const ValueSet& value = arg(step, positions[i]);
    const Interval range = value.signedIntegers();
    first[i] = static_cast<int32_t>(range.lo);
    last[i] = static_cast<int32_t>(range.hi);
    count *= range.width() + 1;
    if (value.cause()) unknown = value.cause();
  }
  if (!held) {
    return count == 1 ? fetch(image, std::bit_cast<TexelAddress>(first))
                      : anyTexel(causes::graphicsStore);
  }
  const auto locateAt = [&](const std::array<int32_t, 5>& address) {
    return locateTexel(image, std::bit_cast<TexelAddress>(address));
  };
  if (count > mostStoredTexels) {
    const std::optional<Location> from = locateAt(first), to = locateAt(last);
    const Cause& cause = unknown ? *unknown : causes::uncertainAddress;
    from&& to ? storage->lose(*from, *to, cause) : storage->lose(*start, cause);
    return anyTexel(cause);
  }
  TexelSet operands;
  for (size_t i = 0; i < operands.size(); ++i) operands[i] = arg(step, ir::texelArg + i);
  if (step.op == Op::imageWrite) {
    const FormatInfo& format = viewFormat(image);
    operands = reinterpretTexel(format, *start->format, storeTexel(format, operands));
  }
  std::array<int32_t, 5> address = first;
  std::optional<ValueSet> result;
  do {
    // A write outside the image is taken to have no effect, as under robust access.
    const std::optional<Location> location = locateAt(address);
    if (location && step.op == Op::imageAtomic && location->format->components[0].bits != 32) {
      storage->lose(*location, *location, causes::mixedAccess);
      return anyTexel(causes::mixedAccess);
    }
    const ValueSet before = location ? write(step, *location, operands, count == 1)
                                     : ValueSet::anything(causes::outOfRange);
    result = result ? hull(*result, before) : before;
  } while (nextAddress(address, first, last));
  return {*result};
}

TexelSet Invocation::accessImage(const IntervalStep& step) {
  const Element* image =
      element(shader_->program->imageAccesses[step.index].image, arg(step, ir::imageElementArg));
  const bool writes = step.op == Op::imageWrite || step.op == Op::imageAtomic;
  if (!image || !(image->texture || image->texelFormat)) {
    if (writes && environment_->storage && writesMemory() != Truth::no)
      environment_->storage->loseAll(causes::uncertainAddress);
    return anyTexel(causes::outOfRange);
  }
  if (writes) return writeImage(step, *image);
  if (step.op != Op::imageFetch) return querySet(step.op, *image, arg(step, ir::lodArg));

  // Every address in the operands' ranges, counted through like the digits of a number.
  std::array<int32_t, 5> first, last;
  const std::array<size_t, 5> positions = addressArgs(*image);
  double count = 1;
  for (size_t i = 0; i < positions.size(); ++i) {
    ValueSet value = arg(step, positions[i]);
    if (positions[i] < ir::projectionArg && has(step, ir::offsetArg)) {
      const ValueSet& offset = arg(step, ir::offsetArg + positions[i] - ir::coordinateArg);
      const Interval limits = shader_->cache.sampling().offsets;
      if (hull(limits, offset.signedIntegers()) != limits) return anyTexel(causes::farOffset);
      value = evaluateIntegerSet(Op::iAdd, value, offset);
    }
    if (value.cause()) return anyTexel(*value.cause());
    const Interval range = value.signedIntegers();
    first[i] = static_cast<int32_t>(range.lo);
    last[i] = static_cast<int32_t>(range.hi);
    count *= range.width() + 1;
  }
  if (count > mostFetches) return anyTexel(causes::wideFootprint);
  std::array<int32_t, 5> address = first;
  TexelSet all = fetch(*image, std::bit_cast<TexelAddress>(address));
  while (nextAddress(address, first, last)) {
    all = hullTexels(viewFormat(*image), all, fetch(*image, std::bit_cast<TexelAddress>(address)));
  }
  return all;
}

}  // namespace refrast
