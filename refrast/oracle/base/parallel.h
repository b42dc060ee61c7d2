#pragma once

#include <cstdint>
#include <exception>

#include "refrast/base/float_mode.h"

namespace refrast::oracle {

// Calls work(state, i) for each i below `count`, with a makeState() for each thread. Exceptions
// are thrown again on the calling thread.
template <class MakeState, class Work>
void parallelFor(int64_t count, int64_t chunk, MakeState makeState, Work work) {
  std::exception_ptr failure;
#pragma omp parallel if (count > chunk)
  {
    const DefaultFloatMode floats;
    decltype(makeState()) state{};
#pragma omp for schedule(dynamic, chunk)
    for (int64_t i = 0; i < count; ++i) {
      try {
        if (!state) state = makeState();
        work(*state, i);
      } catch (...) {
#pragma omp critical(oracleFailure)
        failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace refrast::oracle
