#include "vk/front/shader_preamble.h"

#include <gtest/gtest.h>

namespace refrast::front {
namespace {

// With the header of SPIR-V 1.3, one capability and then OpMemoryModel.
std::vector<uint32_t> moduleWith(uint32_t capability) {
  return {0x07230203, 0x10300, 0, 1, 0, 2 << 16 | 17, capability, 3 << 16 | 14, 0, 1};
}

TEST(ShaderPreamble, TrustsOnlyWhatItKnows) {
  constexpr uint32_t shader = 1, groupNonUniform = 61, physicalAddresses = 5347, unheardOf = 9999;
  EXPECT_TRUE(ignoresSubgroups(moduleWith(shader)));
  EXPECT_FALSE(ignoresSubgroups(moduleWith(groupNonUniform)));
  EXPECT_FALSE(ignoresSubgroups(moduleWith(unheardOf)));
  EXPECT_TRUE(storesOnlyThroughDescriptors(moduleWith(groupNonUniform)));
  EXPECT_FALSE(storesOnlyThroughDescriptors(moduleWith(physicalAddresses)));

  std::vector<uint32_t> extended = moduleWith(shader);
  extended.insert(extended.begin() + 7, {2 << 16 | 10, 'X'});  // OpExtension "X"
  EXPECT_FALSE(storesOnlyThroughDescriptors(extended));
  extended.resize(8);
  EXPECT_FALSE(ignoresSubgroups(extended));
  EXPECT_FALSE(storesOnlyThroughDescriptors({}));
}

}  // namespace
}  // namespace refrast::front
