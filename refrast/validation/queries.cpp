#include "refrast/validation/queries.h"

#include "refrast/validation/rule.h"

namespace refrast::validation {

void QueryChecker::begin(const cmd::BeginQuery& command) {
  const QueryPool& pool = requireObject(scene_.queryPools, command.queryPool, "queryPool");
  require(command.query < pool.queryCount, "vkCmdBeginQuery-query-00802",
          "query {} is not below the queryCount of '{}'", command.query, pool.name);
  require(isValidFlags<VkQueryControlFlagBits>(command.flags), "vkCmdBeginQuery-flags-parameter",
          "flags has an unknown bit");
  require(!active_, "vkCmdBeginQuery-queryPool-01922", "another query is still active");
  active_ = {command.queryPool, command.query};
  require(used_.insert(*active_).second, "vkCmdBeginQuery-None-00807",
          "query {} of '{}' has been used already", command.query, pool.name);
}

void QueryChecker::end(const cmd::EndQuery& command) {
  require(active_ == Query{command.queryPool, command.query}, "vkCmdEndQuery-None-01923",
          "query {} is not active", command.query);
  active_.reset();
}

void QueryChecker::copy(const cmd::CopyQueryPoolResults& command) const {
  const QueryPool& pool = requireObject(scene_.queryPools, command.queryPool, "queryPool");
  const Buffer& buffer = requireObject(scene_.buffers, command.dstBuffer, "dstBuffer");
  require(command.queryCount > 0 && fits(command.firstQuery, command.queryCount, pool.queryCount),
          "vkCmdCopyQueryPoolResults-firstQuery-09437",
          "firstQuery and queryCount must pick queries of '{}'", pool.name);
  for (uint32_t i = 0; i < command.queryCount; ++i) {
    require(used_.contains({command.queryPool, command.firstQuery + i}),
            "vkCmdCopyQueryPoolResults-None-08752", "query {} of '{}' has not been run",
            command.firstQuery + i, pool.name);
  }
  const uint64_t word = command.flags & VK_QUERY_RESULT_64_BIT ? 8 : 4;
  const uint64_t size = command.flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT ? 2 * word : word;
  require(
      command.dstOffset % word == 0 && command.stride % word == 0,
      word == 8 ? "vkCmdCopyQueryPoolResults-flags-00823" : "vkCmdCopyQueryPoolResults-flags-00822",
      "dstOffset and stride must be multiples of {}", word);
  require(command.queryCount == 1 || command.stride >= size,
          "vkCmdCopyQueryPoolResults-queryCount-09438", "stride must be at least {}", size);
  const uint64_t stride = std::min<uint64_t>(command.stride, buffer.contents.size());
  require(fits(command.dstOffset, stride * (command.queryCount - 1) + size, buffer.contents.size()),
          "vkCmdCopyQueryPoolResults-dstBuffer-00824",
          "the results run past the end of buffer '{}'", buffer.name);
}

void QueryChecker::endPass() const {
  require(!active_, "vkCmdEndRendering-None-06999",
          "a query is still active at the end of the pass");
}

}  // namespace refrast::validation
