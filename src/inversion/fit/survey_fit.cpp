#include "inversion/fit/survey_fit.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "parallel/ordered_sum.hpp"

namespace anisofwi {
namespace {

bool is_plain(const Estimation& estimation, const Stage& stage) {
  return estimation.kind == WaveletEstimate::none && stage.misfit.kind == MisfitKind::least_squares &&
         stage.processing.changes_nothing();
}

}  // namespace

SurveyFit::SurveyFit(ShotRunner& runner, const Survey& survey, const RecordSource& observed, Communicator& communicator,
                     const Estimation& estimation)
    : runner_(runner), survey_(survey), observed_(observed), communicator_(communicator), estimation_(estimation) {}

int SurveyFit::extra_runs(const Estimation& estimation, const Stage& stage, bool gradient) {
  if (estimation.kind != WaveletEstimate::common) return 0;
  return (gradient ? 1 : 0) + (stage.misfit.kind == MisfitKind::least_squares ? 0 : 1);
}

double SurveyFit::host_bytes(const Survey& survey, const Estimation& estimation, const Stage& stage) {
  if (is_plain(estimation, stage)) return 0.0;
  const int records = estimation.kind == WaveletEstimate::none ? 5 : 10;
  return static_cast<double>(
      product(records, sizeof(double), survey.components.size(), survey.most_receivers(), survey.most_samples()));
}

std::vector<double> SurveyFit::sum_over_shots(const Model& model, const Stage& stage, std::size_t size,
                                              const Term& term) {
  OrderedSum sum;
  runner_.evaluate(model, observed_, stage.band, {}, [&](int shot, Samples& predicted, const Samples& observed) {
    sum.add(shot / communicator_.size(), term(ShotFit(survey_.shots[shot], stage, observed, shot), predicted));
    return 0.0;
  });
  std::vector<double> total = sum.total();
  total.resize(size);  // A process may have had no shots.
  communicator_.sum(total);
  if (!std::ranges::all_of(total, [](double value) { return std::isfinite(value); }))
    fail("the predicted records are not finite; check the scale of the wavelet");
  return total;
}

SourceFilter SurveyFit::common_filter(const Model& model, const Stage& stage, const Taps& taps) {
  const Term term = [&](const ShotFit& fit, const Samples& predicted) { return fit.normal_sums(taps, predicted); };
  return {taps, sum_over_shots(model, stage, product(taps.count, taps.count + 1) + 1, term)};
}

Evaluation SurveyFit::evaluate_common(const Model& model, const Stage& stage, const Imaging& imaging,
                                      const Taps& taps) {
  SourceFilter filter = common_filter(model, stage, taps);
  const double step = survey_.shots.front().time.step;
  std::vector<double> slope = filter.remainder_slope();
  double misfit = 0.5 * step * filter.remainder();
  for (double& value : slope) value *= step;
  if (stage.misfit.kind != MisfitKind::least_squares) {
    slope = sum_over_shots(model, stage, taps.count + 1, [&](const ShotFit& fit, const Samples& predicted) {
      std::vector<double> own;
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
    return ShotFit(survey_.shots[shot], stage, observed, shot).measure_through(taps, filter, predicted);
  };
  return {misfit, runner_.evaluate(model, observed_, stage.band, imaging, compare).sensitivity};
}

Evaluation SurveyFit::evaluate(const Model& model, const Stage& stage, const Imaging& imaging) {
  if (is_plain(estimation_, stage)) return runner_.evaluate(model, observed_, stage.band, imaging);
  const bool estimates = estimation_.kind != WaveletEstimate::none;
  const Taps taps = estimates ? Taps(estimation_, stage.band, survey_.shots.front().time.step) : Taps();
  if (estimation_.kind == WaveletEstimate::common) return evaluate_common(model, stage, imaging, taps);

  const HostMisfit compare = [&](int shot, Samples& predicted, const Samples& observed) {
    const ShotFit fit(survey_.shots[shot], stage, observed, shot);
    if (!estimates) return fit.measure(predicted);
    SourceFilter filter(taps, fit.normal_sums(taps, predicted));
    std::vector<double> slope;
    const double value = fit.measure_slope(taps, filter, predicted, slope);
    if (!imaging.gradient) return value;
    filter.set_slope(slope);
    return fit.measure_through(taps, filter, predicted);
  };
  return runner_.evaluate(model, observed_, stage.band, imaging, compare);
}

SourceFilters SurveyFit::estimate(const Model& model, const Stage& stage) {
  if (estimation_.kind == WaveletEstimate::none) return {};
  const Taps taps(estimation_, stage.band, survey_.shots.front().time.step);
  if (estimation_.kind == WaveletEstimate::common) return {taps, {common_filter(model, stage, taps).values()}};

  std::vector<double> all(product(survey_.shots.size(), taps.count));
  runner_.evaluate(model, observed_, stage.band, {}, [&](int shot, Samples& predicted, const Samples& observed) {
    const SourceFilter filter(taps, ShotFit(survey_.shots[shot], stage, observed, shot).normal_sums(taps, predicted));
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
