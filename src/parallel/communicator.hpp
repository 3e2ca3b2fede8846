#pragma once

#include <exception>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace anisofwi {

/// The processes of one run. This class is a single process; under mpirun or srun it is backed by MPI.
///
/// Every exchange begins with `agree`, and a process that fails calls `agree` with its error in place of its next
/// exchange. So all processes learn of a failure at the same point, and none is left waiting.
class Communicator {
 public:
  virtual ~Communicator() = default;

  [[nodiscard]] virtual int rank() const { return 0; }
  [[nodiscard]] virtual int size() const { return 1; }
  /// Among the processes on this machine.
  [[nodiscard]] virtual int local_rank() const { return 0; }
  [[nodiscard]] virtual int local_size() const { return 1; }
  [[nodiscard]] bool is_root() const { return rank() == 0; }

  /// Returns if no process brings a failure. Otherwise all throw, with the message of the first that does.
  virtual void agree(const std::exception_ptr& failure) {
    if (failure) std::rethrow_exception(failure);
  }
  /// Replaces `values` everywhere by their sum over processes, added in order of rank.
  virtual void sum(std::span<double> /*values*/) {}
  /// The root gets every process's `values` in order of rank; the others get nothing.
  [[nodiscard]] virtual std::vector<std::vector<float>> gather(std::vector<float> values) {
    std::vector<std::vector<float>> all(1);
    all.front().swap(values);
    return all;
  }
};

/// How many processes the environment says were started together: 1 without a launcher, 0 if it does not say.
int launched_processes();
/// True for a command typed into the shell of a Slurm step. It inherits the step's variables, but is none of its tasks.
bool is_in_step_shell();
/// True if a launcher waits for this process to join the others by MPI.
bool launcher_awaits();
/// The end of a refusal, which names the variables to unset.
std::string how_to_run_alone();

/// Starts MPI if a launcher started this process with others, and otherwise costs nothing.
std::unique_ptr<Communicator> make_communicator();

}  // namespace anisofwi
