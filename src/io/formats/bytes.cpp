#include "io/formats/bytes.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cmath>
#include <system_error>
#include <utility>

#include "core/error.hpp"
#include "core/numbers.hpp"
#include "io/files.hpp"
#include "io/formats/compression.hpp"
#include "io/formats/file_format.hpp"

namespace anisofwi {
namespace {

template <int Size>
std::uint64_t load_bits(const char* at, ByteOrder order) {
  std::uint64_t bits = 0;
  for (int i = 0; i < Size; ++i) {
    bits = bits << 8U | static_cast<unsigned char>(at[order == ByteOrder::big ? i : Size - 1 - i]);
  }
  return bits;
}

void store_bits(std::uint64_t bits, std::uint64_t size, ByteOrder order, char* at) {
  for (std::uint64_t i = 0; i < size; ++i) {
    at[order == ByteOrder::little ? i : size - 1 - i] = static_cast<char>(bits >> (8 * i));
  }
}

template <int Size>
std::int64_t sign_extended(std::uint64_t bits) {
  constexpr unsigned unused = 64 - 8 * Size;
  return static_cast<std::int64_t>(bits << unused) >> unused;
}

/// ±fraction · 16^(exponent − 64). As arithmetic, it needs no leading digit in the fraction.
double from_ibm(std::uint64_t bits) {
  const int exponent = static_cast<int>(bits >> 24U & 0x7FU) - 64;
  const double size = std::ldexp(static_cast<double>(bits & 0xFFFFFFU), 4 * exponent - 24);
  return (bits >> 31U) != 0 ? -size : size;
}

template <int Size, class Real, class Convert>
void decode_each(std::string_view bytes, ByteOrder order, std::span<Real> values, const Convert& convert) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = static_cast<Real>(convert(load_bits<Size>(&bytes[i * Size], order)));
  }
}

template <int Size, class Real>
void decode_whole(std::string_view bytes, ByteOrder order, std::span<Real> values, bool has_sign) {
  if (has_sign) return decode_each<Size>(bytes, order, values, sign_extended<Size>);
  decode_each<Size>(bytes, order, values, [](std::uint64_t bits) { return bits; });
}

/// Mantissas are in ones' complement, and the first sample's exponent is in the lowest four bits.
template <class Real>
void decode_packed(std::string_view bytes, ByteOrder order, std::span<Real> values) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    const char* group = &bytes[i / 4 * 10];
    const std::int64_t mantissa = sign_extended<2>(load_bits<2>(group + 2 + 2 * (i % 4), order));
    const auto exponent = static_cast<int>(load_bits<2>(group, order) >> (4 * (i % 4)) & 15U);
    values[i] = std::ldexp(static_cast<Real>(mantissa + (mantissa < 0 ? 1 : 0)), exponent);
  }
}

template <class Real>
void decode_as(std::string_view bytes, NumberType type, ByteOrder order, std::span<Real> values) {
  using enum NumberType;
  switch (type) {
    case float32:
      return decode_each<4>(bytes, order, values,
                            [](std::uint64_t bits) { return std::bit_cast<float>(static_cast<std::uint32_t>(bits)); });
    case float64:
      return decode_each<8>(bytes, order, values, [](std::uint64_t bits) { return std::bit_cast<double>(bits); });
    case ibm32:
      return decode_each<4>(bytes, order, values, from_ibm);
    case int8:
    case uint8:
      return decode_whole<1>(bytes, order, values, type == int8);
    case int16:
    case uint16:
      return decode_whole<2>(bytes, order, values, type == int16);
    case int24:
    case uint24:
      return decode_whole<3>(bytes, order, values, type == int24);
    case int32:
    case uint32:
      return decode_whole<4>(bytes, order, values, type == int32);
    case int64:
    case uint64:
      return decode_whole<8>(bytes, order, values, type == int64);
    case packed20:
      return decode_packed(bytes, order, values);
  }
}

}  // namespace

std::uint64_t stored_size(NumberType type, std::uint64_t count) {
  constexpr std::array<std::uint64_t, 13> sizes = {4, 8, 4, 1, 2, 3, 4, 8, 1, 2, 3, 4, 8};
  if (type == NumberType::packed20) return 10 * divide_up<std::uint64_t>(count, 4);
  return count * sizes.at(static_cast<std::size_t>(type));
}

