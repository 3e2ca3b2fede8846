#include "kernels/cpu/general_launcher.hpp"

namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET {

void launch(const Launch& launch, const Resources& resources) {
  switch (launch.family) {
    case Family::traces:
      return launch_traces(launch, resources);
    case Family::elastic:
      return launch_elastic(launch, resources);
    case Family::pseudo_analytic:
      return launch_pseudo_analytic(launch, resources);
    case Family::total_variation:
      return launch_total_variation(launch, resources);
    case Family::blocks:
      return launch_blocks(launch, resources);
    case Family::helmholtz:
      return launch_helmholtz(launch, resources);
  }
}

}  // namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET
