#include <algorithm>
#include <cmath>

#include "compare/scene/expectations.h"
#include "compare/scene/scene_writer.h"

namespace refrast {
namespace {

// Whole numbers read better without ".0".
TomlValue numberList(const std::vector<double>& numbers) {
  TomlValue list = TomlValue::ofArray();
  for (const double number : numbers) {
    const bool whole = number == std::floor(number) && std::abs(number) < 1e15;
    list.items.push_back(whole ? encode(static_cast<int64_t>(number)) : encode(number));
  }
  return list.items.size() == 1 ? list.items[0] : list;
}

// An absolute tolerance of zero is written only where it is not the default.
void addTolerances(TomlValue& table, const std::vector<Tolerance>& tolerances, bool zeroIsDefault) {
  for (const auto& [key, part] : {std::pair("tolerance", &Tolerance::absolute),
                                  std::pair("relativeTolerance", &Tolerance::relative)}) {
    std::vector<double> bounds;
    for (const Tolerance& each : tolerances) bounds.push_back(each.*part);
    if (bounds.empty()) continue;
    if (std::equal(bounds.begin() + 1, bounds.end(), bounds.begin())) bounds.resize(1);
    if (bounds == std::vector{0.0} && (zeroIsDefault || part == &Tolerance::relative)) continue;
    table.set(key, numberList(bounds));
  }
}

TomlValue write(const SceneWriter& writer, const ImageExpectation& expectation) {
  TomlValue table;
  table.set("image", encode(writer.name(ObjectKind::image, expectation.image)));
  setIfChanged(table, "aspect", expectation.aspect, VK_IMAGE_ASPECT_COLOR_BIT);
  setIfChanged(table, "mipLevel", expectation.mipLevel);
  setIfChanged(table, "arrayLayer", expectation.arrayLayer);
  const auto [offset, extent] = expectation.rect;
  table.set("rect", encode(std::vector<int64_t>{offset.x, offset.y, extent.width, extent.height}));
  setIfChanged(table, "compareOp", expectation.compareOp, VK_COMPARE_OP_EQUAL);
  table.set("value", numberList(expectation.value));
  addTolerances(table, expectation.tolerance, false);
  return table;
}

// One table for each run of neighbouring values of one type.
void write(const SceneWriter& writer, const BufferExpectation& expectation, TomlValue& list) {
  std::span<const BufferExpectation::Value> rest = expectation.values;
  while (!rest.empty()) {
    const BufferExpectation::Value first = rest[0];
    const NumberType& type = numberType(first.type);
    TomlValue table, numbers = TomlValue::ofArray();
    std::vector<Tolerance> tolerances;
    while (!rest.empty() && rest[0].type == first.type &&
           rest[0].offset == first.offset + tolerances.size() * type.bytes) {
      numbers.items.push_back(type.write(rest[0].bits));
      tolerances.push_back(rest[0].tolerance);
      rest = rest.subspan(1);
    }
    table.set("buffer", encode(writer.name(ObjectKind::buffer, expectation.buffer)));
    setIfChanged(table, "offset", first.offset);
    setIfChanged(table, "compareOp", expectation.compareOp, VK_COMPARE_OP_EQUAL);
    table.set(type.key, std::move(numbers));
    addTolerances(table, tolerances, true);
    list.items.push_back(std::move(table));
  }
}

TomlValue write(const SceneWriter& writer, const LikenessExpectation& expectation) {
  TomlValue table;
  table.set("buffer", encode(writer.name(ObjectKind::buffer, expectation.buffer)));
  table.set("like", encode(writer.name(ObjectKind::buffer, expectation.other)));
  setIfChanged(table, "format", expectation.format, LikenessExpectation().format);
  setIfChanged(table, "metric", metricNames[static_cast<size_t>(expectation.metric)],
               metricNames[0]);
  setIfChanged(table, "tolerance", expectation.tolerance);
  return table;
}

}  // namespace

TomlValue writeExpectations(const SceneWriter& writer, const SceneFile& file) {
  TomlValue list = TomlValue::ofArray();
  for (const auto& each : file.imageExpectations) list.items.push_back(write(writer, each));
  for (const auto& each : file.bufferExpectations) write(writer, each, list);
  for (const auto& each : file.likenessExpectations) list.items.push_back(write(writer, each));
  return list;
}

}  // namespace refrast
