// A stand-in for cuDSS, of the version whose header it is compiled with. The analysis waits for the stream; the
// factorization and the solves are queued. A singular matrix is no error: its small pivots are replaced, and counted.

#include <cudss.h>

#include <algorithm>
#include <cstring>

#include "tests/host_cuda/solvers/stand_in.hpp"

namespace {

#if CUDSS_VERSION >= 800
using Input = const void*;
constexpr auto complex_doubles = CUDSS_C_64F;
constexpr auto ints = CUDSS_R_32I;
#else
using Input = void*;
constexpr auto complex_doubles = CUDA_C_64F;
constexpr auto ints = CUDA_R_32I;
#endif
using DataType = std::remove_const_t<decltype(ints)>;

}  // namespace

/// Sparse if it has `starts`. Only addresses are kept.
struct CudssArrays {
  int rows;
  int count;  ///< Of vectors, or of nonzeros.
  host_cuda::Complex* values;
  const int* starts = nullptr;
  const int* columns = nullptr;
};

struct cudssContext : host_cuda::Handle {
  int data_objects = 0;
};

struct cudssMatrix : host_cuda::Object {
  CudssArrays arrays;
};

struct cudssConfig : host_cuda::Object {
  bool adjoint = false;
  bool matching = CUDSS_VERSION >= 10000;
};

struct cudssData : host_cuda::Object {
  cudssHandle_t handle = nullptr;
  host_cuda::Pattern pattern;
  host_cuda::Reservation memory;
  host_cuda::BandedLu factors;
  bool factored = false;
  int error = 0;  ///< It stays until it is cleared.
  int replaced_pivots = 0;
};

