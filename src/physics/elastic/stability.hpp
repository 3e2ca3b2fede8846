#pragma once

#include "physics/elastic/coefficients.hpp"

namespace anisofwi::elastic {

/// A time step in seconds at which the scheme is certain to be stable, for coefficients with stiffness in Pa.
///
/// Energy stays positive if the spectral radius of A = (dt²/4)·(1/ρ)·DᵀCD + G/2 is below 1. For any positive vector w
/// that radius is at most the largest ratio (|A| w) / w, and a few power iterations make the bound tight. Unlike the
/// textbook limit from the highest velocity, it also holds at sharp contrasts in density.
double stable_time_step(const PaddedGrid& padded, const Coefficients& coefficients);

}  // namespace anisofwi::elastic
