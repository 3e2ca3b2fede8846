#include "modelling/time/survey_fit.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "parallel/workforce.hpp"

namespace anisofwi {
namespace {

bool is_plain(const Estimation& estimation, const Objective& objective) {
  return estimation.kind == WaveletEstimate::none && objective.misfit.is_least_squares &&
         objective.processing.changes_nothing();
}

}  // namespace

SurveyFit::SurveyFit(ShotRunner& runner, const Survey& survey, const RecordSource& observed, Communicator& communicator,
                     const Estimation& estimation)
    : runner_(runner), survey_(survey), observed_(observed), communicator_(communicator), estimation_(estimation) {}

int SurveyFit::extra_runs(const Estimation& estimation, const Objective& objective, bool gradient) {
  if (estimation.kind != WaveletEstimate::common) return 0;
  return (gradient ? 1 : 0) + (objective.misfit.is_least_squares ? 0 : 1);
}

double SurveyFit::host_bytes(const Survey& survey, const Estimation& estimation, const Objective& objective) {
  if (is_plain(estimation, objective)) return 0.0;
  const int records = estimation.kind == WaveletEstimate::none ? 5 : 10;
  return static_cast<double>(
      product(records, sizeof(double), survey.components.size(), survey.most_receivers(), survey.most_samples()));
}

std::vector<double> SurveyFit::sum_over_shots(const Model& model, const Objective& objective, std::size_t size,
                                              const Term& term) {
  OrderedSum sum;
  runner_.evaluate(model, observed_, objective.band, {}, [&](int shot, Samples& predicted, const Samples& observed) {
    sum.add(shot / communicator_.size(), term(fit_of(shot, objective, observed), predicted));
    return 0.0;
  });
  std::vector<double> total = sum.total();
  total.resize(size);  // A process may have had no shots.
  communicator_.sum(total);
  if (!all_finite(total)) fail("the predicted records are not finite; check the scale of the wavelet");
  return total;
}

SourceFilter SurveyFit::common_filter(const Model& model, const Objective& objective, const Taps& taps) {
  const Term term = [&](const ShotFit& fit, const Samples& predicted) { return fit.normal_sums(taps, predicted); };
  return {taps, sum_over_shots(model, objective, product(taps.count, taps.count + 1) + 1, term)};
}

Evaluation SurveyFit::evaluate_common(const Model& model, const Objective& objective, const Imaging& imaging,
                                      const Taps& taps) {
  SourceFilter filter = common_filter(model, objective, taps);
  const double step = survey_.shots.front().time.step;
  std::vector<double> slope = filter.remainder_slope();
  double misfit = 0.5 * step * filter.remainder();
  for (double& value : slope) value *= step;
  if (!objective.misfit.is_least_squares) {
    slope = sum_over_shots(model, objective, taps.count + 1, [&](const ShotFit& fit, const Samples& predicted) {
      std::vector<double> own(taps.count);
      const double value = fit.measure_slope(taps, filter, predicted, own);
      own.push_back(value);
      return own;
    });
    misfit = slope.back();
    slope.pop_back();
  }
  if (!imaging.gradient) return {misfit, {}};

  filter.set_slope(slope);
  const HostMisfit compare = [&](int shot, Samples& predicted, const Samples& observed) {
    return fit_of(shot, objective, observed).measure_through(taps, filter, predicted);
  };
  return {misfit, runner_.evaluate(model, observed_, objective.band, imaging, compare).sensitivity};
}

Evaluation SurveyFit::evaluate(const Model& model, const Objective& objective, const Imaging& imaging) {
  if (is_plain(estimation_, objective)) return runner_.evaluate(model, observed_, objective.band, imaging);
  const bool estimates = estimation_.kind != WaveletEstimate::none;
  const Taps taps = estimates ? Taps(estimation_, objective.band, survey_.shots.front().time.step) : Taps();
  if (estimation_.kind == WaveletEstimate::common) return evaluate_common(model, objective, imaging, taps);

  const HostMisfit compare = [&](int shot, Samples& predicted, const Samples& observed) {
    const ShotFit fit = fit_of(shot, objective, observed);
    return estimates ? measure_with_best_filter(taps, {&fit, 1}, {&predicted, 1}, imaging.gradient)
                     : fit.measure(predicted);
  };
  return runner_.evaluate(model, observed_, objective.band, imaging, compare);
}

SourceFilters SurveyFit::estimate(const Model& model, const Objective& objective) {
  if (estimation_.kind == WaveletEstimate::none) return {};
  const Taps taps(estimation_, objective.band, survey_.shots.front().time.step);
  if (estimation_.kind == WaveletEstimate::common) return {taps, {common_filter(model, objective, taps).values()}};

  std::vector<double> all(product(survey_.shots.size(), taps.count));
  runner_.evaluate(model, observed_, objective.band, {}, [&](int shot, Samples& predicted, const Samples& observed) {
    const SourceFilter filter(taps, fit_of(shot, objective, observed).normal_sums(taps, predicted));
    std::ranges::copy(filter.values(), &all[product(shot, taps.count)]);
    return 0.0;
  });
  communicator_.sum(all);
  SourceFilters result{taps, {}};
  for (auto first = all.begin(); first != all.end(); first += taps.count)
    result.filters.emplace_back(first, first + taps.count);
  return result;
}

}  // namespace anisofwi
