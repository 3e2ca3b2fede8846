#pragma once

#include <cstddef>
#include <string>

namespace anisofwi {

/// Cores that this process may use: its affinity mask, capped by OMP_NUM_THREADS and its control groups' quota.
int available_threads();
/// Cores that the processes of a run on this machine share: all of them, or that quota.
int machine_threads();
/// Bytes that those processes can still take without swapping, within their control groups' limits.
double machine_memory();
/// Bytes that this process can still map under `ulimit -v` and `ulimit -d`; infinite if neither is set.
double address_space_left();
/// The lesser of those two.
double available_memory();
/// The end of a message on too little memory, which names a limit that the user can raise; empty if there is none.
std::string memory_limit_remedy();
/// The most memory that this process has held, in bytes.
double peak_memory();
/// The cache of one core that the CPU launcher tiles for, in bytes.
std::size_t core_cache_bytes();
std::string processor_name();

}  // namespace anisofwi
