#pragma once

#include <atomic>

#include "core/error.hpp"

namespace anisofwi {

static_assert(std::atomic<bool>::is_always_lock_free);
/// Setting it asks the running command to stop. A signal handler may do that.
inline std::atomic<bool> is_interrupted = false;

inline void stop_if_interrupted() {
  if (is_interrupted) fail("the run was interrupted");
}

}  // namespace anisofwi
