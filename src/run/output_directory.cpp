#include "run/output_directory.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "core/error.hpp"
#include "core/text.hpp"
#include "io/files.hpp"

namespace anisofwi {
namespace {

namespace fs = std::filesystem;

bool is_taken(const fs::path& path) {
  std::error_code ignored;
  return exists(symlink_status(path, ignored));
}

/// Empty if there is none.
fs::path latest_run_with(const std::string& label, const std::string& name) {
  fs::path latest;
  fs::path folder = fs::path("runs") / label;
  for (int number = 2; is_taken(folder); ++number) {
    if (is_taken(folder / name)) latest = folder;
    folder.replace_filename(fmt::format("{}-{}", label, number));
  }
  return latest;
}

/// A lower bound. An inversion's largest file is its checkpoint, which holds the model in double precision.
double bytes_of_largest_file(const Plan& plan) {
  double values = 0.0;
  if (plan.task == Task::model) {
    for (int shot = 0; shot < count_of(plan.survey.shots); ++shot)
      values += static_cast<double>(plan.survey.record_size(shot));
    return sizeof(float) * values;
  }
  const auto nodes = static_cast<double>(plan.grid().size());
  return plan.task == Task::invert ? sizeof(double) * nodes * count_of(plan.model.stored) : sizeof(float) * nodes;
}

}  // namespace

void check_room_for(const Plan& plan, fs::path folder, Progress& progress) {
  const double bytes = bytes_of_largest_file(plan);
  if (rlimit limit{}; getrlimit(RLIMIT_FSIZE, &limit) == 0 && bytes > static_cast<double>(limit.rlim_cur)) {
    progress.warn(fmt::format("the run writes a file of at least {}, and `ulimit -f` allows {}; raise that limit",
                              format_bytes(bytes), format_bytes(static_cast<double>(limit.rlim_cur))));
  }
  std::error_code error;
  for (folder = absolute(folder / ".", error); !is_taken(folder) && folder.has_relative_path();)
    folder = folder.parent_path();
  const fs::space_info space = fs::space(folder, error);
  if (error || space.capacity == 0 || bytes <= static_cast<double>(space.available)) return;
  progress.warn(fmt::format("{}: the run writes at least {}, and only {} are free there; choose another --out",
                            folder.lexically_normal().string(), format_bytes(bytes),
                            format_bytes(static_cast<double>(space.available))));
}

OutputDirectory::OutputDirectory(fs::path requested, const std::string& label, std::string result, bool overwrite,
                                 const std::string& resumes)
    : path_(std::move(requested)), result_(std::move(result)), overwrite_(overwrite) {
  std::error_code error;
  if (path_.empty() && !resumes.empty()) path_ = latest_run_with(label, resumes);
  if (path_.empty()) {
    path_ = fs::path("runs") / label;
    create_directories(path_.parent_path(), error);
    for (int number = 2; !overwrite && !create_directory(path_, error) && is_taken(path_); ++number) {
      path_.replace_filename(fmt::format("{}-{}", label, number));
    }
  }
  create_directories(path_, error);
  if (!error && access(path_.c_str(), W_OK | X_OK) != 0) error.assign(errno, std::generic_category());
  if (error) refuse("{}: cannot write there: {}; choose another --out", path_.string(), error.message());
  if (is_directory(this->result(), error)) refuse("{} is a folder; choose another --out", this->result().string());
  const bool is_resumed = !resumes.empty() && is_taken(path_ / resumes);
  if (!overwrite && !is_resumed && is_taken(this->result())) {
    refuse("{} already exists; choose another --out, or add --overwrite to replace it", this->result().string());
  }
  // Where the file system has no locks, the run goes on without one.
  lock_ = open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(lock_);
    refuse("another run is writing to {}; choose another --out, or wait for it", path_.string());
  }
}

OutputDirectory::~OutputDirectory() {
  if (lock_ >= 0) close(lock_);
}

void OutputDirectory::set_aside(const std::string& name) const {
  const fs::path file = path_ / name;
  if (!is_taken(file)) return;
  fs::path kept = file;
  for (int number = 1; is_taken(kept); ++number) {
    kept.replace_filename(fmt::format("{}.{}{}", file.stem().string(), number, file.extension().string()));
  }
  fs::rename(file, kept);
}

fs::path OutputDirectory::make_room(const std::string& name) const {
  if (!overwrite_) set_aside(name);
  return path_ / name;
}

void OutputDirectory::write(const std::string& name, std::string_view text) const {
  write_text_file(make_room(name), text);
}

}  // namespace anisofwi
