#pragma once

#include <stdexcept>
#include <string>

namespace refrast {

// The one exception type that refrast throws.
class Error : public std::runtime_error {
 public:
  enum class Kind {
    invalid,      // Bad input, or use that Vulkan forbids.
    unsupported,  // Valid, but the reference or the device cannot do it.
    device,       // The device is missing, crashed or hung.
  };

  Error(Kind kind, const std::string& cause, const std::string& file = {}, int line = 0);

  // what() is "file:line: cause", less the parts that are unknown.
  Kind kind() const { return kind_; }
  const std::string& cause() const { return cause_; }
  const std::string& file() const { return file_; }
  int line() const { return line_; }

  // A copy that takes this place, unless it has one already.
  Error at(const std::string& file, int line) const;

 private:
  Kind kind_;
  std::string cause_;
  std::string file_;
  int line_;
};

}  // namespace refrast
