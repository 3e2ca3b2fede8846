#pragma once

namespace cli {

/// Under a tight `ulimit -v` or `-d` the program starts itself again with one thread, before its libraries are set up:
/// as it is loaded, OpenBLAS maps 128 MiB for each thread, and tries for ever if that fails. This gives OpenMP back the
/// threads that it would have had.
void restore_threads();

}  // namespace cli
