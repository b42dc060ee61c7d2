#include <cstring>

#include "refrast/interval/conversion.h"
#include "refrast/interval/memory.h"

namespace refrast {
namespace {

constexpr Component wholeWord = {32, 0, NumericKind::uint};

uint32_t bitsOf(const Component& component) { return component.mask() << component.shift; }

uint32_t readWord(const Bytes& bytes, size_t offset) {
  uint32_t word = 0;
  if (offset + 4 <= bytes.size()) {
    std::memcpy(&word, &bytes[offset], 4);
  } else if (offset < bytes.size()) {
    std::memcpy(&word, &bytes[offset], bytes.size() - offset);
  }
  return word;
}

// A component of a texel at `offset`, with its shift counted from the start of a word.
std::pair<size_t, Component> placeInWord(size_t offset, Component component) {
  const size_t bit = offset * 8 + component.shift;
  component.shift = static_cast<uint8_t>(bit % 32);
  return {bit / 32, component};
}

// The same bits, read as another kind of component. That works while the codes keep their order.
ValueSet reinterpret(const Component& from, const Component& to, const ValueSet& value) {
  if (value.cause() || from.kind == to.kind || from.bits == 32) return value;
  const bool integer = from.kind == NumericKind::uint || from.kind == NumericKind::sint;
  if (!integer && value.floatCause()) return ValueSet::anything(causes::uncertainBits);
  const Interval range = integer ? value.signedIntegers() : value.floats();
  const CodeRange codes =
      integer ? CodeRange{static_cast<int64_t>(range.lo), static_cast<int64_t>(range.hi)}
              : storedCodes(from, value);
  const auto otherOrder = [&](int64_t code) { return orderOfCode(to, codeAtOrder(from, code)); };
  const CodeRange other = {otherOrder(codes.lo), otherOrder(codes.hi)};
  const bool eitherZero = from.kind == NumericKind::sfloat && range.contains(0);
  // Negative floats run backwards. So do the ends of half of all codes when they wrap around.
  const int64_t step = codes.hi > codes.lo ? otherOrder(codes.lo + 1) - other.lo : 1;
  if (eitherZero || std::abs(step) != 1 || other.hi - other.lo != step * (codes.hi - codes.lo)) {
    return ValueSet::anything(causes::uncertainBits);
  }
  return hull(ValueSet::exact(decodeComponent(to, codeAtOrder(to, other.lo))),
              ValueSet::exact(decodeComponent(to, codeAtOrder(to, other.hi))));
}

bool hasExactCode(const Component& component, const ValueSet& value) {
  return value.isExact() && !hidesCode(component, value);
}

bool hasPlainComponents(const FormatInfo& format) {
  return !format.sharedExponent && format.components[0].bits <= 32;
}

}  // namespace

struct BufferContents::Page {
  static constexpr size_t words = 256;

