#pragma once

#include "run/engine.hpp"

namespace anisofwi {

/// Completes a layout that has its devices.
Layout lay_out_in_frequency(const Plan& plan, Layout layout, Workforce& workforce, Progress& progress);

std::unique_ptr<Engine> make_frequency_engine(const Plan& plan, Workforce& workforce, Progress& progress);

}  // namespace anisofwi
