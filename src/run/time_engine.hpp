#pragma once

#include "run/engine.hpp"

namespace anisofwi {

/// Completes a layout that has its devices.
Layout lay_out_in_time(const Plan& plan, Layout layout, Workforce& workforce, Progress& progress);

std::unique_ptr<Engine> make_time_engine(const Plan& plan, const Layout& layout, Workforce& workforce,
                                         Progress& progress);

}  // namespace anisofwi
