// Sparse LU factorization by cuDSS 0.7 or later.

#include <cudss.h>

#include <optional>

#include "device/column_solver.hpp"
#include "device/cuda/solver_modules.hpp"
#include "device/cuda/solvers/device_matrix.hpp"
#include "device/cuda/solvers/library.hpp"

namespace anisofwi::cuda {
namespace {

#if CUDSS_VERSION >= 800
constexpr auto complex_type = CUDSS_C_64F;
#else
constexpr auto complex_type = CUDA_C_64F;
#endif

void check(cudssStatus_t status, std::string_view action) {
  if (status != CUDSS_STATUS_SUCCESS) throw_status("cuDSS", action, status, status == CUDSS_STATUS_ALLOC_FAILED);
}

/// Describes vectors that lie one after the other.
struct Columns : Owned<cudssMatrix_t> {
  Columns(Complex* values, int rows, int count) : Owned(cudssMatrixDestroy) {
    check(cudssMatrixCreateDn(place(), rows, count, rows, values, complex_type, CUDSS_LAYOUT_COL_MAJOR),
          "describe vectors");
  }
};

/// The analysis and the factors of a matrix, or of its conjugate transpose.
class Factors {
 public:
  Factors(Device& device, const Stream& stream, const DeviceMatrix& matrix, Operation operation)
      : stream_(stream),
        rows_(matrix.rows()),
        unused_vectors_(device, product(2, rows_)),
        handle_(stream, cudssDestroy),
        data_(stream, [this](cudssData_t data) { cudssDataDestroy(handle_.get(), data); }) {
    const ProfilerRange range(device, "cuDSS analysis");
    stream.select();
    check(cudssCreate(handle_.place()), "start");
    check(cudssSetStream(handle_.get(), stream.get()), "take a stream");
    check(cudssConfigCreate(settings_.place()), "create its settings");
    check(cudssDataCreate(handle_.get(), data_.place()), "start a factorization");
#if CUDSS_VERSION >= 800
    // Matching, which is the default from 1.0, would tie the analysis to the values of one matrix.
    set(CUDSS_CONFIG_MATCHING_ALG, CUDSS_MATCHING_ALG_NONE);
#endif
    check(cudssMatrixCreateCsr(matrix_.place(), rows_, rows_, matrix.nonzeros(), matrix.starts(), nullptr,
                               matrix.columns(), matrix.values(operation),
#if CUDSS_VERSION >= 800
                               CUDSS_R_32I, CUDSS_R_32I,
#else
                               CUDA_R_32I,
#endif
                               complex_type, CUDSS_MTYPE_GENERAL, CUDSS_MVIEW_FULL, CUDSS_BASE_ZERO),
          "describe a sparse matrix");
    check(execute(CUDSS_PHASE_ANALYSIS), "analyse a sparse matrix");
  }

  /// Factors what the matrix now holds.
  void factor() {
    stream_.select();
    check(execute(CUDSS_PHASE_FACTORIZATION), "factor a sparse matrix");
    stream_.synchronize();
    if (const int error = query(CUDSS_DATA_INFO); error != 0) {
      int none = 0;  // It would otherwise stay set for the next matrix.
      check(cudssDataSet(handle_.get(), data_.get(), CUDSS_DATA_INFO, &none, sizeof(none)), "clear an error");
      fail("cuDSS could not factor a sparse matrix: the GPU reported error {}", error);
    }
    // cuDSS replaces a pivot below 1e-13 and goes on, with the factors of another matrix.
    if (const int replaced = query(CUDSS_DATA_NPIVOTS); replaced > 0) {
      fail("the matrix is singular: cuDSS found {} of its {} pivots to be zero", replaced, rows_);
    }
  }

  void solve(Complex* from, Complex* to, int count) {
    check(execute(CUDSS_PHASE_SOLVE, from, to, count), "solve a sparse system");
  }

  /// Solves with the conjugate transpose of these factors. False if the library cannot.
  [[nodiscard]] bool solve_adjoint([[maybe_unused]] Complex* from, [[maybe_unused]] Complex* to,
                                   [[maybe_unused]] int count) {
#if CUDSS_VERSION >= 10000
    set(CUDSS_CONFIG_SOLVE_MODE, CUDSS_SOLVE_MODE_CONJUGATE_TRANSPOSE);
    const cudssStatus_t status = execute(CUDSS_PHASE_SOLVE, from, to, count);
    set(CUDSS_CONFIG_SOLVE_MODE, CUDSS_SOLVE_MODE_NORMAL);
    if (status == CUDSS_STATUS_NOT_SUPPORTED) return false;
    check(status, "solve a sparse system");
    return true;
#else
    return false;
#endif
  }

