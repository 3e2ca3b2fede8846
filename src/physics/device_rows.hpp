#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "core/numbers.hpp"
#include "device/buffer.hpp"

namespace anisofwi {

/// A sparse matrix in a device's memory, in compressed rows.
template <class Weight>
struct DeviceRows {
  struct Entry {
    int row;
    int column;
    Weight weight;
  };

  /// With `count` of zero it keeps only the rows that have entries, and `targets` lists them. It returns that list.
  std::vector<int> assign(Device& device, std::vector<Entry> entries, int count) {
    std::ranges::stable_sort(entries, {}, &Entry::row);
    std::vector<int> starts(count + 1);
    std::vector<int> kept;
    std::vector<int> places;
    std::vector<Weight> values;
    for (const Entry& entry : entries) {
      if (count == 0 && (kept.empty() || kept.back() != entry.row)) {
        kept.push_back(entry.row);
        starts.push_back(0);
      }
      ++(count == 0 ? starts.back() : starts[entry.row + 1]);
      places.push_back(entry.column);
      values.push_back(entry.weight);
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    rows = count_of(starts) - 1;
    first.assign(device, starts);
    columns.assign(device, places);
    weights.assign(device, values);
    targets.assign(device, kept);
    return kept;
  }

  int rows = 0;
  Buffer<int> first;
  Buffer<int> columns;
  Buffer<Weight> weights;
  Buffer<int> targets;
};

}  // namespace anisofwi
