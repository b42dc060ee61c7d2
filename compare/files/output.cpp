#include "compare/files/output.h"

#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <cctype>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>

#include "refrast/error.h"

namespace refrast {
namespace {

namespace fs = std::filesystem;

bool writeInPlace(const std::string& path, std::string_view contents) {
  FILE* file = std::fopen(path.c_str(), "wb");
  if (!file) return false;
  const bool written =
      contents.empty() || std::fwrite(contents.data(), contents.size(), 1, file) == 1;
  return std::fclose(file) == 0 && written;
}

bool writeAndRename(const std::string& path, std::string_view contents) {
  static std::atomic<unsigned> counter;
  const std::string temporary =
      fs::path(path).replace_filename(fmt::format(".refrast-{}-{}.tmp", getpid(), counter++));
  if (writeInPlace(temporary, contents) && std::rename(temporary.c_str(), path.c_str()) == 0) {
    return true;
  }
  const int cause = errno;
  std::remove(temporary.c_str());
  errno = cause;
  return false;
}

}  // namespace

void writeFile(const std::string& path, std::string_view contents) {
  makeFolder(fs::path(path).parent_path());
  // Links, pipes and devices such as /dev/stdout must not be replaced.
  std::error_code ignored;
  const fs::file_status status = fs::symlink_status(path, ignored);
  const bool special = fs::exists(status) && !fs::is_regular_file(status);
  if (special) std::fflush(stdout);
  if (special ? writeInPlace(path, contents) : writeAndRename(path, contents)) return;
  throw Error(Error::Kind::invalid, fmt::format("cannot write the file: {}", std::strerror(errno)),
              path);
}

void writeFile(const std::string& path, const Bytes& contents) {
  writeFile(path, {reinterpret_cast<const char*>(contents.data()), contents.size()});
}

void makeFolder(const std::string& path) {
  std::error_code error;
  if (!path.empty()) fs::create_directories(path, error);
  if (error) throw Error(Error::Kind::invalid, "cannot make the folder: " + error.message(), path);
}

std::string safeFileName(std::string_view name) {
  constexpr size_t longest = 200;
  std::string result(name.substr(0, longest));
  for (char& c : result) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte < 0x80 && !std::isalnum(byte) && !std::strchr("-_.+ ", c)) c = '_';
  }
  if (result.find_first_not_of('.') == result.npos) result += '_';
  return result;
}

}  // namespace refrast