 private:
  template <class Value>
  void set(cudssConfigParam_t name, Value value) {
    check(cudssConfigSet(settings_.get(), name, &value, sizeof(value)), "change a setting");
  }

  [[nodiscard]] int query(cudssDataParam_t name) const {
    int value = 0;
    std::size_t written = 0;
    check(cudssDataGet(handle_.get(), data_.get(), name, &value, sizeof(value), &written), "report on its factors");
    return value;
  }

  [[nodiscard]] cudssStatus_t execute(cudssPhase_t phase, Complex* from, Complex* to, int count) {
    return cudssExecute(handle_.get(), phase, settings_.get(), data_.get(), matrix_.get(),
                        Columns(to, rows_, count).get(), Columns(from, rows_, count).get());
  }

  /// Every phase takes vectors. Their number may change from one to the next.
  [[nodiscard]] cudssStatus_t execute(cudssPhase_t phase) {
    return execute(phase, unused_vectors_.data(), unused_vectors_.data() + rows_, 1);
  }

  const Stream& stream_;
  int rows_;
  Buffer<Complex> unused_vectors_;
  Owned<cudssHandle_t> handle_;
  Owned<cudssConfig_t> settings_{cudssConfigDestroy};
  Owned<cudssMatrix_t> matrix_{cudssMatrixDestroy};
  Owned<cudssData_t> data_;
};

class CudssSolver final : public ColumnSolver {
 public:
  CudssSolver(Device& device, const Stream& stream, const SparsePattern& pattern)
      : ColumnSolver(device, pattern),
        gpu_(device),
        stream_(stream),
        matrix_(device, pattern),
        plain_(device, stream, matrix_, Operation::plain) {}

  [[nodiscard]] SolverKind kind() const override { return SolverKind::cudss; }

  void factor(const Complex* values) override {
    const ProfilerRange range(gpu_, "cuDSS factorization");
    factored_ = false;
    adjoint_factored_ = false;
    matrix_.assign(values);
    plain_.factor();
    factored_ = true;
  }

 private:
  void solve_columns(Operation operation, Complex* columns, int count) override {
    require_factors(factored_);
    if (count == 0) return;
    const ProfilerRange range(gpu_, "cuDSS solve");
    const std::size_t size = product(matrix_.rows(), count);
    Complex* given = reserve(given_, gpu_, size);
    gpu_.copy(given, columns, size * sizeof(Complex));
    stream_.select();
    if (operation == Operation::plain) {
      plain_.solve(given, columns, count);
    } else if (adjoint_ || !plain_.solve_adjoint(given, columns, count)) {
      adjoint_factors().solve(given, columns, count);
    }
  }

  /// For a library with no adjoint solve, the conjugate transpose is factored too, once it is needed.
  Factors& adjoint_factors() {
    if (!adjoint_factored_) {
      const ProfilerRange range(gpu_, "cuDSS factorization");
      matrix_.transpose();
      if (!adjoint_) adjoint_.emplace(gpu_, stream_, matrix_, Operation::adjoint);
      adjoint_->factor();
      adjoint_factored_ = true;
    }
    return *adjoint_;
  }

  Device& gpu_;
  const Stream& stream_;
  DeviceMatrix matrix_;
  Factors plain_;
  std::optional<Factors> adjoint_;
  Buffer<Complex> given_;
  bool factored_ = false;
  bool adjoint_factored_ = false;
};

std::unique_ptr<SparseSolver> analyse_with_cudss(Device& device, const Stream& stream, const SparsePattern& pattern) {
  return std::make_unique<CudssSolver>(device, stream, pattern);
}

/// Versions before 1.0 share the name libcudss.so.0 but not their arguments, so the loader cannot tell them apart.
SolverModule offer_of_loaded_library() {
  int major = -1;
  int minor = -1;
  cudssGetProperty(MAJOR_VERSION, &major);
  cudssGetProperty(MINOR_VERSION, &minor);
  if (major == CUDSS_VERSION_MAJOR && (minor == CUDSS_VERSION_MINOR || (major > 0 && minor > CUDSS_VERSION_MINOR))) {
    return {analyse_with_cudss, nullptr, {}};
  }
  return {nullptr, nullptr,
          fmt::format("it was built for cuDSS {}.{}, and {}.{} was loaded; correct LD_LIBRARY_PATH, or build again",
                      CUDSS_VERSION_MAJOR, CUDSS_VERSION_MINOR, major, minor)};
}

}  // namespace
}  // namespace anisofwi::cuda

const anisofwi::cuda::SolverModule* anisofwi_solver_module(const char* version) {
  thread_local anisofwi::cuda::SolverModule offered;
  offered = anisofwi::cuda::offer_of_loaded_library();
  return std::string_view(version) == ANISOFWI_VERSION ? &offered : nullptr;
}
