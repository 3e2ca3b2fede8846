#pragma once

// What the stand-ins for cuSOLVER, cuSPARSE, cuBLAS and cuDSS share. They return an error where the documentation
// promises one, and abort where a GPU would crash or be silently wrong. They can only check our reading of the
// documentation, which is why `anisofwi selftest` exists.

#include <complex>
#include <memory>
#include <span>
#include <vector>

#include "tests/host_cuda/runtime.hpp"
#include "tests/host_cuda/solvers/control.hpp"

namespace host_cuda {

using Complex = std::complex<double>;
using ApiLock = std::scoped_lock<std::recursive_mutex>;

void require(bool condition, const char* otherwise);

/// All of the range must lie in one allocation of the device.
void require_on_device(int device, const void* start, std::size_t bytes, std::size_t alignment, const char* what);
template <class T>
void require_on_device(int device, const T* start, std::size_t count, const char* what) {
  require_on_device(device, start, count * sizeof(T), std::min<std::size_t>(sizeof(T), 16), what);
}
void require_on_host(const void* start, const char* what);
void require_apart(const Complex* a, const Complex* b, std::size_t count);

/// Anything that a library creates.
class Object {
 public:
  Object();
  ~Object();
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;

  /// Aborts if the object is gone by the time that `work` runs.
  [[nodiscard]] std::function<void()> needed_by(std::function<void()> work) const;

 private:
  std::shared_ptr<int> life_ = std::make_shared<int>();
};

/// A library's handle belongs to the device that was current when it was made, and starts on the default stream.
struct Handle : Object {
  int device = current_device();
  cudaStream_t stream = nullptr;

  void require_current() const;
  void queue(std::function<void()> work) const;
  /// For the calls that hand a result to the host.
  void wait() const;
};

/// Device memory that a library takes for itself.
class Reservation {
 public:
  [[nodiscard]] bool take(std::size_t bytes);
  explicit operator bool() const { return memory_ != nullptr; }

 private:
  std::unique_ptr<void, cudaError_t (*)(void*)> memory_{nullptr, cudaFree};
};

/// Compressed rows, copied from wherever they are.
struct Pattern {
  std::vector<int> starts;
  std::vector<int> columns;

  Pattern() = default;
  /// Aborts unless they are numbered from 0, with ascending columns.
  Pattern(int row_count, int nonzeros, const int* row_starts, const int* column_indices);

  bool operator==(const Pattern&) const = default;
  [[nodiscard]] int rows() const { return static_cast<int>(starts.size()) - 1; }
  /// The place of an entry, or −1.
  [[nodiscard]] int find(int row, int column) const;
  [[nodiscard]] int half_bandwidth() const;

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (int row = 0; row < rows(); ++row) {
      for (int entry = starts[row]; entry < starts[row + 1]; ++entry) visit(row, columns[entry], entry);
    }
  }
};

/// LAPACK's banded LU factorization. As cuDSS does, it replaces pivots that are too small.
class BandedLu {
 public:
  /// Returns how many it replaced.
  int factor(const Pattern& pattern, const Complex* values, double smallest_pivot);
  void solve(bool adjoint, Complex* vector) const;

 private:
  int rows_ = 0;
  int width_ = 0;
  std::vector<Complex> bands_;
  std::vector<int> swaps_;
};

/// LAPACK's banded Cholesky factorization, of the lower triangle.
class BandedCholesky {
 public:
  void factor(const Pattern& pattern, const Complex* values);
  /// The first row at which the matrix is not positive definite, or the diagonal at most `tolerance`; or −1.
  [[nodiscard]] int first_small_pivot(double tolerance) const;
  /// Gives NaN if the matrix was not positive definite.
  void solve(Complex* vector) const;

 private:
  int rows_ = 0;
  int width_ = 0;
  int failed_row_ = -1;
  std::vector<Complex> bands_;
};

/// Returns 0, or the size of the first minor that is not positive definite.
int factor_dense_lower(Complex* matrix, int size, int pitch);
void solve_dense_lower(bool adjoint, const Complex* matrix, int size, int pitch, Complex* vector);

}  // namespace host_cuda
