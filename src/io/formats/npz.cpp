#include "io/formats/npz.hpp"

#include <zlib.h>

#include <algorithm>

#include "io/formats/compression.hpp"
#include "io/formats/npy.hpp"

namespace anisofwi {
namespace {

/// One of the records of PKWARE's APPNOTE, whose bytes count from 0.
class ZipRecord {
 public:
  ZipRecord(const ByteSource& source, std::uint64_t at, std::uint64_t size, std::string_view signature)
      : header_{source.read(at, size), ByteOrder::little, 0} {
    if (!header_.bytes.starts_with(signature)) refuse("{}: its zip directory is damaged; copy it again", source.name());
  }

  [[nodiscard]] std::uint64_t half(int byte) const { return word({byte, NumberType::uint16}); }
  [[nodiscard]] std::uint64_t whole(int byte) const { return word({byte, NumberType::uint32}); }
  [[nodiscard]] std::uint64_t wide(int byte) const { return word({byte, NumberType::uint64}); }

 private:
  [[nodiscard]] std::uint64_t word(Word at) const { return static_cast<std::uint64_t>(std::min(header_[at], 1e18)); }

  Header header_;
};

struct ZipMember {
  std::string name;
  Deflated bytes;
  bool is_deflated;
  std::uint64_t size;
  std::uint64_t checksum;
};

/// Where the directory starts, and its number of entries.
std::pair<std::uint64_t, std::uint64_t> zip_directory(const ByteSource& source) {
  constexpr std::uint64_t longest_end = 22 + 65535 + 20;
  const std::uint64_t from = source.size() - std::min(source.size(), longest_end);
  const std::string tail = source.read(from, source.size() - from);
  const std::size_t at = tail.rfind("PK\5\6");
  if (at == std::string::npos)
    refuse("{}: it is truncated: its zip directory is missing; copy it again", source.name());
  if (at >= 20 && tail.substr(at - 20, 4) == "PK\6\7") {
    const ZipRecord end(source, ZipRecord(source, from + at - 20, 20, "").wide(8), 56, "PK\6\6");
    return {end.wide(48), end.wide(32)};
  }
  const ZipRecord end(source, from + at, 22, "");
  return {end.whole(16), end.half(10)};
}

/// Reads the directory's entry at `at`, and moves on to the next.
ZipMember zip_member(const ByteSource& source, std::uint64_t& at) {
  const ZipRecord entry(source, at, 46, "PK\1\2");
  const std::string name = source.read(at + 46, entry.half(28));
  if ((entry.half(10) != 0 && entry.half(10) != Z_DEFLATED) || entry.half(8) % 2 != 0) {
    refuse("{}: {} is encrypted, or packed by another method than deflate; save it with numpy.savez", source.name(),
           in_quotes(name));
  }
  std::uint64_t size = entry.whole(24);
  std::uint64_t packed = entry.whole(20);
  std::uint64_t start = entry.whole(42);
  const std::uint64_t extras_end = at + 46 + name.size() + entry.half(30);
  for (std::uint64_t extra = at + 46 + name.size(); extra + 4 <= extras_end;) {
    const ZipRecord field(source, extra, 4, "");
    std::uint64_t next = extra + 4;
    // Field 1 holds those of the three that 32 bits cannot.
    for (std::uint64_t* value : {&size, &packed, &start}) {
      if (field.half(0) != 1 || *value != 0xFFFFFFFFU) continue;
      *value = ZipRecord(source, next, 8, "").wide(0);
      next += 8;
    }
    extra += 4 + field.half(2);
  }
  at = extras_end + entry.half(32);
  const ZipRecord local(source, start, 30, "PK\3\4");
  return {name,
          {start + 30 + local.half(26) + local.half(28), packed, Wrapper::none},
          entry.half(10) != 0,
          size,
          entry.whole(16)};
}

std::vector<double> read_zip_member(const ByteSource& source, const ZipMember& member) {
  const std::string bytes = member.is_deflated ? unpack_start(source, member.bytes, member.size)
                                               : source.read(member.bytes.offset, member.size);
  if (crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()) != member.checksum) {
    refuse("{}: {} is damaged: its checksum is wrong; copy it again", source.name(), in_quotes(member.name));
  }
  return read_npy(ByteSource(source.name() + ": " + printable(member.name), bytes)).values;
}

/// The deflated members have their measured sizes, and not those that the directory states.
std::vector<ZipMember> npy_members(const ByteSource& source) {
  auto [at, count] = zip_directory(source);
  constexpr std::uint64_t most_members = 10'000;
  if (count > most_members)
    refuse("{}: it has more than {} members; save the model alone", source.name(), most_members);
  std::vector<ZipMember> members;
  double stated = 0.0;
  for (; count > 0; --count) {
    ZipMember member = zip_member(source, at);
    if (!member.name.ends_with(".npy") || member.name.starts_with("__MACOSX/")) continue;
    check_unpacked_size(source.name(), stated += member.is_deflated ? static_cast<double>(member.size) : 0.0);
    members.push_back(std::move(member));
  }
  std::uint64_t total = 0;
  for (ZipMember& member : members) {
    if (!member.is_deflated) continue;
    member.size = unpacked_size(source, member.bytes, most_unpacked_bytes - total);
    check_unpacked_size(source.name(), static_cast<double>(total += member.size));
  }
  return members;
}

}  // namespace

bool is_npz(const ByteSource& source) {
  if (source.size() < 30 || source.start(4) != "PK\3\4") return false;
  return source.start(30 + ZipRecord(source, 0, 30, "").half(26)).ends_with(".npy");
}

VariableSet npz_variables(const ByteSource& source) {
  VariableSet set{source.name(), "NumPy .npz"};
  for (const ZipMember& member : npy_members(source)) {
    const std::string name = member.name.substr(0, member.name.size() - 4);
    const std::uint64_t count = std::min<std::uint64_t>(member.size, 4096);
    const std::string start =
        member.is_deflated ? unpack_start(source, member.bytes, count) : source.read(member.bytes.offset, count);
    const NpyPreview preview = preview_npy(ByteSource(source.name() + ": " + printable(member.name), start));
    if (preview.shape) {
      set.variables.push_back({name, *preview.shape, [&source, member] { return read_zip_member(source, member); }});
    } else if (preview.text.empty()) {
      set.unreadable[name] = "no array of real numbers of 32 or 64 bits, nor of whole numbers";
    } else {
      set.attributes.texts[name] = preview.text;
    }
  }
  return set;
}

}  // namespace anisofwi
