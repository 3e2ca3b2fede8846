#include "inversion/optimisers/lbfgsb.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <string_view>
#include <utility>

#include "core/error.hpp"
#include "core/numbers.hpp"
#include "core/text.hpp"
#include "inversion/journal.hpp"
#include "inversion/optimisers/descent.hpp"

// The Fortran routine has no header. The lengths of its two strings follow the other arguments.
extern "C" void setulb_(const int* n, const int* m, double* x, const double* lower, const double* upper,
                        const int* bound_kinds, double* f, double* g, const double* factr, const double* pgtol,
                        double* wa, int* iwa, char* task, const int* iprint, char* csave, int* lsave, int* isave,
                        double* dsave, std::size_t task_length, std::size_t csave_length);

namespace anisofwi {

Lbfgsb::Lbfgsb(std::vector<double> start, std::vector<double> lower, std::vector<double> upper)
    : x(std::move(start)), gradient(x.size()), lower_(std::move(lower)), upper_(std::move(upper)) {
  constexpr int both_bounds = 2;
  const std::size_t doubles =
      product(2 * corrections + 5, x.size()) + product(11, corrections, corrections) + product(8, corrections);
  if (x.size() > most_variables) {
    refuse("{} unknowns are more than L-BFGS-B can index; update fewer fields at a time", x.size());
  }
  bound_kinds_.assign(x.size(), both_bounds);
  workspace_.resize(doubles);
  integer_workspace_.resize(3 * x.size());
  task_.fill(' ');
  std::ranges::copy(std::string_view("START"), task_.begin());
}

Lbfgsb::Request Lbfgsb::advance() {
  const int count = count_of(x);
  const double no_tolerance = 0.0;  // The caller counts iterations.
  const int silent = -1;
  setulb_(&count, &corrections, x.data(), lower_.data(), upper_.data(), bound_kinds_.data(), &value, gradient.data(),
          &no_tolerance, &no_tolerance, workspace_.data(), integer_workspace_.data(), task_.data(), &silent,
          saved_text_.data(), saved_flags_.data(), saved_integers_.data(), saved_numbers_.data(), task_.size(),
          saved_text_.size());
  const std::string_view task(task_.data(), task_.size());
  if (task.starts_with("FG")) return Request::evaluate;
  if (task.starts_with("NEW_X")) return Request::accepted;
  if (task.starts_with("ERROR")) fail("L-BFGS-B: {}", trim(task));
  return Request::finished;
}

void Lbfgsb::keep(const Archive& archive) {
  // The workspace begins with the steps and the changes of the gradient, which fill a column in each iteration.
  const std::size_t history = product(corrections, x.size());
  archive.keep_fixed("steps", std::span(workspace_).first(history));
  archive.keep_fixed("turns", std::span(workspace_).subspan(history, history));
  archive.keep_fixed("wa", std::span(workspace_).subspan(2 * history));
  archive.keep_fixed("x", x);
  archive.keep("value", value);
  archive.keep_fixed("gradient", gradient);
  archive.keep_converted("iwa", integer_workspace_);
  archive.keep_converted("task", task_);
  archive.keep_converted("csave", saved_text_);
  archive.keep_converted("lsave", saved_flags_);
  archive.keep_converted("isave", saved_integers_);
  archive.keep_fixed("dsave", saved_numbers_);
}

namespace {

class LbfgsbDescent {
 public:
  explicit LbfgsbDescent(const Descent& problem)
      : problem_(problem), unknowns_(problem.base, problem.leg.fields, problem.rules) {}

  Model run() {
    const auto model = [&] { return accepted_.empty() ? problem_.base : unknowns_.model(changes(accepted_)); };
    const auto state = [&](const Archive& archive) { keep(archive); };
    problem_.journal.loop("lbfgsb", problem_.leg.iterations + 1, state, [&](int iteration) {
      if (iteration > 0) problem_.report(iteration - 1, {});
      const bool goes_on =
          iteration == 0 ? begin() : iterate(iteration == problem_.leg.iterations) || problem_.stop(why_stalled());
      if (goes_on) problem_.report(iteration, model);
      return goes_on;
    });
    return model();
  }

 private:
  /// Between iterations the optimiser is at the accepted point.
  void keep(const Archive& archive) {
    archive.keep("scales", scales_);
    archive.keep("start_misfit", start_misfit_);
    if (archive.restores()) {
      if (scales_.size() != unknowns_.size()) refuse("the checkpoint has other unknowns; start anew with --overwrite");
      optimiser_ = make_optimiser();
    }
    optimiser_.value().keep(archive);
    if (archive.restores()) accepted_ = optimiser_.value().x;
  }

