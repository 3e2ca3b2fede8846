// A front is [F11 F12; F21 F22] on its own unknowns and its ring. Its factors are V = F11⁻¹, U = V·F12 and F21, and it
// passes F22 − F21·U to its parent. With V kept whole, both sweeps of a solve are plain matrix products:
//
//            up the tree                               down the tree
//   plain    own = V·own;  ring −= F21·own             own −= U·ring
//   adjoint  ring −= Uᴴ·own                            own = Vᴴ·(own − F21ᴴ·ring)
//
// The order of all sums is fixed by the tree, so threads do not change a bit of the result.

#include <algorithm>
#include <cstring>
#include <numeric>
#include <utility>

#include "core/numbers.hpp"
#include "device/cpu/host_memory.hpp"
#include "device/solvers/block_buffer.hpp"
#include "device/solvers/cpu_solvers.hpp"
#include "device/solvers/dissection_tree.hpp"
#include "device/solvers/lapack.hpp"
#include "kernels/cpu/flush_denormals.hpp"

namespace anisofwi {
namespace {

using Front = DissectionTree::Front;
using Subtree = DissectionTree::Subtree;
using kernels::cpu::Rows;

/// A column-major matrix of a front's factors.
struct Factor {
  Complex* values;
  int rows;
  int columns;
};

struct FrontFactors {
  Factor inverse;
  Factor upper;
  Factor lower;
};

/// Memory for matrices that come and go. Unlike a vector, it is cleared at the speed of memory.
class Workspace {
 public:
  Complex* zeros(std::size_t size) {
    if (doubles_.size() < 2 * size) doubles_.resize(2 * size);
    std::fill_n(doubles_.begin(), 2 * size, 0.0);
    return data();
  }
  Complex* data() { return reinterpret_cast<Complex*>(doubles_.data()); }

 private:
  std::vector<double> doubles_;
};

/// What a thread needs to factor fronts. It is kept, since fresh pages would cost a tenth of the time.
struct FrontWork {
  Workspace coupling;  ///< F12
  std::vector<Workspace> unused;
  std::vector<Complex> spare;
  std::vector<int> pivots;
};

/// A thread's part in the work on one front: all of it, or a share of the rows among a team that waits for each other.
struct Share {
  int thread = 0;
  int threads = 1;
  double* spare = nullptr;  ///< Room for the front's own rows; the team's if there is one.

  [[nodiscard]] std::pair<int, int> of(int rows) const {
    const auto boundary = [&](int part) { return std::min(divide_up(rows, 8) * part / threads * 8, rows); };
    return {boundary(thread), boundary(thread + 1)};
  }

  void wait() const {
    if (threads > 1) {
#pragma omp barrier
    }
  }
};

class DissectionSolver final : public SparseSolver {
 public:
  DissectionSolver(const SparsePattern& pattern, kernels::cpu::RowMultiplier multiply, const std::atomic<int>& threads)
      : tree_(pattern),
        multiply_(multiply),
        threads_(threads),
        factors_(static_cast<Complex*>(memory_.allocate(tree_.factor_size * sizeof(Complex)))),
        passed_up_(tree_.fronts.size()),
        first_rows_(std::ranges::max_element(tree_.fronts, {}, &Front::own)->own) {
    std::iota(first_rows_.begin(), first_rows_.end(), 0);
    for (const std::vector<Subtree>& colour : tree_.colours)
      subtrees_.insert(subtrees_.end(), colour.begin(), colour.end());
  }
  ~DissectionSolver() override { memory_.release(factors_); }
  DissectionSolver(const DissectionSolver&) = delete;
  DissectionSolver& operator=(const DissectionSolver&) = delete;

  [[nodiscard]] SolverKind kind() const override { return SolverKind::dissection; }

  void factor(const Complex* values) override {
    const lapack::ThreadLimit one_each(1);
    in_parallel(count_of(subtrees_), [&](int task, FrontWork& work) {
      for (int index = subtrees_[task].first; index <= subtrees_[task].root; ++index) factor_front(index, values, work);
    });
    for (const std::vector<int>& level : tree_.upper_levels) {
      in_parallel(count_of(level), [&](int task, FrontWork& work) { factor_front(level[task], values, work); });
    }
  }

  void solve(Operation operation, const Block& block, const Support& support) override {
    const std::vector<char> going_up = tree_.fronts_above(support.nonzero);
    const std::vector<char> going_down = tree_.fronts_above(support.wanted);
    const int threads = useful_threads();
    const std::size_t room = product(2, block.width, first_rows_.size());
    spare_.resize(room * (threads + 1) + Block::granule);
    double* spare = spare_.data() + -reinterpret_cast<std::uintptr_t>(spare_.data()) % 64 / sizeof(double);
#pragma omp parallel num_threads(threads)
    {
      const kernels::cpu::FlushDenormals flush;
      const Share team{omp_get_thread_num(), omp_get_num_threads(), spare};
      const Share alone{0, 1, spare + room * (team.thread + 1)};
      sweep_up(operation, block, going_up, team, alone);
      sweep_down(operation, block, going_down, team, alone);
    }
  }

