#include <mpi.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <string>
#include <thread>

#include "core/error.hpp"
#include "core/numbers.hpp"
#include "parallel/communicator.hpp"

// MPI's default error handler ends every rank with its own message, so return codes are not looked at.

namespace anisofwi {
namespace {

constexpr int root = 0;
/// Messages are cut into pieces of this many values: MPI counts in int.
constexpr std::size_t piece = std::size_t{1} << 22U;

template <class T>
void in_pieces(std::span<T> values, const auto& transfer) {
  for (std::size_t first = 0; first < values.size(); first += piece) {
    transfer(values.subspan(first, std::min(piece, values.size() - first)));
  }
}

class MpiCommunicator final : public Communicator {
 public:
  MpiCommunicator() {
    int started = 0;
    MPI_Initialized(&started);
    owns_mpi_ = started == 0;
    int provided = 0;
    if (owns_mpi_) MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_dup(MPI_COMM_WORLD, &world_);
    MPI_Comm_rank(world_, &rank_);
    MPI_Comm_size(world_, &size_);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(world_, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &local_rank_);
    MPI_Comm_size(machine, &local_size_);
    MPI_Comm_free(&machine);
  }

  ~MpiCommunicator() override {
    if (owns_mpi_) MPI_Finalize();
  }
  MpiCommunicator(const MpiCommunicator&) = delete;
  MpiCommunicator& operator=(const MpiCommunicator&) = delete;

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }
  [[nodiscard]] int local_rank() const override { return local_rank_; }
  [[nodiscard]] int local_size() const override { return local_size_; }

  void agree(const std::exception_ptr& failure) override {
    if (failure && failure == agreed_) std::rethrow_exception(failure);  // It is on its way up from an earlier call.
    const int failed_rank = lowest(failure ? rank_ : size_);
    if (failed_rank == size_) return;

    std::string message;
    std::array<int, 2> header = {0, 0};  // Whether it is bad input, and the length of its message.
    if (rank_ == failed_rank) header = {describe(failure, message) ? 1 : 0, count_of(message)};
    MPI_Bcast(header.data(), 2, MPI_INT, failed_rank, world_);
    message.resize(header[1]);
    MPI_Bcast(message.data(), header[1], MPI_CHAR, failed_rank, world_);
    if (failed_rank != root) message = fmt::format("rank {}: {}", failed_rank, message);
    agreed_ =
        header[0] != 0 ? std::make_exception_ptr(InputError(message)) : std::make_exception_ptr(RunError(message));
    std::rethrow_exception(agreed_);
  }

  void sum(std::span<double> values) override {
    std::vector<double> earlier(std::min(piece, values.size()));
    agree({});
    // A chain fixes the order of additions, which MPI_Reduce leaves to the library.
    in_pieces(values, [&](std::span<double> part) {
      if (rank_ > 0) {
        MPI_Recv(earlier.data(), count_of(part), MPI_DOUBLE, rank_ - 1, 0, world_, MPI_STATUS_IGNORE);
        for (std::size_t i = 0; i < part.size(); ++i) part[i] += earlier[i];
      }
      if (rank_ + 1 < size_) MPI_Send(part.data(), count_of(part), MPI_DOUBLE, rank_ + 1, 0, world_);
    });
    in_pieces(values,
              [&](std::span<double> part) { MPI_Bcast(part.data(), count_of(part), MPI_DOUBLE, size_ - 1, world_); });
  }

  [[nodiscard]] std::vector<std::vector<float>> gather(std::vector<float> values) override {
    std::vector<double> sizes(size_);
    sizes[rank_] = static_cast<double>(values.size());
    sum(sizes);
    std::vector<std::vector<float>> all(is_root() ? size_ : 0);
    for (int rank = 1; rank < count_of(all); ++rank) all[rank].resize(static_cast<std::size_t>(sizes[rank]));
    agree({});

    for (int rank = 1; rank < count_of(all); ++rank) {
      in_pieces(std::span(all[rank]), [&](std::span<float> part) {
        MPI_Recv(part.data(), count_of(part), MPI_FLOAT, rank, 0, world_, MPI_STATUS_IGNORE);
      });
    }
    if (is_root()) {
      all[root].swap(values);
    } else {
      in_pieces(std::span(values),
                [&](std::span<float> part) { MPI_Send(part.data(), count_of(part), MPI_FLOAT, root, 0, world_); });
    }
    return all;
  }

 private:
  /// Sleeps while it waits: a blocking call would spin, and take a core from ranks that are still working.
  [[nodiscard]] int lowest(int value) const {
    int result = 0;
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallreduce(&value, &result, 1, MPI_INT, MPI_MIN, world_, &request);
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;) {
      std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
    return result;
  }

  /// Returns true for bad input.
  static bool describe(const std::exception_ptr& failure, std::string& message) {
    try {
      std::rethrow_exception(failure);
    } catch (const InputError& error) {
      message = error.what();
      return true;
    } catch (const std::exception& error) {
      message = error.what();
    } catch (...) {
      message = "an exception of unknown type";
    }
    return false;
  }

  MPI_Comm world_ = MPI_COMM_NULL;
  bool owns_mpi_ = false;
  int rank_ = 0;
  int size_ = 1;
  int local_rank_ = 0;
  int local_size_ = 1;
  std::exception_ptr agreed_;
};

}  // namespace

std::unique_ptr<Communicator> make_communicator() {
  const int launched = launched_processes();
  if (launched == 1) return std::make_unique<Communicator>();
  if (is_in_step_shell())
    refuse("this shell is one task of a Slurm step, whose others will not join; start the run with srun; {}",
           how_to_run_alone());
  static int joined = 0;  // MPI cannot start again after a refusal.
  if (joined == 0) {
    auto communicator = std::make_unique<MpiCommunicator>();
    if (communicator->size() >= launched) return communicator;
    joined = communicator->size();
  }
  refuse(
      "{} processes were started, but MPI joined only {}; use the mpirun of the MPI that this program was built "
      "with, or srun --mpi=pmix; {}",
      launched, joined, how_to_run_alone());
}

}  // namespace anisofwi
