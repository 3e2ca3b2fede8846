#include "run/diagnosis.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "misfit/agreement.hpp"

// The thresholds lie between what faults of the data give and what start models give that are up to 30% off, in
// transmission and surface surveys of each physics. A doubtful case gets no warning.

namespace anisofwi {
namespace {

/// Whether a change explains so much more of the data that neither chance nor a finer model would.
bool is_clearly_better(double changed, double unchanged) {
  return changed > 0.5 && (1.0 - unchanged > 3.0 * (1.0 - changed) + 0.1 || changed > unchanged + 0.35);
}

TracePairs near_ones(const TracePairs& traces) {
  return traces.where([](const TracePair& pair) { return pair.is_near; });
}

TracePairs far_ones(const TracePairs& traces) {
  return traces.where([](const TracePair& pair) { return !pair.is_near; });
}

Band band_of_all(const std::vector<Stage>& stages) {
  Band band = stages.front().band;
  for (const Stage& stage : stages) band = {std::min(band.min, stage.band.min), std::max(band.max, stage.band.max)};
  return band;
}

/// The line through the traces' clear times, delayed until a tenth of them lie after it.
std::string window_after(const TracePairs& traces) {
  const auto [nearest, farthest] = std::ranges::minmax(traces.pairs, {}, &TracePair::offset);
  Samples slopes;
  for (const TracePair& a : traces.pairs) {
    for (const TracePair& b : traces.pairs) {
      if (b.offset - a.offset > 0.1 * (farthest.offset - nearest.offset))
        slopes.push_back((b.clear_time - a.clear_time) / (b.offset - a.offset));
    }
  }
  const double slope = std::max(median(std::move(slopes)), 0.0);
  Samples starts(traces.pairs.size());
  std::ranges::transform(traces.pairs, starts.begin(),
                         [&](const TracePair& pair) { return pair.clear_time - slope * pair.offset; });
  std::ranges::sort(starts);
  return fmt::format("{{ start = {:.3g}{} }}", starts[9 * (starts.size() - 1) / 10] + 0.5 / traces.typical_frequency(),
                     slope > 0.0 ? fmt::format(", start_velocity = {:.4g}", 1.0 / slope) : "");
}

class Diagnostician {
 public:
  Diagnostician(const TraceSample& sample, const Plan& plan)
      : plan_(plan),
        components_(plan.survey.components),
        estimates_(plan.estimation.kind != WaveletEstimate::none),
        all_(pairs_of(sample, plan.survey, band_of_all(plan.stages), plan.stages.front().processing)) {}

  Diagnosis run(const Model& model) {
    if (all_.predicted_energy() == 0.0) {
      explain(
          "the predicted records are zero throughout, so nothing can be fitted; check that waves reach the receivers "
          "within survey.duration and processing.window, and that the source can excite survey.record");
      return result_;
    }
    check_shares();
    if (!plan_.data) return result_;  // Simulated data have the wavelet and the units of the prediction.
    speed_ = slowest_speed(model);
    std::vector<int> heard = heard_components();
    if (!all_.in_time && has_other_fourier_sign()) return result_;
    const int loudest = std::ranges::max(heard, {}, [&](int component) { return of(component).predicted_energy(); });
    if (lacks_direct_wave(of(loudest))) return result_;
    if (estimates_) {
      if (heard.size() == 1) return result_;
      all_ = all_.with_wavelet_of(loudest);
      if (correlation_of(near_ones(of(loudest))) < 0.7) return result_;
      reference_ = loudest;
      std::erase(heard, loudest);
    }
    check_components(heard);
    return result_;
  }

 private:
  struct Finding {
    int component;
    double ratio;
    double explained;  ///< The share of the traces that the prediction explains, with either polarity.
    bool is_turned = false;
    bool has_other_wavelet = false;
    std::optional<double> delay{};
  };

  void explain(std::string warning) {
    result_.warnings.push_back(std::move(warning));
    result_.explains_skips = true;
  }

