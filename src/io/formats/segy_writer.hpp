#pragma once

#include <ostream>
#include <span>
#include <string>
#include <vector>

#include "io/formats/traces.hpp"

namespace anisofwi {

/// Writes float32 traces of one length as big-endian SEG-Y, or as SU. SEG-Y is of revision 1 unless the length or the
/// interval needs revision 2.
class SegyWriter {
 public:
  struct Plan {
    bool su = false;
    ByteOrder order = ByteOrder::big;
    int samples = 0;
    double step = 0.0;  ///< In seconds. A depth step is given in kilometres, so that its header word is in millimetres.
    std::size_t traces = 0;
    std::size_t traces_per_record = 0;
    std::vector<std::string> remarks;  ///< For `TraceFile::remark`.
  };

  /// Chooses the scalars of the headers from all that they must hold.
  class Precision {
   public:
    void admit(double value);
    /// The least power of ten that makes every value whole, or else the largest that keeps them within `limit`.
    [[nodiscard]] double factor(double limit) const;

   private:
    double largest_ = 0.0;
    double exact_ = 1.0;
  };

  /// Refuses a plan that the format cannot hold. `headers` must visit every trace that will be written.
  SegyWriter(std::ostream& stream, Plan plan, const std::function<void(const TraceVisitor&)>& headers);

  /// A trace that is shorter than the plan's is padded with zeros.
  void write(const Trace& trace, std::span<const float> samples);
  /// The most by which a written start time differs from the trace's, in seconds.
  [[nodiscard]] double start_rounding() const { return start_rounding_; }

 private:
  void write_file_headers();
  void set_times(Header& header, const Trace& trace);

  std::ostream& stream_;
  Plan plan_;
  double coordinate_factor_ = 1.0;
  double elevation_factor_ = 1.0;
  double time_factor_ = 1.0;
  double start_rounding_ = 0.0;
  double written_ = 0.0;
  double record_ = -1.0;
  double channel_ = 0.0;
};

}  // namespace anisofwi
