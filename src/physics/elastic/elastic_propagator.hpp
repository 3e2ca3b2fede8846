#pragma once

#include <memory>

#include "physics/elastic/scheme.hpp"

namespace anisofwi::elastic {

std::unique_ptr<Propagator> make_propagator(const Scheme& scheme, Device& device, int batch, const Imaging& imaging,
                                            const Storage& storage);

Footprint propagator_footprint(const Scheme& scheme, const Imaging& imaging);

}  // namespace anisofwi::elastic
