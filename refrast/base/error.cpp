#include "refrast/error.h"

namespace refrast {
namespace {

std::string describe(const std::string& cause, const std::string& file, int line) {
  if (file.empty()) return line > 0 ? "line " + std::to_string(line) + ": " + cause : cause;
  return file + (line > 0 ? ":" + std::to_string(line) : "") + ": " + cause;
}

}  // namespace

Error::Error(Kind kind, const std::string& cause, const std::string& file, int line)
    : std::runtime_error(describe(cause, file, line)),
      kind_(kind),
      cause_(cause),
      file_(file),
      line_(line) {}

Error Error::at(const std::string& file, int line) const {
  if (!file_.empty() && file_ != file) return *this;
  return {kind_, cause_, file, line_ > 0 ? line_ : line};
}

}  // namespace refrast