void decode(std::string_view bytes, NumberType type, ByteOrder order, std::span<float> values) {
  decode_as(bytes, type, order, values);
}

void decode(std::string_view bytes, NumberType type, ByteOrder order, std::span<double> values) {
  decode_as(bytes, type, order, values);
}

std::string encode(std::span<const float> values, ByteOrder order) {
  std::string bytes(values.size_bytes(), '\0');
  for (std::size_t i = 0; i < values.size(); ++i) {
    store_bits(std::bit_cast<std::uint32_t>(values[i]), sizeof(float), order, &bytes[i * sizeof(float)]);
  }
  return bytes;
}

double Header::operator[](Word word) const {
  double value = 0.0;
  decode(std::string_view(bytes).substr(word.byte - first_byte), word.type, order, std::span(&value, 1));
  return value;
}

void Header::set(Word word, double value) {
  auto bits = std::bit_cast<std::uint64_t>(value);
  if (word.type == NumberType::float32) {
    bits = std::bit_cast<std::uint32_t>(static_cast<float>(value));
  } else if (word.type != NumberType::float64) {
    bits = std::llround(value);
  }
  store_bits(bits, stored_size(word.type), order, &bytes[word.byte - first_byte]);
}

// Once the other constructor has run, a refusal here closes the file.
ByteSource::ByteSource(const std::filesystem::path& file, Content content)
    : ByteSource(file.string(), std::string_view()) {
  size_ = readable_size(file);
  descriptor_ = open(file.c_str(), O_RDONLY | O_CLOEXEC);
  struct stat status{};
  if (descriptor_ < 0 || fstat(descriptor_, &status) != 0)
    refuse("{}: cannot be read: {}", name_, std::generic_category().message(errno));
  if (!is_gzip(*this)) return;
  if (content == Content::text || format_by_extension(file.stem()) == FileFormat::text || unpacks_to_text(*this))
    check_unpacks_as_text(*this);
  // The last eight bytes hold a checksum, which tells files apart where the clock is too coarse to.
  const std::string ending = read(size_ - std::min<std::uint64_t>(size_, 8), std::min<std::uint64_t>(size_, 8));
  unpacked_ = gzip_contents(*this, fmt::format("{} {} {} {} {} {}", status.st_dev, status.st_ino, size_,
                                               status.st_mtim.tv_sec, status.st_mtim.tv_nsec, ending));
  memory_ = *unpacked_;
  size_ = memory_.size();
  close(std::exchange(descriptor_, -1));
}

ByteSource::ByteSource(std::string name, std::shared_ptr<const std::string> bytes)
    : name_(std::move(name)), size_(bytes->size()), memory_(*bytes), unpacked_(std::move(bytes)) {}

ByteSource::ByteSource(std::string name, std::string_view bytes)
    : name_(std::move(name)), size_(bytes.size()), memory_(bytes) {}

ByteSource::~ByteSource() {
  if (descriptor_ >= 0) close(descriptor_);
}

std::string ByteSource::read(std::uint64_t offset, std::uint64_t count) const {
  if (offset > size_ || count > size_ - offset) {
    refuse("{}: it is truncated: it has {} bytes, but {} are needed from byte {}; copy it again", name_, size_, count,
           offset);
  }
  if (descriptor_ < 0) return std::string(memory_.substr(offset, count));
  std::string bytes(count, '\0');
  for (std::uint64_t done = 0; done < count;) {
    const ssize_t got = pread(descriptor_, &bytes[done], count - done, static_cast<off_t>(offset + done));
    if (got < 0 && errno == EINTR) continue;
    if (got <= 0) {
      refuse("{}: cannot be read: {}", name_,
             got == 0 ? "it has become shorter" : std::generic_category().message(errno));
    }
    done += got;
  }
  return bytes;
}

std::string ByteSource::start(std::uint64_t count) const {
  return read(0, std::min(count, size_));
}

double shortest_decimal(float value) {
  return parse_number(fmt::format("{}", value)).value_or(value);
}

std::string plain_ascii(std::string_view text) {
  std::string plain(text);
  std::ranges::replace_if(plain, [](unsigned char letter) { return letter < ' ' || letter > '~'; }, ' ');
  return plain;
}

}  // namespace anisofwi