  bool begin() {
    const Evaluation start = problem_.evaluate_base();
    if (!choose_scales(start)) return problem_.stop(start.misfit == 0.0 ? Stall::exact_fit : Stall::no_gradient);
    Lbfgsb& optimiser = optimiser_.emplace(make_optimiser());
    optimiser.advance();  // It first asks for the start, which is known.
    tell(optimiser, start);
    return true;
  }

  /// Returns false if it finds no descent.
  bool iterate(bool is_last) {
    Lbfgsb& optimiser = optimiser_.value();
    const auto accept = [&](double misfit) {
      if (!(misfit < problem_.history.misfits.back())) return false;
      accepted_ = optimiser.x;
      problem_.history.misfits.push_back(misfit);
      return true;
    };
    for (int trials = 1;; ++trials) {
      const Lbfgsb::Request request = optimiser.advance();
      if (request == Lbfgsb::Request::accepted) return accept(optimiser.value * start_misfit_);
      if (request != Lbfgsb::Request::evaluate || trials > most_trials_per_iteration) return false;
      const Model trial = unknowns_.model(changes(optimiser.x));
      // No iteration follows the last to use its gradient, so a forward run decides on its first trial.
      if (is_last && trials == 1 && accept(problem_.misfit_of(trial))) return true;
      tell(optimiser, problem_.evaluate(trial));
    }
  }

  [[nodiscard]] Stall why_stalled() const {
    const std::vector<double> here = accepted_.empty() ? std::vector<double>(scales_.size()) : accepted_;
    return is_held_by_bounds(unknowns_, times(here, scales_), optimiser_.value().gradient) ? Stall::bounds
                                                                                           : Stall::minimum;
  }

  [[nodiscard]] std::vector<double> changes(std::vector<double> x) const {
    x = times(std::move(x), scales_);
    unknowns_.smooth(x);
    return x;
  }

  /// The gradient of misfit / start misfit with respect to the optimiser's variables.
  [[nodiscard]] std::vector<double> scaled_gradient(const std::vector<double>& x, const Evaluation& evaluation) const {
    std::vector<double> gradient = unknowns_.derivatives(changes(x), evaluation.sensitivity.gradient);
    unknowns_.smooth(gradient);
    for (std::size_t i = 0; i < gradient.size(); ++i) gradient[i] *= scales_[i] / start_misfit_;
    return gradient;
  }

  /// Scales the variables so that the optimiser's first trial, a unit step down the gradient, is a good one: to first
  /// order it takes a quarter off the misfit, unless that would change a normalised member by more than a tenth.
  /// Returns false if there is nothing to descend.
  bool choose_scales(const Evaluation& start) {
    start_misfit_ = start.misfit;
    if (unknowns_.size() == 0 || start_misfit_ == 0.0) return false;
    scales_ = preconditioner(unknowns_, start);
    const std::vector<double> gradient = scaled_gradient(std::vector<double>(unknowns_.size()), start);
    const double decrease = std::inner_product(gradient.begin(), gradient.end(), gradient.begin(), 0.0);
    if (decrease == 0.0) return false;
    const double factor =
        std::sqrt(std::min(first_decrease / decrease, largest_change / largest_magnitude(changes(gradient))));
    for (double& scale : scales_) scale *= factor;
    return true;
  }

  [[nodiscard]] Lbfgsb make_optimiser() const {
    std::vector<double> lower;
    std::vector<double> upper;
    for (std::size_t i = 0; i < unknowns_.size(); ++i) {
      lower.push_back(unknowns_.limits()[i].low / scales_[i]);
      upper.push_back(unknowns_.limits()[i].high / scales_[i]);
    }
    return {std::vector<double>(unknowns_.size()), std::move(lower), std::move(upper)};
  }

  void tell(Lbfgsb& optimiser, const Evaluation& evaluation) const {
    optimiser.value = evaluation.misfit / start_misfit_;
    optimiser.gradient = scaled_gradient(optimiser.x, evaluation);
  }

  const Descent& problem_;
  Unknowns unknowns_;
  std::vector<double> scales_;
  double start_misfit_ = 0.0;
  std::optional<Lbfgsb> optimiser_;
  std::vector<double> accepted_;
};

}  // namespace

Model descend_by_lbfgsb(const Descent& problem) {
  return LbfgsbDescent(problem).run();
}

}  // namespace anisofwi
