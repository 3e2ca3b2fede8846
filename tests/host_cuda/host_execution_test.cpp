// What only the stand-in can observe of the CUDA back end.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "bench/bench.hpp"
#include "device/buffer.hpp"
#include "physics/propagator.hpp"
#include "run/device_choice.hpp"
#include "tests/backends/backend_test.hpp"
#include "tests/host_cuda/control.hpp"
#include "tests/support/probes.hpp"

namespace anisofwi {
namespace {

using host_cuda::counters;
using host_cuda::settings;
using testing::HasSubstr;

Backend on_host(const std::string& name, const std::string& devices, bool reversed) {
  return {name, [=](Communicator& communicator, Progress& progress) {
            settings() = {.reversed = reversed};
            return choose_workforce(communicator, {devices, 1, {}}, progress);
          }};
}

INSTANTIATE_TEST_SUITE_P(HostExecution, BackendTest,
                         testing::Values(on_host("OneDevice", "cuda:0", false),
                                         on_host("OneDeviceReversed", "cuda:1", true),
                                         on_host("TwoDevices", "cuda", false),
                                         on_host("TwoDevicesReversed", "cuda:1,0", true)),
                         backend_name);

class HostExecution : public testing::Test {
 protected:
  void SetUp() override {
    settings() = {};
    counters() = {};
  }
  void TearDown() override { EXPECT_EQ(counters().live_allocations, 0) << "memory leaked"; }

  Workforce open_devices(const std::string& devices) { return choose_workforce(alone, {devices, 1, {}}, progress); }

  Evaluation gradient(Workforce workforce) {
    return ShotRunner(probe.operators(), probe.survey, workforce, progress)
        .evaluate(probe.model, probe.silence(), {}, {true});
  }

  /// What a gradient takes on a device with room for everything.
  Allocation full_allocation() {
    Workforce workforce = open_devices("cuda:0");
    const Band band;
    Layout layout;
    ShotRunner(probe.operators(), probe.survey, workforce, progress)
        .forecast(*probe.operators()(probe.model), &band, {true}, layout);
    return layout.allocations.front();
  }

  void expect_cpu_gradient(const Evaluation& found) {
    EXPECT_LT(gradient_difference(found.sensitivity.gradient, gradient(open_devices("cpu")).sensitivity.gradient),
              2e-5);
  }

