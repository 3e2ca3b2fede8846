#include "kernels/blocks.hpp"
#include "kernels/cpu/general_launcher.hpp"

namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET {

void launch_blocks(const Launch& launch, const Resources& resources) {
  dispatch(blocks::Catalogue{}, launch, resources);
}

}  // namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET
