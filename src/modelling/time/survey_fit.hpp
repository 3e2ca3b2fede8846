#pragma once

#include "misfit/shot_fit.hpp"
#include "modelling/time/shot_runner.hpp"

namespace anisofwi {

/// The misfit of a time-domain survey as an objective defines it: band, windows and weights, the kind of misfit, and
/// the wavelet that fits best. That wavelet is found anew for every model, and the gradient includes its change.
///
/// Plain least squares is formed on the device. Otherwise the device applies the band, and the host does the rest in
/// double precision, which the normal equations of the wavelet need.
class SurveyFit {
 public:
  SurveyFit(ShotRunner& runner, const Survey& survey, const RecordSource& observed, Communicator& communicator,
            const Estimation& estimation);

  Evaluation evaluate(const Model& model, const Objective& objective, const Imaging& imaging);
  /// The same in every process.
  SourceFilters estimate(const Model& model, const Objective& objective);

  /// The forward runs of the survey that an evaluation takes besides the usual ones. One wavelet for all shots must be
  /// known before any adjoint starts, and no record is kept meanwhile.
  static int extra_runs(const Estimation& estimation, const Objective& objective, bool gradient);
  /// What a worker holds on the host for a shot.
  static double host_bytes(const Survey& survey, const Estimation& estimation, const Objective& objective);

  [[nodiscard]] ShotFit fit_of(int shot, const Objective& objective, const Samples& observed) const {
    return {shot, survey_.shots[shot], objective.processing, objective.misfit, observed};
  }

 private:
  using Term = std::function<std::vector<double>(const ShotFit&, const Samples& predicted)>;

  /// The sum over all shots of all processes, in a fixed order.
  std::vector<double> sum_over_shots(const Model& model, const Objective& objective, std::size_t size,
                                     const Term& term);
  SourceFilter common_filter(const Model& model, const Objective& objective, const Taps& taps);
  Evaluation evaluate_common(const Model& model, const Objective& objective, const Imaging& imaging, const Taps& taps);

  ShotRunner& runner_;
  const Survey& survey_;
  const RecordSource& observed_;
  Communicator& communicator_;
  Estimation estimation_;
};

}  // namespace anisofwi
