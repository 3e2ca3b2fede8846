#pragma once

#include <exception>
#include <type_traits>

#include "anisofwi/anisofwi.hpp"
#include "core/interruption.hpp"
#include "core/progress.hpp"
#include "parallel/workforce.hpp"
#include "physics/physics.hpp"

namespace anisofwi {

/// What every command starts from.
struct Session {
  explicit Session(const Options& given);

  /// The devices that the options ask for.
  [[nodiscard]] Workforce open_devices(const Physics* physics = nullptr);

  /// Runs a command so that a failure in any process ends it in all.
  template <class Command>
  auto together(const Command& command) {
    std::invoke_result_t<Command> result;
    std::exception_ptr failure;
    try {
      result = command();
    } catch (...) {
      failure = std::current_exception();
    }
    progress.finish();
    is_interrupted = false;
    communicator.agree(failure);
    return result;
  }

  const Options& options;
  Communicator& communicator;
  Progress progress;
};

/// Files are the business of one process.
template <class Command>
auto on_root(const Options& options, const Command& command) {
  Session session(options);
  using Returned = decltype(command(session.progress));
  return session.together([&] { return session.communicator.is_root() ? command(session.progress) : Returned(); });
}

/// The processes of this run. MPI can start only once, so they last as long as the program.
Communicator& world();

}  // namespace anisofwi
