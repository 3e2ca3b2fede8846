#include "core/control_groups.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/system_files.hpp"
#include "core/text.hpp"

namespace anisofwi {
namespace {

using GroupFolders = std::set<std::filesystem::path>;

bool lists(std::string_view controllers, std::string_view controller) {
  return std::ranges::count(split(controllers, ','), controller) > 0;
}

/// The mount's own folder and each below it on the way to `group`. In a container only the first may exist.
void add_folders(GroupFolders& folders, std::filesystem::path folder, const std::filesystem::path& group) {
  folders.insert(folder);
  for (const std::filesystem::path& part : group.relative_path()) {
    if (part == ".." || part == ".") return;
    folders.insert(folder /= part);
  }
}

/// A hierarchy may be mounted anywhere, and a mount may show only a part of it. Version 2 names no controller.
void add_mounted_folders(GroupFolders& folders, const std::filesystem::path& root, std::string_view controller,
                         const std::filesystem::path& group) {
  for (const std::string& line : system_file_lines(root / "proc/self/mountinfo")) {
    if (line.find(controller.empty() ? " - cgroup2 " : " - cgroup ") == std::string::npos) continue;
    const std::vector<std::string_view> words = split(line, ' ');
    if (words.size() < 5 || (!controller.empty() && !lists(words.back(), controller))) continue;
    const std::filesystem::path below = group.lexically_relative(words[3]);
    if (below.empty() || *below.begin() == "..") continue;
    add_folders(folders, root / std::filesystem::path(words[4]).relative_path(), below);
  }
}

/// Every folder that may hold a limit which `controller` puts on this process.
GroupFolders group_folders(const std::filesystem::path& root, std::string_view controller) {
  const std::filesystem::path usual = root / "sys/fs/cgroup";
  GroupFolders folders = {usual, usual / controller};
  for (const std::string& line : system_file_lines(root / "proc/self/cgroup")) {
    const std::vector<std::string_view> parts = split(line, ':');  // A number, the controllers and the group.
    if (parts.size() < 3 || (!parts[1].empty() && !lists(parts[1], controller))) continue;
    const std::filesystem::path group = line.substr(parts[0].size() + parts[1].size() + 2);
    const bool is_version_2 = parts[1].empty();
    add_folders(folders, is_version_2 ? usual : usual / controller, group);
    add_folders(folders, usual / (is_version_2 ? "unified" : parts[1]), group);
    add_mounted_folders(folders, root, is_version_2 ? "" : controller, group);
  }
  return folders;
}

double memory_left_in(const std::filesystem::path& folder) {
  const auto limit_in = [&](const char* file, const char* prefix = "") {
    const double bytes = number_after(folder / file, prefix).value_or(-1.0);
    return bytes >= 0.0 && bytes < 0x1p62 ? bytes : HUGE_VAL;  // Version 1 writes "none" as a huge number.
  };
  const auto count_in = [&](const char* file, const char* prefix = "") {
    return number_after(folder / file, prefix).value_or(0.0);
  };
  // Above memory.high a group is not killed, but slowed to a crawl.
  if (const double limit = std::min(limit_in("memory.max"), limit_in("memory.high")); limit < HUGE_VAL) {
    const double cached = count_in("memory.stat", "active_file ") + count_in("memory.stat", "inactive_file ") +
                          count_in("memory.stat", "slab_reclaimable ");
    return limit - std::max(count_in("memory.current") - cached, 0.0);
  }
  // The second also knows of the groups that a container does not show.
  const double limit =
      std::min(limit_in("memory.limit_in_bytes"), limit_in("memory.stat", "hierarchical_memory_limit "));
  if (limit == HUGE_VAL) return limit;
  const double cached = count_in("memory.stat", "total_active_file ") + count_in("memory.stat", "total_inactive_file ");
  return limit - std::max(count_in("memory.usage_in_bytes") - cached, 0.0);
}

double cores_in(const std::filesystem::path& folder) {
  constexpr double usual_period = 100000.0;
  if (const std::optional<double> quota = number_after(folder / "cpu.max", ""); quota > 0.0)
    return *quota / number_after(folder / "cpu.max", "", 1).value_or(usual_period);
  if (const std::optional<double> quota = number_after(folder / "cpu.cfs_quota_us", ""); quota > 0.0)
    return *quota / number_after(folder / "cpu.cfs_period_us", "").value_or(usual_period);
  return HUGE_VAL;
}

double tightest(const GroupFolders& folders, double (*limit_of)(const std::filesystem::path&)) {
  double limit = HUGE_VAL;
  for (const std::filesystem::path& folder : folders) limit = std::min(limit, limit_of(folder));
  return std::max(limit, 0.0);
}

}  // namespace

double control_group_memory(const std::filesystem::path& root) {
  return tightest(group_folders(root, "memory"), memory_left_in);
}

double control_group_cores(const std::filesystem::path& root) {
  return tightest(group_folders(root, "cpu"), cores_in);
}

}  // namespace anisofwi
