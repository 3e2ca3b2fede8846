#pragma once

#include "kernels/catalogue.hpp"

namespace anisofwi::kernels::total_variation {

using Catalogue = KernelList<Family::total_variation>;
Catalogue catalogue_of(const auto& kernel);

}  // namespace anisofwi::kernels::total_variation
