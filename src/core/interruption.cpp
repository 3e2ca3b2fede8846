#include "core/interruption.hpp"

#include <atomic>

#include "core/error.hpp"

namespace anisofwi {
namespace {

static_assert(std::atomic<bool>::is_always_lock_free);
std::atomic<bool> is_interrupted = false;

}  // namespace

void set_interrupted(bool interrupted) noexcept {
  is_interrupted = interrupted;
}

void stop_if_interrupted() {
  if (is_interrupted) fail("the run was interrupted");
}

}  // namespace anisofwi
