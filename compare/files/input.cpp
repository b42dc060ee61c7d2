#include "compare/files/input.h"

#include <fmt/core.h>
#include <iconv.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>
#include <optional>

#include "compare/files/text.h"
#include "refrast/error.h"

namespace refrast {
namespace {

using namespace std::string_view_literals;

[[noreturn]] void fail(const std::string& path, const std::string& cause, int line = 0) {
  throw Error(Error::Kind::invalid, cause, path, line);
}

// Nothing when the bytes are not valid in that encoding.
std::optional<std::string> toUtf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string text(bytes.size() * 3, '\0');
  char* in = const_cast<char*>(bytes.data());
  char* out = text.data();
  size_t inLeft = bytes.size(), outLeft = text.size();
  const bool converted = iconv(converter, &in, &inLeft, &out, &outLeft) != static_cast<size_t>(-1);
  iconv_close(converter);
  if (!converted) return std::nullopt;
  text.resize(text.size() - outLeft);
  return text;
}

bool isAscii(char c) { return static_cast<unsigned char>(c) < 0x80; }

// It matters because the second byte of a character may be a backslash. Most first bytes are from
// 0x81 to 0x9F, where Western text has only lone punctuation.
bool looksLikeShiftJis(std::string_view bytes) {
  for (size_t i = 0; i + 2 < bytes.size(); ++i) {
    const auto first = static_cast<unsigned char>(bytes[i]);
    if (first >= 0x81 && first <= 0x9F && !isAscii(bytes[i + 2])) return true;
  }
  return false;
}

// Text that was copied from Markdown with its code fence. Line numbers stay as they are.
void removeCodeFence(std::string& text) {
  const std::string_view inside = trimmed(text);
  if (!inside.starts_with("```") || !inside.ends_with("\n```")) return;
  const size_t start = text.find('`');
  text.erase(text.rfind("```"));
  text.erase(start, text.find('\n', start) - start);
}

// From the byte-order mark, or from the zeros of a first character that is ASCII.
const char* wideEncoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 2 || (bytes[0] == 0) == (bytes[1] == 0)) return nullptr;
  return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

std::string decodeCharacters(std::string_view bytes, const std::string& path) {
  if (const char* encoding = wideEncoding(bytes)) {
    if (auto text = toUtf8(bytes, encoding)) return *text;
    fail(path, fmt::format("the file begins as {} text but is not valid as such", encoding));
  }
  // Characters beyond ASCII occur only in comments and names, so no code page changes a result.
  return asUtf8(bytes);
}

// Also takes the doubled "\r\r\n" that a second conversion to Windows line ends leaves.
std::string withPlainLineEnds(std::string_view text) {
  std::string result;
  result.reserve(text.size());
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\r') {
      result += text[i];
    } else if (!text.substr(i).starts_with("\r\n") && !text.substr(i).starts_with("\r\r\n")) {
      result += '\n';
    }
  }
  return result;
}

}  // namespace

Bytes readBytes(const std::string& path, uint64_t maxBytes) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  struct stat status = {};
  if (!file || fstat(fileno(file.get()), &status) != 0) {
    fail(path, fmt::format("cannot read the file: {}", std::strerror(errno)));
  }
  if (S_ISDIR(status.st_mode)) fail(path, "this is a folder, not a file");
  if (!S_ISREG(status.st_mode) && !S_ISFIFO(status.st_mode)) fail(path, "this is not a file");
  const auto checkSize = [&](uint64_t size) {
    if (size > maxBytes)
      fail(path, fmt::format("the file is over the limit of {} bytes", maxBytes));
  };
  checkSize(status.st_size);
  Bytes bytes;
  bytes.reserve(status.st_size);
  uint8_t chunk[1 << 16];
  while (const size_t count = std::fread(chunk, 1, sizeof chunk, file.get())) {
    checkSize(bytes.size() + count);
    bytes.insert(bytes.end(), chunk, chunk + count);
  }
  if (std::ferror(file.get())) {
    fail(path, fmt::format("cannot read the file: {}", std::strerror(errno)));
  }
  return bytes;
}

