#pragma once

#include <complex>
#include <span>

#include "inversion/fit/misfit_kind.hpp"
#include "survey/wavelet_estimate.hpp"

namespace anisofwi {

/// The misfit of all traces at one frequency, from `residual` = observed − predicted. It replaces that by
/// −∂misfit/∂predicted, which for least squares is the same. Shot s has the traces from `first_trace[s]` to the next.
///
/// An estimated wavelet is the least-squares one, whatever the misfit, and the derivative includes its change.
double measure_spectral_misfit(const Misfit& misfit, double frequency, WaveletEstimate estimate,
                               std::span<const std::size_t> first_trace, std::span<const std::complex<double>> observed,
                               std::span<std::complex<double>> residual);

}  // namespace anisofwi
