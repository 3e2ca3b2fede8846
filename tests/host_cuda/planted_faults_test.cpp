// The stand-in is only worth something if it catches what a GPU would punish. Each test plants one such fault.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

// clang-format off
#include "tests/host_cuda/prelude.hpp"
#include "kernels/cuda/launch_grid.cuh"
// clang-format on
#include "tests/host_cuda/control.hpp"

namespace {

using anisofwi::kernels::cuda::launch_grid;

constexpr int count = 64;

template <bool WithBarrier>
__global__ void read_previous_thread(float* values) {
  __shared__ float staged[count];  // NOLINT(modernize-avoid-c-arrays)
  staged[threadIdx.x] = values[threadIdx.x];
  if constexpr (WithBarrier) __syncthreads();
  values[threadIdx.x] = threadIdx.x == 0 ? 0.0F : staged[threadIdx.x - 1];
}

__global__ void fill(float* values, float start) {
  values[blockIdx.x * blockDim.x + threadIdx.x] = start + static_cast<float>(threadIdx.x);
}

__global__ void leave_before_barrier(float* /*values*/) {
  if (threadIdx.x % 2 == 1) return;
  __syncthreads();
}

class PlantedFault : public testing::Test {
 protected:
  void SetUp() override {
    host_cuda::settings() = {};
    ASSERT_EQ(cudaSetDevice(0), cudaSuccess);
    ASSERT_EQ(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), cudaSuccess);
    ASSERT_EQ(cudaMalloc(&on_device, count * sizeof(float)), cudaSuccess);
    ASSERT_EQ(cudaMallocHost(reinterpret_cast<void**>(&pinned), count * sizeof(float)), cudaSuccess);
  }

  void TearDown() override {
    cudaStreamSynchronize(stream);
    cudaFreeHost(pinned);
    cudaFree(on_device);
    cudaStreamDestroy(stream);
  }

  void queue_download() {
    EXPECT_EQ(cudaMemcpyAsync(pinned, on_device, count * sizeof(float), cudaMemcpyDeviceToHost, stream), cudaSuccess);
  }

  template <class... Parameters, class... Arguments>
  void run(void (*kernel)(Parameters...), int blocks, int threads, const Arguments&... arguments) {
    EXPECT_EQ(launch_grid(kernel, blocks, threads, stream, arguments...), cudaSuccess);
    cudaStreamSynchronize(stream);
  }

  /// Whether a shift by one thread comes out right, with the threads in one order.
  bool shift_is_right(void (*kernel)(float*), bool reversed, float start) {
    host_cuda::settings().reversed = reversed;
    run(fill, 1, count, on_device, start);
    run(kernel, 1, count, on_device);
    queue_download();
    cudaStreamSynchronize(stream);
    std::vector<float> expected(count);
    std::iota(expected.begin() + 1, expected.end(), start);
    return std::equal(expected.begin(), expected.end(), pinned);
  }

  cudaStream_t stream = nullptr;
  float* on_device = nullptr;
  float* pinned = nullptr;
};

using PlantedFaultDeathTest = PlantedFault;

TEST_F(PlantedFault, AMissingBarrierShowsInOneOfTheTwoOrders) {
  EXPECT_TRUE(shift_is_right(read_previous_thread<true>, false, 100.0F));
  EXPECT_TRUE(shift_is_right(read_previous_thread<true>, true, 200.0F));
  EXPECT_TRUE(shift_is_right(read_previous_thread<false>, false, 300.0F)) << "one order alone hides the race";
  EXPECT_FALSE(shift_is_right(read_previous_thread<false>, true, 400.0F));
}

TEST_F(PlantedFault, AMissingSynchronisationLeavesTheResultUnwritten) {
  ASSERT_EQ(launch_grid(fill, 1, count, stream, on_device, 7.0F), cudaSuccess);
  queue_download();
  EXPECT_NE(pinned[0], 7.0F);
  cudaStreamSynchronize(stream);
  EXPECT_EQ(pinned[0], 7.0F);
}

TEST_F(PlantedFault, ReusingPinnedMemoryTooEarlyCorruptsTheUpload) {
  pinned[0] = 1.0F;
  ASSERT_EQ(cudaMemcpyAsync(on_device, pinned, sizeof(float), cudaMemcpyHostToDevice, stream), cudaSuccess);
  pinned[0] = 2.0F;
  queue_download();
  cudaStreamSynchronize(stream);
  EXPECT_EQ(pinned[0], 2.0F);
}

TEST_F(PlantedFault, UninitialisedDeviceMemoryIsNotANumber) {
  queue_download();
  cudaStreamSynchronize(stream);
  EXPECT_TRUE(std::all_of(pinned, pinned + count, [](float value) { return std::isnan(value); }));
}

TEST_F(PlantedFault, LaunchesThatAGpuRefusesAreRefused) {
  EXPECT_EQ(launch_grid(fill, 1, 2048, stream, on_device, 0.0F), cudaErrorInvalidConfiguration);
  EXPECT_EQ(launch_grid(fill, dim3(1, 70000), 1, stream, on_device, 0.0F), cudaErrorInvalidConfiguration);
  cudaSetDevice(1);
  EXPECT_EQ(launch_grid(fill, 1, count, stream, on_device, 0.0F), cudaErrorInvalidResourceHandle);
}

TEST_F(PlantedFaultDeathTest, HostAccessToDeviceMemory) {
  EXPECT_DEATH(*static_cast<volatile float*>(on_device) = 1.0F, "the host touched device memory");
}

TEST_F(PlantedFaultDeathTest, APointerOfAnotherDevice) {
  float* foreign = nullptr;
  cudaSetDevice(1);
  ASSERT_EQ(cudaMalloc(&foreign, count * sizeof(float)), cudaSuccess);
  cudaSetDevice(0);
  EXPECT_DEATH(run(fill, 1, count, foreign, 0.0F), "memory of another device");
  cudaFree(foreign);
}

TEST_F(PlantedFaultDeathTest, AnOverrunByOneElement) {
  EXPECT_DEATH(run(fill, 1, count + 1, on_device, 0.0F), "overran");
}

TEST_F(PlantedFaultDeathTest, AnOverrunThatStaysWithinTheAlignment) {
  const auto overrun = [&] {
    float* three = nullptr;
    cudaMalloc(&three, 3 * sizeof(float));
    run(fill, 1, 4, three, 0.0F);
    cudaFree(three);
  };
  EXPECT_DEATH(overrun(), "overran");
}

TEST_F(PlantedFaultDeathTest, ABarrierThatSomeThreadsMiss) {
  EXPECT_DEATH(run(leave_before_barrier, 1, count, on_device), "only some threads");
}

}  // namespace
