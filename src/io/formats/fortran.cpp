#include "io/formats/fortran.hpp"

#include <algorithm>
#include <cmath>

#include "io/formats/array_shape.hpp"
#include "io/formats/variables.hpp"

namespace anisofwi {
namespace {

/// A record of dimensions, spacings or a title is no longer than this.
constexpr std::uint64_t longest_leading_record = 256;

struct FortranRecord {
  std::uint64_t offset;
  std::uint64_t size;
};

struct FortranMarkers {
  NumberType type;
  ByteOrder order;

  [[nodiscard]] std::uint64_t end_of(const FortranRecord& record) const {
    return record.offset + record.size + stored_size(type);
  }

  [[nodiscard]] std::optional<FortranRecord> record_at(const ByteSource& source, std::uint64_t at) const {
    const std::uint64_t width = stored_size(type);
    if (at + 2 * width >= source.size()) return std::nullopt;
    const Header marker{source.read(at, width), order, 0};
    const double size = marker[{0, type}];
    if (size < 1.0 || size > static_cast<double>(source.size() - at - 2 * width)) return std::nullopt;
    const FortranRecord record{at + width, static_cast<std::uint64_t>(size)};
    return source.read(record.offset + record.size, width) == marker.bytes ? std::optional(record) : std::nullopt;
  }
};

/// The markers by which the file opens with two records, or is one. If it `may_be_cut`, a record of dimensions will do.
std::optional<FortranMarkers> fortran_markers(const ByteSource& source, bool may_be_cut) {
  for (const NumberType type : {NumberType::int64, NumberType::int32}) {
    for (const ByteOrder order : {ByteOrder::little, ByteOrder::big}) {
      const FortranMarkers markers{type, order};
      const std::optional<FortranRecord> first = markers.record_at(source, 0);
      if (!first) continue;
      // In a raw model that starts with a layer, every value repeats the "marker".
      const bool repeats = source.read(first->offset, stored_size(type)) == source.start(stored_size(type));
      if (repeats && first->size > 32) continue;
      const std::uint64_t end = markers.end_of(*first);
      const bool is_shape = first->size <= 32 && first->size % 4 == 0 && !repeats;
      if (end == source.size() || markers.record_at(source, end) || (is_shape && may_be_cut)) return markers;
    }
  }
  return std::nullopt;
}

std::vector<FortranRecord> fortran_records(const ByteSource& source, const FortranMarkers& markers) {
  std::vector<FortranRecord> records;
  for (std::uint64_t at = 0; at < source.size(); at = markers.end_of(records.back())) {
    const std::optional<FortranRecord> record = markers.record_at(source, at);
    if (!record) {
      refuse(
          "{}: its Fortran record {} is truncated or damaged; copy it again, or state format = \"raw\" if it has none",
          source.name(), records.size() + 1);
    }
    records.push_back(*record);
  }
  return records;
}

/// Read as float32, the low half of each float64 is noise, or zero if the value is round.
bool holds_float64(const ByteSource& source, std::span<const FortranRecord> records, ByteOrder order) {
  const FortranRecord& middle = records[records.size() / 2];
  if (middle.size % 8 != 0) return false;
  const std::uint64_t count = std::min<std::uint64_t>(middle.size / 8, 1U << 16U);
  const std::uint64_t offset = middle.offset + (middle.size / 8 - count) / 2 * 8;
  const auto doubles = read_numbers(source, offset, static_cast<double>(count), NumberType::float64, order);
  const auto floats = read_numbers(source, offset, 2.0 * static_cast<double>(count), NumberType::float32, order);
  std::size_t used = 0;
  std::size_t odd = 0;
  for (std::size_t i = 0; i < count; ++i) {
    if (doubles[i] == 0.0) continue;
    const double low = floats[2 * i + (order == ByteOrder::big ? 1 : 0)];
    ++used;
    odd += (low == 0.0 || is_wild(low)) && !is_wild(doubles[i]) ? 1 : 0;
  }
  return 3 * odd > used;
}

/// The first two or three whole numbers of the leading records, if they account for `bytes` of values.
std::vector<std::size_t> fortran_dimensions(const std::vector<double>& words, double bytes,
                                            std::optional<NumberType>& type) {
  for (const std::size_t rank : {3, 2}) {
    if (words.size() < rank) continue;
    std::vector<std::size_t> counts(words.begin(), words.begin() + static_cast<std::ptrdiff_t>(rank));
    for (const NumberType each : {type.value_or(NumberType::float32), type.value_or(NumberType::float64)}) {
      if (count_of_values(counts) * static_cast<double>(stored_size(each)) != bytes) continue;
      type = each;
      std::erase(counts, 1);
      return counts;
    }
  }
  return {};
}

/// A program may list its dimensions in either order. The length of its records tells which, or else the values do.
void shape_by_dimensions(Array& array, std::vector<std::size_t> counts, std::size_t records) {
  const std::size_t row = array.values.size() / records;
  const bool by_rows = records > 1 && (row == counts.front() || row == counts.back());
  const bool last_is_fastest =
      by_rows ? row != counts.front() : has_other_row_length(array.values, counts.front(), counts.back());
  if (!last_is_fastest) std::ranges::reverse(counts);
  array.axes.clear();
  for (const std::size_t count : counts) array.axes.push_back({count});
}

}  // namespace

bool is_fortran(const ByteSource& source, bool may_be_cut) {
  return fortran_markers(source, may_be_cut).has_value();
}

Array read_fortran(const ByteSource& source, const Encoding& encoding) {
  const std::optional<FortranMarkers> markers = fortran_markers(source, true);
  if (!markers) refuse("{}: it has no Fortran record markers; a stream or direct-access file is raw", source.name());
  const ByteOrder order = encoding.byte_order.value_or(markers->order);
  const std::vector<FortranRecord> all = fortran_records(source, *markers);
  const std::uint64_t size = all.back().size;
  std::span<const FortranRecord> records = all;
  std::vector<double> words;
  for (; records.front().size != size && records.front().size <= longest_leading_record; records = records.subspan(1)) {
    const std::uint64_t count = records.front().size / 4;
    for (const double word :
         read_numbers(source, records.front().offset, static_cast<double>(count), NumberType::uint32, order)) {
      if (word > 0.0) words.push_back(word);  // The other half of a 64-bit integer is zero.
    }
  }
  const double bytes = static_cast<double>(size) * static_cast<double>(records.size());
  std::optional<NumberType> type = encoding.type;
  const std::vector<std::size_t> counts = fortran_dimensions(words, bytes, type);
  if (!type) type = holds_float64(source, records, order) ? NumberType::float64 : NumberType::float32;
  if (size % stored_size(*type) != 0 ||
      std::ranges::count(records, size, &FortranRecord::size) != std::ssize(records)) {
    refuse(
        "{}: its Fortran records are not rows of one length of {} values; write one field, in one record or in one for "
        "each trace",
        source.name(), number_type_names[*type]);
  }

  const std::size_t row = size / stored_size(*type);
  check_array_size(source.name(), static_cast<double>(row * records.size()));
  Array array{{{records.size()}, {row}},
              std::vector<double>(row * records.size()),
              fmt::format("Fortran records, {}-endian {}", byte_order_names[order], number_type_names[*type])};
  for (std::size_t i = 0; i < records.size(); ++i) {
    decode(source.read(records[i].offset, size), *type, order, std::span(array.values).subspan(i * row, row));
  }
  if (counts.size() > 1) shape_by_dimensions(array, counts, records.size());
  array.has_loose_shape = counts.size() < 2;
  if (counts.size() > 1) array.assumed_order = counts.size() == 2 ? "xz" : "xyz";
  if (records.size() < all.size() && counts.empty()) {
    array.warnings.emplace_back("its leading records do not give its shape, and are skipped");
  }
  return array;
}

}  // namespace anisofwi
