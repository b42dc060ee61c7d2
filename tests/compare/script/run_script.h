#pragma once

#include <gmock/gmock.h>

#include "compare/read/script_file.h"
#include "refrast/error.h"
#include "refrast/render.h"

namespace refrast::test {

// The expectations that a script does not meet on the reference.
inline std::vector<std::string> failuresOf(const std::string& path, const std::string& text) {
  const SceneFile file = readScript(path, text);
  return checkExpectations(file, render(file.scene));
}

template <class Action>
Error errorFrom(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error;
  }
  return Error(Error::Kind::device, "no error");
}

struct BadScript {
  std::string text;
  int line;
  std::string cause;
  Error::Kind kind = Error::Kind::invalid;
};

inline void expectRefused(const std::string& path, const BadScript& script) {
  SCOPED_TRACE(script.text);
  const Error error = errorFrom([&] { readScript(path, script.text); });
  EXPECT_EQ(error.file(), path);
  EXPECT_EQ(error.line(), script.line);
  EXPECT_EQ(error.kind(), script.kind);
  EXPECT_THAT(error.cause(), testing::HasSubstr(script.cause));
}

}  // namespace refrast::test
