// Holds the tables of docs/job-file.md to the declarations of the keys. With ANISOFWI_WRITE_KEYS set, it writes them.
#include <gtest/gtest.h>

#include <cstdlib>

#include "config/sections.hpp"
#include "io/files.hpp"
#include "tests/support/files.hpp"

namespace anisofwi {
namespace {

/// The keys of all modules of a kind, each once. `owners` gets the modules that have each.
template <class Module>
KeyList keys_of_all(const Registry<Module>& registry,
                    std::map<std::string_view, std::vector<std::string_view>>& owners) {
  KeyList keys;
  for (const Module& module : registry.all()) {
    for (const Key& key : module.keys) {
      if (!owners.contains(key.name)) keys.push_back(key);
      owners[key.name].push_back(module.name);
    }
  }
  return keys;
}

std::string default_of(const Key& key) {
  if (const auto* words = std::get_if<Usually>(&key.fallback)) return std::string(words->words);
  if (const auto* text = std::get_if<std::string>(&key.fallback)) return fmt::format("`\"{}\"`", *text);
  if (const auto* flag = std::get_if<bool>(&key.fallback)) return fmt::format("`{}`", *flag);
  return fmt::format("{:g}", std::get<double>(key.fallback));
}

class DeclaredKeys : public testing::Test {
 protected:
  [[nodiscard]] std::string table_of(const std::string& name) const {
    const bool has_owners = name == "numerics" || name == "misfit" || name == "method";
    std::string table = has_owners ? "| key | of | must be | default | meaning |\n| --- | --- | --- | --- | --- |\n"
                                   : "| key | must be | default | meaning |\n| --- | --- | --- | --- |\n";
    for (const Key& key : tables.at(name)) {
      table +=
          fmt::format("| `{}` |{} {} | {} | {} |\n", key.name, has_owners ? " " + join(owners.at(key.name)) + " |" : "",
                      key.type.description, default_of(key), key.help);
    }
    return table;
  }

  static KeyList without(KeyList keys, const KeyList& others) {
    std::erase_if(keys, [&](const Key& key) { return std::ranges::count(others, key.name, &Key::name) > 0; });
    return keys;
  }

  std::map<std::string_view, std::vector<std::string_view>> owners;
  std::map<std::string, KeyList> tables = {{"top", top_level_keys()},
                                           {"grid", grid_keys()},
                                           {"model", model_keys()},
                                           {"field", field_keys()},
                                           {"layout", without(layout_keys(), axis_keys())},
                                           {"survey", survey_keys()},
                                           {"line", line_keys()},
                                           {"range", frequency_range_keys()},
                                           {"wavelet", wavelet_keys()},
                                           {"data", data_keys()},
                                           {"word", header_word_keys()},
                                           {"processing", processing_keys()},
                                           {"window", window_keys()},
                                           {"stage", stage_keys()},
                                           {"prior", prior_keys()},
                                           {"part", prior_part_keys()},
                                           {"uncertainty", uncertainty_keys()},
                                           {"misfit", keys_of_all(misfit_registry(), owners)},
                                           {"method", keys_of_all(method_registry(), owners)},
                                           {"numerics", keys_of_all(physics_registry(), owners)},
                                           {"migration", migration_keys()},
                                           {"well", well_keys()}};
};

TEST_F(DeclaredKeys, AreThoseOfTheManual) {
  const std::filesystem::path file = source_directory() / "docs/job-file.md";
  const std::string page = read_text_file(file);
  std::string expected = page;
  for (const std::string& name : std::views::keys(tables)) {
    const std::string mark = fmt::format("<!-- keys: {} -->\n\n", name);
    ASSERT_NE(expected.find(mark), std::string::npos) << mark;
    const std::size_t first = expected.find(mark) + mark.size();
    std::size_t end = first;
    while (end < expected.size() && expected[end] == '|') end = expected.find('\n', end) + 1;
    expected.replace(first, end - first, table_of(name));
  }
  if (std::getenv("ANISOFWI_WRITE_KEYS") != nullptr) write_text_file(file, expected);
  EXPECT_EQ(page, expected) << "run this test with ANISOFWI_WRITE_KEYS=1 to write the tables anew";
  const auto is_heading = [](std::string_view line) { return line.starts_with("| key"); };
  EXPECT_EQ(std::ranges::count_if(split(expected, '\n'), is_heading), tables.size())
      << "a table of keys is not declared";
}

TEST_F(DeclaredKeys, EachHasHelpAndADefaultOfItsType) {
  for (const auto& [name, keys] : tables) {
    EXPECT_EQ(names_of(keys).size(), keys.size()) << name << " declares a key twice";
    const Settings defaults(keys);
    for (const Key& key : keys) {
      EXPECT_TRUE(key.help.ends_with('.')) << key.name;
      if (!defaults.has(key.name) || !key.type.accepts) continue;
      const Setting value =
          defaults.find(key.name)
              ? Setting(defaults.number(key.name))
              : (defaults.find<bool>(key.name) ? Setting(defaults.flag(key.name)) : Setting(defaults.text(key.name)));
      EXPECT_TRUE(key.type.accepts(value)) << key.name;
    }
  }
}

}  // namespace
}  // namespace anisofwi