  [[nodiscard]] TracePairs of(int component) const {
    return all_.where([&](const TracePair& pair) { return pair.component == component; }).live();
  }

  [[nodiscard]] TracePairs with_unit_of(int component) const {
    return all_.where(
        [&](const TracePair& pair) { return unit_of(components_[pair.component]) == unit_of(components_[component]); });
  }

  template <class Predicate>
  [[nodiscard]] bool any_misfit(const Predicate& holds) const {
    return std::ranges::any_of(plan_.stages, [&](const Stage& stage) { return holds(stage.misfit); });
  }

  /// Those that are more than rounding beside the others of their unit.
  [[nodiscard]] std::vector<int> heard_components() const {
    std::vector<int> heard;
    for (int component = 0; component < count_of(components_); ++component) {
      if (of(component).predicted_energy() > 1e-4 * with_unit_of(component).predicted_energy())
        heard.push_back(component);
    }
    return heard;
  }

  /// Components of one unit may differ by nature, so only those of different units are compared.
  void check_shares() {
    const Processing& processing = plan_.stages.front().processing;
    Samples energies(components_.size());
    for (int component = 0; component < count_of(components_); ++component)
      energies[component] = square(processing.component_weight(component)) * with_unit_of(component).predicted_energy();
    const auto loudest = std::ranges::max_element(energies);
    const double least = any_misfit([](const Misfit& misfit) { return !misfit.normalizes_traces; }) ? 1e-3 : 1e-5;
    std::vector<Component> faint;
    double share = 0.0;
    for (std::size_t i = 0; i < energies.size(); ++i) {
      if (energies[i] == 0.0 || energies[i] >= least * *loudest) continue;
      faint.push_back(components_[i]);
      share = std::max(share, energies[i] / *loudest);
    }
    if (faint.empty() || !any_misfit([](const Misfit& misfit) { return misfit.name != custom_misfit_name; })) return;
    result_.warnings.push_back(fmt::format(
        "the traces of {} count for nothing beside those of {}: in their units they hold {:.1e} of the energy; set "
        "processing.balance = true, or choose among the components with survey.record",
        component_names.list(faint), component_names[components_[loudest - energies.begin()]], share));
  }

  bool has_other_fourier_sign() {
    const auto best = [&](const TracePairs& traces) {
      const Agreement found = agreement_of(traces, speed_);
      return std::max(found.filtered, estimates_ ? 0.0 : found.unfiltered());
    };
    const TracePairs traces = all_.live();
    const auto prefers_conjugate = [&](const TracePairs& part) {
      return is_clearly_better(best(part.conjugated()), best(part));
    };
    const TracePairs near = near_ones(traces);
    if (!prefers_conjugate(near) &&
        (is_clearly_better(best(near), best(near.conjugated())) || !prefers_conjugate(traces)))
      return false;
    explain(
        "the conjugate of the data fits the prediction far better than the data do, so they seem to follow the other "
        "sign convention of the Fourier transform; here P(f) is the integral of p(t) exp(-2 pi i f t) dt, so set "
        "data.conjugate = true, or remove it if it is set");
    return true;
  }

  /// Whether the median trace lies within so many wavelengths of its source.
  [[nodiscard]] bool are_within(const TracePairs& traces, double wavelengths) const {
    const double reach = wavelengths * speed_ / traces.typical_frequency();
    return 2 * traces.where([&](const TracePair& pair) { return pair.distance < reach; }).pairs.size() >
           traces.pairs.size();
  }

