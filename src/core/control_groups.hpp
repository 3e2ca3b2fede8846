#pragma once

// Control groups, of version 1 or 2, are how Slurm, systemd and containers cap a process. The tightest limit of its
// own group and all above it counts, and is infinite if there is none. `root` is the folder that holds proc and sys.

#include <filesystem>

namespace anisofwi {

/// Bytes that the groups can still take. Files in their cache do not count as taken.
double control_group_memory(const std::filesystem::path& root);
/// The quota of processor time, in cores.
double control_group_cores(const std::filesystem::path& root);

}  // namespace anisofwi
