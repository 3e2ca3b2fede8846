#pragma once

// The words of SEG-Y and SU that say what the samples mean. Each is applied, or goes into the findings.

#include "io/formats/header_findings.hpp"
#include "io/formats/segy_layout.hpp"

namespace anisofwi::segy {

class Meaning {
 public:
  /// For SU, which has no file headers and uses the end of a trace's header in its own way.
  Meaning() = default;
  Meaning(const ByteSource& source, const Layout& layout, const Header& binary);

  /// Sets the gain, the factor and the motion of a trace whose other members are read. `kind` is its identification
  /// code, and the scales are the factors of its times and elevations.
  void read(const Header& header, double kind, double time_scale, double elevation_scale, Trace& trace);
  void report(TraceFile& file) const { findings_.report(file); }

 private:
  /// Returns the code of the unit that the samples then have.
  double read_transduction(const Header& header, TraceSamples& samples);
  void read_gain(const Header& header, double unit, TraceSamples& samples);
  void note_kind(const Header& header, double kind, const Trace& trace);
  void note_source(const Header& header);
  void note_times(const Header& header, double scale, const Trace& trace);

  HeaderFindings findings_;
  bool is_su_ = true;
  bool has_sweep_ = false;
  double correlated_ = 0.0;
  double gain_recovered_ = 0.0;
  double polarity_ = 0.0;
  double summed_ = 0.0;
};

}  // namespace anisofwi::segy
