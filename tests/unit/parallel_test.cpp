#include <gtest/gtest.h>

#include <thread>

#include "parallel/allocation.hpp"
#include "parallel/workforce.hpp"
#include "tests/support/files.hpp"

namespace anisofwi {
namespace {

TEST(OrderedSum, RoundsAlikeInEveryOrderOfArrival) {
  const std::vector<double> terms = {1e16, 1.0, -1e16, 3.0};
  std::vector<int> order = {0, 1, 2, 3};
  for (bool more = true; more; more = std::ranges::next_permutation(order).found) {
    OrderedSum sum;
    for (const int position : order) sum.add(position, {terms[position]});
    EXPECT_THAT(sum.total(), testing::ElementsAre(3.0));
  }
}

TEST(Workforce, AFailureStopsTheOtherWorkersAndIsRethrown) {
  Communicator alone;
  Workforce workforce = make_cpu_workforce(alone, 3, {});
  std::atomic<int> stopped = 0;
  const auto work = [&](int worker, Device& /*device*/, const std::atomic<bool>& stop) {
    if (worker == 1) throw RunError("worker 1 gave up");
    while (!stop) std::this_thread::yield();
    ++stopped;
  };
  EXPECT_THAT([&] { workforce.run(3, work); }, testing::ThrowsMessage<RunError>("worker 1 gave up"));
  EXPECT_EQ(stopped, 2);
}

TEST(Allocation, GivesUpStorageThenWorkersAndAtLastRefuses) {
  Communicator alone;
  const Demand demand{.footprint = {.shared = 1e6, .per_shot = 9e6, .snapshot = 1e6, .checkpoint = 2e6},
                      .nodes = 1000,
                      .segments = 100,
                      .keeps_snapshots = true,
                      .shots = 3};
  const auto within = [&](double bytes) {
    const Workforce workforce = make_cpu_workforce(alone, 4, bytes);
    const std::vector<Allocation> allocations = allocate_workers(demand, workforce);
    EXPECT_LE(host_bytes(demand, workforce, allocations), bytes);
    return std::pair(allocations.size(), allocations.front().storage.snapshots == 100);
  };
  EXPECT_EQ(within(400e6), std::pair(std::size_t{3}, true));
  EXPECT_EQ(within(300e6), std::pair(std::size_t{3}, false));
  EXPECT_EQ(within(25e6), std::pair(std::size_t{1}, false));
  EXPECT_THAT(refusal_of([&] { return within(10e6); }), mentions("needs at least", "--memory allows 10 MB"));
}

}  // namespace
}  // namespace anisofwi
