// Each test misuses one of NVIDIA's solver libraries in one way, which its stand-in must catch.

#include <cusolverDn.h>
#include <cusolverSp_LOWLEVEL_PREVIEW.h>
#include <gtest/gtest.h>

#include <cmath>

#ifdef ANISOFWI_HAS_CUDSS
#include <cudss.h>
#endif

#include "device/cuda/solvers/toolkit.hpp"
#include "device/gpu_backend.hpp"
#include "tests/host_cuda/control.hpp"

namespace anisofwi::cuda {
namespace {

/// A Hermitian matrix with two rows, and all that cuSOLVER needs to factor it.
class PlantedSolverFault : public testing::Test {
 protected:
  PlantedSolverFault() {
    device->synchronize();
    check(cusolverSpCreate(handle.place()), "start");
    check(cusolverSpSetStream(handle.get(), stream.get()), "take a stream");
    check(cusparseCreateMatDescr(description.place()), "describe");
    check(cusolverSpCreateCsrcholInfo(info.place()), "start");
  }

  static std::unique_ptr<Device> open_gpu() {
    host_cuda::settings() = {};
    return load_gpu_backend().open(0, 1);
  }

  cusolverStatus_t analyse(const int* row_starts, int nonzeros = 4) {
    return cusolverSpXcsrcholAnalysis(handle.get(), 2, nonzeros, description.get(), row_starts, columns.data(),
                                      info.get());
  }
  cusolverStatus_t factor(std::size_t missing_bytes = 0) {
    return cusolverSpZcsrcholFactor(handle.get(), 2, 4, description.get(), as_cuda(values.data()), starts.data(),
                                    columns.data(), info.get(), workspace.data() + missing_bytes);
  }
  cusolverStatus_t solve(Complex* to) {
    return cusolverSpZcsrcholSolve(handle.get(), 2, as_cuda(given.data()), as_cuda(to), info.get(), workspace.data());
  }
  void prepare() {
    std::size_t internal = 0;
    std::size_t bytes = 0;
    check(analyse(starts.data()), "analyse");
    check(cusolverSpZcsrcholBufferInfo(handle.get(), 2, 4, description.get(), as_cuda(values.data()), starts.data(),
                                       columns.data(), info.get(), &internal, &bytes),
          "make room");
    workspace = Buffer<char>(*device, bytes);
    device->synchronize();
  }
  template <class T>
  void replace(Buffer<T>& buffer, const std::vector<T>& contents) {
    buffer.upload(contents);
    device->synchronize();
  }

