#include "refrast/assembly/input_assembly.h"

#include <gmock/gmock.h>

#include <random>

#include "refrast/assembly/primitive_assembler.h"
#include "refrast/assembly/vertex_input.h"
#include "refrast/error.h"

namespace refrast {
namespace {

using Numbers = std::vector<uint32_t>;
constexpr auto first = VK_PROVOKING_VERTEX_MODE_FIRST_VERTEX_EXT;
constexpr auto last = VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;

template <class T>
ByteSpan spanOf(const std::vector<T>& values) {
  return {reinterpret_cast<const uint8_t*>(values.data()), values.size() * sizeof(T)};
}

struct Assembled {
  std::vector<Numbers> primitives;
  Numbers provoking;
};

Assembled assemble(VkPrimitiveTopology topology, const VertexSequence& sequence,
                   VkProvokingVertexModeEXT mode = first) {
  Assembled out;
  assemblePrimitives({.topology = topology, .patchControlPoints = 3, .provokingVertexMode = mode},
                     sequence, [&](const AssembledPrimitive& primitive) {
                       EXPECT_EQ(primitive.id, out.primitives.size());
                       out.primitives.emplace_back(&primitive.vertices[0],
                                                   &primitive.vertices[primitive.size]);
                       out.provoking.push_back(primitive.vertices[primitive.provoking]);
                     });
  return out;
}

// By hand from the equations of drawing-primitive-topologies.
TEST(InputAssembly, FollowsEachTopologysEquation) {
  const struct {
    VkPrimitiveTopology topology;
    uint32_t vertices;
    std::vector<Numbers> primitives;
    Numbers provokingFirst, provokingLast;
  } cases[] = {
      {VK_PRIMITIVE_TOPOLOGY_POINT_LIST, 2, {{0}, {1}}, {0, 1}, {0, 1}},
      {VK_PRIMITIVE_TOPOLOGY_LINE_LIST, 5, {{0, 1}, {2, 3}}, {0, 2}, {1, 3}},
      {VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, 3, {{0, 1}, {1, 2}}, {0, 1}, {1, 2}},
      {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, 8, {{0, 1, 2}, {3, 4, 5}}, {0, 3}, {2, 5}},
      {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
       5,
       {{0, 1, 2}, {1, 3, 2}, {2, 3, 4}},
       {0, 1, 2},
       {2, 3, 4}},
      {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN, 4, {{1, 2, 0}, {2, 3, 0}}, {1, 2}, {2, 3}},
      {VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY,
       9,
       {{0, 1, 2, 3}, {4, 5, 6, 7}},
       {1, 5},
       {2, 6}},
      {VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY,
       5,
       {{0, 1, 2, 3}, {1, 2, 3, 4}},
       {1, 2},
       {2, 3}},
      {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY, 11, {{0, 1, 2, 3, 4, 5}}, {0}, {4}},
      {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY, 7, {{0, 1, 2, 5, 4, 3}}, {0}, {4}},
      {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY,
       10,
       {{0, 1, 2, 6, 4, 3}, {2, 5, 6, 8, 4, 0}, {4, 2, 6, 9, 8, 7}},
       {0, 2, 4},
       {4, 6, 8}},
      {VK_PRIMITIVE_TOPOLOGY_PATCH_LIST, 7, {{0, 1, 2}, {3, 4, 5}}, {0, 3}, {0, 3}},
  };
  for (const auto& each : cases) {
    SCOPED_TRACE(each.topology);
    const VertexSequence sequence({.count = each.vertices}, {}, VK_INDEX_TYPE_UINT16, false);
    EXPECT_EQ(assemble(each.topology, sequence).primitives, each.primitives);
    EXPECT_EQ(assemble(each.topology, sequence, first).provoking, each.provokingFirst);
    EXPECT_EQ(assemble(each.topology, sequence, last).provoking, each.provokingLast);
  }
}

TEST(InputAssembly, RestartsBeforeTheOffsetAndDropsAPartialPrimitive) {
  const std::vector<uint8_t> indices = {9, 0, 1, 0xFF, 2, 3, 0xFE, 4};
  const DrawParameters draw = {.indexed = true, .count = 7, .first = 1, .vertexOffset = 1};
  const VertexSequence sequence(draw, spanOf(indices), VK_INDEX_TYPE_UINT8_EXT, true);
  EXPECT_EQ(assemble(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, sequence).primitives,
            (std::vector<Numbers>{{3, 4, 0xFF}, {4, 5, 0xFF}}));
}

TEST(InputAssembly, RefusesIndicesPastTheBuffer) {
  const std::vector<uint16_t> indices(4);
  EXPECT_THROW(VertexSequence({.indexed = true, .count = 3, .first = 2}, spanOf(indices),
                              VK_INDEX_TYPE_UINT16, false),
               Error);
}

// The same primitives, from pieces of `limit` whose vertices are each listed once.
Assembled assembleInPieces(const PrimitiveAssembler::Rules& rules, const VertexSequence& sequence,
                           uint32_t limit) {
  Assembled out;
  PrimitiveAssembler assembler;
  PrimitiveList list;
  for (PrimitiveCursor cursor(rules.topology, sequence);;) {
    const PrimitiveCursor start = cursor;
    uint32_t count = 0;
    while (const uint32_t more = cursor.take(rules.topology, sequence, limit - count).count)
      count += more;
    if (count == 0) return out;
    assembler.assemble(rules, sequence, start, count, list);
    for (uint32_t i = 0; i < count; ++i) {
      EXPECT_EQ(list.ids[i], out.primitives.size());
      Numbers& vertices = out.primitives.emplace_back();
      for (uint32_t k = 0; k < list.size; ++k)
        vertices.push_back(assembler.vertexIndices()[list.indices[i * list.size + k]]);
      out.provoking.push_back(vertices[list.provoking[i]]);
    }
  }
}

TEST(PrimitiveAssembler, AgreesWithTheEquationsWhereverPiecesEnd) {
  std::mt19937 random(1);
  Numbers indices(200);
  // Indices 65536 apart meet in the table of vertices seen.
  for (uint32_t& index : indices)
    index = random() % 14 == 0 ? ~0u : random() % 8 + (random() % 2 << 16);
  const VertexSequence sequence({.indexed = true, .count = 200}, spanOf(indices),
                                VK_INDEX_TYPE_UINT32, true);
  for (int type = 0; type <= VK_PRIMITIVE_TOPOLOGY_PATCH_LIST; ++type) {
    const Topology topology = {static_cast<VkPrimitiveTopology>(type), 3};
    for (const auto mode : {first, last}) {
      for (const uint32_t limit : {1, 3, 1000}) {
        SCOPED_TRACE(testing::Message() << type << " " << mode << " " << limit);
        Assembled expected = assemble(topology.type, sequence, mode);
        const Assembled whole = assembleInPieces({topology, mode, true}, sequence, limit);
        EXPECT_EQ(whole.primitives, expected.primitives);
        EXPECT_EQ(whole.provoking, expected.provoking);
        for (Numbers& vertices : expected.primitives) {
          for (uint32_t k = 0; k < topology.mainSize(); ++k)
            vertices[k] = vertices[topology.mainVertex(k)];
          vertices.resize(topology.mainSize());
        }
        const Assembled main = assembleInPieces({topology, mode, false}, sequence, limit);
        EXPECT_EQ(main.primitives, expected.primitives);
        EXPECT_EQ(main.provoking, expected.provoking);
      }
    }
  }
}

TEST(VertexInput, DividesInstancesFromTheFirstOne) {
  VertexAttribute attribute = {{.offset = 4}, {0, 16, VK_VERTEX_INPUT_RATE_INSTANCE, 3}};
  // firstInstance + (instanceIndex - firstInstance) / divisor = 5 + (9 - 5) / 3 = 6.
  EXPECT_EQ(attribute.offset(100, 9, 5), 6 * 16 + 4);
  attribute.binding.divisor = 0;
  EXPECT_EQ(attribute.offset(100, 9, 5), 5 * 16 + 4);
  attribute.binding.inputRate = VK_VERTEX_INPUT_RATE_VERTEX;
  EXPECT_EQ(attribute.offset(0x80000000, 9, 5), (uint64_t{1} << 35) + 4);
}

TEST(IndirectDraws, TakeTheSmallerCountAndTheStride) {
  const Numbers records = {0, 3, 1, 4, ~0u, 7, 0, 6, 2, 8, 9, 1, 0, 5, 5, 5, 5, 5};
  cmd::DrawIndirect command = {
      .indexed = true, .offset = 4, .drawCount = 3, .stride = 24, .countBuffer = 0};
  const auto draws = decodeIndirectDraws(command, spanOf(records), spanOf(Numbers{2}));
  ASSERT_EQ(draws.size(), 2);
  EXPECT_EQ(draws[0].vertexOffset, -1);
  EXPECT_EQ(draws[0].firstInstance, 7);
  EXPECT_EQ(draws[1].count, 6);
  EXPECT_EQ(draws[1].first, 8);
  EXPECT_EQ(draws[1].drawIndex, 1);
  command.offset = 8;
  EXPECT_THROW(decodeIndirectDraws(command, spanOf(records), spanOf(Numbers{9})), Error);
}

TEST(IndirectDraws, RefuseADrawOverTheLimit) {
  EXPECT_THROW(decodeIndirectDraws({}, spanOf(Numbers{1 << 20, 1 << 20, 0, 0}), {}), Error);
}

}  // namespace
}  // namespace refrast
