#include <dlfcn.h>
#include <metis.h>
#include <zmumps_c.h>

#include <algorithm>
#include <mutex>

#include "core/build_info.hpp"
#include "device/column_solver.hpp"
#include "device/solvers/cpu_solvers.hpp"
#include "device/solvers/lapack.hpp"

namespace anisofwi {
namespace {

using MumpsEntry = decltype(&zmumps_c);

/// Sequential MUMPS brings stand-ins for MPI's functions, under their names. Loaded like this it keeps to its own, and
/// the program to the real ones.
MumpsEntry load_mumps() {
#ifdef __SANITIZE_ADDRESS__  // The sanitizer cannot follow a library that binds to itself first.
  constexpr int binding = 0;
#else
  constexpr int binding = RTLD_DEEPBIND;
#endif
  void* library = dlopen(build_info::mumps_library, RTLD_NOW | RTLD_LOCAL | binding);
  void* entry = library != nullptr ? dlsym(library, "zmumps_c") : nullptr;
  if (entry == nullptr) refuse("MUMPS could not be loaded: {}; install it, or set solver = \"auto\"", dlerror());
  return reinterpret_cast<MumpsEntry>(entry);
}

/// For each unknown, its place in the order of elimination, counted from 1.
std::vector<int> metis_order(const SparsePattern& pattern) {
  std::vector<idx_t> starts = {0};
  std::vector<idx_t> neighbours;
  for (int row = 0; row < pattern.rows(); ++row) {
    for (int entry = pattern.row_starts[row]; entry < pattern.row_starts[row + 1]; ++entry) {
      if (pattern.columns[entry] != row) neighbours.push_back(pattern.columns[entry]);
    }
    starts.push_back(count_of(neighbours));
  }
  idx_t rows = pattern.rows();
  std::vector<idx_t> order(rows);
  std::vector<idx_t> places(rows);
  if (METIS_NodeND(&rows, starts.data(), neighbours.data(), nullptr, nullptr, order.data(), places.data()) !=
      METIS_OK) {
    fail("METIS could not order {} unknowns", rows);
  }
  std::vector<int> result(places.begin(), places.end());
  for (int& place : result) ++place;
  return result;
}

class MumpsSolver final : public ColumnSolver {
 public:
  MumpsSolver(Device& device, const SparsePattern& pattern, const std::atomic<int>& threads)
      : MumpsSolver(device, pattern, threads, load_mumps()) {
    for (int row = 0; row < pattern.rows(); ++row) {
      for (int entry = pattern.row_starts[row]; entry < pattern.row_starts[row + 1]; ++entry) {
        row_numbers_.push_back(row + 1);
        column_numbers_.push_back(pattern.columns[entry] + 1);
      }
    }
    order_ = metis_order(pattern);
    for (const int stream : {1, 2, 3, 4}) control(stream) = 0;  // It prints nothing.
    control(6) = 0;                                             // No permutation that depends on the values,
    control(7) = 1;                                             // and the ordering given.
    control(27) = 64;                                           // Right-hand sides at a time.
    mumps_.n = pattern.rows();
    mumps_.nnz = count_of(row_numbers_);
    mumps_.irn = row_numbers_.data();
    mumps_.jcn = column_numbers_.data();
    mumps_.perm_in = order_.data();
    check(call(Job::analyse), "analyse");
  }
  ~MumpsSolver() override { call(Job::end); }
  MumpsSolver(const MumpsSolver&) = delete;
  MumpsSolver& operator=(const MumpsSolver&) = delete;

  [[nodiscard]] SolverKind kind() const override { return SolverKind::mumps; }

  void factor(const Complex* values) override {
    constexpr int most_slack = 1000;
    mumps_.a = reinterpret_cast<mumps_double_complex*>(const_cast<Complex*>(values));  // It only reads them.
    int status = call(Job::factor);
    while ((status == -8 || status == -9) && control(14) < most_slack) {  // Pivoting outgrew the workspace.
      control(14) *= 2;
      status = call(Job::factor);
    }
    check(status, "factor");
  }

 private:
  enum class Job : std::int8_t { end = -2, begin = -1, analyse = 1, factor = 2, solve = 3 };

  /// Once this has run, the destructor will.
  MumpsSolver(Device& device, const SparsePattern& pattern, const std::atomic<int>& threads, MumpsEntry entry)
      : ColumnSolver(device, pattern), threads_(threads), entry_(entry) {
    constexpr int whole_world = -987654;
    mumps_.comm_fortran = whole_world;
    mumps_.par = 1;
    check(call(Job::begin), "start for");
  }

  void solve_columns(Operation operation, Complex* columns, int count) override {
    // It has the transpose alone, and A⁻ᴴ·b = conj(A⁻ᵀ·conj b).
    const auto conjugate_if_adjoint = [&] {
      if (operation == Operation::plain) return;
      for (Complex& value : std::span(columns, product(count, mumps_.n))) value = std::conj(value);
    };
    control(9) = operation == Operation::plain ? 1 : 0;
    mumps_.rhs = reinterpret_cast<mumps_double_complex*>(columns);
    mumps_.nrhs = count;
    mumps_.lrhs = mumps_.n;
    conjugate_if_adjoint();
    check(call(Job::solve), "solve with");
    conjugate_if_adjoint();
  }

  /// ICNTL(number) of the manual.
  int& control(int number) { return mumps_.icntl[number - 1]; }

  int call(Job job) {
    static std::mutex mutex;  // Its instances share variables.
    const std::scoped_lock lock(mutex);
    const lapack::ThreadLimit limit(
        std::clamp(mumps_.n / 100'000, 1, threads_.load()));  // Only large fronts gain from more.
    mumps_.job = static_cast<int>(job);                       // NOLINT(bugprone-signed-char-misuse): these are numbers.
    entry_(&mumps_);
    return mumps_.infog[0];
  }

  void check(int status, std::string_view action) const {
    if (status >= 0) return;
    const std::string message = fmt::format("MUMPS could not {} the matrix: {}error {}, {}", action,
                                            status == -10 ? "it is singular; " : "", status, mumps_.infog[1]);
    if (status == -5 || status == -7 || status == -13) throw OutOfMemory(message);
    throw RunError(message);
  }

  const std::atomic<int>& threads_;
  MumpsEntry entry_;
  ZMUMPS_STRUC_C mumps_{};
  std::vector<int> row_numbers_;
  std::vector<int> column_numbers_;
  std::vector<int> order_;
};

}  // namespace

std::unique_ptr<SparseSolver> make_mumps_solver(Device& device, const SparsePattern& pattern,
                                                const std::atomic<int>& threads) {
  return std::make_unique<MumpsSolver>(device, pattern, threads);
}

}  // namespace anisofwi
