#include "modelling/frequency/frequency_jacobian.hpp"

#include "modelling/frequency/member_images.hpp"

namespace anisofwi {
namespace {

class FrequencyJacobian final : public Jacobian {
 public:
  FrequencyJacobian(FrequencyRunner& runner, const Model& model, const Objective& objective,
                    std::vector<Observation> observations, std::vector<int> shot_numbers, Progress& progress)
      : runner_(runner),
        model_(model),
        members_(objective.update),
        coefficients_(runner.use(objective, model)),
        observations_(std::move(observations)),
        shot_numbers_(std::move(shot_numbers)),
        strengths_(observations_.size()),
        images_(runner.form(), model_, members_),
        progress_(progress) {}

 private:
  Gradient run(const Run& run) override {
    const LinearForm& form = runner_.form();
    Coefficients change;
    if (run.change != nullptr) {
      Fields of_unknowns;
      for (const Property member : members_) of_unknowns[member] = form.unknown_change(model_, *run.change, member);
      change = form.change(model_, of_unknowns);
    }
    const auto add = [&](SurveySolver& solver, int index, std::span<double> sums) {
      prepare(solver, index);
      Traces traces = change.empty() ? Traces(runner_.spread().traces()) : solver.born({&change, 1}).front();
      visit_shots(run.on_traces, observations_[index], traces);
      progress_.advance((change.empty() || !run.goes_back ? 1.0 : 2.0) * runner_.spread().shots());
      if (run.on_part) return deliver_parts(solver, traces, index, run.on_part);
      if (run.goes_back) images_.add(solver, traces, 1.0, sums);
    };
    return images_.gradient(runner_.sum_over_frequencies(count_of(observations_), images_.size(), true, add));
  }

  void prepare(SurveySolver& solver, int index) {
    const Observation& observation = observations_[index];
    if (strengths_[index].empty()) {
      solver.prepare(coefficients_, observation.frequency, observation.wavelet);
      if (observation.estimate != WaveletEstimate::none) static_cast<void>(solver.predict(observation, false));
      strengths_[index] = solver.strengths();
    }
    solver.resume(coefficients_, observation.frequency, strengths_[index]);
  }

  void visit_shots(const OnTraces& visit, const Observation& observation, Traces& traces) const {
    const Spread& spread = runner_.spread();
    for (int shot = 0; shot < spread.shots(); ++shot) {
      const std::size_t first = 2 * spread.first_trace[shot];
      const std::size_t receivers = spread.receivers(shot);
      visit({shot_numbers_[shot],
             {receivers, 2},
             0.0,
             observation.frequency,
             as_reals(traces).subspan(first, 2 * receivers),
             as_reals(observation.traces).subspan(first, 2 * receivers)});
    }
  }

  void deliver_parts(SurveySolver& solver, const Traces& traces, int index, const OnPart& deliver) const {
    solver.each([&](int /*number*/, ShotSolver& part) {
      part.correlate_by_shot(traces, images_.perturbations(), [&](int shot, std::vector<Field> images) {
        Fields by_unknown;
        for (std::size_t k = 0; k < members_.size(); ++k) by_unknown[members_[k]] = std::move(images[k]);
        deliver(index * runner_.spread().shots() + shot, runner_.form().gradient(model_, by_unknown));
      });
    });
  }

  FrequencyRunner& runner_;
  Model model_;
  std::vector<Property> members_;
  Coefficients coefficients_;
  std::vector<Observation> observations_;
  std::vector<int> shot_numbers_;
  std::vector<std::vector<Complex>> strengths_;  ///< Of each frequency that this process has worked on.
  MemberImages images_;
  Progress& progress_;
};

}  // namespace

std::unique_ptr<Jacobian> make_frequency_jacobian(FrequencyRunner& runner, const Model& model,
                                                  const Objective& objective, std::vector<Observation> observations,
                                                  std::vector<int> shot_numbers, Progress& progress) {
  return std::make_unique<FrequencyJacobian>(runner, model, objective, std::move(observations), std::move(shot_numbers),
                                             progress);
}

}  // namespace anisofwi
