#include "api/session.hpp"

#include <omp.h>
#include <pthread.h>

#include <atomic>
#include <mutex>

#include "core/error.hpp"
#include "core/text.hpp"
#include "run/device_choice.hpp"

namespace anisofwi {
namespace {

Verbosity verbosity_for(const Options& options, const Communicator& communicator) {
  if (!communicator.is_root()) return Verbosity::silent;
  return options.quiet ? Verbosity::warnings : Verbosity::everything;
}

/// OpenMP keeps a thread's team for its next region. A child would inherit the team without its threads, and wait for
/// them for ever, so the thread that forks first lets its team go.
void prepare_for_forks() {
  static std::once_flag once;
  std::call_once(once, [] { pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr); });
}

Communicator& this_process_alone() {
  static Communicator alone;
  return alone;
}

}  // namespace

Communicator& world(Ranks ranks) {
  static std::atomic<bool> has_started = false;
  if (ranks == Ranks::optional && !has_started && !launcher_awaits()) return this_process_alone();
  static const std::unique_ptr<Communicator> communicator = make_communicator();
  has_started = true;
  return *communicator;
}

Session::Session(const Options& given, Ranks ranks)
    : options(given),
      communicator(given.alone ? this_process_alone() : world(ranks)),
      progress(verbosity_for(given, communicator), stderr, {given.on_warning, given.on_text, given.terminal_columns}) {
  prepare_for_forks();
}

void Session::begin() {
  progress.attend();
  if (has_devices_) blas_limit_.emplace(1);
}

void Session::end(std::exception_ptr failure) {
  blas_limit_.reset();
  progress.finish();
  try {
    progress.relay();
  } catch (...) {
    failure = std::current_exception();
  }
  is_interrupted = false;
  communicator.agree(failure);
}

Workforce Session::open_devices(const Physics* physics) {
  constexpr int most_threads = 4096;
  if (options.threads < 0 || options.threads > most_threads) {
    refuse("--threads: {} is not a number of threads; give 1 to {}, or leave it out", options.threads, most_threads);
  }
  std::optional<double> memory;
  if (!options.memory.empty()) memory = at_place("--memory", [&] { return parse_bytes(options.memory); });
  Workforce workforce = choose_workforce(communicator, {options.device, options.threads, memory, physics}, progress);
  has_devices_ = true;
  blas_limit_.emplace(1);  // Only now, since OpenMP's number of threads is also the default for the workforce.
  return workforce;
}

}  // namespace anisofwi
