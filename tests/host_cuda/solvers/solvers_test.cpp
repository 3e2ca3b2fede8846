// The GPU's solvers, executed on the host.

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <thread>

#include "core/numbers.hpp"
#include "device/buffer.hpp"
#include "device/cuda/solver_modules.hpp"
#include "device/gpu_backend.hpp"
#include "tests/host_cuda/control.hpp"
#include "tests/host_cuda/solvers/control.hpp"
#include "tests/support/files.hpp"

namespace anisofwi {
namespace {

using host_cuda::counters;
using host_cuda::solver_counters;
using host_cuda::solver_settings;
using Values = std::vector<Complex>;

const std::vector<SolverKind> built_solvers{
#ifdef ANISOFWI_HAS_CUDSS
    SolverKind::cudss,
#endif
#ifdef ANISOFWI_HAS_SPARSE_CHOLESKY
    SolverKind::cusolver,
#endif
};

Values random_values(std::size_t count, unsigned seed) {
  std::mt19937 generator(seed);
  std::normal_distribution<double> normal;
  Values values(count);
  for (Complex& value : values) value = {normal(generator), normal(generator)};
  return values;
}

/// The largest difference over the largest expected value; NaN if there is one.
double relative_error(const Values& found, const Values& expected) {
  double difference = 0.0;
  double largest = 0.0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    if (std::isnan(std::abs(found[i]))) return NAN;
    difference = std::max(difference, std::abs(found[i] - expected[i]));
    largest = std::max(largest, std::abs(expected[i]));
  }
  return difference / largest;
}

/// Gaussian elimination with row swaps. The matrix is [column][row], and the vectors lie one after the other.
Values solve_densely(int size, Values matrix, const Values& vectors) {
  matrix.insert(matrix.end(), vectors.begin(), vectors.end());
  const int columns = count_of(matrix) / size;
  const auto at = [&](int row, int column) -> Complex& { return matrix[product(column, size) + row]; };
  for (int k = 0; k < size; ++k) {
    int pivot = k;
    for (int row = k; row < size; ++row) pivot = std::abs(at(row, k)) > std::abs(at(pivot, k)) ? row : pivot;
    for (int column = k; column < columns; ++column) std::swap(at(k, column), at(pivot, column));
    for (int column = columns - 1; column > k; --column) {
      at(k, column) /= at(k, k);
      for (int row = 0; row < size; ++row) at(row, column) -= row == k ? 0.0 : at(row, k) * at(k, column);
    }
  }
  return {matrix.begin() + size * static_cast<std::ptrdiff_t>(size), matrix.end()};
}

template <class... Parts>
auto fails_saying(const Parts&... parts) {
  return testing::ThrowsMessage<RunError>(mentions(parts...));
}

class OnTwoGpus : public testing::Test {
 protected:
  void SetUp() override {
    host_cuda::settings() = {};
    solver_settings() = {};
    counters() = {};
    solver_counters() = {};
    other = load_gpu_backend().open(0, 1);
    device = load_gpu_backend().open(1, 1);
  }
  void TearDown() override {
    device.reset();
    other.reset();
    EXPECT_EQ(counters().live_allocations, 0) << "memory leaked";
    EXPECT_EQ(solver_counters().live_objects, 0) << "a handle or descriptor leaked";
  }

  std::unique_ptr<Device> device;
  std::unique_ptr<Device> other;
};

/// A solver on a device, with a matrix like a Helmholtz operator's: indefinite, unsymmetric, with entries of order 1.
class SparseSystem {
 public:
  SparseSystem(Device& device, SolverKind kind, int nx, int nz)
      : pattern(nx, nz), device_(device), solver_(device.analyse(kind, pattern)) {
    EXPECT_EQ(solver_->kind(), kind);
  }

  void draw(unsigned seed) {
    values = random_values(pattern.columns.size(), seed);
    for_each_entry([](int row, int column, Complex& value) {
      value = 0.05 * value + (row == column ? Complex(-2.0, 0.2) : Complex(0.4));
    });
  }

  template <class Visit>
  void for_each_entry(const Visit& visit) {
    for (int row = 0; row < pattern.rows(); ++row) {
      for (int entry = pattern.row_starts[row]; entry < pattern.row_starts[row + 1]; ++entry) {
        visit(row, pattern.columns[entry], values[entry]);
      }
    }
  }

  void upload() { on_device_.assign(device_, values); }
  void factor() { solver_->factor(on_device_.data()); }
  void factor(unsigned seed) {
    draw(seed);
    upload();
    factor();
  }

  void solve(Operation operation, const Block& block) { solver_->solve(operation, block, {}); }

