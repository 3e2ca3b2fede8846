#include "config/job.hpp"

#include <algorithm>
#include <utility>

#include "anisofwi/anisofwi.hpp"
#include "api/demos.hpp"
#include "api/session.hpp"
#include "core/build_info.hpp"
#include "core/error.hpp"
#include "io/files.hpp"

namespace anisofwi {

std::string version() {
  return build_info::version;
}

Job::Job(std::shared_ptr<const JobSpec> spec) : spec_(std::move(spec)) {}

const JobSpec& spec_of(const Job& job) {
  return *job.spec_;
}

Job Job::from_file(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
  try {
    return Job(
        std::make_shared<JobSpec>(parse_job(file.string(), read_text_file(file), file.parent_path(), overrides)));
  } catch (...) {
    world().agree(std::current_exception());  // Processes that could read the file must not wait for this one.
    throw;
  }
}

Job Job::from_text(const std::string& text, const std::filesystem::path& directory,
                   const std::vector<std::string>& overrides) {
  return Job(std::make_shared<JobSpec>(parse_job("job", text, directory, overrides)));
}

Job Job::demo(const std::string& name, const std::vector<std::string>& overrides) {
  const auto found = name.empty() ? demos.begin() : std::ranges::find(demos, lower_case(name), &Demo::name);
  if (found == demos.end()) {
    const std::vector<std::string> names = demo_names();
    refuse("there is no demo {}; the demos are {}", in_quotes(name), join({names.begin(), names.end()}));
  }
  return Job(std::make_shared<JobSpec>(
      parse_job(std::string(found->name) + ".toml", std::string(found->text), {}, overrides)));
}

Job Job::starter(const std::string& physics) {
  const auto found = std::ranges::find(starters, physics_registry().make(physics).name, &Demo::name);
  if (found == starters.end()) refuse("the {} physics has no starter; adapt that of another", physics);
  return from_text(std::string(found->text));
}

std::string Job::text() const {
  return spec_->text;
}

std::vector<std::string> Job::demo_names() {
  std::vector<std::string> names(demos.size());
  std::ranges::transform(demos, names.begin(), &Demo::name);
  return names;
}

}  // namespace anisofwi
