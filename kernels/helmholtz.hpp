#pragma once

#include "kernels/catalogue.hpp"

namespace anisofwi::kernels::helmholtz {

using Catalogue = KernelList<Family::helmholtz>;
Catalogue catalogue_of(const auto& kernel);

}  // namespace anisofwi::kernels::helmholtz