  /// The vectors lie one after the other.
  Values solve(Operation operation, Values vectors) {
    const int count = count_of(vectors) / pattern.rows();
    const int width = round_up(count, Block::granule);
    std::vector<double> rows(product(2, width, pattern.rows()));
    const auto part = [&](int i, int imaginary) -> double& {
      return rows[product(2 * (i % pattern.rows()) + imaginary, width) + i / pattern.rows()];
    };
    for (int i = 0; i < count_of(vectors); ++i) {
      part(i, 0) = vectors[i].real();
      part(i, 1) = vectors[i].imag();
    }
    const Buffer<double> block(device_, rows);
    solve(operation, Block{block.data(), width, count});
    rows = block.to_host();
    for (int i = 0; i < count_of(vectors); ++i) vectors[i] = {part(i, 0), part(i, 1)};
    return vectors;
  }

  /// Against a dense solve.
  double error(Operation operation, int count) {
    const int size = pattern.rows();
    Values dense(product(size, size));
    for_each_entry([&](int row, int column, Complex value) {
      if (operation == Operation::plain) dense[product(column, size) + row] = value;
      if (operation == Operation::adjoint) dense[product(row, size) + column] = std::conj(value);
    });
    const Values given = random_values(product(size, count), count);
    return relative_error(solve(operation, given), solve_densely(size, dense, given));
  }

  void expect_right(int count) {
    constexpr double tolerance = 1e-11;
    EXPECT_LT(error(Operation::plain, count), tolerance) << count << " vectors";
    EXPECT_LT(error(Operation::adjoint, count), tolerance) << count << " vectors";
  }

  SparsePattern pattern;
  Values values;

 private:
  Device& device_;
  Buffer<Complex> on_device_;
  std::unique_ptr<SparseSolver> solver_;
};

struct SolverCase {
  SolverKind kind;
  bool adjoint_solves;
  const char* name;
};

void PrintTo(const SolverCase& solver, std::ostream* out) {
  *out << solver.name;
}

class GpuSolver : public OnTwoGpus, public testing::WithParamInterface<SolverCase> {
 protected:
  void SetUp() override {
    OnTwoGpus::SetUp();
    solver_settings().adjoint_solves = GetParam().adjoint_solves;
    if (std::ranges::count(built_solvers, kind) == 0) GTEST_SKIP() << "built without this solver";
  }

