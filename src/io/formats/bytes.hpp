#pragma once

// What every binary format is made of: bytes from a file or from memory, and numbers in either byte order.

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "core/names.hpp"

namespace anisofwi {

enum class ByteOrder : std::uint8_t { little, big };

inline constexpr Names<ByteOrder, 2> byte_order_names{"byte order", {"little", "big"}};

enum class NumberType : std::uint8_t {
  float32,
  float64,
  ibm32,
  int8,
  int16,
  int24,
  int32,
  int64,
  uint8,
  uint16,
  uint24,
  uint32,
  uint64,
  packed20  ///< SEG-2's: four 16-bit mantissas after a word that holds their exponents.
};

inline constexpr Names<NumberType, 14> number_type_names{
    "number type",
    {"float32", "float64", "ibm32", "int8", "int16", "int24", "int32", "int64", "uint8", "uint16", "uint24", "uint32",
     "uint64", "packed20"}};

/// The bytes that `count` numbers take.
std::uint64_t stored_size(NumberType type, std::uint64_t count = 1);

/// Fills `values` from the start of `bytes`, which must hold that many.
void decode(std::string_view bytes, NumberType type, ByteOrder order, std::span<float> values);
void decode(std::string_view bytes, NumberType type, ByteOrder order, std::span<double> values);

/// Values as float32.
std::string encode(std::span<const float> values, ByteOrder order);

/// A number in a header. Bytes count from `first_byte`, which is 1 in the SEG-Y standard's tables.
struct Word {
  int byte;
  NumberType type;
};

struct Header {
  std::string bytes;
  ByteOrder order;
  int first_byte = 1;

  [[nodiscard]] double operator[](Word word) const;
  /// The value must fit the word, which is a float or a whole number of at most 32 bits.
  void set(Word word, double value);
};

/// A file, or bytes in memory, so that parsers can be tested without files. Any thread may read.
class ByteSource {
 public:
  /// A gzip file, whatever its name, stands for its contents.
  /// A text input has a lower limit on what it may unpack to.
  enum class Content : std::uint8_t { any, text };

  explicit ByteSource(const std::filesystem::path& file, Content content = Content::any);
  /// `bytes` must outlive this.
  ByteSource(std::string name, std::string_view bytes);
  ByteSource(std::string name, std::shared_ptr<const std::string> bytes);
  ~ByteSource();
  ByteSource(const ByteSource&) = delete;
  ByteSource& operator=(const ByteSource&) = delete;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::uint64_t size() const { return size_; }
  /// The contents of a compressed file, or else null.
  [[nodiscard]] const std::string* unpacked() const { return unpacked_.get(); }
  /// Refuses a range that the source does not hold, before it allocates anything.
  [[nodiscard]] std::string read(std::uint64_t offset, std::uint64_t count) const;
  /// The first `count` bytes, or all if there are fewer.
  [[nodiscard]] std::string start(std::uint64_t count) const;

 private:
  std::string name_;
  std::uint64_t size_;
  std::string_view memory_;
  std::shared_ptr<const std::string> unpacked_;
  int descriptor_ = -1;
};

/// The decimal that a float32 was rounded from: 0.004, not 0.0040000002.
double shortest_decimal(float value);

/// Text from a file's header, with a blank for anything but printable ASCII.
std::string plain_ascii(std::string_view text);

}  // namespace anisofwi
