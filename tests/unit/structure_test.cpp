// The rules of docs/architecture.md on what may know of what, checked on the text of the sources.
#include <gtest/gtest.h>

#include <regex>

#include "io/files.hpp"
#include "physics/physics.hpp"
#include "tests/support/files.hpp"

namespace anisofwi {
namespace {

class Structure : public testing::Test {
 protected:
  Structure() {
    const std::string build = read_text_file(root / "src/CMakeLists.txt");
    const std::size_t first = build.find("set(folders ") + std::string_view("set(folders ").size();
    std::istringstream words(build.substr(first, build.find(')', first) - first));
    for (std::string folder; words >> folder;) folders.push_back(folder);
    for (const auto& entry : std::filesystem::directory_iterator(root / "src/physics")) {
      if (entry.is_directory()) physics_folders.push_back(entry.path().filename());
    }
  }

  /// What a file, named from the root, may not hold and does.
  [[nodiscard]] std::vector<std::string> faults_in(const std::string& file, const std::string& text) const {
    std::vector<std::string> faults;
    const auto forbid = [&](const std::string& words) {
      if (text.find(words) != std::string::npos) faults.push_back(words);
    };
    const auto own =
        std::ranges::find_if(folders, [&](const auto& folder) { return file.starts_with("src/" + folder + "/"); });
    if (file.starts_with("src/") && own == folders.end()) return {"its folder has no place in the order"};
    // Kernels come before every folder, and the programs use the public interface alone.
    for (auto later = own == folders.end() ? folders.begin() : own + 1; later != folders.end(); ++later)
      forbid("#include \"" + *later + "/");
    forbid("#include \"../");
    if (!file.starts_with("src/")) return faults;

    bool is_a_physics = false;
    for (const std::string& folder : physics_folders) {
      if (file.starts_with("src/physics/" + folder + "/")) {
        is_a_physics = true;
        continue;
      }
      for (const std::string& words : {"\"physics/" + folder + "/", "\"kernels/" + folder, folder + "::"})
        forbid(words);
    }
    if (is_a_physics) return faults;
    for (const std::string_view name : physics_registry().names()) forbid(fmt::format("\"{}\"", name));
    static const std::regex asks_its_name(
        R"(physics_?(\.|->)name\s*(==|!=|\.)|(==|!=)\s*[\w.>-]*physics_?(\.|->)name)");
    for (const std::string_view line : split(text, '\n')) {
      if (line.find("physics") != std::string::npos && std::regex_search(std::string(line), asks_its_name))
        faults.emplace_back(line);
    }
    return faults;
  }

  std::filesystem::path root = source_directory();
  std::vector<std::string> folders;
  std::vector<std::string> physics_folders;
};

TEST_F(Structure, FoldersDependOneWayAndNothingAsksWhichPhysicsItHas) {
  int files = 0;
  for (const char* top : {"src", "kernels", "include", "apps"}) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(root / top)) {
      if (!std::regex_match(entry.path().extension().string(), std::regex(R"(\.([ch]pp|cuh?|inc?))"))) continue;
      const std::string file = entry.path().lexically_relative(root);
      EXPECT_THAT(faults_in(file, read_text_file(entry.path())), testing::IsEmpty()) << file;
      ++files;
    }
  }
  EXPECT_GT(files, 300);
  EXPECT_EQ(physics_registry().names().size(), physics_folders.size()) << "each folder registers one physics";
}

TEST_F(Structure, PlantedFaultsAreFound) {
  for (const auto& [file, text] : {std::pair("src/earth/model.cpp", "#include \"survey/survey.hpp\""),
                                   {"src/modelling/probe.cpp", "#include \"inversion/stage.hpp\""},
                                   {"src/core/grid.cpp", "#include \"../run/summary.hpp\""},
                                   {"src/extras/new.cpp", ""},
                                   {"kernels/traces.hpp", "#include \"core/grid.hpp\""},
                                   {"apps/cli/main.cpp", "#include \"plan/plan.hpp\""},
                                   {"src/plan/plan.cpp", "#include \"physics/elastic/elastic.hpp\""},
                                   {"src/physics/time_loop.cpp", "#include \"kernels/pseudo_analytic.hpp\""},
                                   {"src/physics/elastic/scheme.cpp", "#include \"physics/helmholtz/mesh.hpp\""},
                                   {"src/run/summary.cpp", "nodes += helmholtz::absorbing_nodes;"},
                                   {"src/config/job.cpp", "if (word == \"pseudo-analytic\") return;"},
                                   {"src/report/run_report.cpp", "if (run.plan.physics.name != other) return;"},
                                   {"src/plan/plan.cpp", "if (other == job.physics.name) return;"},
                                   {"src/plan/plan.cpp", "if (physics_.name.starts_with('e')) return;"}}) {
    EXPECT_THAT(faults_in(file, text), testing::Not(testing::IsEmpty())) << file << ": " << text;
  }
}

}  // namespace
}  // namespace anisofwi
