#include "refrast/oracle/draw/code_ranges.h"

#include "refrast/format/codec.h"
#include "refrast/format/numeric.h"
#include "refrast/oracle/base/bounds.h"

namespace refrast::oracle {
namespace {

bool isInteger(const Component& component) {
  return component.kind == NumericKind::uint || component.kind == NumericKind::sint;
}

// Vulkan spec, interfaces-fragmentoutput: an integer that does not fit is undefined.
Codes integerCodes(const Component& component, const ValueSet& value) {
  if (value.cause()) return anyCode(*value.cause());
  const bool isSigned = component.kind == NumericKind::sint;
  const Interval range = isSigned ? value.signedIntegers() : value.unsignedIntegers();
  const double most = isSigned ? component.mask() / 2 : component.mask();
  if (range.hi > most || range.lo < -most - 1) return anyCode(causes::integerOverflow);
  return {{static_cast<int64_t>(range.lo), static_cast<int64_t>(range.hi)}};
}

}  // namespace

Codes hullCodes(const Codes& a, const Codes& b) {
  if (a.cause || b.cause) return a.cause ? a : b;
  return {{std::min(a.range.lo, b.range.lo), std::max(a.range.hi, b.range.hi)}};
}

TexelCodes hullCodes(const TexelCodes& a, const TexelCodes& b) {
  return {hullCodes(a[0], b[0]), hullCodes(a[1], b[1]), hullCodes(a[2], b[2]),
          hullCodes(a[3], b[3])};
}

bool hasCodes(const FormatInfo& format) {
  return !format.sharedExponent && !format.isCompressed() && format.components[0].bits <= 32;
}

Interval heldInPass(const Component& component, Interval value) {
  constexpr Component wider = {static_cast<uint8_t>(bounds::colorInPass.value), 0,
                               NumericKind::unorm};
  if (component.kind != wider.kind || component.bits >= wider.bits) return value;
  return hull(value, codeValues(wider, allowedCodes(wider, value)));
}

Codes convertToCodes(const Component& component, const ValueSet& value) {
  if (isInteger(component)) return integerCodes(component, value);
  if (const Cause* cause = value.floatCause()) return anyCode(*cause);
  return {allowedCodes(component, heldInPass(component, value.floats()))};
}

TexelCodes convertToCodes(const FormatInfo& format, const TexelSet& value) {
  if (!hasCodes(format)) return anyCodes(causes::exoticFormat);
  TexelCodes codes;
  for (uint32_t c = 0; c < format.componentCount; ++c) {
    codes[c] = convertToCodes(format.components[c], value[c]);
  }
  return codes;
}

TexelCodes codesOfStored(const FormatInfo& format, const TexelSet& stored) {
  if (!hasCodes(format) || format.isInteger()) return convertToCodes(format, stored);
  TexelCodes codes;
  for (uint32_t c = 0; c < format.componentCount; ++c) {
    const Cause* cause = stored[c].floatCause();
    codes[c] = cause ? anyCode(*cause) : Codes{storedCodes(format.components[c], stored[c])};
  }
  return codes;
}

TexelSet storedOfCodes(const FormatInfo& format, const TexelCodes& codes) {
  TexelSet stored = exactTexel(defaultTexel(format));
  for (uint32_t c = 0; c < format.componentCount; ++c) {
    const Component& component = format.components[c];
    const CodeRange range = codes[c].range;
    const auto value = [&](int64_t order) {
      return asFloat(decodeComponent(component, codeAtOrder(component, order)));
    };
    if (codes[c].cause) {
      stored[c] = ValueSet::anything(*codes[c].cause);
    } else if (isInteger(component)) {
      stored[c] = ValueSet::integers(range.lo, range.hi);
    } else {
      stored[c] = ValueSet::between({value(range.lo), value(range.hi)});
    }
  }
  return stored;
}

TexelCodes codesOfBytes(const FormatInfo& format, const uint8_t* bytes) {
  TexelCodes codes;
  const bool small = format.texelBytes <= 8;
  const uint64_t bits = small ? loadBits(bytes, format.texelBytes) : 0;
  for (uint32_t c = 0; c < format.componentCount; ++c) {
    const Component& component = format.components[c];
    const uint64_t code =
        small ? bits >> component.shift & component.mask() : readCode(component, bytes);
    const int64_t order = orderOfCode(component, static_cast<uint32_t>(code));
    codes[c].range = {order, order};
  }
  return codes;
}

TexelCodes Possibilities::hull() const {
  TexelCodes all = list.front().codes;
  for (const Possibility& each : list) all = hullCodes(all, each.codes);
  return all;
}

Match match(const Possibilities& possible, const FormatInfo& format, const uint8_t* bytes) {
  const TexelCodes actual = hasCodes(format) ? codesOfBytes(format, bytes) : TexelCodes{};
  Match best{.distance = std::numeric_limits<int64_t>::max()};
  for (const Possibility& each : possible.list) {
    const Cause* cause = nullptr;
    int64_t distance = 0;
    for (uint32_t c = 0; c < format.componentCount; ++c) {
      // The two lowest SNORM codes both stand for -1.
      const Component& component = format.components[c];
      const int64_t least =
          component.kind == NumericKind::snorm ? -int64_t{component.mask() >> 1} : INT64_MIN;
      const CodeRange range{each.codes[c].range.lo, std::max(each.codes[c].range.hi, least)};
      const int64_t code = std::max(actual[c].range.lo, least);
      if (each.codes[c].cause) {
        cause = each.codes[c].cause;
      } else {
        distance = std::max({distance, range.lo - code, code - range.hi});
      }
    }
    if (distance == 0 && !cause) return {Verdict::allowed, &each};
    if (distance < best.distance) {
      best = {distance == 0 ? Verdict::undefined : Verdict::violation, &each, cause, distance};
    }
  }
  return best;
}

}  // namespace refrast::oracle
