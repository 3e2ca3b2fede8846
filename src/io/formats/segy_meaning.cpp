#include "io/formats/segy_meaning.hpp"

#include <algorithm>
#include <cmath>

#include "io/formats/segy_words.hpp"

namespace anisofwi::segy {
namespace {

bool is_between(double value, int least, int most) {
  return value >= least && value <= most;
}

/// Revision 2 lets extended textual headers move the header words, and define a unit.
bool has_stanza_of_meaning(const ByteSource& source, const Layout& layout) {
  constexpr std::uint64_t most_searched = 1000 * text_size;
  const std::uint64_t end = std::min({layout.begin, source.size(), most_searched});
  for (std::uint64_t at = text_size + binary_size; at + text_size <= end; at += text_size) {
    std::string text = lower_case(decode_text_header(source.read(at, text_size)));
    std::erase(text, ' ');
    for (const std::string_view name : {"((seg:layout", "((seg:datasamplemeasurementunit"}) {
      if (text.find(name) != std::string::npos) return true;
    }
  }
  return false;
}

}  // namespace

Meaning::Meaning(const ByteSource& source, const Layout& layout, const Header& binary)
    : is_su_(false),
      has_sweep_(binary[file::sweep_end] > 1 || binary[file::sweep_length] > 1),
      correlated_(binary[file::correlated]),
      gain_recovered_(binary[file::gain_recovered]),
      polarity_(binary[file::polarity]),
      summed_(binary[file::summed]) {
  constexpr int stacked = 4;
  constexpr double degrees_per_code = 45.0;
  const double lag = binary[file::vibratory_polarity];
  findings_.add_if(binary[file::sorting] == stacked, Caveat::stacked, "bytes 3229-3230");
  findings_.add_if(is_between(binary[file::amplitude_recovery], 2, 4), Caveat::time_varying_gain, "bytes 3253-3254");
  findings_.add_if(is_between(lag, 2, 8), Caveat::pilot_phase, "bytes 3259-3260", degrees_per_code * (lag - 1.0));
  findings_.add_if(has_stanza_of_meaning(source, layout), Caveat::stanza, "an extended textual header");
}

void Meaning::read(const Header& header, double kind, double time_scale, double elevation_scale, Trace& trace) {
  TraceSamples& samples = trace.samples;
  if (samples.dead) return;
  findings_.next_trace();
  double unit = header[su::own_mark] == su::own_mark_value ? header[su::value_unit] : 0.0;
  if (samples.sensor == Sensor::auxiliary) return;
  if (!is_su_) unit = read_transduction(header, samples);
  if (samples.factor == 1.0F) read_gain(header, unit, samples);
  if (unit == code::metres) samples.motion = Motion::displacement;
  if (unit == code::metres_per_second) samples.motion = Motion::velocity;
  findings_.add_if(is_between(unit, code::volts, code::amperes), Caveat::electrical, "bytes 203-204");
  findings_.add_if(unit == code::acceleration, Caveat::acceleration, "bytes 203-204 or 211-212");
  findings_.add_if(is_between(unit, code::newtons, code::watts), Caveat::other_unit, "bytes 203-204");

  note_kind(header, kind, trace);
  note_source(header);
  note_times(header, time_scale, trace);
  const auto departs = [&](Word word, const Station& station) {
    const double datum = header[word] * elevation_scale;
    return std::abs(datum - station.elevation) > 0.5 * elevation_scale ? datum : 0.0;
  };
  double datum = departs(trace::receiver_datum, trace.receiver);
  if (datum == 0.0) datum = departs(trace::source_datum, trace.source);
  findings_.add_if(datum != 0.0, Caveat::datum, "bytes 53-60", datum);

  findings_.add_filter(Caveat::high_cut, "bytes 141-142", header[trace::alias_filter], trace.step);
  findings_.add_filter(Caveat::notch, "bytes 145-146", header[trace::notch_filter], trace.step);
  findings_.add_filter(Caveat::low_cut, "bytes 149-150", header[trace::low_cut], trace.step);
  findings_.add_filter(Caveat::high_cut, "bytes 151-152", header[trace::high_cut], trace.step);
}

/// Many writers keep numbers of their own in these bytes, so a constant counts only beside valid codes of units.
double Meaning::read_transduction(const Header& header, TraceSamples& samples) {
  const double from = header[trace::value_unit];
  const double to = header[trace::transduction_unit];
  const double constant = header[trace::transduction_mantissa] * std::pow(10.0, header[trace::transduction_exponent]);
  const bool is_valid = is_between(from, -1, code::watts) && is_between(to, -1, code::acceleration);
  if (!is_valid || !is_plausible_gain(constant)) return from;
  findings_.add_if(to < code::pascal && constant != 1.0, Caveat::unapplied_constant, "bytes 205-210", constant);
  if (to < code::pascal) return from;
  samples.factor = static_cast<float>(constant);
  // Writers that fill every word with 1 say nothing by it.
  return constant == 1.0 && to == code::pascal ? from : to;
}

/// Whole numbers are a recorder's counts, which hold its gain. Floats may have been corrected for it.
void Meaning::read_gain(const Header& header, double unit, TraceSamples& samples) {
  const bool are_counts = samples.type > ibm32;
  const double weighting = header[trace::weighting];  // The least bit is 2^−weighting volts.
  const double decibels = header[trace::instrument_gain];
  const double summed = std::max(header[trace::summed] > 0 ? header[trace::summed] : summed_, 1.0);
  const bool weighs = are_counts && is_between(weighting, 1, 63);
  const bool amplifies = are_counts && !weighs && is_between(decibels, -200, 200);

  double gain = unit == code::millivolts ? 1e-3 : 1.0;
  if (weighs) gain = std::exp2(-weighting);
  if (amplifies) gain *= std::pow(10.0, -decibels / 20.0);
  samples.gain = static_cast<float>(are_counts ? gain / summed : gain);
  if (!weighs) findings_.add_setting("trace weighting factor (bytes 169-170)", weighting);
  if (!weighs && !amplifies) findings_.add_setting("instrument gain in dB (bytes 121-122)", decibels);
  if (!are_counts) findings_.add_setting("number of vertically summed traces (bytes 31-32)", summed);

  constexpr int no = 2;
  constexpr int fixed = 1;
  findings_.add_if(gain_recovered_ == no && header[trace::gain_type] != fixed, Caveat::gain_not_recovered,
                   "bytes 3251-3252");
}

void Meaning::note_kind(const Header& header, double kind, const Trace& trace) {
  constexpr std::string_view word = "bytes 29-30";
  const bool is_transformed = is_su_ && is_between(kind, su::first_transform, su::last_transform);
  findings_.add_if(kind == code::depth_domain || is_transformed, Caveat::not_in_time, word);
  findings_.add_if(kind != code::depth_domain && is_between(kind, code::last_auxiliary + 1, code::last_defined),
                   Caveat::not_seismic, word);
  findings_.add_if(is_between(header[trace::kind] - code::interpolated, 1, code::last_defined), Caveat::interpolated,
                   word);
  findings_.add_if(kind == code::radial && trace.receiver.x < trace.source.x, Caveat::radial, word);
  findings_.add_if(header[trace::stacked] > 1, Caveat::stacked, "bytes 33-34");
  findings_.add_if(header[trace::data_use] == 2, Caveat::test_data, "bytes 35-36");

  // Code 1, the usual one, makes upward motion negative, as the program does; but also a rise in pressure.
  const Sensor sensor = trace.samples.sensor;
  findings_.add_if(polarity_ == 1 && sensor == Sensor::pressure, Caveat::pressure_negative, "bytes 3257-3258");
  findings_.add_if(polarity_ == 2 && (sensor == Sensor::vertical || sensor == Sensor::unstated),
                   Caveat::upward_positive, "bytes 3257-3258");
}

void Meaning::note_source(const Header& header) {
  // Records of hammers and guns are "not correlated" too, so it takes a sweep to make that matter.
  const double type = is_su_ ? 0.0 : header[trace::source_type];
  const bool sweeps = has_sweep_ || header[trace::sweep_end] > 1 || header[trace::sweep_length] > 1;
  const double correlated = header[trace::correlated] != 0 ? header[trace::correlated] : correlated_;
  findings_.add_if(sweeps && correlated == 1, Caveat::uncorrelated, "bytes 125-126 or 3249-3250");
  if (is_su_) return;

  // Each of three kinds of source is vertical, cross-line or in-line, and may be tilted from that.
  const bool is_tilted = header[trace::source_tilt] != 0 || header[trace::source_in_line_tilt] != 0;
  findings_.add_if(is_between(type, 1, 9) && (std::fmod(type, 3.0) != 1.0 || is_tilted), Caveat::horizontal_source,
                   "bytes 217-224");
  const double effort = header[trace::source_mantissa] * std::pow(10.0, header[trace::source_exponent]);
  if (is_between(header[trace::source_unit], 1, 6) && is_plausible_gain(effort))
    findings_.add_setting("source measurement (bytes 225-230)", effort);
}

void Meaning::note_times(const Header& header, double scale, const Trace& trace) {
  const auto time = [&](Word word) { return header[word] * scale; };
  const double applied = time(trace::total_static);
  const double stated = std::max(std::abs(time(trace::source_static)), std::abs(time(trace::group_static)));
  findings_.add_if(applied != 0.0, Caveat::statics_applied, "bytes 103-104", applied);
  findings_.add_if(applied == 0.0 && stated != 0.0, Caveat::statics_stated, "bytes 99-102", stated);

  // The lags lead from the first sample to the time break and on to the shot, and the delay leads back.
  const double lag = header[trace::lag_a] + header[trace::lag_b];
  findings_.add_if(lag != 0.0 && lag != -header[trace::delay], Caveat::lag, "bytes 105-108", lag * scale);
  const double mute = std::max(time(trace::mute_start), time(trace::mute_end));
  findings_.add_if(mute > std::max(1e3 * (trace.start + trace.step), 0.0), Caveat::mute, "bytes 111-114", mute);
}

}  // namespace anisofwi::segy
