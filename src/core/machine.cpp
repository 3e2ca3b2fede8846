#include "core/machine.hpp"

#include <fmt/core.h>
#include <omp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/control_groups.hpp"
#include "core/system_files.hpp"
#include "core/text.hpp"

namespace anisofwi {
namespace {

int within_quota(int threads) {
  return static_cast<int>(std::clamp<double>(std::ceil(control_group_cores("/")), 1.0, threads));
}

double free_memory() {
  const double installed = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  const std::optional<double> kibibytes = number_after("/proc/meminfo", "MemAvailable:");
  return kibibytes ? *kibibytes * 1024.0 : installed;
}

/// A limit of `ulimit`, and the line of /proc/self/status that counts against it.
struct ProcessLimit {
  decltype(RLIMIT_AS) resource;
  const char* flag;
  const char* used;

  [[nodiscard]] double allowed() const {
    rlimit limit{};
    const bool is_set = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return is_set ? static_cast<double>(limit.rlim_cur) : HUGE_VAL;
  }

  [[nodiscard]] double left() const {
    if (std::isinf(allowed())) return HUGE_VAL;
    return std::max(allowed() - 1024.0 * number_after("/proc/self/status", used).value_or(0.0), 0.0);
  }
};

ProcessLimit tightest_process_limit() {
  return std::ranges::min({ProcessLimit{RLIMIT_AS, "-v", "VmSize:"}, ProcessLimit{RLIMIT_DATA, "-d", "VmData:"}}, {},
                          &ProcessLimit::left);
}

}  // namespace

int available_threads() {
  return within_quota(omp_get_max_threads());
}

int machine_threads() {
  return within_quota(static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN)));
}

double machine_memory() {
  return std::min(free_memory(), control_group_memory("/"));
}

double address_space_left() {
  return tightest_process_limit().left();
}

double available_memory() {
  return std::min(machine_memory(), address_space_left());
}

std::string memory_limit_remedy() {
  const double in_group = control_group_memory("/");
  const ProcessLimit limit = tightest_process_limit();
  if (std::min(in_group, limit.left()) >= free_memory()) return {};
  if (in_group < limit.left())
    return fmt::format("; or ask the scheduler or the container for more, since its control group has {} left",
                       format_bytes(in_group));
  return fmt::format("; or raise `ulimit {}`, which allows {} with the libraries and threads", limit.flag,
                     format_bytes(limit.allowed()));
}

double peak_memory() {
  // getrusage would include the peak of the program that started this one.
  return 1024.0 * number_after("/proc/self/status", "VmHWM:").value_or(0.0);
}

std::size_t core_cache_bytes() {
  static const long reported = sysconf(_SC_LEVEL2_CACHE_SIZE);  // It takes milliseconds in a virtual machine.
  return reported > 0 ? static_cast<std::size_t>(reported) : std::size_t{512} << 10U;
}

std::string processor_name() {
  const std::string name = line_after("/proc/cpuinfo", "model name\t:");
  return name.empty() ? "unknown processor" : name;
}

}  // namespace anisofwi
