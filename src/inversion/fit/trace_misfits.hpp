#pragma once

#include <span>
#include <vector>

#include "inversion/fit/misfit_kind.hpp"
#include "survey/survey.hpp"

namespace anisofwi {

/// A record in double precision.
using Samples = std::vector<double>;

double dot_product(std::span<const double> a, std::span<const double> b);

/// The median of the values that are not zero, or else zero.
double median_of_live(std::vector<double> sizes);

/// The misfit of one shot's processed traces. It replaces `predicted` by ∂misfit/∂predicted.
double measure_misfit(const Misfit& misfit, const TimeAxis& time, Samples& predicted, const Samples& observed);

}  // namespace anisofwi
