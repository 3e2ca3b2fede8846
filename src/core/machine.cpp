#include "core/machine.hpp"

#include <omp.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <optional>

#include "core/text.hpp"

namespace anisofwi {
namespace {

/// What follows `prefix` on the first line of a system file that starts with it.
std::string line_after(const std::filesystem::path& file, std::string_view prefix) {
  std::ifstream stream(file);
  for (std::string line; std::getline(stream, line);) {
    if (line.starts_with(prefix)) return std::string(trim(line.substr(prefix.size())));
  }
  return {};
}

std::optional<double> number_after(const std::filesystem::path& file, std::string_view prefix, std::size_t word = 0) {
  const std::string line = line_after(file, prefix);
  const std::vector<std::string_view> words = split(line, ' ');
  return word < words.size() ? parse_number(words[word]) : std::nullopt;
}

/// The tightest limit of this process's control group and its ancestors, which is how Slurm and containers cap it.
double control_group_memory() {
  double limit = number_after("/sys/fs/cgroup/memory/memory.limit_in_bytes", "").value_or(HUGE_VAL);
  std::filesystem::path group = "/sys/fs/cgroup";
  limit = std::min(limit, number_after(group / "memory.max", "").value_or(HUGE_VAL));
  for (const auto& part : std::filesystem::path(line_after("/proc/self/cgroup", "0::/"))) {
    group /= part;
    limit = std::min(limit, number_after(group / "memory.max", "").value_or(HUGE_VAL));
  }
  return limit;
}

}  // namespace

int available_threads() {
  const int threads = omp_get_max_threads();
  const std::optional<double> quota = number_after("/sys/fs/cgroup/cpu.max", "", 0);
  const std::optional<double> period = number_after("/sys/fs/cgroup/cpu.max", "", 1);
  return quota && period ? std::clamp(static_cast<int>(std::ceil(*quota / *period)), 1, threads) : threads;
}

int machine_threads() {
  return static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN));
}

double available_memory() {
  const double installed = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  const std::optional<double> kibibytes = number_after("/proc/meminfo", "MemAvailable:");
  return std::min(kibibytes ? *kibibytes * 1024.0 : installed, control_group_memory());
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
