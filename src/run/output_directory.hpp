#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "plan/plan.hpp"

namespace anisofwi {

/// Where a run writes. Nothing already there is lost unless the user asks for that.
class OutputDirectory {
 public:
  /// Creates `requested`, or if that is empty a new folder runs/`label`. Refuses one that cannot be written to, or that
  /// already holds `result` unless `overwrite` is set or the folder holds the file `resumes`. With that name, the
  /// folder under runs/ is the latest that holds it.
  OutputDirectory(std::filesystem::path requested, const std::string& label, std::string result, bool overwrite,
                  const std::string& resumes = {});
  ~OutputDirectory();
  OutputDirectory(const OutputDirectory&) = delete;
  OutputDirectory& operator=(const OutputDirectory&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::filesystem::path result() const { return path_ / result_; }

  /// Clears the place of a file beside the result. Without `overwrite`, what is there is set aside.
  [[nodiscard]] std::filesystem::path make_room(const std::string& name) const;
  /// Keeps a file, if it is there, as name.1.ext, name.2.ext, …
  void set_aside(const std::string& name) const;
  void write(const std::string& name, std::string_view text) const;

 private:
  std::filesystem::path path_;
  std::string result_;
  bool overwrite_;
  int lock_ = -1;  ///< On the folder, so that no other run writes there meanwhile.
};

/// Warns if a plan's files exceed the process's limit on their size, or the free space in a folder, which need not
/// exist yet. Some file systems compress or misreport, so that is no refusal.
void check_room_for(const Plan& plan, std::filesystem::path folder, Progress& progress);

}  // namespace anisofwi
