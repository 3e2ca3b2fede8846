#include "kernels/cpu/general_launcher.hpp"
#include "kernels/traces.hpp"

namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET {

void launch_traces(const Launch& launch, const Resources& resources) {
  dispatch(Catalogue{}, launch, resources);
}

}  // namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET
