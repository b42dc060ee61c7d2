// The one place that reads input files. Every function throws Error (invalid), with the path.
#pragma once

#include <string>
#include <string_view>

#include "refrast/base/limits.h"
#include "refrast/resources.h"

namespace refrast {

inline constexpr uint64_t textFileBytes = uint64_t{64} << 20;

// Refuses a larger file before it reads any of it.
Bytes readBytes(const std::string& path, uint64_t maxBytes = limits::sceneBytes);

// Refuses a file of any other size.
Bytes readExactly(const std::string& path, size_t size);

// decodeText of a file of at most textFileBytes.
std::string readText(const std::string& path);

// UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or a code page
// with any line ends. `path` is for messages.
std::string decodeText(std::string_view bytes, const std::string& path);

// The bytes as they are if they are UTF-8, else read as Shift JIS or Windows-1252.
std::string asUtf8(std::string_view bytes);

// `relative` as seen from the folder of `file`. An absolute path stays as it is.
std::string pathBeside(const std::string& file, const std::string& relative);

// The reverse: `path` as seen from the folder of `file`.
std::string pathRelativeTo(const std::string& file, const std::string& path);
// With links and ".." resolved as far as the path exists, and no slash at the end.
std::string absolutePath(const std::string& path);

// "scene" for "folder/scene.toml".
std::string pathStem(const std::string& path);
// ".toml", in lower case.
std::string pathExtension(const std::string& path);

bool isFile(const std::string& path);
bool isFolder(const std::string& path);

}  // namespace refrast
