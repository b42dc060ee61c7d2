#include "vk/layer/bound_state.h"

#include "refrast/state/dynamic_state.h"

namespace refrast::capture {

void BoundState::set(const cmd::SetState& command) {
  std::vector<cmd::SetState>& commands = dynamic[command.state];
  const bool replacesAll = findDynamicState(command.state)->shape == DynamicStateInfo::Shape::list;
  const uint32_t elements = elementsSetBy(command);
  std::erase_if(commands, [&](const cmd::SetState& earlier) {
    return replacesAll || (elementsSetBy(earlier) & ~elements) == 0;
  });
  if (!command.words.empty()) commands.push_back(command);
}

void BoundState::pushDescriptors(VkPipelineBindPoint point, uint32_t index,
                                 const TrackedSet& pushed) {
  BoundSet& bound = sets[{point, index}];
  auto merged = std::make_shared<TrackedSet>(pushed);
  // A push may update only some of the descriptors.
  if (bound.set)
    merged->descriptors.insert(bound.set->descriptors.begin(), bound.set->descriptors.end());
  bound = {merged};
}

void BoundState::pushConstants(VkShaderStageFlags stages, uint32_t offset, const Bytes& bytes) {
  const auto store = [&](Bytes& block) {
    block.resize(std::max(block.size(), offset + bytes.size()));
    std::copy(bytes.begin(), bytes.end(), block.begin() + offset);
  };
  if (stages & VK_SHADER_STAGE_ALL_GRAPHICS) store(constants[VK_PIPELINE_BIND_POINT_GRAPHICS]);
  if (stages & VK_SHADER_STAGE_COMPUTE_BIT) store(constants[VK_PIPELINE_BIND_POINT_COMPUTE]);
}

}  // namespace refrast::capture