  std::unique_ptr<Device> device = open_gpu();
  Buffer<int> starts{*device, std::vector{0, 2, 4}};
  Buffer<int> columns{*device, std::vector{0, 1, 0, 1}};
  Buffer<Complex> values{*device, std::vector<Complex>{2.0, {0.0, 1.0}, {0.0, -1.0}, 1.0}};
  Buffer<Complex> given{*device, std::vector<Complex>{1.0, 0.0}};
  Buffer<Complex> solution{*device, 2};
  Buffer<char> workspace;
  Stream stream{0};
  Owned<cusolverSpHandle_t> handle{stream, cusolverSpDestroy};
  Owned<cusparseMatDescr_t> description{cusparseDestroyMatDescr};
  Owned<csrcholInfo_t> info{stream, cusolverSpDestroyCsrcholInfo};
};

using PlantedSolverFaultDeathTest = PlantedSolverFault;

TEST_F(PlantedSolverFault, AMissingWaitLeavesTheSolutionUnwritten) {
  prepare();
  check(factor(), "factor");
  check(solve(solution.data()), "solve");
  EXPECT_EQ(solution.to_host()[0], 0.0);
  stream.synchronize();
  EXPECT_NEAR(std::abs(solution.to_host()[1] - Complex(0.0, 1.0)), 0.0, 1e-14);
}

TEST_F(PlantedSolverFault, AnUncheckedPivotGivesNotANumber) {
  prepare();
  replace<Complex>(values, {-2.0});
  check(factor(), "factor");
  check(solve(solution.data()), "solve");
  stream.synchronize();
  EXPECT_TRUE(std::isnan(solution.to_host()[0].real()));
}

TEST_F(PlantedSolverFault, CallsOutOfOrderAndAHermitianDescriptorAreRefused) {
  EXPECT_EQ(factor(), CUSOLVER_STATUS_INVALID_VALUE);
  check(analyse(starts.data()), "analyse");
  EXPECT_EQ(factor(), CUSOLVER_STATUS_INVALID_VALUE) << "no room was made";
  prepare();
  EXPECT_EQ(solve(solution.data()), CUSOLVER_STATUS_INVALID_VALUE);
  cusparseSetMatType(description.get(), CUSPARSE_MATRIX_TYPE_HERMITIAN);
  EXPECT_EQ(factor(), CUSOLVER_STATUS_MATRIX_TYPE_NOT_SUPPORTED);
}

TEST_F(PlantedSolverFaultDeathTest, APatternOnTheHostFromOneOrOfOneTriangle) {
  const std::vector on_host{0, 2, 4};
  EXPECT_DEATH(analyse(on_host.data()), "row starts: not all in memory of the handle's device");
  replace(starts, {1, 3, 5});
  EXPECT_DEATH(analyse(starts.data()), "index base");
  replace(starts, {0, 1, 3});
  replace(columns, {0, 0, 1});
  EXPECT_DEATH(analyse(starts.data(), 3), "lacks a triangle");
}

TEST_F(PlantedSolverFaultDeathTest, AShortWorkspaceAnotherDeviceOrTheDefaultStream) {
  prepare();
  EXPECT_DEATH(factor(16), "the workspace: not all");
  EXPECT_DEATH((cudaSetDevice(1), factor()), "another device was current");
  EXPECT_DEATH((cusolverSpSetStream(handle.get(), nullptr), factor()), "default stream");
}

TEST_F(PlantedSolverFaultDeathTest, ASolveInPlaceOrFactorsDestroyedTooEarly) {
  prepare();
  check(factor(), "factor");
  EXPECT_DEATH(solve(given.data()), "overlap");
  EXPECT_DEATH((cusolverSpDestroyCsrcholInfo(info.get()), stream.synchronize()), "destroyed before its work had run");
}

TEST_F(PlantedSolverFaultDeathTest, AListOfMatricesOnTheHost) {
  Owned<cusolverDnHandle_t> dense(stream, cusolverDnDestroy);
  check(cusolverDnCreate(dense.place()), "start");
  cuDoubleComplex* matrix = as_cuda(values.data());
  EXPECT_DEATH(cusolverDnZpotrfBatched(dense.get(), CUBLAS_FILL_MODE_LOWER, 2, &matrix, 2, starts.data(), 1),
               "the list of matrices: not all");
}

#if defined(ANISOFWI_HAS_CUDSS) && CUDSS_VERSION >= 10000
TEST_F(PlantedSolverFaultDeathTest, CudssOutOfOrderOrMatchingWithoutValues) {
  Owned<cudssHandle_t> library(stream, cudssDestroy);
  Owned<cudssConfig_t> options(cudssConfigDestroy);
  Owned<cudssData_t> data(stream, [&](cudssData_t old) { cudssDataDestroy(library.get(), old); });
  Owned<cudssMatrix_t> matrix(cudssMatrixDestroy);
  Owned<cudssMatrix_t> vector(cudssMatrixDestroy);
  cudssCreate(library.place());
  cudssSetStream(library.get(), stream.get());
  cudssConfigCreate(options.place());
  cudssDataCreate(library.get(), data.place());
  cudssMatrixCreateCsr(matrix.place(), 2, 2, 4, starts.data(), nullptr, columns.data(), values.data(), CUDA_R_32I,
                       CUDA_R_32I, CUDA_C_64F, CUDSS_MTYPE_GENERAL, CUDSS_MVIEW_FULL, CUDSS_BASE_ZERO);
  cudssMatrixCreateDn(vector.place(), 2, 1, 2, given.data(), CUDA_C_64F, CUDSS_LAYOUT_COL_MAJOR);
  const auto execute = [&](cudssPhase_t phase) {
    return cudssExecute(library.get(), phase, options.get(), data.get(), matrix.get(), vector.get(), vector.get());
  };
  EXPECT_EQ(execute(CUDSS_PHASE_FACTORIZATION), CUDSS_STATUS_INVALID_VALUE);
  EXPECT_EQ(execute(CUDSS_PHASE_ANALYSIS), CUDSS_STATUS_SUCCESS);
  EXPECT_EQ(execute(CUDSS_PHASE_SOLVE), CUDSS_STATUS_INVALID_VALUE);
  replace(values, std::vector<Complex>(4));
  EXPECT_DEATH(execute(CUDSS_PHASE_ANALYSIS), "matching needs the values");
}
#endif

}  // namespace
}  // namespace anisofwi::cuda
