#include <array>
#include <stdexcept>

#include "core/control_groups.hpp"
#include "core/text.hpp"
#include "tests/fuzz/harness.hpp"
#include "tests/support/scratch.hpp"

namespace anisofwi::fuzz {
namespace {

constexpr std::array system_files = {"proc/self/cgroup",
                                     "proc/self/mountinfo",
                                     "sys/fs/cgroup/job/memory.max",
                                     "sys/fs/cgroup/job/memory.stat",
                                     "sys/fs/cgroup/job/cpu.max",
                                     "sys/fs/cgroup/cpu/job/cpu.cfs_quota_us"};

/// A size as --memory takes it, and then the contents of those files, with a form feed before each.
void parse_limits(std::string_view bytes) {
  static const Scratch root;
  std::vector<std::string_view> parts = split(bytes, '\f');
  parts.resize(system_files.size() + 1);
  for (std::size_t i = 0; i < system_files.size(); ++i) {
    create_directories((root / system_files.at(i)).parent_path());
    root.write(system_files.at(i), parts[i + 1]);
  }
  if (!(control_group_memory(root.path()) >= 0.0 && control_group_cores(root.path()) >= 0.0))
    throw std::logic_error("a limit is negative or no number");
  if (!(parse_bytes(parts.front()) > 0.0)) throw std::logic_error("a size is not positive");
}

Seeds limit_seeds() {
  return {"8GB\f0::/job\n\f1 2 0:3 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw\n\f1000\n\finactive_file 5\n\f5 10\n",
          "1.5 GiB\f3:cpu,cpuacct:/a/job\n\f1 2 0:3 /a /sys/fs/cgroup/cpu rw - cgroup x rw,cpu\n\fmax\f\f\f50000\n"};
}

}  // namespace

std::vector<Target> machine_targets() {
  return {{"limits", parse_limits, limit_seeds}};
}

}  // namespace anisofwi::fuzz
