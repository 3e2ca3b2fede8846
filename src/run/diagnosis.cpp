#include "run/diagnosis.hpp"

#include <fmt/format.h>

#include "misfit/data_faults.hpp"

namespace anisofwi {
namespace {

Band band_of_all(const std::vector<Stage>& stages) {
  Band band = stages.front().band;
  for (const Stage& stage : stages) band = spanning(band, stage.band);
  return band;
}

class Diagnostician {
 public:
  Diagnostician(const TraceSample& sample, const Plan& plan)
      : plan_(plan),
        components_(plan.survey.components),
        estimates_(plan.estimation.kind != WaveletEstimate::none),
        all_(pairs_of(sample, plan.survey, band_of_all(plan.stages), plan.stages.front().processing)) {}

  Diagnosis run(const Model& model) {
    compare(model);
    return result_;
  }

 private:
  void compare(const Model& model) {
    if (all_.predicted_energy() == 0.0) {
      explain(
          "the predicted records are zero throughout, so nothing can be fitted; check that waves reach the receivers "
          "within survey.duration and processing.window, and that the source can excite survey.record");
      return;
    }
    check_shares();
    if (!plan_.data) return;  // Simulated data have the wavelet and the units of the prediction.
    const Processing& processing = plan_.stages.front().processing;
    setting_ = {slowest_speed(model), estimates_, processing.has_window(), processing.start.has_value()};
    if (!all_.in_time && has_other_fourier_sign(all_.live(), setting_)) return warn_of_fourier_sign();
    std::vector<int> heard = heard_components();
    const int loudest = std::ranges::max(heard, {}, [&](int component) { return of(component).predicted_energy(); });
    if (const Lacking lacking = lacks_direct_wave(of(loudest), setting_); lacking != Lacking::neither)
      return warn_of_direct_wave(lacking, of(loudest));
    if (estimates_) {
      if (heard.size() == 1) return;
      all_ = all_.with_wavelet_of(loudest);
      if (correlation_of(of(loudest).near_ones()) < 0.7) return;
      reference_ = loudest;
      std::erase(heard, loudest);
    }
    check_components(heard);
  }

  struct Finding : Likeness {
    int component;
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

  void warn_of_fourier_sign() {
    explain(
        "the conjugate of the data fits the prediction far better than the data do, so they seem to follow the other "
        "sign convention of the Fourier transform; here P(f) is the integral of p(t) exp(-2 pi i f t) dt, so set "
        "data.conjugate = true, or remove it if it is set");
  }

  void warn_of_direct_wave(Lacking lacking, const TracePairs& traces) {
    if (lacking == Lacking::prediction) {
      explain(
          "the prediction is silent where the observed traces have most of their energy, so it lacks their direct wave "
          "or their surface waves; check the positions, grid.free_surface and data.t0, or cut that arrival out of both "
          "with processing.window");
    } else if (traces.in_time) {
      const Moveout start = window_after(traces);
      explain(fmt::format(
          "the observed traces are zero, or nearly, where the prediction has most of its energy, as if their direct "
          "wave was muted or removed; cut it out of the prediction too with processing.window, such as {{ start = "
          "{:.3g}{} }}",
          start.time, std::isfinite(start.velocity) ? fmt::format(", start_velocity = {:.4g}", start.velocity) : ""));
    } else {
      explain(
          "near the sources the data are far weaker than the prediction and unlike it, as if their direct wave was "
          "muted or removed; predicted spectra cannot be muted, so give whole records and no processing.window, or use "
          "a physics in time with that key");
    }
  }

  void check_components(const std::vector<int>& heard) {
    std::vector<Finding> findings(heard.size());
    std::ranges::transform(heard, findings.begin(),
                           [&](int component) { return Finding{likeness_of(of(component), setting_), component}; });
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

  void check_signs_of_traces(int component) {
    const TracePairs traces = of(component);
    const auto [turned, right] = split_by_polarity(traces);
    if (turned.pairs.empty()) return;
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
                        delay ? "wavelet.delay or data.t0, unless the model is far off near all sources or receivers"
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
  Comparison setting_{};
  std::optional<int> reference_;  ///< The component that an estimated wavelet was taken from.
  Diagnosis result_;
};

}  // namespace

Diagnosis diagnose(const TraceSample& sample, const Plan& plan, const Model& model) {
  return sample.traces.empty() || !plan.fits_data() ? Diagnosis{} : Diagnostician(sample, plan).run(model);
}

}  // namespace anisofwi
