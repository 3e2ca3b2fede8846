#include "misfit/data_faults.hpp"

namespace anisofwi {
namespace {

/// Whether a change explains so much more of the data that neither chance nor a finer model would.
bool is_clearly_better(double changed, double unchanged) {
  return changed > 0.5 && (1.0 - unchanged > 3.0 * (1.0 - changed) + 0.1 || changed > unchanged + 0.35);
}

/// Whether the median trace lies within so many wavelengths of its source.
bool are_within(const TracePairs& traces, double wavelengths, const Comparison& setting) {
  const double reach = wavelengths * setting.speed / traces.typical_frequency();
  return 2 * traces.where([&](const TracePair& pair) { return pair.distance < reach; }).pairs.size() >
         traces.pairs.size();
}

}  // namespace

bool has_other_fourier_sign(const TracePairs& traces, const Comparison& setting) {
  const auto best = [&](const TracePairs& part) {
    const Agreement found = agreement_of(part, setting.speed);
    return std::max(found.filtered, setting.estimates ? 0.0 : found.unfiltered());
  };
  const auto prefers_conjugate = [&](const TracePairs& part) {
    return is_clearly_better(best(part.conjugated()), best(part));
  };
  const TracePairs near = traces.near_ones();
  return prefers_conjugate(near) ||
         (!is_clearly_better(best(near), best(near.conjugated())) && prefers_conjugate(traces));
}

Lacking lacks_direct_wave(const TracePairs& traces, const Comparison& setting) {
  const TracePairs near = traces.near_ones();
  const auto most_are = [&](const auto& holds) { return near.where(holds).pairs.size() * 10 > near.pairs.size() * 7; };
  constexpr double silence = 0.02;
  const double ratio = near.amplitude_ratio();
  // Far from the source, a poor model can move an arrival by more than its length. It does not make it much weaker.
  const bool is_close = are_within(near, 3.0, setting);
  // An estimated wavelet may come at any time and have any size, so then only a mute is evidence.
  const auto is_missing = [&](const TracePair& pair) {
    return pair.is_muted || (!setting.estimates && pair.observed_presence < silence && pair.is_late);
  };
  // A wrong scale or wavelet weakens all offsets alike, and the loss of the direct wave mostly the near ones.
  // Data in other units are likelier the weaker they are, so those must show it more clearly.
  const TracePairs far = traces.where([](const TracePair& pair) { return !pair.is_near; });
  const double far_ratio = far.pairs.empty() ? ratio : far.amplitude_ratio();
  const double least_rise = ratio < 0.003 ? 4.0 : (traces.in_time ? 1.4 : 1.2);
  const bool data_lack_it = (!setting.estimates && ratio < 0.4 && far_ratio > least_rise * ratio) ||
                            (traces.in_time && most_are(is_missing) && (is_close || ratio < 0.3));
  const bool prediction_lacks_it = !setting.estimates && !data_lack_it && !setting.has_window &&
                                   (is_close || ratio > 3.0) &&
                                   most_are([&](const TracePair& pair) { return pair.predicted_presence < silence; });
  if (!data_lack_it && !prediction_lacks_it) return Lacking::neither;
  // Some filter makes the tail of a direct wave, or an early reflection, from that wave. But another wavelet neither
  // leaves weak traces with exact zeros, nor grows with the offset.
  const bool is_weak = !setting.estimates && ratio < 0.3;
  if (is_weak && most_are([](const TracePair& pair) { return pair.is_muted; })) return Lacking::data;
  const Agreement nearby = agreement_of(near, setting.speed);
  if (nearby.as_they_are > 0.6) return Lacking::neither;
  if (is_weak && far_ratio > 2.5 * ratio) return Lacking::data;
  if ((nearby.filtered > 0.9 && is_close) || agreement_of(traces, setting.speed).filtered > 0.7)
    return Lacking::neither;
  return data_lack_it ? Lacking::data : Lacking::prediction;
}

// The line through the traces' clear times, delayed until a tenth of them lie after it.
Moveout window_after(const TracePairs& traces) {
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
  return {starts[9 * (starts.size() - 1) / 10] + 0.5 / traces.typical_frequency(),
          slope > 0.0 ? 1.0 / slope : HUGE_VAL};
}

// Near the source the model matters least. Farther off, a few traces at one distance are all alike, and some filter
// would turn any model's prediction into them. So there a wavelet must explain all traces, and nearly in full.
Likeness likeness_of(const TracePairs& traces, const Comparison& setting) {
  const TracePairs near = traces.near_ones();
  Likeness finding{near.amplitude_ratio(), square(std::max(correlation_of(near), 0.0))};
  if (finding.explained > 0.9) return finding;

  const Agreement nearby = agreement_of(near, setting.speed);
  const Agreement whole = agreement_of(traces, setting.speed);
  finding.explained = std::max(nearby.unfiltered(), whole.unfiltered());
  const bool near_wavelet = are_within(near, 1.5, setting) && nearby.filtered > (setting.cuts_start ? 0.9 : 0.75) &&
                            is_clearly_better(nearby.filtered, nearby.unfiltered());
  // Anisotropy that the model lacks looks like a delay too, but only together with a large error of slowness.
  const bool far_wavelet = std::abs(whole.error_with_filter) < 0.07 &&
                           whole.filtered > (nearby.unfiltered() > 0.9 ? 0.97 : 0.9) &&
                           1.0 - whole.unfiltered() > 3.0 * (1.0 - whole.filtered) + 0.03;
  finding.delay = near_wavelet ? nearby.delay : whole.delay;
  // A body between the sources and the nearest receivers delays all traces alike too, but seldom by much.
  const bool may_be_body =
      finding.delay && std::abs(*finding.delay) * traces.typical_frequency() < 0.25 && !are_within(near, 0.75, setting);
  finding.has_other_wavelet = !setting.estimates && (near_wavelet || far_wavelet) && !may_be_body;

  const auto is_turned = [&](const Agreement& found) {
    return (found.turned > 0.4 && found.turned > 1.7 * found.as_they_are) ||
           is_clearly_better(found.turned, found.as_they_are);
  };
  const bool is_enough = traces.pairs.size() >= 8 || whole.turned > 0.85;
  finding.is_turned = !finding.has_other_wavelet && is_enough &&
                      (is_turned(nearby) || (is_turned(whole) && nearby.turned > nearby.as_they_are));
  return finding;
}

// Errors of a model spread the correlations of traces evenly, and turned traces split them into two sharp groups.
std::pair<TracePairs, TracePairs> split_by_polarity(const TracePairs& traces) {
  constexpr double sharp = 0.8;
  TracePairs turned = traces.where([](const TracePair& pair) { return correlation_of(pair) < -sharp; });
  TracePairs right = traces.where([](const TracePair& pair) { return correlation_of(pair) > sharp; });
  const std::size_t fewer = std::min(turned.pairs.size(), right.pairs.size());
  if (traces.frequencies.size() < 3 || fewer < 4 || 8 * fewer < traces.pairs.size() ||
      5 * (turned.pairs.size() + right.pairs.size()) < 4 * traces.pairs.size())
    return {};
  return {std::move(turned), std::move(right)};
}

}  // namespace anisofwi
