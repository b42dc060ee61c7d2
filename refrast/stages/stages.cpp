#include "refrast/stages/stages.h"

namespace refrast {

void PrimitiveStages::run(const StageDraw& draw, const PrimitiveList& input,
                          const PrimitiveSink& sink) {
  if (draw.geometry) {
    geometry_.bind(*draw.geometry, draw.pushConstants, draw.state.provokingVertexMode,
                   *draw.layout);
  }
  if (!draw.evaluation) return geometry_.run(input, sink);

  tessellation_.bind(*draw.control, *draw.evaluation, draw.pushConstants, draw.state.domainOrigin);
  if (!draw.geometry) return tessellation_.run(input, *draw.layout, sink);
  tessellation_.run(input, outputLayout(draw.evaluation->program()),
                    [&](const PrimitiveList& list) { geometry_.run(list, sink); });
}

}  // namespace refrast
