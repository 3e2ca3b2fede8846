#pragma once

#include "anisofwi/anisofwi.hpp"
#include "run/checkpoint.hpp"

namespace anisofwi {

Checkpoint::Start start_for(const Options& options);

/// What the summary in `directory` says of an inversion that has finished there.
Result finished_result(const std::filesystem::path& directory, Progress& progress);

}  // namespace anisofwi
