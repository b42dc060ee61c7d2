// Debian's static AsmJit reaches `stderr` through a relocation that a shared library cannot have.
// The layer is linked with --wrap=stderr, which points that reference at this local copy.
#include <cstdio>

extern "C" {
extern std::FILE* __real_stderr;
[[gnu::visibility("hidden")]] std::FILE* __wrap_stderr = __real_stderr;
}
