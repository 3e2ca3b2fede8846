#include "api/resumption.hpp"

#include <nlohmann/json.hpp>

#include "io/files.hpp"

namespace anisofwi {

Checkpoint::Start start_for(const Options& options) {
  if (options.resume) return Checkpoint::Start::resume;
  return options.overwrite ? Checkpoint::Start::anew_over_that : Checkpoint::Start::anew;
}

Result finished_result(const std::filesystem::path& directory, Progress& progress) {
  progress.note(fmt::format("the run in {} has finished already; nothing is changed", directory.string()));
  Result result;
  result.directory = directory;
  if (!exists(directory / "summary.json")) return result;
  const std::string text = read_text_file(directory / "summary.json");
  const nlohmann::json summary = nlohmann::json::parse(text, nullptr, false);
  if (!summary.is_object() || !summary.contains("stages")) return result;  // Another command has written there since.
  result.summary = text;
  result.misfit_start = summary.value("misfit_start", 0.0);
  result.misfit = summary.value("misfit", 0.0);
  result.error_start = summary.value("error_start", result.error_start);
  result.error = summary.value("error", result.error);
  return result;
}

}  // namespace anisofwi
