#pragma once

#include <filesystem>
#include <functional>
#include <iosfwd>
#include <string>
#include <string_view>

namespace anisofwi {

inline constexpr std::uintmax_t largest_text_file = std::uintmax_t{64} << 20U;

/// The size of a file that can be read. Refuses anything else, saying why.
std::uintmax_t readable_size(const std::filesystem::path& file);

/// A text file as UTF-8 with Unix line ends. It may be saved as UTF-8, UTF-16 or UTF-32, with or without a byte-order
/// mark, or in Windows-1252 or Latin-1.
std::string read_text_file(const std::filesystem::path& file);

/// The same decoding, of bytes in memory.
std::string decode_text(std::string_view bytes);

/// A file that appears under its name only once it is whole. If `commit` is not reached, nothing is left.
class PendingFile {
 public:
  explicit PendingFile(std::filesystem::path destination);
  ~PendingFile();
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;

  /// Where to write.
  [[nodiscard]] const std::filesystem::path& path() const { return temporary_; }
  void commit();

 private:
  std::filesystem::path destination_;
  std::filesystem::path temporary_;
};

/// Writes a file through a `PendingFile`.
void write_file(const std::filesystem::path& file, const std::function<void(std::ostream&)>& write);
void write_text_file(const std::filesystem::path& file, std::string_view text);

}  // namespace anisofwi
