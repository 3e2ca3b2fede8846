#pragma once

#include <filesystem>
#include <optional>

#include "survey/wavelet.hpp"

namespace anisofwi {

/// A wavelet from a text table, or from the one trace of a SEG-Y, SU, SEG-2, RSF or .npy file. A file without times is
/// sampled at `step`, or else at `record_step`, which is zero if the records have no single one.
Wavelet read_wavelet_file(const std::filesystem::path& file, std::optional<double> step, double record_step);

}  // namespace anisofwi
