#pragma once

#include <utility>
#include <vector>

namespace anisofwi {

/// One shot's samples in SI units, as [component][receiver][sample]. A spectrum's samples are real and imaginary parts
/// in turn.
using Record = std::vector<float>;

/// Observed data, read a shot at a time. Any thread may call it.
class RecordSource {
 public:
  virtual ~RecordSource() = default;
  [[nodiscard]] virtual Record read(int shot) const = 0;
};

class RecordsInMemory final : public RecordSource {
 public:
  explicit RecordsInMemory(std::size_t shots) : records_(shots) {}

  /// Threads may store different shots at once.
  void store(int shot, Record record) { records_[shot] = std::move(record); }
  [[nodiscard]] Record read(int shot) const override { return records_[shot]; }

 private:
  std::vector<Record> records_;
};

}  // namespace anisofwi
