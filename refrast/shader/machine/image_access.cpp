// Hands image instructions to refrast/sampling, one descriptor at a time.
#include "refrast/sampling/image_ops.h"
#include "refrast/shader/machine/machine.h"

namespace refrast {
namespace {

using ir::Op;

uint32_t wordAt(const uint32_t* row, uint32_t lane) { return row != nullptr ? row[lane] : 0; }

void runAtomics(ir::AtomicOp op, const Texture& texture, const ImageOperands& operands,
                ConstChannels values, uint32_t* results) {
  for (size_t lane = 0; lane < operands.count; ++lane) {
    const bool active = operands.mask == nullptr || operands.mask[lane] != 0;
    uint32_t* texel = active ? imageTexelPointer(texture, operands, lane) : nullptr;
    results[lane] = texel != nullptr ? *texel : 0;
    if (texel != nullptr) *texel = evaluateAtomic(op, *texel, values[0][lane], values[1][lane]);
  }
}

void runQuery(Op op, const Texture& texture, const ImageOperands& operands, Channels out) {
  if (op != Op::imageSize) {
    std::fill_n(out[0], operands.count,
                op == Op::imageLevels ? texture.levelCount : texture.samples);
    return;
  }
  for (uint32_t lane = 0; lane < operands.count; ++lane) {
    const auto size = querySize(texture, static_cast<int32_t>(wordAt(operands.lod, lane)));
    for (size_t i = 0; i < size.size(); ++i) out[i][lane] = size[i];
  }
}

}  // namespace

// With the descriptors that `lane` names.
void Machine::accessImage(const MachineStep& step, uint32_t lane, const uint32_t* mask,
                          Channels out) {
  const ir::Instruction& in = step.instruction;
  const ir::ImageAccess& access = executable_->program->imageAccesses[in.index];
  const auto arg = [&](size_t i) { return argument(step, i); };
  const auto three = [&](size_t i) { return std::array{arg(i), arg(i + 1), arg(i + 2)}; };
  const auto four = [&](size_t i) {
    return std::array{arg(i), arg(i + 1), arg(i + 2), arg(i + 3)};
  };
  const Texture* texture =
      bindings_->element(access.image, wordAt(arg(ir::imageElementArg), lane)).texture.get();
  const Sampler* sampler =
      bindings_->element(access.sampler, wordAt(arg(ir::samplerElementArg), lane)).sampler;
  if (texture == nullptr || (sampler == nullptr && in.op <= Op::imageQueryLod)) {
    for (uint32_t i = 0; i < in.resultCount; ++i) std::fill_n(out[i], count_, 0);
    return;
  }
  const ImageOperands operands = {.count = count_,
                                  .mask = mask,
                                  .coordinate = four(ir::coordinateArg),
                                  .projection = arg(ir::projectionArg),
                                  .dref = arg(ir::drefArg),
                                  .bias = arg(ir::biasArg),
                                  .lod = arg(ir::lodArg),
                                  .minLod = arg(ir::minLodArg),
                                  .gradientX = three(ir::gradientXArg),
                                  .gradientY = three(ir::gradientYArg),
                                  .offset = three(ir::offsetArg),
                                  .sample = arg(ir::sampleArg)};
  const TextureUnit& unit = *executable_->textureUnit;
  switch (in.op) {
    case Op::imageSample: return unit.sample(*texture, *sampler, operands, out);
    case Op::imageGather:
      return unit.gather(*texture, *sampler, operands, access.gatherComponent,
                         access.gatherOffsets.size() == 8 ? access.gatherOffsets.data() : nullptr,
                         out);
    case Op::imageQueryLod: return unit.queryLod(*texture, *sampler, operands, out);
    case Op::imageFetch: return unit.fetch(*texture, operands, out);
    case Op::imageWrite: return unit.write(*texture, operands, four(ir::texelArg));
    case Op::imageAtomic:
      return runAtomics(in.atomicOp, *texture, operands, four(ir::texelArg), out[0]);
    default: return runQuery(in.op, *texture, operands, out);
  }
}

void Machine::runImageOp(const MachineStep& step) {
  const uint32_t resultCount = step.instruction.resultCount;
  Channels out = {}, scratch = {};
  for (uint32_t i = 0; i < resultCount; ++i) {
    out[i] = row(step.results[i]);
    scratch[i] = row(i);
  }
  const uint32_t *images = argument(step, ir::imageElementArg), *mask = maskOf(step);
  const uint32_t* samplers = argument(step, ir::samplerElementArg);
  if (images == nullptr && samplers == nullptr) return accessImage(step, 0, mask, out);

  // Lanes may name different elements of an array. Each group of lanes that agree takes a turn.
  uint32_t *group = row(out.size()), *waiting = row(out.size() + 1);
  for (uint32_t i = 0; i < resultCount; ++i) std::fill_n(out[i], count_, 0);
  for (uint32_t lane = 0; lane < lanes_; ++lane) waiting[lane] = mask != nullptr ? mask[lane] : ~0u;
  for (uint32_t first = 0; first < count_; ++first) {
    if (waiting[first] == 0) continue;
    for (uint32_t lane = 0; lane < lanes_; ++lane) {
      const bool agrees = wordAt(images, lane) == wordAt(images, first) &&
                          wordAt(samplers, lane) == wordAt(samplers, first);
      group[lane] = agrees ? waiting[lane] : 0;
      waiting[lane] &= ~group[lane];
    }
    accessImage(step, first, group, scratch);
    for (uint32_t i = 0; i < resultCount; ++i) {
      for (uint32_t lane = first; lane < count_; ++lane)
        out[i][lane] |= scratch[i][lane] & group[lane];
    }
  }
}

}  // namespace refrast
