#include "io/formats/header_findings.hpp"

#include <algorithm>
#include <cmath>

namespace anisofwi {
namespace {

struct Wording {
  std::string_view fact;  ///< It may show the value.
  std::string_view remedy;
};

Wording wording_of(Caveat caveat) {
  using enum Caveat;
  constexpr std::string_view raw = "an inversion needs shot records as they were recorded";
  constexpr std::string_view filter = "give the wavelet the same filter, or set wavelet.estimate";
  switch (caveat) {
    case stacked:
      return {"its traces are stacked, and so corrected for moveout", raw};
    case processed:
      return {"its samples have been processed", raw};
    case not_in_time:
      return {"its samples run in depth or frequency, but are taken as a function of time", raw};
    case not_seismic:
      return {"it holds traces that are no seismic records", "they are used like the others, so export it without"};
    case interpolated:
      return {"it holds traces that were interpolated", "they are used as if they had been recorded"};
    case test_data:
      return {"it holds test data", "they are used like production data"};
    case time_varying_gain:
      return {"an amplitude recovery such as AGC or spherical divergence was applied, which is not undone",
              "export the records without that gain"};
    case gain_not_recovered:
      return {"the recorder's binary gain is not recovered", "export the records with true amplitudes"};
    case unapplied_constant:
      return {"it gives a transduction constant of {:g} without its units, which is not applied",
              "state them in bytes 211-212"};
    case upward_positive:
      return {"its polarity makes upward motion positive, and the program's z is down",
              "for vertical geophones, data.scale = { vz = -1 } turns the polarity"};
    case pressure_negative:
      return {"its polarity makes a rise in pressure negative", "data.scale = { p = -1 } turns the polarity"};
    case uncorrelated:
      return {"its vibroseis records are not correlated", "correlate them, or give the sweep as the wavelet"};
    case pilot_phase:
      return {"its vibratory polarity has the signal lag the pilot by {:g} degrees",
              "give the wavelet that phase, or set wavelet.estimate"};
    case statics_applied:
      return {"statics of up to {:g} ms were applied, which are not undone",
              "export the records without them, or put the positions at their datum"};
    case statics_stated:
      return {"it gives static corrections of up to {:g} ms, which are not applied",
              "the model must hold the ground that they stand for"};
    case datum:
      return {"it gives a datum at an elevation of {:g}, which is not used",
              "if the records were moved to it, state source_z and receiver_z; if z = 0 is there, state datum"};
    case lag:
      return {"it gives a lag time of {:g} ms that its delay does not account for, and which is not applied",
              "if the time of the first sample is wrong, state t0"};
    case skew:
      return {"its samples are skewed by up to {:g} s, which is not applied",
              "if the time of the first sample is wrong, state t0"};
    case mute:
      return {"it is muted, up to {:g} ms", "keep the predicted records out of the mute with processing.window"};
    case low_cut:
      return {"a low-cut filter at {:g} Hz was applied", filter};
    case high_cut:
      return {"a high-cut filter at {:g} Hz was applied", filter};
    case notch:
      return {"a notch filter at {:g} Hz was applied", filter};
    case electrical:
      return {"its samples are in volts, millivolts or amperes, not in Pa or m/s",
              "give the sensors' factor as data.scale, or set wavelet.estimate"};
    case acceleration:
      return {"its samples are acceleration, which is no component of the program",
              "integrate them to velocity, or set wavelet.estimate"};
    case other_unit:
      return {"its samples are in a unit that is no pressure, velocity or displacement", "they are used as they are"};
    case radial:
      return {"it holds radial traces that point against x, but are taken as in-line",
              "turn those on that side of the source, or rotate them back"};
    case horizontal_sensor:
      return {"it has horizontal geophones of no stated direction", "if they are in-line, state component = \"vx\""};
    case horizontal_source:
      return {"its source does not act vertically", "state its direction as survey.force"};
    case group:
      return {"its sources or receivers are arrays", "each is simulated as one point"};
    case stanza:
      break;
  }
  return {"it defines a layout of headers or a unit of samples of its own, which is not read",
          "state what departs from the standard with the keys headers and data.scale"};
}

}  // namespace

void HeaderFindings::add(Caveat caveat, std::string_view word, double value) {
  Found& found = found_[{caveat, word}];
  found.traces += traces_ > 0 ? 1 : 0;
  if (std::abs(value) > std::abs(found.value)) found.value = value;
}

void HeaderFindings::add_filter(Caveat kind, std::string_view word, double frequency, double step) {
  constexpr double lowest_against_aliasing = 0.2;  // Of the sampling rate. Recorders put that filter at 0.25 to 0.45.
  if (frequency <= 1.0 || (kind == Caveat::high_cut && (step == 0.0 || frequency * step > lowest_against_aliasing)))
    return;
  add(kind, word, frequency);
}

void HeaderFindings::add_setting(std::string_view word, double value) {
  SettingRange& range = settings_.try_emplace(word, SettingRange{value, value}).first->second;
  range = {std::min(range.low, value), std::max(range.high, value)};
}

void HeaderFindings::report(TraceFile& file) const {
  for (const auto& [key, found] : found_) {
    const auto [fact, remedy] = wording_of(key.first);
    const bool is_partial = found.traces > 0 && found.traces < traces_;
    (key.first == Caveat::stacked ? file.stack_warnings : file.warnings)
        .push_back(fmt::format("{} ({}{}); {}", fmt::format(fmt::runtime(fact), found.value), key.second,
                               is_partial ? fmt::format(", in {} of {} traces", found.traces, traces_) : "", remedy));
  }
  for (const auto& [word, range] : settings_) {
    file.settings.emplace(word, range);
    if (range.low != range.high) file.warnings.push_back(describe_differing_setting(word, range, "its traces"));
  }
}

std::string describe_differing_setting(std::string_view word, SettingRange range, std::string_view where) {
  return fmt::format(
      "the {} differs between {}, from {:g} to {:g}, and is not applied; if the samples still hold it, even it out, or "
      "use misfit = \"correlation\"",
      word, where, range.low, range.high);
}

}  // namespace anisofwi
