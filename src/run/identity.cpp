#include "run/checkpoint.hpp"

#include <fmt/format.h>

#include <cstdint>

#include "config/value.hpp"
#include "core/interruption.hpp"

namespace anisofwi {
namespace {

constexpr std::size_t numbers_per_print = 3;
constexpr std::size_t most_listed = 4;

/// The weights come from SplitMix64, and are part of the checkpoint's format.
template <class Values>
void add_print(std::vector<double>& prints, const Values& values, double tolerance, double floor = 0.0) {
  double energy = 0.0;
  std::array<double, 2> projections{};
  std::uint64_t state = 0;
  for (const double value : values) {
    std::uint64_t bits = state += 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
    bits ^= bits >> 31U;
    energy += value * value;
    projections[0] += value * (0x1p-31 * static_cast<double>(bits >> 32U) - 1.0);
    projections[1] += value * (0x1p-31 * static_cast<double>(bits & 0xFFFFFFFFU) - 1.0);
  }
  prints.insert(prints.end(), {tolerance * (std::sqrt(energy) + floor), projections[0], projections[1]});
}

std::vector<double> geometry_of(const Survey& survey) {
  std::vector<double> values;
  for (const Shot& shot : survey.shots) {
    values.insert(values.end(), {shot.source.x, shot.source.y, shot.source.z, 1e3 * shot.time.step,
                                 1e3 * shot.time.start, 1.0 * shot.time.samples});
    for (const Point& at : shot.receivers) values.insert(values.end(), {at.x, at.y, at.z});
  }
  return values;
}

std::vector<double> wavelet_samples(const Plan& plan) {
  constexpr int probes = 64;
  std::vector<double> values;
  for (int probe = 1; probe <= probes; ++probe) {
    const std::complex<double> value = plan.wavelet.spectrum(plan.highest_frequency * probe / probes);
    values.insert(values.end(), {value.real(), value.imag()});
  }
  return values;
}

std::string listed(std::vector<std::string> items, std::string_view separator) {
  if (items.size() > most_listed) {
    items[most_listed] = fmt::format("and {} more", items.size() - most_listed);
    items.resize(most_listed + 1);
  }
  return fmt::to_string(fmt::join(items, separator));
}

std::vector<std::string> changed_keys(std::map<std::string, std::string> now, std::string_view before) {
  std::vector<std::string> changes;
  for (const std::string_view line : split(before, '\n')) {
    const std::size_t equals = line.find(" = ");
    if (equals == std::string_view::npos) continue;
    const std::string key(line.substr(0, equals));
    const std::string_view value = line.substr(equals + 3);
    const auto entry = now.extract(key);
    // Names mean the same in any letter case, and files are compared by their contents.
    if (!entry.empty() && same_name(entry.mapped(), value)) continue;
    changes.push_back(fmt::format("{} was {} and is {}", printable(key), printable(value),
                                  entry.empty() ? "now left out" : "now " + printable(entry.mapped())));
  }
  for (const auto& [key, value] : now) changes.push_back(fmt::format("{} = {} is new", key, printable(value)));
  return changes;
}

}  // namespace

Identity::Identity(const JobSpec& job, const Plan& plan) : keys_(job.keys) {
  std::erase_if(keys_,
                [](const auto& entry) {  // An inversion depends on none of these keys, but on logs that are data.
                  return entry.first.starts_with("well") || entry.first.starts_with("migration.") ||
                         entry.first.starts_with("uncertainty.");
                });
  if (!plan.workflow.empty()) keys_.merge(flatten_keys(parse_toml("workflow", plan.workflow, {})));
  if (!plan.logs.empty()) {
    std::vector<double> values;
    for (const LogDatum& datum : plan.logs)
      values.insert(values.end(), {1e-3 * static_cast<double>(datum.node), datum.value, datum.error});
    keys_["well.error"] = "given";
    add_print(inputs_.emplace_back(Input{"wells", "the wells that have an error", {}}).prints, values, 1e-10);
  }
  if (plan.stages.front().misfit.name == custom_misfit_name) keys_["misfit"] = "a function";
  add_model("model", plan.model);
  if (plan.truth && !plan.data) add_model("truth", *plan.truth);
  inputs_.push_back(
      {"survey", "the positions or sampling of the survey" + files_under(plan.data ? "data" : "survey"), {}});
  add_print(inputs_.back().prints, geometry_of(plan.survey), 1e-10);
  if (plan.records) {
    Input& data = inputs_.emplace_back(Input{"data", "the data" + files_under("data.file"), {}});
    for (int shot = 0; shot < count_of(plan.survey.shots); ++shot) {
      stop_if_interrupted();
      add_print(data.prints, plan.records->read(shot), 1e-6);
    }
  }
  inputs_.push_back({"wavelet", "the wavelet" + files_under("wavelet.file"), {}});
  add_print(inputs_.back().prints, wavelet_samples(plan), 1e-8);
}

void Identity::add_model(const std::string& section, const Model& model) {
  for (const auto& [property, field] : model.stored) {
    const std::string name = fmt::format("{}.{}", section, property_names[property]);
    const std::string files = files_under(name);
    inputs_.push_back({name, fmt::format("{}{}", name, files.empty() ? files_under(section + ".file") : files), {}});
    add_print(inputs_.back().prints, field, 1e-10, 1.0);
  }
}

std::string Identity::files_under(const std::string& prefix) const {
  std::vector<std::string> files;
  for (const auto& [key, value] : keys_) {
    const bool is_path = value.starts_with('"') &&
                         (key.find(".file") != std::string::npos || value.find_first_of("./") != std::string::npos);
    if (key.starts_with(prefix) && is_path) files.push_back(value);
  }
  return files.empty() ? "" : " (" + listed(files, ", ") + ")";
}

std::string Identity::keys() const {
  std::string lines;
  for (const auto& [key, value] : keys_) lines += fmt::format("{} = {}\n", key, value);
  return lines;
}

SavedArrays Identity::fingerprints() const {
  SavedArrays arrays;
  for (const Input& input : inputs_) arrays[input.name] = input.prints;
  return arrays;
}

std::string Identity::change_from(std::string_view keys, const SavedArrays& fingerprints) const {
  if (const std::vector<std::string> changes = changed_keys(keys_, keys); !changes.empty())
    return listed(changes, "; ");
  for (const auto& [name, description, prints] : inputs_) {
    const auto before = fingerprints.find(name);
    if (before == fingerprints.end() || before->second.size() != prints.size())
      return "there is a change in " + description;
    for (std::size_t i = 0; i < prints.size(); i += numbers_per_print) {
      const auto differs = [&](std::size_t k) { return std::abs(prints[i + k] - before->second[i + k]) > prints[i]; };
      if (!differs(1) && !differs(2)) continue;
      return "there is a change in " + description +
             (name == "data" ? fmt::format(", first in shot {}", i / numbers_per_print) : "");
    }
  }
  return {};
}

}  // namespace anisofwi
