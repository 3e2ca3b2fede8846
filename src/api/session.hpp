#pragma once

#include <cstdint>
#include <exception>
#include <optional>
#include <type_traits>

#include "anisofwi/anisofwi.hpp"
#include "core/interruption.hpp"
#include "core/progress.hpp"
#include "device/solvers/blas_threads.hpp"
#include "parallel/workforce.hpp"
#include "physics/physics.hpp"

namespace anisofwi {

/// A command that deals out shots needs all the processes that were started. Any other can do without them.
enum class Ranks : std::uint8_t { optional, needed };

/// What every command starts from.
struct Session {
  explicit Session(const Options& given, Ranks ranks = Ranks::optional);

  /// The devices that the options ask for.
  [[nodiscard]] Workforce open_devices(const Physics* physics = nullptr);

  /// Runs a command so that a failure in any process ends it in all.
  template <class Command>
  auto together(const Command& command) {
    std::invoke_result_t<Command> result{};
    std::exception_ptr failure;
    begin();
    try {
      result = command();
    } catch (...) {
      failure = std::current_exception();
    }
    end(failure);
    return result;
  }

  const Options& options;
  Communicator& communicator;
  Progress progress;

 private:
  void begin();
  void end(std::exception_ptr failure);

  bool has_devices_ = false;
  /// Once there are devices, BLAS takes more than one thread only where a solver allows it.
  std::optional<lapack::ThreadLimit> blas_limit_;
};

/// Files are the business of one process.
template <class Command>
auto on_root(const Options& options, const Command& command) {
  Session session(options);
  using Returned = decltype(command(session.progress));
  return session.together([&] { return session.communicator.is_root() ? command(session.progress) : Returned(); });
}

/// The processes of this run. MPI can start only once, so they last as long as the program.
Communicator& world(Ranks ranks = Ranks::optional);

}  // namespace anisofwi
