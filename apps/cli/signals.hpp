#pragma once

#include <atomic>
#include <csignal>
#include <ctime>

#include "anisofwi/anisofwi.hpp"

namespace cli {

/// The first signal asks the run to stop. One that comes a while later ends the program at once: launchers often send
/// theirs twice in a row.
extern "C" inline void on_stop_signal(int number) {
  static std::atomic<std::time_t> first = -1;
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  if (first < 0) first = now.tv_sec;
  anisofwi::interrupt();
  if (now.tv_sec < first + 2) return;
  static_cast<void>(std::signal(number, SIG_DFL));
  static_cast<void>(std::raise(number));
}

inline void stop_cleanly_on_signals() {
  for (const int number : {SIGINT, SIGTERM}) static_cast<void>(std::signal(number, on_stop_signal));
}

}  // namespace cli