  std::array<Field, words> single;          // It has no bits for a word with none, or with several.
  std::vector<std::vector<Field>> several;  // Empty, or one for each word.
};

BufferContents::Fields BufferContents::fields(size_t word) const {
  const size_t index = word / Page::words, at = word % Page::words;
  if (index >= pages_.size() || !pages_[index]) return {};
  const Page& page = *pages_[index];
  if (page.single[at].component.bits != 0) return {&page.single[at], 1};
  return page.several.empty() ? Fields() : page.several[at];
}

void BufferContents::setFields(size_t word, Fields list) {
  const size_t index = word / Page::words, at = word % Page::words;
  if (index >= pages_.size()) pages_.resize(index + 1);
  std::shared_ptr<Page>& page = pages_[index];
  if (page.use_count() != 1) page = page ? std::make_shared<Page>(*page) : std::make_shared<Page>();
  page->single[at] = list.size() == 1 ? list[0] : Field();
  if (list.size() == 1) list = {};
  if (!list.empty()) page->several.resize(Page::words);
  if (!page->several.empty()) page->several[at].assign(list.begin(), list.end());
}

Bytes& BufferContents::ownBytes() {
  if (!ownsBytes_ || bytes_.use_count() > 1) bytes_ = std::make_shared<Bytes>(*bytes_);
  ownsBytes_ = true;
  return const_cast<Bytes&>(*bytes_);
}

bool BufferContents::isExact(size_t offset, size_t size) const {
  if (pages_.empty()) return true;
  for (size_t word = offset / 4; word * 4 < offset + size; ++word) {
    if (!fields(word).empty()) return false;
  }
  return true;
}

ValueSet BufferContents::get(size_t word, Component component) const {
  if (component.shift + component.bits > 32) return ValueSet::anything(causes::uncertainBits);
  for (const Field& field : fields(word)) {
    if (bitsOf(field.component) == bitsOf(component)) {
      return reinterpret(field.component, component, field.value);
    }
    if (bitsOf(field.component) & bitsOf(component)) {
      return field.value.cause() ? field.value : ValueSet::anything(causes::uncertainBits);
    }
  }
  const uint32_t code = readWord(*bytes_, word * 4) >> component.shift & component.mask();
  return ValueSet::exact(decodeComponent(component, code));
}

void BufferContents::set(size_t word, Component component, const ValueSet& value) {
  if (word * 4 >= size()) return;
  const uint32_t bits = bitsOf(component);
  const bool exact = hasExactCode(component, value);
  if (exact) {
    const uint32_t code =
        component.bits == 32 ? value.bits() : encodeComponent(component, value.bits());
    const uint32_t merged = (readWord(*bytes_, word * 4) & ~bits) | code << component.shift;
    std::memcpy(&ownBytes()[word * 4], &merged, std::min<size_t>(4, size() - word * 4));
    if (fields(word).empty()) return;
  }
  if (component.bits == 32) {
    const Field field = {component, value};
    return setFields(word, Fields(&field, exact ? 0 : 1));
  }
  std::vector<Field> list(fields(word).begin(), fields(word).end());
  std::erase_if(list,
                [bits](const Field& field) { return (bitsOf(field.component) & ~bits) == 0; });
  for (Field& field : list) {
    if ((bitsOf(field.component) & bits) && !field.value.cause()) {
      field.value = ValueSet::anything(causes::uncertainBits);
    }
  }
  if (!exact) list.push_back({component, value});
  setFields(word, list);
}

ValueSet BufferContents::word(size_t offset) const {
  if (isExact(offset, 4)) return ValueSet::exact(readWord(*bytes_, offset));
  const auto [word, component] = placeInWord(offset, wholeWord);
  return get(word, component);
}

TexelSet BufferContents::texel(const FormatInfo& format, size_t offset) const {
  TexelSet texel = exactTexel(decodeTexel(format, bytes_->data() + offset));
  if (isExact(offset, format.texelBytes)) return texel;
  for (uint32_t i = 0; i < format.componentCount; ++i) {
    const auto [word, component] = placeInWord(offset, format.components[i]);
    texel[i] = hasPlainComponents(format) ? get(word, component)
                                          : ValueSet::anything(causes::uncertainBits);
  }
  return texel;
}

void BufferContents::setWord(size_t offset, const ValueSet& value) {
  if (offset % 4 == 0) {
    set(offset / 4, wholeWord, value);
  } else if (value.isExact()) {
    setBytes(offset, std::bit_cast<std::array<uint8_t, 4>>(value.bits()));
  } else {
    forget(offset, 4, causes::uncertainBits);
  }
}

void BufferContents::setBytes(size_t offset, std::span<const uint8_t> bytes) {
  if (offset >= size()) return;
  const size_t count = std::min(bytes.size(), size() - offset);
  if (isExact(offset, count)) {
    std::copy_n(bytes.begin(), count, ownBytes().data() + offset);
    return;
  }
  for (size_t i = 0; i < count;) {
    const bool whole = (offset + i) % 4 == 0 && i + 4 <= count;
    const Component unit = whole ? wholeWord : Component{8, 0, NumericKind::uint};
    uint32_t value = 0;
    std::memcpy(&value, &bytes[i], unit.bits / 8);
    const auto [word, component] = placeInWord(offset + i, unit);
    set(word, component, ValueSet::exact(value));
    i += unit.bits / 8;
  }
}

void BufferContents::setTexel(const FormatInfo& format, size_t offset, const TexelSet& stored) {
  bool exact = true;
  for (uint32_t i = 0; i < format.componentCount; ++i)
    exact &= hasExactCode(format.components[i], stored[i]);
  // Decoding has lost which bits a narrow NaN or a shared exponent had.
  for (uint32_t i = 0; exact && i < format.componentCount; ++i) {
    const bool isNarrow = format.isFloat() && format.components[i].bits < 32;
    if (format.sharedExponent || (isNarrow && std::isnan(asFloat(stored[i].bits()))))
      return forget(offset, format.texelBytes, causes::uncertainBits);
  }
  if (exact) {
    std::array<uint8_t, maxTexelBytes> bytes = {};
    encodeTexel(format, {stored[0].bits(), stored[1].bits(), stored[2].bits(), stored[3].bits()},
                bytes.data());
    setBytes(offset, std::span(bytes).first(format.texelBytes));
  } else if (!hasPlainComponents(format)) {
    forget(offset, format.texelBytes, causes::uncertainBits);
  } else {
    for (uint32_t i = 0; i < format.componentCount; ++i) {
      const auto [word, component] = placeInWord(offset, format.components[i]);
      set(word, component, stored[i]);
    }
  }
  // Vulkan spec, copies-buffers-images: the byte above 24 bits of depth is undefined.
  if (format.hasDepth && format.components[0].bits == 24) forget(offset + 3, 1, causes::padding);
}

void BufferContents::forget(size_t offset, size_t count, const Cause& cause) {
  const ValueSet any = ValueSet::anything(cause);
  const size_t end = std::min(offset + std::min(count, size()), size());
  constexpr size_t pageBytes = 4 * Page::words;
  std::shared_ptr<Page> unknown;
  while (offset < end) {
    if (offset % pageBytes == 0 && (offset + pageBytes <= end || end == size())) {
      if (!unknown) (unknown = std::make_shared<Page>())->single.fill({wholeWord, any});
      pages_.resize(std::max(pages_.size(), offset / pageBytes + 1));
      pages_[offset / pageBytes] = unknown;
      offset += pageBytes;
      continue;
    }
    const size_t bytes = std::min(4 - offset % 4, end - offset);
    const auto [word, component] =
        placeInWord(offset, {static_cast<uint8_t>(bytes * 8), 0, NumericKind::uint});
    set(word, component, any);
    offset += bytes;
  }
}

void BufferContents::copy(size_t offset, const BufferContents& source, size_t sourceOffset,
                          size_t count) {
  if (sourceOffset >= source.size()) return;
  count = std::min(count, source.size() - sourceOffset);
  setBytes(offset, std::span(source.bytes()).subspan(sourceOffset, count));
  if (source.isExact(sourceOffset, count)) return;
  for (size_t word = sourceOffset / 4; word * 4 < sourceOffset + count; ++word) {
    const size_t first = std::max(word * 4, sourceOffset);
    const size_t bytes = std::min(word * 4 + 4, sourceOffset + count) - first;
    const size_t target = offset + (first - sourceOffset);
    for (const Field& field : source.fields(word)) {
      if (bytes == 4 && target % 4 == 0) {
        set(target / 4, field.component, field.value);
      } else {
        forget(target, bytes, field.value.cause() ? *field.value.cause() : causes::uncertainBits);
      }
    }
  }
}

bool BufferContents::allows(size_t offset, uint32_t word) const {
  uint32_t exactBits = size() - offset < 4 ? (1u << (size() - offset) * 8) - 1 : ~0u;
  for (const Field& field : fields(offset / 4)) {
    const Component& component = field.component;
    exactBits &= ~bitsOf(component);
    const uint32_t code = word >> component.shift & component.mask();
    if (!field.value.contains(decodeComponent(component, code))) return false;
  }
  return ((word ^ readWord(*bytes_, offset)) & exactBits) == 0;
}

const Cause* BufferContents::cause(size_t offset) const {
  for (const Field& field : fields(offset / 4)) {
    if (field.value.cause()) return field.value.cause();
  }
  return nullptr;
}

TexelSet reinterpretTexel(const FormatInfo& from, const FormatInfo& to, const TexelSet& stored) {
  if (&from == &to) return stored;
  BufferContents scratch(std::make_shared<const Bytes>(maxTexelBytes));
  scratch.setTexel(from, 0, stored);
  return scratch.texel(to, 0);
}

}  // namespace refrast
