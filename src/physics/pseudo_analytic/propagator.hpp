#pragma once

#include "physics/pseudo_analytic/scheme.hpp"

namespace anisofwi::pseudo_analytic {

/// Its images are `Workload::image` fields on the user's grid: ∂misfit/∂ln vp, ∂misfit/∂ε, ∂misfit/∂δ and illumination.
std::unique_ptr<Propagator> make_propagator(const Scheme& scheme, Device& device, int batch, const Imaging& imaging,
                                            const Storage& storage);

Footprint propagator_footprint(const Scheme& scheme, const Imaging& imaging);

}  // namespace anisofwi::pseudo_analytic
