#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace anisofwi {

/// A new folder that is removed with its contents.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
  // NOLINTNEXTLINE(modernize-use-nodiscard): the path is a convenience.
  std::filesystem::path write(const std::string& name, std::string_view bytes) const;
  // NOLINTNEXTLINE(modernize-use-nodiscard)
  std::filesystem::path write_floats(const std::string& name, const std::vector<float>& values) const;

 private:
  std::filesystem::path path_;
};

}  // namespace anisofwi
