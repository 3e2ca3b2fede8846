#include <gtest/gtest.h>

#include <random>

#include "device/cpu/cpu_device.hpp"
#include "device/solvers/checked_solver.hpp"
#include "tests/helmholtz/frequency_experiment.hpp"
#include "tests/support/files.hpp"

namespace anisofwi {
namespace {

std::vector<Complex> random_numbers(std::size_t count, unsigned seed) {
  std::mt19937 generator(seed);
  std::uniform_real_distribution uniform(-1.0, 1.0);
  std::vector<Complex> values(count);
  for (Complex& value : values) value = {uniform(generator), uniform(generator)};
  return values;
}

/// A random matrix, which is far from symmetric and from dominant.
struct SparseSystem {
  SparseSystem(int nx, int nz, int reach)
      : pattern(nx, nz, reach), values(random_numbers(pattern.columns.size(), nx + nz)) {
    for_each_entry([](int row, int column, Complex& value) { value += row == column ? 3.0 : 0.0; });
  }

  template <class Visit>
  void for_each_entry(const Visit& visit) {
    for (int row = 0; row < pattern.rows(); ++row) {
      for (int entry = pattern.row_starts[row]; entry < pattern.row_starts[row + 1]; ++entry)
        visit(row, pattern.columns[entry], values[entry]);
    }
  }

  std::vector<Complex> times(Operation operation, const std::vector<Complex>& vectors) {
    std::vector<Complex> result(vectors.size());
    for (std::size_t first = 0; first < vectors.size(); first += pattern.rows()) {
      for_each_entry([&](int row, int column, Complex value) {
        if (operation == Operation::plain) result[first + row] += value * vectors[first + column];
        if (operation == Operation::adjoint) result[first + column] += std::conj(value) * vectors[first + row];
      });
    }
    return result;
  }

  std::vector<Complex> solve(Device& device, SparseSolver& solver, Operation operation,
                             const std::vector<Complex>& vectors, const Support& support = {}) const {
    BlockBuffer block(device, pattern.rows());
    solver.factor(values.data());
    solver.solve(operation, block.upload(vectors, count_of(vectors) / pattern.rows()), support);
    return block.download();
  }

  SparsePattern pattern;
  std::vector<Complex> values;
};

TEST(SparseSolvers, SolvePlainAndAdjointOnAwkwardGrids) {
  for (const InstructionSet instruction_set : supported_instruction_sets()) {
    const std::unique_ptr<Device> cpu = make_cpu_device(2, instruction_set);
    for (const auto& [nx, nz, reach, count] :
         {std::array{1, 1, 1, 1}, {2, 37, 1, 3}, {41, 1, 2, 9}, {13, 17, 2, 8}, {67, 43, 1, 11}, {59, 47, 2, 2}}) {
      SparseSystem system(nx, nz, reach);
      const std::vector<Complex> sides = random_numbers(product(count, nx, nz), 7);
      for (const SolverKind kind : cpu->solvers()) {
        if (kind == SolverKind::mumps && instruction_set != InstructionSet::baseline) continue;
        CheckedSolver solver(*cpu, kind, system.pattern);
        for (const Operation operation : {Operation::plain, Operation::adjoint}) {
          EXPECT_LT(complex_difference(system.times(operation, system.solve(*cpu, solver, operation, sides)), sides),
                    1e-9)
              << solver_names[kind] << " on " << nx << " x " << nz;
        }
      }
    }
  }
}

TEST(SparseSolvers, NeitherThreadsNorPruningChangeOneBitOfADissection) {
  const SparseSystem system(173, 53, 2);
  const std::vector<int> nonzero = {5, 2000, 2001};
  const std::vector<int> wanted = {0, 3456, 6900};
  std::vector<Complex> side(system.pattern.rows());
  for (const int row : nonzero) side[row] = {1.0, 0.01 * row};
  for (const Operation operation : {Operation::plain, Operation::adjoint}) {
    const auto solve = [&](int threads, const Support& support) {
      const std::unique_ptr<Device> cpu = make_cpu_device(threads);
      return system.solve(*cpu, *cpu->analyse(SolverKind::dissection, system.pattern), operation, side, support);
    };
    const std::vector<Complex> expected = solve(1, {});
    EXPECT_EQ(solve(3, {nonzero, {}}), expected);
    const std::vector<Complex> pruned = solve(2, {nonzero, wanted});
    for (const int row : wanted) EXPECT_EQ(pruned[row], expected[row]);
  }
}

TEST(SparseSolvers, AMatrixThatNeedsPivotsBetweenCutsPassesToMumpsUnlessTheUserChose) {
  SparseSystem system(10, 6, 1);  // It swaps columns of the grid in pairs, so half of it cannot be inverted alone.
  system.for_each_entry(
      [](int row, int column, Complex& value) { value = column == (row / 6 ^ 1) * 6 + row % 6 ? 1.0 : 0.0; });
  const std::unique_ptr<Device> cpu = make_cpu_device(1);
  const std::vector<Complex> side = random_numbers(60, 1);
  CheckedSolver automatic(*cpu, SolverKind::automatic, system.pattern);
  EXPECT_LT(
      complex_difference(system.times(Operation::plain, system.solve(*cpu, automatic, Operation::plain, side)), side),
      1e-12);
  EXPECT_EQ(automatic.kind(), SolverKind::mumps);

  CheckedSolver chosen(*cpu, SolverKind::dissection, system.pattern);
  EXPECT_THAT([&] { chosen.factor(system.values.data()); },
              testing::ThrowsMessage<RunError>(mentions("dissection", "another solver")));
  std::ranges::fill(system.values, 0.0);
  EXPECT_THAT([&] { automatic.factor(system.values.data()); }, testing::ThrowsMessage<RunError>(mentions("singular")));
  EXPECT_THAT(refusal_of([&] { return choose_solver(*cpu, SolverKind::cudss); }),
              mentions("no solver 'cudss'", "dissection, mumps"));
}

TEST(SparseSolvers, SmallPivotsAreMendedByRefinement) {
  SparseSystem system(10, 6, 1);
  system.for_each_entry([](int row, int column, Complex& value) {
    value = column == (row / 6 ^ 1) * 6 + row % 6 ? 1.0 + 0.1 * value : 1e-10 * value;
  });
  const std::unique_ptr<Device> cpu = make_cpu_device(1);
  const std::vector<Complex> side = random_numbers(60, 1);
  CheckedSolver solver(*cpu, SolverKind::dissection, system.pattern);
  EXPECT_LT(
      complex_difference(system.times(Operation::adjoint, system.solve(*cpu, solver, Operation::adjoint, side)), side),
      1e-8);
  EXPECT_GT(solver.refinements(), 0);
}

}  // namespace
}  // namespace anisofwi
