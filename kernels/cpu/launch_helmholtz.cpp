#include "kernels/cpu/general_launcher.hpp"
#include "kernels/helmholtz.hpp"

namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET {

void launch_helmholtz(const Launch& launch, const Resources& resources) {
  dispatch(helmholtz::Catalogue{}, launch, resources);
}

}  // namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET
