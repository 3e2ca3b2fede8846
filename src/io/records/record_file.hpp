#pragma once

// A file of records in any format, as shots of traces. Headers are read at once, and samples when they are asked for.

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/formats/traces.hpp"
#include "survey/survey.hpp"

namespace anisofwi {

/// What is done with the gains that headers give: only their ratios are applied, or all of them, or none.
enum class GainUse : std::uint8_t { even, full, none };

inline constexpr Names<GainUse, 3> gain_use_names{"use of gains", {"even", "full", "none"}};

/// What the user says about a file of records. It wins over what the file says.
struct RecordOptions {
  Encoding encoding;
  HeaderOverrides headers;
  std::optional<double> metres_per_unit;
  bool elevations_are_depths = false;
  double datum = 0.0;  ///< The elevation of z = 0, in metres.
  std::optional<double> source_z;
  std::optional<double> receiver_z;
  std::optional<double> dt;
  std::optional<double> t0;
  std::vector<Component> components;  ///< Those to take from an HDF5 file, if it has them all.
  GainUse gain = GainUse::even;
};

/// One trace of a shot.
struct StoredTrace {
  Point position;
  TraceSamples samples;
};

struct StoredShot {
  std::string place;  ///< "shots.sgy: shot 3 (record 1004)"
  Point source;
  TimeAxis time;  ///< Its step is zero if the file does not say.
  std::vector<StoredTrace> channels;
};

/// What a file says of where its traces were recorded. With offsets, sources are at x = 0.
enum class Geometry : std::uint8_t { none, offsets, angles, positions };

struct RecordFile {
  std::string name;
  FileFormat kind = FileFormat::hdf5;
  std::string format;
  std::vector<std::string> text;
  std::vector<std::string> warnings;
  std::vector<std::string> job_warnings;         ///< They matter only to a job.
  std::map<std::string, SettingRange> settings;  ///< The recorder's, which are not applied.
  Geometry geometry = Geometry::positions;
  bool is_3d = false;  ///< It says so. Other files may have a y as well.
  std::optional<Mechanism> mechanism;
  std::vector<double> frequencies;  ///< If there are any, traces are spectra.
  std::vector<StoredShot> shots;    ///< In order of first appearance, each with its traces in the file's order.
  std::function<std::vector<float>(const RecordFile&, int shot)> reader;

  /// The values of each trace of a shot.
  [[nodiscard]] std::size_t trace_length(int shot) const;
  /// [channel][sample], each times its `factor` but without its `gain`. Any thread may call it.
  [[nodiscard]] std::vector<float> read(int shot) const;
};

/// An RSF, .npy or text file is taken as (traces, samples) or (shots, traces, samples), without geometry.
RecordFile open_record_file(const std::filesystem::path& file, const RecordOptions& options);

/// The position of a station, in metres with z down. `stated_z` wins.
Point locate(const Station& station, double metres_per_unit, const RecordOptions& options,
             std::optional<double> stated_z);

}  // namespace anisofwi
