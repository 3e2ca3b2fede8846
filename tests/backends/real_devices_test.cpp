#include <gtest/gtest.h>

#include "device/cpu/cpu_device.hpp"
#include "run/device_choice.hpp"
#include "tests/backends/backend_test.hpp"
#include "tests/support/probes.hpp"

namespace anisofwi {
namespace {

std::vector<Backend> real_backends() {
  std::vector<Backend> backends;
  for (const InstructionSet instruction_set : supported_instruction_sets()) {
    backends.push_back(
        {std::string(instruction_set_names[instruction_set]), [=](Communicator& communicator, Progress&) {
           Workforce workforce = make_cpu_workforce(communicator, 2, {});
           for (auto& device : workforce.devices) device = make_cpu_device(1, instruction_set);
           return workforce;
         }});
  }
  backends.push_back({"gpu", [](Communicator& communicator, Progress&) {
                        Workforce workforce = make_cpu_workforce(communicator, 1, {});
                        workforce.devices = open_gpus(DeviceRequest::parse("cuda"), communicator);
                        return workforce;
                      }});
  return backends;
}

INSTANTIATE_TEST_SUITE_P(RealDevices, BackendTest, testing::ValuesIn(real_backends()), backend_name);

TEST(CpuLauncher, TilesAndThreadsDoNotChangeOneBit) {
  Probe probe(290, 150, 260, {});
  probe.wavelet = ricker_wavelet(4.0, 0.1);  // Segments of a dozen steps, so that passes are several steps deep.
  probe.survey.shots[0].source.z = 600.0;
  const auto gradient = [&](int threads, std::size_t cache_bytes) {
    Communicator alone;
    Progress progress(Verbosity::silent);
    Workforce workforce = make_cpu_workforce(alone, threads, {});
    workforce.devices.front() = make_cpu_device(1, default_instruction_set(), cache_bytes);
    return ShotRunner(probe.operators(), probe.survey, workforce, progress)
        .evaluate(probe.model, probe.silence(), {}, {true, true})
        .sensitivity.gradient;
  };
  const Gradient step_by_step = gradient(1, 1);
  for (const auto& [threads, kibibytes] : {std::pair{1, 400}, {1, 8192}, {2, 400}, {3, 1024}, {5, 8192}}) {
    EXPECT_EQ(gradient_difference(gradient(threads, product(1024, kibibytes)), step_by_step), 0.0)
        << threads << " threads, " << kibibytes << " KiB";
  }
}

}  // namespace
}  // namespace anisofwi