  bool lacks_direct_wave(const TracePairs& traces) {
    const TracePairs near = near_ones(traces);
    const auto most_are = [&](const auto& holds) {
      return near.where(holds).pairs.size() * 10 > near.pairs.size() * 7;
    };
    constexpr double silence = 0.02;
    const double ratio = near.amplitude_ratio();
    // Far from the source, a poor model can move an arrival by more than its length. It does not make it much weaker.
    const bool is_close = are_within(near, 3.0);
    // An estimated wavelet may come at any time and have any size, so then only a mute is evidence.
    const auto is_missing = [&](const TracePair& pair) {
      return pair.is_muted || (!estimates_ && pair.observed_presence < silence && pair.is_late);
    };
    const bool data_lack_it = traces.in_time ? most_are(is_missing) && (is_close || ratio < 0.3)
                                             : !estimates_ && ratio > 0.003 && ratio < 0.4 &&
                                                   far_ones(traces).amplitude_ratio() > 1.2 * ratio;
    const bool prediction_lacks_it = !estimates_ && !data_lack_it && !plan_.stages.front().processing.has_window() &&
                                     (is_close || ratio > 3.0) &&
                                     most_are([&](const TracePair& pair) { return pair.predicted_presence < silence; });
    if (!data_lack_it && !prediction_lacks_it) return false;
    const Agreement nearby = agreement_of(near, speed_);
    if (nearby.as_they_are > 0.6 || (nearby.filtered > 0.9 && is_close) || agreement_of(traces, speed_).filtered > 0.7)
      return false;

    if (prediction_lacks_it) {
      explain(
          "the prediction is silent where the observed traces have most of their energy, so it lacks their direct wave "
          "or their surface waves; check the positions, grid.free_surface and data.t0, or cut that arrival out of both "
          "with processing.window");
    } else if (traces.in_time) {
      explain(fmt::format(
          "the observed traces are zero, or nearly, where the prediction has most of its energy, as if their direct "
          "wave was muted or removed; cut it out of the prediction too with processing.window, such as {}",
          window_after(traces)));
    } else {
      explain(
          "near the sources the data are far weaker than the prediction and unlike it, as if their direct wave was "
          "muted or removed; predicted spectra cannot be muted, so give whole records and no processing.window, or use "
          "a physics in time with that key");
    }
    return true;
  }

  /// Near the source the model matters least. Farther off, a few traces at one distance are all alike, and some filter
  /// would turn any model's prediction into them. So there a wavelet must explain all traces, and nearly in full.
  [[nodiscard]] Finding examine(int component) const {
    const TracePairs traces = of(component);
    const TracePairs near = near_ones(traces);
    Finding finding{component, near.amplitude_ratio(), square(std::max(correlation_of(near), 0.0))};
    if (finding.explained > 0.9) return finding;

    const Agreement nearby = agreement_of(near, speed_);
    const Agreement whole = agreement_of(traces, speed_);
    finding.explained = std::max(nearby.unfiltered(), whole.unfiltered());
    const bool near_wavelet = are_within(near, 1.5) &&
                              nearby.filtered > (plan_.stages.front().processing.start ? 0.9 : 0.75) &&
                              is_clearly_better(nearby.filtered, nearby.unfiltered());
    // Anisotropy that the model lacks looks like a delay too, but only together with a large error of slowness.
    const bool far_wavelet = std::abs(whole.error_with_filter) < 0.07 &&
                             whole.filtered > (nearby.unfiltered() > 0.9 ? 0.97 : 0.9) &&
                             1.0 - whole.unfiltered() > 3.0 * (1.0 - whole.filtered) + 0.03;
    finding.delay = near_wavelet ? nearby.delay : whole.delay;
    // A body between the sources and the nearest receivers delays all traces alike too, but seldom by much.
    const bool may_be_body =
        finding.delay && std::abs(*finding.delay) * traces.typical_frequency() < 0.25 && !are_within(near, 0.75);
    finding.has_other_wavelet = !estimates_ && (near_wavelet || far_wavelet) && !may_be_body;

    const auto is_turned = [&](const Agreement& found) {
      return (found.turned > 0.4 && found.turned > 1.7 * found.as_they_are) ||
             is_clearly_better(found.turned, found.as_they_are);
    };
    const bool is_enough = traces.pairs.size() >= 8 || whole.turned > 0.85;
    finding.is_turned = !finding.has_other_wavelet && is_enough &&
                        (is_turned(nearby) || (is_turned(whole) && nearby.turned > nearby.as_they_are));
    return finding;
  }

