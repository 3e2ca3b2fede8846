#pragma once

namespace anisofwi {

/// Asks the running command to stop, or withdraws that. A signal handler may call it.
void set_interrupted(bool interrupted) noexcept;

/// Fails if the command has been asked to stop.
void stop_if_interrupted();

}  // namespace anisofwi
