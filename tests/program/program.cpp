#include "tests/program/program.hpp"

#include <sys/wait.h>

#include <cstdlib>

#include "io/files.hpp"
#include "io/model_file.hpp"
#include "tests/support/probes.hpp"
#include "tests/support/small_job.hpp"

namespace anisofwi {

Program::Program() {
  scratch.write("job.toml", small_job());
}

Program::Ending Program::shell(const std::string& command) const {
  const std::string line =
      fmt::format("cd '{}' && PATH='{}':$PATH && ({}) >output.txt 2>messages.txt </dev/null", scratch.path().string(),
                  std::filesystem::path(ANISOFWI_PROGRAM).parent_path().string(), command);
  const int status = std::system(line.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_text_file(scratch / "output.txt"),
          read_text_file(scratch / "messages.txt")};
}

nlohmann::json Program::succeed(const std::string& command, const std::string& folder) const {
  const Ending ending = shell(command + " --out " + folder);
  EXPECT_EQ(ending.status, 0) << command << "\n" << ending.messages;
  return nlohmann::json::parse(read_text_file(scratch / folder / "summary.json"));
}

double Program::file_difference(const std::string& a, const std::string& b) const {
  const Fields found = read_model_file(scratch / a).fields;
  double largest = 0.0;
  for (const auto& [property, field] : read_model_file(scratch / b).fields) {
    if (found.at(property) != field) largest = std::max(largest, relative_difference(found.at(property), field));
  }
  return largest;
}

}  // namespace anisofwi
