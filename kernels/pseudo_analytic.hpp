#pragma once

#include "kernels/catalogue.hpp"

namespace anisofwi::kernels::pseudo_analytic {

using Catalogue = KernelList<Family::pseudo_analytic>;
Catalogue catalogue_of(const auto& kernel);

}  // namespace anisofwi::kernels::pseudo_analytic
