// Debian's static AsmJit has one object that a shared library cannot hold: it reaches `stderr`
// without the global offset table. These are that object's three functions, so the linker leaves it
// in its archive. They are weak, and give way to a program's own copy of AsmJit.
#include <asmjit/core.h>

#include <cstdio>
#include <cstdlib>

#ifdef ASMJIT_STATIC
#pragma GCC visibility push(hidden)
ASMJIT_BEGIN_NAMESPACE

[[gnu::weak]] const char* DebugUtils::errorAsString(Error error) noexcept {
  thread_local char text[32];
  std::snprintf(text, sizeof text, "AsmJit error %u", static_cast<unsigned>(error));
  return text;
}

[[gnu::weak]] void DebugUtils::debugOutput(const char* text) noexcept { std::fputs(text, stderr); }

[[gnu::weak]] void DebugUtils::assertionFailed(const char* file, int line,
                                               const char* message) noexcept {
  std::fprintf(stderr, "%s:%d: an assertion of AsmJit failed: %s\n", file, line, message);
  std::abort();
}

ASMJIT_END_NAMESPACE
#pragma GCC visibility pop
#endif
