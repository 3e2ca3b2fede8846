#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace anisofwi::hdf5 {

/// The version of the layouts in docs/formats.md that this release writes, and the newest that it reads.
inline constexpr int format_version = 1;

using Shape = std::vector<std::size_t>;

/// Complex numbers are stored as h5py stores them, with members r and i, and held in memory as pairs of floats.
enum class Numbers : std::uint8_t { real, complex };

/// An open file or group. Any thread may use it: calls into the library are made one at a time. Problems in a file
/// being read are refusals, and problems in one being written are failures; both name the file and the object.
class Group {
 public:
  /// Refuses a file of a newer format version.
  static Group open_file(const std::filesystem::path& file);
  /// Stamps it with the format version. Messages call it `name`.
  static Group create_file(const std::filesystem::path& file, const std::filesystem::path& name);

  Group(Group&& other) noexcept;
  Group& operator=(Group&&) = delete;
  ~Group();

  /// For calls into the library, under its lock.
  [[nodiscard]] std::int64_t id() const { return id_; }
  /// "shots.h5: /shots/00003"
  [[nodiscard]] std::string place() const;
  [[nodiscard]] std::vector<std::string> members() const;
  [[nodiscard]] bool has(const std::string& name) const;
  [[nodiscard]] Group group(const std::string& name) const;
  [[nodiscard]] std::optional<double> attribute(const std::string& name) const;
  /// Refuses a dataset with the other kind of numbers.
  [[nodiscard]] Shape shape(const std::string& name, Numbers numbers = Numbers::real) const;
  /// A dataset of any real number type.
  [[nodiscard]] std::vector<double> read_doubles(const std::string& name) const;
  void read(const std::string& name, std::span<float> values, Numbers numbers = Numbers::real) const;
  /// One that `write_text` wrote.
  [[nodiscard]] std::string read_text(const std::string& name) const;

  [[nodiscard]] Group create_group(const std::string& name) const;
  void set_attribute(const std::string& name, double value) const;
  void write(const std::string& name, const Shape& shape, std::span<const float> values,
             Numbers numbers = Numbers::real) const;
  void write(const std::string& name, const Shape& shape, std::span<const double> values) const;
  void write_text(const std::string& name, const std::string& text) const;
  /// Closes a file that was written, and fails if not all of it reached the file system.
  void close();

 private:
  Group(std::int64_t id, std::string file, std::string path);
  void read_as(const std::string& name, std::int64_t type, void* values, std::size_t count) const;
  void write_as(const std::string& name, const Shape& shape, std::int64_t type, const void* values) const;
  void write_attribute(const std::string& name, std::int64_t type, const void* value) const;
  void check_written(bool succeeded) const;

  std::int64_t id_;
  std::string file_;
  std::string path_;
};

/// True if the file starts as HDF5 files do, whatever its name.
bool is_hdf5(const std::filesystem::path& file);

std::string describe(const Shape& shape);

}  // namespace anisofwi::hdf5
