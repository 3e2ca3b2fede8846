#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/files.hpp"
#include "io/hdf5.hpp"
#include "survey/records.hpp"
#include "survey/survey.hpp"

namespace anisofwi {

/// The shots of one or more HDF5 data files. Geometry is read at once, and samples when they are asked for.
class DataFiles final : public RecordSource {
 public:
  /// Without `components`, those of the first shot. Samples after `duration` seconds are left out.
  DataFiles(const std::vector<std::filesystem::path>& files, std::vector<Component> components, double duration);

  [[nodiscard]] const std::vector<Shot>& shots() const { return shots_; }
  [[nodiscard]] const std::vector<Component>& components() const { return components_; }
  /// In the order of the files' columns; empty for records in time.
  [[nodiscard]] const std::vector<double>& frequencies() const { return frequencies_; }
  /// True if it was converted from a file that does not say what its traces are, so that `p` is only a name.
  [[nodiscard]] bool is_unlabelled() const { return is_unlabelled_; }
  /// What turns the first file's samples into the unit of the recorder that they were converted from.
  [[nodiscard]] float gain() const { return gain_; }
  /// Whether its positions have a y.
  [[nodiscard]] bool is_3d() const { return is_3d_; }
  /// The source that the first file was simulated with, if it says.
  [[nodiscard]] const std::optional<Mechanism>& mechanism() const { return mechanism_; }
  /// "shots.h5: /shots/00003"
  [[nodiscard]] std::string place(int shot) const;
  [[nodiscard]] Record read(int shot) const override;

 private:
  struct Location {
    std::filesystem::path file;
    std::string group;
    int stored_samples;
  };

  [[nodiscard]] hdf5::Numbers numbers() const {
    return frequencies_.empty() ? hdf5::Numbers::real : hdf5::Numbers::complex;
  }
  void add_file(const std::filesystem::path& file, double duration);
  [[nodiscard]] int stored_samples(const hdf5::Group& group, std::size_t receivers) const;

  std::vector<Component> components_;
  std::vector<double> frequencies_;
  std::optional<Mechanism> mechanism_;
  float gain_ = 1.0F;
  bool is_3d_ = false;
  bool is_unlabelled_ = false;
  std::vector<Shot> shots_;
  std::vector<Location> locations_;
};

/// Writes a survey's records, in any order and from any thread. The file appears at `commit`.
class DataFileWriter {
 public:
  /// What the file that the records are converted from leaves open.
  struct Unknowns {
    bool mechanism;
    bool component;
  };

  DataFileWriter(const std::filesystem::path& file, const Survey& survey, bool in_3d = false, Unknowns unknowns = {});

  /// For `DataFiles::gain`.
  void set_gain(float gain) const;
  void write(int shot, const Record& record) const;
  void commit();

 private:
  const Survey& survey_;
  bool in_3d_;
  PendingFile pending_;
  hdf5::Group root_;
};

}  // namespace anisofwi
