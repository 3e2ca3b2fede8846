#pragma once

#include <nanobind/nanobind.h>

#include <atomic>
#include <csignal>

#include "anisofwi/anisofwi.hpp"

namespace python {

/// Python's handler of Ctrl-C only leaves a note for its main thread, which reads none during a call. While this lives,
/// the signal interrupts the library as well.
class InterruptRelay {
 public:
  InterruptRelay() {
    const nanobind::object threading = nanobind::module_::import_("threading");
    if (!threading.attr("current_thread")().is(threading.attr("main_thread")())) return;
    struct sigaction present{};
    sigaction(SIGINT, nullptr, &present);
    const auto handler = present.sa_handler;
    if (handler == SIG_IGN || handler == SIG_DFL || handler == relay || (present.sa_flags & SA_SIGINFO) != 0) return;
    previous = present;
    present.sa_handler = relay;
    is_installed_ = sigaction(SIGINT, &present, nullptr) == 0;
  }

  ~InterruptRelay() {
    if (!is_installed_) return;
    sigaction(SIGINT, &previous, nullptr);
    if (was_signalled.exchange(false)) anisofwi::cancel_interrupt();
  }

  InterruptRelay(const InterruptRelay&) = delete;
  InterruptRelay& operator=(const InterruptRelay&) = delete;

 private:
  static void relay(int number) {
    was_signalled = true;
    anisofwi::interrupt();
    previous.sa_handler(number);
  }

  static inline struct sigaction previous{};
  static inline std::atomic<bool> was_signalled = false;
  bool is_installed_ = false;
};

/// Calls the library without the GIL. If Ctrl-C ends the call, that is what Python sees.
template <class Call>
auto released(const Call& call) {
  try {
    const InterruptRelay relay;
    const nanobind::gil_scoped_release unlocked;
    return call();
  } catch (const anisofwi::RunError&) {
    if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
    throw;
  }
}

}  // namespace python
