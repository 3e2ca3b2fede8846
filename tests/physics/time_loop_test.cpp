#include "physics/propagator.hpp"

#include <gtest/gtest.h>

#include <map>

namespace anisofwi {
namespace {

/// Its wavefield is the number of segments done, so any step out of order shows.
class CountingPropagator final : public Propagator {
 public:
  CountingPropagator(int segments, const Storage& storage) : storage_(storage), next_adjoint_(segments - 1) {}

  void forward(int segment, int snapshot, bool record) override {
    EXPECT_EQ(segment, state_++);
    EXPECT_EQ(record, segment == recorded);
    recorded += record ? 1 : 0;
    ++forward_segments;
    EXPECT_LT(snapshot, storage_.snapshots);
    snapshots_[snapshot] = segment;
  }
  void save(int checkpoint) override {
    EXPECT_LT(checkpoint, storage_.checkpoints);
    checkpoints_[checkpoint] = state_;
  }
  void restore(int checkpoint) override { state_ = checkpoint == none ? 0 : checkpoints_.at(checkpoint); }
  void adjoint(int segment, int snapshot) override {
    EXPECT_EQ(segment, next_adjoint_--);
    EXPECT_EQ(snapshots_.at(snapshot), segment);
  }
  [[nodiscard]] bool is_back_at_start() const { return next_adjoint_ == -1; }

  void begin(std::span<const int> /*shots*/) override {}
  void read_records(const DeviceRecords& /*records*/) override {}
  void begin_adjoint(const DeviceRecords& /*derivative*/) override {}
  std::vector<double> image(int /*shot*/, double /*scale*/) override { return {}; }

  int recorded = 0;
  int forward_segments = 0;

 private:
  Storage storage_;
  int state_ = 0;
  int next_adjoint_;
  std::map<int, int> snapshots_;
  std::map<int, int> checkpoints_;
};

TEST(TimeLoop, ReversesEveryRunWithAnyStorageWithinThePredictedCost) {
  for (const int segments : {1, 2, 7, 24, 61}) {
    for (int snapshots = 1; snapshots <= segments; snapshots += 1 + snapshots / 3) {
      for (const int checkpoints : {0, 1, 2, 5, 70}) {
        SCOPED_TRACE(fmt::format("{} segments, {} snapshots, {} checkpoints", segments, snapshots, checkpoints));
        const Storage storage{snapshots, checkpoints};
        CountingPropagator propagator(segments, storage);
        int turns = 0;
        run_forward_and_back(propagator, segments, storage, [&] {
          EXPECT_EQ(propagator.recorded, segments);
          ++turns;
        });
        EXPECT_EQ(turns, 1);
        EXPECT_TRUE(propagator.is_back_at_start());
        EXPECT_LE(propagator.forward_segments, segments * forward_runs(segments, storage) + 0.01);
        if (segments % snapshots == 0) {
          EXPECT_NEAR(propagator.forward_segments, segments * forward_runs(segments, storage), 0.01);
        }
      }
    }
  }
}

TEST(TimeLoop, StorageStaysWithinItsBytesAndReplaysLittle) {
  const Footprint footprint{.snapshot = 2.0, .checkpoint = 5.0};
  const auto runs_within = [&](double bytes) {
    const std::optional<Storage> storage = plan_storage(400, footprint, bytes);
    if (!storage) return HUGE_VAL;
    EXPECT_LE(storage->snapshots * footprint.snapshot + storage->checkpoints * footprint.checkpoint, bytes);
    return forward_runs(400, *storage);
  };
  EXPECT_EQ(runs_within(800.0), 1.0);
  EXPECT_LT(runs_within(799.0), 1.01);
  EXPECT_LT(runs_within(130.0), 2.0);
  EXPECT_LT(runs_within(40.0), 4.5);
  EXPECT_EQ(runs_within(6.0), HUGE_VAL);
  EXPECT_EQ(runs_within(-1.0), HUGE_VAL);
}

}  // namespace
}  // namespace anisofwi
