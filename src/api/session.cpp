#include "api/session.hpp"

#include "core/error.hpp"
#include "core/text.hpp"
#include "run/device_choice.hpp"

namespace anisofwi {
namespace {

Verbosity verbosity_for(const Options& options, const Communicator& communicator) {
  if (!communicator.is_root()) return Verbosity::silent;
  return options.quiet ? Verbosity::warnings : Verbosity::everything;
}

}  // namespace

Communicator& world() {
  static const std::unique_ptr<Communicator> communicator = make_communicator();
  return *communicator;
}

Session::Session(const Options& given)
    : options(given), communicator(world()), progress(verbosity_for(given, communicator)) {}

Workforce Session::open_devices(const Physics* physics) {
  constexpr int most_threads = 4096;
  if (options.threads < 0 || options.threads > most_threads) {
    refuse("--threads: {} is not a number of threads; give 1 to {}, or leave it out", options.threads, most_threads);
  }
  std::optional<double> memory;
  if (!options.memory.empty()) memory = at_place("--memory", [&] { return parse_bytes(options.memory); });
  return choose_workforce(communicator, {options.device, options.threads, memory, physics}, progress);
}

}  // namespace anisofwi