 private:
  /// With less work than this, threads spend their time waiting for each other.
  [[nodiscard]] int useful_threads() const {
    constexpr int least_rows_per_thread = 3000;
    return std::clamp(count_of(tree_.front_of_row) / least_rows_per_thread, 1, threads_.load());
  }

  template <class Task>
  void in_parallel(int tasks, const Task& task) {
    std::atomic<bool> out_of_memory = false;
    const int threads = std::min(useful_threads(), tasks);
    work_.resize(std::max(count_of(work_), threads));
#pragma omp parallel num_threads(threads)
    {
      const kernels::cpu::FlushDenormals flush;
      FrontWork& work = work_[omp_get_thread_num()];
#pragma omp for schedule(dynamic)
      for (int index = 0; index < tasks; ++index) {
        try {
          task(index, work);
        } catch (const std::bad_alloc&) {
          out_of_memory = true;
        }
      }
    }
    if (out_of_memory) throw OutOfMemory("there is no memory left to factor the matrix");
  }

  [[nodiscard]] FrontFactors factors_of(const Front& front) const {
    Complex* first = factors_ + front.offset;
    const std::size_t square_size = product(front.own, front.own);
    return {{first, front.own, front.own},
            {first + square_size + product(front.own, front.ring()), front.own, front.ring()},
            {first + square_size, front.ring(), front.own}};
  }

  /// A singular F11 leaves values that are wrong or not finite, which the check of the residual finds.
  void factor_front(int index, const Complex* values, FrontWork& work) {
    const Front& front = tree_.fronts[index];
    const int own = front.own;
    const int ring = front.ring();
    const FrontFactors factors = factors_of(front);
    if (front.in_subtree && !work.unused.empty()) {
      passed_up_[index] = std::move(work.unused.back());
      work.unused.pop_back();
    }
    Complex* remainder = passed_up_[index].zeros(product(ring, ring));
    Complex* coupling = work.coupling.zeros(product(own, ring));
    std::fill_n(reinterpret_cast<double*>(factors.inverse.values), product(2, own, own + ring), 0.0);
    // Where the own rows and the ring's rows of a column begin.
    const auto parts_of = [&](int column) {
      if (column < own)
        return std::pair{factors.inverse.values + product(column, own), factors.lower.values + product(column, ring)};
      return std::pair{coupling + product(column - own, own), remainder + product(column - own, ring)};
    };
    for (const DissectionTree::Entry& entry : front.entries) {
      const auto [top, bottom] = parts_of(entry.column);
      (entry.row < own ? top[entry.row] : bottom[entry.row - own]) = values[entry.value];
    }
    for (const int child : front.children) {
      if (child < 0) continue;
      const std::vector<DissectionTree::Run>& runs = tree_.fronts[child].ring_in_parent;
      const auto* value = reinterpret_cast<const double*>(passed_up_[child].data());
      for (const DissectionTree::Run& columns : runs) {
        for (int column = columns.first; column < columns.first + columns.count; ++column) {
          const auto [top, bottom] = parts_of(column);
          for (const DissectionTree::Run rows : runs) {
            auto* sum = reinterpret_cast<double*>(rows.first < own ? top + rows.first : bottom + rows.first - own);
#pragma omp simd
            for (int i = 0; i < 2 * rows.count; ++i) sum[i] += value[i];
            value += product(2, rows.count);
          }
        }
      }
      Workspace used = std::exchange(passed_up_[child], {});
      if (front.in_subtree) work.unused.push_back(std::move(used));
    }

    const int room = 64 * own;
    int singular = 0;
    work.pivots.resize(own);
    work.spare.resize(std::max(count_of(work.spare), room));
    zgetrf_(&own, &own, factors.inverse.values, &own, work.pivots.data(), &singular);
    zgetri_(&own, factors.inverse.values, &own, work.pivots.data(), work.spare.data(), &room, &singular);
    lapack::multiply(own, ring, own, 1.0, factors.inverse.values, coupling, 0.0, factors.upper.values);
    lapack::multiply(ring, ring, own, -1.0, factors.lower.values, factors.upper.values, 1.0, remainder);
  }

  void sweep_up(Operation operation, const Block& block, const std::vector<char>& needed, const Share& team,
                const Share& alone) const {
    for (const std::vector<Subtree>& colour : tree_.colours) {
#pragma omp for schedule(dynamic)
      for (int task = 0; task < count_of(colour); ++task) {  // NOLINT(modernize-loop-convert): OpenMP shares it out.
        for (int index = colour[task].first; index <= colour[task].root; ++index) {
          if (needed[index] != 0) eliminate(operation, index, block, alone);
        }
      }
    }
    for (const std::vector<int>& level : tree_.upper_levels) {
      for (const int index : level) {
        if (needed[index] != 0) eliminate(operation, index, block, team);
      }
    }
  }

