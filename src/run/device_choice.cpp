#include "run/device_choice.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/error.hpp"
#include "core/machine.hpp"
#include "core/text.hpp"
#include "device/cpu/cpu_device.hpp"
#include "device/gpu_backend.hpp"
#include "modelling/probe.hpp"

namespace anisofwi {
namespace {

/// Fails if a GPU cannot run, or differs from the CPU by more than rounding explains.
void compare_with_cpu(std::vector<std::unique_ptr<Device>>& gpus, const Physics& physics) {
  constexpr double tolerance = 1e-3;
  const Setup probe = physics.self_check.probe();
  constexpr Imaging everything{.gradient = true, .density = true, .illumination = true};
  std::unique_ptr<Device> cpu = make_cpu_device(1);
  const Evaluation expected = evaluate_probe(probe, probe.model, cpu, everything);
  for (std::unique_ptr<Device>& gpu : gpus) {
    const Evaluation found = evaluate_probe(probe, probe.model, gpu, everything);
    const double difference = gradient_difference(found.sensitivity.gradient, expected.sensitivity.gradient);
    if (difference > tolerance) fail("a gradient on {} differs from the CPU's by {:.1e}", gpu->name(), difference);
  }
}

/// Ranks that the launcher has not bound to cores of their own divide the machine among them.
int default_threads(const Communicator& communicator) {
  return std::max(std::min(available_threads(), machine_threads() / communicator.local_size()), 1);
}

}  // namespace

DeviceRequest DeviceRequest::parse(const std::string& written) {
  const std::string text = lower_case(written);
  if (text == "auto") return {};
  if (text == "cpu") return {Kind::cpu, {}};
  if (text == "cuda") return {Kind::cuda, {}};
  constexpr std::string_view prefix = "cuda:";
  DeviceRequest request{Kind::cuda, {}};
  for (const std::string_view word :
       split(text.starts_with(prefix) ? std::string_view(text).substr(prefix.size()) : "", ',')) {
    const double number = parse_number(word).value_or(-1.0);
    if (!(number >= 0.0 && number < 1e4) || number != std::floor(number)) {
      refuse("--device: {} is not a device; give auto, cpu, cuda, or GPUs as in cuda:0,1", in_quotes(written));
    }
    if (std::ranges::find(request.gpus, number) != request.gpus.end()) refuse("--device: GPU {} is listed twice", word);
    request.gpus.push_back(static_cast<int>(number));
  }
  return request;
}

std::vector<std::unique_ptr<Device>> open_gpus(const DeviceRequest& request, const Communicator& communicator) {
  const GpuBackend& backend = load_gpu_backend();
  const int present = backend.device_count();
  std::vector<int> pool = request.gpus;
  if (pool.empty()) {
    pool.resize(present);
    std::iota(pool.begin(), pool.end(), 0);
  }
  if (const int highest = std::ranges::max(pool); highest >= present) {
    refuse("there is no GPU {}: this machine shows {}, numbered from 0", highest, present);
  }

  const int first = communicator.local_rank() % count_of(pool);
  const int sharers = divide_up(communicator.local_size() - first, count_of(pool));
  std::vector<std::unique_ptr<Device>> devices;
  for (int i = first; i < count_of(pool); i += communicator.local_size())
    devices.push_back(backend.open(pool[i], sharers));
  return devices;
}

Workforce choose_workforce(Communicator& communicator, const Resources& resources, Progress& progress) {
  const DeviceRequest request = DeviceRequest::parse(resources.device);
  const int threads = resources.threads > 0 ? resources.threads : default_threads(communicator);
  Workforce workforce = make_cpu_workforce(communicator, threads, resources.memory_limit);
  if (workforce.threads < threads) {
    const std::string message = fmt::format(
        "only {} of {} threads are used, since each takes address space; raise "
        "`ulimit -v` or `ulimit -d` to use all",
        workforce.threads, threads);
    resources.threads > 0 ? progress.warn(message) : progress.note(message);
  }
  if (request.kind == DeviceRequest::Kind::cuda) {
    workforce.devices = at_place("--device " + resources.device, [&] { return open_gpus(request, communicator); });
  } else if (request.kind == DeviceRequest::Kind::automatic) {
    try {
      std::vector<std::unique_ptr<Device>> gpus = open_gpus(request, communicator);
      compare_with_cpu(gpus, resources.physics != nullptr ? *resources.physics : physics_registry().all().front());
      workforce.devices = std::move(gpus);
    } catch (const NoGpu&) {  // NOLINT(bugprone-empty-catch): the CPU it is, and the run says so.
    } catch (const std::exception& error) {
      const std::string message =
          fmt::format("the GPU is not used, but the CPU: {}; `anisofwi selftest` tells more", error.what());
      progress.warn(message);
      if (!communicator.is_root())
        Progress(Verbosity::warnings).warn(fmt::format("rank {}: {}", communicator.rank(), message));
    }
  }
  double on_cpu = workforce.devices.front()->uses_host_memory() ? 1.0 : 0.0;
  communicator.sum({&on_cpu, 1});
  if (on_cpu > 0.0 && on_cpu < communicator.size()) {
    progress.warn(fmt::format("{:.0f} of the {} ranks run on the CPU, and the others will wait for them", on_cpu,
                              communicator.size()));
  }
  return workforce;
}

}  // namespace anisofwi