  void check_components(const std::vector<int>& heard) {
    std::vector<Finding> findings(heard.size());
    std::ranges::transform(heard, findings.begin(), [&](int component) { return examine(component); });
    const auto those = [&](const auto& holds) {
      std::vector<Finding> result;
      std::ranges::copy_if(findings, std::back_inserter(result), holds);
      return result;
    };
    const auto are_all = [&](const std::vector<Finding>& some) {
      return !estimates_ && some.size() == findings.size();
    };

    if (const auto other = those(&Finding::has_other_wavelet); !other.empty()) warn_of_wavelet(other, are_all(other));
    if (std::vector<Finding> turned = those(&Finding::is_turned); !turned.empty()) {
      // An estimated wavelet takes either sign, and it is the vertical whose polarity recorders disagree on.
      std::optional<int> fitted = reference_;
      if (fitted && is_vertical(components_[*fitted]) && findings.size() == 1)
        std::swap(*fitted, turned.front().component);
      explain(fmt::format("{} have the opposite polarity to the prediction{}; turn them with {}",
                          subject(turned, are_all(turned)), that_fits(fitted),
                          remedy(turned, are_all(turned), [](const Finding& /*finding*/) { return -1.0; })));
    }

    if (!result_.explains_skips) {
      for (const int component : heard) check_signs_of_traces(component);
    }
    const auto needs_amplitudes = [](const Misfit& misfit) {
      return !misfit.normalizes_traces && misfit.name != custom_misfit_name;
    };
    if (any_misfit(needs_amplitudes)) check_amplitudes(findings);
  }

  /// Errors of a model spread the correlations of traces evenly, and turned traces split them into two sharp groups.
  void check_signs_of_traces(int component) {
    const TracePairs traces = of(component);
    constexpr double sharp = 0.8;
    const TracePairs turned = traces.where([](const TracePair& pair) { return correlation_of(pair) < -sharp; });
    const TracePairs right = traces.where([](const TracePair& pair) { return correlation_of(pair) > sharp; });
    const std::size_t fewer = std::min(turned.pairs.size(), right.pairs.size());
    if (traces.frequencies.size() < 3 || fewer < 4 || 8 * fewer < traces.pairs.size() ||
        5 * (turned.pairs.size() + right.pairs.size()) < 4 * traces.pairs.size())
      return;
    const auto [first, last] = std::ranges::minmax(turned.pairs, {}, &TracePair::shot);
    const bool is_one_shot =
        first.shot == last.shot && std::ranges::count(right.pairs, first.shot, &TracePair::shot) == 0;
    explain(
        is_one_shot
            ? fmt::format("the observed traces of shot {} have the opposite polarity to the prediction, and those of "
                          "others do not; turn them in the file, or set wavelet.estimate = \"per-shot\"",
                          first.shot)
            : fmt::format("{} of {} sampled traces of {} have the opposite polarity to the prediction, and the others "
                          "fit it; turn those receivers or shots in the file",
                          turned.pairs.size(), traces.pairs.size(), component_names[components_[component]]));
  }

