#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <thread>

#include "core/control_groups.hpp"
#include "core/progress.hpp"
#include "tests/support/files.hpp"

namespace anisofwi {
namespace {

/// The memory and the cores of a process in `groups`, with these files below /sys/fs/cgroup.
std::pair<double, double> group_limits(const std::string& groups, const std::map<std::string, std::string>& files,
                                       const std::string& mounts = "") {
  const Scratch root;
  create_directories(root / "proc/self");
  root.write("proc/self/cgroup", groups);
  root.write("proc/self/mountinfo", mounts);
  for (const auto& [name, text] : files) {
    create_directories((root / ("sys/fs/cgroup/" + name)).parent_path());
    root.write("sys/fs/cgroup/" + name, text + "\n");
  }
  return {control_group_memory(root.path()), control_group_cores(root.path())};
}

TEST(ControlGroups, TheTightestLimitAtAnyDepthCounts) {
  EXPECT_EQ(group_limits("0::/a/b:c/d\n", {{"a/memory.max", "900"},
                                           {"a/b:c/memory.max", "max"},
                                           {"a/b:c/memory.high", "700"},
                                           {"a/b:c/d/memory.max", "800"},
                                           {"a/other/memory.max", "1"},
                                           {"a/cpu.max", "75000 50000"},
                                           {"a/b:c/d/cpu.max", "max 100000"}}),
            std::pair(700.0, 1.5));
  EXPECT_EQ(group_limits("5:cpuset:/other\n4:memory:/slurm/job/step\n3:cpu,cpuacct:/slurm/job\n0::/\n",
                         {{"memory/memory.limit_in_bytes", "9223372036854771712"},
                          {"memory/slurm/job/memory.limit_in_bytes", "600"},
                          {"cpu/other/cpu.cfs_quota_us", "1000"},
                          {"cpu,cpuacct/slurm/cpu.cfs_quota_us", "300000"},
                          {"cpu,cpuacct/slurm/cpu.cfs_period_us", "100000"},
                          {"cpu,cpuacct/slurm/job/cpu.cfs_quota_us", "-1"}}),
            std::pair(600.0, 3.0));
  EXPECT_EQ(group_limits("", {}), std::pair(HUGE_VAL, HUGE_VAL));
}

TEST(ControlGroups, WhatAGroupHoldsCountsButNotItsCache) {
  EXPECT_EQ(group_limits("0::/job\n", {{"job/memory.max", "1000"},
                                       {"job/memory.current", "900"},
                                       {"job/memory.stat", "anon 400\ninactive_file 300\nactive_file 200"}})
                .first,
            600.0);
  EXPECT_EQ(
      group_limits("1:memory:/\n", {{"memory/memory.usage_in_bytes", "900"},
                                    {"memory/memory.stat", "hierarchical_memory_limit 1000\ntotal_inactive_file 100"}})
          .first,
      200.0);
  EXPECT_EQ(group_limits("0::/\n", {{"memory.high", "100"}, {"memory.current", "900"}}).first, 0.0);
}

TEST(ControlGroups, AContainerSeesItsOwnGroupAtTheMount) {
  const std::string groups = "2:memory:/docker/a/task\n1:cpu,cpuacct:/docker/a\n";
  const std::map<std::string, std::string> files = {{"memory/memory.limit_in_bytes", "500"},
                                                    {"memory/task/memory.limit_in_bytes", "300"},
                                                    {"cpu/cpu.cfs_quota_us", "200000"}};
  EXPECT_EQ(group_limits(groups, files), std::pair(500.0, 2.0));
  EXPECT_EQ(group_limits(groups, files, "40 36 0:36 /docker/a /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n"),
            std::pair(300.0, 2.0));
}

TEST(Progress, AListenerIsWarnedInTheCallingThread) {
  std::vector<std::thread::id> heard_in;
  Progress progress(Verbosity::warnings, stderr,
                    {.on_warning = [&](const std::string&) { heard_in.push_back(std::this_thread::get_id()); }});
  std::jthread([&] { progress.warn("from a worker"); }).join();
  EXPECT_TRUE(heard_in.empty());
  progress.advance(1.0);
  EXPECT_THAT(heard_in, testing::ElementsAre(std::this_thread::get_id()));
}

}  // namespace
}  // namespace anisofwi
