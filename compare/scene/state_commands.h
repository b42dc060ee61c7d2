// vkCmdSet* from TOML and back, with the parameters that the registry lists.
#pragma once

#include "compare/toml/value.h"
#include "refrast/state/dynamic_state.h"

namespace refrast {

cmd::SetState readSetState(const DynamicStateInfo& info, TomlTable& table);
// Adds `cmd` and the parameters.
void writeSetState(const cmd::SetState& command, TomlValue& table);

}  // namespace refrast
