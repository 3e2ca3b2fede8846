#include "tests/support/experiment.hpp"

#include "config/job.hpp"
#include "device/cpu/cpu_device.hpp"

namespace anisofwi {
namespace {

template <class Work>
void with_runner(const Experiment& experiment, const Work& work) {
  Communicator alone;
  Progress progress(Verbosity::silent);
  Workforce workforce = make_cpu_workforce(alone, 1, experiment.memory);
  ShotRunner runner([&](const Model&) { return experiment.physics(); }, experiment.survey, workforce, progress);
  work(runner, workforce.own_share(count_of(experiment.survey.shots)));
}

}  // namespace

RecordsInMemory Experiment::simulate() const {
  RecordsInMemory records(survey.shots.size());
  with_runner(*this, [&](ShotRunner& runner, const std::vector<int>& shots) {
    runner.simulate(model, shots, [&](int shot, Record record) { records.store(shot, std::move(record)); });
  });
  return records;
}

Evaluation Experiment::evaluate(const RecordSource& observed, const Band& band, const Imaging& imaging) const {
  Evaluation evaluation;
  with_runner(*this, [&](ShotRunner& runner, const auto& /*shots*/) {
    evaluation = runner.evaluate(model, observed, band, imaging);
  });
  return evaluation;
}

std::span<const float> Experiment::trace(const Record& record, int component, int receiver) const {
  const Shot& shot = survey.shots.front();
  return std::span(record).subspan(product(component * count_of(shot.receivers) + receiver, shot.time.samples),
                                   shot.time.samples);
}

Model model_from(const Grid& grid, const std::function<Thomsen<double>(const Point&)>& formula) {
  return tabulate_model(grid, {Property::vs, Property::rho}, formula);
}

Model uniform_model(const Grid& grid, const Thomsen<double>& medium) {
  return model_from(grid, [&](const Point& /*at*/) { return medium; });
}

Stage stage_of(const std::string& physics, const std::vector<std::string>& keys) {
  std::vector<std::string> overrides = {"physics=" + physics, "stage.sweeps=1"};
  for (const std::string& key : keys) overrides.push_back("stage." + key);
  return parse_job("job", "model = {}\nwavelet.spike = true", {}, overrides).stages.front().stage;
}

Inversion run_quietly(const Model& start, const std::vector<Stage>& stages, Evaluator& evaluator,
                      const std::map<Property, Interval>& bounds) {
  Progress progress(Verbosity::silent);
  Journal nothing;
  return run_stages({start, stages, Bounds(start, bounds), evaluator, *make_cpu_device(1), nothing, progress});
}

double measured(std::string_view what, double value) {
  fmt::print("  measured: {} = {:.3g}\n", what, value);
  return value;
}

}  // namespace anisofwi