Bytes readExactly(const std::string& path, size_t size) {
  Bytes bytes = readBytes(path);
  if (bytes.size() != size) {
    throw Error(Error::Kind::invalid,
                fmt::format("the file has {} bytes, but {} are expected", bytes.size(), size),
                path);
  }
  return bytes;
}

std::string readText(const std::string& path) {
  const Bytes bytes = readBytes(path, textFileBytes);
  return decodeText({reinterpret_cast<const char*>(bytes.data()), bytes.size()}, path);
}

std::string decodeText(std::string_view bytes, const std::string& path) {
  const std::string characters = decodeCharacters(bytes, path);
  std::string_view text = characters;
  constexpr std::string_view byteOrderMark = "\xEF\xBB\xBF";
  while (text.starts_with(byteOrderMark)) text.remove_prefix(byteOrderMark.size());
  // DOS tools end a file with Ctrl-Z, and some programs pad it with zeros.
  while (text.ends_with('\x1A') || text.ends_with('\0')) text.remove_suffix(1);
  std::string result = withPlainLineEnds(text);
  removeCodeFence(result);
  if (const size_t zero = result.find('\0'); zero != result.npos) {
    fail(path, "this is not a text file: it holds a zero byte", lineAt(result, zero));
  }
  return result;
}

std::string asUtf8(std::string_view bytes) {
  if (auto text = toUtf8(bytes, "UTF-8")) return *text;
  if (auto text = looksLikeShiftJis(bytes) ? toUtf8(bytes, "CP932") : std::nullopt) return *text;
  // Run by run, since a file that was edited on two systems mixes encodings.
  std::string text;
  while (!bytes.empty()) {
    const auto end = isAscii(bytes[0]) ? std::find_if_not(bytes.begin(), bytes.end(), isAscii)
                                       : std::find_if(bytes.begin(), bytes.end(), isAscii);
    const std::string_view run(bytes.begin(), end);
    std::optional<std::string> decoded = toUtf8(run, "UTF-8");
    if (!decoded) decoded = toUtf8(run, "WINDOWS-1252");
    text += decoded.value_or("\uFFFD");
    bytes.remove_prefix(run.size());
  }
  return text;
}

std::string pathBeside(const std::string& file, const std::string& relative) {
  const std::filesystem::path folder = std::filesystem::path(file).parent_path();
  std::string path = folder / relative;
  if (isFile(path)) return path;
  // Paths typed on Windows.
  std::string slashed = relative;
  std::replace(slashed.begin(), slashed.end(), '\\', '/');
  return isFile(folder / slashed) ? (folder / slashed).string() : path;
}

std::string pathRelativeTo(const std::string& file, const std::string& path) {
  const std::string folder = absolutePath(std::filesystem::path(file).parent_path());
  return std::filesystem::path(absolutePath(path)).lexically_relative(folder);
}

std::string absolutePath(const std::string& path) {
  std::error_code error;
  const std::filesystem::path whole = std::filesystem::current_path(error) / path;
  std::string resolved = std::filesystem::weakly_canonical(whole, error);
  if (error) resolved = whole.lexically_normal();
  if (resolved.size() > 1 && resolved.ends_with('/')) resolved.pop_back();
  return resolved;
}

std::string pathStem(const std::string& path) { return std::filesystem::path(path).stem(); }

std::string pathExtension(const std::string& path) {
  return lowerCase(std::filesystem::path(path).extension().string());
}

bool isFile(const std::string& path) {
  struct stat status = {};
  return stat(path.c_str(), &status) == 0 && !S_ISDIR(status.st_mode);
}

bool isFolder(const std::string& path) {
  struct stat status = {};
  return stat(path.c_str(), &status) == 0 && S_ISDIR(status.st_mode);
}

}  // namespace refrast
