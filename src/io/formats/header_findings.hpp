#pragma once

// What the headers of SEG-Y, SU and SEG-2 say about the samples, and the program does not undo.

#include <map>
#include <string_view>
#include <utility>

#include "io/formats/traces.hpp"

namespace anisofwi {

enum class Caveat : std::uint8_t {
  stacked,
  processed,
  not_in_time,
  not_seismic,
  interpolated,
  test_data,
  time_varying_gain,
  gain_not_recovered,
  unapplied_constant,
  upward_positive,
  pressure_negative,
  uncorrelated,
  pilot_phase,
  statics_applied,
  statics_stated,
  datum,
  lag,
  skew,
  mute,
  low_cut,
  high_cut,
  notch,
  electrical,
  acceleration,
  other_unit,
  radial,
  horizontal_sensor,
  horizontal_source,
  group,
  stanza
};

/// A warning with these words asks for a polarity to be turned, and is void once a job does so.
inline constexpr std::string_view turning_remedy = "turns the polarity";

/// Collects caveats trace by trace, and makes one warning of each. A `word` says where the header has it, as in
/// "bytes 103-104", and must outlive this.
class HeaderFindings {
 public:
  /// What is added before the first trace holds for the file.
  void next_trace() { ++traces_; }
  /// The warning gives the value that is largest in size.
  void add(Caveat caveat, std::string_view word, double value = 0.0);
  void add_if(bool holds, Caveat caveat, std::string_view word, double value = 0.0) {
    if (holds) add(caveat, word, value);
  }
  /// A filter at this frequency, unless that is a placeholder or the filter only prevents aliasing at this interval.
  void add_filter(Caveat kind, std::string_view word, double frequency, double step);
  /// A setting of the recorder that may or may not be in the samples, and so matters only where it differs.
  void add_setting(std::string_view word, double value);
  void report(TraceFile& file) const;

 private:
  struct Found {
    std::size_t traces = 0;
    double value = 0.0;
  };

  std::map<std::pair<Caveat, std::string_view>, Found> found_;
  std::map<std::string_view, SettingRange> settings_;
  std::size_t traces_ = 0;
};

/// The warning for a setting that differs between `where`, such as "its traces".
std::string describe_differing_setting(std::string_view word, SettingRange range, std::string_view where);

}  // namespace anisofwi
