// The contents of an image or a buffer, where a device has shown what it had.
#pragma once

#include "refrast/command/evidence.h"
#include "refrast/interval/memory.h"

namespace refrast::oracle {

inline constexpr Cause blamedBefore =
    causes::notBounded("it depends on a value that is already a violation", "");

// The observation must outlive the result. `rest` has the parts that it does not show.
std::shared_ptr<const ImageContents> observedImage(const Image& image, const Observation& seen,
                                                   std::shared_ptr<const ImageContents> rest);
// The words that `allowed` rules out are unknown, since a wrong count could keep a later step
// running for hours.
std::shared_ptr<const BufferContents> observedBuffer(const Observation& seen,
                                                     const BufferContents& allowed);

std::vector<size_t> wrongWords(const Bytes& bytes, const BufferContents& allowed);

}  // namespace refrast::oracle
