#include "kernels/cpu/general_launcher.hpp"
#include "kernels/pseudo_analytic.hpp"

namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET {

void launch_pseudo_analytic(const Launch& launch, const Resources& resources) {
  dispatch(pseudo_analytic::Catalogue{}, launch, resources);
}

}  // namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET
