#include "compare/script/toml_form.h"

#include <algorithm>

#include "compare/scene/expectations.h"
#include "compare/script/data_type.h"

namespace refrast {

SceneFile withChecksInBounds(SceneFile file) {
  for (ImageExpectation& expectation : file.imageExpectations) {
    if (holdsRect(file.scene.images[expectation.image].extent, expectation.rect)) continue;
    expectation.rect = {{0, 0}, {1, 1}};
    expectation.compareOp = VK_COMPARE_OP_NEVER;
  }
  for (BufferExpectation& expectation : file.bufferExpectations) {
    const size_t size = file.scene.buffers[expectation.buffer].contents.size();
    const auto fits = [&](const BufferExpectation::Value& value) {
      return value.offset + script::scalarSize(value.type) <= size;
    };
    if (std::all_of(expectation.values.begin(), expectation.values.end(), fits)) continue;
    expectation.values = {{.type = BufferExpectation::Type::u8}};
    expectation.compareOp = VK_COMPARE_OP_NEVER;
  }
  return file;
}

}  // namespace refrast
