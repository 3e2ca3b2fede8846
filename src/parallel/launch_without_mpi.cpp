#include "core/error.hpp"
#include "parallel/communicator.hpp"

namespace anisofwi {

std::unique_ptr<Communicator> make_communicator() {
  if (launched_processes() > 1) {
    refuse(
        "{} processes were started, but this program was built without MPI; start one, or install MPI and build again; "
        "{}",
        launched_processes(), how_to_run_alone());
  }
  return std::make_unique<Communicator>();
}

}  // namespace anisofwi
