#pragma once

#include <memory>

#include "modelling/modelling.hpp"

namespace anisofwi {

std::unique_ptr<Modelling> make_time_modelling(const Dataset& dataset, Needs needs, Workforce& workforce,
                                               Progress& progress);

}  // namespace anisofwi