  SolverKind kind = GetParam().kind;
};

INSTANTIATE_TEST_SUITE_P(HostExecution, GpuSolver,
                         testing::Values(SolverCase{SolverKind::cusolver, true, "Cusolver"},
                                         SolverCase{SolverKind::cudss, true, "Cudss"},
                                         SolverCase{SolverKind::cudss, false, "CudssWithoutAdjointSolves"}),
                         testing::PrintToStringParamName());

TEST_P(GpuSolver, EqualsADenseSolveOnAwkwardGrids) {
  for (const auto& [nx, nz] : {std::pair{1, 1}, {1, 7}, {6, 1}, {2, 2}, {7, 5}, {3, 11}, {29, 9}}) {
    SCOPED_TRACE(fmt::format("{} x {}", nx, nz));
    host_cuda::settings().reversed = nx % 2 == 0;
    SparseSystem system(*device, kind, nx, nz);
    system.factor(nx);
    system.expect_right(3);
  }
}

TEST_P(GpuSolver, PassesTheDotProductTest) {
  SparseSystem system(*device, kind, 23, 17);
  system.factor(1);
  const Values x = random_values(product(system.pattern.rows(), 2), 2);
  const Values y = random_values(x.size(), 3);
  const Values forward = system.solve(Operation::plain, x);
  const Values backward = system.solve(Operation::adjoint, y);
  Complex left;
  Complex right;
  for (std::size_t i = 0; i < x.size(); ++i) {
    left += std::conj(y[i]) * forward[i];
    right += std::conj(backward[i]) * x[i];
  }
  EXPECT_LT(std::abs(left - right), 1e-11 * std::abs(left));
}

TEST_P(GpuSolver, RefactorsAndTakesAnyNumberOfVectorsAfterOneAnalysis) {
  SparseSystem system(*device, kind, 6, 5);
  for (const int count : {8, 1, 70, 13}) {
    system.factor(count);
    system.expect_right(count);
    system.expect_right(2);
  }
  const long factored_matrices = solver_counters().analyses;  // Two, where the adjoint is factored too.
  EXPECT_LE(factored_matrices, kind == SolverKind::cusolver ? 1 : 2);
  EXPECT_GE(factored_matrices, GetParam().adjoint_solves ? 1 : 2);
  EXPECT_EQ(solver_counters().orderings, factored_matrices);
  EXPECT_EQ(solver_counters().factorizations, 4 * factored_matrices);
}

TEST_P(GpuSolver, PlainSolvesTakeOneFactorization) {
  SparseSystem system(*device, kind, 6, 5);
  system.factor(1);
  EXPECT_LT(system.error(Operation::plain, 8), 1e-11);
  EXPECT_EQ(solver_counters().factorizations, 1);
}

TEST_P(GpuSolver, NothingIsTransferredOrAllocatedAfterTheFirstUseAndSolvesDoNotWait) {
  SparseSystem system(*device, kind, 6, 5);
  system.factor(1);
  system.expect_right(16);
  const Buffer<double> memory(*device, product(2, 16, system.pattern.rows()));
  const host_cuda::Counters before = counters();
  for (const int count : {16, 0, 9}) {
    system.factor();
    system.solve(Operation::adjoint, Block{memory.data(), 16, count});
    const long waits = counters().synchronizations;
    system.solve(Operation::plain, Block{memory.data(), 16, count});
    system.solve(Operation::adjoint, Block{memory.data(), 16, count});
    EXPECT_EQ(counters().synchronizations, waits);
  }
  EXPECT_EQ(counters().transfers, before.transfers);
  EXPECT_EQ(counters().allocations, before.allocations);
}

TEST_P(GpuSolver, TwoDevicesTakeTurnsOnAnyThread) {
  SparseSystem first(*other, kind, 5, 4);
  SparseSystem second(*device, kind, 4, 6);
  first.draw(1);
  first.upload();
  second.factor(2);
  first.factor();
  std::jthread([&] { second.expect_right(9); }).join();
  const std::jthread meanwhile([&] { first.expect_right(5); });
  second.factor(3);
  second.expect_right(4);
}

TEST_P(GpuSolver, ASingularMatrixIsAnErrorAndLeavesTheVectorsAndTheSolverUsable) {
  SparseSystem system(*device, kind, 6, 5);
  system.factor(1);
  const std::vector<double> ones(product(2, 8, system.pattern.rows()), 1.0);
  const Buffer<double> memory(*device, ones);
  for (const double scale : {0.0, 1e-15}) {
    system.draw(1);
    system.for_each_entry([&](int /*row*/, int column, Complex& value) { value *= column == 13 ? scale : 1.0; });
    system.upload();
    EXPECT_THAT([&] { system.factor(); }, fails_saying("the matrix is singular"));
    EXPECT_THAT([&] { system.solve(Operation::plain, Block{memory.data(), 8, 8}); },
                fails_saying("without a successful"));
    EXPECT_EQ(memory.to_host(), ones);
  }
  system.factor(2);
  system.expect_right(3);
}

TEST_P(GpuSolver, RunningOutOfMemoryAnywhereIsReportedAsThatAndLeaksNothing) {
  const auto in_use =
      static_cast<std::size_t>(static_cast<double>(host_cuda::settings().memory_bytes) - device->free_memory());
  bool library_ran_out = false;
  for (std::size_t room = 0;; room += 256) {
    ASSERT_LT(room, 100'000U);
    host_cuda::settings().usable_bytes = in_use + room;
    try {
      SparseSystem system(*device, kind, 4, 4);
      system.factor(1);
      system.expect_right(2);
      break;
    } catch (const OutOfMemory& error) {
      library_ran_out = library_ran_out || std::string_view(error.what()).starts_with("cu");
    }
  }
  EXPECT_TRUE(library_ran_out);
}

using GpuSolvers = OnTwoGpus;

TEST_F(GpuSolvers, AllThatWereBuiltAreListedAndOthersAreRefused) {
  EXPECT_EQ(device->solvers(), built_solvers);
  EXPECT_THAT(refusal_of([&] { return device->analyse(SolverKind::mumps, {2, 2}); }),
              mentions("'mumps'", "--device cpu"));
}

TEST_F(GpuSolvers, AModuleThatDoesNotLoadTakesOnlyItsOwnSolverAway) {
  const Scratch folder;
  const cuda::Stream stream(1);
  const SparsePattern pattern(2, 2);
  const cuda::SolverModules none(folder.path());
  EXPECT_TRUE(none.kinds().empty());
  EXPECT_THAT(refusal_of([&] { return none.make_cholesky(*device, stream); }), mentions("cuSOLVER", "was not built"));

  create_symlink(std::filesystem::path(ANISOFWI_MODULE_FOLDER) / "libanisofwi_cusolver.so",
                 folder / "libanisofwi_cusolver.so");
  folder.write("libanisofwi_cudss.so", "no library");
  const cuda::SolverModules one(folder.path());
  std::vector<SolverKind> others = built_solvers;
  std::erase(others, SolverKind::cudss);
  EXPECT_EQ(one.kinds(), others);
  EXPECT_NE(one.make_cholesky(*device, stream), nullptr);
  EXPECT_THAT(refusal_of([&] { return one.analyse(SolverKind::cudss, *device, stream, pattern); }),
              mentions("'cudss' is not available", "LD_LIBRARY_PATH"));
}

#ifdef ANISOFWI_HAS_CUDSS
TEST_F(GpuSolvers, CudssOfAnotherVersionIsNotUsed) {
  solver_settings().newer_cudss_by = 1;
  EXPECT_THAT(device->solvers(), testing::Not(testing::Contains(SolverKind::cudss)));
  EXPECT_THAT(refusal_of([&] { return device->analyse(SolverKind::cudss, {2, 2}); }), mentions("was built for cuDSS"));
}

TEST_F(GpuSolvers, AnErrorOfCudssOnTheDeviceIsReportedOnce) {
  SparseSystem system(*device, SolverKind::cudss, 4, 3);
  solver_settings().factorization_error = 7;
  EXPECT_THAT([&] { system.factor(1); }, fails_saying("cuDSS", "error 7"));
  solver_settings().factorization_error = 0;
  system.factor(1);
  system.expect_right(2);
}
#endif

using GpuCholesky = OnTwoGpus;

/// I + G·Gᴴ, for random G.
Values positive_matrices(int size, int count) {
  const Values roots = random_values(product(count, size, size), size);
  Values matrices(roots.size());
  for (int i = 0; i < count_of(matrices); ++i) {
    const int row = i % size;
    const int column = i / size % size;
    const Complex* root = &roots[i - row - column * size];
    matrices[i] = row == column ? 1.0 : 0.0;
    for (int k = 0; k < size; ++k) matrices[i] += root[k * size + row] * std::conj(root[k * size + column]);
  }
  return matrices;
}

TEST_F(GpuCholesky, EqualsDenseSolvesAsSizesChange) {
  const std::unique_ptr<CholeskyBatch> batch = device->make_cholesky();
  for (const auto& [size, count] : {std::pair{5, 3}, {1, 1}, {33, 4}, {4, 7}}) {
    const Values matrices = positive_matrices(size, count);
    other->synchronize();  // It makes the other GPU current.
    batch->factor(size, matrices);
    for (const int each : {1, 6, 2}) {
      Values vectors = random_values(product(count, each, size), each);
      Values expected;
      for (int i = 0; i < count; ++i) {
        const auto part = [&](const Values& all) {
          const auto length = static_cast<std::ptrdiff_t>(all.size()) / count;
          return Values(all.begin() + i * length, all.begin() + (i + 1) * length);
        };
        std::ranges::copy(solve_densely(size, part(matrices), part(vectors)), std::back_inserter(expected));
      }
      other->synchronize();
      batch->solve(vectors);
      EXPECT_LT(relative_error(vectors, expected), 1e-12) << count << " of size " << size;
    }
  }
}

TEST_F(GpuCholesky, TransfersDoNotGrowWithTheBatchAndMemoryIsReused) {
  const std::unique_ptr<CholeskyBatch> batch = device->make_cholesky();
  Values vectors = random_values(product(20, 2, 3), 1);
  host_cuda::Counters before;
  for (int turn = 0; turn < 2; ++turn) {
    before = counters();
    batch->factor(3, positive_matrices(3, 20));
    batch->solve(vectors);
  }
  EXPECT_EQ(counters().allocations, before.allocations);
  EXPECT_EQ(counters().transfers - before.transfers, 6);
}

TEST_F(GpuCholesky, WhatIsNotPositiveDefiniteOrNotWholeIsAnError) {
  const std::unique_ptr<CholeskyBatch> batch = device->make_cholesky();
  Values matrices = positive_matrices(3, 4);
  Values vectors(12, 1.0);
  batch->factor(3, matrices);
  EXPECT_THAT([&] { batch->solve(std::span(vectors).first(11)); }, fails_saying("no whole number of vectors"));
  EXPECT_THAT([&] { batch->factor(5, matrices); }, fails_saying("no whole number of matrices"));
  matrices[2 * 9 + 4] = -1.0;
  EXPECT_THAT([&] { batch->factor(3, matrices); }, fails_saying("matrix 3 of 4 is not positive definite, at row 2"));
  EXPECT_THAT([&] { batch->solve(vectors); }, fails_saying("without a successful factorization"));
  EXPECT_EQ(vectors, Values(12, 1.0));
  matrices[2 * 9 + 4] = NAN;
  EXPECT_THAT([&] { batch->factor(3, matrices); }, fails_saying("not finite"));
  EXPECT_NO_THROW(batch->factor(3, {}));
  EXPECT_NO_THROW(batch->solve({}));
}

}  // namespace
}  // namespace anisofwi
