#include "io/files.hpp"

#include <fcntl.h>
#include <iconv.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <optional>
#include <system_error>
#include <utility>

#include "core/error.hpp"
#include "core/text.hpp"
#include "io/formats/bytes.hpp"

namespace anisofwi {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;

std::string last_system_error() {
  return std::generic_category().message(errno);
}

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string input(bytes);
  std::string output(3 * input.size(), '\0');
  char* in = input.data();
  char* out = output.data();
  std::size_t in_left = input.size();
  std::size_t out_left = output.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0) return std::nullopt;
  output.resize(output.size() - out_left);
  return output;
}

/// By the byte-order mark or, since these files begin with an ASCII character, by where its zero bytes lie.
const char* unicode_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || (bytes.size() > 1 && bytes[1] == '\0')) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes.starts_with('\0')) return "UTF-16BE";
  return "UTF-8";
}

}  // namespace

std::uintmax_t readable_size(const fs::path& file) {
  std::error_code error;
  const fs::file_status status = fs::status(file, error);
  if (status.type() == fs::file_type::not_found) refuse("{}: there is no such file; check the path", file.string());
  if (error || access(file.c_str(), R_OK) != 0) {
    refuse("{}: cannot be read: {}", file.string(), error ? error.message() : last_system_error());
  }
  if (!fs::is_regular_file(status)) refuse("{}: is not a regular file; give the path of one", file.string());
  return fs::file_size(file);
}

std::string decode_text(std::string_view bytes) {
  const std::string encoding = unicode_encoding(bytes);
  std::optional<std::string> text = to_utf8(bytes, encoding.c_str());
  if (!text && encoding == "UTF-8") text = to_utf8(bytes, "WINDOWS-1252");
  if (!text && encoding == "UTF-8") text = to_utf8(bytes, "ISO-8859-1");  // It has the five bytes that the other lacks.
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0"))
    refuse("it is a spreadsheet or an archive, not a text file; save the sheet as CSV");
  if (!text || text->find('\0') != std::string::npos) refuse("it is not a text file; save it as UTF-8 text");

  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  constexpr std::string_view no_break_space = "\xC2\xA0";
  std::string_view rest = *text;
  while (rest.starts_with(byte_order_mark)) rest.remove_prefix(byte_order_mark.size());
  if (rest.ends_with('\x1A')) rest.remove_suffix(1);  // The end-of-file mark of DOS.
  std::string result;
  while (!rest.empty()) {
    const bool is_space = rest.starts_with(no_break_space);
    result += is_space ? ' ' : (rest.front() == '\r' ? '\n' : rest.front());
    rest.remove_prefix(is_space || rest.starts_with("\r\n") ? 2 : 1);
  }
  return result;
}

std::string read_text_file(const fs::path& file) {
  const ByteSource source(file, ByteSource::Content::text);
  const std::uintmax_t size = source.size();
  if (size > largest_text_file) {
    refuse("{}: at {} it is too large for a text input; check the path", file.string(),
           format_bytes(static_cast<double>(size)));
  }
  const std::string bytes = source.read(0, size);
  return at_place(file.string(), [&] { return decode_text(bytes); });
}

PendingFile::PendingFile(fs::path destination)
    : destination_(std::move(destination)), temporary_(fmt::format("{}.{}.partial", destination_.string(), getpid())) {}

PendingFile::~PendingFile() {
  std::error_code ignored;
  fs::remove(temporary_, ignored);
}

void PendingFile::commit() {
  const int descriptor = open(temporary_.c_str(), O_RDONLY | O_CLOEXEC);
  // Some network file systems cannot sync, and say so with EINVAL.
  const bool on_disk = descriptor >= 0 && (fsync(descriptor) == 0 || errno == EINVAL);
  const std::string cause = on_disk ? "" : last_system_error();
  if (descriptor >= 0) close(descriptor);
  if (!on_disk) fail("{}: could not be written: {}", destination_.string(), cause);
  std::error_code error;
  fs::rename(temporary_, destination_, error);
  if (error) fail("{}: could not be written: {}", destination_.string(), error.message());
}

void write_file(const fs::path& file, const std::function<void(std::ostream&)>& write) {
  PendingFile pending(file);
  std::ofstream stream(pending.path(), std::ios::binary);
  if (stream) write(stream);
  stream.close();
  if (!stream) fail("{}: could not be written: {}", file.string(), last_system_error());
  pending.commit();
}

void write_text_file(const fs::path& file, std::string_view text) {
  write_file(file, [&](std::ostream& stream) { stream << text; });
}

}  // namespace anisofwi
