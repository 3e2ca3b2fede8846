#include "core/numbers.hpp"
#include "device/solvers/cpu_solvers.hpp"
#include "device/solvers/lapack.hpp"

namespace anisofwi {
namespace {

class LapackCholesky final : public CholeskyBatch {
 public:
  explicit LapackCholesky(const std::atomic<int>& threads) : threads_(threads) {}

  void factor(int size, std::span<const Complex> matrices) override {
    size_ = size;
    count_ = static_cast<int>(matrices.size() / product(size, size));
    factors_.assign(matrices.begin(), matrices.end());
    std::atomic<bool> definite = true;
    for_each_matrix([&](int matrix) {
      if (!lapack::cholesky(size_, &factors_[product(matrix, size_, size_)])) definite = false;
    });
    if (!definite) fail("a data-space matrix is not positive definite; raise the stage's weight");
  }

  void solve(std::span<Complex> vectors) override {
    const auto each = static_cast<int>(vectors.size() / product(count_, size_));
    for_each_matrix([&](int matrix) {
      lapack::cholesky_solve(size_, &factors_[product(matrix, size_, size_)], each,
                             &vectors[product(matrix, each, size_)]);
    });
  }

 private:
  template <class Work>
  void for_each_matrix(const Work& work) const {
    const lapack::ThreadLimit one_each(1);
#pragma omp parallel for num_threads(threads_.load()) if (count_ > 1 && factors_.size() > 100000)
    for (int matrix = 0; matrix < count_; ++matrix) work(matrix);
  }

  const std::atomic<int>& threads_;
  int size_ = 0;
  int count_ = 0;
  std::vector<Complex> factors_;
};

}  // namespace

std::unique_ptr<CholeskyBatch> make_lapack_cholesky(const std::atomic<int>& threads) {
  return std::make_unique<LapackCholesky>(threads);
}

}  // namespace anisofwi
