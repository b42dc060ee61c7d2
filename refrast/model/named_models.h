// docs/models.md gives the source of each choice.
#pragma once

#include <array>

namespace refrast::model {

struct NamedModel {
  const char* name;
  const char* settings;  // Where it differs from the first.
};

inline constexpr std::array<NamedModel, 4> namedModels = {{
    {"plain", ""},
    {"desktop",
     "+lines=parallelograms+line-data=major-axis+size-steps=8+smallest-point=one-step"
     "+widest-line=8+blend-source=half+alpha-coverage=dithered+sample-shading=interleaved"
     "+derivatives=coarse+multiply-add=fused+division=reciprocal+bc=widened"},
    {"mobile",
     "+size-steps=16+offset-bits=4+relaxed-operations=half+relaxed-variables=half"
     "+division=reciprocal+denormals=flushed+layer-ties=up+bc=widened+color-storage=8-bit"
     "+undefined=scrambled"},
    {"minimal",
     "+subpixel-bits=4+viewport-bits=0+subtexel-bits=4+mipmap-bits=4+offset-bits=4+size-steps=1"
     "+largest-point=64+widest-line=8+largest-lod-bias=2+lines=bresenham+guard-band=none"
     "+filter-arithmetic=format+blend-source=destination"
     "+blend-arithmetic=destination+resolve=halves+relaxed-operations=half+relaxed-variables=half"
     "+derivatives=coarse+denormals=flushed+functions=low+undefined=scrambled"},
}};

}  // namespace refrast::model
