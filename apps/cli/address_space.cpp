#include "address_space.hpp"

#include <omp.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdlib>
#include <string>
#include <string_view>
#include <vector>

extern "C" int openblas_get_parallel();

namespace cli {
namespace {

/// It holds the user's OMP_NUM_THREADS, and marks the second start.
constexpr std::string_view kept_threads = "ANISOFWI_KEPT_THREADS";
/// One buffer of OpenBLAS, and a little for the program to begin.
constexpr std::size_t buffer_bytes = std::size_t{130} << 20U;

bool is_limited(decltype(RLIMIT_AS) resource) {
  rlimit limit{};
  return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

bool has_room_for(std::size_t bytes) {
  void* room = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return room != MAP_FAILED && munmap(room, bytes) == 0;
}

/// The build of OpenBLAS with OpenMP maps its first buffer even for one thread.
void refuse_without_room() {
  constexpr int build_with_openmp = 2;
  if (openblas_get_parallel() != build_with_openmp || has_room_for(buffer_bytes)) return;
  constexpr std::string_view message =
      "error: the limit on memory leaves no room for the 134 MB of address space that OpenBLAS takes; raise "
      "`ulimit -v` or `ulimit -d` to at least 300000\n";
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, message.data(), message.size());
  _exit(2);
}

/// It runs before the C library knows its environment, so `getenv` and `setenv` will not do.
void before_libraries(int /*count*/, char** words, char** environment) {
  if (!is_limited(RLIMIT_AS) && !is_limited(RLIMIT_DATA)) return;
  // A second start takes milliseconds, so it is spared where a buffer for each core leaves most of the room.
  if (has_room_for(4 * buffer_bytes * static_cast<std::size_t>(sysconf(_SC_NPROCESSORS_CONF)))) return;
  refuse_without_room();
  constexpr std::string_view threads = "OMP_NUM_THREADS=";
  std::string kept = std::string(kept_threads) + "=";
  std::vector<const char*> entries = {"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1"};
  for (; *environment != nullptr; ++environment) {
    const std::string_view entry = *environment;
    if (entry.starts_with(kept_threads)) return;
    if (entry.starts_with(threads)) kept += entry.substr(threads.size());
    if (!entry.starts_with(threads) && !entry.starts_with("OPENBLAS_NUM_THREADS=")) entries.push_back(*environment);
  }
  entries.insert(entries.end(), {kept.c_str(), nullptr});
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel hands over the program's path as a number.
  execve(reinterpret_cast<const char*>(getauxval(AT_EXECFN)), words, const_cast<char* const*>(entries.data()));
}

[[gnu::used, gnu::section(".preinit_array")]] void (*const first_of_all)(int, char**, char**) = before_libraries;

}  // namespace

void restore_threads() {
  const char* kept = std::getenv(std::string(kept_threads).c_str());
  if (kept == nullptr) return;
  const auto threads = static_cast<int>(std::strtol(kept, nullptr, 10));
  omp_set_num_threads(threads > 0 ? threads : omp_get_num_procs());
}

}  // namespace cli
