#pragma once

namespace anisofwi::build_info {

extern const char* const version;
extern const char* const mumps_library;
extern const bool cuda_built;
extern const bool mpi_built;

}  // namespace anisofwi::build_info