  void sweep_down(Operation operation, const Block& block, const std::vector<char>& needed, const Share& team,
                  const Share& alone) const {
    for (std::size_t level = tree_.upper_levels.size(); level-- > 0;) {
      for (const int index : tree_.upper_levels[level]) {
        if (needed[index] != 0) substitute(operation, index, block, team);
      }
    }
#pragma omp for schedule(dynamic)
    for (int task = 0; task < count_of(subtrees_); ++task) {  // NOLINT(modernize-loop-convert)
      for (int index = subtrees_[task].root; index >= subtrees_[task].first; --index) {
        if (needed[index] != 0) substitute(operation, index, block, alone);
      }
    }
  }

  /// The front that a sweep comes to next, unless it is pruned. Its own rows are asked for from memory.
  [[nodiscard]] FrontFactors look_ahead(int index, const Block& block) const {
    constexpr int most_rows = 32;
    const Front& front = tree_.fronts[std::clamp(index, 0, count_of(tree_.fronts) - 1)];
    for (int i = 0; i < std::min(front.own, most_rows); ++i) {
      for (int lane = 0; lane < 2 * block.width; lane += Block::granule)
        __builtin_prefetch(block.row(front.unknowns[i]) + lane, 0, 2);
    }
    return factors_of(front);
  }

  void eliminate(Operation operation, int index, const Block& block, const Share& share) const {
    const Front& front = tree_.fronts[index];
    const FrontFactors next = look_ahead(index + 1, block);
    const bool plain = operation == Operation::plain;
    if (plain) apply_inverse(operation, front, next, block, share);
    const Factor FrontFactors::* factor = plain ? &FrontFactors::lower : &FrontFactors::upper;
    apply(operation, factors_of(front).*factor, next.*factor, own_rows(front, block), ring_rows(front, block), block,
          true, share);
  }

  void substitute(Operation operation, int index, const Block& block, const Share& share) const {
    const Front& front = tree_.fronts[index];
    const FrontFactors next = look_ahead(index - 1, block);
    const bool plain = operation == Operation::plain;
    const Factor FrontFactors::* factor = plain ? &FrontFactors::upper : &FrontFactors::lower;
    apply(operation, factors_of(front).*factor, next.*factor, ring_rows(front, block), own_rows(front, block), block,
          true, share);
    if (!plain) apply_inverse(operation, front, next, block, share);
  }

  static Rows own_rows(const Front& front, const Block& block) {
    return {block.data, front.unknowns.data(), front.own};
  }
  static Rows ring_rows(const Front& front, const Block& block) {
    return {block.data, front.unknowns.data() + front.own, front.ring()};
  }

  void apply_inverse(Operation operation, const Front& front, const FrontFactors& next, const Block& block,
                     const Share& share) const {
    const Block copy{share.spare, block.width};
    const auto [first, end] = share.of(front.own);
    for (int i = first; i < end; ++i)
      std::memcpy(copy.row(i), block.row(front.unknowns[i]), product(2, block.width, sizeof(double)));
    share.wait();
    apply(operation, factors_of(front).inverse, next.inverse, {copy.data, first_rows_.data(), front.own},
          own_rows(front, block), block, false, share);
  }

  void apply(Operation operation, const Factor& factor, const Factor& next, const Rows& from, const Rows& to,
             const Block& block, bool subtract, const Share& share) const {
    const bool adjoint = operation == Operation::adjoint;
    const auto [first, end] = share.of(to.count);
    constexpr std::size_t cached_entries = 16384;
    const std::size_t fetched = share.threads > 1 ? 0 : std::min(product(next.rows, next.columns), cached_entries);
    multiply_({as_coefficients(factor.values) + product(first, adjoint ? factor.rows : 1),
               factor.rows,
               adjoint,
               from,
               {to.data, to.list + first, end - first},
               block.width,
               subtract,
               as_coefficients(next.values),
               static_cast<kernels::Index>(fetched)});
    share.wait();
  }

  DissectionTree tree_;
  std::vector<Subtree> subtrees_;
  kernels::cpu::RowMultiplier multiply_;
  const std::atomic<int>& threads_;
  HostMemory memory_;
  Complex* factors_;
  std::vector<Workspace> passed_up_;
  std::vector<FrontWork> work_;
  std::vector<int> first_rows_;  ///< 0, 1, 2, …, as many as any front owns.
  std::vector<double> spare_;
};

}  // namespace

std::unique_ptr<SparseSolver> make_dissection_solver(const SparsePattern& pattern, kernels::cpu::RowMultiplier multiply,
                                                     const std::atomic<int>& threads) {
  return std::make_unique<DissectionSolver>(pattern, multiply, threads);
}

}  // namespace anisofwi
