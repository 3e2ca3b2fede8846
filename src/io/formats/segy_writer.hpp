#pragma once

#include <optional>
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
  /// Where the columns of a model lie along x, in metres.
  struct Columns {
    double step = 0.0;
    double origin = 0.0;
  };

  struct Plan {
    bool su = false;
    ByteOrder order = ByteOrder::big;
    int samples = 0;
    double step = 0.0;  ///< In seconds. A depth step is given in kilometres, so that its header word is in millimetres.
    std::size_t traces = 0;
    std::size_t traces_per_record = 0;
    std::vector<std::string> remarks;  ///< For `TraceFile::remark`.
    std::optional<Columns> columns{};  ///< Given for a model.
    float gain = 1.0F;                 ///< That of every trace.
    double tolerance = 0.0;  ///< If it is given, positions are in a smaller unit where metres would round them by more.
  };

  /// Chooses the scalars of the headers from all that they must hold.
  class Precision {
   public:
    void admit(double value);
    /// The least power of ten that makes every value whole, or else the largest that keeps them within `limit`.
    [[nodiscard]] double factor(double limit) const;
    [[nodiscard]] double largest() const { return largest_; }

   private:
    double largest_ = 0.0;
    double exact_ = 1.0;
  };

  /// Refuses a plan that the format cannot hold. `headers` must visit every trace that will be written.
  SegyWriter(std::ostream& stream, Plan plan, const std::function<void(const TraceVisitor&)>& headers);

  /// A trace that is shorter than the plan's is padded with zeros.
  void write(const Trace& trace, std::span<const float> samples);
  /// What this program or others will not read as it is meant, once every trace is written.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  void choose_position_words(const std::function<void(const TraceVisitor&)>& headers);
  void write_file_headers();
  void set_times(Header& header, const Trace& trace);

  std::ostream& stream_;
  Plan plan_;
  double coordinate_factor_ = 1.0;
  double elevation_factor_ = 1.0;
  double units_per_metre_ = 1.0;
  double position_rounding_ = 0.0;
  double time_factor_ = 1.0;
  double odd_start_ = 0.0;  ///< One that the delay's word cannot hold without a scalar.
  std::optional<double> remarked_start_;
  double start_rounding_ = 0.0;
  double written_ = 0.0;
  double record_ = -1.0;
  double channel_ = 0.0;
};

/// What readers of revision 1, such as segyio and ObsPy, will get wrong about traces with this axis. It is in seconds,
/// or in metres if it is `in_depth`.
std::vector<std::string> sampling_warnings(bool su, std::size_t samples, double step, double start, bool in_depth);

}  // namespace anisofwi
