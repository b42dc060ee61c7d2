// For the few files that use the JSON library.
#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace refrast {

using Json = nlohmann::ordered_json;

// Throws Error with the file and line.
Json readJsonFile(const std::string& path);

// Bytes that are not UTF-8 are replaced. An indent of -1 gives one line.
std::string jsonText(const Json& json, int indent = 2);

}  // namespace refrast
