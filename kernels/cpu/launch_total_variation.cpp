#include "kernels/cpu/general_launcher.hpp"
#include "kernels/total_variation.hpp"

namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET {

void launch_total_variation(const Launch& launch, const Resources& resources) {
  dispatch(total_variation::Catalogue{}, launch, resources);
}

}  // namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET
