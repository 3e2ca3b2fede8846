#include "parallel/communicator.hpp"

#include <cstdlib>

#include "core/text.hpp"

namespace anisofwi {

int launched_processes() {
  // Open MPI; MPICH and its relatives; srun. SLURM_NTASKS will not do: a batch script has it too.
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* value = std::getenv(name)) return static_cast<int>(parse_number(value).value_or(1.0));
  }
  return std::getenv("PMIX_RANK") != nullptr ? 0 : 1;
}

}  // namespace anisofwi
