#pragma once

#include "inversion/fit/shot_fit.hpp"
#include "inversion/shot_runner.hpp"

namespace anisofwi {

/// What turns the simulated wavelet into the estimated one: a filter for all shots, or one for each.
struct SourceFilters {
  Taps taps;
  std::vector<std::vector<double>> filters{{1.0}};

  [[nodiscard]] const std::vector<double>& of(int shot) const { return filters[filters.size() == 1 ? 0 : shot]; }
};

/// The misfit of a time-domain survey as a stage defines it: band, windows and weights, the kind of misfit, and the
/// wavelet that fits best. That wavelet is found anew for every model, and the gradient includes its change.
///
/// Plain least squares is formed on the device. Otherwise the device applies the band, and the host does the rest in
/// double precision, which the normal equations of the wavelet need.
class SurveyFit {
 public:
  SurveyFit(ShotRunner& runner, const Survey& survey, const RecordSource& observed, Communicator& communicator,
            const Estimation& estimation);

  Evaluation evaluate(const Model& model, const Stage& stage, const Imaging& imaging);
  /// The same in every process.
  SourceFilters estimate(const Model& model, const Stage& stage);

  /// The forward runs of the survey that an evaluation takes besides the usual ones. One wavelet for all shots must be
  /// known before any adjoint starts, and no record is kept meanwhile.
  static int extra_runs(const Estimation& estimation, const Stage& stage, bool gradient);
  /// What a worker holds on the host for a shot.
  static double host_bytes(const Survey& survey, const Estimation& estimation, const Stage& stage);

 private:
  using Term = std::function<std::vector<double>(const ShotFit&, const Samples& predicted)>;

  /// The sum over all shots of all processes, in a fixed order.
  std::vector<double> sum_over_shots(const Model& model, const Stage& stage, std::size_t size, const Term& term);
  SourceFilter common_filter(const Model& model, const Stage& stage, const Taps& taps);
  Evaluation evaluate_common(const Model& model, const Stage& stage, const Imaging& imaging, const Taps& taps);

  ShotRunner& runner_;
  const Survey& survey_;
  const RecordSource& observed_;
  Communicator& communicator_;
  Estimation estimation_;
};

}  // namespace anisofwi
