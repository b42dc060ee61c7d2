// OpenMP regions. Every thread computes in the default floating-point mode, and an exception is
// thrown again on the calling thread.
#pragma once

#include <omp.h>

#include <atomic>
#include <cstdint>
#include <exception>

#include "refrast/base/float_mode.h"

namespace refrast {

// Calls body(thread, failed) on up to `threads` threads. `failed` is set once one of them throws.
template <class Body>
void runOnThreads(int threads, Body body) {
  std::atomic<bool> failed = false;
  std::exception_ptr error;
#pragma omp parallel num_threads(threads) if (threads > 1)
  try {
    const DefaultFloatMode floats;
    body(omp_get_thread_num(), failed);
  } catch (...) {
    if (!failed.exchange(true)) error = std::current_exception();
  }
  if (error) std::rethrow_exception(error);
}

// Calls work(*state, i) for each i below `count`, with a makeState() for each thread.
template <class MakeState, class Work>
void parallelFor(int64_t count, int64_t chunk, MakeState makeState, Work work) {
  std::atomic<int64_t> next = 0;
  runOnThreads(count > chunk ? omp_get_max_threads() : 1, [&](int, std::atomic<bool>& failed) {
    decltype(makeState()) state{};
    for (int64_t first = 0; !failed && (first = next.fetch_add(chunk)) < count;) {
      if (!state) state = makeState();
      for (int64_t i = first; i < first + chunk && i < count; ++i) work(*state, i);
    }
  });
}

}  // namespace refrast
