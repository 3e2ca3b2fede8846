#include "kernels/cpu/elastic_sweep.hpp"
#include "kernels/cpu/general_launcher.hpp"
#include "kernels/elastic_imaging.hpp"

namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET {

template <int Radius>
struct LauncherOf<elastic::Steps<Radius>> {
  static void run(const elastic::Steps<Radius>& kernel, const Resources& resources) {
    if (kernel.steps > 0) ElasticSweep<Pack, Radius>(kernel, resources).run();
  }
};

void launch_elastic(const Launch& launch, const Resources& resources) {
  dispatch(elastic::Catalogue{}, launch, resources);
}

}  // namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET
