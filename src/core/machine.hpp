#pragma once

#include <cstddef>
#include <string>

namespace anisofwi {

/// Cores that this process may use: its affinity mask, capped by OMP_NUM_THREADS and a container's CPU quota.
int available_threads();
/// Cores of the whole machine.
int machine_threads();
/// Bytes that this process can take without swapping, within its control group's limit.
double available_memory();
/// The most memory that this process has held, in bytes.
double peak_memory();
/// The cache of one core that the CPU launcher tiles for, in bytes.
std::size_t core_cache_bytes();
std::string processor_name();

}  // namespace anisofwi
