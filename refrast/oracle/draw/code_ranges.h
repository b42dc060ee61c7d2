// Values in attachments, as ranges of the codes that a format stores.
#pragma once

#include <array>
#include <vector>

#include "refrast/interval/conversion.h"
#include "refrast/oracle.h"

namespace refrast::oracle {

// One component: a range of codes, or anything at all when it has a cause.
struct Codes {
  CodeRange range;
  const Cause* cause = nullptr;

  bool operator==(const Codes&) const = default;
};

using TexelCodes = std::array<Codes, 4>;

inline Codes anyCode(const Cause& cause) { return {{}, &cause}; }
inline TexelCodes anyCodes(const Cause& cause) {
  return {anyCode(cause), anyCode(cause), anyCode(cause), anyCode(cause)};
}

Codes hullCodes(const Codes& a, const Codes& b);
TexelCodes hullCodes(const TexelCodes& a, const TexelCodes& b);

// False for formats whose components are not ranges of codes: shared exponents and 64 bits.
bool hasCodes(const FormatInfo& format);

// Vulkan spec, renderpass-precision: what a value may become in a render pass's own format.
Interval heldInPass(const Component& component, Interval value);

// What writing a shader's output or a clear value may store.
Codes convertToCodes(const Component& component, const ValueSet& value);
TexelCodes convertToCodes(const FormatInfo& format, const TexelSet& value);

// Between codes and stored values, which lose nothing either way.
TexelCodes codesOfStored(const FormatInfo& format, const TexelSet& stored);
TexelSet storedOfCodes(const FormatInfo& format, const TexelCodes& codes);
TexelCodes codesOfBytes(const FormatInfo& format, const uint8_t* bytes);

// One way that a texel may end up.
struct Possibility {
  TexelCodes codes;
  uint32_t writer = noId;  // The primitive to blame, in its Framebuffer.
  // A bit for each fragment that alpha to coverage kept or dropped at this sample.
  uint16_t kept = 0, dropped = 0;
};

struct Possibilities {
  std::vector<Possibility> list;  // Never empty.
  bool widened = false;

  TexelCodes hull() const;
};

struct Match {
  Verdict verdict = Verdict::violation;  // Never `identical`.
  const Possibility* nearest = nullptr;
  const Cause* cause = nullptr;  // When undefined.
  int64_t distance = 0;          // Of a violation: the most codes that a component is off by.
};

Match match(const Possibilities& possible, const FormatInfo& format, const uint8_t* bytes);

}  // namespace refrast::oracle