namespace {

cudssStatus_t analyse(const cudssConfig& settings, cudssData& data, const CudssArrays& matrix) {
  data.handle->wait();
  {
    const host_cuda::Running running(data.handle->device);
    data.pattern = host_cuda::Pattern(matrix.rows, matrix.count, matrix.starts, matrix.columns);
    host_cuda::require(
        !settings.matching || std::any_of(matrix.values, matrix.values + matrix.count,
                                          [](host_cuda::Complex value) { return std::abs(value) > 0.0; }),
        "matching needs the values at the analysis");
    ++host_cuda::solver_counters().orderings;
    ++host_cuda::solver_counters().analyses;
  }
  data.factored = false;
  return CUDSS_STATUS_SUCCESS;
}

cudssStatus_t factor(cudssData& data, const CudssArrays& matrix) {
  if (data.pattern.rows() != matrix.rows) return CUDSS_STATUS_INVALID_VALUE;
  if (!data.memory && !data.memory.take(4 * sizeof(host_cuda::Complex) * matrix.count))
    return CUDSS_STATUS_ALLOC_FAILED;
  data.factored = true;
  data.handle->queue(data.needed_by([&data, matrix] {
    host_cuda::require(host_cuda::Pattern(matrix.rows, matrix.count, matrix.starts, matrix.columns) == data.pattern,
                       "the pattern has changed since the analysis");
    constexpr double default_pivot_epsilon = 1e-13;
    data.replaced_pivots = data.factors.factor(data.pattern, matrix.values, default_pivot_epsilon);
    if (data.error == 0) data.error = host_cuda::solver_settings().factorization_error;
    ++host_cuda::solver_counters().factorizations;
  }));
  return CUDSS_STATUS_SUCCESS;
}

cudssStatus_t solve(bool adjoint, cudssData& data, const CudssArrays& to, const CudssArrays& from) {
  if (adjoint && !host_cuda::solver_settings().adjoint_solves) return CUDSS_STATUS_NOT_SUPPORTED;
  if (!data.factored) return CUDSS_STATUS_INVALID_VALUE;
  const std::size_t size = static_cast<std::size_t>(from.rows) * from.count;
  host_cuda::require_on_device(data.handle->device, from.values, size, "the right-hand sides");
  host_cuda::require_on_device(data.handle->device, to.values, size, "the solutions");
  host_cuda::require_apart(from.values, to.values, size);
  data.handle->queue(data.needed_by([=, &data] {
    std::copy_n(from.values, size, to.values);
    for (std::size_t start = 0; start < size; start += to.rows) data.factors.solve(adjoint, to.values + start);
  }));
  return CUDSS_STATUS_SUCCESS;
}

host_cuda::Complex* complex_values(Input values) {
  return static_cast<host_cuda::Complex*>(const_cast<void*>(values));
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): NVIDIA's headers declare these.

cudssStatus_t cudssGetProperty(libraryPropertyType property, int* value) {
  if (property == PATCH_LEVEL) *value = CUDSS_VERSION_PATCH;
  if (property == MINOR_VERSION) *value = CUDSS_VERSION_MINOR;
  if (property == MAJOR_VERSION) *value = CUDSS_VERSION_MAJOR + host_cuda::solver_settings().newer_cudss_by;
  return CUDSS_STATUS_SUCCESS;
}

cudssStatus_t cudssCreate(cudssHandle_t* handle) {
  *handle = new cudssContext;
  return CUDSS_STATUS_SUCCESS;
}

cudssStatus_t cudssDestroy(cudssHandle_t handle) {
  handle->require_current();
  host_cuda::require(handle->data_objects == 0, "a handle was destroyed before its data");
  delete handle;
  return CUDSS_STATUS_SUCCESS;
}

cudssStatus_t cudssSetStream(cudssHandle_t handle, cudaStream_t stream) {
  handle->stream = stream;
  return CUDSS_STATUS_SUCCESS;
}

cudssStatus_t cudssConfigCreate(cudssConfig_t* settings) {
  *settings = new cudssConfig;
  return CUDSS_STATUS_SUCCESS;
}

cudssStatus_t cudssConfigDestroy(cudssConfig_t settings) {
  delete settings;
  return CUDSS_STATUS_SUCCESS;
}

cudssStatus_t cudssConfigSet(cudssConfig_t settings, cudssConfigParam_t name, Input value, std::size_t bytes) {
  int number = 0;
  if (bytes != sizeof(number)) return CUDSS_STATUS_INVALID_VALUE;
  std::memcpy(&number, value, bytes);
  if (name == CUDSS_CONFIG_MATCHING_ALG) {
    settings->matching = number != 0;
    return CUDSS_STATUS_SUCCESS;
  }
  host_cuda::require(name == CUDSS_CONFIG_SOLVE_MODE && (number == 0 || number == 2),
                     "the stand-in lacks this setting");
  if (number != 0 && CUDSS_VERSION < 10000) return CUDSS_STATUS_NOT_SUPPORTED;
  settings->adjoint = number != 0;
  return CUDSS_STATUS_SUCCESS;
}

cudssStatus_t cudssDataCreate(cudssHandle_t handle, cudssData_t* data) {
  *data = new cudssData;
  (*data)->handle = handle;
  ++handle->data_objects;
  return CUDSS_STATUS_SUCCESS;
}

cudssStatus_t cudssDataDestroy(cudssHandle_t handle, cudssData_t data) {
  handle->require_current();
  --handle->data_objects;
  delete data;
  return CUDSS_STATUS_SUCCESS;
}

// It does not wait for queued work.
cudssStatus_t cudssDataGet(cudssHandle_t handle, cudssData_t data, cudssDataParam_t name, void* value,
                           std::size_t bytes, std::size_t* written) {
  handle->require_current();
  host_cuda::require(name == CUDSS_DATA_INFO || name == CUDSS_DATA_NPIVOTS, "the stand-in lacks this result");
  if (bytes != sizeof(int) || (name == CUDSS_DATA_NPIVOTS && !data->factored)) return CUDSS_STATUS_INVALID_VALUE;
  host_cuda::require_on_host(value, "a result");
  std::memcpy(value, name == CUDSS_DATA_INFO ? &data->error : &data->replaced_pivots, bytes);
  *written = bytes;
  return CUDSS_STATUS_SUCCESS;
}

cudssStatus_t cudssDataSet(cudssHandle_t /*handle*/, cudssData_t data, cudssDataParam_t name, Input value,
                           std::size_t bytes) {
  if (name != CUDSS_DATA_INFO || bytes != sizeof(int)) return CUDSS_STATUS_INVALID_VALUE;
  std::memcpy(&data->error, value, bytes);
  return CUDSS_STATUS_SUCCESS;
}

cudssStatus_t cudssMatrixCreateDn(cudssMatrix_t* matrix, int64_t rows, int64_t count, int64_t pitch, Input values,
                                  DataType type, cudssLayout_t layout) {
  if (rows < 1 || count < 1 || pitch < rows) return CUDSS_STATUS_INVALID_VALUE;
  if (layout != CUDSS_LAYOUT_COL_MAJOR) return CUDSS_STATUS_NOT_SUPPORTED;
  host_cuda::require(type == complex_doubles && pitch == rows,
                     "the stand-in has only adjacent columns of complex doubles");
  *matrix = new cudssMatrix{{}, {static_cast<int>(rows), static_cast<int>(count), complex_values(values)}};
  return CUDSS_STATUS_SUCCESS;
}

cudssStatus_t cudssMatrixCreateCsr(cudssMatrix_t* matrix, int64_t rows, int64_t columns, int64_t nonzeros, Input starts,
                                   Input ends, Input indices, Input values,
#if CUDSS_VERSION >= 800
                                   DataType start_type,
#endif
                                   DataType index_type, DataType type, cudssMatrixType_t kind,
                                   cudssMatrixViewType_t view, cudssIndexBase_t base) {
#if CUDSS_VERSION >= 800
  host_cuda::require(start_type == ints, "the stand-in has only ints as row starts");
#endif
  if (ends != nullptr || rows != columns) return CUDSS_STATUS_NOT_SUPPORTED;
  host_cuda::require(index_type == ints && type == complex_doubles && kind == CUDSS_MTYPE_GENERAL &&
                         view == CUDSS_MVIEW_FULL && base == CUDSS_BASE_ZERO,
                     "the stand-in has only whole, general matrices of complex doubles, with ints from 0 as indices");
  *matrix = new cudssMatrix{{},
                            {static_cast<int>(rows), static_cast<int>(nonzeros), complex_values(values),
                             static_cast<const int*>(starts), static_cast<const int*>(indices)}};
  return CUDSS_STATUS_SUCCESS;
}

cudssStatus_t cudssMatrixDestroy(cudssMatrix_t matrix) {
  delete matrix;
  return CUDSS_STATUS_SUCCESS;
}

cudssStatus_t cudssExecute(cudssHandle_t handle, int phase, cudssConfig_t settings, cudssData_t data,
                           cudssMatrix_t matrix, cudssMatrix_t solution, cudssMatrix_t given) {
  handle->require_current();
  if (data->handle != handle || matrix == nullptr || solution == nullptr || given == nullptr) {
    return CUDSS_STATUS_INVALID_VALUE;
  }
  const CudssArrays& sparse = matrix->arrays;
  if (sparse.starts == nullptr || given->arrays.rows != sparse.rows || solution->arrays.rows != sparse.rows ||
      given->arrays.count != solution->arrays.count) {
    return CUDSS_STATUS_INVALID_VALUE;
  }
  host_cuda::require_on_device(handle->device, sparse.starts, sparse.rows + 1, "row starts");
  host_cuda::require_on_device(handle->device, sparse.columns, sparse.count, "columns");
  host_cuda::require_on_device(handle->device, sparse.values, sparse.count, "values");
  if (phase == CUDSS_PHASE_ANALYSIS) return analyse(*settings, *data, sparse);
  if (phase == CUDSS_PHASE_FACTORIZATION) return factor(*data, sparse);
  host_cuda::require(phase == CUDSS_PHASE_SOLVE, "the stand-in lacks this phase");
  return solve(settings->adjoint, *data, solution->arrays, given->arrays);
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