  /// A model changes amplitudes too, but hardly fourfold while it leaves the waveforms as they are. Near a nodal plane,
  /// a weak component can grow to the size of the others, so the strongest is the measure of all.
  void check_amplitudes(const std::vector<Finding>& findings) {
    const auto share = [&](const Finding& finding) {
      return of(finding.component).predicted_energy() / with_unit_of(finding.component).predicted_energy();
    };
    const auto exceeds = [](double ratio, double factor) { return std::max(ratio, 1.0 / ratio) > factor; };
    const auto is_off = [&](const Finding& finding) {
      const double by_nature = finding.ratio > 1.0 ? std::sqrt(1.0 / share(finding)) : 1.0;
      return finding.explained > 0.4 && exceeds(finding.ratio, by_nature * (finding.explained > 0.8 ? 4.0 : 10.0));
    };
    const Finding strongest = std::ranges::max(findings, {}, share);
    const bool are_alike = !estimates_ && std::ranges::all_of(findings, [&](const Finding& finding) {
      return !exceeds(finding.ratio / strongest.ratio, 3.0 / std::sqrt(share(finding)));
    });
    const bool all_are_off = !estimates_ && std::ranges::all_of(findings, [&](const Finding& finding) {
      return exceeds(finding.ratio, 10.0);
    });
    std::vector<Finding> off;
    if (are_alike && exceeds(strongest.ratio, strongest.explained > 0.8 ? 4.0 : 10.0)) {
      off = {strongest};
    } else if (!are_alike) {
      std::ranges::copy_if(findings, std::back_inserter(off),
                           [&](const Finding& finding) { return all_are_off || is_off(finding); });
    }
    if (off.empty()) return;
    std::vector<std::string> ratios(off.size());
    std::ranges::transform(off, ratios.begin(),
                           [](const Finding& finding) { return fmt::format("{:.2g}", finding.ratio); });
    result_.warnings.push_back(
        fmt::format("{} have {} times the amplitude of the prediction{}, which no model can mend; scale them with {}",
                    subject(off, are_alike), fmt::join(ratios, " and "), that_fits(reference_),
                    remedy(off, are_alike, [](const Finding& finding) { return 1.0 / finding.ratio; })));
  }

  void warn_of_wavelet(const std::vector<Finding>& findings, bool are_all) {
    const std::optional<double>& delay = findings.front().delay;
    const std::string how = delay ? fmt::format(": they are {:.2g} s {}, whatever their offset", std::abs(*delay),
                                                *delay > 0.0 ? "later" : "earlier")
                                  : "";
    explain(fmt::format("{} have another wavelet than the prediction{}; set wavelet.estimate = true, or mend {}",
                        subject(findings, are_all), how,
                        delay ? "wavelet.delay or data.t0, unless the model lacks a layer at the surface"
                              : "[wavelet], grid.free_surface or the data's component"));
  }

  [[nodiscard]] std::string that_fits(std::optional<int> component) const {
    return component ? fmt::format(" that fits {}", component_names[components_[*component]]) : "";
  }

  [[nodiscard]] std::string subject(const std::vector<Finding>& findings, bool are_all) const {
    std::vector<Component> names(findings.size());
    std::ranges::transform(findings, names.begin(),
                           [&](const Finding& finding) { return components_[finding.component]; });
    return are_all ? "the observed traces" : "the observed traces of " + component_names.list(names);
  }

  template <class Factor>
  [[nodiscard]] std::string remedy(const std::vector<Finding>& findings, bool are_all, const Factor& factor) const {
    std::vector<std::string> entries(findings.size());
    std::ranges::transform(findings, entries.begin(), [&](const Finding& finding) {
      return fmt::format("{} = {:.2g}", component_names[components_[finding.component]], factor(finding));
    });
    return fmt::format(
        "data.scale = {} (times any factor that it has now){}",
        are_all ? fmt::format("{:.2g}", factor(findings.front())) : fmt::format("{{ {} }}", fmt::join(entries, ", ")),
        are_all ? ", or set wavelet.estimate = true" : "");
  }

  const Plan& plan_;
  const std::vector<Component>& components_;
  bool estimates_;
  TracePairs all_;
  double speed_ = 0.0;
  std::optional<int> reference_;  ///< The component that an estimated wavelet was taken from.
  Diagnosis result_;
};

}  // namespace

Diagnosis diagnose(const TraceSample& sample, const Plan& plan, const Model& model) {
  return sample.traces.empty() || !plan.fits_data() ? Diagnosis{} : Diagnostician(sample, plan).run(model);
}

}  // namespace anisofwi
