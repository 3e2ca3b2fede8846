#include "parallel/communicator.hpp"

#include <unistd.h>

#include <array>
#include <cstdlib>

#include "core/text.hpp"

namespace anisofwi {
namespace {

/// Open MPI; MPICH and its relatives; srun. SLURM_NTASKS will not do: a batch script has it too.
constexpr std::array size_variables = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};

bool is_in_environment(const char* name) {
  return std::getenv(name) != nullptr;
}

}  // namespace

int launched_processes() {
  for (const char* name : size_variables) {
    if (const char* value = std::getenv(name)) return static_cast<int>(parse_number(value).value_or(1.0));
  }
  return is_in_environment("PMIX_RANK") ? 0 : 1;
}

bool is_in_step_shell() {
  // What that shell starts through a launcher has the variables too, but pipes in the place of the terminal.
  const char* task = std::getenv("SLURM_TASK_PID");
  return is_in_environment("SLURM_PTY_PORT") && (isatty(STDIN_FILENO) != 0 || isatty(STDERR_FILENO) != 0) &&
         (task == nullptr || task != std::to_string(getpid()));
}

bool launcher_awaits() {
  return (is_in_environment("PMIX_RANK") || is_in_environment("PMI_FD") || is_in_environment("PMI_PORT")) &&
         !is_in_step_shell();
}

std::string how_to_run_alone() {
  std::string remedy = "to run alone, first type: unset";
  for (const char* name : size_variables) {
    if (is_in_environment(name)) remedy += std::string(" ") + name;
  }
  return is_in_environment("PMIX_RANK") ? remedy + " PMIX_RANK" : remedy;
}

}  // namespace anisofwi
