#include "diagnostics/selftest.hpp"

#include <algorithm>
#include <numeric>

#include "core/build_info.hpp"
#include "device/cpu/cpu_device.hpp"
#include "diagnostics/device_choice.hpp"
#include "diagnostics/elastic_reference.hpp"
#include "diagnostics/helmholtz/helmholtz_checks.hpp"
#include "diagnostics/probe.hpp"
#include "diagnostics/pseudo_analytic/pure_p_checks.hpp"

namespace anisofwi {
namespace {

std::vector<double> reference_record(const Probe& probe, const Model& model) {
  const elastic::Scheme scheme(model, probe.survey, probe.wavelet, probe.options);
  return elastic::Reference(scheme).record(0);
}

Check records_check(std::string name, const std::shared_ptr<const Probe>& probe) {
  const auto expected = std::make_shared<std::vector<double>>();
  return {std::move(name), 2e-5, [=](std::unique_ptr<Device>& device) {
            if (expected->empty()) *expected = reference_record(*probe, probe->model);
            Record found;
            SoleWorker(device).runner(*probe).simulate(probe->model, std::array{0},
                                                       [&](int, Record record) { found = std::move(record); });
            return relative_difference(found, *expected);
          }};
}

/// Every field changes by a few parts in a thousand, unevenly.
Model nudged(Model model, double amount) {
  for (std::size_t i = 0; i < model.grid.size(); ++i) {
    const Point at = model.grid.position(i);
    const double change = amount * (1.0 + 0.5 * std::sin(0.05 * at.x) * std::cos(0.04 * at.z));
    const Thomsen<double> node = model.node(i);
    set_node(model.stored, i,
             {node.vp * (1.0 + change), node.vs * (1.0 + 0.7 * change), node.epsilon + change, node.delta - change,
              node.rho * (1.0 + 0.5 * change)});
  }
  return model;
}

/// The device's adjoint gradient against a central difference of the reference's misfit.
Check gradient_check(const std::shared_ptr<const Probe>& probe) {
  constexpr double amount = 1e-3;
  const auto expected = std::make_shared<std::vector<double>>();
  return {"elastic gradient", 2e-3, [=](std::unique_ptr<Device>& device) {
            const Model above = nudged(probe->model, amount);
            const Model below = nudged(probe->model, -amount);
            const auto misfit = [&](const Model& model) {
              const std::vector<double> record = reference_record(*probe, model);
              return 0.5 * probe->survey.shots[0].time.step *
                     std::inner_product(record.begin(), record.end(), record.begin(), 0.0);
            };
            if (expected->empty()) *expected = {misfit(above) - misfit(below)};

            const Gradient gradient = probe->evaluate(device, {}).sensitivity.gradient;
            double change = 0.0;
            for (const Property member : members_of(Parameterization::thomsen)) {
              for (std::size_t i = 0; i < above.grid.size(); ++i) {
                change += gradient.at(member)[i] * (value_of(member, above.node(i)) - value_of(member, below.node(i)));
              }
            }
            return relative_difference(std::array{change}, *expected);
          }};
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

std::vector<Check> all_checks() {
  std::vector<Check> checks = kernel_checks();
  const auto force = std::make_shared<Probe>(21, 17, 90, ElasticOptions{});
  const auto explosion = std::make_shared<Probe>(21, 17, 90, ElasticOptions{.free_surface = true});
  explosion->survey.mechanism.explosion = true;
  explosion->survey.components = {Component::p};
  checks.push_back(records_check("elastic records, force", force));
  checks.push_back(records_check("elastic records, explosion", explosion));
  checks.push_back(gradient_check(force));
  std::ranges::move(pure_p_checks(), std::back_inserter(checks));
  return checks;
}

std::vector<Comparison> run_selftest(const std::string& device, const Communicator& communicator, Progress& progress) {
  std::vector<Comparison> comparisons;
  const DeviceRequest request = DeviceRequest::parse(device);
  if (!communicator.is_root()) return comparisons;
  const std::vector<Check> common = all_checks();
  for (std::unique_ptr<Device>& tested : devices_to_test(request, progress)) {
    std::vector<Check> checks = common;
    std::ranges::move(helmholtz_checks(tested->solvers()), std::back_inserter(checks));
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
