#include "io/formats/compression.hpp"

#include <zlib.h>

#include <algorithm>
#include <mutex>
#include <new>

#include "io/files.hpp"

namespace anisofwi {
namespace {

constexpr std::string_view gzip_signature = "\x1F\x8B\x08";

class Inflater {
 public:
  Inflater(const ByteSource& source, const Deflated& stream) : source_(source), rest_(stream) {
    const int window = stream.wrapper == Wrapper::none ? -MAX_WBITS : MAX_WBITS;
    if (inflateInit2(&state_, stream.wrapper == Wrapper::gzip ? window + 16 : window) != Z_OK) throw std::bad_alloc();
  }
  ~Inflater() { inflateEnd(&state_); }
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;

  /// Returns how much of `buffer` it filled, which is less than all only at the end of the stream.
  std::size_t fill(std::span<char> buffer) {
    state_.next_out = reinterpret_cast<Bytef*>(buffer.data());
    state_.avail_out = static_cast<uInt>(buffer.size());
    while (state_.avail_out > 0 && !ended_) {
      if (state_.avail_in == 0) take_input();
      const int status = inflate(&state_, Z_NO_FLUSH);
      if (status == Z_STREAM_END) {
        ended_ = !has_next_member() || inflateReset(&state_) != Z_OK;
      } else if (status != Z_OK) {
        refuse("{}: its compressed bytes are {}; copy it again", source_.name(),
               status == Z_BUF_ERROR ? "truncated" : "damaged");
      }
    }
    return buffer.size() - state_.avail_out;
  }

 private:
  void take_input() {
    input_ = source_.read(rest_.offset, std::min<std::uint64_t>(rest_.size, 1U << 16U));
    rest_.offset += input_.size();
    rest_.size -= input_.size();
    state_.next_in = reinterpret_cast<Bytef*>(input_.data());
    state_.avail_in = static_cast<uInt>(input_.size());
  }

  /// bgzip and `cat` join whole gzip streams.
  [[nodiscard]] bool has_next_member() const {
    return rest_.wrapper == Wrapper::gzip && rest_.size + state_.avail_in >= gzip_signature.size() &&
           source_.read(rest_.offset - state_.avail_in, gzip_signature.size()) == gzip_signature;
  }

  const ByteSource& source_;
  Deflated rest_;
  std::string input_;
  z_stream state_{};
  bool ended_ = false;
};

}  // namespace

void check_unpacked_size(const std::string& file, double bytes) {
  if (bytes <= static_cast<double>(most_unpacked_bytes)) return;
  refuse("{}: it unpacks to more than the limit of {} GiB; unpack it first, or save it without compression", file,
         most_unpacked_bytes >> 30U);
}

std::uint64_t unpacked_size(const ByteSource& source, const Deflated& stream, std::uint64_t most) {
  Inflater inflater(source, stream);
  std::string buffer(std::min<std::uint64_t>(most + 1, 1U << 18U), '\0');
  std::uint64_t size = 0;
  for (std::size_t got = buffer.size(); got == buffer.size() && size <= most; size += got) got = inflater.fill(buffer);
  return size;
}

std::string unpack_start(const ByteSource& source, const Deflated& stream, std::uint64_t count) {
  std::string bytes(count, '\0');
  bytes.resize(Inflater(source, stream).fill(bytes));
  return bytes;
}

std::string unpack(const ByteSource& source, const Deflated& stream) {
  const std::uint64_t size = unpacked_size(source, stream, most_unpacked_bytes);
  check_unpacked_size(source.name(), static_cast<double>(size));
  return unpack_start(source, stream, size);
}

void check_unpacks_as_text(const ByteSource& source) {
  if (unpacked_size(source, {0, source.size(), Wrapper::gzip}, largest_text_file) <= largest_text_file) return;
  refuse("{}: it unpacks to more than the limit of {} MiB for text; check the path, or save it as .npy", source.name(),
         largest_text_file >> 20U);
}

bool unpacks_to_text(const ByteSource& source) {
  const std::string start = unpack_start(source, {0, source.size(), Wrapper::gzip}, 8192);
  const auto is_control = [](unsigned char letter) {
    return letter < ' ' && letter != '\n' && letter != '\r' && letter != '\t';
  };
  // The values of RSF may follow a long header.
  return std::ranges::none_of(start, is_control) && start.find('\n') != std::string::npos &&
         start.find("n1=") == std::string::npos;
}

bool is_gzip(const ByteSource& source) {
  // The high bits of the flags are reserved. They would be the exponent of a float, so no raw model starts like this.
  const std::string start = source.start(4);
  return start.size() == 4 && start.starts_with(gzip_signature) && static_cast<unsigned char>(start[3]) < 0x20;
}

std::shared_ptr<const std::string> gzip_contents(const ByteSource& source, const std::string& identity) {
  static std::mutex mutex;
  static std::string last_identity;
  static std::shared_ptr<const std::string> last;
  const std::scoped_lock lock(mutex);
  if (!last || identity != last_identity) {
    last.reset();
    last = std::make_shared<const std::string>(unpack(source, {0, source.size(), Wrapper::gzip}));
    last_identity = identity;
  }
  return last;
}

}  // namespace anisofwi
