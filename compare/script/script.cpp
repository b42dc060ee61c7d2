#include "compare/script/script.h"

#include <algorithm>
#include <cstring>

namespace refrast::script {
namespace {

using Point = std::array<float, 2>;

DrawCall drawOf(Script& script, int line, VkPrimitiveTopology topology,
                const std::vector<Point>& points) {
  Resource& positions =
      script.addResource(fmt::format("positions_line{}", line), line, vectorType(Scalar::f32, 2));
  script.grow(positions, points.size() * sizeof(Point));
  std::memcpy(positions.contents.data(), points.data(), positions.contents.size());
  return {.topology = topology, .count = uint32_t(points.size()), .positions = &positions};
}

}  // namespace

void DataBudget::spend(uint64_t bytes) {
  if (bytes > left_)
    failInvalid("the script's data passes its limit of {} MiB", maxDataBytes >> 20);
  left_ -= bytes;
}

Resource& Script::addResource(std::string name, int line, DataType type) {
  return resources.emplace_back(Resource{std::move(name), line, std::move(type)});
}

void Script::grow(Resource& resource, uint64_t size) {
  if (size <= resource.contents.size()) return;
  budget.spend(size - resource.contents.size());
  resource.contents.resize(size);
}

void Script::require(std::string_view featureOrExtension) {
  // An instance extension that Vulkan 1.1 includes, which scripts list among the device's.
  if (featureOrExtension == VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME) return;
  // Amber puts a struct's name before a feature's. What subgroups must do, the shaders say.
  if (featureOrExtension.starts_with("SubgroupSupported")) return;
  const std::string name(featureOrExtension.substr(featureOrExtension.rfind('.') + 1));
  const auto isNamePart = [](char c) { return std::isalnum(uint8_t(c)) || c == '_'; };
  if (name.empty() || !std::all_of(name.begin(), name.end(), isNamePart)) {
    failInvalid("'{}' is not the name of a feature or an extension", featureOrExtension);
  }
  std::vector<std::string>& names = scene.requirements;
  if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
}

PipelineSetup defaultPipeline(Tool tool) {
  PipelineSetup pipeline;
  GraphicsState& state = pipeline.state.graphics;
  state.patchControlPoints = 3;
  state.depthCompareOp = tool == Tool::amber ? VK_COMPARE_OP_ALWAYS : VK_COMPARE_OP_LESS;
  state.front.compareOp = state.back.compareOp = VK_COMPARE_OP_ALWAYS;
  return pipeline;
}

uint32_t readDimension(Tokens& tokens, std::string_view what) {
  const uint32_t size = tokens.uint32(what);
  if (size == 0 || size > limits::imageDimension) {
    failInvalid("{} must be between 1 and {}, not {}", what, limits::imageDimension, size);
  }
  return size;
}

cmd::Dispatch readGroupCounts(Tokens& tokens) {
  return {tokens.uint32("three workgroup counts"), tokens.uint32("three workgroup counts"),
          tokens.uint32("three workgroup counts")};
}

Rectangle fromPixels(const Rectangle& pixels, const Framebuffer& framebuffer) {
  const float width = float(framebuffer.width), height = float(framebuffer.height);
  return {pixels.x / width * 2 - 1, pixels.y / height * 2 - 1, pixels.width / width * 2,
          pixels.height / height * 2};
}

DrawCall rectangleDraw(Script& script, int line, const Rectangle& rectangle, Tool tool) {
  const float left = rectangle.x, right = left + rectangle.width;
  const float top = rectangle.y, bottom = top + rectangle.height;
  const std::vector<Point> amber = {{left, bottom}, {left, top}, {right, bottom}, {right, top}};
  const std::vector<Point> vkRunner = {{left, top}, {right, top}, {left, bottom}, {right, bottom}};
  return drawOf(script, line, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
                tool == Tool::amber ? amber : vkRunner);
}

DrawCall gridDraw(Script& script, int line, const Rectangle& area, uint32_t columns,
                  uint32_t rows) {
  constexpr uint64_t maxCells = 1 << 22;
  if (columns == 0 || rows == 0 || uint64_t(columns) * rows > maxCells) {
    failInvalid("a grid has between 1 and {} cells", maxCells);
  }
  const auto corner = [&](uint32_t column, uint32_t row) {
    return Point{area.x + area.width / float(columns) * float(column),
                 area.y + area.height / float(rows) * float(row)};
  };
  std::vector<Point> points;
  for (uint32_t y = 0; y < rows; ++y) {
    for (uint32_t x = 0; x < columns; ++x) {
      points.insert(points.end(), {corner(x + 1, y + 1), corner(x, y + 1), corner(x, y),
                                   corner(x + 1, y + 1), corner(x, y), corner(x + 1, y)});
    }
  }
  return drawOf(script, line, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, points);
}

Shader passthroughShader(const std::string& name, int line) {
  Shader shader = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT,
                              "#version 450\n"
                              "layout(location = 0) in vec4 position;\n"
                              "void main() { gl_Position = position; }\n",
                              name);
  shader.line = line;
  return shader;
}

std::vector<uint32_t> spirvFromHex(const ShaderSource& source) {
  Tokens tokens(source.text, ",");
  Bytes bytes;
  std::optional<Scalar> unit;
  try {
    while (tokens.nextLine()) {
      const std::string word(tokens.word("a number"));
      const std::string number = isHexadecimal(word) ? word : "0x" + word;
      if (!unit) unit = parseUint32(number) > 0xFF ? Scalar::u32 : Scalar::u8;
      appendBits(*unit, encodeNumber(*unit, number, Tool::vkRunner), bytes);
    }
    return spirvFromBytes(bytes);
  } catch (const Error& error) {
    throw error.at(source.file, source.firstLine + tokens.line() - 1);
  }
}

}  // namespace refrast::script
