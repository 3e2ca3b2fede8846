#include "selftest/selftest.hpp"

#include <algorithm>

#include "core/build_info.hpp"
#include "device/cpu/cpu_device.hpp"
#include "modelling/probe.hpp"
#include "run/device_choice.hpp"

namespace anisofwi {
namespace {

/// The adjoint gradient against a central difference of the same device's misfit. Every field changes uphill, by a few
/// parts in a thousand.
double gradient_error(const Setup& probe, std::unique_ptr<Device>& device) {
  constexpr double amount = 2e-3;
  const Imaging imaging{.gradient = true, .density = true};
  const Gradient gradient = evaluate_probe(probe, probe.model, device, imaging).sensitivity.gradient;
  std::array models = {probe.model, probe.model};
  double predicted = 0.0;
  for (const auto& [field, slopes] : gradient) {
    const Field sizes = is_anisotropy(field) ? Field(slopes.size(), 1.0) : probe.model.field(field);
    const double step = std::copysign(amount, dot_product(slopes, sizes));
    add_scaled(models[0].stored.at(field), step, sizes);
    add_scaled(models[1].stored.at(field), -step, sizes);
    predicted += 2.0 * step * dot_product(slopes, sizes);
  }
  const auto misfit = [&](const Model& model) { return evaluate_probe(probe, model, device, {}).misfit; };
  return relative_difference(std::array{predicted}, std::array{misfit(models[0]) - misfit(models[1])});
}

/// Born modelling against its adjoint, which the check above has held to the misfit: ‖J·x‖² = x · JᵀJ·x.
double born_error(const Setup& probe, std::unique_ptr<Device>& device) {
  const Fields change = rippled_change(probe.model);
  const auto [born, product] = scatter_in_probe(probe, change, device);
  double back = 0.0;
  for (const auto& [property, field] : change) back += dot_product(field, product.at(property));
  return relative_difference(std::array{back}, std::array{dot_product(born, born)});
}

std::vector<std::unique_ptr<Device>> devices_to_test(const DeviceRequest& request, Progress& progress) {
  std::vector<std::unique_ptr<Device>> devices;
  if (request.kind != DeviceRequest::Kind::cuda) {
    for (const InstructionSet instruction_set : supported_instruction_sets())
      devices.push_back(make_cpu_device(1, instruction_set));
  }
  if (request.kind == DeviceRequest::Kind::cpu) return devices;
  try {
    std::ranges::move(open_gpus(request, Communicator{}), std::back_inserter(devices));
  } catch (const InputError& error) {
    if (request.kind == DeviceRequest::Kind::cuda) throw;
    progress.note(fmt::format("no GPU is tested: {}", error.what()));
  }
  return devices;
}

}  // namespace

std::vector<Check> all_checks(std::span<const SolverKind> solvers) {
  std::vector<Check> checks = shared_checks(!solvers.empty());
  for (const Physics& physics : physics_registry().all()) {
    const SelfCheck own = physics.self_check;
    if (physics.in_frequency() && solvers.empty()) continue;
    if (own.kernels != nullptr) std::ranges::move(own.kernels(solvers), std::back_inserter(checks));
    checks.push_back({fmt::format("{} gradient", physics.name), 2e-3,
                      [own](auto& device) { return gradient_error(own.probe(), device); }});
    if (!physics.has_born) continue;
    checks.push_back({fmt::format("{} Born modelling", physics.name), 2e-5,
                      [own](auto& device) { return born_error(own.probe(), device); }});
  }
  return checks;
}

std::vector<Comparison> run_selftest(const std::string& device, const Communicator& communicator, Progress& progress) {
  std::vector<Comparison> comparisons;
  const DeviceRequest request = DeviceRequest::parse(device);
  if (!communicator.is_root()) return comparisons;
  std::map<std::vector<SolverKind>, std::vector<Check>> by_solvers;  // Checks keep what their references found.
  for (std::unique_ptr<Device>& tested : devices_to_test(request, progress)) {
    std::vector<Check>& checks = by_solvers[tested->solvers()];
    if (checks.empty()) checks = all_checks(tested->solvers());
    for (const Check& check : checks) {
      Comparison& comparison =
          comparisons.emplace_back(Comparison{tested->name(), check.name, HUGE_VAL, check.tolerance, {}});
      try {
        comparison.difference = check.difference(tested);
      } catch (const std::exception& error) {
        comparison.error = error.what();
      }
    }
  }
  return comparisons;
}

bool all_pass(const std::vector<Comparison>& comparisons) {
  return std::ranges::all_of(comparisons, &Comparison::passes);
}

std::string selftest_table(const std::vector<Comparison>& comparisons) {
  if (comparisons.empty()) return {};
  std::string table =
      fmt::format("anisofwi {}, built {} CUDA and {} MPI\n", build_info::version,
                  build_info::cuda_built ? "with" : "without", build_info::mpi_built ? "with" : "without");
  for (std::size_t i = 0; i < comparisons.size(); ++i) {
    const Comparison& row = comparisons[i];
    if (i == 0 || row.device != comparisons[i - 1].device) {
      table += fmt::format(
          "\n{}\n\n| {:<38} | difference | allowed | result |\n| {:-<38} | ---------- | ------- | ------ |\n",
          row.device, "check", "");
    }
    table += fmt::format("| {:<38} | {:>10.1e} | {:>7.0e} | {:<6} |\n", row.check, row.difference, row.tolerance,
                         row.passes() ? "ok" : (row.error.empty() ? "FAILED" : "FAILED: " + row.error));
  }
  const auto passed = std::ranges::count_if(comparisons, &Comparison::passes);
  return table + fmt::format("\n{} of {} checks passed\n", passed, comparisons.size());
}

}  // namespace anisofwi