  Communicator alone;
  Progress progress{Verbosity::silent};
  Probe probe{13, 9, 60, {.free_surface = true}, 3};
};

TEST_F(HostExecution, NothingIsTransferredAllocatedOrAwaitedInATimeLoop) {
  probe.survey.components = {Component::uz, Component::p};
  Workforce workforce = open_devices("cuda:0");
  Device& device = *workforce.devices.front();
  const std::unique_ptr<TimePhysics> physics = probe.operators()(probe.model);
  const Storage with_replay{4, 2};
  const std::unique_ptr<Propagator> propagator = physics->make_propagator(device, 2, {true, true, true}, with_replay);
  const int pitch = round_up(probe.survey.most_samples(), 16);
  const Buffer<float> memory(device, product(2, 2, padded_receivers(probe.survey), pitch));
  const DeviceRecords records{memory.data(), 2, padded_receivers(probe.survey), pitch};
  propagator->begin(std::array{0, 1});

  const host_cuda::Counters before = counters();
  run_forward_and_back(*propagator, physics->time().segments, with_replay, [&] {
    propagator->read_records(records);
    propagator->begin_adjoint(records);
  });
  EXPECT_GT(counters().launches[0] - before.launches[0], 5 * physics->time().steps());
  EXPECT_EQ(counters().transfers, before.transfers);
  EXPECT_EQ(counters().allocations, before.allocations);
  EXPECT_EQ(counters().synchronizations, before.synchronizations);
  EXPECT_GT(std::ranges::max(propagator->image(1, 1.0)), 0.0);
}

TEST_F(HostExecution, APurePTimeLoopIn3DStaysOnTheDeviceAndEqualsTheCpus) {
  const PurePProbe cube({4, 3, 4}, 0.01, false, 2);
  const std::unique_ptr<TimePhysics> physics = cube.operators()(cube.model);
  const auto image_on = [&](const std::string& name) {
    Workforce workforce = open_devices(name);
    Device& device = *workforce.devices.front();
    const Storage with_replay{physics->time().segments / 3 + 1, 1};
    const std::unique_ptr<Propagator> propagator = physics->make_propagator(device, 2, {.gradient = true}, with_replay);
    const Buffer<float> memory(device, product(2, padded_receivers(cube.survey), 16));
    const DeviceRecords records{memory.data(), 1, padded_receivers(cube.survey), 16};
    propagator->begin(std::array{0, 1});

    const host_cuda::Counters before = counters();
    run_forward_and_back(*propagator, physics->time().segments, with_replay, [&] {
      propagator->read_records(records);
      propagator->begin_adjoint(records);
    });
    EXPECT_EQ(counters().transfers, before.transfers);
    EXPECT_EQ(counters().allocations, before.allocations);
    EXPECT_EQ(counters().synchronizations, before.synchronizations);
    return propagator->image(1, 1.0);
  };
  EXPECT_LT(relative_difference(image_on("cuda:0"), image_on("cpu")), 2e-6);
}

TEST_F(HostExecution, ALaunchCoversABatchOfShots) {
  expect_cpu_gradient(gradient(open_devices("cuda:0")));
  EXPECT_EQ(counters().largest_grid_z, 3U);
  EXPECT_EQ(counters().launches[1], 0);
}

TEST_F(HostExecution, LittleFreeMemoryShrinksTheBatch) {
  settings().memory_bytes = static_cast<std::size_t>(0.6 * full_allocation().bytes) + 1'100'000;
  expect_cpu_gradient(gradient(open_devices("cuda:0")));
  EXPECT_EQ(counters().largest_grid_z, 1U);
  EXPECT_EQ(counters().failed_allocations, 0) << "the footprint is an upper bound";
}

TEST_F(HostExecution, LessFreeMemoryBringsCheckpoints) {
  settings().memory_bytes = static_cast<std::size_t>(0.2 * full_allocation().bytes) + 1'100'000;
  EXPECT_GT(full_allocation().storage.checkpoints, 0);
  expect_cpu_gradient(gradient(open_devices("cuda:0")));
}

TEST_F(HostExecution, MemoryThatVanishesAfterItWasMeasuredIsSurvived) {
  settings().usable_bytes = static_cast<std::size_t>(0.25 * full_allocation().bytes) + 1'100'000;
  expect_cpu_gradient(gradient(open_devices("cuda:0")));
  EXPECT_GT(counters().failed_allocations, 0);
}

TEST_F(HostExecution, AJobThatCannotFitIsRefusedNamingTheDevice) {
  settings().memory_bytes = 1'200'000;
  EXPECT_THAT([&] { gradient(open_devices("cuda:1")); },
              testing::ThrowsMessage<InputError>(HasSubstr("of memory on cuda:1")));
}

TEST_F(HostExecution, BothDevicesWorkAndTheSumDoesNotDependOnWho) {
  const Evaluation two = gradient(open_devices("cuda"));
  EXPECT_GT(counters().launches[0], 0);
  EXPECT_GT(counters().launches[1], 0);
  const Evaluation one = gradient(open_devices("cuda:1"));
  EXPECT_EQ(two.misfit, one.misfit);
  EXPECT_EQ(gradient_difference(two.sensitivity.gradient, one.sensitivity.gradient), 0.0);
}

TEST_F(HostExecution, AFailingDeviceEndsTheRunWithItsMessage) {
  settings().broken_device = 0;
  EXPECT_THAT([&] { gradient(open_devices("cuda")); },
              testing::ThrowsMessage<RunError>(HasSubstr("unspecified launch failure")));
}

TEST_F(HostExecution, AutoTakesGpusThatAgreeWithTheCpu) {
  const Workforce workforce = open_devices("auto");
  ASSERT_EQ(workforce.devices.size(), 2U);
  EXPECT_THAT(workforce.devices[1]->name(), HasSubstr("cuda:1"));
  EXPECT_TRUE(progress.warnings().empty());
}

TEST_F(HostExecution, AutoSaysSoAndTakesTheCpuIfAGpuIsWrongOrBroken) {
  settings().transform_error = 1.01F;
  EXPECT_TRUE(open_devices("auto").devices.front()->uses_host_memory());
  settings() = {.broken_device = 0};
  EXPECT_TRUE(open_devices("auto").devices.front()->uses_host_memory());
  EXPECT_THAT(progress.warnings(),
              testing::ElementsAre(HasSubstr("differs from the CPU's"), HasSubstr("launch failure")));
}

TEST_F(HostExecution, AGpuThatIsNotThereIsRefused) {
  EXPECT_THAT([&] { open_devices("cuda:0,2"); }, testing::ThrowsMessage<InputError>(HasSubstr("there is no GPU 2")));
}

class Rank final : public Communicator {
 public:
  Rank(int rank, int ranks) : rank_(rank), ranks_(ranks) {}
  [[nodiscard]] int local_rank() const override { return rank_; }
  [[nodiscard]] int local_size() const override { return ranks_; }

 private:
  int rank_;
  int ranks_;
};

TEST_F(HostExecution, RanksChooseTheirGpuByLocalRankAndShareItsMemory) {
  const auto only_gpu_of = [](int rank, int ranks) {
    std::vector<std::unique_ptr<Device>> devices = open_gpus(DeviceRequest::parse("cuda"), Rank(rank, ranks));
    EXPECT_EQ(devices.size(), 1U);
    return std::move(devices.front());
  };
  EXPECT_THAT(only_gpu_of(0, 2)->name(), HasSubstr("cuda:0"));
  EXPECT_THAT(only_gpu_of(1, 2)->name(), HasSubstr("cuda:1"));
  EXPECT_THAT(only_gpu_of(2, 3)->name(), HasSubstr("cuda:0"));
  EXPECT_NEAR(only_gpu_of(2, 3)->free_memory() / only_gpu_of(1, 3)->free_memory(), 0.5, 0.01);
}

TEST_F(HostExecution, CopiesLargerThanThePinnedMemoryArriveWhole) {
  std::vector<int> values(9'000'001);
  std::iota(values.begin(), values.end(), 0);
  Workforce workforce = open_devices("cuda:0");
  EXPECT_TRUE(Buffer<int>(*workforce.devices.front(), values).to_host() == values);
}

TEST_F(HostExecution, BenchHasATableForEachDevice) {
  settings().processors = 1;
  Workforce workforce = open_devices("cuda");
  const std::vector<DeviceBench> results = run_bench(workforce, 64, 64, progress);
  ASSERT_EQ(results.size(), 2U);
  EXPECT_THAT(bench_table(results),
              testing::AllOf(HasSubstr("cuda:1 (host execution, no GPU)"), HasSubstr("elastic steps")));
}

}  // namespace
}  // namespace anisofwi
