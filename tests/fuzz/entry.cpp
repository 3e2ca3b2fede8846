// libFuzzer's entry. The program runs the target that it is named after, and `--seeds FOLDER` writes that target's
// seeds. Under any other name it lists the targets.

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <iostream>

#include "anisofwi/error.hpp"
#include "core/machine.hpp"
#include "io/files.hpp"
#include "tests/fuzz/targets.hpp"

namespace {

const anisofwi::fuzz::Target* chosen = nullptr;

}  // namespace

/// Fixed, so that an input does the same on every machine.
double anisofwi::available_memory() {
  return 2e9;
}

extern "C" int LLVMFuzzerInitialize(const int* count, char*** words) {
  const auto& all = anisofwi::fuzz::targets();
  const std::string name = std::filesystem::path((*words)[0]).filename().string();
  const auto found = std::ranges::find(all, name, &anisofwi::fuzz::Target::name);
  if (found == all.end()) {
    for (const auto& target : all) std::cout << target.name << '\n';
    std::exit(0);
  }
  chosen = &*found;
  if (*count != 3 || std::string_view((*words)[1]) != "--seeds") return 0;
  int number = 0;
  for (const std::string& seed : chosen->seeds()) {
    anisofwi::write_text_file(std::filesystem::path((*words)[2]) / ("seed-" + std::to_string(++number)), seed);
  }
  std::exit(0);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    chosen->parse({reinterpret_cast<const char*>(data), size});
  } catch (const anisofwi::InputError&) {
    return 0;
  }
  return 0;
}
