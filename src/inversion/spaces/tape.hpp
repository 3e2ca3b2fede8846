// A model space is a chain of maps between arrays. Each map computes its value, and records its derivative with respect
// to each of its arguments as a linear map with an exact transpose. The tape then gives the derivative of the whole
// chain and its transpose, so maps compose in any order, and no chain rule is typed in by hand.
#pragma once

#include <array>
#include <deque>
#include <functional>
#include <vector>

#include "core/grid.hpp"
#include "earth/dual.hpp"

namespace anisofwi {

struct LinearMap {
  std::function<Field(const Field&)> apply;
  std::function<Field(const Field&)> transposed;
};

LinearMap scaling(double factor);
LinearMap diagonal_map(Field factors);

class Tape {
 public:
  /// The place of an array on the tape.
  using Id = std::size_t;
  struct Slope {
    Id of;
    LinearMap map;
  };
  /// One array for each Id. An empty one stands for zeros.
  using Arrays = std::vector<Field>;

  /// An array without slopes is an unknown or a constant.
  Id add(Field value, std::vector<Slope> slopes = {});
  [[nodiscard]] const Field& operator[](Id id) const { return entries_[id].value; }

  Id linear(const LinearMap& map, Id of) { return add(map.apply((*this)[of]), {{of, map}}); }
  /// a + factor·b
  Id sum(Id a, Id b, double factor = 1.0);
  /// `formula(index, value)` of each entry.
  Id pointwise(Id of, const std::function<Dual(std::size_t, Dual)>& formula);

  [[nodiscard]] Arrays zeros() const { return Arrays(entries_.size()); }
  /// From the changes of the unknowns, it fills in those of all the other arrays.
  void push_forward(Arrays& changes) const;
  /// From the derivatives with respect to the results, it fills in those with respect to the unknowns.
  void pull_back(Arrays& derivatives) const;

 private:
  struct Entry {
    Field value;
    std::vector<Slope> slopes;
  };

  std::deque<Entry> entries_;  ///< They never move, so a slope may refer to a value.
};

}  // namespace anisofwi
